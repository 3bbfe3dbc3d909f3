"""Plans a sparse Cholesky factorization: its elimination tree, and which columns to eliminate together."""

import numpy as np

from numeric cimport NONE, count_t, index_t


def elimination_tree(const index_t[::1] start, const index_t[::1] row, count_t most):
    """Each column's parent and its entries below the diagonal, from the upper triangle. None past `most` entries."""
    cdef index_t size = start.shape[0] - 1, column, k, node
    cdef index_t[::1] parent = np.full(size, NONE, np.int32)
    cdef index_t[::1] below = np.zeros(size, np.int32)
    cdef index_t[::1] seen = np.full(size, NONE, np.int32)
    cdef count_t total = 0
    with nogil:
        for column in range(size):
            seen[column] = column
            for k in range(start[column], start[column + 1]):
                node = row[k]
                while seen[node] != column:
                    seen[node] = column
                    below[node] += 1
                    total += 1
                    if parent[node] == NONE:
                        parent[node] = column
                    node = parent[node]
            if total > most:
                break
    return (parent.base, below.base) if total <= most else None


cdef inline double effort(double pivots, double below) noexcept nogil:
    """About the nanoseconds of a front: a call, dense arithmetic, passing on the update, and the solves."""
    cdef double flops = pivots * (pivots * pivots / 3 + pivots * below + below * below)
    return 150 + flops / 25 + 0.5 * below * below + 20 * below + 4 * pivots * (pivots / 2 + below)


def amalgamate(const index_t[::1] parent, const index_t[::1] below, index_t positive):
    """Joins fronts where that saves time, and numbers them in postorder. Returns each column's front.

    The columns from `positive` on form one front.
    """
    cdef index_t size = parent.shape[0], column, child, above, count = 0
    cdef index_t[::1] pivots = np.ones(size, np.int32)
    cdef index_t[::1] leader = np.arange(size, dtype=np.int32)
    cdef index_t[::1] fronts = np.ones(size, np.int32)
    cdef index_t[::1] number = np.empty(size, np.int32)
    cdef index_t[::1] free = np.empty(size, np.int32)
    cdef index_t[::1] first_child = np.full(size, NONE, np.int32)
    cdef index_t[::1] sibling = np.full(size, NONE, np.int32)
    with nogil:
        for column in range(size):
            child = first_child[column]
            while child != NONE:
                fronts[column] += fronts[child]
                if child >= positive or column < positive and (
                    effort(pivots[child] + pivots[column], below[column])
                    <= effort(pivots[child], below[child]) + effort(pivots[column], below[column])
                ):
                    leader[child] = column
                    pivots[column] += pivots[child]
                    fronts[column] -= 1
                child = sibling[child]
            above = parent[column]
            if above != NONE:
                child = first_child[above]
                if child == NONE or below[column] >= below[child]:
                    sibling[column], first_child[above] = child, column
                else:
                    sibling[column], sibling[child] = sibling[child], column
        # A subtree takes a range of numbers: its root the last, and its subtrees the others from the top down.
        for column in range(size - 1, -1, -1):
            above = parent[column]
            leader[column] = leader[leader[column]]
            if leader[column] != column:
                number[column] = number[leader[column]]
            elif above == NONE:
                count += fronts[column]
                number[column] = free[column] = count - 1
            else:
                number[column] = free[column] = free[leader[above]] - 1
                free[leader[above]] -= fronts[column]
    return number.base
