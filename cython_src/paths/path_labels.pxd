# Two labels for each node of a graph whose arcs are sorted by tail, with arc lengths alpha >= 0:
#   cost[head] = min (cost[tail] + alpha) / gain, the least cost of a unit at the node, reached by arc_in;
#   value[tail] = max gain * value[head] - alpha, the best use of a unit at the node, leaving by arc_out.
# A walk starts at a node's start price and ends at its end price. No walk passes through a blocking node.
# Between other nodes gain * scale[tail] <= scale[head], so a non-negative label times scale is monotone.
from numeric cimport flag_t, index_t
from pyscipopt_gflow.kernels.heap cimport Heap


cdef class Labels:
    cdef index_t nodes
    cdef const index_t[::1] tail, head, out_start, in_start, in_arc
    cdef const double[::1] gain, alpha, scale
    cdef const flag_t[::1] blocking
    cdef double[::1] cost, value
    cdef index_t[::1] arc_in, arc_out
    cdef index_t settled_count
    cdef index_t[::1] settled_order  # of the last forward search
    cdef Heap heap
