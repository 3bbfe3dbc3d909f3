"""The augmented forest: directions, exchanges and prices, each in time linear in what it touches."""

import numpy as np

cimport cython
from libc.math cimport fabs

from numeric cimport NONE, count_t, index_t


@cython.final
cdef class Basis:
    def __init__(self, index_t nodes, index_t sets):
        cdef Link link
        cdef Column column
        slots = nodes + 1 + sets
        self.ground = nodes
        self.link = np.zeros(nodes + 1, np.asarray(<Link[:1]> &link).dtype)
        self.column = np.zeros(slots, np.asarray(<Column[:1]> &column).dtype)
        self.price = np.zeros(nodes + 1)
        self.partner = np.full(nodes + 1, NONE, np.int32)
        self.cycle_root = np.full(nodes + 1, NONE, np.int32)
        self.cycle_gain = np.zeros(nodes + 1)
        self.touched = np.empty(slots, np.int32)
        self.marked = np.zeros(slots, np.uint8)
        self.excess = np.zeros(slots)
        self.magnitude = np.zeros(slots)
        self.order = np.empty(nodes + 1, np.int32)
        self.link[nodes] = Link(nodes, 0, 0.0, 0.0)
        self.next, self.previous = np.full((2, nodes + 1), nodes, np.int32)

    cdef void plant(self, index_t node, index_t parent, const Column* column) noexcept nogil:
        """Add a node to the first forest, as a leaf."""
        cdef index_t following = self.next[parent]
        self.install(node, parent, column)
        self.link[node].depth = self.link[parent].depth + 1
        self.previous[node] = parent
        self.next[node] = following
        self.previous[following] = node
        self.next[parent] = node

    cdef void install(self, index_t node, index_t parent, const Column* column) noexcept nogil:
        cdef Link* link = &self.link[node]
        self.column[node] = column[0]
        link.parent = parent
        if column.tail == node:
            self.column[node].rate = -1.0
            link.factor = column.gain
            link.offset = -column.cost
        else:
            self.column[node].rate = link.factor = 1.0 / column.gain
            link.offset = column.cost * link.factor

    # Directions

    cdef void clear(self) noexcept nogil:
        cdef index_t k
        for k in range(self.touched_count):
            self.marked[self.touched[k]] = False
        self.work += self.touched_count
        self.touched_count = 0

    cdef void add(self, index_t node, double amount) noexcept nogil:
        cdef double total
        if self.marked[node]:
            total = self.excess[node] + amount
            self.excess[node] = total if fabs(total) > self.noise * fabs(amount) else 0.0
        else:
            self.marked[node] = True
            self.touched[self.touched_count] = node
            self.touched_count += 1
            self.excess[node] = amount

    cdef void trace(self, const Column* entering, double sign) noexcept nogil:
        """The direction of one arc: both ends climb until they meet, and what does not cancel climbs on."""
        cdef index_t node = entering.tail, other = entering.head
        cdef double amount = sign, other_amount = -sign * entering.gain
        while node != self.ground or other != self.ground:
            if node == other:
                amount += other_amount
                if fabs(amount) <= self.noise * fabs(other_amount):
                    return
                other = self.ground
            elif self.link[node].depth < self.link[other].depth:
                node, other, amount, other_amount = other, node, other_amount, amount
            self.add(node, amount)
            if self.link[node].depth == 1 and self.partner[node] >= 0:
                self.go_round(node, amount)
            amount *= self.link[node].factor
            node = self.link[node].parent

    cdef void go_round(self, index_t root, double amount) noexcept nogil:
        """A cycle absorbs what arrives at its root."""
        cdef index_t node = self.partner[root]
        amount *= self.link[root].factor / (1.0 - self.cycle_gain[root])
        while True:
            self.magnitude[node] = fabs(amount) + (self.magnitude[node] if self.marked[node] else 0.0)
            self.add(node, amount)
            if node == root:
                return
            amount *= self.link[node].factor
            node = self.link[node].parent

    cdef void seed(self, index_t slot, double amount) noexcept nogil:
        """Add to the right-hand side that `spread` solves for."""
        if slot == self.ground:
            return
        if not self.marked[slot]:
            self.add(slot, 0.0)
            self.magnitude[slot] = 0.0
        self.excess[slot] += amount
        self.magnitude[slot] += fabs(amount)

    cdef void spread(self, double noise) noexcept nogil:
        """The direction of any number of seeds. Visits their ancestors only, children first."""
        cdef index_t k, node, parent, first, last, count = 0
        for k in range(self.touched_count):
            first, node = count, self.touched[k]
            while node < self.ground and self.marked[node] != 2:
                self.seed(node, 0.0)
                self.marked[node] = 2
                self.order[count] = node
                count += 1
                node = self.link[node].parent
            last = count - 1
            while first < last:
                self.order[first], self.order[last] = self.order[last], self.order[first]
                first += 1
                last -= 1
        for k in range(count - 1, -1, -1):
            node = self.order[k]
            parent = self.link[node].parent
            if fabs(self.excess[node]) <= noise * self.magnitude[node] or self.partner[node] == OPEN:
                self.excess[node] = 0.0
            if parent != self.ground:
                self.excess[parent] += self.link[node].factor * self.excess[node]
                self.magnitude[parent] += self.link[node].factor * self.magnitude[node]
            elif self.partner[node] >= 0 and self.excess[node] != 0:
                self.go_round(node, self.excess[node])

    # Exchanges

    cdef index_t cut(self, index_t leaving) noexcept nogil:
        """Give up a node's column. Returns the top of the subtree that now lacks one."""
        cdef index_t root = self.cycle_root[leaving], node
        cdef Column closing
        if root == NONE:
            return leaving
        node = self.partner[root]
        while node != self.ground:
            self.cycle_root[node] = NONE
            node = self.link[node].parent
        if leaving != root:
            closing = self.column[root]
            self.rehang(leaving, self.partner[root], root, &closing)
        self.partner[root] = NONE
        return root

    cdef bint contains(self, index_t top, index_t node) noexcept nogil:
        cdef index_t depth = self.link[top].depth
        while self.link[node].depth > depth:
            node = self.link[node].parent
        return node == top

    cdef index_t root_of(self, index_t node) noexcept nogil:
        while self.link[node].depth > 1:
            node = self.link[node].parent
        return node

    cdef void join(self, index_t top, const Column* entering) noexcept nogil:
        """Give a subtree that lacks a column the entering one, which has an end in it."""
        cdef index_t inner = entering.tail, outer = entering.head
        self.partner[top] = NONE
        if not self.contains(top, inner):
            self.rehang(top, outer, inner, entering)
        elif not self.contains(top, outer):
            self.rehang(top, inner, outer, entering)
        else:
            # Rooted at the end from which the cycle contracts, errors shrink on the way round.
            if self.round_trip(entering) > 1:
                inner, outer = outer, inner
            self.rehang(top, inner, self.ground, entering)
            self.mark_cycle(inner, outer)
            self.price_tree(inner)

    cdef void mark_cycle(self, index_t root, index_t node) noexcept nogil:
        self.partner[root] = node
        while node != self.ground:
            self.cycle_root[node] = root
            node = self.link[node].parent
        self.solve_cycle(root)

    cdef void leave_open(self, index_t top) noexcept nogil:
        """Make a subtree that lacks a column a type II tree."""
        cdef Column nothing = Column(NONE, top, self.ground, 0, 1.0, -self.price[top], 0.0, 0.0, 0.0, 0.0)
        self.rehang(top, top, self.ground, &nothing)
        self.partner[top] = OPEN

    cdef double round_trip(self, const Column* entering) noexcept nogil:
        cdef index_t tail = entering.tail, head = entering.head
        cdef double gain = entering.gain
        while tail != head:
            if self.link[tail].depth > self.link[head].depth:
                gain /= self.link[tail].factor
                tail = self.link[tail].parent
            else:
                gain *= self.link[head].factor
                head = self.link[head].parent
        return gain

    cdef void rehang(self, index_t top, index_t node, index_t parent, const Column* column) noexcept nogil:
        """Re-root the subtree of `top` at `node`, below `parent`. One pass mends thread, depths and prices.

        Going up the stem, each node brings its subtree less the part already moved: the run of the thread
        before that part, and the run after it.
        """
        cdef index_t first = node, anchor = parent, depth = self.link[parent].depth
        cdef index_t last = NONE, gap = NONE, cursor = self.next[node], shift, before
        cdef count_t visited = 0
        cdef Link old
        cdef Link* link
        cdef Column handed = column[0], owned
        while True:
            old, owned, before = self.link[node], self.column[node], self.previous[node]
            depth += 1
            shift = depth - old.depth
            self.install(node, parent, &handed)
            if last != NONE:
                self.next[last] = node
                self.previous[node] = last
            last = node
            while True:
                link = &self.link[last]
                link.depth += shift
                self.price[last] = link.offset + link.factor * self.price[link.parent]
                visited += 1
                if last == gap or gap == NONE:
                    break
                last = self.next[last]
            if self.link[cursor].depth > old.depth:
                self.next[last] = cursor
                self.previous[cursor] = last
            link = &self.link[cursor]
            while link.depth > old.depth:
                link.depth += shift
                self.price[cursor] = link.offset + link.factor * self.price[link.parent]
                visited += 1
                last, cursor = cursor, self.next[cursor]
                link = &self.link[cursor]
            if node == top:
                break
            gap, handed, parent, node = before, owned, node, old.parent

        self.next[before] = cursor
        self.previous[cursor] = before
        cursor = self.next[anchor]
        self.next[anchor] = first
        self.previous[first] = anchor
        self.next[last] = cursor
        self.previous[cursor] = last
        self.work += visited

    # Prices

    cdef void solve_cycle(self, index_t root) noexcept nogil:
        """The one price of a type I root that comes back to itself round the cycle."""
        cdef Column closing = self.column[root]
        cdef index_t node = self.partner[root]
        self.install(root, self.ground, &closing)
        cdef double offset = self.link[root].offset, factor = self.link[root].factor
        while node != root:
            offset += factor * self.link[node].offset
            factor *= self.link[node].factor
            node = self.link[node].parent
        self.cycle_gain[root] = factor
        self.link[root].offset = offset / (1.0 - factor)

    cdef void price_tree(self, index_t root) noexcept nogil:
        cdef index_t node = root
        cdef Link* link = &self.link[root]
        while True:
            self.price[node] = link.offset + link.factor * self.price[link.parent]
            self.work += 1
            node = self.next[node]
            link = &self.link[node]
            if link.depth <= 1:
                return

    cdef void compute_prices(self) noexcept nogil:
        """From the columns' costs alone. Type II trees still need the equal sets' correction."""
        cdef index_t node
        cdef Column column
        for node in range(self.ground):
            column = self.column[node]
            self.install(node, self.link[node].parent, &column)
        for node in range(self.ground):
            if self.link[node].depth == 1:
                if self.partner[node] >= 0:
                    self.solve_cycle(node)
                self.price_tree(node)
