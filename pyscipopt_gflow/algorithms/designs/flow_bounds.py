"""Upper bounds on arc flows, whatever the designs are. They are infinite where nothing is proved."""

import numpy as np

from ...kernels.adjacency import group
from ...kernels.reach import beyond
from ...model.arrays import Floats, Ints, distinct, sums
from ...model.network import Network
from ..node_scale import node_scale

_ARC_VISITS, _MOST_ROUNDS = 5_000_000, 100
"""The effort of propagation. Each round takes a bound one arc further."""
_SEARCH_STEPS = 30_000_000


def feasible_bounds(network: Network, capacity: Floats, rounds: int = _MOST_ROUNDS) -> Floats:
    """Bounds that every feasible flow obeys, so that no further row or objective can void them.

    They are propagated from the capacities: no more leaves a node than can enter it or be supplied, and vice versa.
    """
    tail, head, gain, lower, nodes = network.tail, network.head, network.gain, network.lower, network.num_nodes
    least, most = _total_outflow_range(network)
    spare = most - sums(tail, lower, nodes)
    room = -least - sums(head, gain * lower, nodes)
    upper = np.minimum(capacity, _most_on_simple_paths(network)) if network.has_path_rules else capacity
    for _ in range(int(np.clip(_ARC_VISITS // max(network.num_arcs, 1), 1, rounds))):
        lowered = np.minimum(upper, lower + np.maximum(spare + sums(head, gain * upper, nodes), 0)[tail])
        lowered = np.minimum(lowered, lower + np.maximum(room + sums(tail, lowered, nodes), 0)[head] / gain)
        progress = (lowered - lower < 0.9 * (upper - lower)).any()
        upper = lowered
        if not progress:
            break
    return upper


def _most_on_simple_paths(network: Network) -> float:
    """The most flow on any arc, if every commodity has a path rule. A simple path enters each node at most once."""
    if not all(commodity.path_rules for commodity in network.commodities):
        return np.inf
    worst_gain = np.ones(network.num_nodes)
    np.minimum.at(worst_gain, network.head, network.gain)
    least_share = float(worst_gain.prod())
    return sum(commodity.demand for commodity in network.commodities) / least_share if least_share > 1e-30 else np.inf


def has_optimal_bounds(network: Network) -> bool:
    """Whether :func:`optimal_bounds` holds. Its argument takes flow away, which rules and constraints can forbid."""
    if distinct(network.integer).any() or distinct(network.lower_if_open).any():
        return False
    if len(network.constraints.rewarded_arcs()):
        return False
    held = distinct(network.cost).min(initial=0) < 0 or network.equal_set_names or distinct(network.lower).any()
    return not (held and network.has_path_rules)


def optimal_bounds(network: Network, feasible: Floats, arcs: Ints) -> Floats:
    """Bounds for these arcs that some cheapest flow obeys, given the bounds of all ``feasible`` ones.

    Hold an optimal flow fixed where less of it might cost more or break a bound: on arcs with a negative cost or an
    equal set, and up to each lower bound. That part acts as supplies and demands. From the rest, take out the cycles
    that lose nothing, and the paths that start where nothing must be sent and end where nothing is demanded. Without
    generating cycles, what is left are simple paths to demands, and surpluses that may circle until they are lost.

    So a row or an objective that rewards flow on some arc voids these bounds, and a budget with weights of 0 or more
    does not.
    """
    held = np.broadcast_to((distinct(network.cost) < 0) | (distinct(network.equal_set) >= 0), network.num_arcs)
    blocking = np.zeros(network.num_nodes, bool)
    scale = node_scale(network.tail, network.head, network.gain, blocking, ~held)
    if blocking.any():
        return feasible[arcs]

    least, most = _total_outflow_range(network)
    demand = _commodity_demand(network) if network.commodities else np.maximum(-most, 0)
    lower = np.maximum(network.lower, 0) if network.commodities else network.lower
    fixed = np.flatnonzero(held | (lower != 0))
    forward, backward = (
        np.maximum(np.where(held[fixed], feasible[fixed], lower[fixed]), 0),
        np.maximum(-lower[fixed], 0),
    )
    at_tail, at_head = 1 / scale[network.tail[fixed]], network.gain[fixed] / scale[network.head[fixed]]
    arriving = (forward * at_head + backward * at_tail).sum()
    forced = arriving + (np.maximum(least, 0) / scale).sum()
    supplied = arriving + (np.maximum(most, 0) / scale).sum()
    wanted = (forward * at_tail + backward * at_head).sum() + (demand / scale).sum()

    gain = np.where(held, 1.0, np.minimum(network.gain * scale[network.tail] / scale[network.head], 1.0))
    worst_gain = np.ones(network.num_nodes)
    np.minimum.at(worst_gain, network.head, gain)
    least_loss = 1 - gain[gain < 1 - 1e-12].max(initial=0)
    on_paths = min(supplied, forced + wanted / max(worst_gain.prod(), 1e-30))
    total = on_paths + (forced / least_loss if least_loss < 1 else 0.0)
    return np.minimum(feasible[arcs], np.where(held[arcs], np.inf, lower[arcs] + total * scale[network.tail[arcs]]))


def wants_least_flow(network: Network) -> bool:
    """Whether no arc rewards, forces or multiplies flow, so that taking away a path or a cycle never hurts."""
    ruled = distinct(network.lower).any() or network.equal_set_names or not has_optimal_bounds(network)
    return not ruled and distinct(network.cost).min(initial=0) >= 0 and distinct(network.gain).max(initial=1) <= 1


def path_bounds(network: Network, bounds: Floats, arcs: Ints) -> Floats:
    """Lower those optimal bounds where some cheapest flow consists of simple paths.

    A path on an arc comes from a source that reaches its tail without its head, and goes to a demand likewise.
    """
    (least, most), lossy = network.outflow_range, distinct(network.gain).min(initial=1) < 1
    forced = least.max(initial=0) > 0
    if network.commodities or not wants_least_flow(network) or (forced and lossy):
        return bounds
    bounds, stretch = np.array(bounds), np.ones(network.num_nodes)
    np.maximum.at(stretch, network.head, 1 / network.gain)
    for near, far, amount, factor in (
        (network.tail, network.head, -(least if forced else most), stretch),
        (network.head, network.tail, most, np.ones(network.num_nodes)),
    ):
        start, order = group(near, network.num_nodes)
        beyond(start, far[order], np.maximum(amount, 0), factor, near[arcs], far[arcs], bounds, _SEARCH_STEPS)
    return bounds


def forced_amounts(network: Network) -> Floats:
    """The sizes of what makes flow necessary: demands, or else exact supplies, and bounds that exclude 0."""
    least, most = network.outflow_range
    ends = np.append(-most[most < 0], [commodity.demand for commodity in network.commodities])
    lower, capacity = distinct(network.lower), distinct(network.capacity)
    amounts = np.concatenate(
        [ends[ends > 0] if ends.any() else least[least > 0], lower[lower > 0], -capacity[capacity < 0]]
    )
    if len(amounts) or not network.constraints:
        return amounts
    rows = network.constraints
    missed, largest = np.maximum(rows.min, -rows.max), rows.largest(rows.arc_terms)
    return missed[(missed > 0) & (largest > 0)] / largest[(missed > 0) & (largest > 0)]


def _commodity_demand(network: Network) -> Floats:
    destinations = np.array([network.node_index(commodity.destination) for commodity in network.commodities])
    return sums(destinations, np.array([commodity.demand for commodity in network.commodities]), network.num_nodes)


def _total_outflow_range(network: Network) -> tuple[Floats, Floats]:
    """The least and the most net outflow of each node, summed over commodities."""
    if not network.commodities:
        return network.outflow_range
    least = -_commodity_demand(network)
    most = least.copy()
    most[[network.node_index(commodity.origin) for commodity in network.commodities]] = np.inf
    return least, most
