"""A program in the form that the barrier solves."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ...model.arrays import Flags, Floats, largest
from ..lp.bound_rows import bound_rows
from ..lp.program import Program

_FAR = 1e6
"""A limit of so many typical flows stands for none, and would only cost digits. The blocks still have it."""


class StandardForm:
    """Minimise ``cost @ x + design_cost @ z`` subject to ``matrix @ x + border @ z = side`` and ``x, z >= 0``.

    The first ``len(room)`` of x are also at most ``room + rate * z[design]``. Inequalities have slacks, what is fixed
    is left out, and a design counts in the unit that buys at most one of flow. ``flow`` is the size of a typical one.
    Every column needs a finite lower bound.
    """

    def __init__(self, program: Program, designs: Flags, flow: float) -> None:
        self._program, self._flow, entries = program, flow, program.matrix
        program = _without_far_limits(program, designs, flow)
        upper, lower = bound_rows(program, designs)
        whole = sparse.csc_array((entries.value, entries.row, entries.starts()), entries.shape)
        self._rows = np.isfinite(program.least) | np.isfinite(program.most)
        self._rows[upper.row] = self._rows[lower.row] = False

        # Each column is start + lift * z[design] + x.
        origin, columns = program.lower[designs], len(designs)
        self._start, top = np.array(program.lower), np.array(program.upper)
        self._start[lower.moving.column], top[upper.moving.column] = lower.moving.at(origin), upper.moving.at(origin)
        design, lift, rate = np.zeros(columns, np.int32), np.zeros(columns), np.zeros(columns)
        for (column, variable, _, slope), rates in ((upper.moving, rate), (lower.moving, lift)):
            design[column], rates[column] = variable, slope
        rate -= lift
        design[designs], lift[designs] = np.arange(len(origin)), 1.0
        free = designs & (program.lower < program.upper)
        moves = np.append(free[designs], False)[design]
        design, rate, lift = np.cumsum(np.append(0, free[designs]))[design] * moves, rate * moves, lift * moves
        origin = program.lower[free]
        unit = np.zeros(max(len(origin), 1))
        np.maximum.at(unit, design, np.abs(rate))
        unit[unit == 0] = 1.0
        lifted = np.flatnonzero(lift)
        self._lift = sparse.csr_array(((lift / unit[design])[lifted], (lifted, design[lifted])), (columns, len(origin)))
        self._columns = np.flatnonzero(~designs & ((top > self._start) | (rate != 0)))

        whole = whole[self._rows]
        self._rows[self._rows] = used = np.bincount(whole.indices, minlength=whole.shape[0]) > 0
        whole = whole[used]
        least, most = program.least[self._rows], program.most[self._rows]
        span = (program.upper - program.lower)[free] * unit[: len(origin)]
        capped = np.flatnonzero(np.isfinite(span))
        self.border = sparse.vstack([whole @ self._lift, sparse.identity(len(origin), format="csr")[capped]]).tocsr()
        self.side = np.append(np.where(np.isfinite(most), most, least) - whole @ self._start, span[capped])
        self.design_cost, self.constant = program.cost @ self._lift, float(program.cost @ self._start)

        loose = np.append(np.flatnonzero(least < most), len(least) + np.arange(len(capped)))
        signs = np.append(np.where(np.isfinite(most), 1.0, -1.0), np.ones(len(capped)))[loose]
        slacks = sparse.csc_array((signs, loose, np.arange(len(loose) + 1)), (len(self.side), len(loose)))
        whole = whole[:, self._columns]
        whole.resize(len(self.side), len(self._columns))
        room = np.append(
            (top - self._start)[self._columns], np.append(most - least, np.full(len(capped), np.inf))[loose]
        )
        self._order = np.argsort(np.isinf(room), kind="stable")
        bounded = self._order[: np.count_nonzero(np.isfinite(room))]
        self.matrix = sparse.hstack([whole, slacks], format="csc")[:, self._order]
        self.cost = np.append(program.cost[self._columns], np.zeros(len(loose)))[self._order]
        self.room = room[bounded]
        self.rate = np.append((rate / unit[design])[self._columns], np.zeros(len(loose)))[bounded]
        self.design = np.append(design[self._columns], np.zeros(len(loose), np.int32))[bounded]
        rates = sparse.csr_array((self.rate, self.design, np.arange(len(bounded) + 1)), (len(bounded), len(unit)))
        self.rates = rates[:, : len(origin)]

    def top(self, z: Floats) -> Floats:
        """The upper bounds of the x that have one."""
        return self.room + self.rates @ z

    def error(self, missed: Floats, sides: Floats | None = None) -> float:
        """The most by which the rows, or other equations with these sides, are missed. Huge ones have fewer digits."""
        return largest(missed / (1 + np.abs(self.side if sides is None else sides) * (1e-3 / self._flow)))

    def bound(self, duals: Floats, price: float) -> tuple[float, float]:
        """The Lagrangian bound, if nothing without a limit were rewarded, and the largest such reward by ``price``."""
        reduced, bounded = self.cost - self.matrix.T @ duals, len(self.room)
        reward = np.minimum(reduced, 0)
        of_designs = self.design_cost - self.border.T @ duals + self.rates.T @ reward[:bounded]
        error = max(
            largest(reward[bounded:] / price), largest(np.minimum(of_designs, 0) / (np.abs(self.design_cost) + price))
        )
        paid = np.where(reward[:bounded] < -1e-12 * price, reward[:bounded], 0.0)
        return float(self.side @ duals + self.room @ paid) + self.constant, error

    def values(self, x: Floats, z: Floats) -> Floats:
        """Of the program's columns."""
        ordered, values = np.empty(len(x)), self._start + self._lift @ z
        ordered[self._order] = x
        values[self._columns] += ordered[: len(self._columns)]
        return np.clip(values, self._program.lower, self._program.upper)

    def prices(self, duals: Floats) -> Floats:
        """Of the program's rows. Those that became bounds get 0."""
        prices = np.zeros(len(self._rows))
        prices[self._rows] = -duals[: np.count_nonzero(self._rows)]
        return prices


def _without_far_limits(program: Program, designs: Flags, flow: float) -> Program:
    matrix, far = program.matrix, _FAR * flow
    reach, width = np.zeros(len(designs)), np.bincount(matrix.row, minlength=matrix.shape[0])
    np.maximum.at(reach, matrix.column, np.abs(matrix.value))
    upper = np.where(
        (program.upper - program.lower) > far / np.where(designs & (reach > 0), reach, 1), np.inf, program.upper
    )
    loose = program.least < program.most
    least = np.where(loose & (program.least < -far * width), -np.inf, program.least)
    return replace(
        program, upper=upper, least=least, most=np.where(loose & (program.most > far * width), np.inf, program.most)
    )
