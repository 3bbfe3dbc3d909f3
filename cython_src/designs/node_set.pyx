"""A set of nodes and its mixed dicut row. The header has the mathematics."""

import numpy as np

from libc.math cimport INFINITY, ceil, floor
from libc.stdlib cimport calloc, free

from numeric cimport count_t, flag_t, index_t

cdef double NOTHING = 1e-9


cdef inline double rounded(double size, Rounding* rounding) noexcept nogil:
    """The coefficient of a whole design that buys this much, which may be negative."""
    if rounding.divisor == INFINITY:
        return min(size, rounding.rest)
    if size == INFINITY:
        return INFINITY
    cdef double times = floor(size / rounding.divisor)
    return rounding.rest * times + min(size - times * rounding.divisor, rounding.rest)


cdef inline double bought(Arc* arc, Rounding* rounding) noexcept nogil:
    """What a unit of an entering arc's design counts."""
    if arc.level == INFINITY:
        return INFINITY
    return rounded(arc.gain * arc.size, rounding) if arc.whole else arc.gain * arc.size


cdef inline double spare(Arc* arc, Rounding* rounding) noexcept nogil:
    """What a unit of a leaving arc's design lets out without raising the demand."""
    if rounding.divisor == INFINITY or not arc.whole or arc.existing > 0 or max(arc.flow, arc.level, arc.size) == INFINITY:
        return INFINITY
    return arc.size + rounded(-arc.size, rounding)


