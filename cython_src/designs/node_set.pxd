# A set S of nodes, the arcs that cross its border, and the mixed dicut row that it gives.
#
# What enters S, less what leaves it, covers its `demand`. An entering arc counts by its flow, or by the capacity that
# its design buys. Mixed-integer rounding by a `divisor` then cuts each capacity down to what the demand can use. With an
# infinite divisor, that is the row  sum of min(flow, min(size, demand) * level) >= demand.
from numeric cimport count_t, flag_t, index_t


cdef struct Arc:
    index_t tail, head
    double gain
    double flow      # at the LP's point, or INFINITY where a row may not hold it
    double level     # of its design, or INFINITY where a row may not hold it
    double size      # what a unit of the design buys, at the tail
    double existing  # what arrives without the design, if the arc counts by its capacity
    flag_t whole     # whether the level is a whole number
    flag_t live      # whether the arc counts for anything at this point


cdef struct Rounding:
    double divisor, rest, side


cdef class NodeSet:
    cdef Arc* arcs
    cdef index_t arc_count
    cdef const index_t[::1] start, incident  # each node's arcs, in and out
    cdef const double[::1] need
    cdef index_t[::1] live_start, live
    cdef flag_t[::1] inside
    cdef index_t[::1] members, member_place, border, border_place
    cdef index_t size, border_size
    cdef double demand, offset, least_demand
    cdef count_t[::1] salt
    cdef count_t key

    cdef void flip(self, index_t node) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef double violation(self, Rounding* best) noexcept nogil
    cdef double violation_by(self, double demand, double divisor, Rounding* rounding) noexcept nogil
    cdef index_t write_row(self, Rounding* rounding, index_t* items, double* values) noexcept nogil
