"""Phase 2 of the two-phase method: the non-dominated points between two neighbouring extreme points.

Flows are ranked by the weighted cost under which the two are equal, until no gap between the points found can hold
one so dear. Where many flows tie on the edge, two quick passes come first and close the gaps there: a walk along the
simplex's own pivots, and short rankings from beside the holes that it leaves. Only the full ranking proves anything.
"""

import numpy as np

from numeric cimport NONE, count_t
from pyscipopt_gflow.kernels.ranking cimport EXHAUSTED, FOUND, FULL, MOST_URGENT, PAUSED, Event, Ranking
from staircase cimport Staircase, Step, add_step, distance_to_gap


cdef enum:
    SCOUT_FLOWS = 200


cdef class Triangle(Ranking):
    """Ranks from a triangle's right corner, and keeps the non-dominated points between it and the left one."""

    cdef Staircase stairs
    cdef count_t[::1] step_memory, changes, change_ends
    cdef const count_t[::1] trail, trail_starts, trail_repeats
    cdef count_t cycles_left, repeated
    cdef count_t scout, scout_flows  # the step that a short ranking started from, or 0, and the flows left to it

    def aim(self, weights, left_corner, bint supported_only):
        """Call this first. ``weights`` are coprime, and ``left_corner`` counts from the right one."""
        self.stairs = Staircase(NULL, 0, NONE, weights[0], weights[1], supported_only)
        self.step_memory = self.changes = np.empty(0, np.int64)
        self.change_ends = np.zeros(1, np.int64)
        self.grow_points(np.inf)
        add_step(&self.stairs, left_corner[0], left_corner[1])
        self.tighten()

    def follow(self, directions, starts, repeats):
        """Before ranking, walk along the edge: round each of these cycles, from the last, so many times.

        Cycle ``k`` is ``directions[starts[k] : starts[k + 1]]``.
        """
        self.trail, self.trail_starts, self.trail_repeats = directions, starts, repeats
        self.cycles_left = len(repeats)

    def search(self, count_t work, count_t most_points):
        """Rank for about ``work`` steps, pausing early at ``most_points``."""
        cdef Event event = FOUND
        cdef count_t deadline = self.scans + work
        with nogil:
            while event == FOUND and self.stairs.size <= most_points:
                if self.points_are_full():
                    event = FULL
                elif self.cycles_left:
                    event = self.walk(deadline)
                else:
                    event = self.explore(deadline) if self.scout else self.run(deadline)
                if event == FOUND:
                    self.offer()
        return <int>(PAUSED if event == FOUND else event)

    @property
    def found(self):
        return self.stairs.size - 1

    @property
    def nbytes(self):
        return super().nbytes + 8 * (self.step_memory.shape[0] + self.changes.shape[0] + self.change_ends.shape[0])

    def make_room(self, double allowance):
        return self.grow_points(allowance) if self.points_are_full() else Ranking.make_room(self, allowance)

    def points(self):
        """In the order found: the points, the (arc, shift) rows of their flows, and where each point's rows begin."""
        steps = np.asarray(self.step_memory).reshape(-1, sizeof(Step) // sizeof(count_t))
        starts = np.asarray(self.change_ends)[: self.stairs.size]
        changes = np.asarray(self.changes)[: starts[self.stairs.size - 1]]
        return steps[1 : self.stairs.size, :2], changes.reshape(-1, 2), starts // 2

    cdef Event walk(self, count_t deadline) noexcept nogil:
        cdef count_t place, cycle = self.cycles_left - 1
        if self.scans >= deadline:
            return PAUSED
        for place in range(self.trail_starts[cycle], self.trail_starts[cycle + 1]):
            self.send(self.trail[place])
        self.scans += self.touched_count
        self.repeated += 1
        if self.repeated == self.trail_repeats[cycle]:
            self.cycles_left, self.repeated = cycle, 0
        if self.cycles_left == 0:
            self.start_scout(1)
        return FOUND

    cdef Event explore(self, count_t deadline) noexcept nogil:
        """Rank a few tied flows from beside each hole that the walk left in the edge. The proof comes afterwards."""
        cdef Event event = self.run(deadline)
        if event == EXHAUSTED:
            self.start_scout(self.stairs.size)
            return FOUND
        if event == FOUND:
            self.offer()
            self.scout_flows -= 1
            if self.scout_flows == 0 or not self.hole_follows(self.scout):
                self.start_scout(self.scout + 1)
        return event

    cdef inline bint hole_follows(self, count_t step) noexcept nogil:
        return self.stairs.steps[step].next_first - self.stairs.steps[step].first > self.stairs.second_weight

    cdef void start_scout(self, count_t step) noexcept nogil:
        """Begin a new ranking at the first hole from this step on, or else the full one at the corner."""
        cdef count_t place
        while step < self.stairs.size and not self.hole_follows(step):
            step += 1
        self.scout, self.scout_flows = step if step < self.stairs.size else 0, SCOUT_FLOWS
        self.return_to_optimum()
        if self.scout:
            for place in range(self.change_ends[step - 1], self.change_ends[step], 2):
                self.assign(self.changes[place], self.changes[place + 1])
            self.drift = self.stairs.steps[step].first
        self.waiting.size = self.records_used = 0
        self.begin_search(0, 2 * self.passive)
        self.tighten()

    cdef inline void tighten(self) noexcept nogil:
        self.bound = self.stairs.steps[self.stairs.root].widest
        if self.scout:
            self.bound = min(self.bound, 0)

    cdef count_t urgency(self, count_t drift, count_t cost) noexcept nogil:
        """With many ties, flows close to an open gap close it long before the ties run out."""
        return MOST_URGENT - distance_to_gap(self.stairs.steps, self.stairs.root, drift, cost, MOST_URGENT)

    cdef void offer(self) noexcept nogil:
        if not self.stairs.steps[0].first < self.drift < 0:
            return
        cdef count_t second = (self.cost - self.stairs.first_weight * self.drift) // self.stairs.second_weight
        cdef count_t used = self.change_ends[self.stairs.size - 1]
        if add_step(&self.stairs, self.drift, second):
            self.change_ends[self.stairs.size - 1] = used + self.write_changes(&self.changes[used], self.arcs)
            self.tighten()

    cdef inline bint points_are_full(self) noexcept nogil:
        return (
            self.stairs.size == self.change_ends.shape[0]
            or self.change_ends[self.stairs.size - 1] + 2 * self.arcs >= self.changes.shape[0]
        )

    cdef bint grow_points(self, double allowance) except -1:
        cdef count_t count = 2 * self.stairs.size + 64, step_words = count * (sizeof(Step) // sizeof(count_t))
        cdef count_t words = 2 * self.change_ends[max(self.stairs.size - 1, 0)] + 2 * self.arcs + 1024
        if 8 * (count + step_words + words) > allowance:
            return False
        self.step_memory = resized(self.step_memory, step_words)
        self.change_ends = resized(self.change_ends, count)
        self.changes = resized(self.changes, words)
        self.stairs.steps = <Step*>&self.step_memory[0]
        return True


cdef count_t[::1] resized(count_t[::1] old, count_t size):
    cdef count_t[::1] new = np.empty(size, np.int64)
    size = min(size, old.shape[0])
    new[:size] = old[:size]
    return new
