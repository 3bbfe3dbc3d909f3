"""A starting basis for large networks with few supplies and demands, grown from a small core.

Most nodes of such a network carry no flow, yet a pivot must update their prices, and most pivots only rearrange
them. So the simplex runs on the nodes that are awake. Between two runs, idle nodes fall asleep, and Dijkstra prices
all sleeping nodes at once and wakes those on improving paths. None of this needs to be exact: the full simplex
starts from the result.
"""

from typing import Any

import numpy as np

from ...kernels.adjacency import most_violated
from ...kernels.path_columns import improving_arcs
from ...kernels.simplex import Simplex
from ...kernels.simplex_problem import Problem
from ...model.arrays import Flags, Ints, distinct, median
from ...model.columns import FREE
from ...model.control import Control
from ...model.network import Network
from ..subgraph import Subgraph, best_first

_MIN_NODES = 2000
_PATHS = 3000
_PATHS_PER_ARC = 4
_FEW_NODES = 100
"""Once a round wakes fewer, the full simplex finishes faster."""
_ROUNDS = 60
_SCAN_EVERY = 3
_AT_LOWER = 1


def terminals(network: Network) -> Flags:
    return (network.supply != 0) | (network.balance_codes == FREE)


def has_core(network: Network) -> bool:
    """Whether the network is large and not sparse, with few terminals, which alone make flow worth sending."""
    if not _MIN_NODES <= network.num_nodes <= network.num_arcs / 5:
        return False
    if network.equal_set_names or distinct(network.lower).any():
        return False
    return bool(0 < 10 * terminals(network).sum() <= network.num_nodes and distinct(network.cost).min(initial=0) >= 0)


