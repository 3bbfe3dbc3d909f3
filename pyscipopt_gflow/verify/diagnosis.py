"""Explains an infeasible network from the optimum of its elastic twin, whose prices say which bounds are to blame."""

import dataclasses
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..algorithms.duals import implied_duals, reduced_costs
from ..algorithms.equal_sets import EqualSets
from ..algorithms.subgraph import Subgraph
from ..kernels.adjacency import components
from ..model.arrays import Floats
from ..model.network import Network
from ..model.reports import Cause, Conflict, Diagnosis, Shortfall
from ..model.result import Result
from .commodities import congestion_problems
from .duality import infeasibility_problems
from .elastic import Elastic

MAX_CAUSES = 200
"""The most causes that one conflict lists."""


def diagnose(network: Network, solve: Callable[[Network], Result]) -> Diagnosis | str:
    """For a network without designs. If ``solve`` finds no optimum, its status is returned instead."""
    elastic = Elastic(network)
    solved = solve(elastic.network)
    if solved.status != "optimal":
        return solved.status
    shortfalls = sorted(elastic.shortfalls(solved.flow), key=lambda pair: -pair[0].amount)
    if not shortfalls:
        return Diagnosis(0.0, ())
    if network.commodities:
        assert solved.capacity_prices is not None
        return congestion(network, [item for item, _ in shortfalls], solved.capacity_prices[: network.num_arcs])
    assert solved.prices is not None
    prices = _cleaned(network, solved.prices[: network.num_nodes])
    causes = list(_causes(network, prices))
    region, distance = _regions(network, prices, [ends for _, ends in shortfalls])

    def anchor(ends: tuple[int, int]) -> int:
        return max(ends, key=lambda node: abs(prices[node]))

    missed = defaultdict(list)
    held: dict[int, list[Any]] = defaultdict(list)
    for shortfall, ends in shortfalls:
        missed[region[anchor(ends)]].append(shortfall)
    named = {(shortfall.kind, shortfall.index) for shortfall, _ in shortfalls}
    for cause, ends in sorted(causes, key=lambda pair: (distance[anchor(pair[1])], -abs(pair[0].value))):
        listed = held[region[anchor(ends)]]
        if (cause.kind, cause.index) not in named and len(listed) < MAX_CAUSES:
            listed.append(cause)
    conflicts = [
        Conflict(
            sum(item.amount for item in items),
            tuple(_as_in_file(network, item) for item in items),
            tuple(_named(network, cause) for cause in held[key]),
        )
        for key, items in missed.items()
    ]
    conflicts.sort(key=lambda conflict: -conflict.amount)
    return Diagnosis(sum(conflict.amount for conflict in conflicts), tuple(conflicts), prices)


def congestion(network: Network, shortfalls: list[Shortfall], prices: Floats) -> Diagnosis:
    """For commodities, from what they miss at the least and the prices of the capacities there."""
    if not shortfalls:
        return Diagnosis(0.0, ())
    named = {(item.kind, item.index) for item in shortfalls}
    causes = sorted(capacity_causes(network, prices), key=lambda cause: -abs(cause.value))
    causes = [_named(network, cause) for cause in causes if (cause.kind, cause.index) not in named][:MAX_CAUSES]
    total = sum(item.amount for item in shortfalls)
    conflict = Conflict(total, tuple(sorted(shortfalls, key=lambda item: -item.amount)), tuple(causes))
    proof = Diagnosis(total, (conflict,), capacity_prices=np.where(network.capacity < np.inf, prices, 0.0))
    return Diagnosis(total, (conflict,)) if congestion_problems(network, proof) else proof


def _cleaned(network: Network, prices: Floats) -> Floats:
    """Tiny prices are rounding, unless the proof needs them, as it does after a long chain of losses."""
    rounded = np.where(np.abs(prices) > 1e-10 * np.abs(prices).max(initial=0), prices, 0.0)
    return prices if infeasibility_problems(network, Diagnosis(0.0, (), rounded)) else rounded


