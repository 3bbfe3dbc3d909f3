"""The first basis: cheapest paths from the supplies, less the arcs into demands that they would overload."""

import numpy as np

from libc.math cimport INFINITY

from numeric cimport NONE, index_t
from pyscipopt_gflow.kernels.heap cimport SETTLED, Heap
from pyscipopt_gflow.kernels.simplex_problem cimport AT_LOWER, Problem


def starting_forest(Problem problem, const index_t[::1] start, const index_t[::1] arcs):
    """Dijkstra over `arcs`, which are grouped by tail. Returns the nodes, parents first, and the arc into each."""
    cdef index_t nodes = problem.nodes, node, head, arc, k, count = 0, unreached = 0
    cdef index_t[::1] order = np.empty(nodes, np.int32)
    cdef index_t[::1] tree_arc = np.full(nodes, NONE, np.int32)
    cdef double[::1] label = np.full(nodes, INFINITY)
    cdef double[::1] need = np.zeros(nodes)
    cdef double reached
    cdef Heap heap = Heap(nodes)
    with nogil:
        for node in range(nodes):
            if problem.most[node] > 0:
                label[node] = 0.0
                heap.push(node, 0.0)
        while count < nodes:
            if heap.size == 0:
                while heap.place[unreached] == SETTLED:
                    unreached += 1
                label[unreached] = 0.0
                heap.push(unreached, 0.0)
            node = order[count] = heap.pop()
            count += 1
            for k in range(start[node], start[node + 1]):
                arc = arcs[k]
                head = problem.head[arc]
                reached = (label[node] + max(problem.cost[arc], 0.0)) / problem.gain[arc]
                if (
                    reached < label[head]
                    and heap.place[head] != SETTLED
                    and problem.state[arc] == AT_LOWER
                    and problem.lower[arc] < problem.upper[arc]
                ):
                    label[head], tree_arc[head] = reached, arc
                    heap.push(head, reached)
        for k in range(nodes - 1, -1, -1):
            node = order[k]
            arc = tree_arc[node]
            if arc != NONE:
                reached = (need[node] - min(problem.most[node], 0.0)) / problem.gain[arc]
                if problem.most[node] < 0 and reached > problem.upper[arc]:
                    tree_arc[node] = NONE
                else:
                    need[problem.tail[arc]] += reached
    return order.base, tree_arc.base
