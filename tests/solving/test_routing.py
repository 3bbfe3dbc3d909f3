"""Many commodities: the master's size, limits, prices, certificates, and adding them in bulk."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pyscipopt_gflow as gf
from pyscipopt_gflow.io.answers import read_result
from tests.reference import DATA, by_origin, needs_data, solve_with_highs


def city(side=8, commodities=1500, room=1.0):
    """A street grid whose middle is too narrow for all the cheapest paths."""
    random, cells = np.random.default_rng(1), np.arange(side * side).reshape(side, side)
    one, other = np.append(cells[:-1], cells[:, :-1]), np.append(cells[1:], cells[:, 1:])
    cost, capacity = random.uniform(1, 3, 2 * len(one)), room * commodities * 0.8 / side
    network = gf.Network.from_arrays(
        np.append(one, other), np.append(other, one), cost=cost, capacity=capacity, gain=0.99
    )
    network.add_commodities(*random.integers(0, side * side, (2, commodities)), random.uniform(1, 3, commodities))
    return network


@pytest.fixture(scope="module")
def solved():
    return gf.solve(city())


def test_the_master_follows_the_congestion(solved):
    counts, full = solved.statistics, np.count_nonzero(solved.capacity_prices)
    assert solved.objective == pytest.approx(solve_with_highs(solved.network, formulation=by_origin)[1], rel=1e-7)
    assert 5 < full <= counts["rows"] < 2 * full
    assert counts["demand_rows"] < 150 and counts["farkas_rounds"] == 0
    assert counts["searches"] <= 64 * (1 + counts["start_rounds"] + counts["rounds"])


def test_the_start_spares_the_master_its_work(solved):
    cold = gf.solve(solved.network, start="none")
    assert cold.objective == pytest.approx(solved.objective, rel=1e-7)
    assert solved.statistics["lp_iterations"] < cold.statistics["lp_iterations"] / 2


def test_threads_change_nothing(solved):
    assert gf.solve(solved.network, settings=gf.Settings(threads=1)).flow.tolist() == solved.flow.tolist()


def test_a_gap_gives_a_routing_and_a_bound(solved):
    result = gf.solve(solved.network, gap=0.01)
    assert result.status == "gap_limit" and "feasibility" in result.check.verified
    assert result.bound <= solved.objective <= result.objective <= 1.011 * result.bound
    assert result.statistics["rounds"] == 0 and result.commodity_prices is None


def test_every_bound_on_the_way_is_valid(solved):
    bounds = [step.bound for step in solved.history if step.bound is not None]
    assert len(bounds) > 3 and max(bounds) <= solved.objective * (1 + 1e-9)


def test_no_time_is_no_fault():
    assert gf.solve(city(), time_limit=0).status == "time_limit"


@pytest.mark.parametrize("count", [12, 60], ids=["general master", "key paths"])
def test_a_commoditys_price_is_the_cost_of_one_more_unit(count):
    network = city(side=4, commodities=count, room=1.1 if count > 20 else 1.5)
    result, count = gf.solve(network), len(network.commodities)
    assert result.capacity_prices.any()
    for k in range(5):
        step = 1e-4 * (np.arange(count) == k)
        less, more = (solve_with_highs(network.replace(demand=network.demand + d))[1] for d in (-step, step))
        slopes = (result.objective - less) / 1e-4, (more - result.objective) / 1e-4
        assert slopes[0] - 1e-3 <= result.commodity_prices[k] <= slopes[1] + 1e-3


def test_flows_by_commodity_are_built_on_request(solved):
    result, name = gf.solve(solved.network), solved.network.commodities[7].name
    own = result.flow_of(name)
    assert own.any() and (result.commodity_flow[7] == own).all()
    assert result.commodity_flow.sum(axis=0) == pytest.approx(result.flow)
    assert sum(path.delivered for path in result.paths) == pytest.approx(result.network.demand.sum())
    result.commodity_flow[7] *= 2
    assert not gf.check(result.network, result)


def test_commodities_times_arcs_has_no_limit():
    size = 20_000
    network = gf.Network.from_arrays(np.arange(size), np.arange(size) + 1, cost=1)
    network.add_commodities(np.arange(size - 1), np.arange(size - 1) + 2, 1)
    result = gf.solve(network)
    assert (result.objective, result.check.verified[-1]) == (2 * (size - 1), "optimality")
    with pytest.raises(gf.NoSolutionError, match="flow_of"):
        result.commodity_flow  # noqa: B018
    with pytest.raises(gf.MethodError, match="50,000,000"):
        gf.solve(network, "compact")


def test_infeasibility_is_certified_and_blamed(tmp_path):
    network = city(commodities=300, room=5)
    walled = (network.head == 0) & (network.tail != 0)
    network = network.replace(capacity=np.where(walled, 0.5, network.capacity))
    result = gf.solve(network)
    (conflict,) = result.diagnosis.conflicts
    wanted = sum(c.demand for c in network.commodities if c.destination == "0")
    assert result.diagnosis.shortfall == pytest.approx(wanted - 0.99)
    assert all(" -> 0" in shortfall.name for shortfall in conflict.shortfalls)
    assert {cause.index for cause in conflict.causes if cause.kind == "capacity"} == set(np.flatnonzero(walled))
    gf.write_result(result, tmp_path)
    assert gf.check(network, read_result(network, tmp_path)).verified == ("infeasibility",)
    roomy = network.replace(capacity=100 * network.capacity)
    assert not gf.check(roomy, read_result(roomy, tmp_path))


def triangle():
    return gf.Network.from_arrays([0, 1, 2], [1, 2, 0], node_names=["a", "b", "c"])


def listed(network):
    return [(c.name, c.origin, c.destination, c.demand) for c in network.commodities]


MATRIX = [[9, 2, 0], [0, 0, 0], [4, 0, 0]]


@pytest.mark.parametrize(
    "add",
    [
        lambda n: n.add_commodities(["a", "b", "c", "a"], ["b", "c", "a", "a"], [2, 0, 4, 9]),
        lambda n: n.add_commodities(pd.DataFrame({"origin": ["a", "c"], "destination": ["b", "a"], "demand": [2, 4]})),
        lambda n: n.add_trips(MATRIX),
        lambda n: n.add_trips(sparse.csr_array(MATRIX)),
        lambda n: n.add_trips(pd.DataFrame([[2, 0], [0, 4]], index=["a", "c"], columns=["b", "a"])),
    ],
    ids=["lists", "frame", "matrix", "sparse", "labelled"],
)
def test_bulk(add):
    network = triangle()
    assert add(network) == 2
    assert listed(network) == [("a -> b", "a", "b", 2), ("c -> a", "c", "a", 4)]


@pytest.mark.parametrize(
    ("add", "message"),
    [
        (lambda n: n.add_commodities(["a", "x"], "b", 1), "'x'"),
        (lambda n: n.add_commodities(["a", "b"], "c", [1, -1]), "b -> c.*-1"),
        (lambda n: n.add_commodities(["a", "b"], ["c"], 1), "1 entries"),
        (lambda n: n.add_commodities(["a", "b"], "c", 1, names=["k", "k"]), "Two commodities"),
        (lambda n: n.add_trips(np.ones((2, 2))), "3 zones"),
        (lambda n: n.add_trips(np.full((3, 3), np.nan)), "nan"),
    ],
)
def test_a_refused_bulk_adds_nothing(add, message):
    network = triangle()
    with pytest.raises(gf.InputError, match=message):
        add(network)
    assert not network.commodities


@needs_data
@pytest.mark.parametrize(
    ("name", "scale", "optimum"),
    [
        ("planar100.gz", 1, 231339582),
        ("planar300.gz", 1, 689979138),
        ("grid7.gz", 1, 25864036.571),
        ("subway308.gz", 1, 8835),
        ("SiouxFalls_net.tntp", 0.5, 3439373.874 / 2),
        ("ChicagoSketch_net.tntp.gz", 1 / 2.4, 6705856.4),
    ],
)
def test_public_optima(name, scale, optimum):
    network = gf.read(DATA / "routing" / name)
    result = gf.solve(network.replace(demand=scale * network.demand))
    assert result.objective == pytest.approx(optimum, rel=1e-7)
    assert "optimality" in result.check.verified


@needs_data
def test_sioux_falls_is_infeasible():
    assert gf.solve(gf.read(DATA / "routing" / "SiouxFalls_net.tntp")).check.verified == ("infeasibility",)


def test_a_masked_trip_is_no_trip():
    network = gf.Network.from_arrays([0, 1], [1, 0], cost=1)
    network.add_trips(np.ma.masked_equal([[0, 3], [999, 0]], 999))
    assert network.demand.tolist() == [3]
