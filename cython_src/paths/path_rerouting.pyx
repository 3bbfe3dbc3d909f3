"""A local search over single paths: take some demands out, put each back on its cheapest way, and anneal.

An arc costs what flows on it, what must be bought for that flow, and a penalty for a load above its capacity or
below its floor. The penalty rises while the routing is infeasible. A search runs back from the destination, so that it
knows exactly how much each arc would carry.

Under limits on a path it keeps only the cheapest label, and so may miss a path.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, ceil, exp, log
from libc.stdint cimport uint64_t

from numeric cimport NONE, count_t, flag_t, index_t
from pyscipopt_gflow.kernels.heap cimport SETTLED, Heap

cdef enum:
    MOST_MOVED = 24
    PERIOD = 50  # moves between two changes of the penalty

cdef double COOLING = 30.0  # the first temperature over the last


@cython.final
cdef class Rerouting:
    cdef const index_t[::1] in_start, in_arc, tail, head, origin, destination
    cdef const double[::1] gain, cost, length, floor, capacity, base, per_unit, price, demand, max_arcs, max_length
    cdef const flag_t[::1] whole
    cdef index_t[:, ::1] path, kept_path, best_path
    cdef index_t[::1] size, kept_size, best_size, next_arc, hops, moved
    cdef double[::1] load, bought, share, distance, amount, travelled
    cdef flag_t[:, ::1] uses  # by arc and demand
    cdef flag_t[::1] is_moved
    cdef double total, overload, penalty
    cdef index_t count, barred
    cdef bint has_floors
    cdef uint64_t state
    cdef Heap heap
    cdef readonly count_t scans

    def __init__(self, graph, arcs, purchases, demands):
        """An arc's capacity is `base + per_unit * level`, at most `capacity`, and a level costs `price`."""
        self.in_start, self.in_arc, self.tail, self.head = graph
        self.gain, self.cost, self.length, self.floor, self.capacity = arcs
        self.base, self.per_unit, self.price, self.whole = purchases
        self.origin, self.destination, self.demand, self.max_arcs, self.max_length = demands
        self.has_floors = np.any(self.floor)
        nodes, count = len(self.in_start) - 1, len(self.demand)
        self.path, self.best_path = np.zeros((2, count, nodes), np.int32)
        self.size, self.best_size = np.zeros((2, count), np.int32)
        self.kept_path = np.zeros((MOST_MOVED, nodes), np.int32)
        self.kept_size, self.moved = np.zeros((2, MOST_MOVED), np.int32)
        self.next_arc, self.hops = np.zeros((2, nodes), np.int32)
        self.distance, self.amount, self.travelled = np.zeros((3, nodes))
        self.load, self.bought, self.share = np.zeros((3, len(self.tail)))
        self.uses, self.is_moved = np.zeros((len(self.tail), count), np.uint8), np.zeros(count, np.uint8)
        self.heap, self.state = Heap(nodes), 0x9E3779B97F4A7C15

    def improve(self, paths, const double[::1] other_load, const double[::1] hint, double heat, count_t scans):
        """The best routing without overload that about `scans` looks at arcs reach from these paths, or None.

        `hint` is the share of each arc's price that some moves leave out. The first temperature is `heat` times the
        cost of a used arc.
        """
        cdef index_t k, arc
        cdef count_t first = self.scans, moves = 0
        cdef double best = INFINITY, temperature
        self.uses[:, :] = False
        self.load[:] = 0.0
        self.bought[:] = 0.0
        self.total = self.overload = 0.0
        for arc in range(self.tail.shape[0]):
            self.shift(arc, other_load[arc])
        for k, arcs in enumerate(paths):
            self.size[k] = len(arcs)
            np.asarray(self.path)[k, : len(arcs)] = arcs
            self.carry(k, 1)
        heat *= (self.total or 1.0) / max(np.count_nonzero(self.load), 1)
        self.penalty = 2 * (self.total or 1.0) / np.sum(self.demand)
        with nogil:
            while True:
                if self.is_feasible() and self.total < best - 1e-9 * self.total:
                    best = self.total
                    self.best_path[:, :], self.best_size[:] = self.path, self.size
                if self.scans - first >= scans:
                    break
                temperature = heat * exp(-log(COOLING) * (self.scans - first) / scans)
                self.move(hint, -temperature * log(1 - self.random()))
                moves += 1
                if moves % PERIOD == 0:
                    self.penalty = min(max(self.penalty * (0.9 if self.is_feasible() else 1.15), 1e-9), 1e15)
        if best == INFINITY:
            return None
        return [np.array(self.best_path[k, : self.best_size[k]]) for k in range(self.size.shape[0])]

    cdef inline bint is_feasible(self) noexcept nogil:
        return self.overload <= 1e-8 * self.demand[0]

    cdef void move(self, const double[::1] hint, double allowance) noexcept nogil:
        """Reroute some demands, and undo it if that costs more than the allowance."""
        cdef double limit = self.total + self.penalty * self.overload + allowance
        cdef index_t i, k, placed = 0
        self.choose(hint)
        for i in range(self.count):
            k = self.moved[i]
            self.kept_size[i] = self.size[k]
            self.copy(self.kept_path, i, self.path, k, self.size[k])
            self.carry(k, -1)
        while placed < self.count and self.route(self.moved[placed]):
            self.carry(self.moved[placed], 1)
            placed += 1
            if self.total + (0 if self.has_floors else self.penalty * self.overload) > limit:
                break
        if placed < self.count or self.total + self.penalty * self.overload > limit:
            for i in range(self.count):
                k = self.moved[i]
                if i < placed:
                    self.carry(k, -1)
                self.size[k] = self.kept_size[i]
                self.copy(self.path, k, self.kept_path, i, self.size[k])
                self.carry(k, 1)
        for i in range(self.count):
            self.is_moved[self.moved[i]] = False

    cdef void choose(self, const double[::1] hint) noexcept nogil:
        """Pick the demands to move and their order, an arc to bar, and the share of its price that each arc asks."""
        cdef index_t arc = self.weak_arc(), i, j
        cdef double kind = self.random(), share = 1.0 if self.random() < 0.5 else 0.2 + 0.8 * self.random()
        cdef double guidance = self.random() < 0.3
        for i in range(self.share.shape[0]):
            self.share[i] = share * (1 - guidance * hint[i])
        self.scans += self.share.shape[0] // 4 + 1
        self.count, self.barred = 0, NONE
        if kind < 0.3:  # open an arc that ends where a used one does, for those who pass there
            j = self.head[arc]
            i = self.in_arc[self.in_start[j] + self.below(self.in_start[j + 1] - self.in_start[j])]
            self.share[i] = 0.0
            self.take_users(arc, MOST_MOVED // 2)
        elif kind < 0.65:  # close an arc
            self.take_users(arc, MOST_MOVED - 4)
            self.barred = arc
        else:
            self.take_users(arc, 1 + self.below(4))
        while self.random() < 0.55 and self.count < MOST_MOVED:  # and make room for them nearby
            i = self.moved[self.below(self.count)]
            j = self.head[self.path[i, self.below(self.size[i])]]
            if self.random() < 0.5:
                arc = self.in_arc[self.in_start[j] + self.below(self.in_start[j + 1] - self.in_start[j])]
            else:
                arc = self.weak_arc()
            self.take_users(arc, 1 + self.below(6))
        self.order(self.random() < 0.5)

    cdef index_t weak_arc(self) noexcept nogil:
        """A used arc: an overloaded one if some tries meet one, and otherwise one that carries little."""
        cdef index_t k, arc, chosen = NONE, tries = 1 + self.below(3)
        for attempt in range(tries if self.is_feasible() else 8):
            k = self.below(self.size.shape[0])
            arc = self.path[k, self.below(self.size[k])]
            if self.excess(arc, self.load[arc]) > 0:
                return arc
            if chosen == NONE or (attempt < tries and self.load[arc] < self.load[chosen]):
                chosen = arc
        return chosen

    cdef void take_users(self, index_t arc, index_t most) noexcept nogil:
        cdef index_t demands = self.size.shape[0], k = self.below(demands)
        most = min(self.count + most, MOST_MOVED)
        for _ in range(demands):
            k = k + 1 if k + 1 < demands else 0
            if self.uses[arc, k] and not self.is_moved[k] and self.count < most:
                self.moved[self.count], self.is_moved[k] = k, True
                self.count += 1

    cdef void order(self, bint largest_first) noexcept nogil:
        cdef index_t i, j
        for i in range(self.count):
            j = self.below(i + 1)
            self.moved[i], self.moved[j] = self.moved[j], self.moved[i]
        for i in range(self.count if largest_first else 0):
            j = i
            while j and self.demand[self.moved[j - 1]] < self.demand[self.moved[j]]:
                self.moved[j - 1], self.moved[j] = self.moved[j], self.moved[j - 1]
                j -= 1

    cdef bint route(self, index_t k) noexcept nogil:
        """Give a demand its cheapest path, by Dijkstra's algorithm. False if there is none."""
        cdef index_t node = self.destination[k], entry, arc, tail
        cdef double amount, reached, load
        self.heap.reset()
        self.distance[:] = INFINITY
        self.distance[node], self.amount[node], self.travelled[node], self.hops[node] = 0, self.demand[k], 0, 0
        self.heap.push(node, 0.0)
        while self.heap.size:
            node = self.heap.pop()
            if node == self.origin[k]:
                return self.trace(k)
            if self.hops[node] >= self.max_arcs[k]:
                continue
            self.scans += self.in_start[node + 1] - self.in_start[node] + 4
            for entry in range(self.in_start[node], self.in_start[node + 1]):
                arc = self.in_arc[entry]
                tail, amount = self.tail[arc], self.amount[node] / self.gain[arc]
                reached, load = self.distance[node] + self.cost[arc] * amount, self.load[arc] + amount
                if reached >= self.distance[tail] or self.heap.place[tail] == SETTLED or arc == self.barred:
                    continue
                if amount > self.capacity[arc] or self.travelled[node] + self.length[arc] > self.max_length[k]:
                    continue
                reached += self.share[arc] * (self.purchase(arc, load) - self.bought[arc])
                reached += self.penalty * max(self.excess(arc, load) - self.excess(arc, self.load[arc]), 0.0)
                if reached < self.distance[tail]:
                    self.distance[tail], self.amount[tail], self.next_arc[tail] = reached, amount, arc
                    self.hops[tail], self.travelled[tail] = self.hops[node] + 1, self.travelled[node] + self.length[arc]
                    self.heap.push(tail, reached)
        return False

    cdef inline bint trace(self, index_t k) noexcept nogil:
        cdef index_t node = self.origin[k], i
        self.size[k] = self.hops[node]
        for i in range(self.size[k]):
            self.path[k, i] = self.next_arc[node]
            node = self.head[self.next_arc[node]]
        return True

    cdef void carry(self, index_t k, double sign) noexcept nogil:
        """Put a demand on its path, or take it off."""
        cdef double amount = sign * self.demand[k]
        cdef index_t i, arc
        for i in range(self.size[k] - 1, -1, -1):
            arc = self.path[k, i]
            amount /= self.gain[arc]
            self.uses[arc, k] = sign > 0
            self.shift(arc, amount)

    cdef inline void shift(self, index_t arc, double amount) noexcept nogil:
        cdef double before = self.load[arc], load = before + amount, bought
        load = load if load > -1e-9 * amount else 0.0  # what rounding leaves would keep the arc open
        bought = self.purchase(arc, load)
        self.total += self.cost[arc] * (load - before) + bought - self.bought[arc]
        self.overload += self.excess(arc, load) - self.excess(arc, before)
        self.load[arc], self.bought[arc] = load, bought

    cdef inline double excess(self, index_t arc, double load) noexcept nogil:
        """How far a load is from one that the arc can carry. It may also carry nothing."""
        return max(load - self.capacity[arc], min(self.floor[arc] - load, load), 0.0)

    cdef inline double purchase(self, index_t arc, double load) noexcept nogil:
        cdef double wanted = min(load, self.capacity[arc]) - self.base[arc]
        if wanted <= 0 or self.price[arc] == 0:
            return 0.0
        if not self.whole[arc]:
            return self.price[arc] * wanted / self.per_unit[arc]
        return self.price[arc] * (1.0 if wanted <= self.per_unit[arc] else ceil(wanted / self.per_unit[arc] - 1e-9))

    cdef inline void copy(
        self, index_t[:, ::1] target, index_t row, index_t[:, ::1] source, index_t other, index_t size
    ) noexcept nogil:
        cdef index_t i
        for i in range(size):
            target[row, i] = source[other, i]

    cdef inline double random(self) noexcept nogil:
        """In [0, 1), by Marsaglia's xorshift."""
        self.state ^= self.state << 13
        self.state ^= self.state >> 7
        self.state ^= self.state << 17
        return (self.state >> 11) / 9007199254740992.0

    cdef inline index_t below(self, index_t count) noexcept nogil:
        return <index_t> (self.random() * count)
