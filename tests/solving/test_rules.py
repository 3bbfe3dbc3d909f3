"""Rules on arcs and paths in cases with known answers. tests/differential has the random ones."""

import itertools

import numpy as np
import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow.plugins import Path
from tests.plugins.cases import parallel, quiet_model


def two_stages(demand=2, **rules):
    """In each stage a slow arc is free, and a quick one costs 1. Splitting the flow afresh could join two slow ones."""
    network = gf.Network()
    for tail, head in ("sm", "mt"):
        network.add_arc(tail, head, f"slow {tail}", length=5, capacity=1)
        network.add_arc(tail, head, f"quick {tail}", length=1, cost=1, capacity=3)
    network.add_arc("s", "t", "direct", length=9, cost=10, capacity=3)
    network.add_commodity("k", "s", "t", demand, **rules)
    return network


@pytest.mark.parametrize(
    ("rules", "cost", "paths"),
    [
        ({"max_length": 6}, 2, {(0, 3), (1, 2)}),
        ({"max_length": 5.9}, 4, {(1, 3)}),
        ({"max_arcs": 1}, 20, {(4,)}),
        ({"unsplittable": True}, 4, {(1, 3)}),
    ],
)
def test_each_rule_and_its_paths(rules, cost, paths, tmp_path):
    for result in (gf.solve(two_stages(**rules)), gf.attach(quiet_model(), two_stages(**rules)).optimize()):
        assert (result.status, result.objective) == ("optimal", pytest.approx(cost))
        assert {path.arcs for path in result.paths} == paths
        assert ("optimality" in result.check.verified) == ("max_arcs" in rules)


def test_a_length_that_is_met_but_for_rounding_passes():
    network = gf.Network.from_arrays([0, 1], [1, 2], length=[0.1, 0.2], cost=1)
    network.add_commodity("k", 0, 2, 1, max_length=0.3)
    assert gf.solve(network).objective == pytest.approx(2)


@pytest.mark.parametrize(
    ("rules", "paths", "problem"),
    [
        ({"max_length": 6}, None, "has no paths"),
        ({"max_length": 6}, [(0, 2), (1, 3)], "the length 10, where max_length is 6"),
        ({"max_arcs": 1}, [(0, 2), (1, 3)], "2 arcs, where max_arcs is 1"),
        ({"unsplittable": True}, [(0, 2), (1, 3)], "takes 2 paths"),
        ({"unsplittable": True}, [(0, 2)], "do not add up"),
        ({"max_arcs": 5}, [(0,), (2,), (1, 3)], "does not lead"),
    ],
)
def test_the_checker_reads_the_paths(rules, paths, problem):
    network, flow = two_stages(**rules), [1, 1, 1, 1, 0]
    paths = paths and [Path.along(network, arcs, 1, "k") for arcs in paths]
    assert problem in str(
        gf.check(network, gf.Result(network, "time_limit", flow=flow, commodity_flow=[flow], paths=paths))
    )


def test_the_checker_refuses_a_walk_and_a_dearer_routing():
    network = gf.Network.from_arrays([0, 1, 0], [1, 0, 2])
    network.add_commodity("k", 0, 2, 1, max_arcs=9)
    walk = gf.Result(
        network, "optimal", flow=[1] * 3, commodity_flow=[[1] * 3], paths=[Path.along(network, [0, 1, 2], 1, "k")]
    )
    assert "visits a node twice" in str(gf.check(network, walk))
    assert "duality gap" in str(gf.check(two_stages(max_arcs=2), gf.solve(two_stages(max_arcs=1))))


@pytest.mark.parametrize(
    ("arc", "flow", "problem"),
    [({"integer": True}, 2.5, "is integer, but carries 2.5"), ({"lower_if_open": 3}, 2.5, "outside 3 to")],
)
def test_the_checker_reads_the_rules_on_arcs(arc, flow, problem):
    network = parallel(flow, a=arc)
    assert problem in str(gf.check(network, gf.Result(network, "time_limit", flow=[flow])))


