"""The priority queue of the label-setting searches."""

import numpy as np

cimport cython


@cython.final
cdef class Heap:
    def __init__(self, index_t items):
        self.key = np.empty(items)
        self.item = np.empty(items, np.int32)
        self.place = np.full(items, ABSENT, np.int32)

    cdef void reset(self) noexcept nogil:
        cdef index_t item
        self.size = 0
        for item in range(self.place.shape[0]):
            self.place[item] = ABSENT

    cdef void push(self, index_t item, double key) noexcept nogil:
        """Insert an item that is not settled, or lower its key."""
        cdef index_t place = self.place[item], above
        if place < 0:
            place = self.size
            self.size += 1
        while place > 0:
            above = (place - 1) >> 2
            if self.key[above] <= key:
                break
            self.key[place], self.item[place] = self.key[above], self.item[above]
            self.place[self.item[place]] = place
            place = above
        self.key[place], self.item[place], self.place[item] = key, item, place

    cdef index_t pop(self) noexcept nogil:
        cdef index_t top = self.item[0], place = 0, child, first, best
        self.size -= 1
        cdef index_t item = self.item[self.size]
        cdef double key = self.key[self.size], least
        while place <= (self.size - 2) >> 2:
            best = first = 4 * place + 1
            least = self.key[first]
            for child in range(first + 1, min(first + 4, self.size)):
                best = child if self.key[child] < least else best
                least = min(least, self.key[child])
            if least >= key:
                break
            self.key[place], self.item[place] = least, self.item[best]
            self.place[self.item[place]] = place
            place = best
        self.key[place], self.item[place], self.place[item] = key, item, place
        self.place[top] = SETTLED
        return top
