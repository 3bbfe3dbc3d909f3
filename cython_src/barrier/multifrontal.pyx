"""Multifrontal Cholesky factorization of a symmetric matrix that is positive definite but for one root front.

That one may be negative definite. A front has some pivots and the rows below them. Its *panel* is its columns of the
factor, and its *update* what it leaves for its parent to add. Disjoint subtrees may be worked on by different threads.
"""

import numpy as np

cimport cython
from libc.math cimport fabs, sqrt
from libc.stdlib cimport free, malloc
from libc.string cimport memset
from scipy.linalg.cython_blas cimport dgemm, dgemv, dsyrk, dtrsm

from numeric cimport NONE, count_t, index_t

cdef enum:
    BAND = 16  # columns that are factored without BLAS
    SMALL = 400  # products for which a call to BLAS costs more than it saves

cdef double LEAST_PIVOT = 1e-14  # times the diagonal entry; anything below is rounding


@cython.final
cdef class Multifrontal:
    cdef const index_t[::1] first, parent, start
    cdef index_t[::1] first_child, sibling
    cdef count_t[::1] rows_from, panel_from, cell
    cdef index_t[::1] rows, places  # below each front's pivots, and where they are in its parent
    cdef double[::1] panels
    cdef size_t[::1] updates
    cdef index_t negative, width

    def __init__(self, first, parent, below, const index_t[::1] start, const index_t[::1] row, index_t negative):
        """Front k has the columns from `first[k]` on. `start` and `row` are the lower triangle, diagonal first."""
        cdef index_t count = len(parent), front
        self.first, self.parent, self.start, self.negative = first, parent, start, negative
        pivots = np.diff(first).astype(np.int64)
        self.width = below.max(initial=0)
        self.rows_from = np.append(0, np.cumsum(below, dtype=np.int64))
        self.panel_from = np.append(0, np.cumsum(pivots * (pivots + below)))
        self.rows, self.places = np.empty((2, self.rows_from[count] + 1), np.int32)
        self.panels = np.empty(self.panel_from[count] + 1)
        self.cell = np.empty(row.shape[0], np.int64)
        self.updates = np.zeros(count, np.uintp)
        self.first_child, self.sibling = np.full((2, count), NONE, np.int32)
        for front in range(count):
            if self.parent[front] != NONE:
                self.sibling[front], self.first_child[self.parent[front]] = self.first_child[self.parent[front]], front
        cdef index_t[::1] seen = np.full(first[count], NONE, np.int32)
        cdef index_t[::1] place = np.empty(first[count], np.int32)
        with nogil:
            for front in range(count):
                self.gather_rows(front, row, seen)
                self.locate(front, row, place)

    cdef void gather_rows(self, index_t front, const index_t[::1] row, index_t[::1] seen) noexcept nogil:
        """Those of the children and of the front's own columns, in order."""
        cdef index_t child = self.first_child[front], end = self.first[front + 1], count = 0
        cdef index_t* found = &self.rows[self.rows_from[front]]
        cdef count_t k
        while child != NONE:
            for k in range(self.rows_from[child], self.rows_from[child + 1]):
                if self.rows[k] >= end and seen[self.rows[k]] != front:
                    seen[self.rows[k]] = front
                    count = insert(found, count, self.rows[k])
            child = self.sibling[child]
        for k in range(self.start[self.first[front]], self.start[end]):
            if row[k] >= end and seen[row[k]] != front:
                seen[row[k]] = front
                count = insert(found, count, row[k])

    cdef void locate(self, index_t front, const index_t[::1] row, index_t[::1] place) noexcept nogil:
        cdef index_t child = self.first_child[front], pivots = self.pivots(front), column
        cdef count_t k, height = pivots + self.below(front)
        for column in range(pivots):
            place[self.first[front] + column] = column
        for k in range(self.below(front)):
            place[self.rows[self.rows_from[front] + k]] = pivots + k
        for column in range(pivots):
            for k in range(self.start[self.first[front] + column], self.start[self.first[front] + column + 1]):
                self.cell[k] = column * height + place[row[k]]
        while child != NONE:
            for k in range(self.rows_from[child], self.rows_from[child + 1]):
                self.places[k] = place[self.rows[k]]
            child = self.sibling[child]

    cdef inline index_t pivots(self, index_t front) noexcept nogil:
        return self.first[front + 1] - self.first[front]

    cdef inline index_t below(self, index_t front) noexcept nogil:
        return <index_t> (self.rows_from[front + 1] - self.rows_from[front])

    def factor(self, const index_t[::1] fronts, const double[::1] values):
        """Factor these fronts in order. Their children must have been."""
        cdef index_t k
        cdef bint done = True
        with nogil:
            for k in range(fronts.shape[0]):
                done = done and self.factor_front(fronts[k], values)
        if not done:
            raise MemoryError

    cdef bint factor_front(self, index_t front, const double[::1] values) noexcept nogil:
        cdef int pivots = self.pivots(front), below = self.below(front), height = pivots + below
        cdef double* panel = &self.panels[self.panel_from[front]]
        cdef double* update = <double*> malloc((<size_t> below * below + pivots) * sizeof(double))
        cdef count_t k
        if update == NULL:
            return False
        cdef double* least = update + <count_t> below * below
        memset(panel, 0, <size_t> pivots * height * sizeof(double))
        for k in range(self.start[self.first[front]], self.start[self.first[front + 1]]):
            panel[self.cell[k]] = values[k]
        for k in range(pivots):
            least[k] = LEAST_PIVOT * fabs(panel[k * height + k])
        self.add_children(front, panel, height, 0, pivots)
        if front == self.negative:
            for k in range(<count_t> pivots * height):
                panel[k] = -panel[k]
            for k in range(pivots):
                least[k] = max(least[k], LEAST_PIVOT * fabs(panel[k * height + k]))
        factor_panel(panel, pivots, height, least)
        outer_product(panel + pivots, pivots, below, height, update)
        self.add_children(front, update, below, pivots, height)
        cdef index_t child = self.first_child[front]
        while child != NONE:
            self.release(child)
            child = self.sibling[child]
        self.release(front)
        self.updates[front] = <size_t> update
        return True

    cdef void add_children(self, index_t front, double* target, count_t height, index_t low, index_t high) noexcept nogil:
        """Add what the children's updates have in the front's columns from `low` to `high`."""
        cdef index_t child = self.first_child[front], size, i, j
        cdef const index_t* place
        cdef const double* source
        cdef double* column
        while child != NONE:
            size, place = self.below(child), &self.places[self.rows_from[child]]
            for j in range(size):
                if low <= place[j] < high:
                    source = <double*> self.updates[child] + <count_t> j * size
                    column = target + (place[j] - low) * height
                    for i in range(j, size):
                        column[place[i] - low] += source[i]
            child = self.sibling[child]

    cdef void release(self, index_t front) noexcept nogil:
        free(<void*> self.updates[front])
        self.updates[front] = 0

    def clear(self):
        """Free the updates that wait for a parent."""
        cdef index_t front
        for front in range(self.updates.shape[0]):
            self.release(front)

    def forward(self, const index_t[::1] fronts, double[::1] vector):
        """Solve with the factor's columns of these fronts, in place."""
        cdef double[::1] work = np.empty(self.width + 1)
        cdef index_t k, front, i, j
        cdef int pivots, below, height, one = 1
        cdef double unit = 1.0, zero = 0.0, value
        cdef double* panel
        cdef double* own
        cdef const index_t* rows
        with nogil:
            for k in range(fronts.shape[0]):
                front = fronts[k]
                pivots, below = self.pivots(front), self.below(front)
                height, panel, own = pivots + below, &self.panels[self.panel_from[front]], &vector[self.first[front]]
                rows = &self.rows[self.rows_from[front]]
                for j in range(pivots):
                    value = own[j] = own[j] * panel[<count_t> j * height + j]
                    for i in range(j + 1, pivots):
                        own[i] -= panel[<count_t> j * height + i] * value
                if pivots * below > SMALL / 4:
                    dgemv("N", &below, &pivots, &unit, panel + pivots, &height, own, &one, &zero, &work[0], &one)
                    for i in range(below):
                        vector[rows[i]] -= work[i]
                else:
                    for j in range(pivots):
                        for i in range(below):
                            vector[rows[i]] -= panel[j * height + pivots + i] * own[j]
                if front == self.negative:
                    for j in range(pivots):
                        own[j] = -own[j]

    def backward(self, const index_t[::1] fronts, double[::1] vector):
        """The same with the transposed factor, from the last of these fronts to the first."""
        cdef double[::1] work = np.empty(self.width + 1)
        cdef index_t k, front, i, j
        cdef int pivots, below, height, stop, one = 1
        cdef double unit = 1.0, minus = -1.0, value
        cdef double* panel
        cdef double* own
        cdef const index_t* rows
        with nogil:
            for k in range(fronts.shape[0] - 1, -1, -1):
                front = fronts[k]
                pivots, below = self.pivots(front), self.below(front)
                height, panel, own = pivots + below, &self.panels[self.panel_from[front]], &vector[self.first[front]]
                rows, stop = &self.rows[self.rows_from[front]], below
                for i in range(below):
                    work[i] = vector[rows[i]]
                if pivots * below > SMALL / 4:
                    dgemv("T", &below, &pivots, &minus, panel + pivots, &height, &work[0], &one, &unit, own, &one)
                    stop = 0
                for j in range(pivots - 1, -1, -1):
                    value = own[j]
                    for i in range(stop):
                        value -= panel[j * height + pivots + i] * work[i]
                    for i in range(pivots - 1, j, -1):
                        value -= panel[<count_t> j * height + i] * own[i]
                    own[j] = value * panel[<count_t> j * height + j]


