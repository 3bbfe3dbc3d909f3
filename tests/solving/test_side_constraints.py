"""Which methods take which side constraints, and what prices and diagnoses say about them and about node capacities."""

import pytest

import pyscipopt_gflow as gf
from tests.constrained import grid, heating

STEP = 0.01
BOUNDS = {
    "max": ({"arcs": {"coal": 2}, "max": 8}, 28),
    "min": ({"arcs": {"gas": 1}, "min": 3}, 19),
    "negated": ({"arcs": {"gas": -2}, "max": -6}, 19),
    "fixed": ({"arcs": {"gas": 1}, "min": 1, "max": 1}, 13),
    "slack": ({"arcs": {"coal": 1}, "max": 50}, 10),
    "no sides": ({"arcs": {"coal": 1, "gas": 2}}, 10),
    "no terms": ({"max": 1}, 10),
}
DISGUISED = BOUNDS | {"pair": ({"arcs": {"coal": 3, "gas": -3}, "min": 0, "max": 0}, 25)}
GENERAL = {
    "budget": ({"arcs": {"coal": 1, "gas": 0.25}, "max": 7}, 22),
    "quota": ({"arcs": {"coal": 1, "gas": 2}, "min": 12}, 16),
    "ratio": ({"arcs": {"coal": 1, "gas": -4}, "min": 0, "max": 0}, 16),
    "offset": ({"arcs": {"coal": 1, "gas": -1}, "min": 2, "max": 2}, 22),
    "order": ({"arcs": {"coal": 1, "gas": -1}, "max": 0}, 25),
}
ROWS = DISGUISED | GENERAL


@pytest.mark.parametrize("kind", DISGUISED)
def test_bounds_and_equal_pairs_keep_the_simplex(kind):
    row, cost = DISGUISED[kind]
    network = heating(**row)
    results = [gf.solve(network), gf.NetworkSimplex(network).solve(), gf.solve(network, "value-cuts")]
    results += [gf.solve(network, "mmcc")] if kind in BOUNDS else []
    assert results[0].method == "simplex" and results[0].statistics["basic_sets"] <= (kind == "pair")
    for result in results:
        assert result.objective == pytest.approx(cost) and "optimality" in gf.check(network, result).verified


@pytest.mark.parametrize("method", ["simplex", "mmcc"])
@pytest.mark.parametrize("kind", GENERAL)
def test_other_rows_are_refused_with_methods_that_work(kind, method):
    row, cost = GENERAL[kind]
    with pytest.raises(gf.MethodError, match=f"{method} does not take .*'row'.*Use the method") as refusal:
        gf.solve(heating(**row), method)
    remedies = str(refusal.value).partition("Use the method ")[2].rstrip(".").split(" or ")
    found = [gf.solve(heating(**row), remedy).objective for remedy in (*remedies, "value-cuts", "auto")]
    assert found == pytest.approx([cost] * 4)


def test_value_cuts_fold_a_bound_on_a_design_but_not_on_its_arc():
    network = heating(designs={"panels": 2}, max=6, solar=True)
    result = gf.solve(network, "value-cuts")
    assert (result.designs["panels"], *result.constraint("row")) == pytest.approx((3, 6, 0.25))
    other = gf.solve(heating({"solar": 1}, max=3, solar=True), "value-cuts")
    assert other.objective == pytest.approx(result.objective)
    assert ("blocks" in result.statistics, "blocks" in other.statistics) == (False, True)


def test_a_warm_solve_keeps_the_folded_bounds():
    solver = gf.NetworkSimplex(heating({"gas": 1}, min=3))
    assert solver.solve().objective == 19
    solver.update(capacity=[9, 2])
    assert solver.solve().status == "infeasible"
    solver.update(capacity=[5, 9])
    assert (solver.solve().objective, solver.solve().constraint("row").price) == (25, 0)


def test_a_lossy_two_way_arc_at_a_limited_node_needs_a_row_only_when_warm():
    assert gf.solve(grid(), "simplex").objective == pytest.approx(11)
    with pytest.raises(gf.MethodError, match=r"way of cable.*compact or price"):
        gf.NetworkSimplex(grid())
    assert gf.NetworkSimplex(grid().replace(gain=1)).solve().objective == 10


