"""The checker must fail on wrong answers about side constraints, node capacities and two-way arcs."""

import dataclasses

import pytest

import pyscipopt_gflow as gf
from tests.constrained import grid, heating

CO2 = {"coal": 1, "gas": 0.25}
HEATING = heating(CO2, max=7), {"flow": [6, 4], "prices": [0, 5], "constraint_prices": [4]}
GRID = (
    grid(),
    {"flow": [5, 4, 2], "backward_flow": [5, 0, 0], "prices": [0, 3, 3], "node_capacity_prices": [0, 1.75, 0]},
)


def report(case, **change):
    network, answer = case
    return gf.check(network, gf.Result(network, "optimal", **answer | change))


@pytest.mark.parametrize("case", [HEATING, GRID])
def test_a_right_answer_passes(case):
    assert report(case).verified == ("feasibility", "cost", "optimality")


@pytest.mark.parametrize(
    ("case", "change", "problem"),
    [
        (HEATING, {"flow": [10, 0]}, "constraint 'row' sums to 10, outside -inf to 7"),
        (HEATING, {"flow": [2, 8]}, "duality gap of 12"),
        (HEATING, {"constraint_prices": [3]}, "duality gap"),
        (HEATING, {"constraint_prices": [5]}, "duality gap"),
        (HEATING, {"constraint_prices": [-4]}, "duality gap"),
        (HEATING, {"constraint_prices": None}, "duality gap"),
        (HEATING, {"constraint_prices": [4, 0]}, "constraint_prices must hold 1 finite"),
        (GRID, {"flow": [7.5, 6, 0], "backward_flow": [7.5, 0, 0]}, "node 'hub' takes in 6, above its capacity 4"),
        (GRID, {"node_capacity_prices": [0, 1, 0]}, "duality gap"),
        (GRID, {"node_capacity_prices": [0, 2, 0]}, "duality gap"),
        (GRID, {"node_capacity_prices": [1.75, 0, 0]}, "duality gap"),
        (GRID, {"node_capacity_prices": None}, "duality gap"),
        (GRID, {"backward_flow": [4, 0, 0]}, "node 'hub' has the net outflow"),
        (GRID, {"backward_flow": None}, "node 'hub' has the net outflow"),
        (GRID, {"backward_flow": [6, 0, 0]}, "backward flow on arc cable"),
        (GRID, {"backward_flow": [-1, 0, 0]}, "backward flow on arc cable"),
        (GRID, {"backward_flow": [5, 0, 1]}, "backward flow on arc detour"),
        (GRID, {"backward_flow": [5]}, "backward_flow must hold 3 finite"),
    ],
)
def test_a_tampered_answer_fails(case, change, problem):
    found = report(case, **change)
    assert not found and problem in str(found)


@pytest.mark.parametrize(
    ("feasible", "change", "prices"),
    [
        (HEATING[0], {"constraint_max": 2}, "constraint_prices"),
        (GRID[0], {"node_capacity": {"city": 5}}, "node_capacity_prices"),
    ],
)
def test_a_proof_of_infeasibility_needs_its_prices_and_its_limits(feasible, change, prices):
    network = feasible.replace(**change)
    result = gf.solve(network)
    assert gf.check(network, result).verified == ("infeasibility",)
    assert "does not prove" in str(gf.check(feasible, result))
    result.diagnosis = dataclasses.replace(result.diagnosis, **{prices: None})
    assert "does not prove" in str(gf.check(network, result))


def test_a_ray_must_keep_constraints_and_node_capacities():
    network = gf.Network.from_arrays([0, 1], [1, 0], cost=-1)
    network.add_constraint("row", [1, 1], min=1)
    result = gf.solve(network)
    assert gf.check(network, result).verified == ("ray",)
    assert "on the ray, constraint 'row'" in str(gf.check(network.replace(constraint_max=99), result))
    assert "above its capacity" in str(gf.check(network.replace(node_capacity=99), result))
