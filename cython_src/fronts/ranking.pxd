# The ranking of flows; ranking.pyx explains it. Between two calls of `run`, every open direction of the partition
# in hand has a reduced cost of 0 or more, so its flow is its best. `drift` is that flow's change in `first_cost`.
from intqueue cimport Entry, Queue
from numeric cimport count_t, flag_t, index_t


cpdef enum Event:
    PAUSED, FOUND, EXHAUSTED, FULL, OVERFLOW

cdef enum:
    MOST_URGENT = 1 << 22


cdef class Ranking:
    cdef const count_t[::1] weight, first_cost
    cdef const index_t[::1] ends  # where each direction starts; it ends where its opposite starts
    cdef count_t[::1] first_out, outgoing
    cdef count_t arcs, passive, limits, potentials

    # The partition in hand: shifts, limits and potentials in one array, and the positions that may have changed.
    cdef count_t[::1] state, optimum, touched
    cdef flag_t[::1] is_touched
    cdef count_t touched_count, drift
    cdef readonly count_t cost

    # Its search for a cheapest cycle, which can pause, and the split that waits for that search.
    cdef count_t cursor, search_end, search_start, cheapest, cheapest_direction, floor
    cdef count_t split_direction, split_limit, split_cost

    cdef count_t[::1] distance, reached_by, reached, ready, label_memory
    cdef count_t reached_count

    cdef count_t[::1] records, waiting_memory
    cdef count_t records_used, bound
    cdef Queue waiting
    cdef readonly count_t ranked, searches, scans

    cdef void list_outgoing(self, count_t nodes) noexcept nogil
    cdef Event run(self, count_t deadline) noexcept nogil
    cdef count_t urgency(self, count_t drift, count_t cost) noexcept nogil
    cdef void add_waiting(self, count_t cost, count_t place, count_t urgency) noexcept nogil
    cdef Entry next_partition(self) noexcept nogil
    cdef void keep_flow(self, Entry partition) noexcept nogil
    cdef void move_flow(self) noexcept nogil
    cdef void begin_search(self, count_t floor, count_t start) noexcept nogil
    cdef bint finish_search(self, count_t deadline) noexcept nogil
    cdef count_t find_way_back(self, count_t closing, count_t end, count_t cutoff) noexcept nogil
    cdef inline void restart_from(self, count_t node) noexcept nogil
    cdef inline void label(self, count_t node, count_t length, count_t direction) noexcept nogil
    cdef inline count_t weight_of(self, count_t arc) noexcept nogil
    cdef inline count_t reduced_cost(self, count_t direction) noexcept nogil
    cdef inline bint is_open(self, count_t direction) noexcept nogil
    cdef inline void close(self, count_t direction) noexcept nogil
    cdef void send(self, count_t direction) noexcept nogil
    cdef void assign(self, count_t position, count_t value) noexcept nogil
    cdef inline count_t reserve(self) noexcept nogil
    cdef count_t write_changes(self, count_t* pairs, count_t end) noexcept nogil
    cdef void store(self) noexcept nogil
    cdef void return_to_optimum(self) noexcept nogil
    cdef void load(self, const count_t* record) noexcept nogil
    cdef void move_partitions(self, count_t* records, Entry* entries) noexcept nogil
