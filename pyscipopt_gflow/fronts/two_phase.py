"""The front of a pure integer network, after Raith and Ehrgott.

Phase 1 walks along the extreme points. Every other non-dominated point lies in the triangle between two neighbours,
and phase 2 finds those by ranking flows under the weights that make the two neighbours equal.
"""

import math
import threading
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from ..kernels.parametric import ParametricSimplex
from ..kernels.ranking import LARGEST_COST, Event
from ..kernels.triangle import Triangle
from ..model.arrays import Ints
from .front import Front
from .limits import Limits, Stopped
from .pure import SLICE, PureProblem, overflow
from .records import EXTREME, SUPPORTED, UNSUPPORTED

_POINT_BYTES = 200  # a point's costs, type and place, with the copies made to collect and sort them


class _Job(NamedTuple):
    corner: int
    weights: tuple[int, int]
    triangle: Triangle
    arcs: Ints


class _Trail:
    """The cycles by which the simplex crossed an edge. Every unit sent round them is a supported point.

    With many ties, a ranking can wander for long among equal flows before it meets those points by itself.
    """

    def restart(self, simplex: ParametricSimplex) -> None:
        self._flow = simplex.flows()
        self._cycles: list[tuple[Ints, Ints]] = []

    def extend(self, simplex: ParametricSimplex) -> None:
        before, self._flow = self._flow, simplex.flows()
        arcs = np.flatnonzero(before != self._flow)
        self._cycles.append((arcs, self._flow[arcs] - before[arcs]))

    def lead(self, job: _Job) -> None:
        """Have the job walk the trail backwards. One cycle alone is no tie, and is left to the ranking."""
        if len(self._cycles) > 1:
            position = np.empty(len(self._flow), np.int64)
            position[job.arcs] = np.arange(len(job.arcs))
            arcs, changes = (np.concatenate(part) for part in zip(*self._cycles, strict=True))
            starts = np.cumsum([0, *(len(cycle) for cycle, _ in self._cycles)], dtype=np.int64)
            job.triangle.follow(2 * position[arcs] + (changes > 0), starts, np.abs(changes[starts[:-1]]))


def integer_front(front: Front, limits: Limits, only: str | None, threads: int) -> None:
    search = _TwoPhases(front, limits, supported_only=only == "supported")
    try:
        search.find_corners()
        if only != "extreme":
            search.search_triangles(threads)
    finally:
        search.fill_front()


