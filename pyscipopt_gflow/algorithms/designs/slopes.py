"""Whole designs by the warm network simplex: slope scaling, and then exchanges of paths.

Slope scaling, after Kim and Pardalos, charges each unit on an arc its share of what the arc's last flow had to buy. It
soon settles on a tree, whose branches the exchanges then join in cheaper ways.
"""

import numpy as np

from ...kernels.path_exchange import PathExchange
from ...model.arrays import Flags, Floats, sums
from ...model.control import Control
from ...model.derived import Derived
from ..simplex.engine import SimplexEngine
from .sizing import Sizing

_STEPS = 6
_EFFORT = 20_000_000
"""Steps of one run of exchanges: about a tenth of a second."""


class SlopeSearch:
    """``flow`` and ``levels`` are the best solution so far, which costs ``objective``. It knows only the network."""

    def __init__(self, sizing: Sizing) -> None:
        self._sizing, self._random, network = sizing, np.random.default_rng(0), sizing.network
        self._widest = widest = sizing.fixed_at(sizing.most)
        self._engine, self._nothing = SimplexEngine(widest), 1e-7 * sizing.typical_flow
        self._price, self._size, self._base = np.zeros((3, network.num_arcs)) + np.array([[0], [np.inf], [np.inf]])
        self._whole = np.zeros(network.num_arcs, np.uint8)
        arcs, design = sizing.arcs, sizing.design
        self._price[arcs], self._base[arcs] = np.maximum(sizing.cost, 0)[design], sizing.base
        self._size[arcs], self._whole[arcs] = (
            np.where(sizing.per_unit > 0, sizing.per_unit, np.inf),
            sizing.integer[design],
        )
        tail, head, capacity = map(np.ascontiguousarray, (network.tail, network.head, widest.capacity))
        charges = np.maximum(network.cost, 0), self._price, self._size, self._base, capacity, self._whole
        self._exchange = PathExchange(tail, head, *charges, network.outflow_range[1], self._nothing)
        self.objective = np.inf
        self.flow: Floats = np.empty(0)
        self.levels: Floats = np.empty(0)

    def search(self, guess: Floats | None, levels: Floats | None, control: Control) -> None:
        """Start from a guess at the flow. The more of a design ``levels`` hold, the more of it counts as paid for."""
        sizing, owed = self._sizing, np.ones(len(self._price))
        if levels is not None:
            owed[sizing.arcs] = 1.001 - np.clip(levels, 0, 1)[sizing.design]
        amount = np.full(len(owed), sizing.typical_flow)
        for _ in range(_STEPS):
            if guess is not None:
                amount = np.where(self._buys(guess), guess, amount)
            if (flow := self._solve(owed * self._slope(amount), control)) is None:
                return
            settled, guess = guess is not None and (self._buys(flow) == self._buys(guess)).all(), flow
            if settled:
                break
        if guess is not None:
            self.exchange(guess, control)

    def exchange(self, flow: Floats, control: Control) -> None:
        """Improve a feasible flow."""
        network, nodes = self._widest, self._widest.num_nodes
        used = np.flatnonzero((flow > self._nothing) & (network.tail != network.head))
        used = used[np.argsort(-flow[used], kind="stable")]
        fed, first = np.unique(network.head[used], return_index=True)
        parent, main = np.full(nodes, -1, np.int32), used[first]
        parent[fed] = main
        own = sums(fed, (flow * network.gain)[main], nodes) - sums(network.tail[main], flow[main], nodes)
        order = self._random.permutation(nodes).astype(np.int32)
        load = self._exchange.run(parent, np.where(own > self._nothing, own, 0.0), order, _EFFORT)
        slope = 10 * self._slope(np.full(len(flow), self._sizing.typical_flow))
        slope[np.setdiff1d(used, main)] *= 0.01
        slope[parent[(parent >= 0) & (load > self._nothing)]] = 0.0
        self._solve(slope, control)

    def _buys(self, flow: Floats) -> Flags:
        return flow - self._base > self._nothing

    def _slope(self, amount: Floats) -> Floats:
        """What a unit pays for its design on each arc, if this much flows."""
        amount = np.maximum(amount, 1e-3 * self._sizing.typical_flow)
        units = amount / self._size
        return self._price * np.where(self._whole, np.maximum(np.ceil(units - 1e-9), 1), units) / amount

    def _solve(self, slope: Floats, control: Control) -> Floats | None:
        """The cheapest flow with these charges, which is kept if it is the best at its true cost."""
        sizing = self._sizing
        self._engine.load(Derived(self._widest, cost=self._widest.cost + slope))
        if control.expired() or self._engine.run(control) != "optimal":
            return None
        flow = self._engine.flow()
        levels = sizing.cheapest(flow[sizing.arcs])
        objective = float(sizing.network.cost @ flow + sizing.cost @ levels)
        if objective + 1e-9 * abs(objective) < self.objective:
            self.objective, self.flow, self.levels = objective, flow, levels
        return flow
