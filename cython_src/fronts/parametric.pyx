"""The parametric network simplex: the vertices of a two-objective front, in exact integers.

The last node is the root, and the last arcs are artificial, one for each other node. Every stage minimises one
objective over the face on which the stages before it are optimal, so no large number stands in for a priority:
first the artificial flow, then the first cost, then the second. From there each stage turns the weights just far
enough to widen the optimal face, and crosses that face to its least second cost. The tree stays strongly feasible,
which prevents cycling. The caller bounds the data so that a product of two reduced costs fits in 62 bits.
"""

import numpy as np

from numeric cimport NONE, count_t, flag_t, index_t, sign_t


cdef enum:
    FIRST, SECOND, ARTIFICIAL, OBJECTIVES

cdef enum:
    AT_CAPACITY = -1
    IN_TREE = 0
    AT_ZERO = 1

cdef enum Stage:
    FEASIBLE, CHEAPEST, LEXICOGRAPHIC, PARAMETRIC

cpdef enum Outcome:
    PAUSED, ON_EDGE, VERTEX, FINISHED, INFEASIBLE, UNBOUNDED

cdef count_t UNLIMITED = <count_t>1 << 62
NO_CAPACITY = UNLIMITED


cdef class ParametricSimplex:
    """Flows run from 0 to ``capacity``, which is ``NO_CAPACITY`` on an arc without one."""

    cdef index_t[::1] tail, head, face
    cdef index_t[::1] parent, parent_arc, depth, first_child, next_sibling, previous_sibling
    cdef count_t[::1] capacity, flow
    cdef count_t[:, ::1] cost, potential
    cdef sign_t[::1] state
    cdef flag_t[::1] movable
    cdef index_t real_arcs, face_size, cursor
    cdef Stage stage
    cdef bint moved, at_vertex
    cdef count_t work, amount
    cdef readonly count_t pivots, first_weight, second_weight

    def __init__(self, tail, head, capacity, cost, supply):
        """``cost`` has a row for each arc and two columns. ``supply`` leaves out the root, which takes the rest."""
        root = len(supply)
        nodes, sends = np.arange(root), supply >= 0
        self.real_arcs = len(tail)
        arcs = self.real_arcs + root
        self.tail = np.concatenate([tail, np.where(sends, nodes, root)], dtype=np.int32)
        self.head = np.concatenate([head, np.where(sends, root, nodes)], dtype=np.int32)
        self.capacity = np.concatenate([capacity, np.full(root, UNLIMITED)], dtype=np.int64)
        self.flow = np.concatenate([np.zeros_like(capacity), np.abs(supply)], dtype=np.int64)
        costs = np.zeros((arcs, OBJECTIVES), np.int64)
        costs[: self.real_arcs, :ARTIFICIAL] = cost
        self.cost = costs
        self.potential = np.zeros((root + 1, OBJECTIVES), np.int64)
        self.state = np.full(arcs, AT_ZERO, np.int8)
        self.movable = np.zeros(arcs, np.uint8)
        self.face = np.empty(arcs, np.int32)
        links = np.full((6, root + 1), NONE, np.int32)
        self.parent, self.parent_arc, self.depth, self.first_child, self.next_sibling, self.previous_sibling = links
        self.plant_tree(root)

    def advance(self, count_t work):
        """Pivot up to the next vertex, or for about ``work`` steps.

        ON_EDGE follows each pivot that moves flow between two vertices.
        At each vertex but the first, the two weights are those of the edge that led to it.
        """
        cdef Outcome outcome
        with nogil:
            outcome = self.run(self.work + work)
        return outcome

    def flows(self):
        return np.array(self.flow[: self.real_arcs])

    def basis(self):
        """For each real arc: its two reduced costs, whether it is in the tree, and whether any flow can change it."""
        reduced = np.empty((2, self.real_arcs), np.int64)
        cdef count_t[:, ::1] view = reduced
        cdef index_t arc
        with nogil:
            for arc in range(self.real_arcs):
                view[FIRST, arc] = self.reduced_cost(arc, FIRST)
                view[SECOND, arc] = self.reduced_cost(arc, SECOND)
        in_tree = np.asarray(self.state)[: self.real_arcs] == IN_TREE
        return reduced, in_tree, np.asarray(self.movable)[: self.real_arcs] != 0

    cdef void plant_tree(self, index_t root) noexcept nogil:
        cdef index_t node, arc
        self.depth[root] = 0
        for node in range(root):
            arc = self.real_arcs + node
            self.cost[arc, ARTIFICIAL] = 1
            self.state[arc] = IN_TREE
            self.potential[node, ARTIFICIAL] = -1 if self.tail[arc] == node else 1
            self.depth[node] = 1
            self.link(node, root, arc)
        for arc in range(self.real_arcs):
            if self.capacity[arc] > 0:
                self.face[self.face_size] = arc
                self.face_size += 1

    cdef Outcome run(self, count_t deadline) noexcept nogil:
        cdef index_t entering
        while self.work < deadline:
            if self.at_vertex:
                if not self.turn_weights():
                    return FINISHED
                self.select_face(self.first_weight, self.second_weight)
                self.stage, self.at_vertex, self.moved = PARAMETRIC, False, False
            entering = self.find_entering()
            if entering != NONE:
                if not self.pivot(entering):
                    return UNBOUNDED
                if self.stage == PARAMETRIC and self.amount > 0:
                    return ON_EDGE
            elif self.stage == FEASIBLE:
                if not self.fix_forced_arcs():
                    return INFEASIBLE
                self.select_face(0, 0)
                self.stage = CHEAPEST
            elif self.stage == CHEAPEST:
                self.select_face(1, 0)
                self.stage = LEXICOGRAPHIC
            else:
                self.at_vertex = True
                if self.moved or self.stage == LEXICOGRAPHIC:
                    return VERTEX
        return PAUSED

    cdef inline count_t reduced_cost(self, index_t arc, int objective) noexcept nogil:
        return (
            self.cost[arc, objective]
            + self.potential[self.tail[arc], objective]
            - self.potential[self.head[arc], objective]
        )

    cdef bint fix_forced_arcs(self) noexcept nogil:
        """An arc that would bring artificial flow back has the same flow in every solution. False if there is none."""
        cdef index_t arc
        for arc in range(self.real_arcs, <index_t>self.flow.shape[0]):
            if self.flow[arc] > 0:
                return False
        for arc in range(self.real_arcs):
            self.movable[arc] = self.capacity[arc] > 0 and self.reduced_cost(arc, ARTIFICIAL) == 0
        return True

    cdef void select_face(self, count_t first_weight, count_t second_weight) noexcept nogil:
        cdef index_t arc
        self.face_size = self.cursor = 0
        self.work += self.real_arcs + 1
        for arc in range(self.real_arcs):
            if self.movable[arc] and (
                first_weight * self.reduced_cost(arc, FIRST) + second_weight * self.reduced_cost(arc, SECOND) == 0
            ):
                self.face[self.face_size] = arc
                self.face_size += 1

    cdef bint turn_weights(self) noexcept nogil:
        """Find the best rate at which the first cost buys the second. False if nothing lowers the second."""
        cdef index_t arc
        cdef count_t saving, price, best_saving = 0, best_price = 1
        for arc in range(self.real_arcs):
            saving = -self.state[arc] * self.reduced_cost(arc, SECOND)
            if saving > 0 and self.movable[arc]:
                price = self.state[arc] * self.reduced_cost(arc, FIRST)
                if saving * best_price > best_saving * price:
                    best_saving, best_price = saving, price
        cdef count_t divisor = common_divisor(best_saving, best_price)
        self.first_weight, self.second_weight = best_saving // divisor, best_price // divisor
        return best_saving > 0

    cdef index_t find_entering(self) noexcept nogil:
        """The best arc of the first block that has an improving one."""
        cdef int objective = ARTIFICIAL if self.stage == FEASIBLE else FIRST if self.stage == CHEAPEST else SECOND
        cdef index_t arc, best = NONE
        cdef count_t slope, steepest = 0, seen = 0
        while seen < self.face_size and (best == NONE or seen * seen < self.face_size):
            arc = self.face[self.cursor]
            slope = self.state[arc] * self.reduced_cost(arc, objective)
            if slope < steepest:
                best, steepest = arc, slope
            self.cursor = self.cursor + 1 if self.cursor + 1 < self.face_size else 0
            seen += 1
        self.work += seen + 1
        return best

    cdef bint pivot(self, index_t entering) noexcept nogil:
        """False if nothing limits the flow round the arc's cycle."""
        cdef bint rising = self.state[entering] == AT_ZERO
        cdef index_t source = self.tail[entering] if rising else self.head[entering]
        cdef index_t target = self.head[entering] if rising else self.tail[entering]
        cdef index_t apex = self.find_apex(source, target)
        cdef count_t amount = self.capacity[entering]
        cdef index_t before = self.find_blocking(source, apex, False, &amount)
        cdef index_t after = self.find_blocking(target, apex, True, &amount)
        if amount == UNLIMITED:
            return False
        self.pivots, self.amount = self.pivots + 1, amount
        if amount > 0:
            self.moved = True
            self.flow[entering] += self.state[entering] * amount
            self.send_up(source, apex, -amount)
            self.send_up(target, apex, amount)
        if after != NONE:
            self.exchange(entering, target, source, after)
        elif before != NONE:
            self.exchange(entering, source, target, before)
        else:
            self.state[entering] = -self.state[entering]
        return True

    cdef index_t find_apex(self, index_t one, index_t other) noexcept nogil:
        while one != other:
            self.work += 1
            if self.depth[one] > self.depth[other]:
                one = self.parent[one]
            else:
                other = self.parent[other]
        return one

    cdef index_t find_blocking(self, index_t node, index_t apex, bint upward, count_t* amount) noexcept nogil:
        """The node below the arc that lowers ``amount``. Ties go to the last arc that the flow meets after the apex."""
        cdef index_t arc, blocking = NONE
        cdef count_t room
        while node != apex:
            arc = self.parent_arc[node]
            if (self.tail[arc] == node) != upward:
                room = self.flow[arc]
            else:
                room = UNLIMITED if self.capacity[arc] == UNLIMITED else self.capacity[arc] - self.flow[arc]
            if room < amount[0] or (upward and room == amount[0]):
                amount[0], blocking = room, node
            node = self.parent[node]
        return blocking

    cdef void send_up(self, index_t node, index_t apex, count_t amount) noexcept nogil:
        cdef index_t arc
        while node != apex:
            arc = self.parent_arc[node]
            self.flow[arc] += amount if self.tail[arc] == node else -amount
            node = self.parent[node]

    cdef void exchange(self, index_t entering, index_t inner, index_t outer, index_t cut) noexcept nogil:
        """Cut off the subtree of ``cut``, and hang it from ``outer`` by its node ``inner``."""
        cdef index_t leaving = self.parent_arc[cut]
        cdef index_t node = inner, arc = entering, old_parent, old_arc
        self.state[leaving] = AT_ZERO if self.flow[leaving] == 0 else AT_CAPACITY
        self.state[entering] = IN_TREE
        while arc != leaving:
            old_parent, old_arc = self.parent[node], self.parent_arc[node]
            self.unlink(node)
            self.link(node, outer, arc)
            outer, node, arc = node, old_parent, old_arc
        self.update_subtree(inner)

    cdef void update_subtree(self, index_t top) noexcept nogil:
        cdef count_t shift[OBJECTIVES]
        cdef index_t node = top, arc = self.parent_arc[top]
        cdef int objective
        for objective in range(OBJECTIVES):
            shift[objective] = self.reduced_cost(arc, objective) * (1 if self.head[arc] == top else -1)
        while True:
            self.work += 1
            self.depth[node] = self.depth[self.parent[node]] + 1
            for objective in range(OBJECTIVES):
                self.potential[node, objective] += shift[objective]
            if self.first_child[node] != NONE:
                node = self.first_child[node]
                continue
            while node != top and self.next_sibling[node] == NONE:
                node = self.parent[node]
            if node == top:
                return
            node = self.next_sibling[node]

    cdef void link(self, index_t node, index_t parent, index_t arc) noexcept nogil:
        cdef index_t sibling = self.first_child[parent]
        self.parent[node], self.parent_arc[node] = parent, arc
        self.previous_sibling[node], self.next_sibling[node] = NONE, sibling
        if sibling != NONE:
            self.previous_sibling[sibling] = node
        self.first_child[parent] = node

    cdef void unlink(self, index_t node) noexcept nogil:
        cdef index_t before = self.previous_sibling[node], after = self.next_sibling[node]
        if before == NONE:
            self.first_child[self.parent[node]] = after
        else:
            self.next_sibling[before] = after
        if after != NONE:
            self.previous_sibling[after] = before


cdef count_t common_divisor(count_t one, count_t other) noexcept nogil:
    while other:
        one, other = other, one % other
    return one