@pytest.mark.parametrize("method", ["auto", "price", "compact"])
@pytest.mark.parametrize(
    ("network", "flow"),
    [
        (parallel(2.5, a={"cost": 1, "integer": True}, spot=(10,)), [2, 0.5]),
        (parallel(2.5, a={"cost": 1, "integer": True, "gain": 0.8}, spot=(10,)), [3, 0.1]),
        (parallel(2.5e7 + 0.5, a={"cost": 1, "integer": True}, spot=(10,)), [2.5e7, 0.5]),
        (parallel(4, a={"cost": 1, "capacity": 3}, b={"cost": 2, "lower_if_open": 2.5}, spot=(10,)), [1.5, 2.5, 0]),
        (parallel(2, b={"cost": 2, "lower_if_open": 2.5, "fixed_cost": 1}, spot=(10,)), [0, 2]),
        (
            parallel(
                4,
                [("y", "binary", 1)],
                a={"design": "y", "per_unit": 9},
                b={"cost": 3, "design": "y", "per_unit": 9, "lower_if_open": 1},
            ),
            [3, 1],
        ),
    ],
)
def test_rules_on_arcs(network, flow, method):
    result = gf.solve(network, method)
    assert result.status == "optimal"
    assert result.flow == pytest.approx(flow)


@pytest.mark.parametrize(
    ("network", "methods", "message"),
    [
        (two_stages(max_arcs=3), ["compact"], "max_arcs, as on commodity 'k'"),
        (two_stages(unsplittable=True), ["compact", "simplex", "value-cuts"], r"Use the method price\.$"),
        (parallel(2.5, a={"integer": True}), ["simplex", "value-cuts"], "integer, as on arc a"),
        (parallel(2, a={"lower_if_open": 1}), ["simplex", "value-cuts"], "lower_if_open, as on arc a"),
    ],
)
def test_a_method_that_cannot_honour_a_rule_refuses(network, methods, message):
    for method in methods:
        with pytest.raises(gf.MethodError, match=message):
            gf.solve(network, method)


def test_a_generating_cycle_is_passed_by_or_refused():
    network = gf.Network.from_arrays([0, 1, 1], [1, 1, 2], gain=[1, 2, 1], cost=[5, 0, 0])
    network.add_commodity("k", 0, 2, 1, max_arcs=9)
    assert gf.solve(network).objective == pytest.approx(5)
    network.add_commodity("free", 0, 2, 1)
    with pytest.raises(gf.MethodError, match="commodity 'free' may draw on it"):
        gf.solve(network)


def test_a_cycle_that_pays_is_open_only_to_a_commodity_without_rules():
    network = gf.Network.from_arrays(
        [0, 1, 2, 1], [1, 2, 1, 3], cost=[1, -3, 1, 1], integer=[False, True, False, False]
    )
    network.add_commodity("k", 0, 3, 1, max_arcs=9)
    assert gf.solve(network).objective == pytest.approx(2)
    network.add_commodity("free", 0, 3, 1)
    assert gf.solve(network).status == "unbounded"


@pytest.mark.parametrize(
    ("network", "shortfall", "kinds"),
    [
        (two_stages(5, max_length=2), 2, {"max_length", "capacity"}),
        (two_stages(4, max_arcs=1), 1, {"max_arcs", "capacity"}),
        (two_stages(4, unsplittable=True, max_arcs=7), 4, {"unsplittable"}),
        (two_stages(9, unsplittable=True), 2, {"capacity"}),
        (parallel(2.5, a={"integer": True}), 0.5, {"integer"}),
        (parallel(2, a={"lower_if_open": 3}), 2, {"lower_if_open"}),
    ],
)
def test_the_diagnosis_blames_the_rule(network, shortfall, kinds):
    for result in (gf.solve(network), gf.attach(quiet_model(), network).optimize()):
        assert (result.status, result.diagnosis.shortfall) == ("infeasible", pytest.approx(shortfall))
        assert {cause.kind for cause in result.diagnosis.conflicts[0].causes} == kinds


def test_rules_that_no_shortfall_explains_are_listed():
    network = parallel(2.5, a={"integer": True, "lower": 0.2, "capacity": 0.8}, spot=(1,))
    result = gf.solve(network)
    assert result.status == "infeasible"
    assert np.isnan(result.diagnosis.shortfall)
    assert "none that keeps all of these:\n  the whole flow on the integer arc a" in str(result.diagnosis)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: two_stages(max_arcs=0), "max_arcs is 0"),
        (lambda: two_stages(max_arcs=2.5), "whole number"),
        (lambda: two_stages(max_length=float("nan")), "max_length is nan"),
        (lambda: two_stages(unsplittable="no"), "True or False"),
        (lambda: two_stages().replace(length=-1), "length is -1"),
        (lambda: two_stages().replace(integer=2), "True or False"),
        (lambda: two_stages().replace(lower_if_open=2), "above the capacity 1"),
        (lambda: parallel(1, a={"lower_if_open": 2, "lower": -1}), "two opposite arcs"),
        (lambda: parallel(1, [("n", "integer", 1)], a={"lower_if_open": 2, "design": "n"}), "binary design"),
    ],
)
def test_bad_rules_are_named(build, message):
    with pytest.raises(gf.InputError, match=message):
        build()