class _TwoPhases:
    def __init__(self, front: Front, limits: Limits, supported_only: bool) -> None:
        self._records, self._statistics = front.records, front.statistics
        self._limits, self._supported_only = limits, supported_only
        self._problem = PureProblem(front.network, ("cost", "cost2"))
        self._corners: list[tuple[int, int]] = []
        self._inner: list[Ints] = []  # rows of cost, cost2, type, anchor and variant
        self._counts = Counter(dict.fromkeys(["pivots", "triangles", "flows_ranked", "searches", "scans"], 0))
        self._found = 0
        self._running: dict[int, Triangle] = {}
        self._lock, self._walk_lock = threading.Lock(), threading.Lock()
        self._failure: BaseException | None = None

    def find_corners(self) -> None:
        for simplex in self._problem.vertices(self._look_up):
            flow, point = self._problem.restore(simplex.flows())
            self._records.flows.add(flow)
            self._corners.append(point)
            self._counts["pivots"] = simplex.pivots

    def search_triangles(self, threads: int) -> None:
        """Find the points between the corners.

        The calling thread works too, and is the only one to report progress and to meet Ctrl-C.
        """
        if len(self._corners) < 2:
            return
        jobs = self._jobs()
        with ThreadPoolExecutor(threads) as pool:
            try:
                others = [pool.submit(self._help, jobs) for _ in range(min(threads, len(self._corners) - 1) - 1)]
                self._work(jobs, reports=True)
                while wait(others, timeout=0.05).not_done:
                    self._report()
            except BaseException as error:
                self._fail(error)
        if self._failure is not None:
            raise self._failure
        if self._points() > self._limits.points:
            raise Stopped("point_limit")

    def fill_front(self) -> None:
        corners = np.array([(*point, EXTREME, anchor, 0) for anchor, point in enumerate(self._corners)], np.int64)
        rows = np.concatenate([corners.reshape(-1, 5), *self._inner])
        rows = rows[np.argsort(rows[:, 0])]
        records = self._records
        records.points = rows[:, :2] * self._problem.unit
        records.types, records.places = rows[:, 2].astype(np.int8), rows[:, 3:].copy()
        self._statistics.update(self._counts)

    def _jobs(self) -> Iterator[_Job]:
        """Yield a job for each triangle. The vertices are walked again, which is cheap, so no basis is kept."""
        trail = _Trail()
        for corner, simplex in enumerate(self._problem.vertices(self._enforce, trail.extend)):
            if corner:
                job = self._prepare(corner, simplex)
                trail.lead(job)
                yield job
            trail.restart(simplex)

    def _prepare(self, corner: int, simplex: ParametricSimplex) -> _Job:
        left, right = self._corners[corner - 1 : corner + 1]
        width, height = right[0] - left[0], left[1] - right[1]
        weights = simplex.first_weight, simplex.second_weight
        if weights[0] * width >= LARGEST_COST:
            raise overflow(f"two neighbouring extreme points differ by {width:.3g} and {height:.3g}")
        bound = 0 if self._supported_only else max(weights[0] * width - sum(weights), 0)
        reduced, _, movable = simplex.basis()
        weight = weights[0] * reduced[0] + weights[1] * reduced[1]
        # An arc with no reduced cost in either objective cannot move the point. Not to split on such arcs spares
        # the ranking every flow that differs by a cycle of no cost, of which there may be infinitely many.
        passive = (reduced[0] == 0) & (reduced[1] == 0)
        chosen = movable & (np.abs(weight) <= bound)
        triangle, arcs = self._problem.rank(Triangle, simplex.flows(), weight, reduced[0], chosen, passive)
        triangle.aim(weights, (-width, height), self._supported_only)
        return _Job(corner, weights, triangle, arcs)

    def _help(self, jobs: Iterator[_Job]) -> None:
        try:
            self._work(jobs, reports=False)
        except BaseException as error:
            self._fail(error)

    def _fail(self, error: BaseException) -> None:
        """Record the first failure, which stops every thread. A real error is never hidden behind a limit."""
        with self._lock:
            if self._failure is None or (isinstance(self._failure, Stopped) and not isinstance(error, Stopped)):
                self._failure = error

    def _work(self, jobs: Iterator[_Job], reports: bool) -> None:
        while True:
            with self._walk_lock:
                job = next(jobs, None)
            if job is None:
                return
            with self._lock:
                self._running[job.corner] = job.triangle
            try:
                self._exhaust(job.triangle, reports)
            finally:
                self._harvest(job)

    def _exhaust(self, triangle: Triangle, reports: bool) -> None:
        event: int = Event.FULL
        while event != Event.EXHAUSTED:
            if event == Event.OVERFLOW:
                raise overflow("the ranking met a flow whose cost passes 2^61")
            with self._lock:
                if event == Event.FULL and not triangle.make_room(self._limits.bytes - self._bytes()):
                    raise Stopped("memory_limit")
                most = triangle.found + self._limits.points + 1 - self._points()
            event = triangle.search(SLICE, most)
            if reports:
                self._report()
            if event != Event.EXHAUSTED:
                self._enforce()

    def _harvest(self, job: _Job) -> None:
        triangle = job.triangle
        offsets, changes, starts = triangle.points()
        rows = np.empty((len(offsets), 5), np.int64)
        rows[:, :2] = offsets + self._corners[job.corner]
        rows[:, 2] = np.where(offsets @ job.weights == 0, SUPPORTED, UNSUPPORTED)
        rows[:, 3], rows[:, 4] = job.corner, np.arange(1, len(rows) + 1)
        arcs = job.arcs[changes[:, 0]]
        own = np.flatnonzero(arcs < self._problem.arcs)
        with self._lock:
            if len(rows):
                self._records.flows.add_variants(job.corner, np.searchsorted(own, starts), arcs[own], changes[own, 1])
                self._inner.append(rows)
            self._found += len(rows)
            del self._running[job.corner]
            self._counts.update(
                triangles=1, flows_ranked=triangle.ranked, searches=triangle.searches, scans=triangle.scans
            )

    def _points(self) -> int:
        return len(self._corners) + self._found + sum(triangle.found for triangle in self._running.values())

    def _bytes(self) -> int:
        if self._limits.bytes == math.inf:
            return 0
        rankings = sum(triangle.nbytes for triangle in self._running.values())
        return self._records.nbytes + _POINT_BYTES * self._points() + rankings

    def _enforce(self) -> None:
        if self._failure is not None:
            raise Stopped("interrupted")
        with self._lock:
            self._limits.enforce(self._points(), self._bytes())

    def _look_up(self) -> None:
        self._limits.report(f"{len(self._corners):,} extreme points")
        self._enforce()

    def _report(self) -> None:
        with self._lock:
            points, done = self._points(), self._counts["triangles"]
        self._limits.report(f"{points:,} points, {done:,} of {len(self._corners) - 1:,} triangles searched")
