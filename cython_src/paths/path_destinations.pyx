"""The best path into each destination, under costs of 0 or more.

A linking row charges its dual for each unit that *arrives* by way of an arc, while alpha is charged on what
*enters* the arc. Losses further on inflate the second and not the first, so a label holds both: its `cost`, and what
is `owed` on arrival. A node keeps every label that no other beats in both `cost` and `cost + owed`. Without losses or
arrival duals that is one.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from numeric cimport NONE, index_t
from pyscipopt_gflow.kernels.heap cimport ABSENT, Heap
from pyscipopt_gflow.kernels.path_buffer cimport PathBuffer


@cython.final
cdef class DestinationSearch:
    cdef const index_t[::1] out_start, tail, head
    cdef const double[::1] gain, scale, alpha, start_price
    cdef const index_t[::1] sources
    cdef bint lossless
    cdef double[::1] arrival  # by arc, zero between searches
    cdef double[::1] settled_cost, offered_key, offered_cost  # by node
    cdef index_t[::1] first_label  # by node: the label that was settled first
    cdef index_t count
    cdef index_t[::1] label_node, label_arc, label_parent, stack
    cdef double[::1] label_cost, label_owed
    cdef Heap heap

    def __init__(self, out_start, tail, head, gain, scale, sources):
        """Arcs are sorted by tail, and gain * scale[tail] <= scale[head]. An origin of NONE means all `sources`."""
        nodes = len(scale)
        self.out_start, self.tail, self.head, self.gain, self.scale = out_start, tail, head, gain, scale
        self.sources = sources
        self.lossless = bool((gain == 1).all())
        self.arrival = np.zeros(len(head))
        self.settled_cost, self.offered_key, self.offered_cost = np.empty((3, nodes))
        self.first_label, self.stack = np.empty((2, nodes), np.int32)
        self.make_room(len(head) + nodes + 1)

    cdef make_room(self, size):
        self.label_node, self.label_arc, self.label_parent = np.empty((3, size), np.int32)
        self.label_cost, self.label_owed = np.empty((2, size))
        self.heap = Heap(size)

    def best_paths(
        self,
        const double[::1] alpha,
        const double[::1] start_price,
        const index_t[::1] order,
        const index_t[::1] origin,
        const index_t[::1] destination,
        const double[::1] worth,
        const index_t[::1] arrival_start,
        const index_t[::1] arrival_arc,
        const double[::1] arrival_dual,
    ):
        """For each target in `order`, which groups them by origin, its best path if that costs less than `worth`.

        Returns the targets that have one, its cost for a unit delivered, and the paths for a unit sent.
        """
        cdef index_t first = 0, last, k, target, entry, label
        cdef double[::1] price = np.full(origin.shape[0], INFINITY)
        cdef index_t[::1] found = np.empty(origin.shape[0], np.int32)
        cdef PathBuffer buffer = PathBuffer()
        self.alpha, self.start_price = alpha, start_price
        with nogil:
            while first < order.shape[0]:
                last = first
                while last < order.shape[0] and origin[order[last]] == origin[order[first]]:
                    last += 1
                # One search without arrival duals serves the targets that have none, and rules out most of the rest.
                self.search(origin[order[first]], NONE, INFINITY)
                for k in range(first, last):
                    target = order[k]
                    label = self.first_label[destination[target]]
                    if label != NONE and self.label_cost[label] < worth[target]:
                        price[target] = self.label_cost[label]
                        if arrival_start[target] == arrival_start[target + 1]:
                            found[buffer.walks] = target
                            self.record(label, buffer)
                for k in range(first, last):
                    target = order[k]
                    if price[target] == INFINITY or arrival_start[target] == arrival_start[target + 1]:
                        continue
                    for entry in range(arrival_start[target], arrival_start[target + 1]):
                        self.arrival[arrival_arc[entry]] += arrival_dual[entry]
                    self.search(origin[target], destination[target], worth[target])
                    for entry in range(arrival_start[target], arrival_start[target + 1]):
                        self.arrival[arrival_arc[entry]] = 0.0
                    label = self.first_label[destination[target]]
                    if label != NONE:
                        price[target] = self.label_cost[label] + self.label_owed[label]
                        found[buffer.walks] = target
                        self.record(label, buffer)
                first = last
        targets = found.base[: buffer.walks]
        return targets, price.base[targets], buffer.arrays()

    cdef int search(self, index_t origin, index_t destination, double worth) except -1 nogil:
        while not self.try_search(origin, destination, worth):
            with gil:
                self.make_room(2 * self.label_node.shape[0])
        return 0

    cdef bint try_search(self, index_t origin, index_t destination, double worth) noexcept nogil:
        """Settles labels by the least that they can cost at the destination. False if it ran out of room."""
        cdef index_t node, label, arc, k
        cdef double unit = 1.0 if destination == NONE else 1.0 / self.scale[destination]
        cdef bint single = self.lossless or destination == NONE
        for node in range(self.first_label.shape[0]):
            self.first_label[node] = NONE
            self.settled_cost[node] = self.offered_key[node] = self.offered_cost[node] = INFINITY
        self.count = self.heap.size = 0
        if origin != NONE:
            self.offer(origin, self.start_price[origin], 0.0, NONE, NONE, unit, worth, single)
        else:
            for k in range(self.sources.shape[0]):
                node = self.sources[k]
                self.offer(node, self.start_price[node], 0.0, NONE, NONE, unit, worth, single)

        while self.heap.size:
            label = self.heap.pop()
            node = self.label_node[label]
            if self.label_cost[label] >= self.settled_cost[node]:
                continue
            self.settled_cost[node] = -INFINITY if single else self.label_cost[label] * (1 - 1e-11)
            if self.first_label[node] == NONE:
                self.first_label[node] = label
            if node == destination:
                break
            if self.count + self.out_start[node + 1] - self.out_start[node] > self.label_node.shape[0]:
                return False
            for arc in range(self.out_start[node], self.out_start[node + 1]):
                self.offer(
                    self.head[arc],
                    (self.label_cost[label] + self.alpha[arc]) / self.gain[arc],
                    self.label_owed[label] + self.arrival[arc],
                    arc, label, unit, worth, single,
                )
        return True

    cdef inline void offer(
        self, index_t node, double cost, double owed, index_t arc, index_t parent, double unit, double worth, bint single
    ) noexcept nogil:
        cdef double key = cost * self.scale[node] * unit + owed
        cdef index_t label = self.count
        if key >= worth or cost >= self.settled_cost[node]:
            return
        if key < self.offered_key[node]:
            self.offered_key[node], self.offered_cost[node] = key, cost
        elif single or cost >= self.offered_cost[node]:
            return
        self.label_node[label], self.label_arc[label], self.label_parent[label] = node, arc, parent
        self.label_cost[label], self.label_owed[label] = cost, owed
        self.count += 1
        self.heap.place[label] = ABSENT
        self.heap.push(label, key)

    cdef int record(self, index_t label, PathBuffer buffer) except -1 nogil:
        cdef index_t length = 0
        cdef double amount = 1.0
        while self.label_arc[label] != NONE:
            self.stack[length] = self.label_arc[label]
            length += 1
            label = self.label_parent[label]
        while length:
            length -= 1
            buffer.append(self.stack[length], amount)
            amount *= self.gain[self.stack[length]]
        return buffer.finish()
