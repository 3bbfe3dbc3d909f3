"""The part of the master that exists only while SCIP solves: the columns so far, and the lazy rows."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from pyscipopt import Variable

from ..algorithms.paths.columns import Columns, Prices
from ..model.arrays import Floats, Ints
from .lazy_rows import Appended, CapacityRows, LazyRows, LinkingRows
from .values import values_in

if TYPE_CHECKING:
    from .master import Master

_WIDEST_SPREAD = 1e14
"""Beyond this ratio within a column, its small coefficients drown in SCIP's tolerances."""


@dataclass(frozen=True)
class Duals:
    """Prices of the rows, in SCIP's minimising space. Arc costs count ``weight`` times: 0 for a Farkas proof."""

    node: Floats
    budget: Floats
    capacity: Floats
    link: Floats
    weight: float = 1.0


class RestrictedMaster:
    def __init__(self, master: "Master") -> None:
        model = master._model
        self._master, self._model = master, model
        # A coefficient that is added to an original constraint is accepted, and ignored.
        self._balance_rows = {
            node: model.getTransformedCons(row)
            for node, row in master._balance_rows.items()
            if master._modifiable[node % master._layout.nodes]
        }
        self._budget_rows = [model.getTransformedCons(budget.row) for budget in master._budgets]
        self._nodes = np.array(list(self._balance_rows), np.intp)

        self.variables: list[Variable] = []
        self._known: dict[bytes, int] = {}
        self._flow = Appended(np.int32, np.int32, np.float64)
        self.capacity = CapacityRows(master, self.variables)
        links = LinkingRows(master, self.variables) if master._settings.linking_rows else None
        self.links = links if links is not None and links.possible else None
        self._families: list[LazyRows] = [self.capacity, *([self.links] if self.links else [])]

    def unknown(self, columns: Columns) -> Columns:
        return columns.select(np.array([key not in self._known for key in columns.keys()], bool))  # noqa: SIM118

    def positions(self, columns: Columns) -> list[int]:
        return [self._known[key] for key in columns.keys()]  # noqa: SIM118

    def add(self, columns: Columns) -> None:
        """Columns have no upper bound, at which they would be found again, and are locked against dual fixing."""
        master, model, first = self._master, self._model, len(self.variables)
        cost = columns.total(master._network.cost[columns.base_arc])
        ends = (columns.source, columns.sent, columns.sink, columns.delivered)
        for key, objective, source, sent, sink, delivered in zip(
            columns.keys(), cost.tolist(), *(end.tolist() for end in ends), strict=True
        ):
            self._known[key] = len(self.variables)
            variable = model.addVar(f"{master._prefix}_path_{len(self.variables)}", obj=objective, pricedVar=True)
            model.addVarLocks(variable, 1, 1)
            self.variables.append(variable)
            for node, value in [(source, sent - delivered)] if source == sink else [(source, sent), (sink, -delivered)]:
                if node in self._balance_rows:
                    model.addConsCoeff(self._balance_rows[node], variable, value)
        for row, budget in zip(self._budget_rows, master._budgets, strict=True):
            weight = columns.total(budget.weights[columns.base_arc])
            for k in np.flatnonzero(weight).tolist():
                model.addConsCoeff(row, self.variables[first + k], weight[k])
        for family in self._families:
            family.add_columns(columns, first)
        self._flow.append(first + columns.column, columns.arc, columns.amount)
        master._statistics["columns"] = len(self.variables)
        if columns.spread.max(initial=1) > _WIDEST_SPREAD:
            master._statistics["ill_scaled"] = True

    def duals(self, farkas: bool) -> Duals:
        master = self._master
        read = self._model.getDualfarkasLinear if farkas else self._model.getDualsolLinear
        node = np.zeros(len(master._layout.terminal))
        node[self._nodes] = [-read(row) for row in self._balance_rows.values()]
        # A price that is negative by rounding alone would rule out Dijkstra.
        node[(node < 0) & (node > -1e-12 * np.abs(node).max(initial=0))] = 0.0
        budget = np.maximum([-read(row) for row in self._budget_rows], 0.0)
        link = self.links.duals(farkas) if self.links else np.empty(0)
        return Duals(node, budget, self.capacity.duals(farkas), link, 0.0 if farkas else 1.0)

    def _arc_cost(self, duals: Duals, arcs: Ints | slice) -> Floats:
        cost = self._master._network.cost
        cost = cost if isinstance(arcs, slice) else cost[arcs]
        if duals.weight != 1:
            cost = duals.weight * cost if duals.weight else np.broadcast_to(0.0, len(cost))
        for price, budget in zip(duals.budget, self._master._budgets, strict=True):
            if price:
                cost = cost + price * budget.weights[arcs]
        return cost

    def prices(self, duals: Duals, closed: Ints) -> Prices:
        """The duals by node and arc. No column is sought through the ``closed`` arcs."""
        rented = np.flatnonzero(duals.capacity)
        arcs, rent = self.capacity.keys[rented], duals.capacity[rented]
        if len(closed):
            still_open = ~np.isin(arcs, closed, kind="table")
            arcs, rent = np.append(arcs[still_open], closed), np.append(rent[still_open], np.full(len(closed), np.inf))
        tolls = self.links.tolls(duals.link) if self.links else ()
        return Prices(duals.node, self._arc_cost(duals, slice(None)), arcs, rent, *tolls)

    def reduced_costs(self, columns: Columns, duals: Duals) -> Floats:
        reduced = columns.total(self._arc_cost(duals, columns.base_arc))
        reduced = reduced + duals.node[columns.source] * columns.sent - duals.node[columns.sink] * columns.delivered
        reduced += self.capacity.charge(columns, duals.capacity)
        return reduced + self.links.charge(columns, duals.link) if self.links else reduced

    def values(self, solution: Any) -> Floats:
        """The columns' values in a solution, or in the LP for None."""
        return values_in(solution, self.variables)

    def violated(self, family: LazyRows, solution: Any, tolerance: float) -> Ints:
        keys, load, limit = family.loads(self.values(solution), lambda: self._master._purchases.values(solution))
        return keys[load - limit > tolerance * np.maximum(limit, 1.0)]

    def weak_links(self, share: float) -> Ints:
        """The linking rows that the LP violates by more than this share of their demand."""
        assert self.links is not None
        keys, load, limit = self.links.loads(self.values(None), lambda: self._master._levels(None))
        return keys[load - limit > share * self.links.sides(keys)[2]]

    def flow_entries(self, solution: Any) -> tuple[Ints, Floats]:
        """Layered arcs and the amounts that the columns put on them."""
        values = self.values(solution)
        self._master._statistics["used_columns"] = int(np.count_nonzero(values > 0))
        column, arc, amount = self._flow.arrays()
        used = np.flatnonzero((values > 0)[column])
        return arc[used], amount[used] * values[column[used]]

    def release(self) -> None:
        for family in self._families:
            family.release()
