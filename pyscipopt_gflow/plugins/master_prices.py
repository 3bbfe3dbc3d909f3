"""From the duals of the master's rows to the prices of the network's nodes and arcs."""

import numpy as np

from ..algorithms.designs.sizing import Sizing
from ..algorithms.duals import capacity_prices
from ..algorithms.equal_sets import EqualSets
from ..algorithms.paths.layout import Layout
from ..model.arrays import Floats, Ints
from ..model.network import Network
from ..model.result import Result


def add_prices(
    result: Result, layout: Layout, sizing: Sizing, levels: Floats, node_prices: Floats, row_duals: tuple[Ints, Floats]
) -> None:
    """``node_prices`` go by layered node. ``row_duals`` are the arcs that have a capacity row, and its price."""
    network, fixed = layout.network, sizing.fixed_at(levels)
    if network.commodities:
        result.capacity_prices = _shared_capacity_prices(layout, fixed, result.flow, node_prices)
    else:
        result.prices = node_prices + 0.0
        result.capacity_prices = capacity_prices(fixed, result.flow, result.prices, EqualSets(network))
    # Row duals are exact where node prices leave room: under a budget, or for a set that several designs size.
    arcs, duals = row_duals
    result.capacity_prices[sizing.arcs] = 0.0
    result.capacity_prices[arcs] = np.maximum(duals, 0)


def _shared_capacity_prices(layout: Layout, fixed: Network, flow: Floats, node_prices: Floats) -> Floats:
    """An explicit arc is worth what the commodity that wants it most would pay."""
    prices = node_prices.reshape(layout.layers, layout.nodes)
    arcs = np.flatnonzero(layout.explicit & (flow >= fixed.capacity * (1 - 1e-7)))
    worth = fixed.gain[arcs] * prices[:, fixed.head[arcs]] - prices[:, fixed.tail[arcs]]
    found = np.zeros(layout.arcs)
    found[arcs] = np.maximum(worth.max(axis=0) - fixed.cost[arcs], 0)
    return found


def bound_from_prices(layout: Layout, sizing: Sizing, node_prices: Floats | None) -> float | None:
    """A bound on the network's cost from the prices of an LP that need not have converged."""
    network = layout.network
    if node_prices is None or network.commodities:
        return sizing.bound()
    # An arc without a limit voids the bound unless the price of its sink is lowered to what it asks.
    arcs = np.flatnonzero((layout.most < 0)[network.head] & (network.capacity == np.inf))
    lowered = node_prices.copy()
    asked = (node_prices[network.tail[arcs]] + network.cost[arcs]) / network.gain[arcs]
    np.minimum.at(lowered, network.head[arcs], asked)
    return sizing.bound(lowered)
