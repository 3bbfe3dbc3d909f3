"""Families of rows that enter the LP only when they are violated: load <= base + per_unit * design.

SCIP's cut pool refuses modifiable rows, so they are kept here. Every row that was ever made gets every later
column, in the LP or not, because SCIP brings rows back by itself as it moves about the tree.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from pyscipopt import Variable

from ..algorithms.paths.columns import Columns
from ..model.arrays import Floats, Ints, sums

if TYPE_CHECKING:
    from .master import Master

Entries = tuple[Ints, Ints, Floats]
"""Columns, the keys of rows, and coefficients."""


class Appended:
    """Parallel arrays that grow at the end."""

    def __init__(self, *dtypes: type) -> None:
        self._arrays: list[Any] = [np.empty(256, dtype) for dtype in dtypes]
        self._size = 0

    def append(self, *parts: Any) -> None:
        end = self._size + len(parts[0])
        for k, part in enumerate(parts):
            if end > len(self._arrays[k]):
                self._arrays[k] = np.concatenate([self._arrays[k][: self._size], np.empty(end, self._arrays[k].dtype)])
            self._arrays[k][self._size : end] = part
        self._size = end

    def arrays(self) -> list[Any]:
        return [array[: self._size] for array in self._arrays]


class LazyRows:
    """Rows are known by keys below ``size``. ``keys`` lists those that exist, in the order of ``rows``."""

    def __init__(self, master: "Master", variables: list[Variable], name: str, size: int) -> None:
        self._master, self._model, self._variables, self._name = master, master._model, variables, name
        self._entries = Appended(np.int32, np.int32, np.float64)
        self._place = np.zeros(size, np.int32)  # in rows, from 1
        self.rows: list[Any] = []
        self.keys: Ints = np.empty(0, np.intp)

    def entries(self, columns: Columns) -> Entries:
        raise NotImplementedError

    def sides(self, keys: Ints) -> tuple[Floats, Ints, Floats]:
        """Each row's base, its variable among the purchases or -1, and what a unit of that adds."""
        raise NotImplementedError

    def add_columns(self, columns: Columns, first: int) -> None:
        """Enter columns, whose variables start at position ``first``, in the rows that exist."""
        column, key, coefficient = self.entries(columns)
        self._entries.append(first + column, key, coefficient)
        self._fill(first + column, key, coefficient, self._place[key] > 0)

    def _fill(self, column: Ints, key: Ints, coefficient: Floats, chosen: Any) -> None:
        add, rows, variables = self._model.addVarToRow, self.rows, self._variables
        places = (self._place[key[chosen]] - 1).tolist()
        for place, k, value in zip(places, column[chosen].tolist(), coefficient[chosen].tolist(), strict=True):
            add(rows[place], variables[k], value)

    def charge(self, columns: Columns, duals: Floats) -> Floats:
        """What each column pays to these rows."""
        column, key, coefficient = self.entries(columns)
        return sums(column, coefficient * np.append(0.0, duals)[self._place[key]], len(columns))

    def used_keys(self) -> Ints:
        return np.unique(self._entries.arrays()[1])

    def loads(self, values: Floats, levels: Callable[[], Floats]) -> tuple[Ints, Floats, Floats]:
        """The keys of the rows that carry any load, their loads, and their limits."""
        column, key, coefficient = self._entries.arrays()
        loaded = np.flatnonzero((values > 0)[column])
        keys, position = np.unique(key[loaded], return_inverse=True)
        load = sums(position, coefficient[loaded] * values[column[loaded]], len(keys))
        limit, design, per_unit = self.sides(keys)
        if (design >= 0).any():
            limit = limit + per_unit * np.where(design >= 0, levels()[design], 0.0)
        return keys, load, limit

    def put_in_lp(self, keys: Ints, removable: bool = True) -> int:
        """Returns how many were not there yet."""
        self._create(keys[self._place[keys] == 0], removable)
        rows = [self.rows[place - 1] for place in self._place[keys].tolist()]
        rows = [row for row in rows if row.getLPPos() < 0]
        for row in rows:
            self._model.addCut(row, forcecut=True)
        return len(rows)

    def _create(self, keys: Ints, removable: bool) -> None:
        if not len(keys):
            return
        master, model, known = self._master, self._model, len(self.rows)
        sides = (side.tolist() for side in self.sides(keys))
        for key, base, design, per_unit in zip(keys.tolist(), *sides, strict=True):
            name = f"{master._prefix}_{self._name}_{key}"
            row = model.createEmptyRowUnspec(name, None, base, local=False, modifiable=True, removable=removable)
            self.rows.append(row)
            if design >= 0:
                model.addVarToRow(row, master._purchases.variables[design], -per_unit)
        self._place[keys] = np.arange(known + 1, len(self.rows) + 1)
        self.keys = np.concatenate([self.keys, keys])
        column, key, coefficient = self._entries.arrays()
        self._fill(column, key, coefficient, self._place[key] > known)
        master._statistics["rows"] = master._statistics.get("rows", 0) + len(keys)

    def duals(self, farkas: bool) -> Floats:
        """Prices, so 0 or more. A row outside the LP has 0."""
        duals = [row.getDualfarkas() for row in self.rows] if farkas else [row.getDualsol() for row in self.rows]
        return np.maximum(-np.array(duals, dtype=np.float64), 0.0)

    def release(self) -> None:
        for row in self.rows:
            self._model.releaseRow(row)
        self.rows = []


