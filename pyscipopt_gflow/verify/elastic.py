"""The elastic network, whose least cost is the least total shortfall of an infeasible one.

Everything that forces flow may be missed at a cost of 1 a unit: demands, exact supplies, positive lower bounds and
negative capacities. No flow at all is then always feasible, and the upper limits are what is left to blame.
"""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..model.arrays import Floats, Ints, distinct
from ..model.errors import GflowWarning
from ..model.network import Network
from ..model.reports import Shortfall
from ..model.tolerances import flow_unit


class Elastic:
    """Its first nodes and arcs are those of the network, which must have no designs.

    It keeps the rules on paths, and those on arcs that force no flow. An unsplittable demand is met or missed whole.
    """

    def __init__(self, network: Network) -> None:
        self._original = network
        self._parts: list[list[Any]] = []
        self._arcs, self._nodes = 0, network.num_nodes + 1
        self._hub = network.num_nodes
        self._add_arcs()
        self._add_node_slacks()
        ends = self._add_commodity_slacks()

        tail, head, cost, gain, lower, capacity, equal_set = map(np.concatenate, zip(*self._parts, strict=True))
        supply, balance = np.zeros(self._nodes), np.full(self._nodes, "exact", "U7")
        supply[: self._hub], balance[: self._hub] = network.supply, network.balance
        balance[self._hub] = "exact" if network.commodities else "free"
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", GflowWarning)
            arrays: dict[str, Any] = {"cost": cost, "gain": gain, "lower": lower, "capacity": capacity}
            arrays |= self._rules()
            self.network = Network.from_arrays(
                tail, head, supply=supply, balance=balance, equal_set=equal_set, copy=False, **arrays
            )
        for number, (item, (origin, destination)) in enumerate(zip(network.commodities, ends, strict=True)):
            limits: dict[str, Any] = {"max_length": item.max_length, "unsplittable": item.unsplittable}
            limits["max_arcs"] = item.max_arcs and item.max_arcs + 2 + self._in_series
            self.network.add_commodity(str(number), origin, destination, item.demand, **limits)

    def _rules(self) -> dict[str, Any]:
        network, arrays = self._original, {}
        for name in ("length", "integer", "lower_if_open"):
            if distinct(getattr(network, name)).any():
                arrays[name] = np.append(getattr(network, name), np.zeros(self._arcs - network.num_arcs))
                if name == "length":
                    arrays[name][self._twins] = (network.length * (network.equal_set < 0))[self.forced]
                else:
                    arrays[name][self.forced] = 0
        return arrays

    def _add(
        self, tail: Any, head: Any, *, cost: Any, capacity: Any, lower: Any = 0.0, gain: Any = 1.0, equal_set: Any = -1
    ) -> Ints:
        columns = np.broadcast_arrays(tail, head, cost, gain, lower, capacity, equal_set)
        self._parts.append(list(columns))
        self._arcs += len(columns[0])
        return np.arange(self._arcs - len(columns[0]), self._arcs)

    def _new_nodes(self, count: int) -> Ints:
        self._nodes += count
        return np.arange(self._nodes - count, self._nodes)

    def _add_arcs(self) -> None:
        """A forced arc gets a twin for the forced part, which earns 1 a unit."""
        network = self._original
        lower, capacity = network.lower, network.capacity
        if network.commodities:
            lower = np.maximum(lower, 0)
        self.forced = forced = np.flatnonzero((lower > 0) | (capacity < 0))
        self._required = np.where(lower[forced] > 0, lower[forced], capacity[forced])
        low, high = np.minimum(lower, 0), np.maximum(capacity, 0)
        part = np.clip(self._required, low[forced], high[forced])
        tail, head, gain = network.tail[forced], network.head[forced], network.gain[forced]

        # An arc of an equal set must stay whole, so its twin comes before it, in series, beside an arc for the rest.
        tied = network.equal_set[forced] >= 0
        middle, start = self._new_nodes(int(tied.sum())), network.tail.astype(np.int64)
        self._in_series = len(middle)
        start[forced[tied]], head[tied], gain[tied] = middle, middle, 1.0
        rest_low, rest_high = low[forced] - np.minimum(part, 0), high[forced] - np.maximum(part, 0)
        low[forced[~tied]], high[forced[~tied]] = rest_low[~tied], rest_high[~tied]
        self._add(
            start, network.head, cost=0.0, gain=network.gain, lower=low, capacity=high, equal_set=network.equal_set
        )
        self._add(tail[tied], middle, cost=0.0, lower=rest_low[tied], capacity=rest_high[tied])
        earning = -np.sign(self._required)
        self._twins = self._add(
            tail, head, cost=earning, gain=gain, lower=np.minimum(part, 0), capacity=np.maximum(part, 0)
        )

    def _add_node_slacks(self) -> None:
        least, most = self._original.outflow_range
        self._demands, self._supplies = np.flatnonzero(most < 0), np.flatnonzero(least > 0)
        self._unmet = self._add(self._hub, self._demands, cost=1.0, capacity=-most[self._demands])
        self._unsent = self._add(self._supplies, self._hub, cost=1.0, capacity=least[self._supplies])

    def _add_commodity_slacks(self) -> list[tuple[int, int]]:
        """Each commodity gets private ends, with a shortcut between them that no other can use."""
        network = self._original
        count = len(network.commodities)
        starts, ends = self._new_nodes(count), self._new_nodes(count)
        origins = np.array([network.node_index(commodity.origin) for commodity in network.commodities], np.intp)
        destinations = np.array(
            [network.node_index(commodity.destination) for commodity in network.commodities], np.intp
        )
        self._add(starts, origins, cost=0.0, capacity=np.inf)
        self._add(destinations, ends, cost=0.0, capacity=np.inf)
        self._shortcuts = self._add(starts, ends, cost=1.0, capacity=np.inf)
        return list(zip(starts.tolist(), ends.tolist(), strict=True))

    def shortfalls(self, flow: Floats) -> Iterator[tuple[Shortfall, tuple[int, int]]]:
        """What an optimal flow misses, each with the two nodes that it touches."""
        network = self._original
        crumb = 1e-9 * flow_unit(network)
        for kind, nodes, arcs in (("demand", self._demands, self._unmet), ("supply", self._supplies, self._unsent)):
            required = np.abs(network.supply[nodes])
            for k in np.flatnonzero(flow[arcs] > crumb + 1e-12 * required).tolist():
                node = int(nodes[k])
                yield (
                    Shortfall(kind, network.node_names[node], node, float(required[k]), float(flow[arcs[k]])),
                    (node, node),
                )
        missed = np.abs(self._required - flow[self._twins])
        for k in np.flatnonzero(missed > crumb + 1e-12 * np.abs(self._required)).tolist():
            arc, bound = int(self.forced[k]), float(self._required[k])
            shortfall = Shortfall(
                "lower" if bound > 0 else "capacity", network.arc_label(arc), arc, bound, float(missed[k])
            )
            yield shortfall, (int(network.tail[arc]), int(network.head[arc]))
        for number, (commodity, arc) in enumerate(zip(network.commodities, self._shortcuts, strict=True)):
            if flow[arc] > 100 * crumb:
                ends = network.node_index(commodity.origin), network.node_index(commodity.destination)
                yield unmet_demand(network, number, float(flow[arc])), ends


def unmet_demand(network: Network, number: int, amount: float) -> Shortfall:
    commodity = network.commodities[number]
    return Shortfall(
        "demand", f"{commodity.destination} for commodity {commodity.name}", number, commodity.demand, amount
    )
