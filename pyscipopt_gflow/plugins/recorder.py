"""Copies SCIP's answer into plain numbers as it goes: reading a priced variable after ``freeTransform`` would crash."""

from typing import TYPE_CHECKING, Any

from pyscipopt import SCIP_EVENTTYPE, SCIP_LPSOLSTAT, SCIP_STAGE, Eventhdlr

from ..algorithms.paths.oracle import NotConverged
from .guard import guarded

if TYPE_CHECKING:
    from .base_master import BaseMaster

_STATUSES = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "undecided",
    "timelimit": "time_limit",
    "gaplimit": "gap_limit",
}
LOST_RAY = "SCIP dropped a node with an unbounded LP, so the model may be unbounded. Give its variables bounds."
_MOST_LOST_RAYS = 20
"""No bound prunes such a search, so it would go through every whole point."""
# Python sees Ctrl-C, and shows progress, only while it runs: hence so many events.
_EVENTS = (
    SCIP_EVENTTYPE.BESTSOLFOUND | SCIP_EVENTTYPE.NODESOLVED | SCIP_EVENTTYPE.LPEVENT | SCIP_EVENTTYPE.PRESOLVEROUND
)


class Recorder(Eventhdlr):
    """``primal`` and ``dual`` are the bounds of the whole model, and ``best`` is what the master has copied.

    ``problem`` says what that solution breaks in the user's model, if anything. ``status`` is one of a result's, or
    ``undecided`` between infeasible and unbounded.
    """

    def __init__(self, master: "BaseMaster") -> None:
        self._master = master
        self._reset()

    def _reset(self) -> None:
        self.best: Any = None
        self.problem: str | None = None
        self.status: str | None = None
        self.primal: float | None = None
        self.dual: float | None = None
        self.lost_rays: set[int] = set()
        """The nodes whose last LP was unbounded, and that got no verdict. SCIP can drop such a node in silence."""
        self.seconds = 0.0
        self.has_integers = False
        self._copied_objective: float | None = None

    def eventinit(self) -> None:
        self._reset()
        self.has_integers = self.model.getNBinVars() + self.model.getNIntVars() > 0
        self._master._statistics.clear()
        self.model.catchEvent(_EVENTS, self)

    @guarded()
    def eventinitsol(self) -> None:
        self.lost_rays.clear()
        self._copy_best()

    @guarded()
    def eventexec(self, event: Any) -> None:
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            self._copy_best()
        elif self.model.getStage() == SCIP_STAGE.SOLVING and not self.model.inProbing():
            self._follow_rays(event.getType())
        self.pulse()

    def _follow_rays(self, kind: int) -> None:
        if kind & SCIP_EVENTTYPE.LPEVENT and self.model.getLPSolstat() == SCIP_LPSOLSTAT.UNBOUNDEDRAY:
            self.lost_rays.add(self.model.getNNodes())
            if len(self.lost_rays) > _MOST_LOST_RAYS:
                raise NotConverged(LOST_RAY)
        elif self.lost_rays:
            self.lost_rays.discard(self.model.getNNodes())

    def eventexitsol(self) -> None:
        self._read_status()

    def eventexit(self) -> None:
        if self.status is None:
            self._read_status()
        self.model.dropEvent(_EVENTS, self)

    def pulse(self) -> None:
        control = self._master._alone
        if control is not None and control.interrupted:
            self._master._interrupt()
        if self.model.getStage() == SCIP_STAGE.SOLVING:
            self._read_bounds()
            if control is not None:
                control.report(self._master._detail(), self.primal, self.dual)

    def update(self) -> None:
        """Call before reading the attributes."""
        stage = self.model.getStage()
        if SCIP_STAGE.TRANSFORMED <= stage <= SCIP_STAGE.SOLVED:
            self._copy_best()
            self._read_bounds()
            self._read_status()
        if stage in (SCIP_STAGE.SOLVING, SCIP_STAGE.SOLVED):
            self._master._statistics["lp_iterations"] = self.model.getNLPIterations()

    def _copy_best(self) -> None:
        solution = self.model.getBestSol()
        if solution is not None and self.model.getSolObjVal(solution) != self._copied_objective:
            self.best = self._master._copy_solution(solution)
            self._copied_objective = self.primal = self.model.getSolObjVal(solution)
            if self._master._alone is None:
                self.problem = self._master._problem_in(solution, self.best)

    def _read_bounds(self) -> None:
        # After an error a plugin gives up nodes, which voids SCIP's bound. The last good one stays.
        if self._master._error is None:
            dual = self.model.getDualbound()
            self.dual = dual if abs(dual) < self.model.infinity() else None
        self.seconds = self.model.getSolvingTime()
        self._master._statistics["nodes"] = self.model.getNTotalNodes()

    def _read_status(self) -> None:
        status = self.model.getStatus()
        if status != "unknown":
            self.status = _STATUSES.get(status, "interrupted")
        if status == "optimal" and self._master._error is None:
            self.dual = self.primal
