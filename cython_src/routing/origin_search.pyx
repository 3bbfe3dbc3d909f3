"""Cheapest paths for many commodities: one run of Dijkstra's algorithm for each origin. No gain may be above 1."""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from numeric cimport NONE, count_t, flag_t, index_t
from pyscipopt_gflow.kernels.heap cimport ABSENT, Heap


@cython.final
cdef class OriginSearch:
    """For one thread. The arcs are sorted by tail, and `stretch` is 1 / gain."""

    cdef const index_t[::1] start, tail, head
    cdef const double[::1] stretch
    cdef double[::1] label
    cdef flag_t[::1] wanted
    cdef index_t[::1] arc_in, reached
    cdef index_t reached_count
    cdef Heap heap
    cdef readonly count_t settled

    def __init__(self, start, tail, head, stretch):
        nodes = len(start) - 1
        self.start, self.tail, self.head, self.stretch = start, tail, head, stretch
        self.label, self.wanted = np.full(nodes, INFINITY), np.zeros(nodes, np.uint8)
        self.arc_in, self.reached = np.empty((2, nodes), np.int32)
        self.heap = Heap(nodes)

    def run(
        self,
        const double[::1] cost,
        const index_t[::1] origin,
        const index_t[::1] destination,
        const double[::1] to_beat,
    ):
        """For commodities that are grouped by origin: the least cost of a delivered unit, or `to_beat` if that is less.

        Also returns the paths that beat it by more than rounding: their commodities, ends, and arcs from last to first.
        """
        cdef index_t count = origin.shape[0], first = 0, last, k, node, found = 0
        cdef count_t used = 0
        cdef double[::1] price = np.array(to_beat)
        cdef index_t[::1] owner = np.empty(count, np.int32)
        cdef count_t[::1] end = np.empty(count, np.int64)
        cdef index_t[::1] arcs = np.empty(16 * count + self.label.shape[0], np.int32)
        with nogil:
            while first < count:
                last = first
                while last < count and origin[last] == origin[first]:
                    last += 1
                self.search(cost, origin[first], &destination[first], &to_beat[first], last - first)
                for k in range(first, last):
                    node = destination[k]
                    price[k] = min(self.label[node], to_beat[k])
                    if not self.label[node] < to_beat[k] * (1 - 1e-10):
                        continue
                    if used + self.label.shape[0] > arcs.shape[0]:
                        with gil:
                            arcs = np.resize(arcs.base, 2 * arcs.shape[0])
                    while node != origin[first]:
                        arcs[used] = self.arc_in[node]
                        node = self.tail[arcs[used]]
                        used += 1
                    owner[found], end[found] = k, used
                    found += 1
                first = last
        return price.base, owner.base[:found], end.base[:found], arcs.base[:used].copy()

    cdef void search(
        self, const double[::1] cost, index_t origin, const index_t* destination, const double* to_beat, index_t count
    ) noexcept nogil:
        """Until every destination is settled, or no label could beat anything."""
        cdef index_t k, node, arc, head, left = 0
        cdef double limit = 0.0, label, reached
        for k in range(self.reached_count):
            self.label[self.reached[k]], self.heap.place[self.reached[k]] = INFINITY, ABSENT
        for k in range(count):
            left += self.wanted[destination[k]] == 0
            self.wanted[destination[k]] = 1
            limit = max(limit, to_beat[k])
        self.heap.size, self.reached_count = 0, 1
        self.reached[0], self.label[origin], self.arc_in[origin] = origin, 0.0, NONE
        self.heap.push(origin, 0.0)
        while self.heap.size and left:
            node = self.heap.pop()
            label = self.label[node]
            left -= self.wanted[node] != 0
            self.settled += 1
            for arc in range(self.start[node], self.start[node + 1]):
                head, reached = self.head[arc], (label + cost[arc]) * self.stretch[arc]
                if reached < self.label[head] and reached < limit:
                    if self.label[head] == INFINITY:
                        self.reached[self.reached_count] = head
                        self.reached_count += 1
                    self.label[head], self.arc_in[head] = reached, arc
                    self.heap.push(head, reached)
        for k in range(count):
            self.wanted[destination[k]] = 0
