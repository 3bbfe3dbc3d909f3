"""A network with commodities in the form that routing works on, and the best bounds on it so far."""

from collections.abc import Callable
from queue import SimpleQueue

import numpy as np

from ...kernels.adjacency import group
from ...kernels.flow_shifting import path_amounts, path_costs
from ...kernels.origin_search import OriginSearch
from ...model.arrays import Floats, Ints, distinct, sums
from ...model.network import Network
from ...model.result import Result
from ...model.shares import Shares
from ...model.tolerances import FEASIBILITY, flow_unit
from ..threads import Threads
from .routes import Routes, Routing

_ARCS_PER_TASK = 1_000_000
"""Arcs times origins: some hundredths of a second."""


def is_routing(network: Network) -> bool:
    """Whether an expanded network's commodities share nothing but capacities, and cheapest paths can price them."""
    if not network.commodities or network.has_designs or network.has_path_rules or network.constraints:
        return False
    extras = network.equal_set_names or distinct(network.integer).any() or distinct(network.lower).any()
    return not extras and distinct(network.cost).min(initial=0) >= 0 and distinct(network.gain).max(initial=1) <= 1


class RoutingProblem:
    """Arcs are sorted by tail, and the commodities that have a demand by origin.

    A last arc stands for a demand that is not met. It is closed, unless ``unmet`` gives the cost of a unit of it.
    ``best`` is the cheapest routing within the capacities so far. ``prices`` of the arcs prove the ``bound``, and at
    them a unit of each commodity costs ``commodity_prices``.
    """

    def __init__(self, network: Network, threads: Threads, pulse: Callable[[], None], unmet: float = np.inf) -> None:
        self.network, self.unmet, self._threads, self._pulse = network, unmet, threads, pulse
        start, self._arcs = group(network.tail, network.num_nodes)
        self.cost = np.append(network.cost[self._arcs], unmet if unmet < np.inf else 0.0)
        self.capacity = np.append(network.capacity[self._arcs], np.inf)
        self.stretch = np.append(1 / network.gain[self._arcs], 1.0)
        origin, destination, demand = network.trips
        wanted = np.flatnonzero(demand > 0)
        self._commodities = wanted[np.argsort(origin[wanted], kind="stable")]
        self._origin, self._destination = origin[self._commodities], destination[self._commodities]
        self.demand = demand[self._commodities]
        self._searches: SimpleQueue[OriginSearch] = SimpleQueue()
        for _ in range(threads.count):
            self._searches.put(OriginSearch(start, network.tail[self._arcs], network.head[self._arcs], self.stretch))
        self._unit, self._least = flow_unit(network), np.zeros(len(self.demand))
        self.searches, self.bound, self.objective = 0, -np.inf, np.inf
        self.best: Routing | None = None
        self._roomy: Routing | None = None

    def costs(self, routes: Routes, prices: Floats) -> Floats:
        """Of a unit that each path delivers."""
        return path_costs(routes.start, routes.arc, self.stretch, self.cost + prices)

    def amounts(self, routes: Routes, flow: Floats) -> Floats:
        return path_amounts(routes.start, routes.arc, self.stretch, flow)

    def routing(self, routes: Routes, flow: Floats) -> Routing:
        return Routing(routes, flow, sums(routes.arc, self.amounts(routes, flow), len(self.cost)))

    def price(self, prices: Floats, to_beat: Floats) -> tuple[Routes, Floats]:
        """The paths that beat these costs of a unit, and by how much. This also gives a bound."""
        cheapest, found = self._search(self.cost + prices, np.minimum(to_beat, self.unmet), self._least)
        dropped = np.flatnonzero((cheapest >= self.unmet * (1 - 1e-10)) & (to_beat > self.unmet)).astype(np.int32)
        last = np.full(len(dropped), len(self.cost) - 1, np.int32)
        found = Routes.joined([found, Routes(dropped, np.arange(len(dropped) + 1), last)])
        if not prices.any():
            self._least = cheapest
        if (bound := self._worth(cheapest, prices)) > self.bound:
            self.bound, self.prices, self.commodity_prices = bound, prices, cheapest
        return found, (to_beat - np.where(cheapest < np.inf, cheapest, 0.0))[found.commodity]

    def proves_infeasible(self, prices: Floats) -> bool:
        """Whether the demands cost more at these prices alone than the capacities are worth."""
        nothing = np.zeros(len(self.demand))
        cheapest = self._search(prices, nothing + np.inf, nothing)[0]
        return self._worth(cheapest, prices) > 1e-9 * float(self.demand @ cheapest)

    def _worth(self, cheapest: Floats, prices: Floats) -> float:
        return float((self.demand * cheapest).sum() - (prices * np.where(prices > 0, self.capacity, 0.0)).sum())

    def _search(self, cost: Floats, to_beat: Floats, least: Floats) -> tuple[Floats, Routes]:
        """A commodity whose path costs the ``least`` that any can needs no search."""
        asked = np.flatnonzero(to_beat > least * (1 + 1e-12)).astype(np.int32)
        firsts = np.flatnonzero(np.diff(self._origin[asked], prepend=-1))
        each = max(min(_ARCS_PER_TASK // len(cost), -(-len(firsts) // (2 * self._threads.count))), 1)

        def search(own: Ints) -> tuple[Floats, Routes]:
            kernel = self._searches.get()
            try:
                price, owner, end, arc = kernel.run(cost, self._origin[own], self._destination[own], to_beat[own])
            finally:
                self._searches.put(kernel)
            return price, Routes(own[owner], np.append(0, end), arc)

        self._pulse()
        answers = self._threads.watched(search, np.split(asked, firsts[each::each]), self._pulse)
        self.searches += len(firsts)
        cheapest = np.minimum(to_beat, least)
        cheapest[asked] = np.concatenate([price for price, _ in answers])
        return cheapest, Routes.joined([routes for _, routes in answers])

    def offer(self, routing: Routing) -> None:
        """Keep the routing if it is the best. One that overloads arcs is mixed with an earlier one that leaves room."""
        excess = routing.load - self.capacity
        over = np.flatnonzero(excess > 0.1 * FEASIBILITY * np.maximum(self._unit, routing.load))
        objective, share = float(self.cost @ routing.load), 0.0
        if len(over):
            if self._roomy is None:
                return
            share = float((excess[over] / (routing.load - self._roomy.load)[over]).max())
            objective += share * (float(self.cost @ self._roomy.load) - objective)
        elif self._roomy is None:
            self._roomy = routing._replace(flow=routing.flow.copy())
        if objective < self.objective or (not len(over) and objective <= self.objective + 1e-9 * abs(objective)):
            self.objective, self.best = objective, routing._replace(flow=routing.flow.copy())
            self._share = share

    def is_within(self, gap: float) -> bool:
        return self.objective - self.bound <= gap * self.objective < np.inf

    def solution(self) -> Routing | None:
        if self.best is None or self._roomy is None or not self._share:
            return self.best
        return self.best.mixed(self._roomy, self._share)

    def result(self, status: str) -> Result:
        network, routing = self.network, self.solution()
        result = Result(network, status, bound=self.bound if np.isfinite(self.bound) else None)
        if routing is None:
            return result
        used = np.flatnonzero(routing.flow > 0)
        routes = routing.routes.only(used)
        amounts, real = self.amounts(routes, routing.flow[used]), routes.arc < network.num_arcs
        commodity = np.repeat(self._commodities.astype(np.int32)[routes.commodity], np.diff(routes.start))
        result.shares = Shares.summed(commodity[real], self._arcs[routes.arc[real]], amounts[real])
        result.flow = sums(result.shares.arc, result.shares.flow, network.num_arcs)
        result.objective = float(network.cost @ result.flow)
        if status == "optimal":
            result.capacity_prices = self.by_arc(self.prices)
            result.commodity_prices = np.full(len(network.demand), np.nan)
            result.commodity_prices[self._commodities] = self.commodity_prices
        if result.bound is not None:
            result.bound = result.objective if status == "optimal" else min(result.bound, result.objective)
        return result

    def by_arc(self, values: Floats) -> Floats:
        """In the network's order."""
        ordered = np.empty(self.network.num_arcs)
        ordered[self._arcs] = values[:-1]
        return ordered

    def shortfalls(self, routing: Routing) -> Floats:
        """What each of the network's commodities does not get."""
        unmet = routing.routes.arc[routing.routes.start[:-1]] == self.network.num_arcs
        commodity = self._commodities[routing.routes.commodity[unmet]]
        return sums(commodity, routing.flow[unmet], len(self.network.demand))
