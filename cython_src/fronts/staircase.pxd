# The non-dominated points found so far in one triangle, as a treap ordered by the first cost.
#
# Costs count from the triangle's right corner, which is (0, 0) and is not stored; step 0 is the left corner.
# Points arrive in order of weighted cost, so none dominates an earlier one and none is ever removed.
# A step's `gap` is the most that a new point between it and the next step can weigh, or -1 if none fits there.
# `widest` is the largest gap in the step's subtree: at the root, it is the bound at which the ranking may stop.
from libc.stdint cimport uint64_t

from numeric cimport NONE, count_t


cdef struct Step:
    count_t first, second, next_first, gap, widest
    count_t child[2]

cdef struct Staircase:
    Step* steps
    count_t size, root, first_weight, second_weight
    bint supported_only


cdef inline count_t gap_before(Staircase* stairs, Step* step, count_t first, count_t second) noexcept nogil:
    if stairs.supported_only:
        # The weights are coprime, so the edge meets whole numbers every `second_weight` units.
        return 0 if first - step.first > stairs.second_weight else -1
    if first - step.first < 2 or step.second - second < 2:
        return -1
    return stairs.first_weight * (first - 1) + stairs.second_weight * (step.second - 1)


cdef inline uint64_t priority(count_t step) noexcept nogil:
    cdef uint64_t bits = <uint64_t>(step + 1) * 0x9E3779B97F4A7C15ULL
    return (bits ^ (bits >> 31)) * 0xBF58476D1CE4E5B9ULL


cdef inline void refresh(Step* steps, count_t step) noexcept nogil:
    cdef int side
    steps[step].widest = steps[step].gap
    for side in range(2):
        if steps[step].child[side] != NONE:
            steps[step].widest = max(steps[step].widest, steps[steps[step].child[side]].widest)


cdef inline count_t insert(Step* steps, count_t top, count_t step) noexcept nogil:
    """Returns the subtree's new top. Refreshes every step on the way, among them the new one's predecessor."""
    if top == NONE:
        refresh(steps, step)
        return step
    cdef int side = steps[step].first > steps[top].first
    cdef count_t below = insert(steps, steps[top].child[side], step)
    steps[top].child[side] = below
    if priority(below) > priority(top):
        steps[top].child[side] = steps[below].child[1 - side]
        steps[below].child[1 - side] = top
        refresh(steps, top)
        top = below
    refresh(steps, top)
    return top


cdef inline bint add_step(Staircase* stairs, count_t first, count_t second) noexcept nogil:
    """Add a point unless a step dominates or equals it. There must be memory for one more."""
    cdef Step* before = NULL
    cdef Step* step
    cdef count_t at = stairs.root, next_first = 0, next_second = 0
    while at != NONE:
        step = &stairs.steps[at]
        if step.first <= first:
            before, at = step, step.child[1]
        else:
            next_first, next_second, at = step.first, step.second, step.child[0]
    if before != NULL:
        if before.second <= second:
            return False
        before.next_first, before.gap = first, gap_before(stairs, before, first, second)
    step = &stairs.steps[stairs.size]
    step.first, step.second, step.next_first = first, second, next_first
    step.child[0] = step.child[1] = NONE
    step.gap = gap_before(stairs, step, next_first, next_second)
    stairs.root = insert(stairs.steps, stairs.root, stairs.size)
    stairs.size += 1
    return True


cdef inline count_t distance_to_gap(
    Step* steps, count_t top, count_t first, count_t weight, count_t far
) noexcept nogil:
    """How far ``first`` is from the nearest gap that can take a point of this weight, or ``far`` if that is less."""
    if top == NONE or steps[top].widest < weight:
        return far
    cdef Step* step = &steps[top]
    cdef int side = first > step.first
    cdef count_t distance = max(step.first + 1 - first, first + 1 - step.next_first, 0)
    if step.gap >= weight:
        far = min(far, distance)
    far = distance_to_gap(steps, step.child[side], first, weight, far)
    return distance_to_gap(steps, step.child[1 - side], first, weight, far) if distance < far else far
