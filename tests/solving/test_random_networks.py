"""Every method against HiGHS, on seeded networks with every awkward feature."""

import collections

import pytest

import pyscipopt_gflow as gf
from tests.agreement import assert_agrees, assert_paths_add_up
from tests.random_networks import awkward_network, commodity_network
from tests.reference import solve_with_highs

pytestmark = pytest.mark.filterwarnings("ignore:.*will be ignored")


def varied(seed):
    """Starts and settings whose periods share no factor, so that all their combinations occur."""
    settings = gf.Settings(
        lazy_rows=seed % 7 > 0,
        linking_rows=seed % 13 > 0,
        explicit_bottlenecks=seed % 19 < 9,
        stabilization=("none", "zero", "previous", "best", "none")[seed % 5],
        kernel="bellman-ford" if seed % 11 < 3 else "dijkstra",
        columns_per_round=2 if seed % 17 < 3 else 3000,
        one_path_per_demand=seed % 23 < 6,
        working_set=seed % 29 > 5,
        early_rows=seed % 31 > 9,
        greedy_one_path=seed % 37 < 15,
        mispricing=("retry", "fade")[seed % 2],
    )
    return {"start": ("none", "greedy", "simplex")[seed % 3], "settings": settings}


@pytest.mark.parametrize("batch", range(4))
def test_simplex(batch):
    seen = collections.Counter()
    for seed in range(500 * batch, 500 * (batch + 1)):
        network = awkward_network(seed, size=(5, 12, 30, 100)[seed % 4], scaled=seed % 5 == 0)
        result = gf.solve(network, "simplex")
        assert_agrees(network, result)
        seen[result.status] += 1
        seen["basic sets"] += result.statistics["basic_sets"] > 1
    assert min(seen[kind] for kind in ("optimal", "infeasible", "unbounded", "basic sets")) > 0


@pytest.mark.parametrize(("method", "count"), [("price", 400), ("compact", 100)])
def test_flows_in_scip(method, count):
    priced = 0
    for seed in range(count):
        network = awkward_network(seed, size=(5, 12, 30, 80)[seed % 4], scaled=seed % 9 == 0)
        result = gf.solve(network, method, **varied(seed))
        assert_agrees(network, result)
        if result.has_solution:
            assert_paths_add_up(result)
        priced += result.statistics.get("columns", 0) > 0
    assert priced > count / 3 if method == "price" else priced == 0


@pytest.mark.parametrize("method", ["price", "compact", "value-cuts"])
def test_designs(method):
    refused = 0
    for seed in range(220):
        network = awkward_network(seed, size=(4, 8, 12, 6)[seed % 4], designs=True)
        try:
            result = gf.solve(network, method, **varied(seed))
        except gf.MethodError as refusal:
            assert "Give the designs a max" in str(refusal)
            refused += 1
        else:
            assert_agrees(network, result)
    assert refused < (15 if method == "value-cuts" else 1)


@pytest.mark.parametrize(("method", "count"), [("price", 200), ("compact", 50)])
def test_commodities(method, count):
    for seed in range(count):
        network = commodity_network(seed, awkward=seed % 3 == 0, designs=seed % 4 > 0)
        result = gf.solve(network, method, **varied(seed))
        assert_agrees(network, result)
        if result.has_solution:
            assert_paths_add_up(result)


@pytest.mark.parametrize("method", ["price", "value-cuts"])
def test_plant_siting_with_losses(method):
    for seed in range(6):
        network = gf.generators.plant_siting(arcs=900, nodes=120, plants=9, seed=seed)
        assert_agrees(network, gf.solve(network, method, **varied(seed)))


def test_the_prices_of_a_design_that_a_lower_bound_holds_up():
    network = gf.Network()
    network.add_node("source", 9)
    network.add_node("town", -2)
    network.add_design("pipe", "continuous", cost=7, max=5)
    network.add_arc("source", "town", lower=1, design="pipe", per_unit=2)
    network.add_arc("source", "town", cost=1)
    result = gf.solve(network, "value-cuts")
    assert_agrees(network, result, ("optimal", 4.5))
    assert "optimality" in result.check.verified


def test_an_origin_can_feed_a_profitable_lossy_loop_without_end():
    network = gf.Network.from_arrays([0, 0], [1, 0], supply=[0, 0], cost=[1, -1], gain=[1, 0.5])
    network.add_commodity("k", 0, 1, 1)
    assert_agrees(network, gf.solve(network), ("unbounded", None))


@pytest.mark.parametrize("lossy", [False, True])
def test_multicommodity_designs_that_need_a_tree(lossy):
    branched = 0
    for seed in range(5):
        network = gf.generators.multicommodity(nodes=7, arcs=26, commodities=8, lossy=lossy, seed=seed)
        result = gf.solve(network, "price")
        assert_agrees(network, result)
        branched += result.statistics["nodes"] > 1
    assert branched


@pytest.mark.parametrize("start", ["none", "greedy", "simplex"])
def test_a_network_larger_than_its_working_set(start):
    network = gf.generators.netgen("nsupp25", nodes=400, arcs=20_000, seed=3)
    network = network.replace(supply=network.supply / 8)
    assert_agrees(network, gf.solve(network, "price", start=start), solve_with_highs(network))
