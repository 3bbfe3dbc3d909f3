"""Value cuts for a network in blocks: each round solves all blocks at one point, and gives each a cut.

The point lies between the LP's and a centre (in-out). A block may miss its rows at a penalty, which keeps its cuts
valid and lets every round make progress. Feasibility cuts come only where those leave the LP's point standing.
"""

from collections import Counter

import numpy as np
from pyscipopt import SCIP_LPSOLSTAT, SCIP_RESULT, SCIP_STAGE
from pyscipopt.scip import Solution

from ...algorithms.blocks.block import Cut
from ...algorithms.blocks.decomposition import Round
from ...algorithms.lp.network_lp import is_network
from ...model.arrays import Floats
from ...model.errors import NotConverged
from ..master.block_master import BlockMaster
from ..master.block_start import Outcome
from ..master.run import Verdict, guarded
from ..safety.leak_handler import branch
from ..safety.values import values_in
from .cost_handler import CostHandler

_OUT = 0.3
"""How far from the centre towards the LP's point a round is taken."""
_CENTRE_MOVES = 2
_ACCURACY, _ROOT_ACCURACY = 1e-7, 1e-2
"""The second is for whole designs, whose tree asks for rounds at whole points only."""
_ROUNDS_BEFORE_BARRIER = {True: 30, False: 3}
"""For one choice of the whole designs, by whether the blocks are networks: about what the barrier costs."""
_REPEATS, _PENALTY_STEP, _MOST_PENALTY = 3, 16, 1e9


