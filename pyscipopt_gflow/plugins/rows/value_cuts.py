"""Value cuts: Benders cuts on the designs, from the warm network simplex.

The least flow cost Q(y) is convex in the designs y. The capacity prices of one flow solve give a tangent,

    flow cost >= Q(z) - sum over sized arcs of price * per_unit * (y - z),

and where z admits no flow, the same with 0 on the left and the shortfall in place of Q(z). Tangents are taken
between the LP's point and the best feasible one (in-out), where they are steadier and less degenerate.
"""

from collections import Counter

import numpy as np
from pyscipopt import SCIP_LPSOLSTAT, SCIP_RESULT
from pyscipopt.scip import Solution

from ...algorithms.designs.flow_value import Evaluation
from ...model.arrays import Floats
from ...model.errors import NotConverged
from ..master.run import Verdict, guarded
from ..master.value_master import ValueMaster
from ..master.value_rows import ValueRows
from ..safety.leak_handler import branch
from ..search.value_rounding import ValueRounding
from .cost_handler import CostHandler

_OUT = 0.4
"""How far from the centre towards the LP's point a tangent is taken."""
_ROOT_ACCURACY = 1e-3
"""With whole designs. The tree then asks for flows at whole points only, which takes a third of the flow solves."""
_ACCURACY = 1e-9
_REPEATS = 3
"""How often a node gets the same cut. There are finitely many, so no loop of cuts runs for ever."""


class ValueCutHandler(CostHandler):
    """Holds the flow cost variable of a :class:`ValueMaster` at or above the cost of the best flow."""

    def __init__(self, master: ValueMaster) -> None:
        self._needs, self._formulation, self._cost, self.run = (
            master.needs,
            master.formulation,
            master.flow_cost,
            master.run,
        )
        formulation, cost = master.formulation, master.flow_cost
        self._rounding = ValueRounding(formulation, cost, master.run)
        self._rows = ValueRows(formulation.model, formulation.designs, cost.variable, cost.unit, cost.function.floor)
        self._added: Counter[tuple[int, bytes, float, bool]] = Counter()

    def include(self) -> None:
        """Register with the master's model."""
        self._needs.discard("ValueCutHandler")
        self.register(self._formulation)
        self._rounding.include()

    def consinit(self, constraints: object) -> None:
        self._added.clear()
        self._cost.reset()

    def consexitsol(self, constraints: object, restart: bool) -> None:
        self._added.clear()

    def _slack(self, levels: Floats, value: float, share: float) -> float:
        return share * (abs(value) + float(np.abs(self._formulation.sizing.cost) @ levels)) + 1e-7 * self._cost.unit

    def _cuts_off(self, cut: Evaluation, levels: Floats, value: float, share: float) -> bool:
        if cut.feasible:
            return cut.at(levels) - value > self._slack(levels, value, share)
        return cut.at(levels) > 1e-7 * float(np.abs(cut.slope) @ levels)

    def _cut_from_within(self, levels: Floats, value: float, share: float) -> Evaluation | None:
        """A cut that the point violates, from between the point and the centre."""
        cut = self._cost.evaluate(self._cost.snapped(_OUT * levels + (1 - _OUT) * self._cost.centre))
        return cut if self._cuts_off(cut, levels, value, share) else None

    def _cut_at(self, levels: Floats, value: float, share: float) -> Evaluation | None:
        cut = self._cost.evaluate(levels)
        return cut if not cut.feasible or cut.value - value > self._slack(levels, value, share) else None

    def _is_met(self, levels: Floats, value: float, share: float) -> bool:
        """Whether a flow costs no more than ``value``, at these levels or a hair above."""
        cut, nudged = self._cut_at(levels, value, share), self._cost.nudged(levels)
        if cut is None or self._cuts_off(cut, nudged, value, share):
            return cut is None
        return self._cut_at(nudged, value, share) is None

    def _add(self, cut: Evaluation | None, levels: Floats, value: float, local: bool = False) -> int | None:
        """SCIP's result code, or None if there is no cut, or the LP takes it as met within its tolerance."""
        if cut is None:
            return None
        weight = self._rows.flattening(cut, levels, value)
        numbers = np.append(cut.slope, cut.intercept).astype(np.float32).tobytes()
        key = self.model.getCurrentNode().getNumber(), numbers, weight, local
        self._added[key] += 1
        if self._added[key] > _REPEATS:
            return None
        if cut.prices is not None:
            self._cost.cuts.append(cut)
        self.run.counters.cuts += 1
        return SCIP_RESULT.CUTOFF if self._rows.add(cut, weight, local) else SCIP_RESULT.SEPARATED

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def conssepalp(self, *_: object) -> Verdict:
        if self.model.getLPSolstat() != SCIP_LPSOLSTAT.OPTIMAL:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        point, share = self._cost.point(None), _ROOT_ACCURACY if self._formulation.sizing.integer.any() else 1e-6
        cut = self._cut_from_within(*point, share) or self._cut_at(*point, share)
        if cut is not None and cut.feasible and not self._cuts_off(cut, *point, share):
            cut = None  # with its slopes cut down, a tangent can pass below a fractional point
        return {"result": self._add(cut, *point) or SCIP_RESULT.DIDNOTFIND}

    @guarded(SCIP_RESULT.BRANCHED)
    def consenfolp(self, *_: object) -> Verdict:
        levels, value = self._cost.point(None)
        if not self._cost.is_known(levels) and (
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

    def _enforce_exactly(self, cut: Evaluation, levels: Floats, value: float) -> Verdict:
        """The LP meets the cut only by its tolerances. Fix the whole designs in it by branching, and take them out."""
        designs = [self.model.getTransformedVar(variable) for variable in self._formulation.designs]
        least, most = np.array([(v.getLbLocal(), v.getUbLocal()) for v in designs]).reshape(-1, 2).T
        free = np.flatnonzero(self._formulation.sizing.integer & (least < most) & (cut.slope != 0))
        if len(free):
            k = free[np.argmax((np.abs(self._formulation.levels(None) - levels) * -cut.slope)[free])]
            return branch(self.model, designs[k], min(levels[k], most[k] - 1))
        if added := self._add(cut.without(least == most, levels), levels, value, local=True):
            return {"result": added}
        raise NotConverged

    @guarded(SCIP_RESULT.INFEASIBLE)
    def conscheck(self, constraints: object, solution: Solution, *_: object) -> Verdict:
        met = self._is_met(*self._cost.point(solution), 100 * _ACCURACY)
        return {"result": SCIP_RESULT.FEASIBLE if met else SCIP_RESULT.INFEASIBLE}

    def conslock(self, constraint: object, locktype: int, nlockspos: int, nlocksneg: int) -> None:
        # Lowering any of these can break a cut that does not exist yet, so presolve must not do it unasked.
        for variable in (*self._formulation.designs, self._cost.variable):
            self.model.addVarLocksType(variable, locktype, nlockspos, nlocksneg)
