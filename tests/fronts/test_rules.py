"""Fronts and rankings honour each rule on arcs and paths, or refuse it."""

import csv

import numpy as np
import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow import solving
from pyscipopt_gflow.cli import main
from pyscipopt_gflow.fronts.epsilon import EpsilonSearch
from pyscipopt_gflow.model.reports import Path
from tests.fronts.cases import parallel_arcs

SMALL = parallel_arcs(2, [1, 4, 5], [5, 4, 1], capacity=2)


def two_legs(**rules):
    """A load of 2 goes from a to c. Each leg has a quick, dear arc and a slow, cheap one."""
    network = gf.Network()
    for tail, head in ("ab", "bc"):
        network.add_arc(tail, head, cost=3, cost2=1, length=1)
        network.add_arc(tail, head, cost=1, cost2=2, length=2)
    network.add_commodity("load", "a", "c", 2, **rules)
    return network


def by_enumeration(network, **_):
    """Stands in for the solver on ``two_legs(max_length=3)``.

    Half the load takes each of two routes that are slow on one leg. Split afresh, that flow can be slow on both.
    """
    plans = [[(0, 2), (0, 2)], [(0, 3), (1, 2)]]
    routes = min(plans, key=lambda plan: network.cost[np.ravel(plan)].sum())
    flow = np.bincount(np.ravel(routes), minlength=4)
    paths = [Path.along(network, route, 1.0, "load") for route in routes]
    return gf.Result(network, "optimal", objective=flow @ network.cost, flow=flow, commodity_flow=[flow], paths=paths)


def test_integer_arcs_leave_an_integer_front_and_a_ranking_as_they_are():
    whole = SMALL.replace(integer=[True, False, True])
    front = gf.pareto(whole)
    assert (front.kind, bool(front.check)) == ("integer", True)
    assert front.points.tolist() == gf.pareto(SMALL).points.tolist()
    assert [result.objective for result in gf.best_flows(whole)] == [2, 5, 6, 8, 9, 10]


@pytest.mark.parametrize(
    ("network", "reason"),
    [
        (SMALL.replace(lower_if_open=2), "lower_if_open"),
        (SMALL.replace(integer=True, gain=0.5), "gain 0.5"),
        (two_legs(unsplittable=True), "commodities"),
    ],
)
def test_discrete_rules_get_an_epsilon_front(network, reason, monkeypatch):
    monkeypatch.setattr(EpsilonSearch, "explore", lambda search: None)
    assert gf.pareto(network).kind == "epsilon"
    for kind in ("continuous", "integer"):
        with pytest.raises(gf.MethodError, match="Use the kind epsilon"):
            gf.pareto(network, kind)
    with pytest.raises(gf.MethodError, match=reason):
        gf.best_flows(network)


def test_each_point_keeps_its_paths_at_their_true_cost(monkeypatch):
    monkeypatch.setattr(solving, "solve", by_enumeration)
    front = gf.pareto(two_legs(max_length=3))
    assert (front.kind, front.status, front.points.tolist()) == ("continuous", "optimal", [[8, 6], [12, 4]])
    assert front.result(0).has_paths
    found = [[(path.arcs, path.cost) for path in front.result(point).paths] for point in range(2)]
    assert found == [[((0, 3), 4), ((1, 2), 4)], [((0, 2), 6), ((0, 2), 6)]]


def test_the_command_writes_the_paths(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(solving, "solve", by_enumeration)
    gf.write(two_legs(max_length=3), tmp_path / "net")
    assert main(["pareto", str(tmp_path / "net"), "--out", str(tmp_path / "front")]) == 0
    rows = csv.DictReader((tmp_path / "front" / "front_paths.csv").read_text().splitlines())
    assert [(row["point"], row["arcs"]) for row in rows] == [("0", "0 3"), ("0", "1 2"), ("1", "0 2"), ("1", "0 2")]


@pytest.mark.parametrize(("rules", "methods"), [({"max_length": 3}, {"price"}), ({}, {"price", "compact"})])
def test_a_budget_under_path_rules_is_never_left_to_the_compact_model(monkeypatch, rules, methods):
    tried = set()

    def break_down(search, network, budget, method):
        tried.add(method)
        return gf.Result(network, "numerical_error")

    monkeypatch.setattr(solving, "solve", by_enumeration)
    monkeypatch.setattr(EpsilonSearch, "_solve_within", break_down)
    assert gf.pareto(two_legs(**rules), "epsilon").status == "numerical_error"
    assert tried == methods
