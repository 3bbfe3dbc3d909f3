"""Large and small numbers: big Ms, penalties, and flows and costs in any units."""

import numpy as np
import pytest

import pyscipopt_gflow as gf
from tests.differential.networks import in_other_units
from tests.plugins.cases import parallel, quiet_model, sized
from tests.reference import ROOT

WAYS = [("price", "none"), ("price", "greedy"), ("price", "simplex"), ("compact", None), ("value-cuts", None)]


@pytest.fixture(params=[(*way, how) for way in WAYS for how in ("solve", "attach")], ids=str)
def optimum(request):
    method, start, how = request.param

    def solve(network):
        if how == "solve":
            result = gf.solve(network, method, start=start, time_limit=30)
        else:
            result = gf.attach(quiet_model(), network, method=method, start=start).optimize()
        assert result.status == "optimal", result
        assert gf.check(network, result)
        return pytest.approx(result.objective, rel=1e-6, abs=0)

    return solve


@pytest.mark.parametrize("size", [8, 1e5, 1e7, 1e9, 1e12])
def test_a_big_m(optimum, size):
    assert optimum(parallel(8, [("d", "binary", 30)], a=sized(1, "d", size), spot=(9,))) == 38


@pytest.mark.parametrize("size", [1e9, np.inf])
def test_a_big_m_that_no_bound_reduces(optimum, size):
    """A cycle that generates flow feeds the arc, and another could burn any amount behind it."""
    network = parallel(8, a=(1, size, 30), spot=(9,))
    network.add_arc("s", "s", gain=2)
    network.add_arc("t", "t", gain=0.5)
    assert optimum(network) == 38


def test_a_flow_that_would_slip_through_a_closed_arc(optimum):
    """The last 0.01 need the arc, of which they would buy a ten-millionth."""
    network = parallel(10.01, main=(0, 10), a=(0, 1e5, 30), spot=(1e6,))
    network.add_arc("s", "s", gain=2)
    network.add_arc("t", "t", gain=0.5)
    assert optimum(network) == 30


def test_a_continuous_design_for_ten_billion(optimum):
    network = parallel(1e10, [("d", "continuous", 0.02)], other=(0.2, 2e10, 1000))
    network.add_arc("s", "v", cost=0.01, design="d")
    network.add_arc("v", "t", cost=0.01, gain=0.8)
    assert optimum(network) == 5e8


@pytest.mark.parametrize("method", ["price", "compact"])
def test_a_commodity_behind_a_big_m(method):
    network = gf.Network()
    for name, kind, cost in (("pq", "binary", 58.24), ("qr", "integer", 107.09), ("rt", "integer", 50.54)):
        network.add_design(name, kind, cost=cost)
    network.add_arc("p", "q", cost=0.73, gain=0.76, design="pq", per_unit=1e9)
    network.add_arc("q", "r", cost=0.05, design="qr", per_unit=47.54)
    network.add_arc("p", "r", cost=3.19, gain=0.8, capacity=715, fixed_cost=183.29)
    network.add_arc("r", "t", cost=6.36, design="rt", per_unit=36.51)
    network.add_commodity("k", "p", "t", 5.33)
    for result in (gf.solve(network, method), gf.attach(quiet_model(), network, method=method).optimize()):
        assert (result.status, result.objective) == ("optimal", pytest.approx(255.155, abs=5e-4))


@pytest.mark.parametrize("kind", ["continuous", "integer"])
@pytest.mark.parametrize(("most", "expected"), [(9, 8 * 1e-4 + 4 * 3e-4), (3, 6e-4 + 9e-4 + 2e7)])
def test_a_penalty_beside_small_costs(optimum, kind, most, expected):
    network = parallel(8, [("d", kind, 3e-4, most)], a=sized(1e-4, "d", 2), penalty=(1e7,))
    assert optimum(network) == expected


def test_supplies_that_stand_for_no_limit(optimum):
    arrays = {"supply": [1e15, 0, -1e15], "balance": ["", "", "at_most"], "cost": [-1, -1, 0]}
    assert optimum(gf.Network.from_arrays([0, 0, 1], [2, 1, 2], capacity=[3, 2, 2], **arrays)) == -5


@pytest.mark.parametrize(("flows", "second"), [(1, 1), (1, 1e-4), (1, 1e-9), (1e9, 1e-4), (1e-4, 1e6)])
def test_a_front_in_any_units(flows, second):
    arcs = {"a": (1, 7 * flows, 5 * flows), "b": (2, 7 * flows, 9 * flows), "c": (6, 7 * flows, 2 * flows)}
    network = parallel(10 * flows, **arcs).replace(cost2=np.array([1.003, 1.001, 1]) * second)
    front = gf.pareto(network)
    ends = front.points[[0, -1]] / [flows, flows * second]
    assert front.complete
    assert ends == pytest.approx(np.array([[27, 10.024], [59, 10.003]]), rel=1e-6)


