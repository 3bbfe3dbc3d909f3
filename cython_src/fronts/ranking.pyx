"""Ranks integer flows by cost (Hamacher, "A note on k best network flows").

Everything counts from one optimal flow: an arc's ``shift`` is its change in flow and its ``weight`` its reduced
cost there. Direction ``2 * arc`` raises the shift and ``2 * arc + 1`` lowers it, each as far as its ``limit``.

A partition is a set of limits with its best flow and that flow's potentials. Its next flow is one unit round the
cheapest cycle, and it splits on one direction of that cycle. A waiting partition is stored as the entries in which
it differs from the optimal flow.

The first ``passive`` arcs have no weight, and flows that differ only on them count as one. The other arcs come in
order of absolute weight. A cycle is looked for from its last arc, so each search sees the arcs before that one only.
"""

import numpy as np

from libc.string cimport memcpy

from intqueue cimport Entry, Queue, dequeue, enqueue
from numeric cimport NONE, count_t, flag_t, index_t


# A stored partition: these words, then pairs of a position in the state and its value.
cdef enum:
    LENGTH, DIRECTION, COST, DRIFT, HEADER

# A waiting partition's item holds its urgency above the place of its record. So of two that cost the same, the more
# urgent comes first, and then the newer.
cdef enum:
    PLACE_BITS = 40

cdef count_t LARGEST = <count_t>1 << 61
LARGEST_COST = LARGEST


cdef inline count_t signed_by(count_t direction, count_t value) noexcept nogil:
    return -value if direction & 1 else value


cdef inline count_t place_of(Entry partition) noexcept nogil:
    return partition.item & ((<count_t>1 << PLACE_BITS) - 1)


