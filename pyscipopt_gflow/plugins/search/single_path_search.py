"""The primal heuristic for unsplittable demands: a local search from the LP's main paths, or from its own best."""

import numpy as np
from pyscipopt import SCIP_HEURTIMING, SCIP_LPSOLSTAT, SCIP_RESULT, Heur

from ...algorithms.paths.columns import Columns
from ...algorithms.paths.single_paths import rerouting
from ...model.arrays import Floats, Ints
from ..master.path_master import Master
from ..master.restricted_lp import Offer
from ..master.run import Verdict, guarded

_SCANS_PER_CELL, _MOST_SCANS = 1500, 40_000_000
"""The effort of one search, in looks at arcs: for each demand and arc, and in all."""
_SCANS_PER_ROUND, _SCANS_PER_ITERATION = 100_000, 10_000
"""The effort that a round of pricing and an LP iteration earn the search, while it finds better routings."""
_PATIENCE = 8
"""The number of fruitless searches that halves its effort."""


class SinglePathSearch(Heur):
    """Reroutes unsplittable demands by simulated annealing. Other demands keep the flow that the LP gives them."""

    def __init__(self, master: Master) -> None:
        self._formulation, self._lp, self.run = master.formulation, master.lp, master.run
        self._layout = master.formulation.layout
        self._sinks = np.flatnonzero(self._layout.unsplittable)
        self._applies = len(self._sinks) > 0 and master.oracle is None

    def include(self) -> None:
        """Register with the master's model."""
        name, timing = (
            f"{self._formulation.prefix}_rerouting",
            SCIP_HEURTIMING.AFTERLPNODE | SCIP_HEURTIMING.DURINGLPLOOP,
        )
        self._formulation.model.includeHeur(self, name, "reroutes unsplittable demands", "R", timingmask=timing)

    @guarded()
    def heurinitsol(self) -> None:
        self._search = rerouting(self._layout, self._formulation.sizing) if self._applies else None
        self._best: list[Ints] | None = None
        self._best_cost, self._calls, self._failures, self._earned, self._credit = np.inf, 0, 0, 0, 0.0

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def heurexec(self, heurtiming: object, nodeinfeasible: bool) -> Verdict:
        model, pool = self.model, self._lp.pool
        scans = min(_SCANS_PER_CELL * len(self._sinks) * self._layout.arcs, _MOST_SCANS)
        earned = _SCANS_PER_ROUND * self.run.counters.rounds + _SCANS_PER_ITERATION * model.getNLPIterations()
        self._credit += (earned - self._earned) / (1 + self._failures / _PATIENCE)
        self._earned = earned
        if self._search is None or nodeinfeasible or model.getLPSolstat() != SCIP_LPSOLSTAT.OPTIMAL:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        scans = scans if self._calls else scans // 10
        values = pool.values(None)
        paths = self._main_paths(values) if self._credit >= scans or not self._calls else None
        if paths is None:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        self._calls, self._credit, self._failures = self._calls + 1, self._credit - scans, self._failures + 1
        values[(pool.sink >= 0) & self._layout.unsplittable[pool.sink]] = 0.0
        from_best = self._best is not None and self._calls % 3 == 0
        start, heat = (self._best or paths, 0.05) if from_best else (paths, 0.1)
        found = self._search.improve(start, pool.flow(values), self._open_shares(), heat, scans)
        if found is not None:
            self._offer(found, values)
        return {"result": SCIP_RESULT.DIDNOTFIND}

    def _main_paths(self, values: Floats) -> list[Ints] | None:
        pool = self._lp.pool
        order = np.argsort(-values * pool.delivered, kind="stable")
        sinks, first = np.unique(pool.sink[order], return_index=True)
        columns = order[first[np.isin(sinks, self._sinks)]].tolist()
        return [pool.arcs_of(column) for column in columns] if len(columns) == len(self._sinks) else None

    def _open_shares(self) -> Floats:
        sizing, shares = self._formulation.sizing, np.zeros(self._layout.arcs)
        shares[sizing.arcs] = np.clip(self._formulation.levels(None), 0, 1)[sizing.design]
        return shares

    def _offer(self, paths: list[Ints], others: Floats) -> None:
        layout, sizing = self._layout, self._formulation.sizing
        offsets = layout.sinks[self._sinks] // layout.nodes * layout.arcs
        columns = Columns.of_paths(layout, [path + offset for path, offset in zip(paths, offsets, strict=True)])
        values = layout.demand[self._sinks] / columns.delivered
        flow = self._lp.pool.flow(others)
        np.add.at(flow, columns.base_arc, columns.amount * values[columns.column])
        cost = float(layout.network.cost @ flow + sizing.cost @ sizing.cheapest(flow[sizing.arcs]))
        if cost < self._best_cost - 1e-9 * abs(cost):
            self._best, self._best_cost, self._failures = paths, cost, 0
            self._lp.offer(Offer(columns, values, known=others))
