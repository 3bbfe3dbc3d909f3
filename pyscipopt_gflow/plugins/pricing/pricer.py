"""The pricer. A column that sends one unit from terminal s and delivers G to terminal t has the reduced cost

    price[s] + sum over its arcs of (flow on the arc) * (cost + duals) + G * (arrival duals - price[t]).

A Farkas round is the same search with the arc costs at 0.
"""

import dataclasses
import time
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
from pyscipopt import SCIP_RESULT, Pricer

from ...algorithms.paths.columns import Columns
from ...algorithms.paths.pricing import Found, Oracle
from ...model.arrays import Floats, Ints, distinct
from ...model.errors import InputError
from ...model.tolerances import cost_unit
from ..extension import Round, Stabilization
from ..master.duals import RowDuals
from ..master.path_master import Master, listed
from ..master.run import OutOfTime, Verdict, guarded
from .oracles import ShippedOracles, UsersOracle
from .stabilization import InOutStabilization

_MOST_POINTS = 100
"""In one round, before the true duals are tried."""


class PathPricer(Pricer):
    """Adds many improving paths in each round. Without ``stabilization``, the master's settings choose one."""

    def __init__(self, master: Master, stabilization: Stabilization | None = None) -> None:
        self._master, self._formulation, self._lp, self.run = master, master.formulation, master.lp, master.run
        settings = master.formulation.settings
        if stabilization is None and settings.stabilization != "none":
            stabilization = InOutStabilization(settings.stabilization, settings.smoothing, settings.mispricing)
        for method in ("reset", "points", "observe"):
            listed("stabilization", [] if stabilization is None else [stabilization], method)
        self._stabilization = stabilization

    def include(self) -> None:
        """Register with the master's model."""
        model, name = self._formulation.model, f"{self._formulation.prefix}_pricer"
        self._master.needs.discard("PathPricer")
        # Delayed, it runs only once SCIP has found no improving column among those that it already has.
        model.includePricer(self, name, "generalized shortest paths", delay=True)
        self._master.guard.add_pricer(name)
        for parameter in ("pricing/maxvars", "pricing/maxvarsroot"):
            model.setParam(parameter, max(model.getParam(parameter), 10**8))

    @guarded()
    def pricerinitsol(self) -> None:
        formulation, own = self._formulation, self._master.oracle
        self._lp.open()
        self._oracle: Oracle = (
            ShippedOracles(formulation, self._look_up) if own is None else UsersOracle(formulation, own)
        )
        # Another pricer's missing columns could lower the LP further than any bound of ours allows for.
        self._gives_bounds = formulation.layout.source_to_demand and len(self._master.guard.pricers) == 1
        self._unit = cost_unit(formulation.network)
        self._largest_cost = float(distinct(formulation.network.cost).max(initial=0)) or 1.0
        self._node = -1
        self._closed: Ints = np.empty(0, np.intp)

    def pricerexitsol(self) -> None:
        self._lp.release()

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def pricerredcost(self) -> Verdict:
        return self._round(farkas=False)

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def pricerfarkas(self) -> Verdict:
        return self._round(farkas=True)

    def _round(self, farkas: bool) -> Verdict:
        lp, counters, started = self._lp, self.run.counters, time.perf_counter()
        self.run.pulse()
        self._enter_node()
        if lp.take_offers():
            counters.pricing_seconds += time.perf_counter() - started
            return {"result": SCIP_RESULT.SUCCESS}
        counters.rounds += 1
        counters.farkas_rounds += farkas
        duals, known, bound = lp.duals(farkas), len(lp.pool), None
        objective = None if farkas or not self.run.on_round else self.model.getSolObjVal(None)
        try:
            if farkas:
                self._restore_feasibility(duals)
            else:
                bound = self._improve(duals)
        except OutOfTime:
            if self.run.owns_model:
                raise
            return {"result": SCIP_RESULT.DIDNOTRUN}  # SCIP stops at its own limit, and can go on later
        finally:
            counters.pricing_seconds += time.perf_counter() - started
        if self.run.on_round and self._node >= 0:  # in a dive, the costs are not the model's
            self._report(objective, None if bound is None else duals.value - bound, len(lp.pool) - known)
        passes_on = bound is not None and len(lp.pool) > known
        return {"result": SCIP_RESULT.SUCCESS} | ({"lowerbound": bound} if passes_on else {})

    def _look_up(self) -> None:
        if self.run.clock().expired():
            raise OutOfTime

    def _report(self, objective: float | None, gap: float | None, added: int) -> None:
        sign = -1 if self.model.getObjectiveSense() == "maximize" else 1
        bound = None if objective is None or gap is None else objective - sign * gap
        counts = added, len(self._lp.pool), self._lp.row_count
        report = Round(self.run.counters.rounds, self._node, objective is None, objective, bound, *counts)
        for callback in self.run.on_round:
            callback(report)

    def _enter_node(self) -> None:
        """Follow the arcs that branching has closed, and forget the centre, which belongs to another LP."""
        number = -1 if self.model.inProbing() else self.model.getCurrentNode().getNumber()
        if number == self._node >= 0:
            return
        self._node, self._closed = number, self._lp.bars.closed_arcs()
        if self._stabilization is not None:
            self._stabilization.reset()

    def _improve(self, duals: RowDuals) -> float | None:
        """Add improving columns. Returns a bound on the node, if the search has proved one."""
        lp, bound = self._lp, None
        for point, flat in self._points(duals):
            found = self._search(point, duals, self._unit)
            if point is duals and found.exact and self._gives_bounds and self._node >= 0:
                bound = self._lagrangian_bound(point, found)
            if self._stabilization is not None and flat is not None:
                self._stabilization.observe(flat, self._lagrangian_bound(point, found), len(found.columns) > 0)
            if len(found.columns):
                break
            self.run.counters.mispricings += point is not duals
        if self._node == 1:
            lp.keep_prices(found.node_prices)
        if not len(found.columns):
            return duals.value if self._gives_bounds else None
        if bound is not None and bound >= self.model.getCutoffbound() and self._node > 1:
            return bound  # the node is pruned whatever further columns bring
        for callback in lp.before_columns if self._node == 1 else ():
            callback()
        lp.add(found.columns)
        return bound

    def _points(self, duals: RowDuals) -> Iterator[tuple[RowDuals, Floats | None]]:
        """Where to search, each also as an array if that is needed. Optimality rests on the last, the true duals."""
        if self._stabilization is None:
            yield duals, None
            return
        flat = self._lp.flattening.flat(duals)
        points = self._stabilization.points(flat.copy())
        if not isinstance(points, Iterable):
            raise InputError(
                f"The stabilization's points() returned {points!r}. Return a list of arrays, or yield them."
            )
        for point in islice(points, _MOST_POINTS):
            point = np.asarray(point, np.float64)
            if point.shape != flat.shape or not np.isfinite(point).all():
                raise InputError(f"The stabilization must give finite points of {len(flat)} numbers, like the duals.")
            yield self._lp.flattening.duals_at(point, duals), point
        yield duals, flat

    def _lagrangian_bound(self, point: RowDuals, found: Found) -> float:
        """No more than its demand can reach a sink, and no unit saves more than the best path does."""
        layout = self._formulation.layout
        savings = np.maximum(point.node[layout.sinks] - found.arrivals(), 0)
        return point.value - float(np.where(savings > 0, layout.demand, 0.0) @ savings)

    def _restore_feasibility(self, duals: RowDuals) -> None:
        lp, layout, as_published = self._lp, self._formulation.layout, self._formulation.settings.one_path_per_demand
        size = float(
            max(np.abs(part).max(initial=0) for part in (duals.node, duals.coupling, duals.side, *duals.lazy[1:2]))
        )
        # Of all the paths that break the proof, cheap ones are the most use afterwards.
        tilted = duals if as_published else dataclasses.replace(duals, weight=1e-4 * size / self._largest_cost)
        columns = self._search(tilted, duals, size).columns
        if not len(columns) and tilted is not duals:
            columns = self._search(duals, duals, size).columns
        lp.add(columns)
        if self.run.counters.farkas_rounds == 1 and len(columns) and not as_published:
            # A Farkas proof involves only a few demands, so add a path to every demand now, not one in each round.
            wanted, lazy = np.where(layout.most < 0, size, 0.0), tuple(0 * values for values in duals.lazy)
            cover = dataclasses.replace(tilted, node=wanted, lazy=lazy)
            lp.add(self._search(cover, cover, size).columns)

    def _search(self, point: RowDuals, duals: RowDuals, unit: float) -> Found:
        """New columns that are found at ``point`` and improve under ``duals``."""
        lp = self._lp

        def keep(columns: Columns) -> Columns:
            if len(columns) and point is not duals:
                columns = columns.select(lp.prices(duals).reduced_costs(self._formulation.layout, columns) < 0)
            return lp.pool.unknown(columns) if len(columns) else columns

        found = self._oracle.search(lp.bars.charged(lp.prices(point), self._closed), unit, keep)
        self.run.counters.sweeps += found.sweeps
        self.run.counters.labels += found.labels
        return found
