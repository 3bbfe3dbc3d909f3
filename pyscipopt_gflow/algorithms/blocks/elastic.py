"""Solves one block at the master's point, and takes a tangent of its cost."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, sums
from ...model.errors import NotConverged
from ...model.tolerances import FEASIBILITY
from ..lp.highs import WarmLP
from ..lp.network_lp import NetworkLP, is_network
from ..lp.program import Matrix, Program
from .block import Block

_TOLERANCE = 0.2 * FEASIBILITY


class Tangent(NamedTuple):
    """At any point the block costs at least ``value + slope @ (that point - this point)``, as the ``prices`` prove.

    ``value`` is ``cost`` and the penalties. ``met`` says that no row is missed by more than the checker allows.
    """

    value: float
    cost: float
    met: bool
    slope: Floats
    prices: Floats


class ElasticBlock:
    """A block whose rows may be missed at a penalty, so that it has a solution at every point. It keeps its basis.

    With an infinite penalty, the costs count for nothing and each missed unit for 1.
    """

    def __init__(self, block: Block) -> None:
        self._block = block
        self._lower, self._upper = np.array(block.program.lower), np.array(block.program.upper)
        self._moved = np.union1d(block.lower.column, block.upper.column).astype(np.int32)
        least, most = (np.flatnonzero(np.isfinite(side)) for side in (block.program.least, block.program.most))
        self._slack_rows, self._slack_signs = np.append(least, most), np.repeat([1.0, -1.0], [len(least), len(most)])
        self._lp: WarmLP | NetworkLP | None = None
        self._penalty = 0.0

    def tangent(self, point: Floats, penalty: float) -> Tangent:
        block, program = self._block, self._block.program
        values, prices = self._solve(point, penalty)
        values, missed = np.split(values, [len(program.cost)])
        weight, penalty = (0.0, 1.0) if penalty == np.inf else (1.0, penalty)
        slope = block.slope(weight * program.cost + program.matrix.transposed_times(prices))
        cost = weight * float((program.cost * values).sum())
        return Tangent(cost + penalty * float(missed.sum()), cost, self._is_met(values, missed), slope, prices)

    def values(self, point: Floats, penalty: float) -> Floats:
        """Of the block's own columns."""
        return self._solve(point, penalty)[0][: self._block.own]

    def _is_met(self, values: Floats, missed: Floats) -> bool:
        allowed, matrix = _TOLERANCE * self._block.unit, self._block.program.matrix
        if missed.max(initial=0) <= allowed:
            return True
        throughput = sums(matrix.row, np.abs(matrix.value * values[matrix.column]), matrix.shape[0])
        return bool((missed <= np.maximum(allowed, _TOLERANCE * throughput[self._slack_rows])).all())

    def _solve(self, point: Floats, penalty: float) -> tuple[Floats, Floats]:
        """Once more from the start if the warm solve breaks down."""
        block, lower, upper, moved = self._block, self._lower, self._upper, self._moved
        lower[block.lower.column], upper[block.upper.column] = block.lower.at(point), block.upper.at(point)
        np.maximum(upper, lower, out=upper)
        for fresh in (False, True):
            if fresh or self._lp is None:
                program = self._elastic(penalty)
                self._lp = NetworkLP(program) if is_network(program) else WarmLP(program)
            else:
                self._lp.set_bounds(moved, lower[moved], upper[moved])
                if penalty != self._penalty:
                    self._lp.set_costs(self._costs(penalty))
            self._penalty = penalty
            if self._lp.run() == "optimal":
                return self._lp.solution()
        raise NotConverged

    def _costs(self, penalty: float) -> Floats:
        cost, count = self._block.program.cost, len(self._slack_rows)
        return np.append(0 * cost, np.ones(count)) if penalty == np.inf else np.append(cost, np.full(count, penalty))

    def _elastic(self, penalty: float) -> Program:
        program, count = self._block.program, len(self._slack_rows)
        (rows, columns), matrix = program.matrix.shape, program.matrix
        wider = Matrix(
            (rows, columns + count),
            np.append(matrix.row, self._slack_rows).astype(np.int32),
            np.append(matrix.column, columns + np.arange(count)).astype(np.int32),
            np.append(matrix.value, self._slack_signs),
        )
        bounds = np.append(self._lower, np.zeros(count)), np.append(self._upper, np.full(count, np.inf))
        return Program(wider, self._costs(penalty), *bounds, program.least, program.most)
