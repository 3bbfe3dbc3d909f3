"""The checker's part for networks with commodities. Its memory follows the flows that are not 0."""

import numpy as np

from ..kernels.route_check import least_costs
from ..model.arrays import Floats, Ints, sums
from ..model.network import Network
from ..model.reports import Diagnosis
from ..model.result import Result
from ..model.shares import Shares
from ..model.tolerances import FEASIBILITY, OPTIMALITY, cost_unit, flow_unit
from .constraints import Charges
from .duality import design_gaps, widest_capacity

_COMMODITIES_AT_ONCE = 4096


def commodity_problems(network: Network, result: Result) -> list[str]:
    shares, unit = result.shares, flow_unit(network)
    if shares is None or not np.isfinite(shares.flow).all():
        return ["commodity_flow must hold a finite number for each commodity and arc"]
    allowed = FEASIBILITY * np.maximum(unit, result.flow)
    broken = np.abs(sums(shares.arc, shares.flow, network.num_arcs) - result.flow) > allowed
    broken[shares.arc[shares.flow < -FEASIBILITY * unit]] = True
    problems = [
        f"the commodities on arc {network.arc_label(arc)} do not add up to its flow"
        for arc in np.flatnonzero(broken)[:1]
    ]
    if shares.backward is not None or result.backward_flow is not None:
        if shares.backward is None or result.backward_flow is None:
            return ["commodity_backward_flow and backward_flow must both be given, for each commodity and arc"]
        if not (np.abs(sums(shares.arc, shares.backward, network.num_arcs) - result.backward_flow) <= allowed).all():
            problems.append("the commodities' backward flows do not add up to backward_flow")
        excess = np.maximum(-shares.backward, shares.backward - shares.flow * network.two_way[shares.arc])
        for arc in shares.arc[excess > FEASIBILITY * np.maximum(unit, np.abs(shares.flow))][:1]:
            problems.append(f"the backward flow on arc {network.arc_label(arc)} is no part of a two-way flow")
    for first in range(0, len(network.commodities), _COMMODITIES_AT_ONCE):
        problems += _balance_problems(network, shares, first, unit)
    return problems[:3]


def _balance_problems(network: Network, shares: Shares, first: int, unit: float) -> list[str]:
    origin, destination, demand = network.trips
    every, nodes = np.arange(first, min(first + _COMMODITIES_AT_ONCE, len(demand))), network.num_nodes
    commodity, arc, flow, backward = shares.between(first, first + len(every))
    tail, head, gain = network.tail[arc], network.head[arc], network.gain[arc]
    if backward is not None:
        commodity, gain, flow = np.tile(commodity, 2), np.tile(gain, 2), np.append(flow - backward, backward)
        tail, head = np.append(tail, head), np.append(head, tail)
    layer = commodity.astype(np.int64) * nodes
    cells, place = np.unique(
        np.concatenate([layer + tail, layer + head, every * nodes + destination[every]]), False, True
    )
    leaves, enters, ends = np.split(place, [len(flow), 2 * len(flow)])
    sent, received = sums(leaves, flow, len(cells)), sums(enters, flow * gain, len(cells))
    excess, (owner, node) = sent - received, np.divmod(cells, nodes)
    excess[(node == origin[owner]) & (excess > 0)] = 0.0
    excess[ends] += demand[every]
    broken = np.flatnonzero(np.abs(excess) > FEASIBILITY * np.maximum(unit, np.maximum(sent, received)))
    return [
        f"commodity {network.commodities[owner[k]].name!r} is out of balance by {excess[k]:.9g} at node "
        f"{network.node_names[node[k]]!r}"
        for k in broken[np.unique(owner[broken], return_index=True)[1][:3]].tolist()
    ]


def has_path_form(network: Network) -> bool:
    """Whether capacity prices alone can prove an optimum: cycles are then of no use to any commodity.

    The cheapest path within a ``max_length`` is hard to find, so that is left out.
    """
    simple = (network.cost >= 0).all() and not network.lower.any() and not network.equal_set_names
    simple = simple and not (network.has_path_rules and any(c.max_length is not None for c in network.commodities))
    limited = network.node_capacity < np.inf
    simple = simple and not (network.two_way & (limited[network.tail] | limited[network.head])).any()
    return bool(simple) and not len(network.constraints.rewarded_arcs()) and not _generates(network)


def _generates(network: Network) -> bool:
    if network.gain.max(initial=0) <= 1:
        return False
    return _Ways(network, np.zeros(network.num_arcs), None).cheapest(np.ones(network.num_nodes)) is None


