"""The primal simplex on a generalized network with equal sets.

A basic column outside its bounds is given the range beyond the bound that it violates, and a cost that
draws it back. So any forest is a valid start, and a change of bounds needs no repair of the basis.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint64_t

from numeric cimport NONE, count_t, flag_t, index_t
from pyscipopt_gflow.kernels.simplex_basis cimport OPEN, Basis, Column
from pyscipopt_gflow.kernels.simplex_pricing cimport WorkingSet
from pyscipopt_gflow.kernels.simplex_problem cimport AT_LOWER, AT_UPPER, BASIC, Problem
from pyscipopt_gflow.kernels.simplex_sets cimport SetSystem

cdef enum:
    ENTERING = -2  # in place of a leaving slot: the entering column reaches its other bound
    UNBLOCKED = -3

cdef double NOISE = 1e-11
cdef double SET_NOISE = 1e-9  # directions through the dense system lose more digits
cdef double PIVOT_SHARE = 1e-3  # among ties, a pivot is at least this share of the largest


@cython.final
cdef class Simplex:
    cdef Problem problem
    cdef Basis basis
    cdef SetSystem sets
    cdef WorkingSet working
    cdef Column entering
    cdef double sign, step, flow_unit, tie, flow_tolerance, pivot_effort
    cdef bint sets_involved
    cdef count_t stalled_for
    cdef uint64_t random
    cdef public count_t stall_limit
    cdef readonly count_t pivots, degenerate_pivots, set_pivots
    cdef readonly index_t violated
    cdef readonly double violation, objective, largest

    def __init__(
        self,
        Problem problem,
        const index_t[::1] order,
        const index_t[::1] tree_arc,
        const flag_t[::1] closes_cycle,
        const index_t[::1] working_arcs,
    ):
        """Start from a forest as `forest` describes it, with these arcs in the working set."""
        cdef index_t node, variable, k
        cdef Column column
        self.problem = problem
        self.basis = Basis(problem.nodes, problem.sets)
        self.sets = SetSystem(self.basis, problem)
        self.stall_limit = 1000 + 2 * <count_t> problem.nodes
        self.random = 88172645463325252ULL
        with nogil:
            for k in range(order.shape[0]):
                node = order[k]
                variable = problem.arcs + node if tree_arc[node] == NONE else tree_arc[node]
                problem.state[variable] = BASIC
                column = problem.load(variable)
                self.basis.plant(node, problem.nodes if closes_cycle[node] else column.tail + column.head - node, &column)
            for node in range(problem.nodes):
                if closes_cycle[node]:
                    self.basis.mark_cycle(node, self.basis.column[node].tail + self.basis.column[node].head - node)
        self.working = WorkingSet(self.basis, problem, self.sets, working_arcs)

    def forest(self):
        """Without basic sets: the nodes, parents first; each one's arc, or NONE; and whether that closes a cycle."""
        cdef index_t k, variable, node = self.basis.ground
        cdef index_t[::1] order = np.empty(self.problem.nodes, np.int32)
        cdef index_t[::1] tree_arc = np.empty(self.problem.nodes, np.int32)
        for k in range(self.problem.nodes):
            node = order[k] = self.basis.next[node]
            variable = self.basis.column[node].variable
            tree_arc[node] = variable if variable < self.problem.arcs else NONE
        return order.base, tree_arc.base, (np.asarray(self.basis.partner[: self.problem.nodes]) >= 0).view(np.uint8)

    def working_arcs(self):
        variables = np.asarray(self.working.candidates)["variable"][: self.working.count]
        return variables[variables < self.problem.arcs]

    def work_on(self, const index_t[::1] variables):
        """Make these the working set. There may be no more than it began with."""
        cdef index_t k
        with nogil:
            self.working.count = self.working.cursor = 0
            for k in range(variables.shape[0]):
                self.working.admit(variables[k])

    def add_ancestors(self, flag_t[::1] marked):
        """Add to the marked nodes all that their prices depend on."""
        cdef index_t node = self.basis.previous[self.basis.ground]
        while node != self.basis.ground:
            if self.basis.cycle_root[node] != NONE:
                marked[node] = True
            if marked[node] and self.basis.link[node].depth > 1:
                marked[self.basis.link[node].parent] = True
            node = self.basis.previous[node]

    def set_tolerances(self, double flow_unit, double primal, double dual_absolute, double dual_relative):
        """With `primal` at 0 the arithmetic of flows is taken as exact, as it is on whole numbers."""
        self.flow_unit, self.flow_tolerance = flow_unit, primal
        self.tie = 1e-12 if primal else 0.0
        self.basis.noise = NOISE if primal else 0.0
        self.working.absolute, self.working.relative = dual_absolute, dual_relative

    def restart(self, double cost_weight, double penalty):
        """Recompute flows and prices, which clears any drift, and refill. Returns whether a column can enter."""
        self.problem.cost_version += cost_weight != self.problem.cost_weight
        self.problem.cost_weight = cost_weight
        with nogil:
            self.compute_flows(penalty)
            self.basis.compute_prices()
            self.sets.correct_prices()
        return self.working.refill()

    def run(self, count_t effort):
        """Pivot until the working set is spent, or so much work is done. Returns whether it met a ray."""
        cdef count_t stop = self.effort() + effort, before
        cdef index_t variable, leaving = NONE
        with nogil:
            while self.effort() < stop:
                before = self.basis.work
                # The dearer the pivots, the longer it pays to look for a good one.
                variable = self.working.choose(<index_t> (24 + self.pivot_effort / 2))
                if variable == NONE:
                    break
                self.find_direction(variable)
                leaving = self.find_leaving()
                if leaving == UNBLOCKED:
                    break
                self.move_flow()
                self.exchange(leaving)
                self.pivot_effort += 0.01 * (self.basis.work - before - self.pivot_effort)
        return leaving == UNBLOCKED

    cdef count_t effort(self) noexcept nogil:
        return 2 * self.basis.work + self.working.scanned + 32 * self.pivots

    cdef void find_direction(self, index_t variable) noexcept nogil:
        self.entering = self.problem.load(variable)
        self.sign = self.problem.state[variable]
        self.sets_involved = self.entering.tail == NONE or self.sets.size > 0 and (
            self.sets.tree_of[self.entering.tail] != NONE or self.sets.tree_of[self.entering.head] != NONE
        )
        self.basis.clear()
        if self.sets_involved:
            self.sets.seed(&self.entering, self.sign)
            self.sets.balance(SET_NOISE)
            self.basis.spread(SET_NOISE)
        else:
            self.basis.trace(&self.entering, self.sign)

    cdef index_t find_leaving(self) noexcept nogil:
        """Harris's ratio test: find the longest step that is safe within rounding, then choose among its ties."""
        cdef index_t k, slot, ties = 0, leaving = UNBLOCKED
        cdef double change, room, span = self.entering.upper - self.entering.lower
        cdef double longest = span, steepest = 0.0
        cdef count_t priority, best = -1
        cdef Column* column
        for k in range(self.basis.touched_count):
            slot = self.basis.touched[k]
            column = &self.basis.column[slot]
            change = column.rate * self.basis.excess[slot]
            room = column.upper - column.flow if change > 0 else column.flow - column.lower
            if room <= longest * fabs(change) and change != 0 and room < INFINITY:
                room = max(room, 0.0) + self.tie * (self.flow_unit + fabs(column.flow))
                longest = min(longest, room / fabs(change))
                self.basis.touched[k], self.basis.touched[ties] = self.basis.touched[ties], slot
                ties += 1
        if longest == INFINITY:
            return UNBLOCKED

        for k in range(ties):
            slot = self.basis.touched[k]
            if self.ratio(slot) <= longest:
                steepest = max(steepest, fabs(self.basis.column[slot].rate * self.basis.excess[slot]))
        if span <= longest:
            leaving, best, self.step = ENTERING, self.priority(ENTERING), span
        for k in range(ties):
            slot = self.basis.touched[k]
            change = fabs(self.basis.column[slot].rate * self.basis.excess[slot])
            if self.ratio(slot) <= longest and change >= PIVOT_SHARE * max(steepest, <double> (span <= longest)):
                priority = self.priority(slot)
                if priority > best:
                    leaving, best, self.step = slot, priority, self.ratio(slot)
        return leaving

    cdef double ratio(self, index_t slot) noexcept nogil:
        cdef Column* column = &self.basis.column[slot]
        cdef double change = column.rate * self.basis.excess[slot]
        return max(column.upper - column.flow if change > 0 else column.flow - column.lower, 0.0) / fabs(change)

    cdef count_t priority(self, index_t slot) noexcept nogil:
        """Among ties, the first to block on the way down to the entering column and up again leaves.

        That keeps a pure network's tree strongly feasible. Gains and sets void the guarantee, so after a long
        stall the choice is random, which leaves any cycle of bases with probability 1.
        """
        if self.stalled_for > self.stall_limit:
            self.random ^= self.random << 13
            self.random ^= self.random >> 7
            self.random ^= self.random << 17
            return self.random >> 1
        if slot == ENTERING:
            return 1LL << 31
        if slot > self.basis.ground:
            return 1LL << 33
        if self.basis.excess[slot] > 0:
            return (1LL << 32) - self.basis.link[slot].depth
        return self.basis.link[slot].depth

    cdef void move_flow(self) noexcept nogil:
        cdef index_t k, slot
        self.pivots += 1
        if self.step <= self.tie * self.flow_unit:
            self.stalled_for += 1
            self.degenerate_pivots += 1
        else:
            self.stalled_for = 0
        if self.step > 0:
            self.entering.flow += self.sign * self.step
            for k in range(self.basis.touched_count):
                slot = self.basis.touched[k]
                self.basis.column[slot].flow += self.step * self.basis.column[slot].rate * self.basis.excess[slot]

    cdef void exchange(self, index_t leaving) noexcept nogil:
        cdef Column left
        cdef bint rising
        if leaving == ENTERING:
            self.problem.state[self.entering.variable] *= -1
            self.working.replace_chosen(&self.entering)
            return
        left = self.basis.column[leaving]
        rising = left.rate * self.basis.excess[leaving] > 0
        # A violating column stops at the near one of its true bounds.
        self.problem.state[left.variable] = AT_UPPER if rising == (left.violation == 0) else AT_LOWER
        self.problem.state[self.entering.variable] = BASIC
        if left.violation:
            left = self.problem.load(left.variable)
        self.working.replace_chosen(&left)
        if self.sets_involved:
            self.set_pivots += 1
            self.sets.exchange(&self.entering, leaving)
        else:
            self.basis.join(self.basis.cut(leaving), &self.entering)
        if self.sets.size:
            self.sets.correct_prices()

    cdef void compute_flows(self, double penalty) noexcept nogil:
        cdef index_t variable, slot, k
        cdef Column column
        self.basis.clear()
        self.violated, self.violation, self.objective, self.largest = 0, 0.0, 0.0, 0.0
        variable = self.problem.next_loaded(0)
        while variable != NONE:
            column = self.problem.load(variable)
            if column.flow != 0:
                self.sets.seed(&column, column.flow)
                self.objective += column.cost * column.flow
            variable = self.problem.next_loaded(variable + 1)
        self.sets.balance(0.0)
        self.basis.spread(0.0)
        for slot in range(self.basis.ground):
            if self.basis.partner[slot] != OPEN:
                self.settle(slot, penalty)
        for k in range(self.sets.size):
            self.settle(self.basis.ground + 1 + self.sets.members[k], penalty)

    cdef void settle(self, index_t slot, double penalty) noexcept nogil:
        """Give a basic column its computed flow, and the range and cost that go with it."""
        cdef double rate = self.basis.column[slot].rate, size = 0.0
        cdef Column column = self.problem.load(self.basis.column[slot].variable)
        column.rate, column.flow = rate, 0.0
        if self.basis.marked[slot]:
            column.flow = rate * self.basis.excess[slot]
            size = fabs(rate) * self.basis.magnitude[slot]
            self.largest = max(self.largest, size)
        self.objective += column.cost * column.flow
        cdef double excess = max(column.lower - column.flow, column.flow - column.upper)
        if excess > self.flow_tolerance * (self.flow_unit + 1e-3 * size):
            self.violated += 1
            self.violation += excess
            self.objective += penalty * excess
            if column.flow < column.lower:
                column.violation, column.lower, column.upper = -1, -INFINITY, column.lower
            else:
                column.violation, column.lower, column.upper = 1, column.upper, INFINITY
            column.cost += column.violation * penalty
        self.basis.column[slot] = column

    # Reading the answer

    def prices(self):
        return np.array(self.basis.price[: self.basis.ground])

    def values(self):
        """Every variable's value."""
        cdef index_t variable, k, at
        result = np.zeros(self.problem.state.shape[0])
        cdef double[::1] values = result
        variable = self.problem.next_loaded(0)
        while variable != NONE:
            values[variable] = self.problem.load(variable).flow
            variable = self.problem.next_loaded(variable + 1)
        for at in range(self.basis.ground):
            if self.basis.partner[at] != OPEN:
                values[self.basis.column[at].variable] = self.clipped(at)
        for k in range(self.sets.size):
            at = self.basis.ground + 1 + self.sets.members[k]
            values[self.basis.column[at].variable] = self.clipped(at)
        return result

    cdef double clipped(self, index_t slot) noexcept:
        cdef Column* column = &self.basis.column[slot]
        return min(max(column.flow, column.lower), column.upper) + 0.0

    def ray(self):
        """Every variable's change along the direction that nothing blocked."""
        cdef index_t k, slot
        ray = np.zeros(self.problem.state.shape[0])
        ray[self.entering.variable] = self.sign
        for k in range(self.basis.touched_count):
            slot = self.basis.touched[k]
            if self.basis.excess[slot] != 0:
                ray[self.basis.column[slot].variable] = self.basis.column[slot].rate * self.basis.excess[slot]
        return ray

    @property
    def nodes_visited(self):
        return self.basis.work

    @property
    def arcs_priced(self):
        return self.working.scanned

    @property
    def effort_so_far(self):
        return self.effort()

    @property
    def scans(self):
        return self.working.scans

    @property
    def basic_sets(self):
        return self.sets.size
