"""The checker's part for networks with commodities."""

import numpy as np

from ..model.arrays import Floats
from ..model.network import Network
from ..model.result import Result
from ..model.tolerances import FEASIBILITY, OPTIMALITY, cost_unit, flow_unit
from .duality import design_gaps
from .totals import node_totals


def commodity_problems(network: Network, result: Result) -> list[str]:
    flows, unit = result.commodity_flow, flow_unit(network)
    if flows is None or flows.shape != (len(network.commodities), network.num_arcs) or not np.isfinite(flows).all():
        return ["commodity_flow must hold a finite number for each commodity and arc"]
    uneven = np.abs(flows.sum(axis=0) - result.flow) > FEASIBILITY * np.maximum(unit, result.flow)
    broken = np.flatnonzero(uneven | (flows.min(axis=0) < -FEASIBILITY * unit))
    problems = [f"the commodities on arc {network.arc_label(arc)} do not add up to its flow" for arc in broken[:1]]
    for commodity, flow in zip(network.commodities, flows, strict=True):
        used = np.flatnonzero(flow)
        excess, throughput = node_totals(network, used, flow[used])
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
    everywhere = np.ones(network.num_nodes)
    return bool(simple) and _cheapest(network, np.zeros(network.num_arcs), everywhere) is not None


def routing_problems(network: Network, result: Result, levels: Floats, cost: float, size: float) -> list[str]:
    """At cost plus capacity price every commodity must take only cheapest paths, and priced arcs must be full."""
    assert result.capacity_prices is not None
    duals = np.maximum(result.capacity_prices, 0)
    length = network.cost + duals
    gap, by_origin = float(length @ result.flow), {}
    for commodity in network.commodities:
        key = commodity.origin, commodity.max_arcs
        if key not in by_origin:
            start = np.full(network.num_nodes, np.inf)
            start[network.node_index(commodity.origin)] = 0.0
            by_origin[key] = _cheapest(network, length, start, commodity.max_arcs)
        cheapest = by_origin[key]
        if commodity.demand and cheapest is not None:
            gap -= commodity.demand * cheapest[network.node_index(commodity.destination)]
    fixed = np.flatnonzero((duals > 0) & (network.design < 0))
    gap = abs(gap) + float(duals[fixed] @ np.abs(network.capacity[fixed] - result.flow[fixed]))
    if network.designs:
        gap += design_gaps(network, result.flow, levels, duals, cost_unit(network))[0][0]
    if gap <= OPTIMALITY * abs(cost) + 1e-9 * max(size, cost_unit(network) * flow_unit(network)):
        return []
    return [f"the capacity prices leave a duality gap of {gap:.3g}"]


def _cheapest(network: Network, length: Floats, start: Floats, max_arcs: int | None = None) -> Floats | None:
    """The least cost of a unit at each node, by Bellman and Ford; None if a generating cycle keeps lowering it."""
    costs = start
    for arcs in range(network.num_nodes + 1):
        if arcs == max_arcs:
            return costs
        lowered = costs.copy()
        np.minimum.at(lowered, network.head, (costs[network.tail] + length) / network.gain)
        if (lowered >= costs * (1 - 1e-11)).all():
            return costs if costs.min() > 0 or start.min() == 0 else None
        costs = lowered
    return None
