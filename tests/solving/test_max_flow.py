import importlib
import json
import math
import pickle

import networkx as nx
import numpy as np
import pytest

import pyscipopt_gflow as gf
from tests.differential.enumerated import INF
from tests.differential.side_constraints import Stated, random_network

module = importlib.import_module("pyscipopt_gflow.solving.max_flow")


def pipes(**more):
    data = {"capacity": [4, 9, 6], "cost": [1, 3, 0], "gain": [1, 1, 0.5]}
    return gf.Network.from_arrays([0, 0, 1], [1, 1, 2], **data | more)


@pytest.mark.parametrize("seed", range(12))
def test_against_networkx(seed):
    rng = np.random.default_rng(seed)
    graph = nx.gnp_random_graph(12, 0.3, seed=seed, directed=True)
    for *_, data in graph.edges(data=True):
        data.update(capacity=int(rng.integers(20)), weight=int(rng.integers(9)))
    tail, head, data = zip(*graph.edges(data=True), strict=True)
    numbers = {"cost": [arc["weight"] for arc in data], "capacity": [arc["capacity"] for arc in data]}
    network = gf.Network.from_arrays(tail, head, supply=np.zeros(12), **numbers)
    result = gf.max_flow(network, 0, 11, ("auto", "cancel-tighten", "compact", "price")[seed % 4])
    assert result.status == "optimal" and "optimality" in gf.check(result.network, result).verified
    assert result.amount == result.amount_bound == nx.maximum_flow_value(graph, 0, 11)
    assert result.objective == pytest.approx(nx.cost_of_flow(graph, nx.max_flow_min_cost(graph, 0, 11)))


def by_highs(network, source, sink):
    """The status, the amount and the cost. The amount is a slack in the sink's balance row."""
    opened = network.replace(supply={source: 0, sink: 0}, balance={source: "free", sink: "exact"})

    def model(cost, least):
        stated = Stated(opened)
        for column in stated.columns if cost else ():
            column[0] = 0.0
        stated.rows[sink][0][stated.column(cost, least, INF)] = 1.0
        return stated

    status, value = model(-1, 0).verdict()
    if status != "optimal":
        return status, math.inf if status == "unbounded" else None, None
    status, cost = model(0, -value * (1 - 1e-10)).verdict()
    return status, -value, cost


@pytest.mark.parametrize("seed", [seed for seed in range(70) if not random_network(seed).commodities])
def test_against_highs(seed):
    network = random_network(seed)
    status, amount, cost = by_highs(network, 0, 2)
    result = gf.max_flow(network, 0, 2)
    assert result.status == status and result.check and gf.check(result.network, result)
    assert result.amount == (None if amount is None else pytest.approx(amount, rel=1e-6, abs=1e-6))
    assert result.objective == (None if cost is None else pytest.approx(cost, rel=1e-5, abs=1e-5))
    assert list(result.network.arc_names) == list(network.arc_names)
    assert status != "infeasible" or result.diagnosis.conflicts


def test_only_the_supplies_of_source_and_sink_are_set_aside():
    result = gf.max_flow(pipes(supply=[1, -8, -1]), 0, 2)
    assert (result.amount, result.flow.tolist()) == (2.5, [4, 9, 5])
    assert "1 of the nodes kept a supply" in result.notes[0]
    assert "amount     2.5" in str(result) and pickle.loads(pickle.dumps(result)).amount == 2.5
    assert gf.max_flow(pipes(supply=[1, -14, -1]), 0, 2).diagnosis.shortfall == pytest.approx(1)


def test_no_path_and_the_capacities_of_the_ends():
    assert gf.max_flow(pipes(), 2, 0).amount == 0
    assert gf.max_flow(pipes(node_capacity=[0, np.inf, 2]), 0, 2).amount == 2


@pytest.mark.parametrize("ends", [(0, 2), (2, 0)])
def test_an_amount_without_limit(ends):
    result = gf.max_flow(pipes(capacity=[4, np.inf, np.inf], two_way=True), *ends)
    assert (result.status, result.amount, result.ray.nonzero()[0].tolist()) == ("unbounded", math.inf, [1, 2])
    assert "ray" in gf.check(result.network, result).verified and "the amount grows without limit" in str(result)
    json.dumps(result.to_dict(), allow_nan=False)


def test_a_cost_without_limit_keeps_the_amount():
    network = pipes()
    network.add_arc(1, 1, cost=-1)
    result = gf.max_flow(network, 0, 2)
    assert (result.status, result.amount) == ("unbounded", 3) and "the cost falls" in str(result)


@pytest.mark.parametrize(("stage", "bound"), [(0, 5), (1, 3)])
def test_a_stopped_solve_keeps_the_first_flow(monkeypatch, stage, bound):
    limits = []

    def stopped(network, method, **options):
        limits.append(options["time_limit"])
        result = gf.solve(network, method, **options)
        if len(limits) == 2:
            return gf.Result(network, "time_limit")
        if stage == 0:
            result.status, result.bound = "time_limit", -5.0
        return result

    monkeypatch.setattr(module, "solve", stopped)
    result = gf.max_flow(pipes(fixed_cost=[0, 0, 7]), 0, 2, time_limit=60)
    assert (result.status, result.amount, result.amount_bound, result.bound) == ("time_limit", 3, bound, None)
    assert result.check.verified == ("feasibility", "cost") and result.objective >= 17 and result.paths
    assert limits == sorted(set(limits), reverse=True) and result.notes


def test_no_time_at_all():
    result = gf.max_flow(gf.generators.grid(), *gf.generators.grid().node_names[:2], time_limit=0)
    assert result.status == "time_limit" and result.has_solution == (result.amount is not None)


def test_refusals():
    network = pipes()
    for arguments, options, message in (
        ((0, 0), {}, "both"),
        ((0, 7), {}, "no node"),
        ((0, 2), {"start": [0]}, "start"),
    ):
        with pytest.raises(gf.InputError, match=message):
            gf.max_flow(network, *arguments, **options)
    network.add_commodity("k", 0, 2, 1)
    with pytest.raises(gf.MethodError, match="commodities"):
        gf.max_flow(network, 0, 2)
