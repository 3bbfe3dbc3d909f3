"""Streaming passes over all arcs, which pick and sort the few that the searches need."""

import numpy as np

from libc.math cimport INFINITY, fabs

from numeric cimport NONE, count_t, flag_t, index_t


def group(const index_t[::1] key, index_t size):
    """A stable counting sort: the items with key k are order[start[k]:start[k + 1]]."""
    cdef index_t item, k
    cdef index_t[::1] start = np.zeros(size + 2, np.int32)
    cdef index_t[::1] order = np.empty(key.shape[0], np.int32)
    with nogil:
        for item in range(key.shape[0]):
            start[key[item] + 2] += 1
        for k in range(size):
            start[k + 2] += start[k + 1]
        for item in range(key.shape[0]):
            order[start[key[item] + 1]] = item
            start[key[item] + 1] += 1
    return start.base[: size + 1], order.base


def mark_cheapest(
    const index_t[::1] end, const double[:] cost, const flag_t[:] usable, index_t nodes, index_t each, flag_t[::1] marked
):
    """Mark the `each` cheapest usable arcs at every node, where `end` holds the arcs' tails or heads."""
    cdef index_t arc, node, k, worst
    cdef index_t[:, ::1] kept = np.full((nodes, each), NONE, np.int32)
    cdef double[:, ::1] kept_cost = np.full((nodes, each), INFINITY)
    cdef double[::1] limit = np.full(nodes, INFINITY)
    with nogil:
        for arc in range(end.shape[0]):
            node = end[arc]
            if cost[arc] < limit[node] and usable[arc]:
                k = each - 1
                while k > 0 and kept_cost[node, k - 1] > cost[arc]:
                    kept[node, k], kept_cost[node, k] = kept[node, k - 1], kept_cost[node, k - 1]
                    k -= 1
                kept[node, k], kept_cost[node, k] = arc, cost[arc]
                limit[node] = kept_cost[node, each - 1]
        for node in range(nodes):
            for k in range(each):
                if kept[node, k] != NONE:
                    marked[kept[node, k]] = True


def most_violated(
    const index_t[::1] tail,
    const index_t[::1] head,
    const double[:] gain,
    const double[:] cost,
    const double[::1] price,
    const flag_t[::1] waiting,
    double tolerance,
):
    """Of the waiting arcs with a negative reduced cost, the worst out of each node and the worst into it."""
    cdef index_t arc, side, node
    cdef double violation
    cdef index_t[:, ::1] worst = np.full((price.shape[0], 2), NONE, np.int32)
    cdef double[:, ::1] amount = np.zeros((price.shape[0], 2))
    with nogil:
        for arc in range(tail.shape[0]):
            violation = gain[arc] * price[head[arc]] - price[tail[arc]] - cost[arc]
            if violation > 0 and waiting[arc] and violation > tolerance * (fabs(price[tail[arc]]) + cost[arc]):
                for side in range(2):
                    node = head[arc] if side else tail[arc]
                    if violation > amount[node, side]:
                        worst[node, side], amount[node, side] = arc, violation
    found = np.asarray(worst).ravel()
    return np.unique(found[found != NONE])


def components(const index_t[::1] tail, const index_t[::1] head, index_t nodes):
    """For each node, one node that stands for its weakly connected component."""
    cdef index_t arc, node
    cdef index_t[::1] leader = np.arange(nodes, dtype=np.int32)
    with nogil:
        for arc in range(tail.shape[0]):
            node = find(leader, tail[arc])
            leader[node] = find(leader, head[arc])
        for node in range(nodes):
            leader[node] = find(leader, node)
    return leader.base


cdef inline index_t find(index_t[::1] leader, index_t node) noexcept nogil:
    while leader[node] != node:
        leader[node] = leader[leader[node]]
        node = leader[node]
    return node
