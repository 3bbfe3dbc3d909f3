"""Splits a program into blocks, and a master that holds what they share.

The master's variables are the designs, the columns that cross from one block to another, and running totals. A row
over several blocks becomes one row in each, and a running total carries its sum from each to the next, like a storage.
"""

from typing import Any

import numpy as np

from ...model.arrays import Flags, Floats, Ints, sums
from ..lp.bound_rows import MovingBounds, bound_rows
from ..lp.program import Matrix, Program
from .block import Block


class Split:
    """``home`` is each column's block, or -1 for the master. Its first variables are those ``shared`` columns."""

    def __init__(self, program: Program, home: Ints) -> None:
        self.program, self.count = program, int(home.max(initial=-1)) + 1
        self.shared = np.flatnonzero(home < 0)
        self._home, self._variable = home, np.cumsum(home < 0) - 1
        matrix, rows = program.matrix, program.matrix.shape[0]
        inner = home[matrix.column] >= 0
        self._bounds = bound_rows(program, home < 0)
        plain = np.bincount(matrix.row[inner], minlength=rows) > 0
        self._master_rows = np.flatnonzero(~plain)
        for bounds in self._bounds:
            plain[bounds.row] = False
        self._cut_rows(plain, inner)
        self.master = self._master()
        self._columns, self._pieces = _grouped(home, self.count), _grouped(self._block, self.count)

    def _cut_rows(self, plain: Flags, inner: Flags) -> None:
        """Give each row a *piece* in every block that it touches. The last piece has its sides and shared columns."""
        program, matrix, count = self.program, self.program.matrix, max(self.count, 1)
        own, shared = plain[matrix.row] & inner, plain[matrix.row] & ~inner
        keys, piece = np.unique(
            matrix.row[own].astype(np.int64) * count + self._home[matrix.column[own]], return_inverse=True
        )
        self._row, self._block = np.divmod(keys, count)
        early = np.flatnonzero(self._row[:-1] == self._row[1:])
        self._last = np.full(len(plain), -1)
        self._last[self._row] = np.arange(len(keys))
        self._least, self._most = (side[self._row] for side in _needed_sides(program, np.unique(self._row[early])))
        for side in (self._least, self._most):
            side[early] = np.where(np.isfinite(side[early]), 0.0, side[early])
        self._early = early
        totals, ones = len(self.shared) + np.arange(len(early)), np.ones(len(early))
        self._entries: tuple[Any, ...] = piece, matrix.column[own], matrix.value[own]
        self._copies: tuple[Any, ...] = (
            np.concatenate([self._last[matrix.row[shared]], early, early + 1]),
            np.concatenate([self._variable[matrix.column[shared]], totals, totals]),
            np.concatenate([matrix.value[shared], -ones, ones]),
        )

    def _master(self) -> Program:
        program, matrix, rows = self.program, self.program.matrix, self._master_rows
        place = np.full(matrix.shape[0], -1)
        place[rows] = np.arange(len(rows))
        kept, free = place[matrix.row] >= 0, np.full(len(self._early), np.inf)
        entries = place[matrix.row[kept]], self._variable[matrix.column[kept]], matrix.value[kept]
        return Program(
            Matrix.summed((len(rows), len(self.shared) + len(free)), *entries),
            np.append(program.cost[self.shared], np.zeros(len(free))),
            np.append(program.lower[self.shared], -free),
            np.append(program.upper[self.shared], free),
            program.least[rows],
            program.most[rows],
        )

    def blocks(self, unit: float) -> list[Block]:
        """``unit`` is the smallest flow that matters."""
        program, count = self.program, self.count
        column_at, piece_at = _places(self._columns, len(self._home)), _places(self._pieces, len(self._block))
        entries, copies = (_grouped(self._block[part[0]], count) for part in (self._entries, self._copies))
        bounded = [_grouped(self._home[bounds.moving.column], count) for bounds in self._bounds]
        blocks = []
        for k, (columns, pieces) in enumerate(zip(self._columns, self._pieces, strict=True)):
            piece, column, value = (part[entries[k]] for part in self._entries)
            copy_piece, copied, copy_value = (part[copies[k]] for part in self._copies)
            added, zeros = len(columns) + np.arange(len(copied)), np.zeros(len(copied))
            own = [bounds.moving.only(at[k]) for bounds, at in zip(self._bounds, bounded, strict=True)]
            variables = np.unique(np.concatenate([copied, *(moving.variable for moving in own)]))
            upper, lower = (
                MovingBounds(
                    np.append(column_at[moving.column], added).astype(np.int32),
                    np.searchsorted(variables, np.append(moving.variable, copied)),
                    np.append(moving.base, zeros),
                    np.append(moving.rate, zeros + 1),
                )
                for moving in own
            )
            matrix = Matrix(
                (len(pieces), len(columns) + len(copied)),
                piece_at[np.append(piece, copy_piece)].astype(np.int32),
                np.append(column_at[column], added).astype(np.int32),
                np.append(value, copy_value),
            )
            cost, low, high = (np.append(part[columns], zeros) for part in (program.cost, program.lower, program.upper))
            stated = Program(matrix, cost, low, high, self._least[pieces], self._most[pieces])
            blocks.append(Block(stated, len(columns), variables, lower, upper, unit))
        return blocks

    def point_of(self, values: Floats) -> Floats:
        """The master's variables, from the whole program's columns."""
        piece, column, value = self._entries
        of_pieces = sums(piece, value * values[column], len(self._row))[self._early]
        rows = np.split(of_pieces, np.flatnonzero(np.diff(self._row[self._early])) + 1)
        return np.concatenate([values[self.shared], *map(np.cumsum, rows)])

    def joined_values(self, point: Floats, values: list[Floats]) -> Floats:
        """The whole program's columns, from the master's variables and each block's own columns."""
        whole = np.empty(len(self._home))
        whole[self.shared] = point[: len(self.shared)]
        for columns, part in zip(self._columns, values, strict=True):
            whole[columns] = part
        return whole

    def parted_prices(self, prices: Floats) -> list[Floats]:
        """Each block's part of the whole program's prices."""
        return [prices[self._row[pieces]] for pieces in self._pieces]

    def joined_prices(self, master_prices: Floats, prices: list[Floats]) -> Floats:
        """The whole program's prices, but for the rows that became bounds."""
        of_pieces = np.zeros(len(self._block) + 1)
        for pieces, part in zip(self._pieces, prices, strict=True):
            of_pieces[pieces] = part
        whole = of_pieces[self._last]
        whole[self._master_rows] = master_prices
        return whole


def _needed_sides(program: Program, rows: Ints) -> tuple[Floats, Floats]:
    """All rows' sides, of which these rows lose those that the columns' bounds imply."""
    matrix, least, most = program.matrix, np.array(program.least), np.array(program.most)
    chosen = np.zeros(len(least), bool)
    chosen[rows] = True
    own = np.flatnonzero(chosen[matrix.row])
    row, column, value = matrix.row[own], matrix.column[own], matrix.value[own]
    ends = value * program.lower[column], value * program.upper[column]
    least[chosen & (sums(row, np.minimum(*ends), len(least)) >= least)] = -np.inf
    most[chosen & (sums(row, np.maximum(*ends), len(most)) <= most)] = np.inf
    return least, most


def _grouped(keys: Ints, count: int) -> list[Ints]:
    """For each key from 0 on, its positions in order."""
    order = np.argsort(keys.astype(np.int16 if count < 2**15 else np.int32), kind="stable").astype(np.int32)
    return [*np.split(order, np.searchsorted(keys[order], np.arange(count)))[1:]]


def _places(groups: list[Ints], size: int) -> Ints:
    place = np.zeros(size, np.int32)
    for group in groups:
        place[group] = np.arange(len(group))
    return place
