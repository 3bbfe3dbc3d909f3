"""The part of the master that grows while SCIP solves: the columns so far, the lazy rows, and their duals."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pyscipopt import Constraint, Variable
from pyscipopt.scip import Solution

from ...algorithms.paths.columns import Columns
from ...algorithms.paths.pricing import Prices
from ...model.arrays import Floats, Ints, sums
from ..safety.values import values_in
from .bars import Bars
from .duals import Flattening, RowDuals
from .keyed_rows import CapacityRows, LinkingRows
from .knapsack_rows import KnapsackRows
from .lazy_rows import LazyRows
from .path_formulation import PathFormulation
from .pool import Pool
from .stated_rows import StatedRow, StatedRows

_WIDEST_SPREAD = 1e14
"""Beyond this ratio within a column, its small coefficients drown in SCIP's tolerances."""


@dataclass(frozen=True)
class Offer:
    """Columns for the LP, and their ``values`` in a solution to try.

    ``flow`` is that solution by layered arc, if it also uses explicit arcs. ``known`` are its values of the first
    columns of the pool.
    """

    columns: Columns
    values: Floats
    flow: Floats | None = None
    known: Floats | None = None


class RestrictedLP:
    """It is opened afresh for each solve. Its numbers can be read afterwards too.

    ``before_columns`` are called in each round at the root that finds columns. ``starts`` make the first offers.
    ``last_duals`` are those of the last round that was no Farkas round.
    """

    def __init__(self, formulation: PathFormulation) -> None:
        self._formulation, self._model = formulation, formulation.model
        self.before_columns: list[Callable[[], object]] = []
        self.starts: list[Callable[[], Offer]] = []
        self.is_open = False
        self._clear()

    def _clear(self) -> None:
        formulation = self._formulation
        self.pool = Pool(formulation.layout)
        self.stated = StatedRows(formulation, self.pool)
        self.families: list[LazyRows] = []
        self.last_duals: RowDuals | None = None
        self.node_prices: Floats | None = None
        """For all nodes, from the last round at the root, if the oracle or the layout has them."""
        self.size_duals: tuple[Ints, Floats] = np.empty(0, np.intp), np.empty(0)
        """The sized arcs with variables, and the duals of their capacity rows in that round."""
        self.ill_scaled = False
        self._offers: list[Offer] = []

    def open(self) -> None:
        """Begin a solve, unless that has been done."""
        if self.is_open:
            return
        self._clear()
        formulation, rows, transformed = self._formulation, self._formulation.rows, self._model.getTransformedCons
        layout, network = formulation.layout, formulation.network
        # A coefficient that is added to an original constraint is accepted, and ignored.
        self._balances = {
            node: transformed(row) for node, row in rows.balances.items() if rows.modifiable[node % layout.nodes]
        }
        self._budgets = [transformed(budget.row) for budget in formulation.budgets]
        self._sides = {k: transformed(formulation.sides.rows[k]) for k in formulation.sides.open.tolist()}
        self._couplings = {arc: transformed(row) for arc, row in rows.couplings.items()}
        self.nodes = np.array(list(self._balances), np.intp)
        self.coupled = np.array(list(self._couplings), np.intp)
        self._cost = np.where(layout.coupled & ~rows.loose, 0.0, network.cost) if self._couplings else network.cost
        self.capacity = CapacityRows(formulation, self.pool)
        self.links = LinkingRows(formulation, self.pool) if LinkingRows.apply_to(formulation) else None
        self.knapsacks = KnapsackRows(formulation, self.pool) if layout.unsplittable.any() else None
        self.families = [rows for rows in (self.capacity, self.stated, self.links, self.knapsacks) if rows is not None]
        self.flattening = Flattening(self.nodes, len(self.families))
        self.bars = Bars(formulation)
        self.is_open = True
        self._offers = [start() for start in self.starts]

    def release(self) -> None:
        for family in self.families:
            family.release()
        self.pool.variables, self._offers, self.is_open = [], [], False

    @property
    def row_count(self) -> int:
        return sum(map(len, self.families))

    def add(self, columns: Columns) -> None:
        """Add new columns. Only a pricer may call it.

        They have no upper bound, at which they would be found again, and are locked against dual fixing.
        """
        if not len(columns):
            return
        formulation, model, first = self._formulation, self._model, len(self.pool)
        variables: list[Variable] = []
        ends = (
            columns.total(self._cost[columns.base_arc]),
            columns.source,
            columns.sent,
            columns.sink,
            columns.delivered,
        )
        for cost, source, sent, sink, delivered in zip(*(end.tolist() for end in ends), strict=True):
            variable = model.addVar(f"{formulation.prefix}_path_{first + len(variables)}", obj=cost, pricedVar=True)
            model.addVarLocks(variable, 1, 1)
            variables.append(variable)
            for node, value in [(source, sent - delivered)] if source == sink else [(source, sent), (sink, -delivered)]:
                if node in self._balances:
                    model.addConsCoeff(self._balances[node], variable, value)
        for row, budget in zip(self._budgets, formulation.budgets, strict=True):
            weight = columns.total(budget.weights[columns.base_arc])
            for k in np.flatnonzero(weight).tolist():
                model.addConsCoeff(row, variables[k], weight[k])
        for k, column, value in formulation.sides.entries(columns):
            model.addConsCoeff(self._sides[k], variables[column], value)
        for entry in np.flatnonzero(formulation.layout.coupled[columns.base_arc]).tolist():
            row = self._couplings[int(columns.base_arc[entry])]
            model.addConsCoeff(row, variables[columns.column[entry]], columns.amount[entry])
        self.pool.add(columns, variables)
        for family in self.families:
            family.add_columns(columns, first)
        self.ill_scaled |= bool(columns.spread.max() > _WIDEST_SPREAD)

    def slack_couplings(self, solution: Solution | None, tolerance: float) -> list[StatedRow]:
        """The rows ``variable <= flow`` of the loose arcs that a solution violates, or the LP for None."""
        rows = self._formulation.rows
        arcs: list[int] = np.flatnonzero(rows.loose).tolist() if rows.couplings else []
        if not arcs:
            return []
        variables, flow = [rows.variables[arc] for arc in arcs], self.pool.flow(self.pool.values(solution))[arcs]
        slack = np.flatnonzero(values_in(solution, variables) - flow > tolerance * np.maximum(flow, 1.0))
        entering, one = np.array([-1], np.intp), np.ones(1)
        return [StatedRow(entering, np.array([arcs[k]], np.intp), -one, [variables[k]], one, 0.0) for k in slack]

    def duals(self, farkas: bool) -> RowDuals:
        read: Callable[[Constraint], float] = (
            self._model.getDualfarkasLinear if farkas else self._model.getDualsolLinear
        )
        node = np.zeros(len(self._formulation.layout.terminal))
        node[self.nodes] = [-read(row) for row in self._balances.values()]
        coupling = np.array([-read(row) for row in self._couplings.values()], np.float64)
        # A price that is negative by rounding alone would rule out Dijkstra.
        for prices in (node, coupling):
            prices[(prices < 0) & (prices > -1e-12 * np.abs(node).max(initial=0))] = 0.0
        budget = np.maximum([-read(row) for row in self._budgets], 0.0)
        side = np.array([-read(row) for row in self._sides.values()], np.float64)
        lazy = tuple(family.duals(farkas) for family in self.families)
        if farkas:
            return RowDuals(node, budget, coupling, side, lazy, weight=0.0)
        self.last_duals = RowDuals(node, budget, coupling, side, lazy, value=self._model.getLPObjVal())
        return self.last_duals

    def keep_prices(self, node_prices: Floats | None) -> None:
        """Note what a result needs for its prices, in a round at the root."""
        rows = self._formulation.rows
        self.node_prices = node_prices
        if rows.for_prices:
            duals = [-self._model.getDualsolLinear(row) for row in rows.sizes.values()]
            self.size_duals = np.array(list(rows.sizes), np.intp), np.array(duals, np.float64)

    def prices(self, duals: RowDuals) -> Prices:
        """The duals by node and arc."""
        cost = self._cost
        if duals.weight != 1:
            cost = duals.weight * cost if duals.weight else np.broadcast_to(0.0, len(cost))
        for price, budget in zip(duals.budget, self._formulation.budgets, strict=True):
            if price:
                cost = cost + price * budget.weights
        if duals.side.any():
            cost = cost + self._formulation.sides.charges(duals.side)
        if len(self.coupled):
            cost = cost + np.bincount(self.coupled, duals.coupling, len(cost))
        prices = Prices(duals.node, cost)
        for family, values in zip(self.families, duals.lazy, strict=True):
            prices = family.charged(prices, values)
        return prices

    def offer(self, offer: Offer) -> None:
        """Leave columns and a solution for the next round of pricing, since only a pricer may make columns."""
        self._offers.append(offer)

    def take_offers(self) -> bool:
        """Add the columns that wait, and try their solutions. Returns whether any column was new."""
        before = len(self.pool)
        while self._offers and not self._model.inProbing():
            offer = self._offers.pop()
            self.add(self.pool.unknown(offer.columns))
            if offer.values.any() or offer.flow is not None:
                places = np.array(self.pool.positions(offer.columns), np.intp)
                values = sums(places, offer.values, len(self.pool))
                if offer.known is not None:
                    values[: len(offer.known)] += offer.known
                self._try(values, offer.flow)
        return len(self.pool) > before

    def _try(self, values: Floats, layered: Floats | None) -> None:
        """Try these values of the columns with the cheapest designs for them. At the root, add the rows that bind."""
        formulation, model, sizing = self._formulation, self._model, self._formulation.sizing
        flow = self.pool.flow(values) if layered is None else layered.reshape(formulation.layout.layers, -1).sum(axis=0)
        purchases = formulation.purchases.values_for(sizing.cheapest(flow[sizing.arcs]), flow)
        if model.getDepth() == 0:
            keys, load, limit = self.capacity.loads(values, lambda: purchases)
            self.capacity.put_in_lp(keys[(load >= limit * (1 - 1e-9)) | (sizing.position(keys) >= 0)])
        solution = model.createSol()
        for k in np.flatnonzero(values).tolist():
            model.setSolVal(solution, self.pool.variables[k], values[k])
        for arc, variable in formulation.rows.variables.items():
            formulation.set_if_active(solution, variable, flow[arc])
        for arc, variable in formulation.rows.parts.items() if layered is not None else ():
            formulation.set_if_active(solution, variable, layered[arc])  # type: ignore[index]
        for variable, level in zip(formulation.purchases.variables, purchases.tolist(), strict=True):
            formulation.set_if_active(solution, variable, level)
        model.trySol(solution, printreason=False)
