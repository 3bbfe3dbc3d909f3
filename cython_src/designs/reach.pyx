"""How much the nodes beyond an arc can take."""

import numpy as np

from numeric cimport count_t, index_t


def beyond(
    const index_t[::1] start,
    const index_t[::1] target,
    const double[::1] amount,
    const double[::1] stretch,
    const index_t[::1] tail,
    const index_t[::1] head,
    double[::1] bound,
    count_t effort,
):
    """Lower each bound to the amounts that its head reaches without passing its tail, times those nodes' stretches.

    Node `v` leads to `target[start[v]:start[v + 1]]`. It stops after about `effort` steps.
    """
    cdef index_t[::1] seen = np.full(amount.shape[0], -1, np.int32), queue = np.empty(amount.shape[0], np.int32)
    cdef index_t arc, first, count, node, at
    cdef double total, factor
    with nogil:
        for arc in range(tail.shape[0]):
            seen[tail[arc]] = seen[head[arc]] = arc
            queue[0], first, count, total, factor = head[arc], 0, 1, 0, 1
            while first < count and total * factor < bound[arc] and factor < 1e30:
                node = queue[first]
                first, total, factor = first + 1, total + amount[node], factor * stretch[node]
                effort -= 1 + start[node + 1] - start[node]
                for at in range(start[node], start[node + 1]):
                    if seen[target[at]] != arc:
                        seen[target[at]], queue[count] = arc, target[at]
                        count += 1
            if first == count:
                bound[arc] = min(bound[arc], total * factor)
            if effort < 0:
                break
