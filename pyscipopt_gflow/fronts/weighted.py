"""What the two floating-point fronts share: the search loop, weighted networks, and the convex hull."""

import dataclasses
from abc import ABC, abstractmethod
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.derived import Derived
from ..model.network import Network
from ..model.result import Result
from .front import Front
from .limits import Limits, Stopped
from .records import EXTREME, SUPPORTED, UNSUPPORTED, Records


class Solution(NamedTuple):
    """A result and its two costs.

    ``size`` sums the sizes of the terms of each cost, which bounds the rounding in ``point``.
    """

    point: Floats
    size: Floats
    result: Result


class Search(ABC):
    """Collects the solutions of single-objective solves. Costs that differ by at most ``slack`` are equal."""

    corners_only = False

    def __init__(self, front: Front, limits: Limits, check: bool) -> None:
        self.front, self.limits, self.check = front, limits, check
        self.points: list[Floats] = []
        self.slack = np.zeros(2)
        self._detail = ""
        front.statistics.update(solves=0)

    @abstractmethod
    def explore(self) -> None:
        """Solve until the front is whole, and :meth:`keep` each point."""

    def run(self) -> None:
        try:
            self.explore()
        finally:
            records = self.front.records
            _record_points(records, self.points, self.slack)
            if self.corners_only:
                records.select(records.types == EXTREME)

    def keep(self, solution: Solution) -> None:
        self.front.records.keep(solution.result)
        self.points.append(solution.point)

    def begin_solve(self, detail: str) -> None:
        self._detail = f"{detail}, {self.front.statistics['solves']:,} solves"
        self._look_up()
        self.front.statistics["solves"] += 1

    def options(self) -> dict[str, Any]:
        """The arguments of a solve."""
        return {"time_limit": self.limits.seconds_left(), "check": self.check, "progress": self._look_up}

    def _look_up(self, *_: object) -> None:
        self.limits.report(self._detail)
        self.limits.enforce(len(self.points), self.front.records.nbytes)


def weighted(network: Network, first: float, second: float) -> Network:
    """The network whose cost is ``first * cost + second * cost2``. Designs and fixed costs belong to the first."""
    combined = network.replace(cost=first * network.cost + second * network.cost2)
    if first == 1 or not network.has_designs:
        return combined
    designs = [dataclasses.replace(design, cost=first * design.cost) for design in network.designs]
    return Derived(combined, fixed_cost=first * network.fixed_cost, designs=designs)


def measure(network: Network, result: Result) -> Solution:
    """The two costs on ``network`` of a result for one of its weighted forms. Stops the search unless it is optimal."""
    if result.status != "optimal":
        raise Stopped(result.status)
    bought = [design.cost * result.designs[design.name] for design in network.designs]
    terms = (
        np.concatenate([network.cost * result.flow, network.fixed_cost[result.opened], bought]),
        network.cost2 * result.flow,
    )
    return Solution(np.array([part.sum() for part in terms]), np.array([np.abs(part).sum() for part in terms]), result)


def _record_points(records: Records, points: list[Floats], slack: Floats) -> None:
    """Make points of the stored solutions that no other dominates."""
    kept: list[int] = []
    tied = -np.inf  # measured from the first of a run of equal costs, or a gentle slope would pass as one tie
    for anchor in sorted(range(len(points)), key=lambda anchor: tuple(points[anchor])):
        if kept and points[anchor][1] >= points[kept[-1]][1] - slack[1]:
            continue
        if points[anchor][0] <= tied:
            kept.pop()
        else:
            tied = points[anchor][0] + slack[0]
        kept.append(anchor)
    records.points = np.array([points[anchor] for anchor in kept]).reshape(-1, 2)
    records.types = _classify(records.points, slack)
    records.places = np.array([(anchor, 0) for anchor in kept], np.int64).reshape(-1, 2)


def normal(left: Floats, right: Floats) -> Floats:
    """The weights, adding up to 1, under which two points are equal."""
    weights = np.array([left[1] - right[1], right[0] - left[0]])
    return weights / weights.sum()


def side(left: Floats, right: Floats, point: Floats, slack: Floats) -> int:
    """-1 if the point is below the line through the two others, 1 if above, and 0 if on it."""
    weights = normal(left, right)
    height = weights @ (point - left)
    return 0 if abs(height) <= weights @ slack else int(np.sign(height))


def _classify(points: Floats, slack: Floats) -> Ints:
    hull: list[int] = []
    for position, point in enumerate(points):
        while len(hull) > 1 and side(points[hull[-2]], point, points[hull[-1]], slack) >= 0:
            hull.pop()
        hull.append(position)
    types = np.full(len(points), EXTREME, np.int8)
    for left, right in pairwise(hull):
        for position in range(left + 1, right):
            above = side(points[left], points[right], points[position], slack) > 0
            types[position] = UNSUPPORTED if above else SUPPORTED
    return types
