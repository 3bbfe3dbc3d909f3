"""Dicut rows, slope scaling, tighter sizes and one-way pipes: each must be valid, and each must help."""

import numpy as np
import pytest
from pyscipopt import SCIP_PARAMSETTING, Model

import pyscipopt_gflow as gf
from pyscipopt_gflow import plugins
from pyscipopt_gflow.algorithms.designs.sizing import Sizing
from pyscipopt_gflow.algorithms.designs.slopes import SlopeSearch
from pyscipopt_gflow.algorithms.reductions.expansion import Expansion
from pyscipopt_gflow.algorithms.reductions.orientation import Orientation
from pyscipopt_gflow.model.control import Control
from tests.differential.fixed_charges import rows_hold
from tests.reference import DATA, needs_data, solve_with_highs


@pytest.mark.parametrize("first", [0, 200])
def test_no_row_cuts_off_a_feasible_point(first):
    found = [rows_hold(seed) for seed in range(first, first + 200)]
    rows = [row for rows, feasible in found if feasible for row in rows]
    assert len(rows) > 300
    assert sum((row.items < 0).any() for row in rows) > 30, "rows with flows"
    assert sum(row.least > 1 for row in rows) > 10, "rows that count modules"
    assert any((row.coefficients < 0).any() for row in rows), "rows with outflows"


@pytest.fixture(scope="module")
def town():
    network = Orientation(gf.generators.district_heating(pipes=30, seed=2)).network
    return network, solve_with_highs(network)[1]


def at_the_root(network, method, *kinds):
    model = Model()
    model.hideOutput()
    for switch_off in (model.setHeuristics, model.setSeparating, model.setPresolve):
        switch_off(SCIP_PARAMSETTING.OFF)
    model.setParams({"limits/nodes": 1, "branching/mostinf/priority": 10**6})
    if method == "value-cuts":
        master, required = plugins.ValueMaster(model, network), [plugins.ValueCutHandler]
    else:
        master = plugins.Master(model, network, compact=method == "compact")
        required = [plugins.PathPricer, plugins.CapacityHandler] * (method == "price")
    for kind in (*required, *kinds):
        kind(master).include()
    return gf.Attachment(master).optimize(), model.getDualbound()


@pytest.mark.parametrize(("method", "share"), [("compact", 0.99), ("price", 0.93), ("value-cuts", 0.93)])
def test_dicuts_close_the_root_gap(town, method, share):
    network, optimum = town
    result, bound = at_the_root(network, method, plugins.DicutSeparator)
    assert at_the_root(network, method)[1] < 0.7 * optimum
    assert share * optimum < bound <= optimum * (1 + 1e-9)
    assert result.statistics["dicut_rows"] > 10


def test_slope_scaling_comes_close(town):
    network, optimum = town
    assert not at_the_root(network, "compact")[0].has_solution
    result = at_the_root(network, "compact", plugins.SlopeScaling)[0]
    assert result.check and result.objective < 1.03 * optimum


def test_exchanges_improve_on_slope_scaling(monkeypatch):
    sizing = Sizing(Orientation(gf.generators.district_heating(pipes=400)).network)
    both, alone = SlopeSearch(sizing), SlopeSearch(sizing)
    monkeypatch.setattr(alone, "exchange", lambda *_: None)
    for search in (both, alone):
        search.search(None, None, Control())
    assert both.objective < 0.98 * alone.objective


def test_auto_uses_all_of_it_and_the_settings_switch_it_off(town):
    network, optimum = town
    with_them = gf.solve(network)
    without = gf.solve(network, settings=gf.Settings(dicut_rows=False, slope_scaling=False))
    assert [with_them.objective, without.objective] == pytest.approx([optimum, optimum])
    assert with_them.statistics["dicut_rows"] > without.statistics["dicut_rows"] == 0


def test_a_size_is_cut_down_to_the_demand_beyond_its_arc():
    tail, head = [0, 1, 1, 2, 3], [1, 2, 3, 1, 1]
    network = gf.Network.from_arrays(tail, head, supply=[99, -1, -2, -4], gain=[1, 1, 0.5, 1, 1], fixed_cost=1)
    sizing = Sizing(network)
    sizing.tighten(flows_are_free=True)
    assert sizing.per_unit[1:] == pytest.approx([2, 8, 0, 0], abs=0.01)


