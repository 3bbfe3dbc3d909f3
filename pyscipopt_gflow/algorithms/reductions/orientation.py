"""A two-way arc with a fixed cost, as two opposite arcs that each have that cost.

Where flow both ways never pays, the optimum is the same. The relaxation is far stronger, since a dicut row then counts
only the arcs that point into its set, and a ring of half-built pipes no longer serves every node on it.
"""

from typing import Any

import numpy as np

from ...model.arrays import Flags, Floats, distinct
from ...model.columns import ARC_TYPES
from ...model.derived import Derived
from ...model.names import Names
from ...model.network import Network
from ...model.result import Result
from ..designs.flow_bounds import wants_least_flow


class Orientation:
    """The arcs of ``network`` are those of the ``original``, and then the opposite ones."""

    def __init__(self, original: Network, wanted: bool = True) -> None:
        self.original = self.network = original
        wanted = wanted and bool(distinct(original.two_way).any() and distinct(original.fixed_cost).any())
        self._arcs = arcs = np.flatnonzero(_one_way_will_do(original)) if wanted else np.empty(0, np.intp)
        if not len(arcs):
            return
        columns: dict[str, Any] = {
            name: np.append(getattr(original, name), getattr(original, name)[arcs]) for name in ARC_TYPES
        }
        columns["tail"][original.num_arcs :], columns["head"][original.num_arcs :] = (
            original.head[arcs],
            original.tail[arcs],
        )
        columns["two_way"][arcs] = columns["two_way"][original.num_arcs :] = False
        labels = [*original.arc_names, *[""] * len(arcs)]
        self.network = Derived(original, names=[original.node_names, Names("arc", labels)], **columns)

    def restore(self, result: Result) -> Result | None:
        """The result for the original. None if both ways together pass a capacity, as they may after a limit."""
        original, arcs, count = self.original, self._arcs, self.original.num_arcs
        if self.network is original:
            return result
        if not result.has_solution:
            result.network, result.ray = original, None
            return result
        forward, back = result.flow[arcs], result.flow[count:]
        common = np.minimum(forward, back) * (original.gain[arcs] == 1)
        flow, backward = np.array(result.flow[:count]), self._own(result.backward_flow)
        flow[arcs], backward[arcs] = forward + back - 2 * common, back - common
        if (flow[arcs] > original.capacity[arcs] * (1 + 1e-7)).any():
            return None
        opened = np.unique(np.append(np.arange(count), arcs)[result.opened])
        saved = self.network.fixed_cost[result.opened].sum() - original.fixed_cost[opened].sum()
        saved = saved * (len(opened) < len(result.opened)) + 2 * original.cost[arcs] @ common
        restored = Result(
            original,
            result.status,
            objective=(result.objective or 0.0) - float(saved),
            bound=result.bound,
            flow=flow,
            backward_flow=backward,
            designs=result.designs,
            opened=opened,
            prices=result.prices,
            constraint_prices=result.constraint_prices,
            node_capacity_prices=result.node_capacity_prices,
            statistics=result.statistics,
        )
        if (prices := result.capacity_prices) is not None:
            restored.capacity_prices = np.array(prices[:count])
            by_flow = np.where(back > forward, prices[count:], prices[arcs])
            restored.capacity_prices[arcs] = np.where(flow[arcs] > 0, by_flow, np.maximum(prices[count:], prices[arcs]))
        restored.notes = result.notes
        return restored

    def _own(self, values: Floats | None) -> Floats:
        return np.zeros(self.original.num_arcs) if values is None else np.array(values[: self.original.num_arcs])


def _one_way_will_do(network: Network) -> Flags:
    """Opposite flows can be cancelled. With losses that leaves a surplus, which the sources must take back."""
    plain = network.two_way & (network.fixed_cost > 0) & (network.tail != network.head) & (not network.commodities)
    plain &= (network.cost >= 0) & (network.lower == 0) & (network.equal_set < 0) & (network.lower_if_open == 0)
    plain[network.constraints.arc_terms.item] = False
    takes_back = wants_least_flow(network) and network.outflow_range[0].max(initial=0) <= 0
    return plain & ~network.integer & ((network.gain == 1) | takes_back & (network.gain > 0))
