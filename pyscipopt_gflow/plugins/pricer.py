"""The pricer. A column that sends one unit from terminal s and delivers G to terminal t has the reduced cost

    price[s] + sum over its arcs of (flow on the arc) * (cost + capacity price + budget prices) - G * price[t].

A Farkas round is the same search with the arc costs at 0.
"""

import dataclasses
import time
from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, Pricer

from ..algorithms.paths.columns import Columns
from ..algorithms.paths.decomposition import columns_of
from ..algorithms.paths.destinations import DestinationOracle
from ..algorithms.paths.oracle import TerminalOracle
from ..model.arrays import Floats, Ints, distinct
from ..model.tolerances import cost_unit
from .guard import guarded
from .master import Master
from .restricted import Duals
from .stabilization import InOutStabilization


class PathPricer(Pricer):
    """Adds many improving paths in each round. Without ``stabilization``, the master's settings choose one."""

    def __init__(self, master: Master, stabilization: InOutStabilization | None = None) -> None:
        settings = master._settings
        self._master = master
        self._stabilization = stabilization or InOutStabilization(settings.stabilization, settings.smoothing)
        self._terminal_oracle: TerminalOracle | None = None
        self._destination_oracle: DestinationOracle | None = None

    def include(self) -> None:
        """Register with the master's model."""
        master, model = self._master, self._master._model
        master._needs.discard("PathPricer")
        # Delayed, it runs only once SCIP has found no improving column among those that it already has.
        model.includePricer(self, f"{master._prefix}_pricer", "generalized shortest paths", delay=True)
        master._guard.add_pricer(f"{master._prefix}_pricer")
        for name in ("pricing/maxvars", "pricing/maxvarsroot"):
            model.setParam(name, max(model.getParam(name), 10**8))

    @guarded()
    def pricerinitsol(self) -> None:
        master, network, sizing = self._master, self._master._network, self._master._sizing
        master._statistics |= {"rounds": 0, "farkas_rounds": 0, "mispricings": 0, "pricing_seconds": 0.0}
        master._statistics |= {"columns": 0, "rows": 0}
        master._node_prices = None
        self._plain = master._layout.plain
        # Another pricer's missing columns could lower the LP further than any bound of ours allows for.
        self._gives_bounds = self._plain and len(master._guard.pricers) == 1
        self._unit = cost_unit(network)
        self._largest_cost = float(distinct(network.cost).max(initial=0)) or 1.0
        self._demand = -master._layout.most[master._layout.sinks]
        self._node = -1
        self._closed: Ints = np.empty(0, np.intp)
        self._closable = np.flatnonzero((sizing.base == 0) & sizing.integer[sizing.design])
        self._designs = [self.model.getTransformedVar(variable) for variable in master._design_variables]

    def pricerexitsol(self) -> None:
        self._master._release()
        self._terminal_oracle = self._destination_oracle = None
        self._designs = []

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def pricerredcost(self) -> dict[str, Any]:
        return self._round(farkas=False)

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def pricerfarkas(self) -> dict[str, Any]:
        return self._round(farkas=True)

    def _round(self, farkas: bool) -> dict[str, Any]:
        master, started = self._master, time.perf_counter()
        master._recorder.pulse()
        self._enter_node()
        answer: dict[str, Any] = {"result": SCIP_RESULT.SUCCESS}
        if not self._add_start():
            master._statistics["rounds"] += 1
            master._statistics["farkas_rounds"] += farkas
            duals = master._lp().duals(farkas)
            answer |= self._restore_feasibility(duals) if farkas else self._improve(duals)
        master._statistics["pricing_seconds"] += time.perf_counter() - started
        return answer

    def _enter_node(self) -> None:
        """Branching may have closed arcs, and the old centre belongs to another LP."""
        number, sizing = self.model.getCurrentNode().getNumber(), self._master._sizing
        if number == self._node and not self.model.inProbing():
            return
        self._node = -1 if self.model.inProbing() else number
        self._stabilization._reset()
        if self._plain and len(self._closable):
            shut = np.array([variable.getUbLocal() for variable in self._designs]) < 0.5
            self._closed = sizing.arcs[self._closable[shut[sizing.design[self._closable]]]]

    def _improve(self, duals: Duals) -> dict[str, Any]:
        master, lp, value = self._master, self._master._lp(), self.model.getLPObjVal()
        for point, point_value in self._stabilization._points(duals, value):
            columns, oracle = self._search(point, duals, self._unit)
            proved = self._gives_bounds and oracle.exact and point is duals
            if proved or self._stabilization._needs_bounds:
                # No more than its demand can reach a sink, and no unit saves more than the best path does.
                savings = np.maximum(point.node[master._layout.sinks] - oracle.arrivals(master._layout.sinks), 0)
                bound = point_value - float(self._demand @ savings)
                if self._stabilization._needs_bounds:
                    self._stabilization._observe(point, point_value, bound)
            if len(columns):
                break
            master._statistics["mispricings"] += point is not duals
        if self._node == 1:
            self._keep_prices(duals, oracle)
        if not len(columns):
            return {}
        if proved and bound >= self.model.getCutoffbound() and self._node > 1:
            return {}  # the node is pruned whatever further columns bring
        if self._node == 1:
            # Rows that wait for pricing to converge would let it chase paths through arcs that are full.
            lp.capacity.put_in_lp(lp.violated(lp.capacity, None, self.model.feastol()))
        lp.add(columns)
        return {"lowerbound": bound} if proved and self._node >= 0 else {}

    def _restore_feasibility(self, duals: Duals) -> dict[str, Any]:
        master = self._master
        size = float(np.abs(duals.node).max(initial=0))
        # Of all the paths that break the proof, cheap ones are the most use afterwards.
        tilted = dataclasses.replace(duals, weight=1e-4 * size / self._largest_cost)
        columns, _ = self._search(tilted, duals, size)
        if not len(columns):
            columns, _ = self._search(duals, duals, size)
        master._lp().add(columns)
        if master._statistics["farkas_rounds"] == 1 and len(columns):
            # A proof names few of the demands. One path to each saves a round for each.
            wanted = np.where(master._layout.most < 0, size, 0.0)
            cover = dataclasses.replace(tilted, node=wanted, capacity=0 * duals.capacity)
            master._lp().add(self._search(cover, cover, size)[0])
        return {}

    def _search(self, point: Duals, duals: Duals, unit: float) -> tuple[Columns, Any]:
        """New columns that are found at ``point`` and improve under ``duals``, and the oracle that was asked."""
        master, lp = self._master, self._master._lp()

        def keep(columns: Columns) -> Columns:
            if len(columns) and point is not duals:
                columns = columns.select(lp.reduced_costs(columns, duals) < 0)
            return lp.unknown(columns) if len(columns) else columns

        oracle = self._oracle(
            by_destination=bool(point.link.any()) or (self._plain and bool(master._network.commodities))
        )
        return oracle.search(lp.prices(point, self._closed), unit, keep), oracle

    def _oracle(self, by_destination: bool) -> TerminalOracle | DestinationOracle:
        master = self._master
        if by_destination:
            self._destination_oracle = self._destination_oracle or DestinationOracle(master._layout)
            return self._destination_oracle
        if self._terminal_oracle is None:
            capacity = master._sizing.fixed_at(np.minimum(master._sizing.most, 1.0)).capacity
            self._terminal_oracle = TerminalOracle(master._layout, capacity, master._settings)
        return self._terminal_oracle

    def _keep_prices(self, duals: Duals, oracle: Any) -> None:
        master = self._master
        master._node_prices = getattr(oracle, "node_prices", duals.node)
        master._rents = master._lp().capacity.keys, duals.capacity
        if master._keep_rows and master._design_rows:
            explicit = np.array(list(master._design_rows), np.intp)
            rents = master._negated_duals(master._design_rows)
            master._rents = np.append(master._rents[0], explicit), np.append(duals.capacity, rents)

    def _add_start(self) -> bool:
        """Columns may be made only here, so a start heuristic leaves its flow with the master."""
        master, lp = self._master, self._master._lp()
        if master._start is None:
            return False
        (flow, levels), master._start = master._start, None
        columns = columns_of(master._layout, flow)
        new = lp.unknown(columns)
        lp.add(new)
        purchases = master._purchases.values_for(levels, flow)
        keys, load, limit = lp.capacity.loads(self._values_of(columns), lambda: purchases)
        sized = master._sizing.position(keys) >= 0
        lp.capacity.put_in_lp(keys[(load >= limit * (1 - 1e-9)) | sized])
        self._offer(flow, purchases, self._values_of(columns))
        return len(new) > 0

    def _values_of(self, columns: Columns) -> Floats:
        lp = self._master._lp()
        return np.bincount(lp.positions(columns), columns.size, len(lp.variables)).astype(np.float64)

    def _offer(self, flow: Floats, purchases: Floats, values: Floats) -> None:
        master, model = self._master, self.model
        solution = model.createSol()
        for k in np.flatnonzero(values).tolist():
            model.setSolVal(solution, master._lp().variables[k], values[k])
        totals = flow.reshape(master._layout.layers, -1).sum(axis=0) if master._layer_variables else flow
        for variables, amounts in ((master._arc_variables, totals), (master._layer_variables, flow)):
            for arc, variable in variables.items():
                master._set_if_active(solution, variable, amounts[arc])
        for variable, level in zip(master._purchases.variables, purchases.tolist(), strict=True):
            master._set_if_active(solution, variable, level)
        model.trySol(solution, printreason=False)