def test_a_pipe_is_laid_one_way_but_reported_as_stated():
    network = gf.generators.district_heating(pipes=25)
    result = gf.solve(network)
    assert result.objective == pytest.approx(solve_with_highs(Expansion(network).network)[1])
    assert result.statistics["nodes"] == 1 and result.backward_flow.any()
    assert result.opened.tolist() == np.flatnonzero(result.flow).tolist()
    built = network.replace(fixed_cost=0, capacity=np.where(result.flow > 0, network.capacity, 0))
    parts = {name: getattr(result, name) for name in ("flow", "backward_flow", "prices")}
    assert "optimality" in gf.check(built, gf.Result(built, "optimal", **parts)).verified


def test_a_pipe_that_burns_a_surplus_stays_two_way():
    network = gf.Network.from_arrays(
        [0], [1], supply=[10, -1], balance="exact", gain=0.5, capacity=99, fixed_cost=5, two_way=True
    )
    result = gf.solve(network)
    assert result.objective == 5 and 0 < result.backward_flow[0] < result.flow[0]


def test_a_relaxed_model_gets_no_rows(town):
    model = Model()
    model.hideOutput()
    gf.attach(model, town[0], method="compact")
    model.relax()
    model.optimize()
    assert model.getObjVal() < 0.7 * town[1]


@needs_data
@pytest.mark.parametrize(("name", "optimum"), [("p200x1188c", 15078), ("sp150x300d", 69), ("k14x182", 8491)])
def test_public_instances_need_few_nodes(name, optimum):
    result = gf.solve(gf.read(DATA / "fixed_charge" / name))
    assert result.objective == pytest.approx(optimum) and result.statistics["nodes"] < 300


def test_a_dive_keeps_the_binary_of_a_gate_within_its_bounds():
    """The root fixes the binary at 1 and drops its rows. SCIP's diver then set it to 0, and called 33.5 optimal."""
    network = gf.Network()
    for node, supply in enumerate([60, 7, 0, -8, 0, 0, -3, 0]):
        network.add_node(f"n{node}", supply, balance="at_most" if node in (0, 1, 2, 5) else "exact")
    for name, kind, cost in [("d0", "binary", 23), ("d1", "integer", 5), ("d2", "integer", 15), ("d3", "integer", 5)]:
        network.add_design(name, kind, cost=cost, **({"max": 3} if name == "d2" else {}))
    network.add_design("d4", "binary", cost=15)
    arcs = [  # tail, head, cost, gain, two-way, capacity, and a fixed cost or a design with its size
        (0, 1, 5, 0.9, True, 0, ("d0", 3.5)),
        (0, 2, 0, 0.5, True, 23, 44),
        (2, 3, 0, 0.99, False, 100, 59),
        (2, 4, 5, 0.9, True, 1, ("d0", 3.5)),
        (4, 5, 0, 0.99, False, 26, 38),
        (2, 6, 0, 0.99, True, 4, ("d1", 2)),
        (4, 7, 2, 0.5, True, np.inf, 8),
        (1, 0, 0.5, 0.9, False, 1, ("d0", 2)),
        (3, 4, 5, 0.99, True, 20, 0),
        (1, 3, 2, 1, True, 0, ("d1", 3.5)),
        (1, 6, 0, 1, True, 4, ("d1", 10)),
        (4, 7, 0, 0.99, False, 0, ("d3", 2)),
    ]
    for k, (tail, head, cost, gain, two_way, capacity, bought) in enumerate(arcs):
        more = {"design": bought[0], "per_unit": bought[1]} if isinstance(bought, tuple) else {"fixed_cost": bought}
        network.add_arc(
            f"n{tail}", f"n{head}", f"a{k}", cost=cost, gain=gain, two_way=two_way, capacity=capacity, **more
        )
    network.add_constraint("least", {"a3": 2, "a1": 1}, min=3)
    model = Model()
    model.hideOutput()
    flow = gf.attach(model, network, method="compact")
    model.addCons(flow.design("a1") == flow.design("a6"))
    model.addCons(flow.arc(2) >= 3 * model.addVar(vtype="I", ub=4, obj=-11))
    assert flow.optimize().status == "optimal"
    assert model.getObjVal() == pytest.approx(82.4048)