def _causes(network: Network, prices: Floats) -> Iterator[tuple[Cause, tuple[int, int]]]:
    arcs = np.flatnonzero((prices != 0)[network.tail] | (prices != 0)[network.head] | (network.equal_set >= 0))
    sets = EqualSets(network)
    duals = implied_duals(network, arcs, prices, sets, 0.0)
    pressure = reduced_costs(network, arcs, prices, 0.0)
    if sets.count:
        numbers = network.equal_set[arcs]
        totals = sets.total(reduced_costs(network, sets.members, prices, 0.0))
        highest = np.isin(arcs, sets.members[sets.first_least(-network.lower[sets.members])])
        pressure = np.where(numbers < 0, pressure, np.where(highest, totals[numbers], 0.0))
    crossed = network.lower[arcs] > network.capacity[arcs]
    for kind, relief, bound in (("capacity", duals, network.capacity), ("lower", pressure, network.lower)):
        blamed = (relief > 1e-9) & np.isfinite(bound[arcs]) & ((bound[arcs] != 0) | (kind == "capacity")) & ~crossed
        for arc, amount in zip(arcs[blamed].tolist(), relief[blamed].tolist(), strict=True):
            yield Cause(kind, "", arc, float(bound[arc]), amount), (network.tail[arc], network.head[arc])
    least, most = network.outflow_range
    limit = np.where(prices > 0, most, least)
    for node in np.flatnonzero((prices != 0) & (limit != 0)).tolist():
        kind = "supply" if limit[node] > 0 else "demand"
        yield (
            Cause(kind, network.node_names[node], node, abs(float(limit[node])), abs(float(prices[node]))),
            (node, node),
        )


def capacity_causes(network: Network, prices: Floats) -> Iterator[Cause]:
    """The capacities that hold commodities back, from their prices in the elastic network."""
    for arc in np.flatnonzero(prices[: network.num_arcs] > 1e-9).tolist():
        yield Cause("capacity", "", arc, float(network.capacity[arc]), float(prices[arc]))


def _regions(network: Network, prices: Floats, sources: list[tuple[int, int]]) -> tuple[np.ndarray, Floats]:
    """The connected stretches of one sign of price, and each node's distance in arcs from a shortfall."""
    sign, nodes = np.sign(prices), network.num_nodes
    inner = np.flatnonzero(sign[network.tail] * sign[network.head] > 0)
    tail, head = network.tail[inner], network.head[inner]
    members = np.flatnonzero(network.equal_set >= 0)
    if len(members):  # a set ties its arcs together, wherever they are
        first = np.zeros(len(network.equal_set_names), np.int32)
        first[network.equal_set[members]] = network.tail[members]
        hubs = first[network.equal_set[members]]
        tail, head = (
            np.concatenate([tail, hubs, hubs]),
            np.concatenate([head, network.tail[members], network.head[members]]),
        )
    both = np.concatenate([tail, head]), np.concatenate([head, tail])
    graph = Subgraph(np.arange(2 * len(tail)), *both, np.ones(2 * len(tail)), np.ones(nodes), np.zeros(nodes, bool))
    graph.alpha[:] = 1.0
    start = np.full(nodes, np.inf)
    start[np.ravel(sources)] = np.repeat(np.linspace(0, 0.5, len(sources)), 2)
    graph.labels.forward(start)
    return components(tail, head, nodes), graph.labels.costs


def _factor(network: Network, kind: str, arc: int) -> float:
    return float(network.gain[arc]) if network.counted_at_head and kind in ("lower", "capacity") else 1.0


def _as_in_file(network: Network, item: Shortfall) -> Shortfall:
    return dataclasses.replace(item, required=item.required * _factor(network, item.kind, item.index))


def _named(network: Network, cause: Cause) -> Cause:
    name = cause.name or network.arc_label(cause.index)
    return dataclasses.replace(cause, name=name, value=cause.value * _factor(network, cause.kind, cause.index))
