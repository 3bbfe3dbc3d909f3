"""Finds the node sets whose mixed dicut rows a point violates: by tabu search, minimum cuts and dual ascent."""

from heapq import heappop, heappush

import numpy as np

cimport cython
from libc.math cimport INFINITY

from numeric cimport NONE, count_t, flag_t, index_t
from pyscipopt_gflow.kernels.node_set cimport Arc, NodeSet, Rounding

cdef enum:
    TENURE = 4
    MOST_BORDER = 200  # a step of the tabu search takes its square
    EFFORT = 50_000_000  # steps of one search, some tenths of a second


@cython.final
cdef class DicutSearch:
    """`rows` gets the items, coefficients, right side and violation of each row, once for each set."""

    cdef NodeSet nodes
    cdef double least_violation
    cdef readonly list rows
    cdef set seen
    cdef index_t[::1] items, queue, arc_out
    cdef double[::1] values, room, sent
    cdef count_t[::1] tabu, visited
    cdef count_t clock, work
    cdef flag_t[::1] served

    def __init__(self, NodeSet nodes):
        count, self.nodes = len(nodes.need), nodes
        self.items, self.values = np.empty(2 * nodes.arc_count + 2, np.int32), np.empty(2 * nodes.arc_count + 2)
        self.queue, self.arc_out = np.empty((2, count), np.int32)
        self.tabu, self.visited = np.zeros((2, count), np.int64)

    def begin(self, double least_violation):
        self.least_violation, self.rows, self.seen = least_violation, [], set()

    cdef void record(self):
        cdef Rounding rounding
        cdef double violation = self.nodes.violation(&rounding)
        cdef index_t count
        if violation > self.least_violation and self.nodes.key not in self.seen:
            self.seen.add(self.nodes.key)
            count = self.nodes.write_row(&rounding, &self.items[0], &self.values[0])
            if count > 0:
                row = self.items.base[:count].copy(), self.values.base[:count].copy()
                self.rows.append((*row, rounding.side / rounding.rest, violation))

    def grow(self, const index_t[::1] seeds, index_t patience):
        """From each seed, move one node in or out at a time, until so many moves in a row have found no better set."""
        cdef index_t k
        self.work = 0
        for k in range(seeds.shape[0]):
            if self.work > EFFORT:
                break
            self.nodes.clear()
            self.nodes.flip(seeds[k])
            self.improve(patience)

    cdef void improve(self, index_t patience):
        cdef Rounding rounding
        cdef double current = self.nodes.violation(&rounding), best = current, following
        cdef index_t idle = 0, node
        self.clock += TENURE
        while True:
            node = self.best_move(&following) if idle < patience and self.nodes.border_size <= MOST_BORDER else NONE
            if current > self.least_violation and (node == NONE or following < current):
                self.record()
            if node == NONE:
                return
            self.nodes.flip(node)
            self.tabu[node], current = self.clock + TENURE, following
            idle = 0 if current > best + 1e-9 else idle + 1
            best = max(best, current)

    cdef index_t best_move(self, double* value) noexcept:
        cdef NodeSet nodes = self.nodes
        cdef index_t at, side, node, count = 0, best = NONE
        cdef double found
        cdef Rounding rounding
        self.clock += 1
        for at in range(nodes.border_size):
            for side in range(2):
                node = nodes.arcs[nodes.border[at]].tail if side else nodes.arcs[nodes.border[at]].head
                if self.visited[node] != self.clock and self.tabu[node] < self.clock and nodes.need[node] > -INFINITY:
                    self.visited[node], self.queue[count] = self.clock, node
                    count += 1
        value[0], self.work = -INFINITY, self.work + count * nodes.border_size
        for at in range(count):
            node = self.queue[at]
            nodes.flip(node)
            found = nodes.violation(&rounding)
            nodes.flip(node)
            if found > value[0] + 1e-12:
                best, value[0] = node, found
        return best

    def cut(self, const index_t[::1] sinks, const double[::1] capacity, index_t nested):
        """Find the least cuts between the sources and each sink in turn, which then counts as a source itself.

        Once a cut below 1 is found, its arcs are widened, so that up to `nested` others show behind it.
        """
        cdef NodeSet nodes = self.nodes
        cdef index_t k, at, count, found, left
        cdef double arrived
        self.served = np.less(nodes.need, 0).view(np.uint8)
        self.room, self.sent = np.array(capacity), np.zeros(nodes.arc_count)
        self.work = 0
        for k in range(sinks.shape[0]):
            arrived, left, touched, widened = 0, nested, [], []
            while arrived < 1 - self.least_violation and left and self.work < EFFORT:
                found = self.reach(sinks[k], &count)
                if found != NONE:
                    arrived += self.augment(found, sinks[k], touched)
                    continue
                nodes.clear()
                for at in range(count):
                    nodes.flip(self.queue[at])
                widened += (entering := self.entering())
                for at in entering:
                    self.room[at] = 2
                left = left - 1 if entering else 0
                self.record()
            for at in touched:
                self.sent[at] = 0
            for at in widened:
                self.room[at] = capacity[at]
            self.served[sinks[k]] = True

    def ascend(self, const index_t[::1] sinks, const double[::1] cost):
        """Wong's dual ascent: the nodes that reach a sink on arcs that are paid for pay towards all arcs that enter.

        The sink with the fewest such arcs goes first. The rows of these sets alone come close to the bound of all.
        """
        cdef NodeSet nodes = self.nodes
        cdef index_t at, count, sink
        cdef double step
        self.served = np.less(nodes.need, 0).view(np.uint8)
        self.room, self.sent = np.equal(cost, 0).astype(np.float64), np.zeros(nodes.arc_count)
        cdef double[::1] owed = np.array(cost)
        waiting = [(0, sink) for sink in np.sort(sinks).tolist()]
        self.work = 0
        while waiting and self.work < EFFORT:
            sink = heappop(waiting)[1]
            self.served[sink] = False
            if self.reach(sink, &count) != NONE:
                continue
            nodes.clear()
            for at in range(count):
                nodes.flip(self.queue[at])
            entering = self.entering()
            self.served[sink] = True  # a sink that it reaches need not grow beside it
            if entering and (not waiting or len(entering) <= 1.25 * waiting[0][0]):
                self.record()
                step = min([owed[at] for at in entering])
                for at in entering:
                    owed[at] -= step
                    self.room[at] = owed[at] <= 0
            if entering:
                heappush(waiting, (len(entering), sink))

    cdef index_t reach(self, index_t sink, index_t* count) noexcept:
        """Search backwards for a source that can send more. Without one, the queue holds the sink's side of a cut."""
        cdef NodeSet nodes = self.nodes
        cdef index_t first = 0, node, at, a, other
        self.clock += 1
        self.visited[sink], self.queue[0], count[0] = self.clock, sink, 1
        while first < count[0]:
            node = self.queue[first]
            first, self.work = first + 1, self.work + 4 + nodes.start[node + 1] - nodes.start[node]
            for at in range(nodes.start[node], nodes.start[node + 1]):
                a = nodes.incident[at]
                other = nodes.arcs[a].tail + nodes.arcs[a].head - node
                if self.visited[other] != self.clock and self.residual(a, other) > 1e-7:
                    self.visited[other], self.arc_out[other] = self.clock, a
                    if self.served[other]:
                        return other
                    self.queue[count[0]] = other
                    count[0] += 1
        return NONE

    cdef inline double residual(self, index_t a, index_t node) noexcept:
        """What more can go from this end of the arc to the other."""
        return self.room[a] - self.sent[a] if self.nodes.arcs[a].tail == node else self.sent[a]

    cdef double augment(self, index_t source, index_t sink, list touched):
        cdef Arc* arcs = self.nodes.arcs
        cdef double amount = 1
        cdef index_t node = source, a
        while node != sink:
            a = self.arc_out[node]
            amount, node = min(amount, self.residual(a, node)), arcs[a].tail + arcs[a].head - node
        node = source
        while node != sink:
            a = self.arc_out[node]
            self.sent[a] += amount if arcs[a].tail == node else -amount
            node = arcs[a].tail + arcs[a].head - node
            touched.append(a)
        return amount

    cdef list entering(self):
        cdef NodeSet nodes = self.nodes
        cdef index_t member, at
        cdef list arcs = []
        for member in range(nodes.size):
            for at in range(nodes.start[nodes.members[member]], nodes.start[nodes.members[member] + 1]):
                if not nodes.inside[nodes.arcs[nodes.incident[at]].tail]:
                    arcs.append(nodes.incident[at])
        return arcs