def test_a_front_and_a_sweep_keep_the_rules():
    network = two_stages(unsplittable=True).replace(cost2=[0, 3, 0, 3, 1])
    front = gf.pareto(network)
    assert front.check
    assert front.points == pytest.approx(np.array([[4, 12], [20, 2]]))
    results = gf.sweep(two_stages(max_length=6), [{}, {"length": {"slow s": 6}}]).results.values()
    assert [result.objective for result in results] == pytest.approx([2, 3])
    assert all(result.check.verified and result.has_paths for result in results)


def grid(side, **rules):
    """Five demands of 3 cross a grid with arcs both ways."""
    network, rng = gf.Network(), np.random.default_rng(1)
    for row, column, (down, right) in itertools.product(range(side), range(side), ((0, 1), (1, 0), (0, -1), (-1, 0))):
        if 0 <= row + down < side and 0 <= column + right < side:
            network.add_arc((row, column), (row + down, column + right), cost=rng.integers(1, 9), capacity=10)
    for k in range(5):
        network.add_commodity(f"k{k}", (0, k), (side - 1, side - 1 - k), 3, **rules)
    return network


@pytest.mark.parametrize("rule", [{"integer": True}, {"lower_if_open": 2}])
def test_a_rule_on_arcs_that_single_paths_keep_anyway_rewards_no_cycle(rule):
    network = grid(10, unsplittable=True)
    result = gf.solve(network.replace(**rule), time_limit=30)
    assert (result.status, result.objective) == ("optimal", pytest.approx(gf.solve(network).objective))
    assert result.statistics["labels"] == 0


@pytest.mark.parametrize("clear", [True, False])
def test_the_variable_of_an_integer_arc_carries_its_cost(clear):
    model, network = quiet_model(), two_stages(3, max_arcs=5).replace(integer=True)
    flow = gf.attach(model, network)
    model.setObjective(3 * flow.arc("quick s"), clear=clear)  # on top of its cost of 1, or in its place
    flow.optimize()
    assert model.getObjVal() == pytest.approx(2 + 2 * (4 if clear else 3))


def test_a_time_limit_ends_a_hard_search_for_paths():
    """Without the limit, this takes a minute and ends in a numerical error."""
    network = grid(12, max_arcs=30)
    network = network.replace(cost=network.cost - 3)
    assert gf.solve(network, time_limit=0.5).status == "time_limit"
    model, rounds = quiet_model(), []
    flow = gf.attach(model, network)
    for limit in (0.02, 0.5, 1.5):
        model.setParam("limits/time", limit)
        result = flow.optimize()
        assert (result.status, model.getStatus()) == ("time_limit", "timelimit")
        rounds.append(result.statistics["rounds"])
    assert rounds[0] < rounds[1] < rounds[2]


@pytest.mark.parametrize("unsplittable", [True, False])
def test_a_small_demand_does_not_slip_through_beside_a_huge_one(unsplittable):
    network = gf.Network.from_arrays([0, 0], [1, 1], capacity=[1e9, np.inf], cost=[0, 10], fixed_cost=[0, 1000])
    for demand in (1e9, 1):
        network.add_commodity(str(demand), 0, 1, demand, unsplittable=unsplittable)
    assert gf.solve(network).objective == pytest.approx(1010)


def test_each_commodity_without_a_path_gets_its_own_causes():
    network = gf.Network.from_arrays([0, 1], [1, 2], length=3)
    network.add_commodity("both", 0, 2, 5, max_arcs=1, max_length=4)
    network.add_commodity("far", 0, 1, 1, max_arcs=1, max_length=1)
    network.add_commodity("fine", 0, 1, 1, unsplittable=True)
    causes = [[(c.name, c.kind) for c in conflict.causes] for conflict in gf.solve(network).diagnosis.conflicts]
    assert causes == [[("both", "max_arcs"), ("both", "max_length")], [("far", "max_length")]]
