"""A network in the form that the kernel takes: every balance exact."""

import math

import numpy as np

from ...kernels import canceling as kernel
from ...model.arrays import Floats, Ints
from ...model.network import Network
from .costs import UNCAPPED_MARKUP, integer_costs

_LARGEST_EXACT = 2.0**53
_ROUNDING = 1e-9
_DUST = 1e-15


class Circulation:
    """The network and one more node, the hub, which feeds each node whose net outflow may vary.

    The hub's arcs follow the network's. They cost nothing, and their bounds are those of the outflow.
    ``flow`` starts within its bounds, and ``excess`` is what each node has still to send.
    """

    def __init__(self, network: Network, start: Floats | None) -> None:
        self._network = network
        hub = network.num_nodes
        least, most = network.outflow_range
        fed = np.flatnonzero(least < most)
        self.nodes = hub + 1
        self._tail = np.append(network.tail, np.full(len(fed), hub)).astype(np.int32)
        self._head = np.append(network.head, fed).astype(np.int32)
        self._cost = np.append(network.cost, np.zeros(len(fed)))
        self._lower = np.append(network.lower, least[fed])
        self._upper = np.append(network.capacity, most[fed])
        self._supply = np.append(np.where(least < most, 0.0, least), 0.0)
        self._supply[hub] = -math.fsum(self._supply)

        self.flow = np.zeros(len(self._tail))
        self.flow[: network.num_arcs] = np.clip(0.0 if start is None else start, network.lower, network.capacity)
        self.flow[network.num_arcs :] = np.clip(self._outflow()[fed], least[fed], most[fed])
        self.excess = self._supply - self._outflow()
        # Routing what is only the rounding in a sum would scatter specks of flow over idle arcs.
        throughput = np.bincount(self._tail, np.abs(self.flow), self.nodes)
        self.excess[np.abs(self.excess) <= np.minimum(_DUST * throughput, 0.5)] = 0.0

        self._volume = float(np.abs(self._supply).sum() + np.abs(self.flow).sum())
        bounds = np.concatenate([self._lower, self._upper])
        self._bounds_size = float(np.abs(bounds[np.isfinite(bounds)]).sum())
        self._is_integer = all((values == np.rint(values)).all() for values in (bounds, self._supply, self.flow))
        self._load(self._cost, np.zeros(self.nodes))
        self._has_exact_costs = self.costs.exact

    def _load(self, cost: Floats, base_prices: Floats) -> None:
        self._base_prices = base_prices
        self.costs = integer_costs(cost, np.isinf(self._upper), self.nodes)
        self.residual = kernel.Residual(
            self.nodes, self._tail, self._head, self.costs.values, self._lower, self._upper, self.flow
        )

    def refine(self, prices: Floats) -> None:
        """Restate the costs as reduced costs, which are small where they still matter, and so round far less.

        No negative cycle holds an arc that costs more than n times the worst violation, so such costs can be cut.
        """
        rounding = _DUST * (np.abs(prices[self._tail]) + np.abs(prices[self._head]))
        markup = np.where(np.isinf(self._upper), UNCAPPED_MARKUP * np.abs(self._cost) + rounding, 0.0)
        reduced = self.reduced_costs(prices) + markup
        violated = np.where(reduced < 0, self.flow < self._upper, self.flow > self._lower)
        reach = 4 * self.nodes * np.abs(reduced[violated]).max(initial=0)
        self._load(np.clip(reduced, -reach, reach), prices)

    def _outflow(self) -> Floats:
        leaving = np.bincount(self._tail, self.flow, self.nodes).astype(np.float64)
        return leaving - np.bincount(self._head, self.flow, self.nodes)

    @property
    def is_exact(self) -> bool:
        """Whether no step of the kernel can round."""
        return self._has_exact_costs and self._is_integer and self._volume + self._bounds_size < _LARGEST_EXACT

    def is_balanced(self) -> bool:
        """Whether no excess is left but what rounding explains."""
        exact = self._is_integer and self._volume < _LARGEST_EXACT
        return bool(np.abs(self.excess).max() <= (0 if exact else _ROUNDING * self._volume))

    def network_flow(self) -> Floats:
        return self.flow[: self._network.num_arcs] + 0.0

    def objective(self) -> float:
        return float((self._cost * self.flow).sum()) + 0.0

    def prices(self, scaled: Floats) -> Floats:
        """The kernel's prices in the user's units, with the hub's at zero."""
        return self._base_prices + (scaled - scaled[-1]) / self.costs.scale

    def reduced_costs(self, prices: Floats) -> Floats:
        return self._cost + (prices[self._tail] - prices[self._head])

    def bound(self, prices: Floats) -> float:
        """The least cost of any flow that keeps the bounds, with the balances priced. It may be -inf."""
        reduced = self.reduced_costs(prices)
        priced = np.flatnonzero(reduced)
        best = np.where(reduced > 0, self._lower, self._upper)[priced]
        if not (self._cost[np.isinf(self._upper)] < 0).any():
            # Then some basic flow is optimal, and none of those has more on an arc than all finite numbers together.
            most = float(np.abs(self._supply).sum()) + self._bounds_size
            best = np.clip(best, -most, most)
        return float((reduced[priced] * best).sum() - (prices * self._supply).sum())

    def ray(self, cycle: Ints) -> Floats:
        """One unit on each of the network's arcs in a cycle of residual arcs without a limit."""
        ray = np.zeros(len(self.flow))
        ray[cycle // 2] = 1.0
        return ray[: self._network.num_arcs]
