"""Generalized shortest paths: Dijkstra in both directions, and Algorithm 1 of Alker and Pfetsch."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs

from numeric cimport NONE, index_t
from pyscipopt_gflow.kernels.heap cimport SETTLED, Heap


@cython.final
cdef class Labels:
    def __init__(self, tail, head, gain, alpha, out_start, in_start, in_arc, scale, blocking):
        """The arrays are shared: the caller changes `alpha` in place between searches."""
        self.nodes = len(scale)
        self.tail, self.head, self.gain, self.alpha = tail, head, gain, alpha
        self.out_start, self.in_start, self.in_arc = out_start, in_start, in_arc
        self.scale, self.blocking = scale, blocking
        self.cost, self.value = np.empty(self.nodes), np.empty(self.nodes)
        self.arc_in, self.arc_out = np.empty(self.nodes, np.int32), np.empty(self.nodes, np.int32)
        self.settled_order = np.empty(self.nodes, np.int32)
        self.heap = Heap(self.nodes)

    @property
    def costs(self):
        return self.cost.base

    @property
    def arcs_in(self):
        return self.arc_in.base

    @property
    def settled(self):
        return self.settled_order.base[: self.settled_count]

    @property
    def values(self):
        return self.value.base

    def forward(self, const double[::1] start_price):
        """Exact if no label is negative or all gains are 1."""
        cdef index_t node
        with nogil:
            self.heap.reset()
            for node in range(self.nodes):
                self.cost[node], self.arc_in[node] = start_price[node], NONE
                if self.blocking[node]:
                    self.heap.place[node] = SETTLED
            for node in range(self.nodes):
                if start_price[node] < INFINITY:
                    if self.blocking[node]:
                        relax_out(self, node)
                    elif self.arc_in[node] == NONE:
                        self.heap.push(node, start_price[node] * self.scale[node])
            self.settled_count = 0
            while self.heap.size:
                self.settled_order[self.settled_count] = node = self.heap.pop()
                self.settled_count += 1
                relax_out(self, node)

    def backward(self, const double[::1] end_price, bint prune):
        """With `prune`, only nodes whose value exceeds their cost get one: no other is on an improving walk."""
        cdef index_t node
        with nogil:
            self.heap.reset()
            for node in range(self.nodes):
                self.value[node], self.arc_out[node] = end_price[node], NONE
                if self.blocking[node]:
                    self.heap.place[node] = SETTLED
            for node in range(self.nodes):
                if end_price[node] > -INFINITY:
                    if self.blocking[node]:
                        relax_in(self, node, prune)
                    elif self.arc_out[node] == NONE:
                        self.heap.push(node, -end_price[node] * self.scale[node])
            while self.heap.size:
                relax_in(self, self.heap.pop(), prune)

    def forward_by_rounds(self, const double[::1] start_price):
        """The same labels as `forward`, in O(nodes * arcs): round k finds the best walks of k arcs.

        Returns the number of rounds.
        """
        cdef index_t arc, head, rounds = 0
        cdef double reached
        cdef bint changed = True
        cdef double[::1] before = np.empty(self.nodes)
        with nogil:
            self.cost[:] = start_price
            self.arc_in[:] = NONE
            while changed and rounds < self.nodes:
                changed, rounds = False, rounds + 1
                before[:] = self.cost
                for arc in range(self.tail.shape[0]):
                    head = self.head[arc]
                    reached = (before[self.tail[arc]] + self.alpha[arc]) / self.gain[arc]
                    # Without the margin, rounding could close a cycle of gain 1 and length 0.
                    if reached + 1e-11 * fabs(reached) < self.cost[head] and not self.blocking[head]:
                        self.cost[head], self.arc_in[head], changed = reached, arc, True
        return rounds


cdef inline void relax_out(Labels labels, index_t node) noexcept nogil:
    cdef index_t arc, head
    cdef double reached, cost = labels.cost[node]
    for arc in range(labels.out_start[node], labels.out_start[node + 1]):
        head = labels.head[arc]
        reached = cost + labels.alpha[arc]
        if reached < labels.cost[head] * labels.gain[arc] and labels.heap.place[head] != SETTLED:
            labels.cost[head], labels.arc_in[head] = reached / labels.gain[arc], arc
            labels.heap.push(head, labels.cost[head] * labels.scale[head])


cdef inline void relax_in(Labels labels, index_t node, bint prune) noexcept nogil:
    cdef index_t k, arc, tail
    cdef double reached, value = labels.value[node]
    for k in range(labels.in_start[node], labels.in_start[node + 1]):
        arc = labels.in_arc[k]
        tail = labels.tail[arc]
        reached = labels.gain[arc] * value - labels.alpha[arc]
        if prune and reached <= labels.cost[tail]:
            continue
        if reached > labels.value[tail] and labels.heap.place[tail] != SETTLED:
            labels.value[tail], labels.arc_out[tail] = reached, arc
            labels.heap.push(tail, -reached * labels.scale[tail])
