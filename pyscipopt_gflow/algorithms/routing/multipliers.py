"""A routing near the optimum, and the arcs that bind there, by the method of multipliers.

An arc costs ``cost + max(0, multiplier + stiffness * (load - capacity))``. Each round adds the cheapest paths at those
costs, shifts flow between each commodity's paths as in traffic assignment, and lets the multipliers follow the excess.
"""

import numpy as np

from ...kernels.flow_shifting import Shifter
from ...model.arrays import Floats, median
from .problem import RoutingProblem
from .routes import Routes

_STIFFNESS = 2.0
"""An arc that carries twice its capacity costs this many mean arcs more."""
_UPDATES, _SWEEPS = 4, 2
"""Of the multipliers in a round, and over the commodities for each of those."""
_LEAST_SHARE, _FINEST = 0.3, 5e-4
"""A commodity splits off no less than this share of its flow, or else of a typical capacity."""
_MOST_IDLE = 3
"""Rounds for which a path without flow is kept. Without them the prices swing, as flow has nowhere to go back to."""


class Multipliers:
    """Starts from the cheapest paths. ``routing`` meets the demands, and ``prices`` are the arcs' extra costs at it."""

    def __init__(self, problem: RoutingProblem, cheapest: Routes) -> None:
        self._problem, routes = problem, cheapest.only(np.argsort(cheapest.commodity))
        self.routing = problem.routing(routes, problem.demand[routes.commodity])
        self.prices: Floats = np.zeros(len(problem.cost))
        self._idle: Floats = np.zeros(len(routes.commodity))
        total = float(self.routing.load.sum())
        paid = float(problem.cost @ self.routing.load) or float(problem.demand.sum()) * min(problem.unmet, 1.0)
        self.arc_cost = paid / total
        """What a unit of flow pays on an arc, in the mean."""
        self._stiffness = _STIFFNESS * self.arc_cost / np.maximum(problem.capacity, median(problem.demand) / 10)
        full = problem.capacity[self.routing.load > problem.capacity]
        self._share = min(_LEAST_SHARE, _FINEST * median(full) / median(problem.demand)) if len(full) else 0.0
        self._shifter = Shifter(problem.stretch, problem.cost, self._stiffness)

    def round(self, margin: float = 0.0) -> None:
        """It aims at capacities that are smaller by the share ``margin``."""
        problem, (routes, flow, load) = self._problem, self.routing
        target = np.where(self._stiffness > 0, problem.capacity * (1 - margin), 0.0)
        if not self.prices.any():
            self.prices = np.maximum(self._stiffness * (load - target), 0)
        self._idle = np.where(flow > 0, 0, self._idle + 1)
        kept, to_beat = np.flatnonzero(self._idle <= _MOST_IDLE), np.full(len(problem.demand), np.inf)
        np.minimum.at(to_beat, routes.commodity[kept], problem.costs(routes, self.prices)[kept])
        found = problem.price(self.prices, to_beat)[0]
        kept, nothing = np.append(kept, len(flow) + np.arange(len(found.commodity))), np.zeros(len(found.commodity))
        routes = Routes.joined([routes, found])
        kept = kept[np.argsort(routes.commodity[kept], kind="stable")]
        routes, flow, self._idle = (
            routes.only(kept),
            np.append(flow, nothing)[kept],
            np.append(self._idle, nothing)[kept],
        )
        ends = np.searchsorted(routes.commodity, np.arange(len(problem.demand) + 1)).astype(np.int64)
        several = np.flatnonzero(np.diff(ends) > 1)
        excess = self._stiffness * (load - target)
        for _ in range(_UPDATES):
            pressure = self.prices + excess
            for _ in range(_SWEEPS):
                self._shifter.sweep(
                    routes.start, routes.arc, ends[several], ends[several + 1], flow, pressure, self._share
                )
            excess, self.prices = pressure - self.prices, np.maximum(pressure, 0)
        self.routing = problem.routing(routes, flow)
        problem.offer(self.routing)
