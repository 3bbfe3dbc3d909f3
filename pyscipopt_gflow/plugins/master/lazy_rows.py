"""Families of rows that enter the LP only when they are violated.

SCIP's cut pool refuses modifiable rows, so they are kept here. Every row that was ever made gets every later
column, in the LP or not, because SCIP brings rows back by itself as it moves about the tree.
"""

from abc import ABC, abstractmethod

import numpy as np
from pyscipopt.scip import Row

from ...algorithms.paths.columns import Columns
from ...algorithms.paths.pricing import Prices
from ...model.arrays import Floats, Ints
from .path_formulation import PathFormulation
from .pool import Pool

Entries = tuple[Ints, Ints, Floats]
"""Columns, rows or their keys, and coefficients."""


class LazyRows(ABC):
    """Rows of the form ``sum over columns <= limit``, whose duals reach pricing."""

    def __init__(self, formulation: PathFormulation, pool: Pool, name: str) -> None:
        self.rows: list[Row] = []
        self._formulation, self._model, self._pool, self._name = formulation, formulation.model, pool, name
        self._count = 0

    def __len__(self) -> int:
        """How many rows were made, even after :meth:`release`."""
        return self._count

    @abstractmethod
    def add_columns(self, columns: Columns, first: int) -> None:
        """Enter columns, which start at position ``first`` of the pool, in the rows that exist."""

    @abstractmethod
    def charged(self, prices: Prices, duals: Floats) -> Prices:
        """The prices, with what these duals of the rows add to them."""

    def duals(self, farkas: bool) -> Floats:
        """Negated, so 0 or more. A row outside the LP has 0."""
        duals = [row.getDualfarkas() for row in self.rows] if farkas else [row.getDualsol() for row in self.rows]
        return np.maximum(-np.array(duals, dtype=np.float64), 0.0)

    def release(self) -> None:
        for row in self.rows:
            self._model.releaseRow(row)
        self.rows = []

    def _new_row(self, key: int, limit: float, removable: bool) -> Row:
        name = f"{self._formulation.prefix}_{self._name}_{key}"
        row = self._model.createEmptyRowUnspec(name, None, limit, local=False, modifiable=True, removable=removable)
        self.rows.append(row)
        self._count += 1
        return row

    def _fill(self, column: Ints, place: Ints, coefficient: Floats) -> None:
        add, rows, variables = self._model.addVarToRow, self.rows, self._pool.variables
        for row, k, value in zip(place.tolist(), column.tolist(), coefficient.tolist(), strict=True):
            add(rows[row], variables[k], value)

    def _put_places_in_lp(self, places: list[int]) -> int:
        rows = [row for row in map(self.rows.__getitem__, places) if row.getLPPos() < 0]
        for row in rows:
            self._model.addCut(row, forcecut=True)
        return len(rows)
