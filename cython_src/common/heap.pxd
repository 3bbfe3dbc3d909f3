# A 4-ary min-heap of items 0..n-1 with decrease-key. An item that was popped is SETTLED until `reset`.
from numeric cimport index_t

cdef enum:
    ABSENT = -1
    SETTLED = -2


cdef class Heap:
    cdef index_t size
    cdef double[::1] key
    cdef index_t[::1] item
    cdef index_t[::1] place

    cdef void reset(self) noexcept nogil
    cdef void push(self, index_t item, double key) noexcept nogil
    cdef index_t pop(self) noexcept nogil
