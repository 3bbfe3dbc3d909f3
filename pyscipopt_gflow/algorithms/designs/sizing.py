"""Designs and fixed charges in one form: flow <= base + per_unit * level."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from ...model.arrays import Flags, Floats, Ints, distinct, median
from ...model.constraints import Constraints
from ...model.derived import Derived
from ...model.network import Network
from ...model.result import Result
from ...model.shares import Shares
from ..duals import best_bound
from .flow_bounds import feasible_bounds, forced_amounts, has_optimal_bounds, optimal_bounds, path_bounds
from .implied_sizing import implied_sizing

_BIG = 1e5
"""A size of this many typical flows is a big M: SCIP's tolerance for whole numbers would let a tenth of one pass."""


class Sizing:
    """Levels are the network's designs, then one binary for each arc that has its own.

    ``arcs`` are the sized arcs, in order, and ``design``, ``base`` and ``per_unit`` describe each of them. A fixed
    charge without a capacity has an infinite ``per_unit``. With ``implied``, a binary also sizes the arcs that it
    closes without being named on them.
    """

    def __init__(self, network: Network, implied: bool = False) -> None:
        self.network = network
        designs = network.designs
        none = np.empty(0, np.intp)
        self.charged = np.flatnonzero(network.switched) if network.has_designs else none
        self.arcs: Ints = np.union1d(np.flatnonzero(network.design >= 0) if designs else none, self.charged)
        self.count = len(designs) + len(self.charged)

        ones = np.ones(len(self.charged))
        self.cost = np.append([design.cost for design in designs], network.fixed_cost[self.charged])
        self.integer = np.append([design.type != "continuous" for design in designs], ones).astype(bool)
        least = np.append([design.min for design in designs], 0 * ones)
        most = np.append([design.max for design in designs], ones)
        self.least = np.where(self.integer, np.ceil(least), least)
        self.most = np.where(self.integer, np.floor(most), most)

        self.design: Ints = network.design[self.arcs].astype(np.intp)
        self.base, self.per_unit = network.capacity[self.arcs], network.per_unit[self.arcs]
        own = self.design < 0
        self.design[own] = len(designs) + np.arange(len(self.charged))
        self.base[own], self.per_unit[own] = 0.0, network.capacity[self.charged]
        if implied:
            self._add_implied()
        self.closable: Flags = self.integer[self.design] & (self.base == 0)
        """For each sized arc, whether it has no capacity while its whole design is 0."""
        self._stated = self.per_unit

    def _add_implied(self) -> None:
        gates = (self.base == 0) & (self.integer & (self.most <= 1))[self.design]
        arcs, binaries, limits = implied_sizing(self.network, self.arcs[gates], self.design[gates])
        order = np.argsort(np.append(self.arcs, arcs))
        self.arcs, self.design = np.append(self.arcs, arcs)[order], np.append(self.design, binaries)[order]
        self.base, self.per_unit = np.append(self.base, 0 * limits)[order], np.append(self.per_unit, limits)[order]

    def tighten(self, flows_are_free: bool, beyond: float = 1.0) -> None:
        """Cut what a whole design buys down to what its arc can use, where it is ``beyond`` times that or more.

        ``flows_are_free`` says that nothing outside the network rewards a flow, so that only cheapest flows count.
        Each call starts from the stated sizes.
        """
        whole = self.integer[self.design]
        if not whole.any():
            return
        self.per_unit = self._stated
        feasible = feasible_bounds(self.network, self.fixed_at(self.most).capacity)
        bounds = feasible[self.arcs]
        if flows_are_free and has_optimal_bounds(self.network):
            optimal = path_bounds(self.network, optimal_bounds(self.network, feasible, self.arcs), self.arcs)
            bounds = np.where(optimal - self.base <= self._big, optimal, bounds)
        # A coefficient of 0 would rest on the bound's last digit, and one near 0 would vanish in SCIP.
        usable = np.maximum(bounds - self.base, 1e-3 * self.typical_flow)
        self.per_unit = np.where(whole & (self._stated > beyond * usable), usable, self._stated)

    @cached_property
    def typical_flow(self) -> float:
        """The size of the flows that must be sent, or else of those that can be."""
        amounts = forced_amounts(self.network)
        if len(amounts):
            return median(amounts)
        # What a whole design buys may be a big M. It says something about the flow only where flow pays.
        pays = distinct(self.network.cost).min(initial=0) < 0
        capacity = self.fixed_at(np.where(self.integer, 1.0 if pays else np.inf, self.most)).capacity
        bounds = np.concatenate([feasible_bounds(self.network, capacity, rounds=1), -self.network.lower])
        bounds = bounds[(bounds > 0) & (bounds < np.inf)]
        # Many may be large numbers that stand for no limit.
        return median(bounds[bounds <= 1e4 * bounds.min()]) if len(bounds) else 1.0

    @cached_property
    def _big(self) -> float:
        return max(_BIG * self.typical_flow, 100 * float(forced_amounts(self.network).sum()))

    def big_sizes(self) -> Flags:
        """For each sized arc, whether a whole design buys so much that no row of an LP can hold it closed."""
        whole = self.integer[self.design]
        return whole & (self.per_unit > self._big) if whole.any() else whole

    def name(self, design: int) -> str:
        designs = self.network.designs
        return designs[design].name if design < len(designs) else f"open_{self.charged[design - len(designs)]}"

    def sized_capacity(self, levels: Floats) -> Floats:
        level = levels[self.design]
        return self.base + np.where(level != 0, self.per_unit, 0.0) * np.where(self.per_unit > 0, level, 0.0)

    def fixed_at(self, levels: Floats, cost: Floats | None = None) -> Network:
        """The flow problem at these levels, without ``lower_if_open``, ``integer`` and side constraints.

        A capacity of it may lie below its lower bound.
        """
        network = self.network
        changes: dict[str, Any] = {"constraints": Constraints()} | ({} if cost is None else {"cost": cost})
        if len(self.arcs):
            changes["capacity"] = np.array(network.capacity)
            changes["capacity"][self.arcs] = self.sized_capacity(levels)
        return Derived(network, designs=(), design=-1, fixed_cost=0, lower_if_open=0, integer=False, **changes)

    def sloped_cost(self) -> Floats:
        """Arc costs with each design's cost spread over the capacity that it buys."""
        if not len(self.arcs):
            return self.network.cost
        bought = np.bincount(self.design, self.per_unit, self.count)
        slope = np.maximum(self.cost, 0) / np.where(bought > 0, bought, np.inf)
        cost = np.array(self.network.cost)
        cost[self.arcs] += slope[self.design]
        return cost

    def needed(self, sized_flow: Floats) -> Floats:
        """The least levels that carry this flow on the sized arcs."""
        levels, excess = self.least.copy(), sized_flow - self.base
        wanted = excess / np.where(self.per_unit > 0, self.per_unit, np.inf)
        whole = self.integer[self.design]
        if whole.any():
            used = (excess > 1e-9 * np.maximum(np.abs(self.base), 1e-3 * self.typical_flow)) & (self.per_unit > 0)
            wanted = np.where(whole, used * np.maximum(np.ceil(wanted * (1 - 1e-9)), 1), wanted)
        np.maximum.at(levels, self.design, wanted)
        return np.minimum(levels, self.most) + 0.0

    def cheapest(self, sized_flow: Floats) -> Floats:
        """The cheapest levels that carry it."""
        return np.where((self.cost < 0) & (self.most < np.inf), self.most, self.needed(sized_flow))

    def least_cost(self) -> float:
        return float((self.cost * np.where(self.cost < 0, self.most, self.least)).sum())

    def bound(self, *prices: Floats) -> float | None:
        """A lower bound on the whole cost, from these node prices or from none, with the designs free of charge."""
        bound = best_bound(self.fixed_at(self.most), *prices)
        return None if bound is None or self.least_cost() == -np.inf else bound + self.least_cost()

    def position(self, arcs: Ints) -> Ints:
        """Each arc's place among the sized ones, or -1."""
        if not len(self.arcs):
            return np.full(len(arcs), -1)
        place = np.minimum(np.searchsorted(self.arcs, arcs), len(self.arcs) - 1)
        return np.where(self.arcs[place] == arcs, place, -1)

    def solution(self, status: str, flow: Floats, levels: Floats, shares: Shares | None = None) -> Result:
        """A result with this solution and its cost."""
        network, count = self.network, len(self.network.designs)
        levels = np.where(self.integer, np.round(levels), levels) + 0.0
        used = np.flatnonzero(flow != 0)
        result = Result(
            network,
            status,
            objective=math.fsum(network.cost[used] * flow[used]) + math.fsum(self.cost * levels) + 0.0,
            flow=flow,
            designs={design.name: float(level) for design, level in zip(network.designs, levels, strict=False)},
            opened=self.charged[levels[count:] > 0.5],
        )
        result.shares = shares
        return result

    def levels_of(self, result: Result) -> Floats:
        return np.append(list(result.designs.values()), np.isin(self.charged, result.opened))
