"""Chooses the entering column: block search in a working set, which full scans refill."""

import numpy as np

cimport cython
from libc.math cimport fabs

from numeric cimport NONE, count_t, index_t
from pyscipopt_gflow.kernels.simplex_problem cimport BASIC


@cython.final
cdef class WorkingSet:
    def __init__(self, Basis basis, Problem problem, SetSystem sets, const index_t[::1] arcs):
        cdef Candidate candidate
        cdef index_t k
        self.basis, self.problem, self.sets = basis, problem, sets
        self.candidates = np.empty(arcs.shape[0] + 4 * problem.nodes + 1, np.asarray(<Candidate[:1]> &candidate).dtype)
        self.worst = np.full((problem.nodes, 2), NONE, np.int32)
        self.worst_violation = np.zeros((problem.nodes, 2))
        self.cost_version = problem.cost_version
        with nogil:
            for k in range(arcs.shape[0]):
                self.admit(arcs[k])

    cdef bint refill(self) except -1:
        """Whether any column can enter. Only if none in the working set can are all the others scanned."""
        cdef index_t k, variable
        cdef bint found
        with nogil:
            if self.cost_version != self.problem.cost_version:
                self.cost_version = self.problem.cost_version
                for k in range(self.count):
                    variable = self.candidates[k].variable
                    if variable < self.problem.arcs:
                        self.candidates[k].cost = self.problem.cost_weight * self.problem.cost[variable]
            found = self.choose(1) != NONE and self.chosen != NONE
        if not found:
            self.make_room()
            with nogil:
                self.scan()
                found = self.choose(1) != NONE
        self.cursor = max(self.chosen, 0)
        return found

    cdef void make_room(self) except *:
        """For the most that one scan can add, by dropping the candidates that are furthest from entering."""
        cdef index_t k, kept = self.candidates.shape[0] - 3 * self.problem.nodes - 1
        if self.count <= kept:
            return
        cdef double[::1] violations = np.empty(self.count)
        for k in range(self.count):
            violations[k] = self.violation(&self.candidates[k])
        candidates = np.asarray(self.candidates)
        candidates[:kept] = candidates[np.sort(np.argpartition(violations, self.count - kept)[self.count - kept :])]
        self.count = kept

    cdef void scan(self) noexcept nogil:
        """Admit the logicals that can enter, and for each node the most violated arc out of it and into it."""
        cdef index_t arc, node, side, tail, arcs = self.problem.arcs
        cdef double violation, weight = self.problem.cost_weight
        self.scans += 1
        for arc in range(arcs):
            tail = self.problem.tail[arc]
            violation = self.problem.state[arc] * (
                self.problem.gain[arc] * self.basis.price[self.problem.head[arc]]
                - self.basis.price[tail]
                - weight * self.problem.cost[arc]
            )
            if violation <= 0 or not self.counts(violation, weight * self.problem.cost[arc], tail):
                continue
            if self.problem.lower[arc] == self.problem.upper[arc]:
                continue
            for side in range(2):
                node = self.problem.head[arc] if side else tail
                if violation > self.worst_violation[node, side]:
                    self.worst[node, side], self.worst_violation[node, side] = arc, violation
        for node in range(self.problem.nodes):
            if self.counts(self.problem.state[arcs + node] * self.basis.price[node], 0.0, self.basis.ground):
                self.admit(arcs + node)
            arc = self.worst[node, 0]
            if arc != NONE and self.worst[self.problem.head[arc], 1] != arc:
                self.admit(arc)
        for node in range(self.problem.nodes):
            if self.worst[node, 1] != NONE:
                self.admit(self.worst[node, 1])
            for side in range(2):
                self.worst[node, side], self.worst_violation[node, side] = NONE, 0.0

    cdef void admit(self, index_t variable) noexcept nogil:
        cdef Column column = self.problem.load(variable)
        if self.problem.state[variable] != BASIC:
            self.chosen = NONE
            self.replace_chosen(&column)

    cdef inline double violation(self, const Candidate* candidate) noexcept nogil:
        return candidate.sign * (
            candidate.gain * self.basis.price[candidate.head] - self.basis.price[candidate.tail] - candidate.cost
        )

    cdef inline bint counts(self, double violation, double cost, index_t tail) noexcept nogil:
        return violation > self.absolute + self.relative * (fabs(cost) + fabs(self.basis.price[tail]))

    cdef index_t choose(self, index_t block) noexcept nogil:
        """The best column of the first block that holds one. Sets are long columns, and are priced last."""
        cdef index_t k, stop, left = self.count, best = NONE
        cdef double violation, largest = 0.0
        cdef Candidate* candidate
        while left > 0 and best == NONE:
            if self.cursor >= self.count:
                self.cursor = 0
            stop = min(self.cursor + block, self.count)
            for k in range(self.cursor, stop):
                candidate = &self.candidates[k]
                violation = self.violation(candidate)
                if violation > largest and self.counts(violation, candidate.cost, candidate.tail):
                    if candidate.sign == self.problem.state[candidate.variable]:
                        largest, best = violation, k
                    else:  # its capacity has become infinite, which moved it to its lower bound
                        candidate.sign = self.problem.state[candidate.variable]
            left -= stop - self.cursor
            self.scanned += stop - self.cursor
            self.cursor = stop
        self.chosen = best
        return self.choose_set() if best == NONE else self.candidates[best].variable

    cdef index_t choose_set(self) noexcept nogil:
        cdef index_t number, variable, best = NONE
        cdef double size, violation, largest = 0.0
        cdef Column column
        for number in range(self.problem.sets):
            variable = self.problem.arcs + self.problem.nodes + number
            column = self.problem.load(variable)
            if self.problem.state[variable] == BASIC or column.lower == column.upper:
                continue
            violation = -self.problem.state[variable] * self.sets.reduced_cost(number, column.cost, &size)
            if violation > self.absolute + self.relative * size:
                violation /= 1 + self.problem.set_start[number + 1] - self.problem.set_start[number]
                if violation > largest:
                    largest, best = violation, variable
        return best

    cdef void replace_chosen(self, const Column* column) noexcept nogil:
        """The column that leaves takes the place of the one that entered."""
        cdef index_t place = self.chosen
        if column.tail == NONE or column.lower == column.upper:
            if place != NONE:
                self.count -= 1
                self.candidates[place] = self.candidates[self.count]
            return
        if place == NONE:
            if self.count == self.candidates.shape[0]:
                return
            place = self.count
            self.count += 1
        self.candidates[place] = Candidate(
            column.variable, column.tail, column.head, self.problem.state[column.variable], column.cost, column.gain
        )
