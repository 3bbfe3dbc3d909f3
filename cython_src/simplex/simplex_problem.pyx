"""One view of arcs, logicals and equal sets as columns."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memchr

from numeric cimport NONE, index_t, sign_t


@cython.final
cdef class Problem:
    def __init__(self, index_t nodes, tail, head, gain, set_members, set_start, set_node, set_coefficient):
        self.nodes, self.arcs, self.sets = nodes, len(tail), len(set_start) - 1
        self.tail, self.head, self.gain = tail, head, gain
        self.set_start, self.set_node, self.set_coefficient = set_start, set_node, set_coefficient
        state = np.full(self.arcs + nodes + self.sets, AT_LOWER, np.int8)
        state[set_members] = BASIC
        self.state = state
        self.cost_weight = 1.0

    @property
    def states(self):
        """For each variable: 1 at its lower bound, -1 at its upper bound, 0 if basic. Writable before the start."""
        return self.state.base

    def set_costs(self, cost, set_cost):
        self.cost, self.set_cost = cost, set_cost
        self.cost_version += 1

    def set_bounds(self, lower, upper, bint zero_lower, least, most, set_lower, set_upper):
        self.lower, self.upper, self.zero_lower = lower, upper, zero_lower
        self.least, self.most = least, most
        self.set_lower, self.set_upper = set_lower, set_upper

    cdef Column load(self, index_t variable) noexcept nogil:
        """The column with its true bounds, and its flow at the one that its state names."""
        cdef Column column
        cdef index_t k = variable - self.arcs
        if k < 0:
            column = Column(
                variable, self.tail[variable], self.head[variable], 0, self.gain[variable],
                self.cost[variable], self.lower[variable], self.upper[variable], 0.0, 1.0,
            )
        elif k < self.nodes:
            column = Column(variable, self.nodes, k, 0, 1.0, 0.0, self.least[k], self.most[k], 0.0, 1.0)
        else:
            k -= self.nodes
            column = Column(
                variable, NONE, NONE, 0, 1.0, self.set_cost[k], self.set_lower[k], self.set_upper[k], 0.0, 1.0
            )
        column.cost *= self.cost_weight
        if self.state[variable] == AT_UPPER and column.upper == INFINITY:
            self.state[variable] = AT_LOWER
        column.flow = column.upper if self.state[variable] == AT_UPPER else column.lower
        return column

    cdef index_t next_loaded(self, index_t variable) noexcept nogil:
        """The first non-basic variable from this one on whose flow may not be 0, or NONE."""
        cdef const sign_t* found
        if self.zero_lower and variable < self.arcs:
            found = <const sign_t*> memchr(&self.state[variable], <unsigned char> AT_UPPER, self.arcs - variable)
            variable = self.arcs if found == NULL else found - &self.state[0]
        while variable < self.state.shape[0]:
            if self.state[variable] != BASIC:
                return variable
            variable += 1
        return NONE
