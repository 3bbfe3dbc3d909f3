# A binary heap with exact integer keys, over memory that its owner provides and keeps large enough.
# Of two equal keys the larger item comes first.
from numeric cimport count_t


cdef struct Entry:
    count_t key
    count_t item

cdef struct Queue:
    Entry* entries
    count_t size


cdef inline bint precedes(Entry one, Entry other) noexcept nogil:
    return one.key < other.key or (one.key == other.key and one.item > other.item)


cdef inline void enqueue(Queue* queue, count_t key, count_t item) noexcept nogil:
    cdef Entry entry
    cdef count_t hole = queue.size
    entry.key, entry.item = key, item
    queue.size += 1
    while hole > 0 and precedes(entry, queue.entries[(hole - 1) >> 1]):
        queue.entries[hole] = queue.entries[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    queue.entries[hole] = entry


cdef inline Entry dequeue(Queue* queue) noexcept nogil:
    queue.size -= 1
    cdef Entry least = queue.entries[0], last = queue.entries[queue.size]
    cdef count_t hole = 0, child = 1
    while child < queue.size:
        if child + 1 < queue.size and precedes(queue.entries[child + 1], queue.entries[child]):
            child += 1
        if not precedes(queue.entries[child], last):
            break
        queue.entries[hole] = queue.entries[child]
        hole, child = child, 2 * child + 1
    queue.entries[hole] = last
    return least
