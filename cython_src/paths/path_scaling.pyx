"""Rescales nodes so that no arc gains, which also finds the cycles that generate flow."""

import numpy as np

from numeric cimport NONE, count_t, flag_t, index_t

cdef double MARGIN = 1e-12
cdef double LARGEST_LOG = 200.0


def scale_nodes(const index_t[::1] start, const index_t[::1] head, const double[::1] gain, flag_t[::1] blocking):
    """A scale with gain * scale[tail] <= scale[head] on all arcs, sorted by tail, between non-blocking nodes.

    Longest paths in log(gain), by label correcting. One node of each generating cycle is made blocking. Should
    there be so many that the work runs over, so is every node whose label would still rise.
    """
    cdef index_t nodes = blocking.shape[0], node, arc, target, front = 0, waiting = nodes
    cdef count_t size = <count_t> nodes + head.shape[0], work = 0, next_check = 0
    cdef double[::1] level = np.zeros(nodes)
    cdef double[::1] step = np.log(gain)
    cdef index_t[::1] parent = np.full(nodes, NONE, np.int32)
    cdef index_t[::1] queue = np.arange(nodes, dtype=np.int32)
    cdef index_t[::1] seen_from = np.empty(nodes, np.int32)
    cdef flag_t[::1] queued = np.ones(nodes, np.uint8)
    with nogil:
        while waiting:
            if work >= next_check:
                block_cycles(parent, seen_from, blocking)
                next_check = work + nodes
            node = queue[front]
            front, waiting, queued[node] = (front + 1) % nodes, waiting - 1, False
            work += 1 + start[node + 1] - start[node]
            for arc in range(start[node], start[node + 1]):
                target = head[arc]
                if blocking[node] or blocking[target] or level[node] + step[arc] <= level[target] + MARGIN:
                    continue
                level[target], parent[target] = level[node] + step[arc], node
                if work > 100 * size + 1000000 or level[target] > LARGEST_LOG:
                    blocking[target] = True
                elif not queued[target]:
                    queue[(<count_t> front + waiting) % nodes], queued[target] = target, True
                    waiting += 1
    return np.where(np.asarray(blocking), 1.0, np.exp(level))


cdef void block_cycles(const index_t[::1] parent, index_t[::1] seen_from, flag_t[::1] blocking) noexcept nogil:
    cdef index_t first, node
    seen_from[:] = NONE
    for first in range(parent.shape[0]):
        node = first
        while node != NONE and seen_from[node] == NONE and not blocking[node]:
            seen_from[node] = first
            node = parent[node]
        if node != NONE and seen_from[node] == first:
            blocking[node] = True
