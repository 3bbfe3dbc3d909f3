"""Prices the paths of many commodities, with one search for each origin."""

from time import perf_counter

import numpy as np
from pyscipopt import SCIP_RESULT, Pricer

from ...algorithms.routing.problem import RoutingProblem
from ...model.errors import NotConverged
from ..master.key_paths import KeyPathMaster, Start
from ..master.run import Run, Verdict, guarded

_FEWEST_COLUMNS, _COLUMNS_PER_ROW = 500, 2


class OriginPricer(Pricer):
    """Each round offers the LP's routing, takes a bound, and adds the rows and columns that are missing.

    It adds nothing once the ``gap`` is reached. ``last`` is the last LP's solution.
    """

    def __init__(self, master: KeyPathMaster, problem: RoutingProblem, run: Run, gap: float) -> None:
        self._master, self._problem, self.run, self._gap = master, problem, run, gap
        self.last: Start | None = None

    def pricerinit(self) -> None:
        self._master.transform()

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def pricerredcost(self) -> Verdict:
        master, problem, counters, began = self._master, self._problem, self.run.counters, perf_counter()
        routing, prices = self.last = Start(master.routing(), master.prices())
        problem.offer(routing)
        found, saving = problem.price(prices, master.to_beat(prices))
        counters.rounds += 1
        counters.pricing_seconds += perf_counter() - began
        if not problem.is_within(self._gap):
            master.add_rows(routing.load)
            most = max(_FEWEST_COLUMNS, _COLUMNS_PER_ROW * len(master.arcs))
            master.add_columns(found.only(np.argsort(-saving * problem.demand[found.commodity])[:most]))
        return {"result": SCIP_RESULT.SUCCESS}

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def pricerfarkas(self) -> Verdict:
        raise NotConverged("SCIP found an LP infeasible that cannot be.")
