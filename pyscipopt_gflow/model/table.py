"""Columns that grow row by row at constant cost, and are read as arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import read_only


class Table:
    """An array that was handed out never changes, so copies of a table may share their arrays."""

    def __init__(self, columns: dict[str, NDArray[Any]]) -> None:
        self._columns = {name: read_only(values) for name, values in columns.items()}
        self._stored = len(next(iter(columns.values())))
        self._pending: list[dict[str, Any]] = []
        self._blocks: list[dict[str, NDArray[Any]]] = []

    def __getitem__(self, name: str) -> NDArray[Any]:
        self._flush()
        return self._columns[name]

    def __setitem__(self, name: str, values: NDArray[Any]) -> None:
        self._flush()
        self._columns[name] = values

    def __copy__(self) -> "Table":
        self._flush()
        return Table(self._columns)

    def append(self, row: dict[str, Any]) -> None:
        self._pending.append(row)

    def extend(self, columns: dict[str, NDArray[Any]]) -> None:
        """Add many rows. A table grows either this way or by :meth:`append`."""
        self._blocks.append(columns)

    def overwrite(self, position: int, row: dict[str, Any]) -> None:
        if position >= self._stored:
            self._pending[position - self._stored] = row
            return
        for name, value in row.items():
            values = self._columns[name].copy()
            values[position] = value
            self._columns[name] = read_only(values)

    def _flush(self) -> None:
        if not self._pending and not self._blocks:
            return
        for name, values in self._columns.items():
            added = np.array([row[name] for row in self._pending], values.dtype)
            blocks = [block[name].astype(values.dtype, copy=False) for block in self._blocks]
            self._columns[name] = read_only(np.concatenate([values, added, *blocks]))
        self._stored += len(self._pending)
        self._pending, self._blocks = [], []
