"""Value cuts: Benders cuts on the designs, from the warm network simplex.

The least flow cost Q(y) is convex in the designs y. The capacity prices of one flow solve give a tangent,

    flow cost >= Q(z) - sum over sized arcs of price * per_unit * (y - z),

and where z admits no flow, the same with 0 on the left and the shortfall in place of Q(z). Tangents are taken
between the LP's point and the best feasible one (in-out), where they are steadier and less degenerate.
"""

from collections import Counter
from typing import Any

import numpy as np
from pyscipopt import SCIP_LPSOLSTAT, SCIP_RESULT, Conshdlr

from ..algorithms.designs.flow_value import Evaluation
from ..algorithms.paths.oracle import NotConverged
from ..model.arrays import Floats
from ..model.control import Control
from .base_master import OutOfTime
from .guard import guarded
from .leak_handler import branch
from .value_master import ValueMaster
from .value_rounding import ValueRounding
from .value_rows import ValueRows

_OUT = 0.4
"""How far from the centre towards the LP's point a tangent is taken."""
_ROOT_ACCURACY = 1e-3
"""With whole designs. The tree then asks for flows at whole points only, which takes a third of the flow solves."""
_ACCURACY = 1e-9
_REPEATS = 3
"""How often a node gets the same cut. There are finitely many, so no loop of cuts runs for ever."""
_FAR = 1e12
"""A level that an unbounded LP has sent this far is as good as unlimited."""


