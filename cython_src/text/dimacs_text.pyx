"""Reads and writes the node and arc lines of DIMACS and efpgn files, a block of text at a time."""

cimport cython
from decimal_text cimport LONGEST_NUMBER, read_number, write_number
from libc.math cimport fabs
from numeric cimport count_t, flag_t, index_t

import numpy as np

cdef enum:
    ATTRIBUTES = 5  # lower, capacity, cost, gain, set
    GAIN = 3
    SET = 4


cdef inline bint ends_line(char character) noexcept nogil:
    return character == c'\n' or character == c'\r'


cdef inline const char* skip_blanks(const char* text) noexcept nogil:
    while text[0] == c' ' or text[0] == c'\t':
        text += 1
    return text


cdef inline bint opens_comment(char character) noexcept nogil:
    return (character | 32) == c'c' or character == c'#' or character == c'%'


cdef inline bint is_whole(double value, double least, double most) noexcept nogil:
    return least <= value <= most and value == <count_t>value


cdef inline int read_fields(const char** cursor, double* fields, int room) noexcept nogil:
    """Read numbers up to the end of the line or a comment. Returns how many, or -1 for anything else."""
    cdef const char* text
    cdef int count = 0
    while True:
        text = skip_blanks(cursor[0])
        if ends_line(text[0]):
            return count
        if text == cursor[0]:
            return -1
        if text[0] == c'#' or (text[0] | 32) == c'c' and text[1] <= c' ':
            return count
        text = read_number(text, fields + count) if count < room else NULL
        if text == NULL:
            return -1
        cursor[0] = text
        count += 1


@cython.final
cdef class LineParser:
    """Fills arrays from successive blocks, and stops at any line that it cannot take.

    An attribute's array stays untouched, and so takes no memory, while all arcs agree on its value.
    """

    cdef readonly count_t arcs, lines
    cdef readonly object supply, tail, head
    cdef object _columns
    cdef count_t _nodes, _room, _sets
    cdef double[::1] _supply
    cdef flag_t[::1] _described
    cdef index_t[::1] _tail, _head
    cdef double* _values[ATTRIBUTES]
    cdef double _first[ATTRIBUTES]
    cdef bint _varies[ATTRIBUTES]

    def __init__(self, count_t nodes, count_t room, count_t sets):
        """There is ``room`` for that many arcs. ``sets`` is -1 for a format without equal sets."""
        cdef double[::1] values
        self._nodes, self._room, self._sets = nodes, room, sets
        self._supply = self.supply = np.zeros(nodes)
        self._described = np.zeros(nodes, np.uint8)
        self._tail = self.tail = np.empty(room, np.int32)
        self._head = self.head = np.empty(room, np.int32)
        self._columns = [np.empty(room + 1) for _ in range(ATTRIBUTES)]
        self._first[GAIN] = 1
        for attribute in range(ATTRIBUTES):
            values = self._columns[attribute]
            self._values[attribute] = &values[0]

    def attributes(self):
        """Lower bound, capacity, cost, gain and set: each an array, or one value for all arcs."""
        return [self._columns[at][: self.arcs] if self._varies[at] else self._first[at] for at in range(ATTRIBUTES)]

    def feed(self, bytes block not None):
        """Parse whole lines. Returns the offset of the first line that was not taken, or the block's length."""
        cdef const char* start = block
        cdef const char* end = start + len(block)
        cdef const char* line = start
        cdef const char* text
        if end > start and not ends_line((end - 1)[0]):
            raise ValueError("a block must end with a line break")
        with nogil:
            while line < end:
                text = self._take_line(skip_blanks(line))
                if text == NULL:
                    break
                while not ends_line(text[0]):
                    text += 1
                line = text + (2 if text[0] == c'\r' and text[1] == c'\n' else 1)
                self.lines += 1
        return line - start

    cdef const char* _take_line(self, const char* text) noexcept nogil:
        cdef double fields[2 + ATTRIBUTES]
        cdef char kind = text[0] | 32
        cdef int count
        if ends_line(text[0]) or opens_comment(text[0]):
            return text
        text += 1
        fields[2 + GAIN], fields[2 + SET] = 1, 0
        count = read_fields(&text, fields, 2 + ATTRIBUTES)
        if kind == c'a' and (count == 7 if self._sets >= 0 else 5 <= count <= 6):
            return text if self._add_arc(fields) else NULL
        if kind == c'n' and count == 2:
            return text if self._add_supply(fields[0], fields[1]) else NULL
        return NULL

    cdef bint _add_supply(self, double number, double supply) noexcept nogil:
        if not (is_whole(number, 1, self._nodes) and fabs(supply) < 1e19):
            return False
        cdef index_t node = <index_t>number - 1
        if self._described[node]:
            return False
        self._described[node], self._supply[node] = True, supply
        return True

    cdef bint _add_arc(self, const double* fields) noexcept nogil:
        cdef int attribute
        if self.arcs == self._room or not is_whole(fields[2 + SET], 0, max(self._sets, 0)):
            return False
        if not (is_whole(fields[0], 1, self._nodes) and is_whole(fields[1], 1, self._nodes)):
            return False
        self._tail[self.arcs], self._head[self.arcs] = <index_t>fields[0] - 1, <index_t>fields[1] - 1
        for attribute in range(ATTRIBUTES):
            self._store(attribute, fields[2 + attribute])
        self.arcs += 1
        return True

    cdef void _store(self, int attribute, double value) noexcept nogil:
        cdef count_t arc
        if self.arcs == 0:
            self._first[attribute] = value
        elif not self._varies[attribute] and value != self._first[attribute]:
            self._varies[attribute] = True
            for arc in range(self.arcs):
                self._values[attribute][arc] = self._first[attribute]
        if self._varies[attribute]:
            self._values[attribute][self.arcs] = value


def format_lines(bytes kind not None, const double[:, ::1] rows):
    """One line for each row: the letter ``kind``, then numbers that read back exactly."""
    cdef unsigned char[::1] buffer = np.empty(1 + rows.shape[0] * (2 + rows.shape[1] * (1 + LONGEST_NUMBER)), np.uint8)
    cdef char* start = <char*>&buffer[0]
    cdef char* text = start
    cdef char letter = kind[0]
    cdef Py_ssize_t row, field
    with nogil:
        for row in range(rows.shape[0]):
            text[0] = letter
            text += 1
            for field in range(rows.shape[1]):
                text[0] = c' '
                text = write_number(text + 1, rows[row, field])
            text[0] = c'\n'
            text += 1
    return start[: text - start]