def routing_problems(network: Network, result: Result, levels: Floats, cost: float, size: float) -> list[str]:
    """At cost plus all prices every commodity must take only cheapest paths, and what has a price must be full."""
    assert result.capacity_prices is not None and result.shares is not None
    duals, charges = np.maximum(result.capacity_prices, 0), Charges.of(network, result)
    ways, demand = _Ways(network, network.cost + duals, charges), network.demand
    paid = ways.paid(result.shares)
    gap = abs(float(paid.sum() - demand @ ways.least(paid / np.where(demand > 0, demand, np.inf))))
    fixed = np.flatnonzero((duals > 0) & (network.design < 0))
    gap += float(duals[fixed] @ np.abs(network.capacity[fixed] - result.flow[fixed]))
    if network.designs:
        gap += design_gaps(network, result.flow, levels, duals, cost_unit(network), charges)[0][0]
    if charges is not None:
        gap += sum(part for part, _ in charges.gaps(network, result, levels))
    if gap <= OPTIMALITY * abs(cost) + 1e-9 * max(size, cost_unit(network) * flow_unit(network)):
        return []
    return [f"the capacity prices leave a duality gap of {gap:.3g}"]


def congestion_problems(network: Network, proof: Diagnosis) -> list[str]:
    """At the prices of the capacities alone, the demands must cost more than all capacities are worth."""
    assert proof.capacity_prices is not None
    prices, charges = np.maximum(proof.capacity_prices, 0), Charges.of(network, proof)
    if not _generates(network) and (charges is None or not charges.rows.any()):
        needed = float(network.demand @ _Ways(network, prices, charges).least(np.where(network.demand > 0, np.inf, 0)))
        worth = float(prices[prices > 0] @ widest_capacity(network)[prices > 0])
        if (1 - 1e-11) * needed > worth + (0.0 if charges is None else float(charges.limits(network).sum())):
            return []
    return ["the capacity prices do not prove that the network is infeasible"]


class _Ways:
    """Each way in which an arc can be taken, and what a unit pays to enter it."""

    def __init__(self, network: Network, cost: Floats, charges: Charges | None) -> None:
        self._network, self._both = network, np.flatnonzero(network.two_way)
        self._forward, self._backward = cost, cost
        if charges is not None:
            self._forward, self._backward = (
                cost + charges.forward,
                cost + np.where(network.two_way, charges.backward, 0),
            )
        tail: Ints = np.append(network.tail, network.head[self._both])
        gain = np.append(network.gain, network.gain[self._both])
        usable = np.flatnonzero(gain > 0)
        usable = usable[np.argsort(tail[usable], kind="stable")]
        self._tail, self._head = tail[usable], np.append(network.head, network.tail[self._both])[usable]
        self._gain, self._cost = gain[usable], np.append(self._forward, self._backward[self._both])[usable]

    def paid(self, shares: Shares) -> Floats:
        """By each commodity."""
        costs = self._forward[shares.arc] * shares.flow
        if shares.backward is not None:
            costs += (self._backward - self._forward)[shares.arc] * shares.backward
        return sums(shares.commodity, costs, len(self._network.commodities))

    def least(self, enough: Floats) -> Floats:
        """What a delivered unit of each commodity costs at least. Beyond ``enough`` it need not be exact."""
        network, (origin, destination, demand) = self._network, self._network.trips
        ruled = network.commodities if network.has_path_rules else ()
        limited = {k: item.max_arcs for k, item in enumerate(ruled) if item.max_arcs is not None and item.demand}
        plain = np.setdiff1d(np.flatnonzero(demand > 0), np.array(list(limited), np.intp))
        plain = plain[np.argsort(origin[plain], kind="stable")]
        start = np.searchsorted(self._tail, np.arange(network.num_nodes + 1)).astype(np.int32)
        enough = enough * (1 + 1e-9) if self._gain.max(initial=0) <= 1 else enough + np.inf
        least, by_origin = np.zeros(len(demand)), {}
        least[plain] = least_costs(
            start, self._head, self._cost, self._gain, origin[plain], destination[plain], enough[plain]
        )
        for k, arcs in limited.items():
            if (key := (origin[k], arcs)) not in by_origin:
                by_origin[key] = self.cheapest(np.where(np.arange(network.num_nodes) == origin[k], 0.0, np.inf), arcs)
            costs = by_origin[key]
            least[k] = 0.0 if costs is None else costs[destination[k]]
        return least

    def cheapest(self, start: Floats, max_arcs: int | None = None) -> Floats | None:
        """The least cost of a unit at each node, by Bellman and Ford; None if a generating cycle keeps lowering it."""
        costs = start
        for arcs in range(len(start) + 1):
            if arcs == max_arcs:
                return costs
            lowered = costs.copy()
            np.minimum.at(lowered, self._head, (costs[self._tail] + self._cost) / self._gain)
            if (lowered >= costs * (1 - 1e-11)).all():
                return costs if costs.min() > 0 or start.min() == 0 else None
            costs = lowered
        return None
