"""A block of a program, and the cuts that bound its cost."""

from dataclasses import dataclass, replace

import numpy as np

from ...model.arrays import Floats, Ints, sums
from ..lp.bound_rows import MovingBounds
from ..lp.highs import WarmLP
from ..lp.program import Program

_NOISE = 5e-8
"""Of a reduced cost, as a share of its terms. The checker forgives twice as much."""


@dataclass(eq=False)
class Cut:
    """Block number ``block`` costs at least ``intercept + slope @ its variables``, as its rows' ``prices`` prove.

    If not ``on_cost``, that sum is at most 0 wherever the block has a solution.
    """

    block: int
    intercept: float
    slope: Floats
    prices: Floats
    on_cost: bool = True


@dataclass
class Block:
    """A program whose ``lower`` and ``upper`` bounds depend on some ``variables`` of the master, counted from 0.

    Its first ``own`` columns are the whole program's. Each of the others is held at a master's variable, in one row.
    ``unit`` is the smallest flow that matters.
    """

    program: Program
    own: int
    variables: Ints
    lower: MovingBounds
    upper: MovingBounds
    unit: float

    def slope(self, reduced: Floats) -> Floats:
        """Of the cost, by the variables, if the columns have these reduced costs."""
        lower, upper, count = self.lower, self.upper, len(self.variables)
        slope = sums(lower.variable, np.maximum(reduced[lower.column], 0) * lower.rate, count)
        return slope + sums(upper.variable, np.minimum(reduced[upper.column], 0) * upper.rate, count)

    def cut_from(self, number: int, prices: Floats, cost_unit: float) -> Cut | None:
        """The Lagrangian bound of any prices. None if they reward a column that has no limit."""
        program = self.program
        side = np.where(prices > 0, program.most, program.least)
        prices = np.where(np.isfinite(side), prices, 0.0)
        reduced, exact = program.reduced_costs(prices, _NOISE, cost_unit), program.reduced_costs(prices, 0.0)
        ends = np.array(program.lower), np.array(program.upper)
        for end, moving in zip(ends, (self.lower, self.upper), strict=True):
            end[moving.column] = moving.base
        reduced[self.upper.column] = exact[self.upper.column]
        reduced = np.maximum(reduced, exact)
        intercept = _total(reduced, np.where(reduced > 0, *ends)) - _total(prices, side)
        return Cut(number, intercept, self.slope(reduced), prices) if np.isfinite(intercept) else None

    def floor(self, number: int, master: Program) -> Cut | None:
        """The least cost for any values of the variables, or else what the columns that pay can earn at most."""
        program, least, most = self.program, master.lower[self.variables], master.upper[self.variables]
        ends = np.array(program.lower), np.array(program.upper)
        for end, moving, sign in zip(ends, (self.lower, self.upper), (1, -1), strict=True):
            point = np.where(sign * moving.rate > 0, least[moving.variable], most[moving.variable])
            end[moving.column] = moving.base + moving.rate * np.where(moving.rate != 0, point, 0.0)
        flat, value = np.zeros(len(self.variables)), _total(program.cost, np.where(program.cost > 0, *ends))
        if np.isfinite(value):
            return Cut(number, value, flat, np.zeros(program.matrix.shape[0]))
        lp = WarmLP(replace(program, lower=ends[0], upper=ends[1]))
        if lp.run() != "optimal":
            return self.cut_from(number, np.zeros(program.matrix.shape[0]), 0.0)
        values, prices = lp.solution()
        return Cut(number, float(program.cost @ values), flat, prices)


def _total(weights: Floats, values: Floats) -> float:
    return float((weights * np.where(weights != 0, values, 0.0)).sum())