class CapacityRows(LazyRows):
    """One row for each priced arc that has a limit. The key is the arc."""

    def __init__(self, master: "Master", variables: list[Variable]) -> None:
        super().__init__(master, variables, "capacity", master._network.num_arcs)
        self._limited = master._network.capacity < np.inf
        self._limited[master._sizing.arcs] = True
        self._limited &= ~master._layout.explicit

    def all_keys(self) -> Ints:
        return np.flatnonzero(self._limited)

    def limited(self, arcs: Ints) -> Ints:
        return arcs[self._limited[arcs]]

    def entries(self, columns: Columns) -> Entries:
        limited = self._limited[columns.base_arc]
        return columns.column[limited], columns.base_arc[limited], columns.amount[limited]

    def sides(self, keys: Ints) -> tuple[Floats, Ints, Floats]:
        sizing, purchases = self._master._sizing, self._master._purchases
        base, place = self._master._network.capacity[keys], sizing.position(keys)
        if not len(sizing.arcs):
            return base, place, base
        sized = place >= 0
        return (
            np.where(sized, sizing.base[place], base),
            np.where(sized, purchases.index[place], -1),
            purchases.coefficient[place],
        )


class LinkingRows(LazyRows):
    """What reaches a sink by way of an arc is at most its demand times the arc's design.

    This holds where the design is whole and the arc has no capacity without it: at 0 nothing passes, and from 1 up
    the sink's own balance row says as much. Counting at the sink makes it true whatever the gains on the way.
    """

    def __init__(self, master: "Master", variables: list[Variable]) -> None:
        sizing, layout = master._sizing, master._layout
        linked = sizing.integer[sizing.design] & (sizing.base == 0)
        self.arcs, self._design = sizing.arcs[linked], sizing.design[linked]
        self._sinks, self._demand = layout.sinks, -layout.most[layout.sinks]
        self.possible = 0 < len(self.arcs) * len(self._sinks) <= 50_000_000 and layout.plain
        super().__init__(master, variables, "link", len(self.arcs) * len(self._sinks) * self.possible)
        self._position = np.full(layout.arcs * self.possible, -1, np.int32)
        self._position[self.arcs if self.possible else []] = np.arange(len(self.arcs) * self.possible)

    def entries(self, columns: Columns) -> Entries:
        position = self._position[columns.base_arc]
        column = columns.column[position >= 0]
        sink = np.searchsorted(self._sinks, columns.sink)[column]
        return column, sink * len(self.arcs) + position[position >= 0], columns.delivered[column]

    def sides(self, keys: Ints) -> tuple[Floats, Ints, Floats]:
        sink, position = np.divmod(keys, len(self.arcs))
        return np.zeros(len(keys)), self._design[position], self._demand[sink]

    def tolls(self, duals: Floats) -> tuple[Ints, Ints, Floats]:
        """The positions of sinks, the arcs, and the duals that are not zero."""
        charged = np.flatnonzero(duals)
        sink, position = np.divmod(self.keys[charged], len(self.arcs))
        return sink, self.arcs[position], duals[charged]
