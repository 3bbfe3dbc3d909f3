"""The checker's part for networks with commodities."""

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.network import Network
from ..model.result import Result
from ..model.tolerances import FEASIBILITY, OPTIMALITY, cost_unit, flow_unit
from .constraints import Charges, direction_problems
from .duality import design_gaps
from .totals import node_totals


def commodity_problems(network: Network, result: Result) -> list[str]:
    flows, unit = result.commodity_flow, flow_unit(network)
    if flows is None or flows.shape != (len(network.commodities), network.num_arcs) or not np.isfinite(flows).all():
        return ["commodity_flow must hold a finite number for each commodity and arc"]
    uneven = np.abs(flows.sum(axis=0) - result.flow) > FEASIBILITY * np.maximum(unit, result.flow)
    broken = np.flatnonzero(uneven | (flows.min(axis=0) < -FEASIBILITY * unit))
    problems = [f"the commodities on arc {network.arc_label(arc)} do not add up to its flow" for arc in broken[:1]]
    backward = result.commodity_backward_flow
    if backward is not None or result.backward_flow is not None:
        if backward is None or result.backward_flow is None or backward.shape != flows.shape:
            return ["commodity_backward_flow and backward_flow must both be given, for each commodity and arc"]
        if not (
            np.abs(backward.sum(axis=0) - result.backward_flow) <= FEASIBILITY * np.maximum(unit, result.flow)
        ).all():
            problems.append("the commodities' backward flows do not add up to backward_flow")
        problems += direction_problems(network, flows, backward)
    for layer, (commodity, flow) in enumerate(zip(network.commodities, flows, strict=True)):
        used = np.flatnonzero(flow)
        excess, throughput = node_totals(network, used, flow[used], None if backward is None else backward[layer])
        origin = network.node_index(commodity.origin)
        excess[origin] = min(excess[origin], 0.0)
        excess[network.node_index(commodity.destination)] += commodity.demand
        for node in np.flatnonzero(np.abs(excess) > FEASIBILITY * np.maximum(unit, throughput))[:1].tolist():
            name = network.node_names[node]
            problems.append(f"commodity {commodity.name!r} is out of balance by {excess[node]:.9g} at node {name!r}")
    return problems[:3]


def has_path_form(network: Network) -> bool:
    """Whether capacity prices alone can prove an optimum: cycles are then of no use to any commodity.

    The cheapest path within a ``max_length`` is hard to find, so that is left out.
    """
    simple = (network.cost >= 0).all() and not network.lower.any() and not network.equal_set_names
    simple = simple and all(commodity.max_length is None for commodity in network.commodities)
    limited = network.node_capacity < np.inf
    simple = simple and not (network.two_way & (limited[network.tail] | limited[network.head])).any()
    if not simple or len(network.constraints.rewarded_arcs()):
        return False
    ways = _Ways(network, np.zeros(network.num_arcs), None)
    return ways.cheapest(np.ones(network.num_nodes)) is not None


def routing_problems(network: Network, result: Result, levels: Floats, cost: float, size: float) -> list[str]:
    """At cost plus all prices every commodity must take only cheapest paths, and what has a price must be full."""
    assert result.capacity_prices is not None
    duals, charges = np.maximum(result.capacity_prices, 0), Charges.of(network, result)
    ways = _Ways(network, network.cost + duals, charges)
    gap, by_origin = ways.paid(result), {}
    for commodity in network.commodities:
        key = commodity.origin, commodity.max_arcs
        if key not in by_origin:
            start = np.full(network.num_nodes, np.inf)
            start[network.node_index(commodity.origin)] = 0.0
            by_origin[key] = ways.cheapest(start, commodity.max_arcs)
        cheapest = by_origin[key]
        if commodity.demand and cheapest is not None:
            gap -= commodity.demand * cheapest[network.node_index(commodity.destination)]
    fixed = np.flatnonzero((duals > 0) & (network.design < 0))
    gap = abs(gap) + float(duals[fixed] @ np.abs(network.capacity[fixed] - result.flow[fixed]))
    if network.designs:
        gap += design_gaps(network, result.flow, levels, duals, cost_unit(network), charges)[0][0]
    if charges is not None:
        gap += sum(part for part, _ in charges.gaps(network, result, levels))
    if gap <= OPTIMALITY * abs(cost) + 1e-9 * max(size, cost_unit(network) * flow_unit(network)):
        return []
    return [f"the capacity prices leave a duality gap of {gap:.3g}"]


class _Ways:
    """Each way in which an arc can be taken, and what a unit pays to enter it."""

    def __init__(self, network: Network, cost: Floats, charges: Charges | None) -> None:
        self._both: Ints = np.flatnonzero(network.two_way)
        self._tail = np.append(network.tail, network.head[self._both])
        self._head = np.append(network.head, network.tail[self._both])
        self._gain, self._cost = np.append(network.gain, network.gain[self._both]), np.append(cost, cost[self._both])
        if charges is not None:
            self._cost += np.append(charges.forward, charges.backward[self._both])

    def paid(self, result: Result) -> float:
        backward = np.zeros_like(result.flow) if result.backward_flow is None else result.backward_flow
        return float(self._cost @ np.append(result.flow - backward, backward[self._both]))

    def cheapest(self, start: Floats, max_arcs: int | None = None) -> Floats | None:
        """The least cost of a unit at each node, by Bellman and Ford; None if a generating cycle keeps lowering it."""
        usable = self._gain > 0
        tail, head, gain, length = self._tail[usable], self._head[usable], self._gain[usable], self._cost[usable]
        costs = start
        for arcs in range(len(start) + 1):
            if arcs == max_arcs:
                return costs
            lowered = costs.copy()
            np.minimum.at(lowered, head, (costs[tail] + length) / gain)
            if (lowered >= costs * (1 - 1e-11)).all():
                return costs if costs.min() > 0 or start.min() == 0 else None
            costs = lowered
        return None
