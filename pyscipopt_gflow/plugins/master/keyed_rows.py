"""The capacity rows and the linking rows: ``load <= base + per_unit * design``, one for each key."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from pyscipopt.scip import Solution

from ...algorithms.designs.flow_bounds import forced_amounts
from ...algorithms.paths.columns import Columns
from ...algorithms.paths.pricing import Prices
from ...model.arrays import Floats, Ints, sums
from .lazy_rows import Entries, LazyRows
from .path_formulation import PathFormulation
from .pool import Appended, Pool

_MOST_LINKS = 50_000_000
"""Demands times closable arcs. Beyond this there are no linking rows."""


class KeyedRows(LazyRows):
    """Rows are known by keys below ``size``. ``keys`` lists those that exist, in the order of ``rows``."""

    def __init__(self, formulation: PathFormulation, pool: Pool, name: str, size: int) -> None:
        super().__init__(formulation, pool, name)
        self._entries = Appended(np.int32, np.int32, np.float64)
        self._place = np.zeros(size, np.int32)  # in rows, from 1
        self.keys: Ints = np.empty(0, np.intp)

    @abstractmethod
    def entries(self, columns: Columns) -> Entries: ...

    @abstractmethod
    def sides(self, keys: Ints) -> tuple[Floats, Ints, Floats]:
        """Each row's base, its variable among the purchases or -1, and what a unit of that adds."""

    def add_columns(self, columns: Columns, first: int) -> None:
        column, key, coefficient = self.entries(columns)
        self._entries.append(first + column, key, coefficient)
        self._fill_from(0, first + column, key, coefficient)

    def used_keys(self) -> Ints:
        return np.unique(self._entries.arrays()[1])

    def loads(self, values: Floats, purchases: Callable[[], Floats]) -> tuple[Ints, Floats, Floats]:
        """The keys of the rows that carry any load, their loads, and their limits."""
        column, key, coefficient = self._entries.arrays()
        loaded = np.flatnonzero((values > 0)[column])
        keys, position = np.unique(key[loaded], return_inverse=True)
        load = sums(position, coefficient[loaded] * values[column[loaded]], len(keys))
        limit, design, per_unit = self.sides(keys)
        if (design >= 0).any():
            limit = limit + per_unit * np.where(design >= 0, purchases()[design], 0.0)
        return keys, load, limit

    def put_in_lp(self, keys: Ints, removable: bool = True) -> int:
        """Returns how many were not there yet."""
        self._create(keys[self._place[keys] == 0], removable)
        return self._put_places_in_lp((self._place[keys] - 1).tolist())

    def _create(self, keys: Ints, removable: bool) -> None:
        if not len(keys):
            return
        known, purchases = len(self.rows), self._formulation.purchases.variables
        sides = (side.tolist() for side in self.sides(keys))
        for key, base, design, per_unit in zip(keys.tolist(), *sides, strict=True):
            row = self._new_row(key, base, removable)
            if design >= 0:
                self._model.addVarToRow(row, purchases[design], -per_unit)
        self._place[keys] = np.arange(known + 1, len(self.rows) + 1)
        self.keys = np.concatenate([self.keys, keys])
        self._fill_from(known, *self._entries.arrays())

    def _fill_from(self, first_row: int, column: Ints, key: Ints, coefficient: Floats) -> None:
        chosen = self._place[key] > first_row
        self._fill(column[chosen], self._place[key[chosen]] - 1, coefficient[chosen])


class CapacityRows(KeyedRows):
    """One row for each arc that has a limit and no variable. The key is the arc."""

    def __init__(self, formulation: PathFormulation, pool: Pool) -> None:
        super().__init__(formulation, pool, "capacity", formulation.network.num_arcs)
        self._limited = formulation.network.capacity < np.inf
        self._limited[formulation.sizing.arcs] = True
        self._limited &= ~formulation.layout.has_variable
        # On a huge arc, a tolerance that is only relative would let a whole small demand pass.
        self._crumb = 0.01 * float(forced_amounts(formulation.network).min(initial=np.inf))

    def all_keys(self) -> Ints:
        return np.flatnonzero(self._limited)

    def limited(self, arcs: Ints) -> Ints:
        return arcs[self._limited[arcs]]

    def violated(self, solution: Solution | None, tolerance: float) -> Ints:
        """The arcs that a solution overloads, or the LP for None."""
        keys, load, limit = self.loads(
            self._pool.values(solution), lambda: self._formulation.purchases.values(solution)
        )
        slack = np.minimum(tolerance * np.maximum(limit, 1.0), np.maximum(self._crumb, tolerance + 1e-11 * limit))
        return keys[load - limit > slack]

    def entries(self, columns: Columns) -> Entries:
        limited = self._limited[columns.base_arc]
        return columns.column[limited], columns.base_arc[limited], columns.amount[limited]

    def sides(self, keys: Ints) -> tuple[Floats, Ints, Floats]:
        sizing, purchases = self._formulation.sizing, self._formulation.purchases
        base, place = self._formulation.network.capacity[keys], sizing.position(keys)
        if not len(sizing.arcs):
            return base, place, base
        sized = place >= 0
        return (
            np.where(sized, sizing.base[place], base),
            np.where(sized, purchases.index[place], -1),
            purchases.coefficient[place],
        )

    def charged(self, prices: Prices, duals: Floats) -> Prices:
        binding = np.flatnonzero(duals)
        return replace(prices, capacity_arc=self.keys[binding], capacity_dual=duals[binding])


class LinkingRows(KeyedRows):
    """What reaches a sink by way of an arc is at most its demand times the arc's design.

    This holds where the design is whole and the arc has no capacity without it: at 0 nothing passes, and from 1 up
    the sink's own balance row says as much. Counting at the sink makes it true whatever the gains on the way.
    """

    def __init__(self, formulation: PathFormulation, pool: Pool) -> None:
        sizing, layout = formulation.sizing, formulation.layout
        self._arcs, self._design = sizing.arcs[sizing.closable], sizing.design[sizing.closable]
        self._demand = layout.demand
        super().__init__(formulation, pool, "link", len(self._arcs) * len(self._demand))
        self._position = np.full(layout.arcs, -1, np.int32)
        self._position[self._arcs] = np.arange(len(self._arcs))

    @staticmethod
    def apply_to(formulation: PathFormulation) -> bool:
        layout = formulation.layout
        if not (formulation.settings.linking_rows and layout.end_to_end and layout.source_to_demand):
            return False
        return 0 < int(formulation.sizing.closable.sum()) * len(layout.sinks) <= _MOST_LINKS

    def violated(self, share: float) -> Ints:
        """The rows that the LP violates by more than this share of their demand."""
        keys, load, limit = self.loads(self._pool.values(None), lambda: self._formulation.levels(None))
        return keys[load - limit > share * self.sides(keys)[2]]

    def entries(self, columns: Columns) -> Entries:
        position, sink = self._position[columns.base_arc], columns.sink_positions()[columns.column]
        linked = (position >= 0) & (sink >= 0)
        column = columns.column[linked]
        return column, sink[linked] * len(self._arcs) + position[linked], columns.delivered[column]

    def sides(self, keys: Ints) -> tuple[Floats, Ints, Floats]:
        sink, position = np.divmod(keys, len(self._arcs))
        return np.zeros(len(keys)), self._design[position], self._demand[sink]

    def charged(self, prices: Prices, duals: Floats) -> Prices:
        binding = np.flatnonzero(duals)
        sink, position = np.divmod(self.keys[binding], len(self._arcs))
        return prices.with_arrivals(sink, self._arcs[position], duals[binding])
