# The basic equal sets and the type II trees, of which there are equally many.
#
# A unit of excess at a node of type II tree i reaches its root as `weight`, and only the basic sets can
# cancel it there: matrix[i, k] is what one unit of the k-th basic set brings to that root.
from numeric cimport index_t
from pyscipopt_gflow.kernels.simplex_basis cimport Basis, Column
from pyscipopt_gflow.kernels.simplex_problem cimport Problem


cdef class SetSystem:
    cdef Basis basis
    cdef Problem problem
    cdef index_t size
    cdef index_t[::1] members, roots
    cdef index_t labelled_count
    cdef index_t[::1] labelled  # the nodes of all type II trees
    cdef index_t[::1] tree_of  # NONE outside them
    cdef double[::1] weight
    cdef double[:, ::1] matrix  # its LU factors, once factored
    cdef index_t[::1] row_swaps
    cdef double[::1] vector

    cdef index_t slot_of(self, index_t variable) noexcept nogil
    cdef double reduced_cost(self, index_t number, double cost, double* size) noexcept nogil
    cdef void seed(self, const Column* column, double amount) noexcept nogil
    cdef void balance(self, double noise) noexcept nogil
    cdef void exchange(self, const Column* entering, index_t leaving) noexcept nogil
    cdef void factor(self) noexcept nogil
    cdef void correct_prices(self) noexcept nogil

    cdef void label(self) noexcept nogil
    cdef void solve(self) noexcept nogil
    cdef void solve_transposed(self) noexcept nogil