cdef class NodeSet:
    """`need` is each node's least net inflow, and `offset` is added to their sum. No set may need under `least_demand`."""

    def __init__(self, tail, head, gain, need, double offset, double least_demand):
        cdef index_t a, nodes = len(need)
        cdef const index_t[::1] tails = tail, heads = head
        cdef const double[::1] gains = gain
        self.arc_count, self.need, self.offset, self.least_demand = len(tail), need, offset, least_demand
        self.arcs = <Arc*>calloc(self.arc_count + 1, sizeof(Arc))
        if self.arcs == NULL:
            raise MemoryError
        for a in range(self.arc_count):
            self.arcs[a].tail, self.arcs[a].head, self.arcs[a].gain = tails[a], heads[a], gains[a]
        proper = np.flatnonzero(tail != head).astype(np.int32)
        ends = np.append(tail[proper], head[proper])
        order = np.argsort(ends, kind="stable")
        self.start = np.searchsorted(ends[order], np.arange(nodes + 1)).astype(np.int32)
        self.incident = np.tile(proper, 2)[order]
        self.live_start, self.live = np.zeros(nodes + 1, np.int32), np.empty(len(ends), np.int32)
        self.inside = np.zeros(nodes, np.uint8)
        self.members, self.member_place = np.empty((2, nodes), np.int32)
        self.border, self.border_place = np.empty((2, self.arc_count), np.int32)
        self.salt, self.demand = np.random.default_rng(0).integers(0, 2**62, nodes), offset

    def __dealloc__(self):
        free(self.arcs)

    def load(
        self,
        const double[::1] flow,
        const double[::1] level,
        const double[::1] size,
        const double[::1] existing,
        const flag_t[::1] whole,
    ):
        """Take the LP's point."""
        cdef index_t a, node, at, count = 0
        cdef Arc* arc
        self.clear()
        for a in range(self.arc_count):
            arc = &self.arcs[a]
            arc.flow, arc.level, arc.size, arc.existing, arc.whole = flow[a], level[a], size[a], existing[a], whole[a]
            arc.live = min(arc.flow, arc.level) > NOTHING or arc.existing > 0
        for node in range(self.inside.shape[0]):
            for at in range(self.start[node], self.start[node + 1]):
                if self.arcs[self.incident[at]].live:
                    self.live[count] = self.incident[at]
                    count += 1
            self.live_start[node + 1] = count

    cdef void flip(self, index_t node) noexcept nogil:
        """Take a node in, or out. Its need must be finite."""
        cdef index_t at, a, last
        self.inside[node] ^= 1
        self.key ^= self.salt[node]
        if self.inside[node]:
            self.demand += self.need[node]
            self.members[self.size], self.member_place[node] = node, self.size
            self.size += 1
        else:
            self.demand -= self.need[node]
            self.size -= 1
            last = self.members[self.size]
            self.members[self.member_place[node]], self.member_place[last] = last, self.member_place[node]
        for at in range(self.live_start[node], self.live_start[node + 1]):
            a = self.live[at]
            if self.inside[self.arcs[a].tail] != self.inside[self.arcs[a].head]:
                self.border[self.border_size], self.border_place[a] = a, self.border_size
                self.border_size += 1
            else:
                self.border_size -= 1
                last = self.border[self.border_size]
                self.border[self.border_place[a]], self.border_place[last] = last, self.border_place[a]

    cdef void clear(self) noexcept nogil:
        while self.size:
            self.size -= 1
            self.inside[self.members[self.size]] = False
        self.border_size, self.demand, self.key = 0, self.offset, 0

    cdef double violation(self, Rounding* best) noexcept nogil:
        """By how much the point misses the better of two rows, in units of one design."""
        cdef double demand = self.demand, divisor = 0, doubt = 0, value, other
        cdef Rounding rounding
        cdef Arc* arc
        cdef index_t at
        for at in range(self.border_size):
            arc = &self.arcs[self.border[at]]
            if self.inside[arc.head]:
                demand -= arc.existing
                if arc.whole and arc.size < INFINITY and arc.level < INFINITY:
                    value = arc.level - floor(arc.level)
                    if min(value, 1 - value) * arc.size > doubt:
                        doubt, divisor = min(value, 1 - value) * arc.size, arc.gain * arc.size
        value = self.violation_by(demand, INFINITY, best)
        if divisor > 0 and (other := self.violation_by(demand, divisor, &rounding)) > value + 1e-6:
            best[0], value = rounding, other
        return value

    cdef double violation_by(self, double demand, double divisor, Rounding* rounding) noexcept nogil:
        cdef double total = 0, times = 1 if divisor == INFINITY else ceil(demand / divisor), each
        cdef index_t at
        cdef Arc* arc
        rounding.divisor, rounding.rest = divisor, demand - (times - 1) * divisor if times > 1 else demand
        rounding.side = times * rounding.rest
        if demand < self.least_demand or rounding.rest < self.least_demand or times > 1000:
            return -INFINITY
        for at in range(self.border_size):
            arc = &self.arcs[self.border[at]]
            if self.inside[arc.head]:
                each = bought(arc, rounding)
                total += min(arc.gain * arc.flow, each * arc.level) if each < INFINITY else arc.gain * arc.flow
            elif (each := spare(arc, rounding)) < INFINITY:
                total += min(each * arc.level - arc.flow, 0)
        return (rounding.side - total) / rounding.rest

    cdef index_t write_row(self, Rounding* rounding, index_t* items, double* values) noexcept nogil:
        """Write the terms of the row `>= side / rest`. An item is an arc's flow, or `arc_count` more for its design.

        Returns their number, or -1 if an arc has no term that a row may hold.
        """
        cdef index_t member, node, at, a, count = 0
        cdef double each
        cdef Arc* arc
        for member in range(self.size):
            node = self.members[member]
            for at in range(self.start[node], self.start[node + 1]):
                a = self.incident[at]
                arc = &self.arcs[a]
                if not self.inside[arc.tail]:
                    each = bought(arc, rounding)
                    if each < INFINITY and each * arc.level <= arc.gain * arc.flow + NOTHING * rounding.rest:
                        items[count], values[count] = self.arc_count + a, each / rounding.rest
                    elif arc.flow < INFINITY:
                        items[count], values[count] = a, arc.gain / rounding.rest
                    else:
                        return -1
                    count += values[count] != 0
                elif not self.inside[arc.head] and (each := spare(arc, rounding)) < INFINITY:
                    if each * arc.level < arc.flow - 1e-6 * rounding.rest:
                        items[count], values[count] = a, -1 / rounding.rest
                        items[count + 1], values[count + 1] = self.arc_count + a, each / rounding.rest
                        count += 1 + (each != 0)
        return count
