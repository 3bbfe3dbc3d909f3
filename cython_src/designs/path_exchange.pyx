"""Improves a tree of bought arcs: a branch is cut off, and joined again by the cheapest path, at any of its nodes.

It counts no losses, and knows only each node's main inflow. So its tree is a proposal, for the simplex to price.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, ceil

from numeric cimport NONE, count_t, flag_t, index_t
from pyscipopt_gflow.kernels.heap cimport SETTLED, Heap

from pyscipopt_gflow.kernels.adjacency import group


@cython.final
cdef class PathExchange:
    """An arc carries `base` free of charge, and up to `capacity` in units of `size` that each cost `price`."""

    cdef const index_t[::1] tail, head, out_start, out_arcs, in_start, in_arcs
    cdef const double[::1] cost, price, size, base, capacity, supply
    cdef const flag_t[::1] whole
    cdef index_t[::1] parent, onward, branch
    cdef double[::1] load, label
    cdef count_t[::1] in_branch, labelled
    cdef count_t clock, work
    cdef double nothing
    cdef Heap heap

    def __init__(self, tail, head, cost, price, size, base, capacity, whole, supply, double nothing):
        nodes = len(supply)
        self.tail, self.head, self.cost, self.price, self.size, self.base = tail, head, cost, price, size, base
        self.capacity, self.whole, self.supply, self.nothing = capacity, whole, supply, nothing
        self.out_start, self.out_arcs = group(tail, nodes)
        self.in_start, self.in_arcs = group(head, nodes)
        self.onward, self.branch = np.empty((2, nodes), np.int32)
        self.in_branch, self.labelled = np.zeros((2, nodes), np.int64)
        self.label, self.heap = np.empty(nodes), Heap(nodes)

    def run(self, index_t[::1] parent, const double[::1] own, const index_t[::1] order, count_t effort):
        """Change each node's `parent` arc in place, and return the loads on them. Nodes keep what they `own`."""
        cdef index_t k, node, count, at
        cdef bint improved = True
        self.parent, self.load, self.work = parent, np.zeros(own.shape[0]), 0
        for node in range(own.shape[0]):
            if parent[node] == NONE:
                count = self.collect(node, 0)
                for at in range(count - 1, -1, -1):
                    self.load[self.branch[at]] += own[self.branch[at]]
                    if at:
                        self.load[self.tail[parent[self.branch[at]]]] += self.load[self.branch[at]]
        with nogil:
            while improved and self.work < effort:
                improved = False
                for k in range(order.shape[0]):
                    node = order[k]
                    if parent[node] != NONE and self.load[node] > self.nothing and self.work < effort:
                        improved |= self.exchange(node)
        return self.load.base

    cdef inline double charge(self, index_t arc, double load) noexcept nogil:
        if load <= self.nothing:
            return 0
        if load > self.capacity[arc] + self.nothing:
            return INFINITY
        if load <= self.base[arc] + self.nothing:
            return self.cost[arc] * load
        cdef double units = (load - self.base[arc] - self.nothing) / self.size[arc]
        return self.cost[arc] * load + self.price[arc] * (max(ceil(units), 1) if self.whole[arc] else units)

    cdef double carry(self, index_t node, double amount, bint do) noexcept nogil:
        """What it costs to bring this much more to a node of the tree."""
        cdef double total = 0
        cdef index_t arc
        while self.parent[node] != NONE:
            arc = self.parent[node]
            total += self.charge(arc, self.load[node] + amount) - self.charge(arc, self.load[node])
            self.load[node] += amount * do
            self.work, node = self.work + 1, self.tail[arc]
        total = total if amount < 0 or self.load[node] + amount <= self.supply[node] + self.nothing else INFINITY
        self.load[node] += amount * do
        return total

    cdef index_t collect(self, index_t top, double amount) noexcept nogil:
        """List the branch below a node. If it carries an amount, label its nodes with the cost of entering there."""
        cdef index_t first = 0, count = 1, node, at, arc, child, back
        self.clock += 1
        self.branch[0], self.label[top], self.in_branch[top] = top, 0, self.clock
        while first < count:
            node = self.branch[first]
            first += 1
            for at in range(self.out_start[node], self.out_start[node + 1]):
                arc = self.out_arcs[at]
                child = self.head[arc]
                if self.parent[child] == arc and (amount == 0 or self.load[child] > self.nothing):
                    self.branch[count], self.in_branch[child], self.label[child] = child, self.clock, INFINITY
                    count += 1
                    if amount > 0 and self.label[node] < INFINITY and (back := self.opposite(arc)) != NONE:
                        self.label[child] = self.label[node] + self.charge(back, amount - self.load[child])
                        self.label[child] -= self.charge(arc, self.load[child])
        self.work += count
        return count

    cdef index_t opposite(self, index_t arc) noexcept nogil:
        cdef index_t at
        for at in range(self.out_start[self.head[arc]], self.out_start[self.head[arc] + 1]):
            if self.head[self.out_arcs[at]] == self.tail[arc]:
                return self.out_arcs[at]
        return NONE

    cdef bint exchange(self, index_t top) noexcept nogil:
        cdef double amount = self.load[top], best
        cdef index_t count = self.collect(top, amount), above = self.tail[self.parent[top]], joint
        best = self.charge(self.parent[top], amount) - self.carry(above, -amount, True)
        joint = self.search(count, amount, best * (1 - 1e-9)) if 0 < best < INFINITY else NONE
        self.carry(above if joint == NONE else joint, amount, True)
        if joint != NONE:
            self.join(joint, top, amount)
        return joint != NONE

    cdef index_t search(self, index_t count, double amount, double best) noexcept nogil:
        """Dijkstra's algorithm, backwards from the branch. Returns the node of the tree that is cheapest to join."""
        cdef index_t at, node, arc, other, joint = NONE
        cdef double label
        self.heap.reset()
        self.work += self.label.shape[0] // 16
        for at in range(count):
            if self.label[self.branch[at]] < best:
                self.heap.push(self.branch[at], self.label[self.branch[at]])
        while self.heap.size and self.heap.key[0] < best:
            node = self.heap.pop()
            if self.in_branch[node] != self.clock and self.is_served(node):
                if (label := self.label[node] + self.carry(node, amount, False)) < best:
                    best, joint = label, node
                continue
            for at in range(self.in_start[node], self.in_start[node + 1]):
                arc, self.work = self.in_arcs[at], self.work + 1
                other, label = self.tail[arc], self.label[node] + self.charge(arc, amount)
                if self.in_branch[other] == self.clock or self.heap.place[other] == SETTLED or not label < best:
                    continue
                if self.labelled[other] != self.clock or label < self.label[other]:
                    self.labelled[other], self.label[other], self.onward[other] = self.clock, label, arc
                    self.heap.push(other, label)
        return joint

    cdef inline bint is_served(self, index_t node) noexcept nogil:
        return self.load[node] > self.nothing or (self.parent[node] == NONE and self.supply[node] > 0)

    cdef void join(self, index_t node, index_t top, double amount) noexcept nogil:
        """Lay the path from the tree to the branch, and turn the branch's arcs from there up to its top."""
        cdef index_t arc = NONE, old
        cdef double below = 0
        while self.in_branch[node] != self.clock:
            arc = self.onward[node]
            node = self.head[arc]
            if self.in_branch[node] != self.clock:
                self.parent[node], self.load[node] = arc, amount
        while True:
            old, self.parent[node] = self.parent[node], arc
            below, self.load[node] = self.load[node], amount - below
            if node == top:
                return
            arc, node = self.opposite(old), self.tail[old]
