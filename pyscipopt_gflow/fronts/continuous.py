"""The breakpoints of a continuous front, by the dichotomic search of Aneja and Nair.

Under the weights that make two known points equal, an optimal flow is either a new point below their segment, or the
proof that the segment is part of the front. Segments are split level by level, so a search that stops early has points
all along the front. Each level runs back the way that the last one came, so a warm solve starts close to its answer.
"""

import numpy as np

from ..algorithms.reductions.expansion import Expansion
from ..model.arrays import Floats
from .weighted import Search, Solution, measure, normal, side, weighted

_SIMPLEX_TOLERANCE = 1e-10
_SCIP_TOLERANCE = 1e-8


class ContinuousSearch(Search):
    corners_only = True

    def explore(self) -> None:
        from ..solving import NetworkSimplex
        from ..solving.choice import choose

        network = self.front.network
        warm = choose(Expansion(network).network)[0] == "simplex"
        self._simplex = NetworkSimplex(network) if warm else None
        self._find_ends()
        self._split_segments()

    def _find_ends(self) -> None:
        left, right = self._solve(np.array([1.0, 0.0])), self._solve(np.array([0.0, 1.0]))
        tolerance = _SCIP_TOLERANCE if self._simplex is None else _SIMPLEX_TOLERANCE
        self.slack = tolerance * np.maximum(left.size, right.size)
        left = self._break_tie(left, right, 0)
        self.keep(left)
        if right.point[1] < left.point[1] - self.slack[1]:
            self.keep(self._break_tie(right, left, 1))

    def _split_segments(self) -> None:
        segments = [(self.points[0], self.points[1])] if len(self.points) == 2 else []
        while segments:
            halves = []
            for one, other in reversed(segments):
                middle = self._below(one, other)
                if middle is not None and self._apart(one, middle.point) and self._apart(middle.point, other):
                    self.keep(middle)
                    halves += [(other, middle.point), (middle.point, one)]
            segments = halves

    def _break_tie(self, end: Solution, far: Solution, objective: int) -> Solution:
        """Of the flows that tie with ``end`` in this objective, one that is best in the other."""
        while far.point[objective] > end.point[objective] + self.slack[objective]:
            nearer = self._below(end.point, far.point) if self._apart(end.point, far.point) else None
            if nearer is None:
                return end
            far = nearer
        return far if far.point[1 - objective] < end.point[1 - objective] else end

    def _apart(self, one: Floats, other: Floats) -> bool:
        """Whether each is clearly the better in one objective."""
        step = other - one
        return bool(step[0] * step[1] < 0 and (np.abs(step) > self.slack).all())

    def _below(self, one: Floats, other: Floats) -> Solution | None:
        found = self._solve(normal(one, other))
        return found if side(one, other, found.point, self.slack) < 0 else None

    def _solve(self, weights: Floats) -> Solution:
        from ..solving import solve

        self.begin_solve(f"{len(self.points):,} breakpoints")
        network = self.front.network
        if self._simplex is not None:
            self._simplex.update(cost=weights[0] * network.cost + weights[1] * network.cost2)
            result = self._simplex.solve(**self.options())
            if result.status != "numerical_error":
                return measure(network, result)
        return measure(network, solve(weighted(network, *weights), **self.options()))