@pytest.mark.parametrize("method", ["auto", "compact", "price"])
@pytest.mark.parametrize("kind", ROWS)
def test_a_constraint_price_is_the_saving_per_unit(kind, method):
    network = heating(**ROWS[kind][0])
    rows, result = network.constraints, gf.solve(network, method)
    for step in (STEP, -STEP):
        moved = gf.solve(network.replace(constraint_min=rows.min + step, constraint_max=rows.max + step), method)
        assert result.constraint("row").price == pytest.approx((result.objective - moved.objective) / step, abs=1e-6)
    assert rows.min[0] - 1e-9 <= result.constraint("row").activity <= rows.max[0] + 1e-9


@pytest.mark.parametrize("method", ["simplex", "value-cuts", "compact", "price"])
def test_a_node_capacity_price_is_the_saving_per_unit(method):
    result = gf.solve(grid(), method)
    saving = (result.objective - gf.solve(grid().replace(node_capacity={"hub": 4 + STEP}), method).objective) / STEP
    assert saving == pytest.approx(1.75) and result.node_capacity_prices == pytest.approx([0, saving, 0])
    assert result.flow == pytest.approx([5, 4, 2]) and result.backward_flow == pytest.approx([5, 0, 0])


def test_a_constraint_is_read_by_name():
    result = gf.solve(heating(**GENERAL["budget"][0]))
    assert "1 of 1 constraints: row (price 4)" in str(result)
    with pytest.raises(gf.InputError, match="Did you mean 'row'"):
        result.constraint("rows")
    with pytest.raises(gf.NoSolutionError):
        gf.solve(heating({"gas": 1}, min=11)).constraint("row")


def named(items):
    return [(item.kind, item.name) for item in items]


@pytest.mark.parametrize("method", ["auto", "price"])
@pytest.mark.parametrize(
    ("row", "kind", "amount"),
    [
        ({"arcs": {"coal": 1, "gas": 0.25}, "max": 2}, "constraint_max", 0.5),
        ({"arcs": {"gas": 2}, "min": 23}, "constraint_min", 3),
    ],
)
def test_the_diagnosis_names_a_constraint(row, kind, amount, method):
    result = gf.solve(heating(**row), method)
    (conflict,) = result.diagnosis.conflicts
    assert (named(conflict.shortfalls), named(conflict.causes)) == ([(kind, "row")], [("demand", "town")])
    assert result.diagnosis.shortfall == pytest.approx(amount) and "of constraint row" in str(result)
    assert result.check.verified == ("infeasibility",)


def test_the_diagnosis_names_both_of_two_constraints_that_clash():
    network = heating({"coal": 1, "gas": -1}, min=4)
    network.add_constraint("quota", {"gas": 1}, min=5)
    (conflict,) = gf.solve(network).diagnosis.conflicts
    assert named(conflict.shortfalls) == [("constraint_min", "quota")]
    assert ("constraint_min", "row") in named(conflict.causes)


@pytest.mark.parametrize(
    ("design", "sides", "cause"),
    [({"max": 2}, {"min": 3}, "design_max"), ({"type": "integer"}, {"min": 0.2, "max": 0.8}, "whole_design")],
)
def test_the_diagnosis_names_a_design(design, sides, cause):
    network = heating({"gas": 1})
    network.add_design("boiler", cost=1, **design)
    network.add_constraint("plan", designs={"boiler": 1}, **sides)
    (conflict,) = gf.solve(network).diagnosis.conflicts
    assert (conflict.shortfalls[0].name, named(conflict.causes)) == ("plan", [(cause, "boiler")])


@pytest.mark.parametrize("method", ["auto", "compact", "price"])
def test_the_diagnosis_names_a_node_capacity(method):
    result = gf.solve(grid().replace(capacity={"detour": 1}), method)
    (conflict,) = result.diagnosis.conflicts
    assert named(conflict.shortfalls) == [("demand", "city")] and conflict.amount == pytest.approx(1)
    assert set(named(conflict.causes)) == {("node_capacity", "hub"), ("capacity", "detour")}
    assert "capacity 4 of node hub" in str(result) and result.check.verified == ("infeasibility",)


def test_a_big_m_in_a_constraint_is_solved_or_named():
    network = gf.Network.from_arrays([0, 0], [1, 1], supply=[100, -10], cost=[1, 2])
    network.add_design("plant", "binary", cost=5)
    network.add_constraint("gate", [1, 0], {"plant": -1e9}, max=0)
    assert gf.solve(network).objective == pytest.approx(15)
    priced = gf.solve(network, "price")
    assert priced.objective == pytest.approx(15) if priced.status == "optimal" else "'gate'" in priced.notes[0]