@pytest.mark.parametrize("method", ["price", "compact"])
@pytest.mark.parametrize("flows", [1e-4, 1e11])
def test_the_users_variables_keep_the_networks_units(method, flows):
    model = quiet_model()
    network = parallel(10 * flows, [("d", "continuous", 2)], a=sized(1, "d", 1), b=(4,), spot=(9,))
    flow = gf.attach(model, network, method=method)
    model.addCons(flow.design("d") <= 6 * flows)
    model.addCons(flow.arc("b") <= 3 * flows)
    result = flow.optimize()
    held = [model.getVal(flow.design("d")), model.getVal(flow.arc("b")), model.getObjVal()]
    assert held == pytest.approx([6 * flows, 3 * flows, 39 * flows])
    assert [result.designs["d"], result.flow_on("b"), result.objective] == pytest.approx(held)


@pytest.mark.parametrize("flows", [1, 1e-3])
def test_scaling_shows_in_no_variable(flows):
    model = quiet_model()
    network = parallel(10 * flows, [("d", "continuous", 2)], a=sized(1, "d", 1), spot=(9,))
    flow = gf.attach(model, network, method="compact")
    model.setObjective(5 * flow.design("d"), clear=False)  # in the place of its cost
    model.optimize()
    assert [model.getObjVal(), model.getVal(flow.arc("a"))] == pytest.approx([60 * flows, 10 * flows])


def test_an_objective_beyond_scips_infinity_is_no_infeasibility():
    result = gf.attach(quiet_model(), parallel(1e12, a=(1e9,))).optimize()
    assert result.status == "numerical_error"
    assert "larger units" in str(result)


def district_heat(flows=1.0, money=1.0):
    network = gf.read(ROOT / "instances/district_heat")
    return network, in_other_units(network, flows, money, np.ones(len(network.designs)))[0]


def with_penalty(network, cost):
    network.add_node("emergency", balance="free")
    for node in np.flatnonzero(network.supply < 0):
        network.add_arc("emergency", network.node_names[node], cost=cost)
    return network


@pytest.mark.parametrize("method", ["price", "compact", "value-cuts"])
def test_a_penalty_beyond_the_digits_of_a_float(method):
    network = with_penalty(district_heat(money=1e-5)[1], 1e12)
    assert gf.solve(network, method).objective == pytest.approx(9056.688e-5)
    attached = gf.attach(quiet_model(), network, method=method).optimize()
    assert attached.status == "numerical_error" or attached.objective == pytest.approx(9056.688e-5)


def test_a_front_beside_a_penalty_starts_at_the_cheapest_plan():
    network = with_penalty(parallel(10, a=(1, 7, 5), b=(2, 7, 9), c=(6, 7, 2)), 1e9)
    front = gf.pareto(network.replace(cost2=[3, 2, 1, 0]), resolution=3)
    assert front.points[:2] == pytest.approx(np.array([[27, 27], [30, 24]]))


@pytest.mark.parametrize(("flows", "seed"), [*((1e-5, seed) for seed in range(8)), (1e-3, 0), (1e7, 0)])
def test_a_cardinality_constraint_in_any_units(flows, seed):
    (stated, network), model = district_heat(flows), quiet_model()
    model.setParams({"randomization/permutationseed": seed, "randomization/permutevars": seed > 0})
    flow = gf.attach(model, network, method="compact")
    model.addConsCardinality([flow.arc(stated.arc_index(f"heat_pump@{hour:02}")) for hour in range(0, 24, 4)], 3)
    assert flow.optimize().objective == pytest.approx(9280.9218)


@pytest.mark.parametrize("method", ["price", "compact"])
def test_indicators_on_flows_of_ten_billion(method):
    (stated, network), model = district_heat(1e9), quiet_model()
    flow = gf.attach(model, network, method=method)
    for hour in range(0, 24, 4):
        running, pump = model.addVar(vtype="B", obj=40), flow.arc(stated.arc_index(f"heat_pump@{hour:02}"))
        model.addConsIndicator(pump <= 0, running, activeone=False)
        model.addConsIndicator(pump >= 6e9, running)
    assert flow.optimize().statistics["model_objective"] == pytest.approx(9255.80035)


@pytest.mark.parametrize("large", [1e7, 1e9])
def test_a_small_customer_among_large_ones(optimum, large):
    network = gf.Network()
    network.add_node("s", balance="free")
    for name, demand in (("city", large), ("town", large), ("farm", 1)):
        network.add_node(name, -demand)
    for tail, head, fixed in (("s", "city", 3000), ("s", "town", 3500), ("city", "town", 2000), ("town", "city", 2500)):
        network.add_arc(tail, head, fixed_cost=fixed)
    network.add_arc("town", "farm", fixed_cost=2000)
    network.add_arc("farm", "city", fixed_cost=4000)
    assert optimum(network) == 7000
