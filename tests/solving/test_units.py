"""Large and small numbers: big Ms, penalties, and flows and costs in any units."""

import numpy as np
import pytest

import pyscipopt_gflow as gf
from tests.plugins.cases import parallel, quiet_model, sized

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
