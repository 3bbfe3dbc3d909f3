"""Turns labels into many columns: the cheapest way to an arc, the arc, and the best way on."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs

from numeric cimport NONE, count_t, index_t
from pyscipopt_gflow.kernels.path_buffer cimport PathBuffer
from pyscipopt_gflow.kernels.path_labels cimport Labels


def improving_arcs(Labels labels, double absolute, double relative):
    """The arcs with gain * value[head] - alpha > cost[tail], and by how much.

    An arc of the forward tree is left out, since its walk is that of the first later arc outside the tree.
    """
    cdef index_t node, k, arc, count = 0
    cdef double arriving, violation
    cdef index_t[::1] arcs = np.empty(labels.tail.shape[0], np.int32)
    cdef double[::1] violations = np.empty(labels.tail.shape[0])
    with nogil:
        for node in range(labels.nodes):
            if labels.value[node] == -INFINITY:
                continue
            for k in range(labels.in_start[node], labels.in_start[node + 1]):
                arc = labels.in_arc[k]
                if arc == labels.arc_in[node] and labels.arc_out[node] != NONE:
                    continue
                arriving = labels.gain[arc] * labels.value[node]
                violation = arriving - labels.alpha[arc] - labels.cost[labels.tail[arc]]
                if violation > absolute + relative * (fabs(arriving) + labels.alpha[arc]):
                    arcs[count], violations[count] = arc, violation
                    count += 1
    return arcs.base[:count], violations.base[:count]


@cython.final
cdef class Walker:
    """Traces walks. An arc that a walk takes twice is one entry, with the sum of its flows."""

    cdef Labels labels
    cdef PathBuffer buffer
    cdef index_t[::1] stack
    cdef count_t[::1] entry_of, visited_by
    cdef count_t walk
    cdef double arrives  # at the end of the last walk
    cdef readonly bint stranded  # whether a walk ended at a node that leads nowhere

    def __init__(self, Labels labels):
        self.labels = labels
        self.stack = np.empty(labels.nodes + 1, np.int32)
        self.entry_of = np.zeros(labels.tail.shape[0], np.int64)
        self.visited_by = np.zeros(labels.nodes, np.int64)

    def columns(self, const index_t[::1] arcs, count_t limit, float[::1] arc_quota, float[::1] end_quota):
        """The walks through `arcs`, in order and for one unit sent, as far as the quotas allow. Uses those up."""
        cdef index_t k, end
        cdef count_t entry, first
        cdef PathBuffer buffer = PathBuffer()
        self.buffer, self.stranded = buffer, False
        with nogil:
            for k in range(arcs.shape[0]):
                first = buffer.entries
                end = self.trace(arcs[k], True, arc_quota)
                if end != NONE and self.labels.arc_out[end] == NONE and not self.labels.blocking[end]:
                    self.stranded, end = True, NONE
                if end == NONE or end_quota[end] <= 0:
                    buffer.abandon()
                    continue
                end_quota[end] -= 1
                for entry in range(first, buffer.entries):
                    arc_quota[buffer.arc[entry]] -= 1
                buffer.finish()
                if buffer.walks == limit:
                    break
        return buffer.arrays()

    def augment(
        self,
        const index_t[::1] arcs,
        bint onward,
        float[::1] usable,
        double[::1] flow,
        double[::1] room,
        double[::1] spare,
        double[::1] need,
    ):
        """Send what fits from `spare` to `need`, along the walk to each arc and, if asked, onward. Counts successes."""
        cdef index_t k, end, start, arc, count = 0
        cdef count_t entry
        cdef double sent, arrives
        cdef PathBuffer buffer = PathBuffer()
        self.buffer = buffer
        with nogil:
            for k in range(arcs.shape[0]):
                buffer.abandon()
                end = self.trace(arcs[k], onward, usable)
                if end == NONE or need[end] <= 0:
                    continue
                start, arrives = self.labels.tail[buffer.arc[0]], self.arrives
                sent = min(spare[start], need[end] / arrives)
                for entry in range(buffer.entries):
                    sent = min(sent, room[buffer.arc[entry]] / buffer.amount[entry])
                if not 0 < sent < INFINITY:
                    continue
                count += 1
                spare[start], need[end] = less(spare[start], sent), less(need[end], sent * arrives)
                for entry in range(buffer.entries):
                    arc = buffer.arc[entry]
                    room[arc] = less(room[arc], sent * buffer.amount[entry])
                    usable[arc] = room[arc] > 0
                    flow[arc] += sent * buffer.amount[entry]
        return count

    cdef index_t trace(self, index_t through, bint onward, float[::1] quota) except -2 nogil:
        """Append the walk through an arc. Returns the node where it ends or closes a cycle; NONE if over quota."""
        cdef index_t arc = through, node, length = 0
        cdef double amount = 1.0
        while arc != NONE:
            if quota[arc] <= 0 or length > self.labels.nodes:
                return NONE
            self.stack[length] = arc
            length += 1
            arc = self.labels.arc_in[self.labels.tail[arc]]
        while length:
            length -= 1
            amount = self.take(self.stack[length], amount)

        self.walk += 1
        node = self.labels.head[through]
        while onward and self.labels.arc_out[node] != NONE and self.visited_by[node] != self.walk:
            arc, self.visited_by[node] = self.labels.arc_out[node], self.walk
            if quota[arc] <= 0:
                return NONE
            amount = self.take(arc, amount)
            node = self.labels.head[arc]
        self.arrives = amount
        if onward and self.labels.arc_out[node] != NONE:
            self.circle(node, amount)
        return node

    cdef double take(self, index_t arc, double amount) except -1 nogil:
        cdef count_t entry = self.entry_of[arc]
        if self.buffer.start[self.buffer.walks] <= entry < self.buffer.entries and self.buffer.arc[entry] == arc:
            self.buffer.amount[entry] += amount
        else:
            self.entry_of[arc] = self.buffer.entries
            self.buffer.append(arc, amount)
        return amount * self.labels.gain[arc]

    cdef int circle(self, index_t first, double amount) except -1 nogil:
        """Add all further laps of a lossy cycle, the first of which starts with `amount`."""
        cdef index_t node = first
        cdef double left = 1.0
        while True:
            left *= self.labels.gain[self.labels.arc_out[node]]
            node = self.labels.head[self.labels.arc_out[node]]
            if node == first:
                break
        amount /= 1.0 - left
        while True:
            amount = self.take(self.labels.arc_out[node], amount)
            node = self.labels.head[self.labels.arc_out[node]]
            if node == first:
                return 0


cdef inline double less(double amount, double taken) noexcept nogil:
    """What is left, with rounding crumbs swept away."""
    return amount - taken if amount > taken * (1 + 1e-12) else 0.0
