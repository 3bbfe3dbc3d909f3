"""Splits a flow into cycles, then paths."""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from numeric cimport NONE, count_t, index_t
from pyscipopt_gflow.kernels.path_buffer cimport PathBuffer

cdef double CRUMB = 1e-11  # a remainder below this share of the original is rounding


@cython.final
cdef class Decomposition:
    """Over arcs that are sorted by tail and all carry flow. Each piece uses up an arc, a supply or a demand."""

    cdef const index_t[::1] start, tail, head
    cdef const double[::1] gain, flow
    cdef double[::1] left, supply, crumb
    cdef index_t source
    cdef index_t[::1] cursor, stack

    def __init__(self, start, tail, head, gain, flow):
        self.start, self.tail, self.head, self.gain, self.flow = start, tail, head, gain, flow
        self.left, self.source = np.array(flow), NONE
        self.stack = np.empty(len(start), np.int32)

    def cycles(self):
        """Takes out flow until no cycle is left. A cycle's gain or loss stays at its first node."""
        cdef index_t first, node, arc, depth, k, nodes = self.start.shape[0] - 1
        cdef index_t[::1] depth_of = np.full(nodes, NONE, np.int32)
        cdef PathBuffer buffer = PathBuffer()
        self.cursor = np.array(self.start)
        with nogil:
            for first in range(nodes):
                node, depth, depth_of[first] = first, 0, 0
                while True:
                    arc = self.next_arc(node)
                    if arc == NONE:
                        depth_of[node] = NONE
                        if depth == 0:
                            break
                        depth -= 1
                        node = self.tail[self.stack[depth]]
                        self.cursor[node] += 1
                        continue
                    self.stack[depth] = arc
                    depth += 1
                    node = self.head[arc]
                    if depth_of[node] == NONE:
                        depth_of[node] = depth
                        continue
                    self.take(depth_of[node], depth, INFINITY, buffer)
                    for k in range(depth_of[node] + 1, depth):
                        depth_of[self.tail[self.stack[k]]] = NONE
                    depth = depth_of[node]
        return buffer.arrays()

    def paths(self, count_t most=2**62):
        """Takes out the rest, once `cycles` has run. After `most` arcs it stops, and the next call goes on."""
        cdef index_t first, node, arc, depth, nodes = self.start.shape[0] - 1
        cdef double arrives, sent
        cdef PathBuffer buffer = PathBuffer()
        if self.source == NONE:
            out = np.bincount(self.tail, self.left, nodes).astype(float)
            self.supply = balance = out - np.bincount(self.head, np.asarray(self.left) * self.gain, nodes)
            self.crumb = CRUMB * np.maximum(np.bincount(self.tail, self.flow, nodes), -balance)
            self.cursor, self.source = np.array(self.start), 0
        cdef double[::1] supply = self.supply, crumb = self.crumb
        with nogil:
            for first in range(self.source, nodes):
                if most <= 0:
                    break
                self.source = first
                while most > 0 and supply[first] > crumb[first] and self.next_arc(first) != NONE:
                    node, depth, arrives = first, 0, 1.0
                    while supply[node] >= -crumb[node] and self.next_arc(node) != NONE:
                        self.stack[depth] = arc = self.next_arc(node)
                        depth += 1
                        arrives *= self.gain[arc]
                        node = self.head[arc]
                    sent = supply[first]
                    if supply[node] < -crumb[node] and arrives > 0:
                        sent = min(sent, -supply[node] / arrives)
                    sent = self.take(0, depth, sent, buffer)
                    if sent == 0:
                        break
                    supply[first], most = supply[first] - sent, most - depth
                    supply[node] = min(supply[node] + sent * arrives, max(supply[node], 0.0))
        return buffer.arrays()

    cdef index_t next_arc(self, index_t node) noexcept nogil:
        while self.cursor[node] < self.start[node + 1]:
            if self.left[self.cursor[node]] > 0:
                return self.cursor[node]
            self.cursor[node] += 1
        return NONE

    cdef double take(self, index_t first, index_t last, double sent, PathBuffer buffer) except -1 nogil:
        """Record as much as fits, up to `sent`, along stack[first:last]. Returns how much that is."""
        cdef index_t k, arc, tightest = NONE
        cdef double amount = 1.0
        for k in range(first, last):
            arc = self.stack[k]
            if self.left[arc] <= sent * amount:
                sent, tightest = self.left[arc] / amount, arc
            amount *= self.gain[arc]
        amount = sent
        for k in range(first, last):
            arc = self.stack[k]
            buffer.append(arc, amount)
            self.left[arc] -= amount
            if arc == tightest or self.left[arc] <= CRUMB * self.flow[arc]:
                self.left[arc] = 0.0
            amount *= self.gain[arc]
        buffer.finish()
        return sent
