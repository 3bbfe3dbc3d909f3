"""The primal heuristic for whole designs. It steers the priced LP by changing only the designs' costs.

Slope scaling finds a first solution: a design gets dearer the less of it is bought, towards ``cost / fraction``,
which drives flow off the arcs that carry little. Dives then improve the best solution: its designs count as paid for,
except those near one arc, and the largest fractions are paid for in turn until none is left.
"""

import numpy as np
from pyscipopt import SCIP_HEURTIMING, SCIP_LPSOLSTAT, SCIP_RESULT, Heur

from ...model.arrays import Flags, Floats, Ints
from ..master.path_master import Master
from ..master.run import Verdict, guarded

_SCALING_STEPS, _SCALING_RATE = 20, 0.25
_DIVES = 10
_FREED = 0.35
"""The largest share of the best solution's designs that one dive gives up."""
_SHARE, _PATIENCE = 0.6, 30
"""Its LP iterations for each of the tree's, and the number of fruitless dives that quarters them."""
_PAID = 1e-3
"""What is left of the cost of a design that is paid for, so that the LP still shows whether it is used."""
_LP_OVERHEAD = 30
"""In LP iterations."""


class DesignDive(Heur):
    """Runs after the root and in the tree, for a share of the LP iterations that shrinks while it finds nothing."""

    def __init__(self, master: Master) -> None:
        self._formulation, self._lp, self.run = master.formulation, master.lp, master.run

    def include(self) -> None:
        """Register with the master's model."""
        name, timing = f"{self._formulation.prefix}_dive", SCIP_HEURTIMING.AFTERLPNODE
        self._formulation.model.includeHeur(self, name, "slope scaling and dives with pricing", "S", timingmask=timing)

    def heurinitsol(self) -> None:
        self._iterations = self._solves = self._failures = 0
        self._random = np.random.default_rng(0)

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def heurexec(self, heurtiming: object, nodeinfeasible: bool) -> Verdict:
        model = self.model
        if nodeinfeasible or model.getLPSolstat() != SCIP_LPSOLSTAT.OPTIMAL or not model.getNLPBranchCands():
            return {"result": SCIP_RESULT.DIDNOTRUN}
        before = model.getNLPIterations()
        allowed = (before - self._iterations) * _SHARE / (1 + self._failures / _PATIENCE) ** 2
        if self._iterations + _LP_OVERHEAD * self._solves > allowed:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        self._designs = [model.getTransformedVar(variable) for variable in self._formulation.designs]
        self._cost = np.array([variable.getObj() for variable in self._designs])
        self._free = (
            self._formulation.sizing.integer & (self._cost > 0) & [variable.isInLP() for variable in self._designs]
        )
        self._steered, self._found = self._cost.copy(), False
        self._offer(self._formulation.levels(None))
        model.startProbing()
        try:
            model.newProbingNode()
            if self._solves == 0 or not model.getNSols():
                self._scale()
            for _ in range(_DIVES if model.getNSols() and model.getGap() > 0.01 else 0):
                self._failures += 1
                if not self._dive():
                    break
        finally:
            model.endProbing()
        self._iterations += model.getNLPIterations() - before
        return {"result": SCIP_RESULT.FOUNDSOL if self._found else SCIP_RESULT.DIDNOTFIND}

    def _scale(self) -> None:
        levels, share = self._formulation.levels(None), np.ones(len(self._cost))
        for _ in range(_SCALING_STEPS):
            share += _SCALING_RATE * (levels / np.maximum(np.ceil(levels - 1e-6), 1) - share)
            if not self._solve(self._cost / np.maximum(share, 1e-3), linking_rounds=0):
                return
            levels = self._formulation.levels(None)
            self._offer(levels)
            if not self._fractional(levels).any():
                return

    def _dive(self) -> bool:
        """Returns whether the LP is fit for another."""
        model = self.model
        paid = self._free & (self._formulation.sizing.most <= 1) & (self._formulation.levels(model.getBestSol()) > 0.5)
        if not paid.any():
            return False
        near = self._neighbourhood(paid)
        paid[near] = False
        cost = self._cost.copy()
        if self._random.random() < 0.5:
            cost[near[0]] *= 100
        while self._solve(np.where(paid, _PAID * cost, cost), linking_rounds=2):
            levels = self._formulation.levels(None)
            owed = np.where(paid, np.ceil(levels - 1e-6), levels)
            value = model.getLPObjVal() + self._cost @ owed - self._steered @ levels
            fractional = np.flatnonzero(self._fractional(levels) & ~paid)
            if value >= model.getCutoffbound() or not len(fractional):
                self._offer(levels)
                return True
            largest = fractional[np.argsort(-levels[fractional])]
            paid[largest[: 1 + len(largest) // 4]] = True
            cost = np.where(paid, self._cost, cost)
        return False

    def _neighbourhood(self, paid: Flags) -> Ints:
        """A design that is paid for, then some others whose arcs touch its arcs, or theirs."""
        sizing, network, random = self._formulation.sizing, self._formulation.network, self._random
        tail, head = network.tail[sizing.arcs], network.head[sizing.arcs]
        order = random.permutation(np.flatnonzero(paid))
        reached, distance = np.zeros(network.num_nodes, bool), np.full(len(paid), 3)
        distance[order[0]] = 0
        for step in (1, 2):
            within = (distance < step)[sizing.design] & paid[sizing.design]
            reached[tail[within]] = reached[head[within]] = True
            np.minimum.at(distance, sizing.design[reached[tail] | reached[head]], step)
        count = 1 + int(random.uniform(0, _FREED) * len(order))
        return order[np.argsort(distance[order], kind="stable")[:count]]

    def _fractional(self, levels: Floats) -> Flags:
        return self._free & (np.abs(levels - np.round(levels)) > 1e-6)

    def _solve(self, cost: Floats, linking_rounds: int) -> bool:
        """Whether the LP has an optimum under these costs of the designs, once its missing rows are in."""
        model, lp = self.model, self._lp
        for k in np.flatnonzero(self._free & (cost != self._steered)).tolist():
            self._steered[k] = cost[k]
            model.chgVarObjProbing(self._designs[k], cost[k])
        while not self.run.clock().expired():
            self._solves += 1
            failed, cutoff = model.solveProbingLPWithPricing(maxpricerounds=4)
            if failed or cutoff or model.getLPSolstat() != SCIP_LPSOLSTAT.OPTIMAL or self.run.error is not None:
                return False
            added = lp.capacity.put_in_lp(lp.capacity.violated(None, model.feastol()))
            added += lp.stated.put_in_lp(lp.slack_couplings(None, model.feastol()))
            if lp.links is not None and linking_rounds > 0:
                keys = lp.links.violated(0.05)
                added += lp.links.put_in_lp(keys[(self._steered >= 0.1 * self._cost)[lp.links.sides(keys)[1]]])
            linking_rounds -= 1
            if not added:
                return True
            if model.applyCutsProbing():
                return False
        return False

    def _offer(self, levels: Floats) -> None:
        """The LP's flow with the designs rounded up."""
        model = self.model
        solution = model.createSol(self, initlp=True)
        for k in np.flatnonzero(self._formulation.sizing.integer & (levels != np.round(levels))).tolist():
            if self._designs[k].isActive():
                model.setSolVal(solution, self._designs[k], np.ceil(levels[k] - 1e-9))
        best = model.getCutoffbound()
        if model.getSolObjVal(solution, original=False) >= best:
            model.freeSol(solution)
        elif model.trySol(solution, printreason=False):
            self._found, self._failures = True, 0