class BlockCutHandler(CostHandler):
    """Holds each block's variable at or above the cost of its best flow."""

    def __init__(self, master: BlockMaster) -> None:
        self._needs, self._formulation, self.run = master.needs, master.formulation, master.run
        self._costs, self._rows, self._start = master.costs, master.rows, master.start
        self._parts = master.costs.decomposition
        self._patience = _ROUNDS_BEFORE_BARRIER[all(is_network(block.program) for block in self._parts.blocks)]
        self._most_penalty = _MOST_PENALTY * self._parts.penalty

    def include(self) -> None:
        self._needs.discard("BlockCutHandler")
        self.register(self._formulation)
        # These absolute tests reject right answers of LPs whose cuts are nearly parallel, and SCIP then gives up.
        self.model.setParams({"lp/checkprimfeas": False, "lp/checkdualfeas": False})

    def consinit(self, constraints: object) -> None:
        self._costs.reset()
        self._start.reset()
        self._rows.cuts.clear()

    def consinitsol(self, constraints: object) -> None:
        self._centre: Floats | None = None
        self._centre_cost = np.inf
        self._visits: Counter[bytes] = Counter()

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def conssepalp(self, *_: object) -> Verdict:
        if self.model.getLPSolstat() != SCIP_LPSOLSTAT.OPTIMAL:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        point, counted = self._costs.point(None)
        share = _ROOT_ACCURACY if self._costs.whole.any() else _ACCURACY
        verdict = self._begin(point) or self._prune(point, counted) or self._cut_from_within(point, counted, share)
        return {"result": verdict or SCIP_RESULT.DIDNOTFIND}

    @guarded(SCIP_RESULT.BRANCHED)
    def consenfolp(self, *_: object) -> Verdict:
        costs = self._costs
        point, counted = costs.point(None)
        verdict = self._begin(point) or self._prune(point, counted) or self._complete(point)
        if verdict := verdict or self._cut_from_within(point, counted, _ACCURACY):
            return {"result": verdict}
        while not self._is_met(found := costs.evaluate(point), counted):
            costs.offer(found)
            if verdict := self._add(self._violated(found, point, counted, 0.0), point):
                return {"result": verdict}
            missing = np.flatnonzero(~found.met).tolist()
            if not missing or (cuts := self._parts.feasibility_cuts(point, missing)):
                verdict = self._add(cuts, point, b"feasibility") if missing else None
                return {"result": verdict} if verdict else self._enforce_exactly(point)
            self._parts.penalty *= _PENALTY_STEP
            if self._parts.penalty > self._most_penalty:
                raise NotConverged
        return {"result": SCIP_RESULT.FEASIBLE}

    def _is_met(self, found: Round, counted: Floats) -> bool:
        excess = float((found.costs - counted).sum())
        return bool(found.met.all()) and excess <= self._costs.slack(found.point, counted, _ACCURACY)

    def _begin(self, point: Floats) -> int | None:
        """The first call finds a centre: the barrier's point, or else one with generous designs."""
        if self._centre is not None:
            return None
        costs, start, self._centre = self._costs, self._start, point
        outcome = start.solve() if start.enabled else Outcome("not run")
        if outcome.status == "diverged" and self.run.owns_model:
            return SCIP_RESULT.CUTOFF  # a verdict that its diagnosis must prove
        found = outcome.found or costs.evaluate(costs.snapped(self._parts.generous(point)))
        costs.offer(found)
        self._centre, self._centre_cost = found.point, costs.total(found.point, found.values)
        if self.run.owns_model and outcome.estimate > -np.inf:
            self.model.updateNodeLowerbound(
                self.model.getCurrentNode(), min(outcome.estimate, self.model.getCutoffbound())
            )
        for rounding in (np.round, np.ceil) if outcome.found and costs.whole.any() else ():
            if not self.model.getNSols() or rounding is np.round:
                start.solve(costs.snapped(np.where(costs.whole, rounding(found.point), found.point)))
        if verdict := self._prune(found.point, found.costs):
            return verdict
        # The barrier's cuts make every point of the LP cost the same, on which its simplex stalls. A tree needs better.
        proving = not costs.whole.any() and len(outcome.cuts) == len(found.cuts)
        return self._add(outcome.cuts if proving else found.cuts, found.point, b"start")

    def _prune(self, point: Floats, counted: Floats) -> int | None:
        """SCIP's own test asks for more digits than the cuts have."""
        reached = self.model.getCurrentNode().getLowerbound() + self._costs.slack(point, counted, _ACCURACY)
        return SCIP_RESULT.CUTOFF if reached >= self.model.getCutoffbound() else None

    def _complete(self, point: Floats) -> int | None:
        """Let the barrier choose all that is continuous, once the LP keeps coming back to the same whole designs."""
        whole, key = self._costs.whole, point[self._costs.whole].tobytes()
        self._visits[key] += 1
        outcome = self._start.proof_for(point) if whole.any() else None
        if outcome is not None:
            return self._add(outcome.cuts, point, b"barrier") if self._visits[key] == 1 else None
        if self._visits[key] <= self._patience or not whole.any() or not self._start.enabled:
            return None
        outcome = self._start.solve(point)
        if outcome.found is not None:
            self._centre = outcome.found.point
        return self._add(outcome.cuts, point, b"barrier")

    def _cut_from_within(self, point: Floats, counted: Floats, share: float) -> int | None:
        """If the round between the LP's point and the centre leaves the point standing, it becomes the centre."""
        costs = self._costs
        for _ in range(_CENTRE_MOVES):
            assert self._centre is not None
            found = costs.evaluate(costs.snapped(_OUT * point + (1 - _OUT) * self._centre))
            cuts, cost = self._violated(found, point, counted, share), costs.total(found.point, found.values)
            if cost < self._centre_cost or not cuts:
                self._centre, self._centre_cost = found.point, cost
                costs.offer(found)
            if cuts:
                return self._add(cuts, point, b"within")
        return None

    def _violated(self, found: Round, point: Floats, counted: Floats, share: float) -> list[Cut]:
        """The cuts that the LP's point breaks, unless all together it does so by less than this share."""
        excess = np.array([self._parts.height(cut, point) for cut in found.cuts]) - counted
        excess[excess <= self._costs.slack(point, counted, 0.1 * _ACCURACY) / max(len(excess), 1)] = 0.0
        if excess.sum() <= self._costs.slack(point, counted, share):
            return []
        return [found.cuts[block] for block in np.flatnonzero(excess).tolist()]

    def _add(self, cuts: list[Cut], point: Floats, kind: bytes = b"") -> int | None:
        """SCIP's result code, or None if there is no cut, or the LP has shown that it takes these as met."""
        numbers = np.concatenate([point, values_in(None, self._costs.costs), [self._parts.penalty]])
        key = kind + str(hash((self.model.getCurrentNode().getNumber(), numbers.tobytes()))).encode()
        self._visits[key] += 1
        if not cuts or self._visits[key] > _REPEATS:
            return None
        return SCIP_RESULT.CUTOFF if self._rows.add(cuts, point) else SCIP_RESULT.SEPARATED

    def _enforce_exactly(self, point: Floats) -> Verdict:
        """The LP meets the cuts only by its tolerances. That can be mended where a design is not quite whole."""
        costs = self._costs
        off = np.abs(values_in(None, costs.variables) - point) * costs.whole
        for k in np.argsort(-off)[: np.count_nonzero(off)].tolist():
            variable = self.model.getTransformedVar(costs.variables[k])
            if variable.getLbLocal() < variable.getUbLocal():
                return branch(self.model, variable, min(point[k], variable.getUbLocal() - 1))
        raise NotConverged

    @guarded(SCIP_RESULT.INFEASIBLE)
    def conscheck(self, constraints: object, solution: Solution, *_: object) -> Verdict:
        point, counted = self._costs.point(solution)
        # In a model of our own, all that comes before the first LP is SCIP's guess that nothing is needed.
        guess = self.run.owns_model and self.model.getStage() == SCIP_STAGE.SOLVING and self._centre is None
        met = not guess and self._is_met(self._costs.evaluate(point), counted)
        return {"result": SCIP_RESULT.FEASIBLE if met else SCIP_RESULT.INFEASIBLE}

    def conslock(self, constraint: object, locktype: int, nlockspos: int, nlocksneg: int) -> None:
        # Moving any of these can break a cut that does not exist yet, so presolve must not do it unasked.
        for variable in self._costs.variables:
            self.model.addVarLocksType(variable, locktype, nlockspos + nlocksneg, nlockspos + nlocksneg)
        for variable in self._costs.costs:
            self.model.addVarLocksType(variable, locktype, nlockspos, nlocksneg)
