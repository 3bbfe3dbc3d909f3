"""What follows from node prices: reduced costs, capacity prices and lower bounds."""

import math

import numpy as np

from ..model.arrays import Floats, Ints, chunks
from ..model.network import Network
from .equal_sets import EqualSets


def reduced_costs(network: Network, arcs: Ints | slice, prices: Floats, weight: float = 1.0) -> Floats:
    """With the costs times ``weight``. What is zero but for rounding is made zero."""
    cost, at_tail = weight * network.cost[arcs], prices.take(network.tail[arcs])
    reduced = cost + at_tail - network.gain[arcs] * prices.take(network.head[arcs])
    reduced[np.abs(reduced) <= 1e-11 * (np.abs(cost) + np.abs(at_tail))] = 0.0
    return reduced


def capacity_prices(network: Network, flow: Floats, prices: Floats, sets: EqualSets) -> Floats:
    """What one more unit of each arc's capacity would save."""
    duals = np.zeros(network.num_arcs)
    full = np.flatnonzero((flow != 0) | (network.capacity <= 0))
    full = full[flow[full] + 1e-7 * np.abs(flow[full]) >= network.capacity[full]]
    duals[full] = implied_duals(network, full, prices, sets)
    return duals


def implied_duals(network: Network, arcs: Ints, prices: Floats, sets: EqualSets, weight: float = 1.0) -> Floats:
    """The capacity prices that node prices imply for some arcs. A set's price goes to its tightest arc."""
    reduced = reduced_costs(network, arcs, prices, weight)
    if sets.count:
        totals = sets.total(reduced_costs(network, sets.members, prices, weight))
        tightest = sets.members[sets.first_least(network.capacity[sets.members])]
        numbers = network.equal_set[arcs]
        reduced = np.where(numbers < 0, reduced, np.where(np.isin(arcs, tightest), totals[numbers], 0.0))
    return np.maximum(-reduced, 0.0)


def best_bound(network: Network, *prices: Floats) -> float | None:
    """The best lower bound that any of these prices give, or that the costs give alone."""
    bounds = (lagrangian_bound(network, candidate) for candidate in (np.zeros(network.num_nodes), *prices))
    return max((bound for bound in bounds if bound is not None), default=None)


def lagrangian_bound(network: Network, prices: Floats) -> float | None:
    """A lower bound on the cost of any flow within the arcs' bounds, designs aside. Valid for any prices."""
    least, most = network.outflow_range
    sets = EqualSets(network)
    bound = _least(-prices, least, most)
    for part in chunks(network.num_arcs):
        reduced = reduced_costs(network, part, prices)
        if sets.count:
            reduced[network.equal_set[part] >= 0] = 0.0
        bound += _least(reduced, network.lower[part], network.capacity[part])
    bound += _least(sets.total(reduced_costs(network, sets.members, prices)), *sets.totals(network)[1:])
    return bound if math.isfinite(bound) else None


def _least(slope: Floats, least: Floats, most: Floats) -> float:
    rising, falling = np.flatnonzero((slope > 0) & (least != 0)), np.flatnonzero(slope < 0)
    return float((slope[rising] * least[rising]).sum() + (slope[falling] * most[falling]).sum())
