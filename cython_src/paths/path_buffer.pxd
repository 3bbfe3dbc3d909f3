# Walks in compressed form, growing as needed: walk k is arc[start[k]:start[k + 1]], each with an amount.
from numeric cimport count_t, index_t


cdef class PathBuffer:
    cdef count_t walks, entries
    cdef count_t[::1] start
    cdef index_t[::1] arc
    cdef double[::1] amount

    cdef int append(self, index_t arc, double amount) except -1 nogil
    cdef int finish(self) except -1 nogil
    cdef void abandon(self) noexcept nogil
