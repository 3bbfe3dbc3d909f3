"""Fronts of networks with side constraints, node capacities, two-way arcs and gains of 0."""

import csv

import numpy as np
import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow.cli import main, pareto
from tests.differential.enumerated import INF
from tests.differential.side_constraints import Stated, in_other_units, random_network
from tests.fronts.cases import parallel_arcs


def least_cost(network, budget):
    stated = Stated(network)
    stated.row(dict(zip(stated.flow, network.cost2, strict=True)), -INF, budget + 1e-9 * abs(budget))
    return stated.verdict()


@pytest.mark.parametrize("seed", range(40))
def test_against_highs(seed):
    network = random_network(seed)
    cost2 = np.random.default_rng(seed).uniform(0, 5, network.num_arcs)
    network, unit = network.replace(cost2=cost2), 1.0
    solved = network
    if seed % 3 == 0 and not network.integer.any():
        solved, unit = in_other_units(network, 1e-3, 1).replace(cost2=cost2), 1e-3
    status = Stated(network).verdict()[0]
    for options in ({}, {"resolution": 8 * unit})[not network.is_linear :]:
        front = gf.pareto(solved, **options)
        assert front.status == status
        if status != "optimal":
            continue
        assert front.check and all(gf.check(solved, front.result(point)) for point in range(len(front)))
        points = front.points / unit
        between = (points[1:] + points[:-1]) / 2 if front.kind == "continuous" else []
        for cost, budget in (*points, *between):
            assert least_cost(network, budget)[1] == pytest.approx(cost, rel=1e-4, abs=1e-4)
        assert least_cost(network, 1e9)[1] == pytest.approx(points[0, 0], rel=1e-4, abs=1e-4)
        assert least_cost(network, points[-1, 1] - 1e-2)[0] == "infeasible"


def constrained(network):
    network = network.replace()
    network.add_constraint("cap", {0: 1, 1: 2}, max=1)
    return network


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (constrained, "side constraints"),
        (lambda network: network.replace(node_capacity=9), "node capacities"),
        (lambda network: network.replace(two_way=True), "two-way arcs"),
        (lambda network: network.replace(gain=[0, 1, 1]), "the gain 0"),
    ],
)
def test_exact_methods_refuse_and_auto_does_not_choose_them(change, reason):
    network = change(parallel_arcs(2, [1, 4, 5], [5, 4, 1], capacity=2))
    with pytest.raises(gf.MethodError, match=f"{reason}.*kind continuous"):
        gf.pareto(network, "integer")
    with pytest.raises(gf.MethodError, match=f"{reason}.*Use solve"):
        gf.best_flows(network)
    assert gf.pareto(network).kind == "continuous"
    whole = gf.pareto(network.replace(integer=True))
    assert whole.kind == "epsilon" and whole.check


def test_the_command_writes_the_backward_flow(monkeypatch, tmp_path):
    network = gf.Network.from_arrays([0, 1], [1, 0], supply=[2, -2], cost=[1, 3], cost2=[3, 1], two_way=[False, True])
    monkeypatch.setattr(pareto, "read", lambda path: network)
    assert main(["pareto", "network", "--out", str(tmp_path)]) == 0
    with (tmp_path / "front_flows.csv").open(encoding="utf-8-sig") as file:
        rows = [[float(row[key]) for key in ("point", "arc", "flow", "backward_flow")] for row in csv.DictReader(file)]
    assert rows == [[0, 0, 2, 0], [1, 1, 2, 2]]
