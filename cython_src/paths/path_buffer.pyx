"""Where the kernels put the walks that they find."""

import numpy as np

cimport cython

from numeric cimport index_t


cdef object doubled(array):
    array = np.asarray(array)
    return np.concatenate([array, np.empty_like(array)])


@cython.final
cdef class PathBuffer:
    def __init__(self):
        self.start = np.zeros(64, np.int64)
        self.arc = np.empty(512, np.int32)
        self.amount = np.empty(512)

    cdef int append(self, index_t arc, double amount) except -1 nogil:
        if self.entries == self.arc.shape[0]:
            with gil:
                self.arc, self.amount = doubled(self.arc), doubled(self.amount)
        self.arc[self.entries], self.amount[self.entries] = arc, amount
        self.entries += 1
        return 0

    cdef int finish(self) except -1 nogil:
        self.walks += 1
        if self.walks == self.start.shape[0]:
            with gil:
                self.start = doubled(self.start)
        self.start[self.walks] = self.entries
        return 0

    cdef void abandon(self) noexcept nogil:
        self.entries = self.start[self.walks]

    def arrays(self):
        return self.start.base[: self.walks + 1], self.arc.base[: self.entries], self.amount.base[: self.entries]
