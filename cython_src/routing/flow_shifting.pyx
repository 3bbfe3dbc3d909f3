"""Sums along paths, and the shifts of flow between a commodity's paths that minimise an augmented Lagrangian.

Path p has the arcs `arc[start[p]:start[p + 1]]`, from its last to its first. Its flow counts what it delivers, so an
arc carries that times the product of `stretch`, which is 1 / gain, over itself and all later arcs.
"""

import numpy as np

cimport cython
from libc.math cimport fabs

from numeric cimport count_t, flag_t, index_t


def path_costs(const count_t[::1] start, const index_t[::1] arc, const double[::1] stretch, const double[::1] cost):
    """Of a delivered unit."""
    cdef double[::1] total = np.zeros(start.shape[0] - 1)
    cdef count_t path, k
    cdef double value
    with nogil:
        for path in range(total.shape[0]):
            value = 0.0
            for k in range(start[path + 1] - 1, start[path] - 1, -1):
                value = (value + cost[arc[k]]) * stretch[arc[k]]
            total[path] = value
    return total.base


def path_amounts(const count_t[::1] start, const index_t[::1] arc, const double[::1] stretch, const double[::1] flow):
    """What these flows put on each arc of each path."""
    cdef double[::1] amount = np.empty(arc.shape[0])
    cdef count_t path, k
    cdef double value
    with nogil:
        for path in range(flow.shape[0]):
            value = flow[path]
            for k in range(start[path], start[path + 1]):
                value = amount[k] = value * stretch[arc[k]]
    return amount.base


def chosen_arcs(const count_t[::1] start, const index_t[::1] arc, const count_t[::1] chosen, count_t total):
    """The arcs of some paths, one after another."""
    cdef index_t[::1] arcs = np.empty(total, np.int32)
    cdef count_t path, k, used = 0
    with nogil:
        for path in range(chosen.shape[0]):
            for k in range(start[chosen[path]], start[chosen[path] + 1]):
                arcs[used] = arc[k]
                used += 1
    return arcs.base


@cython.final
cdef class Shifter:
    """An arc costs `cost + max(0, pressure)`, and each unit of flow on it adds `stiffness` to its pressure."""

    cdef const double[::1] stretch, cost, stiffness
    cdef double[::1] pressure, change
    cdef flag_t[::1] listed
    cdef index_t[::1] changed
    cdef index_t count
    cdef const count_t[::1] start
    cdef const index_t[::1] arc

    def __init__(self, stretch, cost, stiffness):
        self.stretch, self.cost, self.stiffness = stretch, cost, stiffness
        self.change, self.listed = np.zeros(len(cost)), np.zeros(len(cost), np.uint8)
        self.changed = np.empty(len(cost), np.int32)

    def sweep(self, start, arc, const count_t[::1] first, const count_t[::1] last, double[::1] flow, pressure, double share):
        """Move flow to the cheapest of the paths from `first[k]` to before `last[k]`, for one k after another.

        An unused path gets at least this `share` of another's flow, or none. Many commodities face the same tie, and
        would otherwise all split off crumbs.
        """
        cdef count_t k, path, best
        cdef double least, value, moved
        self.start, self.arc, self.pressure = start, arc, pressure
        with nogil:
            for k in range(first.shape[0]):
                best, least = first[k], self.path_cost(first[k])
                for path in range(first[k] + 1, last[k]):
                    value = self.path_cost(path)
                    if value < least:
                        best, least = path, value
                for path in range(first[k], last[k]):
                    if path != best and flow[path] > 0:
                        moved = self.shift(path, best, flow[path], 0.0 if flow[best] > 0 else share * flow[path])
                        flow[path] -= moved
                        flow[best] += moved

    cdef double path_cost(self, count_t path) noexcept nogil:
        cdef count_t k
        cdef index_t arc
        cdef double value = 0.0
        for k in range(self.start[path + 1] - 1, self.start[path] - 1, -1):
            arc = self.arc[k]
            value = (value + self.cost[arc] + max(self.pressure[arc], 0.0)) * self.stretch[arc]
        return value

    cdef void add(self, count_t path, double amount) noexcept nogil:
        cdef count_t k
        cdef index_t arc
        for k in range(self.start[path], self.start[path + 1]):
            arc = self.arc[k]
            amount *= self.stretch[arc]
            self.change[arc] += amount
            if not self.listed[arc]:
                self.listed[arc], self.changed[self.count] = True, arc
                self.count += 1

    cdef double slope(self, double step, double* curvature) noexcept nogil:
        cdef index_t k, arc
        cdef double total = 0.0, pressure, rise
        curvature[0] = 0.0
        for k in range(self.count):
            arc = self.changed[k]
            rise = self.stiffness[arc] * self.change[arc]
            pressure = self.pressure[arc] + rise * step
            total += self.change[arc] * (self.cost[arc] + max(pressure, 0.0))
            curvature[0] += rise * self.change[arc] if pressure > 0 else 0.0
        return total

    cdef double shift(self, count_t source, count_t target, double most, double least) noexcept nogil:
        """The best amount to move, by Newton's method within a bracket: the slope is piecewise linear and rises."""
        cdef index_t k, arc, kept = 0
        cdef double low = 0.0, high = most, step = 0.0, slope, curvature, start
        self.count = 0
        self.add(target, 1.0)
        self.add(source, -1.0)
        for k in range(self.count):
            arc = self.changed[k]
            self.listed[arc] = False
            self.changed[kept] = arc
            kept += self.change[arc] != 0
        self.count = kept
        start = self.slope(0.0, &curvature)
        if start < 0:
            step = most if curvature * most <= -start else -start / curvature
            for k in range(8):
                slope = self.slope(step, &curvature)
                if fabs(slope) <= -1e-3 * start or (slope < 0 and step == most):
                    break
                low, high = (step, high) if slope < 0 else (low, step)
                step = step - slope / curvature if curvature > 0 else high
                if not (low < step < high or (step >= most and high == most and slope < 0)):
                    step = (low + high) / 2
                step = min(step, most)
            step = step if step >= least else 0.0
        for k in range(self.count):
            arc = self.changed[k]
            self.pressure[arc] += self.stiffness[arc] * self.change[arc] * step
            self.change[arc] = 0.0
        return step
