# The basis of the generalized network simplex: an augmented forest.
#
# A column has +1 at its tail and -gain at its head. One extra node, the ground, has no equation and price 0.
# Every node owns one basic column and hangs below that column's other end, with two exceptions, which hang
# below the ground:
#   - the root of a type I tree owns the column that closes a cycle, whose other end is its `partner`;
#   - the root of a type II tree is OPEN: it owns nothing, and a basic equal set stands in for it.
# `next` and `previous` thread all nodes in preorder, in a ring through the ground.
from numeric cimport count_t, flag_t, index_t

cdef enum:
    OPEN = -2

cdef struct Column:
    index_t variable
    index_t tail
    index_t head
    index_t violation  # -1 below the true lower bound, +1 above the true upper bound, else 0
    double gain
    double cost
    double lower
    double upper
    double flow
    double rate  # change of flow per unit of its owner's excess

cdef struct Link:
    index_t parent
    index_t depth
    # price[node] = offset + factor * price[parent], and an excess at the node passes factor * excess upward.
    double offset
    double factor


cdef class Basis:
    cdef index_t ground
    cdef double noise  # a sum below this share of its terms is rounding, and counts as zero
    cdef count_t work  # nodes visited so far
    cdef index_t[::1] next, previous  # apart from the links, so that following the thread stays in the fastest cache
    cdef Link[::1] link
    cdef Column[::1] column  # the nodes, the ground, then one slot for each equal set
    cdef double[::1] price
    cdef index_t[::1] partner
    cdef index_t[::1] cycle_root  # for a node on a cycle, else NONE
    cdef double[::1] cycle_gain  # at a type I root: the product of the factors round its cycle, below 1

    # A direction: the flow of column[touched[k]] changes at rate * excess.
    cdef index_t touched_count
    cdef index_t[::1] touched
    cdef flag_t[::1] marked
    cdef double[::1] excess
    cdef double[::1] magnitude  # of the terms summed in excess; kept by seed and spread only
    cdef index_t[::1] order

    cdef void plant(self, index_t node, index_t parent, const Column* column) noexcept nogil
    cdef void install(self, index_t node, index_t parent, const Column* column) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef void trace(self, const Column* entering, double sign) noexcept nogil
    cdef void seed(self, index_t slot, double amount) noexcept nogil
    cdef void spread(self, double noise) noexcept nogil
    cdef index_t cut(self, index_t leaving) noexcept nogil
    cdef bint contains(self, index_t top, index_t node) noexcept nogil
    cdef index_t root_of(self, index_t node) noexcept nogil
    cdef void join(self, index_t top, const Column* entering) noexcept nogil
    cdef void mark_cycle(self, index_t root, index_t node) noexcept nogil
    cdef void leave_open(self, index_t top) noexcept nogil
    cdef void compute_prices(self) noexcept nogil

    cdef void add(self, index_t node, double amount) noexcept nogil
    cdef void go_round(self, index_t root, double amount) noexcept nogil
    cdef double round_trip(self, const Column* entering) noexcept nogil
    cdef void solve_cycle(self, index_t root) noexcept nogil
    cdef void price_tree(self, index_t root) noexcept nogil
    cdef void rehang(self, index_t top, index_t node, index_t parent, const Column* column) noexcept nogil
