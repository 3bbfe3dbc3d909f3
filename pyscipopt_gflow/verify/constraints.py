"""The checker's part for side constraints, node capacities and two-way arcs.

Their prices move them into the costs. What is left is a network with other costs, for the usual certificates.
"""

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Floats, distinct
from ..model.network import Network
from ..model.reports import Diagnosis
from ..model.result import Result
from ..model.tolerances import FEASIBILITY, flow_unit


def constraint_problems(network: Network, flow: Floats, levels: Floats, as_ray: bool = False) -> list[str]:
    rows = network.constraints
    if not rows:
        return []
    activity, size = rows.activities(flow, levels)
    of_arcs = rows.largest(rows.arc_terms)
    unit = np.where(of_arcs > 0, of_arcs * flow_unit(network), rows.largest(rows.design_terms))
    least, most = (np.where(np.isfinite(side) & as_ray, 0.0, side) for side in (rows.min, rows.max))
    broken = np.maximum(least - activity, activity - most) > FEASIBILITY * np.maximum(unit * (not as_ray), size)
    return [
        f"constraint {rows.names[k]!r} sums to {activity[k]:.9g}, outside {least[k]:.9g} to {most[k]:.9g}"
        for k in np.flatnonzero(broken)[:3]
    ]


def inflow(network: Network, flow: Floats, backward: Floats | None) -> Floats:
    """What the arcs bring to each node."""
    if backward is None:
        return np.bincount(network.head, flow * network.gain, network.num_nodes).astype(np.float64)
    return inflow(network, flow - backward, None) + np.bincount(
        network.tail, backward * network.gain, network.num_nodes
    )


def node_capacity_problems(network: Network, flow: Floats, backward: Floats | None, as_ray: bool = False) -> list[str]:
    if not has_node_capacities(network):
        return []
    arriving, limited = inflow(network, flow, backward), network.node_capacity < np.inf
    capacity, unit = (np.where(limited, 0.0, np.inf), 0.0) if as_ray else (network.node_capacity, flow_unit(network))
    return [
        f"node {network.node_names[node]!r} takes in {arriving[node]:.9g}, above its capacity {capacity[node]:.9g}"
        for node in np.flatnonzero(arriving - capacity > FEASIBILITY * np.maximum(unit, arriving))[:3]
    ]


def direction_problems(network: Network, flow: Floats, backward: Floats | None) -> list[str]:
    """The backward part lies between 0 and the flow, and only two-way arcs have one."""
    if backward is None:
        return []
    excess = np.maximum(-backward, backward - np.where(network.two_way, flow, 0.0))
    broken = np.flatnonzero(excess > FEASIBILITY * np.maximum(flow_unit(network), np.abs(flow)))
    return [f"the backward flow on arc {network.arc_label(arc)} is no part of a two-way flow" for arc in broken[:1]]


def has_node_capacities(network: Network) -> bool:
    return bool(distinct(network.node_capacity).min(initial=np.inf) < np.inf)


@dataclass(frozen=True)
class Charges:
    """What the prices of constraints and node capacities add to the costs of arcs, each way, and of designs."""

    rows: Floats
    nodes: Floats
    forward: Floats
    backward: Floats
    designs: Floats

    @classmethod
    def of(cls, network: Network, source: Result | Diagnosis) -> "Charges | None":
        """None for a network without those parts. A price with the wrong sign, or none, counts as 0."""
        rows = network.constraints
        if not (rows or has_node_capacities(network) or distinct(network.two_way).any()):
            return None
        prices = np.zeros(len(rows)) if source.constraint_prices is None else source.constraint_prices
        prices = np.where(np.isfinite(np.where(prices > 0, rows.max, rows.min)), prices, 0.0)
        nodes = np.zeros(network.num_nodes) if source.node_capacity_prices is None else source.node_capacity_prices
        nodes = np.where(network.node_capacity < np.inf, np.maximum(nodes, 0), 0.0)
        on_arcs, on_designs = rows.charges(prices, network.num_arcs, len(network.designs))
        forward, backward = (on_arcs + network.gain * nodes[end] for end in (network.head, network.tail))
        return cls(prices, nodes, forward, np.where(network.two_way, backward, np.inf), on_designs)

    def turning(self, network: Network, prices: Floats) -> Floats:
        """By how much each arc's reduced cost is higher backward than forward; infinite if it is one-way."""
        return self.backward - self.forward + (1 + network.gain) * (prices[network.head] - prices[network.tail])

    def sizes(self, network: Network) -> Floats:
        """For each arc, the sum of the sizes of its charges, which bounds the rounding in them."""
        row, arc, coefficient = network.constraints.arc_terms
        at_ends = network.gain * (self.nodes[network.head] + self.nodes[network.tail])
        return at_ends + np.bincount(arc, np.abs(coefficient * self.rows[row]), network.num_arcs)

    def limits(self, network: Network) -> Floats:
        """Each price times the limit that it is paid for."""
        rows = network.constraints
        prices = np.append(self.rows, self.nodes)
        limits = np.append(np.where(self.rows > 0, rows.max, rows.min), network.node_capacity)
        return prices * np.where(prices != 0, limits, 0.0)

    def gaps(self, network: Network, result: Result, levels: Floats) -> list[tuple[float, str]]:
        """What is paid for limits that the solution does not reach."""
        rows = network.constraints
        used = np.append(rows.activities(result.flow, levels)[0], inflow(network, result.flow, result.backward_flow))
        gap = np.abs(self.limits(network) - np.append(self.rows, self.nodes) * used)
        if not len(gap):
            return []
        k = int(gap.argmax())
        where = f"constraint {rows.names[k]!r}" if k < len(rows) else f"node {network.node_names[k - len(rows)]!r}"
        return [(float(gap.sum()), where)]
