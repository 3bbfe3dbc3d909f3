"""A quick flow, sent along cheapest paths with room left, and never taken back."""

import numpy as np

from ...kernels.path_columns import improving_arcs
from ...model.arrays import Floats, distinct
from ...model.control import Control
from ...model.network import Network
from ...model.settings import Settings
from ..equal_sets import EqualSets
from ..subgraph import Subgraph, best_first, likely_arcs

_CHEAP_ARCS = 3
_SWEEPS = 400
_WINDOW = 0.1
"""A sweep fills the paths that cost at most this share more than a demand's cheapest."""


def greedy_flow(network: Network, control: Control, settings: Settings) -> Floats:
    """A flow within the arcs' bounds. It meets the balances unless the greedy choices block each other."""
    flow = np.zeros(network.num_arcs)
    usable = network.capacity > 0
    least, most = network.outflow_range
    if distinct(network.lower).any() or network.equal_set_names or not usable.all():
        flow = np.minimum(np.maximum(network.lower, 0), network.capacity)
        sets = EqualSets(network)
        _, lower, upper = sets.totals(network)
        flow[sets.members] = np.minimum(np.maximum(lower, 0), upper)[sets.numbers]
        usable = network.capacity > flow
        usable[sets.members] = False

    for demands_first in (True, False):
        used = np.flatnonzero(flow != 0)
        outflow = np.bincount(network.tail[used], flow[used], len(least))
        outflow = outflow - np.bincount(network.head[used], flow[used] * network.gain[used], len(least))
        spare, need = (most - outflow, outflow - most) if demands_first else (least - outflow, outflow - least)
        crumb = 1e-10 * np.abs(outflow)
        spare, need = np.where(spare > crumb, spare, 0.0), np.where(need > crumb, need, 0.0)
        if settings.greedy_one_path:
            _send_singly(network, np.flatnonzero(usable).astype(np.int32), flow, spare, need, control, settings)
            continue
        each = _CHEAP_ARCS
        while spare.any() and need.any() and not control.expired():
            chosen = likely_arcs(network.tail, network.head, network.cost, usable, (spare > 0) | (need > 0), each)
            stuck = _send(network, np.flatnonzero(chosen).astype(np.int32), flow, spare, need, control)
            if not stuck or each > 32 or np.count_nonzero(chosen) == np.count_nonzero(usable):
                break
            each *= 4
    return flow


def _send_singly(
    network: Network, arcs: np.ndarray, flow: Floats, spare: Floats, need: Floats, control: Control, settings: Settings
) -> None:
    """The start of Alker and Pfetsch: fill the one cheapest path from any source to any demand, and search again."""
    nodes = network.num_nodes
    graph = Subgraph(arcs, network.tail, network.head, network.gain, np.ones(nodes), np.zeros(nodes, bool))
    search = graph.labels.forward_by_rounds if settings.kernel == "bellman-ford" else graph.labels.forward
    room = network.capacity[graph.arcs] - flow[graph.arcs]
    sent, usable = np.zeros(len(arcs)), (room > 0).astype(np.float32)
    graph.alpha[:] = np.maximum(network.cost[graph.arcs], 0)
    while spare.any() and need.any() and not control.expired():
        control.report("greedy start")
        graph.alpha[usable == 0] = np.inf
        search(np.where(spare > 0, 0.0, np.inf))
        last = graph.labels.arcs_in[[np.argmin(np.where(need > 0, graph.labels.costs, np.inf))]]
        if not graph.walker.augment(last[last >= 0], False, usable, sent, room, spare, need):
            break
    flow[graph.arcs] += sent


def _send(network: Network, arcs: np.ndarray, flow: Floats, spare: Floats, need: Floats, control: Control) -> bool:
    """Each sweep fills, for every demand, the paths that cost little more than its cheapest. Returns whether stuck."""
    nodes = network.num_nodes
    graph = Subgraph(arcs, network.tail, network.head, network.gain, np.ones(nodes), np.zeros(nodes, bool))
    cost = np.maximum(network.cost[graph.arcs], 0)
    cost += 1e-6 * (cost.mean() if cost.any() else 1.0)  # among free paths, prefer short ones
    room = network.capacity[graph.arcs] - flow[graph.arcs]
    sent, usable = np.zeros(len(arcs)), (room > 0).astype(np.float32)
    graph.alpha[:] = cost
    stuck = False
    for sweep in range(_SWEEPS):
        if control.expired() or not (spare.any() and need.any()):
            break
        control.report(f"greedy start, sweep {sweep + 1}")
        graph.alpha[usable == 0] = np.inf
        graph.labels.forward(np.where(spare > 0, 0.0, np.inf))
        cheapest = graph.labels.costs
        wanting = (need > 0) & (cheapest < np.inf)
        graph.labels.backward(np.where(wanting, (1 + _WINDOW) * cheapest, -np.inf), True)
        through, gain = improving_arcs(graph.labels, 0.0, 0.0)
        last_arcs = graph.labels.arcs_in[wanting]
        last_arcs = last_arcs[np.argsort(cheapest[wanting])]
        count = graph.walker.augment(last_arcs[last_arcs >= 0], False, usable, sent, room, spare, need)
        count += graph.walker.augment(best_first(through, gain, 50_000), True, usable, sent, room, spare, need)
        if not count:
            stuck = True
            break
    flow[graph.arcs] += sent
    return stuck
