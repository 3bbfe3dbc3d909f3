"""The labelling search and the knapsack separator, against enumeration."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

import pyscipopt_gflow as gf
from pyscipopt_gflow.algorithms.node_scale import node_scale
from pyscipopt_gflow.kernels.adjacency import group
from pyscipopt_gflow.kernels.knapsack_cuts import KnapsackSeparator
from pyscipopt_gflow.kernels.path_labelling import Labelling
from tests.differential.enumerated import simple_paths


@pytest.mark.parametrize("kind", ["monotone", "negative", "generating"])
def test_labelling_finds_the_cheapest_simple_path(kind):
    found = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        tail, head = np.sort(rng.integers(0, 8, 32, dtype=np.int32)), rng.integers(0, 8, 32, dtype=np.int32)
        unit, length = rng.choice([1.0, 3.0], 8), rng.integers(0, 5, 32).astype(float)
        gain = rng.uniform(0.4, 1.5 if kind == "generating" else 1, 32) * unit[head] / unit[tail]
        alpha, arrival = rng.uniform(-3 if kind == "negative" else 0, 5, (2, 32))
        arrival[rng.random(32) < 0.1] = np.inf
        most_arcs, most_length = rng.choice([-1, 2, 4]), rng.choice([np.inf, 6, 10])

        costs = {}
        for path in map(list, simple_paths(gf.Network.from_arrays(tail, head), 0, 7)):
            if not 0 <= most_arcs < len(path) and length[path].sum() <= most_length:
                costs[tuple(path)] = alpha[path] @ (1 / np.cumprod(gain[path][::-1])[::-1]) + arrival[path].sum()
        scale = np.ones(8) if kind == "generating" else node_scale(tail, head, gain, np.zeros(8, bool))
        search = Labelling(
            group(tail, 8)[0], *group(head, 8), tail, head, gain, length, scale, kind == "generating", list
        )
        start, best = np.where(np.arange(8) == 0, 0.0, np.inf), 1e9
        while True:  # a search that is not sure of its path is asked for a cheaper one
            cost, arcs, cheapest = search.best_path(
                alpha, arrival, start, 7, most_arcs, most_length, best - 1e-9, 0, kind == "monotone"
            )
            assert not len(arcs) or cost == pytest.approx(costs[tuple(arcs)])
            assert cheapest or kind != "monotone"
            best = cost
            if cheapest:
                break
        assert best == pytest.approx(min([1e9, *costs.values()]), abs=1e-6), seed
        found += best < 1e8
    assert found > 80


def test_knapsack_rows_are_valid_and_most_violated():
    cut = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        size = rng.integers(1, 20, 8).astype(float) if seed % 2 else rng.uniform(1, 20, 8)
        room, share = float(rng.integers(15, 50)), rng.random(8) * (rng.random(8) < 0.7)
        share[size > room] = 0
        patterns = np.array([p for p in itertools.product([0, 1], repeat=8) if size @ p <= room])
        bins = linprog(np.ones(len(patterns)), A_eq=patterns.T, b_eq=share).fun
        limit = max(share.max(), share @ size / room)  # what the linking and capacity rows ask
        row = KnapsackSeparator(size).separate(share[None], np.array([room]), np.array([limit + 1e-6]))[0]
        assert row.any() == (bins > limit + 1e-5), seed
        if row.any():
            assert (patterns @ row).max() == pytest.approx(1)
            assert row @ share == pytest.approx(bins, rel=1e-3)
            for item in np.flatnonzero(size <= room):  # no coefficient can be raised
                assert (patterns[patterns[:, item] == 1] @ row).max() == pytest.approx(1, abs=2e-3)
            cut += 1
    assert cut > 40
