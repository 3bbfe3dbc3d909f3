"""The cheapest simple path under limits on its arcs and its length, with gains and costs of any sign.

A label is a path to a node. It holds the cost of a unit there, the duals that the unit will pay on arrival, and
the arcs and the length used. A label that another beats in all of these is dropped.

With costs of 0 or more no cycle helps, and labels are taken best first, by a bound on their final cost. Otherwise a
cycle may help, and a step that would close one is left out. If that happened and no path was found, the nodes where
it did become critical: a label then also holds which of those it has visited, and the search runs again. This is
the decremental state-space relaxation of Righini and Salani, and of Boland, Dethridge and Dumitrescu.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint64_t

from numeric cimport NONE, count_t, flag_t, index_t
from pyscipopt_gflow.kernels.heap cimport ABSENT, SETTLED, Heap

cdef enum Outcome:
    DONE, OUT_OF_ROOM, PAUSED

cdef double MARGIN = 1e-11
cdef count_t MOST_LABELS = 1 << 22
cdef count_t MOST_COMPARISONS = 1_000_000_000
cdef count_t SLICE = 1_000_000  # comparisons between two looks at the clock


class TooManyLabels(Exception):
    """A search passed its limit of work."""


@cython.final
cdef class Labelling:
    cdef const index_t[::1] out_start, in_start, in_arc, tail, head
    cdef const double[::1] gain, length, scale
    cdef bint generates
    cdef object look_up
    cdef readonly count_t labels_made

    # The search under way.
    cdef const double[::1] alpha, arrival, start_price
    cdef index_t destination, max_arcs, best
    cdef double max_length, worth, slack
    cdef bint monotone
    cdef double[::1] cost_left, arcs_left, length_left  # by node: the least still to come
    cdef index_t[::1] bit  # by node: its place among the critical ones
    cdef flag_t[::1] revisited  # by node
    cdef index_t revisits, most_revisits, words
    cdef index_t[:, ::1] closings  # the label and the arc of each step that would have closed a cycle
    cdef count_t comparisons

    # The labels. Those of a node that are not beaten form a list, from `first` through `following`.
    cdef index_t count
    cdef index_t[::1] first, following, node, arc, parent, arcs
    cdef flag_t[::1] beaten
    cdef double[::1] cost, owed, travelled
    cdef uint64_t[:, ::1] visited
    cdef Heap heap, node_heap

    def __init__(self, out_start, in_start, in_arc, tail, head, gain, length, scale, bint generates, look_up):
        """Arcs are sorted by tail. Unless a cycle `generates` flow, gain * scale[tail] <= scale[head].

        `look_up` is called now and then in a long search, which it can end by raising an exception.
        """
        nodes, self.look_up = len(scale), look_up
        self.out_start, self.in_start, self.in_arc, self.tail, self.head = out_start, in_start, in_arc, tail, head
        self.gain, self.length, self.scale, self.generates = gain, length, scale, generates
        self.cost_left, self.arcs_left, self.length_left = np.zeros((3, nodes))
        self.first, self.bit = np.empty((2, nodes), np.int32)
        self.revisited = np.zeros(nodes, np.uint8)
        self.closings = np.empty((0, 2), np.int32)
        self.node_heap = Heap(nodes)
        self.make_room(len(head) + 2 * nodes + 2)

    cdef make_room(self, size):
        self.following, self.node, self.arc, self.parent, self.arcs = np.empty((5, size), np.int32)
        self.cost, self.owed, self.travelled = np.empty((3, size))
        self.beaten = np.empty(size, np.uint8)
        self.visited = np.empty((size, self.words), np.uint64)
        self.heap = Heap(size)

    def best_path(self, alpha, arrival, start_price, destination, max_arcs, max_length, worth, slack, monotone):
        """A path that brings a unit for less than `worth`: its cost, its arcs, and whether it is the cheapest.

        It starts where `start_price` is finite. A unit pays `alpha` to enter an arc, and `arrival` if it reaches the
        destination by way of it. There are no arcs if there is no such path. `max_arcs` is NONE for no limit.
        `monotone` promises that no price is negative and that no cycle generates flow.
        """
        self.begin(alpha, arrival, start_price, destination, max_arcs, max_length, slack, monotone)
        self.look_ahead()
        critical = 0
        while True:
            self.run(worth)
            if self.best != NONE:
                return self.worth, self.arcs_of(self.best), not self.revisits
            if not self.revisits:
                return worth, np.empty(0, np.int32), True
            nodes = np.flatnonzero(self.revisited)
            np.asarray(self.bit)[nodes] = critical + np.arange(len(nodes))
            critical += len(nodes)
            self.words = (critical + 63) // 64
            if self.words > self.visited.shape[1]:
                self.make_room(self.node.shape[0])

    def potentials(self, alpha, start_price, slack, most_cycles):
        """The least cost of a unit at each node, which holds only if no walk is returned beside it.

        A walk is a path and a last arc back into it, by which a unit comes cheaper than it came before. The search
        stops at about `most_cycles` of them.
        """
        self.begin(alpha, np.zeros(len(alpha)), start_price, NONE, NONE, INFINITY, slack, False)
        self.most_revisits = most_cycles
        self.closings = np.empty((most_cycles, 2), np.int32)
        self.run(INFINITY)
        first = np.asarray(self.first)
        walks = [np.append(self.arcs_of(label), arc) for label, arc in np.asarray(self.closings)[: self.revisits]]
        return np.where(first == NONE, np.inf, np.asarray(self.cost)[first]), walks

    cdef begin(self, alpha, arrival, start_price, destination, max_arcs, max_length, slack, monotone):
        self.alpha, self.arrival, self.start_price, self.destination = alpha, arrival, start_price, destination
        self.max_arcs, self.max_length, self.slack, self.monotone = max_arcs, max_length, slack, monotone
        self.words = self.most_revisits = self.comparisons = 0
        self.bit[:] = NONE

    cdef look_ahead(self):
        """Bounds on what is still to come, with which labels are dropped early."""
        alpha, arrival, scale = np.asarray(self.alpha), np.asarray(self.arrival), np.asarray(self.scale)
        closed = np.where(alpha + arrival == np.inf, np.inf, 0.0)
        if self.max_arcs != NONE:
            self.distances(closed + 1, self.arcs_left)
        if self.max_length < INFINITY:
            self.distances(closed + self.length, self.length_left)
        if self.monotone:
            self.distances(alpha * scale[self.tail] / scale[self.destination] + arrival, self.cost_left)

    cdef distances(self, const double[::1] weight, double[::1] distance):
        """To the destination, by Dijkstra's algorithm."""
        cdef index_t node, k, arc, tail
        with nogil:
            distance[:] = INFINITY
            distance[self.destination] = 0.0
            self.node_heap.reset()
            self.node_heap.push(self.destination, 0.0)
            while self.node_heap.size:
                node = self.node_heap.pop()
                for k in range(self.in_start[node], self.in_start[node + 1]):
                    arc = self.in_arc[k]
                    tail = self.tail[arc]
                    if distance[node] + weight[arc] < distance[tail] and self.node_heap.place[tail] != SETTLED:
                        distance[tail] = distance[node] + weight[arc]
                        self.node_heap.push(tail, distance[tail])

    cdef run(self, double worth):
        cdef Outcome outcome = PAUSED
        self.start(worth)
        while outcome != DONE:
            with nogil:
                outcome = self.search(self.comparisons + SLICE)
            if outcome != DONE:
                self.look_up()
            if self.comparisons > MOST_COMPARISONS or self.count > max(MOST_LABELS, 8 * self.head.shape[0]):
                raise TooManyLabels
            if outcome == OUT_OF_ROOM:
                self.make_room(4 * self.node.shape[0])
                self.start(worth)
        self.labels_made += self.count

    cdef void start(self, double worth) noexcept nogil:
        cdef index_t node
        self.first[:] = NONE
        self.revisited[:] = False
        self.count = self.revisits = self.heap.size = 0
        self.best, self.worth = NONE, worth
        for node in range(self.first.shape[0]):
            if self.start_price[node] < INFINITY and node != self.destination:
                self.offer(node, NONE, NONE, self.start_price[node], 0.0, 0, 0.0)

    cdef Outcome search(self, count_t pause_at) noexcept nogil:
        cdef index_t node, label, arc
        while self.heap.size and not (self.monotone and self.heap.key[0] >= self.worth):
            if self.comparisons > pause_at:
                return PAUSED
            label = self.heap.pop()
            node = self.node[label]
            if self.beaten[label]:
                continue
            if self.count + self.out_start[node + 1] - self.out_start[node] >= self.node.shape[0]:
                return OUT_OF_ROOM
            for arc in range(self.out_start[node], self.out_start[node + 1]):
                self.offer(
                    self.head[arc], arc, label,
                    (self.cost[label] + self.alpha[arc]) / self.gain[arc],
                    self.owed[label] + self.arrival[arc],
                    self.arcs[label] + 1,
                    self.travelled[label] + self.length[arc],
                )
                if self.most_revisits and self.revisits == self.most_revisits:
                    return DONE
        return DONE

    cdef inline void offer(
        self, index_t node, index_t arc, index_t parent, double cost, double owed, index_t arcs, double travelled
    ) noexcept nogil:
        cdef index_t label = self.count
        cdef double key = arcs  # fewest arcs first, as in the algorithm of Bellman and Ford
        if cost + owed == INFINITY or (self.max_arcs != NONE and arcs + self.arcs_left[node] > self.max_arcs):
            return
        if self.max_length < INFINITY and travelled + self.length_left[node] > self.max_length:
            return
        if self.monotone:
            key = cost * self.least_growth(node) + owed + self.cost_left[node]
            if key >= self.worth:
                return
        self.node[label], self.arc[label], self.parent[label], self.arcs[label] = node, arc, parent, arcs
        self.cost[label], self.owed[label], self.travelled[label], self.beaten[label] = cost, owed, travelled, False
        if node == self.destination:
            if cost + owed < self.worth:
                self.best, self.worth = label, cost + owed
                self.count += 1
        elif self.note_visit(label) and not self.is_beaten(label) and not self.closes_cycle(label):
            self.enlist(label)
            self.count += 1
            self.heap.place[label] = ABSENT
            self.heap.push(label, key)

    cdef inline double least_growth(self, index_t node) noexcept nogil:
        """The least factor by which the cost of a unit at this node counts at the destination."""
        if self.generates or self.destination == NONE:
            return 0.0
        return self.scale[node] / self.scale[self.destination]

    cdef inline bint note_visit(self, index_t label) noexcept nogil:
        """False if the label returns to a critical node."""
        cdef index_t word, parent = self.parent[label], bit = self.bit[self.node[label]]
        for word in range(self.words):
            self.visited[label, word] = 0 if parent == NONE else self.visited[parent, word]
        if bit == NONE:
            return True
        if self.visited[label, bit >> 6] >> (bit & 63) & 1:
            return False
        self.visited[label, bit >> 6] |= <uint64_t> 1 << (bit & 63)
        return True

    cdef inline bint beats(self, index_t one, index_t other, double growth, double slack) noexcept nogil:
        cdef index_t word
        cdef double more = self.cost[one] - self.cost[other]
        if more > slack or min(more, 0.0) * growth + self.owed[one] - self.owed[other] > slack:
            return False
        if self.max_arcs != NONE and self.arcs[one] > self.arcs[other]:
            return False
        if self.max_length < INFINITY and self.travelled[one] > self.travelled[other]:
            return False
        for word in range(self.words):
            if self.visited[one, word] & ~self.visited[other, word]:
                return False
        return True

    cdef inline bint is_beaten(self, index_t label) noexcept nogil:
        cdef index_t other = self.first[self.node[label]]
        cdef double growth = self.least_growth(self.node[label])
        cdef double slack = self.slack + MARGIN * fabs(self.cost[label])
        while other != NONE:
            self.comparisons += 1
            if self.beats(other, label, growth, slack):
                return True
            other = self.following[other]
        return False

    cdef inline bint closes_cycle(self, index_t label) noexcept nogil:
        cdef index_t before = self.parent[label], node = self.node[label]
        if self.first[node] == NONE:
            return False
        while before != NONE and self.node[before] != node:
            before = self.parent[before]
        if before == NONE:
            return False
        if self.revisits < self.most_revisits:
            self.closings[self.revisits, 0], self.closings[self.revisits, 1] = self.parent[label], self.arc[label]
        self.revisits += 1
        self.revisited[node] = True
        return True

    cdef inline void enlist(self, index_t label) noexcept nogil:
        """Put the label first in its node's list, and take out those that it beats."""
        cdef index_t node = self.node[label], kept = label, other = self.first[node]
        cdef double growth = self.least_growth(node)
        while other != NONE:
            if self.beats(label, other, growth, 0.0):
                self.beaten[other] = True
            else:
                self.following[kept] = other
                kept = other
            other = self.following[other]
        self.following[kept], self.first[node] = NONE, label

    cdef arcs_of(self, index_t label):
        cdef index_t[::1] arcs = np.empty(self.arcs[label], np.int32)
        while self.parent[label] != NONE:
            arcs[self.arcs[label] - 1] = self.arc[label]
            label = self.parent[label]
        return np.asarray(arcs)