class ValueCutHandler(Conshdlr):
    """Holds the flow cost variable of a :class:`ValueMaster` at or above the cost of the best flow."""

    def __init__(self, master: ValueMaster) -> None:
        self._master = master
        self._rounding = ValueRounding(self)
        model, floor = master._model, master._function.floor
        self._rows = ValueRows(model, master._design_variables, master._value, master._unit, floor)
        self._reset()

    def _reset(self) -> None:
        self._known: dict[bytes, Evaluation] = {}
        self._added: Counter[tuple[int, bytes, float, bool]] = Counter()
        self._centre, self._centre_cost = self._master._centre, np.inf

    def include(self) -> None:
        """Register with the master's model."""
        master, model = self._master, self._master._model
        master._needs.discard("ValueCutHandler")
        name = f"{master._prefix}_value"
        model.includeConshdlr(
            self, name, "value cuts", enfopriority=-100, chckpriority=-5_000_000, sepafreq=0, sepapriority=1000
        )
        # With a constraint of its own, presolvers and symmetry detection know that they do not see everything.
        model.addPyCons(model.createCons(self, name, propagate=False))
        self._rounding.include()
        model.setParam("separating/maxstallroundsroot", -1)

    def constrans(self, source: Any) -> dict[str, Any]:
        """PySCIPOpt's default shares one object between both problems and frees it twice, which crashes a re-solve."""
        return {"targetcons": self.model.createCons(self, source.name, propagate=False)}

    def consinit(self, constraints: Any) -> None:
        self._reset()
        self._master._cuts.clear()

    def consexitsol(self, constraints: Any, restart: bool) -> None:
        self._added.clear()

    def _evaluate(self, levels: Floats) -> Evaluation:
        master, key = self._master, levels.tobytes()
        if key not in self._known:
            master._recorder.pulse()
            # A flow solve that is cut short loses its node, and a user may want to resume after a time limit.
            clock = Control() if master._alone is None else master._clock()
            found = master._function.at(levels, clock, keep_prices=not master._sizing.integer.any())
            if found.status == "time_limit":
                raise OutOfTime
            if found.status not in ("optimal", "infeasible"):
                raise NotConverged
            if len(self._known) > 20_000:
                self._known.clear()
            self._known[key] = found
            master._statistics["flow_solves"] = master._statistics.get("flow_solves", 0) + 1
            cost = found.value + float(master._sizing.cost @ levels)
            if found.feasible and cost < self._centre_cost:
                self._centre, self._centre_cost = levels, cost
        return self._known[key]

    def _slack(self, levels: Floats, value: float, share: float) -> float:
        master = self._master
        return share * (abs(value) + float(np.abs(master._sizing.cost) @ levels)) + 1e-7 * master._unit

    def _cuts_off(self, cut: Evaluation, levels: Floats, value: float, share: float) -> bool:
        if cut.feasible:
            return cut.at(levels) - value > self._slack(levels, value, share)
        return cut.at(levels) > 1e-7 * float(np.abs(cut.slope) @ levels)

    def _cut_from_within(self, levels: Floats, value: float, share: float) -> Evaluation | None:
        """A cut that the point violates, from between the point and the centre."""
        cut = self._evaluate(self._master._snapped(_OUT * levels + (1 - _OUT) * self._centre))
        return cut if self._cuts_off(cut, levels, value, share) else None

    def _cut_at(self, levels: Floats, value: float, share: float) -> Evaluation | None:
        cut = self._evaluate(levels)
        return cut if not cut.feasible or cut.value - value > self._slack(levels, value, share) else None

    def _is_met(self, levels: Floats, value: float, share: float) -> bool:
        """Whether a flow costs no more than ``value``, at these levels or a hair above."""
        cut, nudged = self._cut_at(levels, value, share), self._master._nudged(levels)
        if cut is None or self._cuts_off(cut, nudged, value, share):
            return cut is None
        return self._cut_at(nudged, value, share) is None

    def _add(self, cut: Evaluation | None, levels: Floats, value: float, local: bool = False) -> Any:
        """SCIP's result code, or None if there is no cut, or the LP takes it as met within its tolerance."""
        if cut is None:
            return None
        master, weight = self._master, self._rows.flattening(cut, levels, value)
        numbers = np.append(cut.slope, cut.intercept).astype(np.float32).tobytes()
        key = self.model.getCurrentNode().getNumber(), numbers, weight, local
        self._added[key] += 1
        if self._added[key] > _REPEATS:
            return None
        if cut.prices is not None:
            master._cuts.append(cut)
        master._statistics["cuts"] = master._statistics.get("cuts", 0) + 1
        return SCIP_RESULT.CUTOFF if self._rows.add(cut, weight, local) else SCIP_RESULT.SEPARATED

    def _point(self, solution: Any) -> tuple[Floats, float]:
        master = self._master
        value = master._value.getLPSol() if solution is None else solution[master._value]
        return master._snapped(np.minimum(master._levels(solution), _FAR)), value * master._unit

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def conssepalp(self, *_: Any) -> dict[str, Any]:
        if self.model.getLPSolstat() != SCIP_LPSOLSTAT.OPTIMAL:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        point, share = self._point(None), _ROOT_ACCURACY if self._master._sizing.integer.any() else 1e-6
        cut = self._cut_from_within(*point, share) or self._cut_at(*point, share)
        if cut is not None and cut.feasible and not self._cuts_off(cut, *point, share):
            cut = None  # with its slopes cut down, a tangent can pass below a fractional point
        return {"result": self._add(cut, *point) or SCIP_RESULT.DIDNOTFIND}

    @guarded(SCIP_RESULT.BRANCHED)
    def consenfolp(self, *_: Any) -> dict[str, Any]:
        levels, value = self._point(None)
        if levels.tobytes() not in self._known and (
            added := self._add(self._cut_from_within(levels, value, 1e-6), levels, value)
        ):
            return {"result": added}
        cut = self._cut_at(levels, value, _ACCURACY)
        if cut is None:
            return {"result": SCIP_RESULT.FEASIBLE}
        if cut.feasible:
            self._rounding.remember(cut.value)
        if added := self._add(cut, levels, value):
            return {"result": added}
        if self._is_met(levels, value, 100 * _ACCURACY):
            return {"result": SCIP_RESULT.FEASIBLE}
        return self._enforce_exactly(cut, levels, value)

    def _enforce_exactly(self, cut: Evaluation, levels: Floats, value: float) -> dict[str, Any]:
        """The LP meets the cut only by its tolerances. Fix the whole designs in it by branching, and take them out."""
        master = self._master
        designs = [self.model.getTransformedVar(variable) for variable in master._design_variables]
        least, most = np.array([(v.getLbLocal(), v.getUbLocal()) for v in designs]).reshape(-1, 2).T
        free = np.flatnonzero(master._sizing.integer & (least < most) & (cut.slope != 0))
        if len(free):
            k = free[np.argmax((np.abs(master._levels(None) - levels) * -cut.slope)[free])]
            return branch(self.model, designs[k], min(levels[k], most[k] - 1))
        if added := self._add(cut.without(least == most, levels), levels, value, local=True):
            return {"result": added}
        raise NotConverged

    def consenfops(self, *_: Any) -> dict[str, Any]:
        """An LP that timed out would be asked for in vain. With a continuous variable left, SCIP branches instead."""
        branch = self.model.getLPSolstat() == SCIP_LPSOLSTAT.TIMELIMIT and self.model.getNContVars()
        return {"result": SCIP_RESULT.INFEASIBLE if branch else SCIP_RESULT.SOLVELP}

    def consenforelax(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.SOLVELP}

    @guarded(SCIP_RESULT.INFEASIBLE)
    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        met = self._is_met(*self._point(solution), 100 * _ACCURACY)
        return {"result": SCIP_RESULT.FEASIBLE if met else SCIP_RESULT.INFEASIBLE}

    def conslock(self, constraint: Any, locktype: Any, nlockspos: int, nlocksneg: int) -> None:
        # Lowering any of these can break a cut that does not exist yet, so presolve must not do it unasked.
        for variable in (*self._master._design_variables, self._master._value):
            self.model.addVarLocksType(variable, locktype, nlockspos, nlocksneg)
