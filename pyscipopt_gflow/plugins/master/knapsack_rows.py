"""Rows that say which unsplittable demands fit on an arc together: ``sum(coefficient * share) <= open``.

A demand's share is the part of it that arrives by way of the arc. ``open`` is the arc's binary, or else 1.
"""

import numpy as np

from ...algorithms.paths.columns import Columns
from ...algorithms.paths.pricing import Prices
from ...algorithms.paths.single_paths import sizes_and_room
from ...kernels.knapsack_cuts import KnapsackSeparator
from ...model.arrays import Floats, Ints, matches
from .lazy_rows import LazyRows
from .path_formulation import PathFormulation
from .pool import Pool


class KnapsackRows(LazyRows):
    def __init__(self, formulation: PathFormulation, pool: Pool) -> None:
        super().__init__(formulation, pool, "knapsack")
        layout, sizing = formulation.layout, formulation.sizing
        self._layout = layout
        self._sizes, self._room = sizes_and_room(layout, sizing)
        self._separator = KnapsackSeparator(self._sizes)
        self._binary = np.full(layout.arcs, -1)
        gated = sizing.closable & (sizing.most <= 1)[sizing.design]
        self._binary[sizing.arcs[gated]] = sizing.design[gated]
        self._scale = float(np.median(layout.demand))  # so that a unit of flow has a coefficient near 1
        self._known: dict[tuple[int, bytes], int] = {}
        self._arc = np.empty(0, np.intp)
        self._weights = np.zeros((64, len(layout.sinks)))
        """By row and sink, for each unit that arrives."""

    def separate(self, violation: float) -> int:
        """Put into the LP a row for each arc that violates one by this much. Returns how many were not there."""
        layout, pool = self._layout, self._pool
        column, arc, _ = pool.entries()
        arrived = pool.values(None) * pool.delivered * (self._sizes[pool.sink] > 0)
        used = np.flatnonzero((arrived > 0)[column])
        arcs, place = np.unique(arc[used] % layout.arcs, return_inverse=True)
        shares = np.zeros((len(arcs), len(layout.sinks)))
        np.add.at(shares, (place, pool.sink[column[used]]), arrived[column[used]])
        levels = np.append(self._formulation.levels(None), 1.0)[self._binary[arcs]]
        rows = self._separator.separate(shares / layout.demand, self._room[arcs], levels + violation)
        found = np.flatnonzero(rows.any(axis=1))
        known = len(self.rows)
        places = [self._place(arc, row) for arc, row in zip(arcs[found].tolist(), rows[found], strict=True)]
        if len(self.rows) > known:
            self._enter(column, arc % layout.arcs, pool.sink, pool.delivered, known, 0)
        return self._put_places_in_lp(places)

    def add_columns(self, columns: Columns, first: int) -> None:
        if self.rows:
            self._enter(columns.column, columns.base_arc, columns.sink_positions(), columns.delivered, 0, first)

    def charged(self, prices: Prices, duals: Floats) -> Prices:
        binding = np.flatnonzero(duals)
        row, sink = np.nonzero(self._weights[binding])
        row = binding[row]
        return prices.with_arrivals(sink, self._arc[row], duals[row] * self._weights[row, sink])

    def _place(self, arc: int, coefficients: Floats) -> int:
        """The position of a row, which is made if it is new."""
        place = self._known.setdefault((arc, coefficients.round(6).tobytes()), len(self.rows))
        if place == len(self.rows):
            binary = self._binary[arc]
            row = self._new_row(place, 0.0 if binary >= 0 else self._scale, removable=True)
            if binary >= 0:
                self._model.addVarToRow(row, self._formulation.designs[binary], -self._scale)
            if place == len(self._weights):
                self._weights = np.concatenate([self._weights, np.zeros_like(self._weights)])
            self._arc, self._weights[place] = (
                np.append(self._arc, arc),
                self._scale * coefficients / self._layout.demand,
            )
        return place

    def _enter(self, column: Ints, arc: Ints, sink: Ints, delivered: Floats, first_row: int, first_column: int) -> None:
        entry, row = matches(arc, self._arc[first_row:])
        column, row = column[entry], first_row + row
        coefficient = self._weights[row, sink[column]] * delivered[column]
        nonzero = coefficient != 0
        self._fill(first_column + column[nonzero], row[nonzero], coefficient[nonzero])
