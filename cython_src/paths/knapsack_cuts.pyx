"""Exact separation for the 0-1 knapsack of an arc that unsplittable demands share.

A pattern is a set of demands that fit on the arc together. The shares x that the LP sends through the arc can be
met only if the arc is open to at least

    min sum(z)   such that   sum over the patterns p of z[p] * p = x,   z >= 0.

This is the LP of bin packing, solved here by the revised simplex method, with a knapsack for each entering column.
Its duals are the coefficients of a most violated row `coefficients . x <= open`. The other demands are then lifted.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from numeric cimport NONE, index_t

cdef enum:
    MOST_ITEMS = 40  # on one arc; with more, each is so small that the row would be weak
    MOST_PATTERNS = 4096


@cython.final
cdef class KnapsackSeparator:
    cdef const double[::1] size
    cdef const index_t[::1] largest_first
    cdef double room
    # The patterns that no lighter one beats, by rising weight: those of `side`, and room to build the next.
    cdef double[:, ::1] weight, value
    cdef uint64_t[:, ::1] members
    cdef index_t side, patterns
    cdef index_t item[MOST_ITEMS]
    cdef double dual[MOST_ITEMS]
    cdef double basic[MOST_ITEMS]
    cdef double inverse[MOST_ITEMS][MOST_ITEMS]

    def __init__(self, size):
        """`size` is what each demand takes up."""
        self.size, self.largest_first = size, np.argsort(-size).astype(np.int32)
        self.weight, self.value = np.empty((2, 2, 2 * MOST_PATTERNS))
        self.members = np.empty((2, 2 * MOST_PATTERNS), np.uint64)

    def separate(self, const double[:, ::1] shares, const double[::1] room, const double[::1] limit):
        """For each arc, the coefficients of a row whose left side exceeds `limit`, or zeros."""
        cdef double[:, ::1] rows = np.zeros((shares.shape[0], shares.shape[1]))
        cdef index_t arc, count
        with nogil:
            for arc in range(shares.shape[0]):
                self.room = room[arc]
                count = self.collect(shares[arc])
                if count > 1 and self.pack(count, limit[arc]):
                    self.lift(count, shares[arc], limit[arc], rows[arc])
        return np.asarray(rows)

    cdef index_t collect(self, const double[::1] share) noexcept nogil:
        """Take the demands with a share, each alone in a basic pattern. Returns 0 if they all fit."""
        cdef index_t k, demand, count = 0
        cdef double total = 0
        for k in range(share.shape[0]):
            demand = self.largest_first[k]
            if share[demand] > 1e-6 and self.size[demand] <= self.room and count < MOST_ITEMS:
                self.item[count], self.basic[count] = demand, share[demand]
                total += self.size[demand]
                count += 1
        return count if total > self.room else 0

    cdef bint pack(self, index_t count, double limit) noexcept nogil:
        """Pivot until the duals are feasible. False if the packing needs no more than `limit`."""
        cdef index_t i, j
        cdef double bins
        for i in range(count):
            self.dual[i] = 1.0
            for j in range(count):
                self.inverse[i][j] = i == j
        for _ in range(30 * count):
            bins = 0
            for i in range(count):
                bins += self.basic[i]
            if bins <= limit or not self.enumerate(count):
                return False
            if self.best_value() <= 1 + 1e-9 or not self.pivot(count, self.members[self.side, self.patterns - 1]):
                break
        return True

    cdef bint pivot(self, index_t count, uint64_t pattern) noexcept nogil:
        cdef index_t i, j, leaving = NONE
        cdef double column[MOST_ITEMS]
        cdef double step = INFINITY, reduced = 1 - self.best_value()
        for i in range(count):
            column[i] = 0
            for j in range(count):
                column[i] += self.inverse[i][j] * (pattern >> j & 1)
            if column[i] > 1e-7 and self.basic[i] / column[i] < step:
                leaving, step = i, self.basic[i] / column[i]
        if leaving == NONE:
            return False
        for j in range(count):
            self.inverse[leaving][j] /= column[leaving]
            self.dual[j] += reduced * self.inverse[leaving][j]
        for i in range(count):
            if i != leaving and column[i] != 0:
                self.basic[i] = max(self.basic[i] - step * column[i], 0.0)
                for j in range(count):
                    self.inverse[i][j] -= column[i] * self.inverse[leaving][j]
        self.basic[leaving] = step
        return True

    cdef void lift(self, index_t count, const double[::1] share, double limit, double[::1] row) noexcept nogil:
        """Scale the duals so that no pattern exceeds 1, and give each other demand the most that keeps this so."""
        cdef index_t i, k, demand
        cdef double most, load = 0
        for i in range(count):
            self.dual[i] = self.dual[i] if self.dual[i] > 1e-4 else 0.0
            load += self.dual[i] * share[self.item[i]]
        if not self.enumerate(count) or load <= limit * self.best_value():
            return
        most = self.best_value()
        for i in range(count):
            row[self.item[i]] = self.dual[i] / most
        for k in range(row.shape[0]):
            demand = self.largest_first[k]
            if row[demand] > 0 or self.size[demand] > self.room:
                continue
            i = self.patterns - 1
            while self.weight[self.side, i] > self.room - self.size[demand]:
                i -= 1
            if most - self.value[self.side, i] > 1e-3 * most:
                row[demand] = 1 - self.value[self.side, i] / most
                if not self.take_in(self.size[demand], row[demand] * most, 0):
                    return

    cdef inline double best_value(self) noexcept nogil:
        return self.value[self.side, self.patterns - 1]

    cdef bint enumerate(self, index_t count) noexcept nogil:
        """Solve the knapsack for the duals, after Nemhauser and Ullmann. False if there are too many patterns."""
        cdef index_t i
        self.side, self.patterns = 0, 1
        self.weight[0, 0] = self.value[0, 0] = self.members[0, 0] = 0
        for i in range(count):
            if self.dual[i] > 1e-12 and not self.take_in(self.size[self.item[i]], self.dual[i], <uint64_t> 1 << i):
                return False
        return True

    cdef bint take_in(self, double size, double worth, uint64_t bit) noexcept nogil:
        """Merge the patterns without one more item with those that have it."""
        cdef index_t old = self.side, new = 1 - self.side, without = 0, with_it = 0, count = 0
        cdef double weight, value, heavier
        cdef uint64_t members
        while True:
            heavier = self.weight[old, with_it] + size if with_it < self.patterns else INFINITY
            if without < self.patterns and self.weight[old, without] <= heavier:
                weight, value, members = self.weight[old, without], self.value[old, without], self.members[old, without]
                without += 1
            elif heavier <= self.room:
                weight, value, members = heavier, self.value[old, with_it] + worth, self.members[old, with_it] | bit
                with_it += 1
            else:
                break
            if count == 0 or value > self.value[new, count - 1] + 1e-13:
                count -= count > 0 and weight == self.weight[new, count - 1]
                self.weight[new, count], self.value[new, count], self.members[new, count] = weight, value, members
                count += 1
        self.side, self.patterns = new, count
        return count <= MOST_PATTERNS
