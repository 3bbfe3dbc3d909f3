"""The network simplex for a program that is a network in disguise."""

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.control import Control
from ...model.derived import Derived
from ...model.network import Network
from ..simplex.engine import SimplexEngine
from .program import Program


def is_network(program: Program) -> bool:
    """Whether no column has two entries of one sign."""
    matrix = program.matrix
    return all(np.diff(matrix.column[part]).all() for part in (matrix.value > 0, matrix.value < 0))


class NetworkLP:
    """Works as :class:`WarmLP` does. Rows are nodes, and a column is an arc from its positive to its negative entry.

    A last node is free, and stands for the missing ends. It also takes up the slack of the inequalities.
    """

    def __init__(self, program: Program) -> None:
        matrix, least, most = program.matrix, program.least, program.most
        rows, self._columns = matrix.shape
        loose = np.flatnonzero(least < most)
        capped = np.isfinite(most[loose])
        out, into = matrix.value > 0, matrix.value < 0
        tail, head = np.full((2, self._columns), rows, np.int32)
        tail[matrix.column[out]], head[matrix.column[into]] = matrix.row[out], matrix.row[into]
        self._scale, arriving = np.ones(self._columns), np.ones(self._columns)
        self._scale[matrix.column[out]], arriving[matrix.column[into]] = matrix.value[out], -matrix.value[into]
        arriving[head == rows] = self._scale[head == rows]

        ground, zeros = np.full(len(loose), rows), np.zeros(len(loose))
        unbound = np.isinf(least) & np.isinf(most)
        network = Network.from_arrays(
            np.append(tail, np.where(capped, loose, ground)),
            np.append(head, np.where(capped, ground, loose)),
            supply=np.zeros(rows + 1),
            balance=np.where(np.append(unbound, True), "free", "exact"),
        )
        self._cost = np.append(program.cost / self._scale, zeros)
        self._lower = np.append(program.lower * self._scale, zeros)
        self._upper = np.append(program.upper * self._scale, most[loose] - least[loose])
        self._network = Derived(
            network,
            supply=np.append(np.where(unbound, 0.0, np.where(np.isfinite(most), most, least)), 0.0),
            gain=np.append(arriving / self._scale, zeros + 1),
            cost=self._cost,
            lower=self._lower,
            capacity=self._upper,
        )
        self._engine = SimplexEngine(self._network)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        scale = self._scale[columns]
        self._lower[columns], self._upper[columns] = lower * scale, upper * scale
        self._engine.reload_bounds()

    def set_costs(self, cost: Floats) -> None:
        self._cost[: self._columns] = cost / self._scale
        self._engine.load(self._network)

    def run(self) -> str:
        return self._engine.run(Control())

    def solution(self) -> tuple[Floats, Floats]:
        """The columns' values and the rows' prices."""
        return self._engine.flow()[: self._columns] / self._scale, self._engine.kernel.prices()[:-1]
