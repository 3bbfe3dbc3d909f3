"""Finds the rows of a program that only bound one column by a line in one design, as a sized arc's capacity does."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Flags, Floats, Ints
from .program import Program


class MovingBounds(NamedTuple):
    """The bound of each ``column`` is ``base + rate * point[variable]``."""

    column: Ints
    variable: Ints
    base: Floats
    rate: Floats

    def at(self, point: Floats) -> Floats:
        return self.base + self.rate * point[self.variable]

    def only(self, kept: Flags | Ints) -> "MovingBounds":
        return MovingBounds(self.column[kept], self.variable[kept], self.base[kept], self.rate[kept])


class BoundRows(NamedTuple):
    """Upper bounds for ``side`` 1 and lower bounds for -1. The column has the ``coefficient`` in its ``row``."""

    side: int
    row: Ints
    coefficient: Floats
    moving: MovingBounds

    def only(self, kept: Flags) -> "BoundRows":
        return BoundRows(self.side, self.row[kept], self.coefficient[kept], self.moving.only(kept))


def bound_rows(program: Program, shared: Flags) -> tuple[BoundRows, BoundRows]:
    """The upper and the lower bounds that follow the ``shared`` columns, which count as variables from 0.

    A column has at most one of each, and then both follow the same variable. They replace its own bounds, and never
    cross: any row that would not allow this is left out.
    """
    least, most = program.lower[shared], program.upper[shared]

    def lowest(base: Floats, rate: Floats, variable: Ints) -> Floats:
        return base + rate * np.where(rate > 0, least[variable], np.where(rate < 0, most[variable], 0.0))

    upper, lower = _candidates(program, shared)
    column, variable, base, rate = upper.moving
    within = -lowest(-base, -rate, variable) <= program.upper[column]
    upper = upper.only(within & (lowest(base, rate, variable) >= program.lower[column]))

    column, variable, base, rate = lower.moving
    place = np.full(len(shared), -1)
    place[upper.moving.column] = np.arange(len(upper.row))
    _, top_variable, top_base, top_rate = (np.append(part, 0)[place[column]] for part in upper.moving)
    top_base = np.where(place[column] < 0, program.upper[column], top_base)
    apart = ((top_variable == variable) | (top_rate == 0)) & (lowest(top_base - base, top_rate - rate, variable) >= 0)
    return upper, lower.only(apart & (lowest(base, rate, variable) >= program.lower[column]))


def with_bound_prices(program: Program, shared: Flags, prices: Floats) -> Floats:
    """Completes the other rows' prices: a bound takes what is left of its column's reduced cost, noise aside."""
    bounds, prices = bound_rows(program, shared), np.array(prices)
    for rows in bounds:
        prices[rows.row] = 0.0
    reduced = program.reduced_costs(prices, 1e-9)
    for side, row, coefficient, moving in bounds:
        prices[row] = np.where(side * reduced[moving.column] < 0, -reduced[moving.column] / coefficient, 0.0)
    return prices


def _candidates(program: Program, shared: Flags) -> list[BoundRows]:
    matrix, rows = program.matrix, program.matrix.shape[0]
    outer, capped = shared[matrix.column], np.isfinite(program.most)
    inside, outside = (np.bincount(matrix.row[part], minlength=rows) for part in (~outer, outer))
    fitting = (inside == 1) & (outside <= 1) & (np.isfinite(program.least) != capped) & shared.any()
    # A bound that does not move follows the first variable, at the rate 0.
    followed, weight = np.zeros(rows, np.int32), np.zeros(rows)
    followed[matrix.row[outer]] = (np.cumsum(shared) - 1)[matrix.column[outer]]
    weight[matrix.row[outer]] = matrix.value[outer]
    entries = np.flatnonzero(~outer & fitting[matrix.row])
    is_upper, found = capped[matrix.row[entries]] == (matrix.value[entries] > 0), []
    for side, own in ((1, entries[is_upper]), (-1, entries[~is_upper])):
        own = own[np.diff(matrix.column[own], prepend=-1) != 0]
        row, value = matrix.row[own], matrix.value[own]
        limit = np.where(capped[row], program.most[row], program.least[row])
        moving = MovingBounds(matrix.column[own], followed[row], limit / value, -weight[row] / value)
        found.append(BoundRows(side, row, value, moving))
    return found
