"""The search kernels against Algorithm 1, value iteration and enumeration."""

import numpy as np
import pytest

from pyscipopt_gflow.algorithms.node_scale import node_scale
from pyscipopt_gflow.algorithms.subgraph import Subgraph
from pyscipopt_gflow.kernels.adjacency import group
from pyscipopt_gflow.kernels.path_destinations import DestinationSearch
from pyscipopt_gflow.kernels.path_policy import iterate_policy


def random_graph(seed, most_gain, nodes=25, arcs=90):
    rng = np.random.default_rng(seed)
    tail, head = rng.integers(0, nodes, (2, arcs), dtype=np.int32)
    gain, blocking = rng.uniform(0.4, most_gain, arcs), rng.random(nodes) < 0.15
    scale = node_scale(tail, head, gain, blocking)
    graph = Subgraph(np.arange(arcs), tail, head, gain, scale, blocking)
    graph.alpha[:] = rng.integers(0, 5, arcs)
    return rng, graph, scale, blocking


@pytest.mark.parametrize("seed", range(40))
def test_scaling_leaves_no_gain_between_inner_nodes(seed):
    _, graph, scale, blocking = random_graph(seed, 1.8)
    inner = ~blocking[graph.tail] & ~blocking[graph.head]
    assert inner.any()
    assert ((graph.gain * scale[graph.tail] / scale[graph.head])[inner] <= 1 + 1e-9).all()


def test_gains_without_a_generating_cycle_block_nothing():
    blocking = np.zeros(3, bool)
    node_scale(np.array([0, 1, 2], np.int32), np.array([1, 2, 0], np.int32), np.array([3, 0.96, 1 / 2.88]), blocking)
    assert not blocking.any()


@pytest.mark.parametrize("seed", range(40))
def test_dijkstra_equals_algorithm_1(seed):
    rng, graph, _, blocking = random_graph(seed, 1.5)
    start = np.where(blocking, rng.uniform(0, 9, len(blocking)), np.inf)
    graph.labels.forward(start)
    by_heap = graph.labels.costs.copy()
    graph.labels.forward_by_rounds(start)
    np.testing.assert_allclose(by_heap, graph.labels.costs, rtol=1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_policy_iteration_equals_value_iteration(seed):
    rng, graph, _, blocking = random_graph(seed, 0.95)
    end = np.where(blocking, rng.uniform(-200, 20, len(blocking)), -np.inf)
    graph.labels.backward(end, False)
    values = np.where(graph.labels.values == -np.inf, -1e4, graph.labels.values)
    assert iterate_policy(graph.labels, -1e4)
    inner = ~blocking[graph.tail]
    for _ in range(800):
        np.maximum.at(values, graph.tail[inner], (graph.gain * values[graph.head] - graph.alpha)[inner])
    np.testing.assert_allclose(graph.labels.values, values, rtol=1e-8, atol=1e-8)


@pytest.mark.parametrize("seed", range(60))
def test_arrival_duals_are_priced_exactly_under_losses(seed):
    rng = np.random.default_rng(seed)
    tail = np.sort(rng.integers(0, 7, 30, dtype=np.int32))
    head, gain = rng.integers(0, 7, 30, dtype=np.int32), rng.uniform(0.3, 1, 30)
    unit = rng.choice([1.0, 3.0], 7)
    gain *= unit[head] / unit[tail]
    alpha, arrival = rng.uniform(0, 3, 30), rng.uniform(0, 20, 30) * (rng.random(30) < 0.6)

    def cheapest(node, seen, cost, owed):
        if node == 6:
            return cost + owed
        arcs = [arc for arc in np.flatnonzero(tail == node) if head[arc] not in seen]
        steps = (cheapest(head[a], seen | {head[a]}, (cost + alpha[a]) / gain[a], owed + arrival[a]) for a in arcs)
        return min(steps, default=np.inf)

    def ints(*values):
        return np.array(values, np.int32)

    scale = node_scale(tail, head, gain, np.zeros(7, bool))
    search = DestinationSearch(group(tail, 7)[0], tail, head, gain, scale, ints())
    _, costs, _ = search.best_paths(
        alpha, np.zeros(7), ints(0), ints(0), ints(6), np.array([1e9]), ints(0, 30), ints(*range(30)), arrival
    )
    assert min(costs, default=np.inf) == pytest.approx(cheapest(0, {0}, 0.0, 0.0))
