"""The checker's own cheapest paths, by correcting labels first in, first out. It shares no code with the solvers."""

import numpy as np

from libc.math cimport INFINITY

from numeric cimport flag_t, index_t


def least_costs(
    const index_t[::1] start,
    const index_t[::1] head,
    const double[::1] cost,
    const double[::1] gain,
    const index_t[::1] origin,
    const index_t[::1] destination,
    const double[::1] enough,
):
    """The least cost of a delivered unit for commodities that are grouped by origin, on arcs that are sorted by tail.

    No cycle may generate flow. A label above the largest `enough` of its origin's commodities is not followed up.
    """
    cdef index_t nodes = start.shape[0] - 1, first = 0, last, k, node, arc, front, waiting, seen = 0
    cdef double[::1] label = np.full(nodes, INFINITY)
    cdef double[::1] least = np.empty(origin.shape[0])
    cdef flag_t[::1] queued = np.zeros(nodes, np.uint8)
    cdef index_t[::1] queue = np.empty(nodes, np.int32)
    cdef index_t[::1] labelled = np.empty(nodes, np.int32)
    cdef double limit, reached
    with nogil:
        while first < origin.shape[0]:
            last, limit = first, 0.0
            while last < origin.shape[0] and origin[last] == origin[first]:
                limit = max(limit, enough[last])
                last += 1
            queue[0] = labelled[0] = origin[first]
            label[origin[first]], front, waiting, seen = 0.0, 0, 1, 1
            while waiting:
                node = queue[front]
                front, waiting, queued[node] = (front + 1) % nodes, waiting - 1, False
                for arc in range(start[node], start[node + 1]):
                    reached = (label[node] + cost[arc]) / gain[arc]
                    if reached < limit and reached < label[head[arc]] * (1 - 1e-12):
                        if label[head[arc]] == INFINITY:
                            labelled[seen] = head[arc]
                            seen += 1
                        label[head[arc]] = reached
                        if not queued[head[arc]]:
                            queue[(front + <long long> waiting) % nodes], queued[head[arc]] = head[arc], True
                            waiting += 1
            for k in range(first, last):
                least[k] = min(label[destination[k]], limit)
            for k in range(seen):
                label[labelled[k]] = INFINITY
            first = last
    return least.base
