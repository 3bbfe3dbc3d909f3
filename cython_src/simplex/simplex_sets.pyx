"""Equal sets in the basis, after Morrison, Sauppe and Jacobson. Idle while no set is basic."""

import numpy as np

cimport cython
from libc.math cimport fabs

from numeric cimport NONE, count_t, index_t
from pyscipopt_gflow.kernels.simplex_basis cimport OPEN


cdef inline double rounded_sum(double first, double second) noexcept nogil:
    """Where the terms cancel, an exact zero keeps rounding from being taken for a pivot."""
    return first + second if fabs(first + second) > 1e-13 * fabs(second) else 0.0


@cython.final
cdef class SetSystem:
    def __init__(self, Basis basis, Problem problem):
        most = min(problem.sets, problem.nodes) + 1
        nodes = problem.nodes + 1 if problem.sets else 0
        self.basis, self.problem = basis, problem
        self.members, self.roots, self.row_swaps = np.zeros((3, most), np.int32)
        self.labelled = np.empty(nodes, np.int32)
        self.tree_of = np.full(nodes, NONE, np.int32)
        self.weight = np.zeros(nodes)
        self.matrix = np.zeros((most, most))
        self.vector = np.zeros(most)

    cdef index_t slot_of(self, index_t variable) noexcept nogil:
        return variable - self.problem.arcs + 1

    cdef double reduced_cost(self, index_t number, double cost, double* size) noexcept nogil:
        cdef index_t entry
        cdef double term, total = fabs(cost)
        for entry in range(self.problem.set_start[number], self.problem.set_start[number + 1]):
            term = self.problem.set_coefficient[entry] * self.basis.price[self.problem.set_node[entry]]
            cost += term
            total += fabs(term)
        self.basis.work += (self.problem.set_start[number + 1] - self.problem.set_start[number]) // 4
        size[0] = total
        return cost

    cdef void seed(self, const Column* column, double amount) noexcept nogil:
        cdef index_t entry, number = column.variable - self.problem.arcs - self.problem.nodes
        if number < 0:
            self.basis.seed(column.tail, amount)
            self.basis.seed(column.head, -amount * column.gain)
            return
        for entry in range(self.problem.set_start[number], self.problem.set_start[number + 1]):
            self.basis.seed(self.problem.set_node[entry], amount * self.problem.set_coefficient[entry])
        self.basis.work += (self.problem.set_start[number + 1] - self.problem.set_start[number]) // 2

    cdef void balance(self, double noise) noexcept nogil:
        """Move the basic sets so that the seeds cancel at every open root, and seed those moves too."""
        cdef index_t k, node, slot
        cdef double term, largest = 0.0
        if self.size == 0:
            return
        for k in range(self.size):
            self.vector[k] = 0.0
        for k in range(self.basis.touched_count):
            node = self.basis.touched[k]
            if self.tree_of[node] != NONE:
                term = self.weight[node] * self.basis.excess[node]
                self.vector[self.tree_of[node]] -= term
                if fabs(self.vector[self.tree_of[node]]) <= noise * fabs(term):
                    self.vector[self.tree_of[node]] = 0.0
        self.solve()
        for k in range(self.size):
            largest = max(largest, fabs(self.vector[k]))
        for k in range(self.size):
            slot = self.basis.ground + 1 + self.members[k]
            if fabs(self.vector[k]) > noise * largest:
                self.basis.seed(slot, self.vector[k])
                self.basis.magnitude[slot] = largest
                self.seed(&self.basis.column[slot], self.vector[k])

    cdef void exchange(self, const Column* entering, index_t leaving) noexcept nogil:
        """A pivot in which a set or a type II tree takes part."""
        cdef index_t k, top = NONE, count = 0, old_size = self.size, ground = self.basis.ground
        if leaving < ground:
            top = self.basis.cut(leaving)
        else:
            self.size -= 1
            for k in range(self.size):
                if self.members[k] == leaving - ground - 1:
                    self.members[k] = self.members[self.size]
        if top != NONE:
            self.basis.leave_open(top)

        if entering.tail == NONE:
            self.basis.column[self.slot_of(entering.variable)] = entering[0]
            self.members[self.size] = self.slot_of(entering.variable) - ground - 1
            self.size += 1
        else:
            k = self.basis.root_of(entering.tail)
            self.basis.join(k if self.basis.partner[k] == OPEN else self.basis.root_of(entering.head), entering)

        self.roots[old_size] = top
        for k in range(old_size + (top != NONE)):
            if self.basis.partner[self.roots[k]] == OPEN:
                self.roots[count] = self.roots[k]
                count += 1
        self.factor()

    cdef void label(self) noexcept nogil:
        cdef index_t k, node
        for k in range(self.labelled_count):
            self.tree_of[self.labelled[k]] = NONE
        self.labelled_count = 0
        for k in range(self.size):
            node = self.roots[k]
            self.weight[node] = 1.0
            while True:
                self.tree_of[node] = k
                self.labelled[self.labelled_count] = node
                self.labelled_count += 1
                node = self.basis.next[node]
                if self.basis.link[node].depth <= 1:
                    break
                self.weight[node] = self.basis.link[node].factor * self.weight[self.basis.link[node].parent]
        self.basis.work += self.labelled_count

    cdef void factor(self) noexcept nogil:
        """Build the matrix and factor it, with partial pivoting."""
        cdef index_t row, column, k, entry, node, best, size = self.size
        cdef double ratio, term
        self.label()
        for column in range(size):
            for row in range(size):
                self.matrix[row, column] = 0.0
            k = self.members[column]
            for entry in range(self.problem.set_start[k], self.problem.set_start[k + 1]):
                node = self.problem.set_node[entry]
                if self.tree_of[node] != NONE:
                    row, term = self.tree_of[node], self.weight[node] * self.problem.set_coefficient[entry]
                    self.matrix[row, column] = rounded_sum(self.matrix[row, column], term)
        for k in range(size):
            best = k
            for row in range(k + 1, size):
                if fabs(self.matrix[row, k]) > fabs(self.matrix[best, k]):
                    best = row
            self.row_swaps[k] = best
            for column in range(size):
                self.matrix[k, column], self.matrix[best, column] = self.matrix[best, column], self.matrix[k, column]
            for row in range(k + 1, size):
                if self.matrix[row, k] != 0:
                    self.matrix[row, k] = ratio = self.matrix[row, k] / self.matrix[k, k]
                    for column in range(k + 1, size):
                        self.matrix[row, column] = rounded_sum(self.matrix[row, column], -ratio * self.matrix[k, column])
        self.basis.work += <count_t> size * size * (1 + size // 16)

    cdef void solve(self) noexcept nogil:
        cdef index_t row, column
        for row in range(self.size):
            column = self.row_swaps[row]
            self.vector[row], self.vector[column] = self.vector[column], self.vector[row]
        for row in range(self.size):
            for column in range(row):
                self.vector[row] = rounded_sum(self.vector[row], -self.matrix[row, column] * self.vector[column])
        for row in range(self.size - 1, -1, -1):
            for column in range(row + 1, self.size):
                self.vector[row] = rounded_sum(self.vector[row], -self.matrix[row, column] * self.vector[column])
            self.vector[row] /= self.matrix[row, row]

    cdef void solve_transposed(self) noexcept nogil:
        cdef index_t row, column
        for row in range(self.size):
            self.vector[row] /= self.matrix[row, row]
            for column in range(row + 1, self.size):
                self.vector[column] -= self.matrix[row, column] * self.vector[row]
        for row in range(self.size - 1, -1, -1):
            for column in range(row):
                self.vector[column] -= self.matrix[row, column] * self.vector[row]
        for row in range(self.size - 1, -1, -1):
            column = self.row_swaps[row]
            self.vector[row], self.vector[column] = self.vector[column], self.vector[row]

    cdef void correct_prices(self) noexcept nogil:
        """Shift the type II trees until every basic set has the reduced cost 0."""
        cdef index_t k, node
        cdef double size
        cdef bint settled = True
        for k in range(self.size):
            node = self.basis.ground + 1 + self.members[k]
            self.vector[k] = -self.reduced_cost(self.members[k], self.basis.column[node].cost, &size)
            settled = settled and fabs(self.vector[k]) <= 1e-15 * size
        if settled:
            return
        self.solve_transposed()
        for k in range(self.labelled_count):
            node = self.labelled[k]
            size = self.weight[node] * self.vector[self.tree_of[node]]
            self.basis.price[node] = rounded_sum(self.basis.price[node], size)
        for k in range(self.size):
            self.basis.link[self.roots[k]].offset = self.basis.price[self.roots[k]]
        self.basis.work += self.labelled_count