class Core:
    """``states`` are those of the whole problem's variables, which this keeps up to date."""

    def __init__(self, network: Network, working: Ints, penalty: float, states: Any) -> None:
        nodes, arcs, terminal = network.num_nodes, network.num_arcs, terminals(network)
        self._network, self._terminal, self._penalty = network, terminal, penalty
        self._arc_states, self._logical_states = states[:arcs], states[arcs:]
        self._least, self._most = network.outflow_range
        self._awake = terminal.copy()
        self._order = np.flatnonzero(terminal)
        self._tree_arc: Ints = np.full(nodes, -1, np.int32)
        self._closes_cycle = np.zeros(nodes, np.uint8)
        self._prices = np.zeros(nodes)
        self._local_node, self._local_arc = np.zeros(nodes, np.int32), np.zeros(arcs + 1, np.int32)
        self._local_arc[-1] = -1
        self._waiting = network.capacity > 0
        self.pivots = 0
        self._work_on(working)

    def _work_on(self, arcs: Ints) -> None:
        network = self._network
        self._waiting[arcs] = False
        self._graph = Subgraph(arcs, network.tail, network.head, network.gain, np.ones(network.num_nodes), self._awake)
        self.working = self._graph.arcs
        self._cost, self._capacity = network.cost[self.working], network.capacity[self.working]
        self._graph.alpha[:] = np.where(self._capacity > 0, self._cost, np.inf)
        limited = self._capacity[(self._capacity > 0) & (self._capacity < np.inf)][::16]
        typical = median(limited) if len(limited) else 1.0
        self._quota = (_PATHS_PER_ARC * np.clip(self._capacity / typical, 1, 1e9)).astype(np.float32)

    def resume(self, kernel: Simplex) -> None:
        """Start from the basis of the whole problem, whose flows are up to date."""
        network = self._network
        order, self._tree_arc, self._closes_cycle = kernel.forest()
        held = np.flatnonzero(self._arc_states != _AT_LOWER)
        used = held[(kernel.values()[held] != 0) | (self._arc_states[held] < 0)]
        self._awake[network.tail[used]] = self._awake[network.head[used]] = True
        kernel.add_ancestors(self._awake.view(np.uint8))
        self._arc_states[held[~(self._awake[network.tail[held]] & self._awake[network.head[held]])]] = _AT_LOWER
        self._logical_states[~self._awake] = _AT_LOWER
        self._order = order[self._awake[order]].astype(np.intp)

    def grow(self, control: Control, scan_first: bool = False) -> None:
        for number in range(not scan_first, _ROUNDS):
            short = self._pivot(control)
            control.report(f"{self.pivots:,} pivots")
            if control.expired():
                return
            nodes, arcs = self._search()
            if (number % _SCAN_EVERY == 0 or len(nodes) < _FEW_NODES) and self._scan():
                nodes, arcs = self._search()
            if len(nodes) < _FEW_NODES and not short:
                return
            if len(nodes) < _FEW_NODES:
                self._penalty *= 4
                if not len(nodes) and self._penalty > 1e6 * self._cost.max(initial=0):
                    return
            self._awake[nodes], self._tree_arc[nodes] = True, arcs
            self._order = np.concatenate([self._order, nodes])

    def _pivot(self, control: Control) -> bool:
        """Solve among the nodes that are awake, numbered along the thread. Returns whether any bound is missed."""
        graph, order, nothing = self._graph, self._order, np.empty(0)
        inside = np.flatnonzero(self._awake.take(graph.tail) & self._awake.take(graph.head))
        arcs = graph.arcs[inside].astype(np.intp)
        every_node, every_arc = np.arange(len(order), dtype=np.int32), np.arange(len(arcs), dtype=np.int32)
        self._local_node[order], self._local_arc[arcs] = every_node, every_arc
        tail, head = self._local_node.take(graph.tail[inside]), self._local_node.take(graph.head[inside])

        no_sets = every_arc[:0], np.zeros(1, np.int32), every_arc[:0], nothing
        problem = Problem(len(order), tail, head, graph.gain[inside], *no_sets)
        problem.set_costs(self._cost[inside], nothing)
        lower = np.broadcast_to(0.0, len(arcs))
        problem.set_bounds(lower, self._capacity[inside], True, self._least[order], self._most[order], nothing, nothing)
        problem.states[:] = np.append(self._arc_states[arcs], self._logical_states[order])
        kernel = Simplex(
            problem, every_node, self._local_arc[self._tree_arc[order]], self._closes_cycle[order], every_arc
        )
        kernel.set_tolerances(1.0, 1e-9, 1e-9, 1e-9)
        for _ in range(100):
            if not kernel.restart(1.0, self._penalty) or control.expired() or kernel.run(30_000_000):
                break
        self.pivots += kernel.pivots

        thread, owned, self._closes_cycle[order] = kernel.forest()
        self._tree_arc[order] = np.append(arcs, -1)[owned]
        self._logical_states[order] = problem.states[len(arcs) :]
        self._prices[order] = kernel.prices()
        busy, used = self._terminal[order], kernel.values()[: len(arcs)] != 0
        used |= problem.states[: len(arcs)] < 0
        busy[tail[used]] = busy[head[used]] = True
        kernel.add_ancestors(busy.view(np.uint8))
        self._arc_states[arcs] = np.where(busy.take(tail) & busy.take(head), problem.states[: len(arcs)], _AT_LOWER)
        self._logical_states[order[~busy]] = _AT_LOWER
        self._awake[order], self._order = busy, order[thread[busy.take(thread)]]
        return kernel.violated > 0

    def _search(self) -> tuple[Ints, Ints]:
        """The sleeping nodes on improving paths, each after its predecessor, and the arcs into them."""
        graph, awake = self._graph, self._awake
        graph.labels.forward(np.where(awake, self._prices, np.inf))
        graph.labels.backward(np.where(awake, self._prices, -np.inf), True)
        through, merit = improving_arcs(graph.labels, 1e-9, 1e-9)
        outside = ~(awake.take(graph.tail.take(through)) & awake.take(graph.head.take(through)))
        through = best_first(through[outside], merit[outside], 10 * _PATHS)
        arcs = graph.walker.columns(through, _PATHS, self._quota.copy(), np.full(len(awake), np.inf, np.float32))[1]
        arcs = arcs[~awake.take(graph.head.take(arcs))]
        arcs = arcs[np.sort(np.unique(graph.head.take(arcs), return_index=True)[1])]
        return graph.head.take(arcs), graph.arcs.take(arcs)

    def _scan(self) -> bool:
        """Add the arcs that the last search's labels violate. Returns whether there were any."""
        network, costs = self._network, self._graph.labels.costs
        prices = np.minimum(costs, costs[costs < np.inf].max(initial=0))
        waiting = self._waiting.view(np.uint8)
        missed = most_violated(network.tail, network.head, network.gain, network.cost, prices, waiting, 1e-9)
        if len(missed):
            self._work_on(np.concatenate([self.working, missed]))
        return len(missed) > 0

    def forest(self) -> tuple[Ints, Ints, Any]:
        """The basis of the whole network, in which sleeping nodes hang on their cheapest paths."""
        labels, asleep = self._graph.labels, np.flatnonzero(~self._awake)
        labels.forward(np.where(self._awake, self._prices, np.inf))
        arcs_in = labels.arcs_in[asleep]
        self._tree_arc[asleep] = np.append(self.working, -1)[arcs_in]
        order = np.concatenate([self._order, labels.settled, asleep[arcs_in < 0]])
        return order.astype(np.int32), self._tree_arc, self._closes_cycle
