"""Sparse Cholesky factors of the barrier's linear systems, whose last rows are dense and negative definite."""

import heapq

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spilu

from ...kernels.elimination import amalgamate, elimination_tree
from ...kernels.multifrontal import Multifrontal
from ...model.arrays import Floats, Ints
from ..threads import Threads

_HUB = 40
"""A row with so many times the usual number of entries, such as a budget, is eliminated after the others."""
_WORTH_THREADS = 2e6
"""Entries of the factor."""


class TooDense(Exception):
    """The factor would have more entries than allowed."""


class Cholesky:
    """For the matrices with entries at ``row`` and ``column``, each in one triangle, and on the whole diagonal.

    The first ``positive`` rows are positive definite. ``entries`` and ``flops`` measure the factor.
    """

    def __init__(self, size: int, positive: int, row: Ints, column: Ints, most: int, threads: Threads) -> None:
        rank = _inverse(_fill_reducing_order(size, positive, row, column))
        dense = np.arange(positive, size, dtype=np.int32)
        ends = np.append(rank[row], dense), np.append(rank[column], np.full(len(dense), positive, np.int32))
        upper = _pattern(size, np.minimum(*ends), np.maximum(*ends))
        tree = elimination_tree(upper.indptr, upper.indices, most)
        if tree is None:
            raise TooDense
        front = amalgamate(*tree, positive)
        order = np.argsort(front, kind="stable")
        first = np.searchsorted(front[order], np.arange(front.max() + 2)).astype(np.int32)
        above, below = (values[order[first[1:] - 1]] for values in tree)
        parent = np.where(above < 0, -1, front[above]).astype(np.int32)
        self._rank = _inverse(order)[rank]
        self._order = _inverse(self._rank)

        ends = self._rank[row], self._rank[column]
        lower = _pattern(size, np.maximum(*ends), np.minimum(*ends))
        self.place = _inverse(lower.data - 1)
        """Where :meth:`factor` expects each entry."""
        pivots = np.diff(first).astype(np.float64)
        flops = pivots * (pivots**2 / 3 + pivots * below + below.astype(np.float64) ** 2)
        self.entries, self.flops = float(pivots @ (pivots + below)), float(flops.sum())
        negative = int(front[-1]) if positive < size else -1
        self._kernel, self._threads = Multifrontal(first, parent, below, lower.indptr, lower.indices, negative), threads
        shares = threads.count if self.entries >= _WORTH_THREADS else 1
        self._shares, self._top = _share_out(parent, flops / 25 + pivots * (pivots + below) + 150, shares)
        self._top_columns, *self._own_columns = (
            np.flatnonzero(np.isin(front[order], fronts)) for fronts in (self._top, *self._shares)
        )

    def factor(self, values: Floats) -> None:
        try:
            self._threads.map(lambda fronts: self._kernel.factor(fronts, values), self._shares)
            self._kernel.factor(self._top, values)
        finally:
            self._kernel.clear()

    def solve(self, right: Floats) -> Floats:
        kernel, vector, top = self._kernel, right.take(self._order), self._top_columns
        # Subtrees all add to the rows at the top, so each thread has a vector of its own.
        vectors = [vector] + [vector.copy() for _ in self._shares[1:]]
        for other in vectors[1:]:
            other[top] = 0.0
        pairs = list(zip(self._shares, vectors, strict=True))
        self._threads.map(lambda pair: kernel.forward(*pair), pairs)
        for other in vectors[1:]:
            vector[top] += other[top]
        kernel.forward(self._top, vector)
        kernel.backward(self._top, vector)
        for other in vectors[1:]:
            other[top] = vector[top]
        self._threads.map(lambda pair: kernel.backward(*pair), pairs)
        for columns, other in zip(self._own_columns[1:], vectors[1:], strict=True):
            vector[columns] = other[columns]
        return vector.take(self._rank)


def _fill_reducing_order(size: int, positive: int, row: Ints, column: Ints) -> Ints:
    """Minimum degree, which SciPy offers only as a step of its LU factorizations. This one drops every entry."""
    inner = (row < positive) & (column < positive) & (row != column)
    degree = np.bincount(row[inner], minlength=size) + np.bincount(column[inner], minlength=size)
    late = (degree > _HUB * max(degree.mean(), 4)) | (np.arange(size) >= positive)
    inner &= ~late[row] & ~late[column]
    graph = sparse.csc_array((np.full(np.count_nonzero(inner), 1e-9), (row[inner], column[inner])), (size, size))
    options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}
    factors = spilu(graph + sparse.identity(size, format="csc"), drop_tol=0.5, fill_factor=1, panel_size=1, **options)
    return np.argsort(np.where(late, size + np.arange(size), factors.perm_c))


def _pattern(size: int, row: Ints, column: Ints) -> sparse.csc_array:
    """By columns. Its data count the entries from 1."""
    return sparse.csc_array((np.arange(1, len(row) + 1, dtype=np.int32), (row, column)), (size, size))


def _inverse(permutation: Ints) -> Ints:
    inverse = np.empty(len(permutation), np.int32)
    inverse[permutation] = np.arange(len(permutation))
    return inverse


def _share_out(parent: Ints, effort: Floats, count: int) -> tuple[list[Ints], Ints]:
    """Whole subtrees for each of so many threads, and the fronts above them."""
    every = np.arange(len(parent), dtype=np.int32)
    if count == 1:
        return [every], every[:0]
    lowest = every.tolist()
    for front, above in enumerate(parent.tolist()):
        if above >= 0 and lowest[front] < lowest[above]:
            lowest[above] = lowest[front]
    total = np.append(0, np.cumsum(effort))
    subtree = total[1:] - total[lowest]
    top = subtree > total[-1] / (8 * count)
    roots = np.flatnonzero(~top & np.append(top, True)[parent])
    owner, loads = np.full(len(parent), -1), [(0.0, k) for k in range(count)]
    for root in roots[np.argsort(-subtree[roots])].tolist():
        load, k = loads[0]
        owner[lowest[root] : root + 1] = k
        heapq.heapreplace(loads, (load + subtree[root], k))
    return [every[owner == k] for k in range(count)], every[top]
