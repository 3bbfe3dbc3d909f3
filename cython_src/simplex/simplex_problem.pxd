# The variables of the simplex, which shares the network's arrays and copies none.
#
# Variables are numbered: the arcs, then one logical for each node, then the equal sets. A node's logical is
# its net outflow, seen as an arc from the ground, so every equation has the right-hand side 0.
from numeric cimport count_t, index_t, sign_t
from pyscipopt_gflow.kernels.simplex_basis cimport Column

cdef enum:
    AT_UPPER = -1
    BASIC = 0  # also the arcs of equal sets, which their set moves
    AT_LOWER = 1


cdef class Problem:
    cdef index_t nodes, arcs, sets
    cdef const index_t[::1] tail, head
    cdef const double[:] gain, cost, lower, upper
    cdef const double[::1] least, most
    cdef const double[::1] set_cost, set_lower, set_upper
    cdef const index_t[::1] set_start, set_node  # each set's column, summed by node
    cdef const double[::1] set_coefficient
    cdef sign_t[::1] state
    cdef bint zero_lower  # whether every arc's lower bound is 0
    cdef count_t cost_version  # changes whenever the costs or their weight do
    cdef double cost_weight  # 0 in a pure first phase, else 1

    cdef Column load(self, index_t variable) noexcept nogil
    cdef index_t next_loaded(self, index_t variable) noexcept nogil
