"""Copies SCIP's answer into Python as it goes: reading a priced variable after ``freeTransform`` would crash."""

from collections.abc import Callable
from typing import Generic, TypeVar

from pyscipopt import SCIP_EVENTTYPE, SCIP_LPSOLSTAT, SCIP_STAGE, Eventhdlr
from pyscipopt.scip import Event, Solution

from ...model.errors import NotConverged
from .run import Run, guarded

Copy = TypeVar("Copy")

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
_EVENTS = SCIP_EVENTTYPE.BESTSOLFOUND | SCIP_EVENTTYPE.NODESOLVED | SCIP_EVENTTYPE.LPEVENT
_EVENTS |= SCIP_EVENTTYPE.PRESOLVEROUND | SCIP_EVENTTYPE.DUALBOUNDIMPROVED


class Recorder(Eventhdlr, Generic[Copy]):
    """``best`` is what ``copy`` made of the best solution, and ``problem`` what that breaks in the user's model.

    ``status`` is one of a result's, or ``undecided`` between infeasible and unbounded.
    """

    def __init__(
        self, run: Run, copy: Callable[[Solution], Copy], problem_in: Callable[[Solution, Copy], str | None]
    ) -> None:
        self.run, self._copy, self._problem_in = run, copy, problem_in
        self._reset()

    def _reset(self) -> None:
        self.best: Copy | None = None
        self.problem: str | None = None
        self.status: str | None = None
        self.lost_rays: set[int] = set()
        """The nodes whose last LP was unbounded, and that got no verdict. SCIP can drop such a node in silence."""
        self.has_integers = False
        self._copied_objective: float | None = None

    def eventinit(self) -> None:
        self._reset()
        self.run.reset()
        self.has_integers = self.model.getNBinVars() + self.model.getNIntVars() > 0
        self.model.catchEvent(_EVENTS, self)

    @guarded()
    def eventinitsol(self) -> None:
        self.lost_rays.clear()
        self._copy_best()

    @guarded()
    def eventexec(self, event: Event) -> None:
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            self._copy_best()
        elif event.getType() == SCIP_EVENTTYPE.DUALBOUNDIMPROVED:
            if self.run.owns_model and self._is_within_root():
                self.run.pulse()
            return
        elif self.model.getStage() == SCIP_STAGE.SOLVING and not self.model.inProbing():
            self._follow_rays(event.getType())
        self.run.pulse()

    def _is_within_root(self) -> bool:
        """Its rounds of cuts raise no other event. While SCIP leaves it, the tree is empty and its bound is void."""
        model = self.model
        at_root = model.getStage() == SCIP_STAGE.SOLVING and model.getNNodes() == 1
        return at_root and model.isLT(model.getDualbound(), model.getPrimalbound())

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

    def update(self) -> None:
        """Bring the attributes, and the run's, up to date."""
        stage = self.model.getStage()
        if SCIP_STAGE.TRANSFORMED <= stage <= SCIP_STAGE.SOLVED:
            self._copy_best()
            self.run.read_bounds()
            self._read_status()
        if stage in (SCIP_STAGE.SOLVING, SCIP_STAGE.SOLVED):
            self.run.counters.lp_iterations = self.model.getNLPIterations()

    def _copy_best(self) -> None:
        solution = self.model.getBestSol()
        if solution is not None and self.model.getSolObjVal(solution) != self._copied_objective:
            self.best = self._copy(solution)
            self._copied_objective = self.run.primal = self.model.getSolObjVal(solution)
            if not self.run.owns_model:
                self.problem = self._problem_in(solution, self.best)

    def _read_status(self) -> None:
        status = self.model.getStatus()
        if status != "unknown":
            self.status = _STATUSES.get(status, "interrupted")
        if status == "optimal" and self.run.error is None:
            self.run.dual = self.run.primal