cdef class Ranking:
    """The flows in order of cost, one for each call of :meth:`advance` that returns FOUND."""

    def __init__(self, count_t nodes, ends, limit, weight, first_cost, count_t passive):
        """``ends`` holds each arc's tail and head, and ``limit`` how far its flow can rise and fall."""
        self.ends, self.weight, self.first_cost = ends.ravel(), weight, first_cost
        self.arcs, self.passive = len(weight), passive
        self.limits, self.potentials = self.arcs, 3 * self.arcs
        optimum = np.zeros(self.potentials + nodes, np.int64)
        optimum[self.limits : self.potentials] = limit.ravel()
        self.optimum, self.state, self.touched = optimum, optimum.copy(), np.empty_like(optimum)
        self.is_touched = np.zeros(len(optimum), np.uint8)
        self.first_out, self.outgoing = np.zeros(nodes + 2, np.int64), np.empty(2 * self.arcs, np.int64)
        self.distance, self.reached_by, self.reached, self.ready = np.full((4, nodes), LARGEST, np.int64)
        self.label_memory = np.empty(4 * self.arcs + 2, np.int64)
        self.records = self.waiting_memory = np.empty(0, np.int64)
        self.bound, self.split_direction = LARGEST - 1, NONE
        self.list_outgoing(nodes)
        self.begin_search(0, 2 * passive)

    def advance(self, count_t work):
        """Move to the next flow, or work for about ``work`` steps. After FULL, call :meth:`make_room`."""
        cdef Event event
        with nogil:
            event = self.run(self.scans + work)
        return event

    def shifts(self):
        return np.array(self.state[: self.arcs])

    @property
    def nbytes(self):
        """The memory that grows as the ranking goes on."""
        return 8 * (self.records.shape[0] + self.waiting_memory.shape[0])

    def make_room(self, double allowance):
        """Copy the partitions that still matter to new memory. False if that takes over ``allowance`` more bytes."""
        cdef count_t place, words = 0, count = 0
        for place in range(self.waiting.size):
            if self.waiting.entries[place].key <= self.bound:
                words += self.records[place_of(self.waiting.entries[place]) + LENGTH]
                count += 1
        words, count = 2 * (words + self.reserve()) + 4096, 2 * count + 256
        if 8 * (words + 2 * count) > allowance:
            return False
        cdef count_t[::1] records = np.empty(words, np.int64), waiting_memory = np.empty(2 * count, np.int64)
        with nogil:
            self.move_partitions(&records[0], <Entry*>&waiting_memory[0])
        self.records, self.waiting_memory = records, waiting_memory
        return True

    cdef void list_outgoing(self, count_t nodes) noexcept nogil:
        cdef count_t direction, node
        for direction in range(2 * self.arcs):
            self.first_out[self.ends[direction] + 2] += 1
        for node in range(nodes):
            self.first_out[node + 2] += self.first_out[node + 1]
        for direction in range(2 * self.arcs):
            node = self.ends[direction]
            self.outgoing[self.first_out[node + 1]] = direction
            self.first_out[node + 1] += 1

    cdef Event run(self, count_t deadline) noexcept nogil:
        if self.records_used + self.reserve() > self.records.shape[0]:
            return FULL
        if 2 * (self.waiting.size + 2) > self.waiting_memory.shape[0]:
            return FULL
        if self.split_direction == NONE:
            if not self.finish_search(deadline):
                return PAUSED
            if self.waiting.size == 0 or self.waiting.entries[0].key > self.bound:
                return EXHAUSTED
            self.keep_flow(self.next_partition())
        if not self.finish_search(deadline):
            return PAUSED
        self.move_flow()
        return FOUND if -LARGEST < self.drift < LARGEST else OVERFLOW

    cdef count_t urgency(self, count_t drift, count_t cost) noexcept nogil:
        """Orders the partitions whose next flow has this cost. It may fall while a partition waits, but not rise."""
        return 0

    cdef void add_waiting(self, count_t cost, count_t place, count_t urgency) noexcept nogil:
        enqueue(&self.waiting, cost, urgency << PLACE_BITS | place)

    cdef Entry next_partition(self) noexcept nogil:
        cdef Entry partition
        cdef count_t urgency
        while True:
            partition = dequeue(&self.waiting)
            if self.waiting.size == 0 or self.waiting.entries[0].key > partition.key:
                return partition
            urgency = self.urgency(self.records[place_of(partition) + DRIFT], partition.key)
            if urgency >= self.waiting.entries[0].item >> PLACE_BITS:
                return partition
            self.add_waiting(partition.key, place_of(partition), urgency)

    cdef void keep_flow(self, Entry partition) noexcept nogil:
        """Turn to the half of a partition that keeps its best flow: the splitting direction is closed."""
        self.load(&self.records[place_of(partition)])
        cdef count_t direction = self.records[place_of(partition) + DIRECTION]
        self.split_direction, self.split_cost = direction, partition.key
        self.split_limit = self.state[self.limits + direction]
        self.close(direction)
        self.begin_search(partition.key - self.cost, direction if partition.key == self.cost else 2 * self.passive)

    cdef void move_flow(self) noexcept nogil:
        """Turn to the other half: one unit goes round the cycle, and may not come back on the splitting arc."""
        cdef count_t direction = self.split_direction, place, node, end = self.passive
        cdef count_t length = self.split_cost - self.cost - self.reduced_cost(direction)
        self.assign(self.limits + direction, self.split_limit)
        # Potentials differ by at most the flow's cost, so no heavier arc can bear on this search.
        while end < self.arcs and self.weight_of(end) <= self.split_cost:
            end += 1
        self.find_way_back(direction, end, length + 1)
        self.send(direction)
        node = self.ends[direction]
        while node != self.ends[direction ^ 1]:
            self.send(self.reached_by[node])
            node = self.ends[self.reached_by[node]]
        for place in range(self.reached_count):
            node = self.reached[place]
            if self.distance[node] < length:
                self.assign(self.potentials + node, self.state[self.potentials + node] + self.distance[node] - length)
        self.close(direction ^ 1)
        self.begin_search(0, direction if self.split_cost == self.cost else 2 * self.passive)
        self.cost, self.split_direction = self.split_cost, NONE
        self.ranked += 1

    cdef void begin_search(self, count_t floor, count_t start) noexcept nogil:
        """No cycle costs less than ``floor``. Among ties, the next is likeliest to be found where the last one was."""
        self.cursor = self.search_start = start
        self.search_end, self.floor = 2 * self.arcs, floor
        self.cheapest, self.cheapest_direction = LARGEST, NONE

    cdef bint finish_search(self, count_t deadline) noexcept nogil:
        """Find the cheapest cycle within the bound and, if there is one, store the partition. False on a pause."""
        cdef count_t direction, reduced, length
        self.cheapest = min(self.cheapest, self.bound - self.cost + 1)
        while self.cheapest > self.floor:
            direction = self.cursor
            if direction == self.search_end or self.weight_of(direction >> 1) >= self.cost + self.cheapest:
                if self.search_start == 2 * self.passive:
                    break
                self.cursor, self.search_end, self.search_start = 2 * self.passive, self.search_start, 2 * self.passive
                continue
            if self.scans >= deadline:
                return False
            self.cursor += 1
            self.scans += 1
            reduced = self.reduced_cost(direction)
            if reduced < self.cheapest and self.is_open(direction):
                length = self.find_way_back(direction, direction >> 1, self.cheapest - reduced)
                if reduced + length < self.cheapest:
                    self.cheapest, self.cheapest_direction = reduced + length, direction
        if self.cheapest_direction != NONE:
            self.store()
        self.cheapest, self.cheapest_direction = 0, NONE
        return True

    cdef count_t find_way_back(self, count_t closing, count_t end, count_t cutoff) noexcept nogil:
        """Dijkstra: the shortest path that makes a cycle with ``closing``, of other arcs before ``end``.

        Returns ``cutoff`` if none is shorter. Most of a basis has no reduced cost, and bypasses the heap.
        """
        cdef count_t target = self.ends[closing], node = self.ends[closing ^ 1]
        cdef count_t place, direction, neighbour, length, radius = 0, ready_count = 0
        cdef Queue labels = Queue(<Entry*>&self.label_memory[0], 0)
        cdef Entry nearest
        self.restart_from(node)
        if node == target:
            return 0
        while True:
            for place in range(self.first_out[node], self.first_out[node + 1]):
                direction = self.outgoing[place]
                if direction >> 1 >= end:
                    break
                self.scans += 1
                neighbour = self.ends[direction ^ 1]
                if self.distance[neighbour] <= radius or not self.is_open(direction) or direction == closing ^ 1:
                    continue
                length = radius + self.reduced_cost(direction)
                if length >= cutoff or length >= self.distance[neighbour]:
                    continue
                self.label(neighbour, length, direction)
                if neighbour == target:
                    cutoff = length
                elif length == radius:
                    self.ready[ready_count] = neighbour
                    ready_count += 1
                else:
                    enqueue(&labels, length, neighbour)
            if cutoff <= radius:
                return cutoff
            if ready_count:
                ready_count -= 1
                node = self.ready[ready_count]
                continue
            while True:
                if labels.size == 0 or labels.entries[0].key >= cutoff:
                    return cutoff
                nearest = dequeue(&labels)
                if nearest.key == self.distance[nearest.item]:
                    break
            radius, node = nearest.key, nearest.item

    cdef inline void restart_from(self, count_t node) noexcept nogil:
        cdef count_t place
        for place in range(self.reached_count):
            self.distance[self.reached[place]] = LARGEST
        self.reached_count = 0
        self.searches += 1
        self.label(node, 0, NONE)

    cdef inline void label(self, count_t node, count_t length, count_t direction) noexcept nogil:
        if self.distance[node] == LARGEST:
            self.reached[self.reached_count] = node
            self.reached_count += 1
        self.distance[node], self.reached_by[node] = length, direction

    cdef inline count_t weight_of(self, count_t arc) noexcept nogil:
        return max(self.weight[arc], -self.weight[arc])

    cdef inline count_t reduced_cost(self, count_t direction) noexcept nogil:
        return (
            signed_by(direction, self.weight[direction >> 1])
            + self.state[self.potentials + self.ends[direction]]
            - self.state[self.potentials + self.ends[direction ^ 1]]
        )

    cdef inline bint is_open(self, count_t direction) noexcept nogil:
        return signed_by(direction, self.state[direction >> 1]) < self.state[self.limits + direction]

    cdef inline void close(self, count_t direction) noexcept nogil:
        self.assign(self.limits + direction, signed_by(direction, self.state[direction >> 1]))

    cdef void send(self, count_t direction) noexcept nogil:
        self.assign(direction >> 1, self.state[direction >> 1] + signed_by(direction, 1))
        self.drift += signed_by(direction, self.first_cost[direction >> 1])

    cdef void assign(self, count_t position, count_t value) noexcept nogil:
        self.state[position] = value
        if not self.is_touched[position]:
            self.is_touched[position] = True
            self.touched[self.touched_count] = position
            self.touched_count += 1

    cdef inline count_t reserve(self) noexcept nogil:
        """The most words that one call of ``run`` can store: two partitions."""
        return 2 * (HEADER + 2 * self.state.shape[0])

    cdef count_t write_changes(self, count_t* pairs, count_t end) noexcept nogil:
        """Write the positions before ``end`` that differ from the optimum, with their values. Returns the words."""
        cdef count_t place, position, words = 0
        for place in range(self.touched_count):
            position = self.touched[place]
            if position < end and self.state[position] != self.optimum[position]:
                pairs[words], pairs[words + 1] = position, self.state[position]
                words += 2
        return words

    cdef void store(self) noexcept nogil:
        cdef count_t* record = &self.records[self.records_used]
        record[LENGTH] = HEADER + self.write_changes(record + HEADER, self.state.shape[0])
        record[DIRECTION], record[COST], record[DRIFT] = self.cheapest_direction, self.cost, self.drift
        self.add_waiting(self.cost + self.cheapest, self.records_used, MOST_URGENT)
        self.records_used += record[LENGTH]

    cdef void return_to_optimum(self) noexcept nogil:
        cdef count_t place, position
        for place in range(self.touched_count):
            position = self.touched[place]
            self.state[position], self.is_touched[position] = self.optimum[position], False
        self.touched_count = self.cost = self.drift = 0

    cdef void load(self, const count_t* record) noexcept nogil:
        cdef count_t place
        self.return_to_optimum()
        for place in range(HEADER, record[LENGTH], 2):
            self.assign(record[place], record[place + 1])
        self.cost, self.drift = record[COST], record[DRIFT]
        self.scans += record[LENGTH]

    cdef void move_partitions(self, count_t* records, Entry* entries) noexcept nogil:
        cdef Queue old = self.waiting
        cdef count_t place
        cdef count_t* record
        self.waiting, self.records_used = Queue(entries, 0), 0
        for place in range(old.size):
            if old.entries[place].key <= self.bound:
                record = &self.records[place_of(old.entries[place])]
                memcpy(records + self.records_used, record, record[LENGTH] * sizeof(count_t))
                self.add_waiting(old.entries[place].key, self.records_used, old.entries[place].item >> PLACE_BITS)
                self.records_used += record[LENGTH]