cdef inline index_t insert(index_t* ordered, index_t count, index_t value) noexcept nogil:
    cdef index_t place = count
    while place > 0 and ordered[place - 1] > value:
        ordered[place] = ordered[place - 1]
        place -= 1
    ordered[place] = value
    return count + 1


cdef void factor_panel(double* panel, int pivots, int height, const double* least) noexcept nogil:
    """Column by column, a band at a time. The diagonal is left inverted. A pivot lost in rounding is raised."""
    cdef int first = 0, band, rest, stop, i, j, k
    cdef double unit = 1.0, minus = -1.0, value
    cdef double* column
    cdef double* earlier
    cdef double* corner
    while first < pivots:
        band, rest = min(pivots - first, <int> BAND), height - first
        corner = panel + <count_t> first * height + first
        if first:
            dgemm(
                "N", "T", &rest, &band, &first, &minus, panel + first, &height, panel + first, &height, &unit, corner,
                &height,
            )
        stop = rest if rest * band * band <= 8 * SMALL else band
        for j in range(band):
            column = corner + <count_t> j * height
            for k in range(j):
                earlier = corner + <count_t> k * height
                value = earlier[j]
                if value != 0:
                    for i in range(j, stop):
                        column[i] -= earlier[i] * value
            column[j] = sqrt(column[j] if column[j] > least[first + j] else 100 * least[first + j] + fabs(column[j]))
            value = 1 / column[j]
            for i in range(j + 1, stop):
                column[i] *= value
        rest -= stop
        if rest:
            dtrsm("R", "L", "T", "N", &rest, &band, &unit, corner, &height, corner + band, &height)
        for j in range(band):
            corner[<count_t> j * height + j] = 1 / corner[<count_t> j * height + j]
        first += band


cdef void outer_product(double* columns, int pivots, int below, int height, double* update) noexcept nogil:
    """The lower triangle of minus the columns times their transpose."""
    cdef double zero = 0.0, minus = -1.0, value
    cdef int i, j, k
    if <count_t> pivots * below * below > 2 * SMALL:
        dsyrk("L", "N", &below, &pivots, &minus, columns, &height, &zero, update, &below)
        return
    for j in range(below):
        value = -columns[j]
        for i in range(j, below):
            update[j * below + i] = columns[i] * value
        for k in range(1, pivots):
            value = columns[k * height + j]
            for i in range(j, below):
                update[j * below + i] -= columns[k * height + i] * value
