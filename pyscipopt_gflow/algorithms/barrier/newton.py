"""The barrier's linear system in the rows' duals and the designs. The flows and their bounds are eliminated."""

import numpy as np
from scipy import sparse

from ...model.arrays import Floats, Ints, sums
from ..threads import Threads
from .cholesky import Cholesky
from .standard_form import StandardForm


class NewtonSystem:
    """With A the form's matrix, T its border and C its rates, the system is

        A diag(theta) A' + delta       T + A diag(share) C
        (its transpose)                -diag(stiffness)

    Raises :class:`TooDense` if its factor would have over ``most`` entries.
    """

    def __init__(self, form: StandardForm, most: int, threads: Threads) -> None:
        matrix, border = form.matrix, form.border.tocoo()
        rows, columns = matrix.shape
        self._rows, size = rows, rows + border.shape[1]
        column = np.repeat(np.arange(columns, dtype=np.int32), np.diff(matrix.indptr))
        one, other = _pairs(matrix.indptr, column)
        sized = np.flatnonzero(np.append(form.rate, np.zeros(columns - len(form.rate)))[column])
        every = np.arange(size, dtype=np.int32)
        parts = [
            (matrix.indices[one], matrix.indices[other]),
            (matrix.indices[sized], rows + form.design[column[sized]]),
            (border.row, rows + border.col),
            (every, every),
        ]
        ends = [np.concatenate(part) for part in zip(*parts, strict=True)]
        cells, cell = np.unique(np.minimum(*ends).astype(np.int64) * size + np.maximum(*ends), return_inverse=True)
        row, across = (part.astype(np.int32) for part in np.divmod(cells, size))
        self.cholesky = Cholesky(size, rows, row, across, most, threads)
        places = np.split(self.cholesky.place[cell], np.cumsum([len(part[0]) for part in parts[:-1]]))
        reaching = np.flatnonzero((row < rows) & (across >= rows))
        self._reaching, self._reaching_rows = self.cholesky.place[reaching], row[reaching]
        products = matrix.data[one] * matrix.data[other], matrix.data[sized] * form.rate[column[sized]]
        self._by_theta = sparse.csr_array((products[0], (places[0], column[one])), (len(cells), columns))
        self._by_share = sparse.csr_array((products[1], (places[1], column[sized])), (len(cells), len(form.rate)))
        self._border, self._diagonal = (places[2], border.data), places[3]

    def factor(self, theta: Floats, share: Floats, stiffness: Floats, delta: float, least: float) -> None:
        """A row's delta is ``least`` plus ``delta`` times its designs' entries, which a tiny pivot would blow up."""
        values = self._by_theta @ theta
        values += self._by_share @ share
        values[self._border[0]] += self._border[1]
        reach = sums(self._reaching_rows, np.abs(values[self._reaching]), self._rows)
        values[self._diagonal] += np.append(least + delta * reach, -stiffness)
        self.cholesky.factor(values)

    def solve(self, of_rows: Floats, of_designs: Floats) -> tuple[Floats, Floats]:
        solution = self.cholesky.solve(np.append(of_rows, of_designs))
        return solution[: self._rows], solution[self._rows :]


def _pairs(start: Ints, column: Ints) -> tuple[Ints, Ints]:
    """Each entry with itself, and with each later one of its column."""
    counts = start[column + 1] - np.arange(len(column))
    one = np.repeat(np.arange(len(column)), counts)
    return one, one + np.arange(len(one)) - np.repeat(counts.cumsum() - counts, counts)
