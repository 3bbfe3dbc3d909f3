"""Values under negative prices, by policy iteration.

A loss then pays, and the best use of a unit may be to circle in a lossy cycle until it is gone. The values
are those of a deterministic decision process in which an arc's gain is its discount.
"""

import numpy as np

from libc.math cimport INFINITY, fabs

from numeric cimport NONE, count_t, flag_t, index_t
from pyscipopt_gflow.kernels.path_labels cimport Labels

cdef double MARGIN = 1e-11

cdef enum:
    UNSEEN, ON_WALK, DONE


def iterate_policy(Labels labels, double stop):
    """Improve the policy that `backward` left until it is optimal. Returns whether it converged.

    A node that leads nowhere may end a walk at the scaled value `stop`. That keeps all values finite, and they
    still satisfy every arc, but such a walk is no column.
    """
    cdef index_t node, rounds
    cdef index_t[::1] nodes = np.empty(labels.nodes, np.int32)
    cdef flag_t[::1] marks = np.empty(labels.nodes, np.uint8)
    cdef bint converged = False
    with nogil:
        for node in range(labels.nodes):
            if labels.value[node] == -INFINITY:
                labels.value[node] = stop / labels.scale[node]
        for rounds in range(1000 + labels.nodes):
            if not improve(labels, nodes, marks):
                converged = True
                break
            evaluate(labels, nodes, marks)
    return converged


cdef bint improve(Labels labels, index_t[::1] queue, flag_t[::1] queued) noexcept nogil:
    """Pass better values backwards for a few sweeps' work, so that one round can mend a long chain."""
    cdef index_t node, k, arc, tail, front = 0, waiting = labels.nodes
    cdef count_t work = 4 * (<count_t> labels.tail.shape[0] + labels.nodes)
    cdef double reached
    cdef bint changed = False
    for node in range(labels.nodes):
        queue[node], queued[node] = node, True
    while waiting and work > 0:
        node = queue[front]
        front, waiting, queued[node] = (front + 1) % labels.nodes, waiting - 1, False
        work -= 1 + labels.in_start[node + 1] - labels.in_start[node]
        for k in range(labels.in_start[node], labels.in_start[node + 1]):
            arc = labels.in_arc[k]
            tail = labels.tail[arc]
            reached = labels.gain[arc] * labels.value[node] - labels.alpha[arc]
            if reached - MARGIN * (fabs(reached) + labels.alpha[arc]) > labels.value[tail] and not labels.blocking[tail]:
                labels.value[tail], labels.arc_out[tail], changed = reached, arc, True
                if not queued[tail]:
                    queue[(<count_t> front + waiting) % labels.nodes], queued[tail] = tail, True
                    waiting += 1
    return changed


cdef void evaluate(Labels labels, index_t[::1] walk, flag_t[::1] mark) noexcept nogil:
    """The exact value of following the policy from every node."""
    cdef index_t first, node, arc, length
    mark[:] = UNSEEN
    for first in range(labels.nodes):
        node, length = first, 0
        while mark[node] == UNSEEN and labels.arc_out[node] != NONE:
            walk[length], mark[node] = node, ON_WALK
            length += 1
            node = labels.head[labels.arc_out[node]]
        if mark[node] == ON_WALK:
            value_cycle(labels, node)
            mark[node] = DONE
        while length:
            length -= 1
            node = walk[length]
            if mark[node] != DONE:
                arc, mark[node] = labels.arc_out[node], DONE
                labels.value[node] = labels.gain[arc] * labels.value[labels.head[arc]] - labels.alpha[arc]


cdef void value_cycle(Labels labels, index_t first) noexcept nogil:
    cdef index_t arc, node = first
    cdef double left = 1.0, paid = 0.0
    while True:
        arc = labels.arc_out[node]
        paid += left * labels.alpha[arc]
        left *= labels.gain[arc]
        node = labels.head[arc]
        if node == first:
            break
    if left < 1:
        labels.value[first] = -paid / (1.0 - left)
    else:
        labels.arc_out[first] = NONE
