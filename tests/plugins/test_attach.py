"""Networks inside a user's model, with SCIP's default settings. Each trap here gives a wrong optimum in silence."""

import gc

import numpy as np
import pytest
from pyscipopt import Model, quicksum

import pyscipopt_gflow as gf
from pyscipopt_gflow import plugins
from pyscipopt_gflow.algorithms.paths.terminal_oracle import TerminalOracle
from tests.random_networks import awkward_network, commodity_network
from tests.reference import ROOT, load_highs, solve_with_highs

METHODS = ["price", "compact", "value-cuts"]


def quiet_model():
    model = Model()
    model.hideOutput()
    return model


def plant():
    """The optimum is 43: one module for 20 and 10 units at 1, then 2 units at 5, and a forced unit at 3."""
    network = gf.Network()
    network.add_node("source", 100)
    network.add_node("town", -13)
    network.add_design("module", "integer", cost=20, max=3)
    network.add_arc("source", "hub", "own", cost=1, design="module", per_unit=10)
    network.add_arc("source", "hub", "bought", cost=5)
    network.add_arc("source", "town", "forced", cost=3, lower=1, capacity=1)
    network.add_arc("hub", "town", "main", capacity=50)
    return network


def with_rows(network, weights, limit, arc, most):
    """HiGHS on the same network with a budget and a bound on one arc. None if that has no optimum."""
    highs = load_highs(network)
    layers = max(len(network.commodities), 1)
    columns = np.arange(layers * network.num_arcs, dtype=np.int32)
    highs.addRow(-np.inf, limit, len(columns), columns, np.tile(weights, layers))
    highs.addRow(-np.inf, most, layers, columns[arc :: network.num_arcs].copy(), np.ones(layers))
    highs.run()
    return highs.getInfo().objective_function_value if highs.getModelStatus().name == "kOptimal" else None


@pytest.mark.parametrize("kind", ["flow", "design", "commodities"])
def test_budgets_and_arcs_agree_with_highs(kind):
    binding = 0
    for seed in range(90):
        rng = np.random.default_rng(seed)
        network = (
            commodity_network(seed)
            if kind == "commodities"
            else awkward_network(seed, size=10, sets=False, designs=kind == "design")
        )
        free = gf.solve(network)
        if free.status != "optimal" or not free.flow.any():
            continue
        weights = rng.integers(-1 if seed % 4 == 0 else 0, 4, network.num_arcs).astype(float)
        arc, limit = int(np.argmax(free.flow)), weights @ free.flow - 0.3
        most = free.flow[arc] * (0.8 if seed % 2 else 5)

        model = quiet_model()
        if seed % 5 == 0:
            model.setMaximize()
        flow = gf.attach(model, network, start=None if network.commodities else ("none", "greedy", "simplex")[seed % 3])
        steps = [lambda: flow.add_budget(weights, limit), lambda: model.addCons(flow.arc(arc) <= most)]  # noqa: B023
        for step in steps if seed % 7 < 4 else steps[::-1]:
            step()
        result, expected = flow.optimize(), with_rows(network, weights, limit, arc, most)
        if expected is None:
            assert result.status == "infeasible"
            assert "feasible by itself" in str(result)
        else:
            assert (result.status, result.objective) == ("optimal", pytest.approx(expected, rel=1e-5, abs=1e-5)), seed
            assert weights @ result.flow <= limit + 1e-6 * abs(limit) + 1e-5  # SCIP's default tolerance
            assert gf.check(network, result)
            binding += expected > free.objective + 1e-6
    assert binding > 8


@pytest.mark.parametrize("method", METHODS)
def test_designs_agree_with_highs_under_default_settings(method):
    for seed in range(300, 380):
        network = awkward_network(seed, size=9, designs=True)
        status, objective = solve_with_highs(network)
        if status == "unbounded" or (method == "value-cuts" and (network.cost < 0).any()):
            continue
        result = gf.attach(quiet_model(), network, method=method, start="none").optimize()
        assert (result.status, result.objective) == (status, pytest.approx(objective, abs=1e-5)), seed


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("sense", ["minimize", "maximize"])
@pytest.mark.parametrize("when", ["before", "after", "sense after"])
def test_the_users_objective(method, sense, when):
    model, sign = quiet_model(), 1 if sense == "minimize" else -1
    own = model.addVar(lb=1, ub=4)
    if when != "after":
        model.setObjective(sign * 2 * own + 100, sense if when == "before" else "minimize" if sign < 0 else "maximize")
    flow = gf.attach(model, plant(), method=method)
    if when == "after":
        model.setObjective(sign * 2 * own + 100, sense)
    elif when == "sense after":
        model.setMinimize() if sign > 0 else model.setMaximize()
    for _ in range(2):
        result = flow.optimize()
        assert result.flow == pytest.approx([10, 2, 1, 12])
        assert (result.objective, result.bound) == (pytest.approx(43), pytest.approx(43))
        assert model.getObjVal() == pytest.approx(100 + sign * 45)
        model.freeTransform()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("read_first", [True, False])
def test_the_result_outlives_free_transform_and_the_model(method, read_first):
    model = quiet_model()
    flow = gf.attach(model, plant(), method=method)
    with pytest.raises(gf.NoSolutionError, match="optimize"):
        flow.result()
    model.optimize()
    if read_first:
        flow.result()
    model.freeTransform()
    result = flow.result()
    assert (result.status, result.objective) == ("optimal", pytest.approx(43))
    model.addCons(flow.design("module") == 0)
    result = flow.optimize()
    del model, flow
    gc.collect()
    assert (result.objective, result.designs) == (pytest.approx(63), {"module": 0})


@pytest.mark.parametrize("method", METHODS)
def test_scenarios_share_a_design(method):
    model, network = quiet_model(), plant()
    first = gf.attach(model, network, method=method)
    larger = network.replace(supply=[100, -31, 0])
    second = gf.attach(model, larger, method=method, designs={"module": first.design("module")})
    model.optimize()
    assert model.getObjVal() == pytest.approx(3 * 20 + (12 + 3) + (30 + 3))
    assert first.result().designs == second.result().designs == {"module": 3}


@pytest.mark.parametrize("method", METHODS)
def test_the_users_variable_as_a_design_survives_aggregation(method):
    model = quiet_model()
    pairs, modules, spare = (
        model.addVar(vtype="I", obj=25),
        model.addVar(vtype="I", lb=None),
        model.addVar(vtype="B", obj=90),
    )
    model.addCons(modules == 2 * pairs + spare)
    result = gf.attach(model, plant(), method=method, designs={"module": modules}).optimize()
    assert (result.designs, model.getObjVal()) == ({"module": 2}, pytest.approx(25 + 12 + 3))


def test_a_budget_with_variables_in_its_limit():
    model = quiet_model()
    permits = model.addVar(obj=1.5)
    flow = gf.attach(model, plant())
    flow.add_budget({"bought": 2.0}, limit=1 + permits)
    assert flow.optimize().objective == pytest.approx(43)
    assert model.getVal(permits) == pytest.approx(3)


def test_the_cheap_path_is_found_from_a_dear_start():
    """The greedy start fills the first demand's cheapest arc, which the second demand needs far more."""
    arrays = {"cost": [0, 1, 2, 2, 50], "capacity": [1, 9, 9, 9, 9]}
    network = gf.Network.from_arrays([0, 1, 1, 0, 0], [1, 2, 3, 2, 3], supply=[9, 0, -1, -1], **arrays)
    result = gf.attach(quiet_model(), network, start="greedy").optimize()
    assert (result.statistics["start_objective"], result.objective) == (pytest.approx(51), pytest.approx(4))
    assert "optimality" in result.check.verified


def test_the_start_is_scips_first_incumbent():
    model, network = quiet_model(), gf.generators.netgen(nodes=200, arcs=4000, seed=1)
    result = gf.attach(model, network, start="greedy").optimize()
    found = [model.getSolObjVal(solution) for solution in model.getSols()]
    assert result.objective < result.statistics["start_objective"]
    assert any(value == pytest.approx(result.statistics["start_objective"]) for value in found)


@pytest.mark.parametrize("start", ["none", "greedy"])
def test_an_exception_in_a_callback_keeps_its_type(monkeypatch, start, capfd):
    def fail(*arguments):
        raise LookupError("from the oracle")

    model = quiet_model()
    flow = gf.attach(model, plant(), start=start)
    with monkeypatch.context() as patched:
        patched.setattr(TerminalOracle, "search", fail)
        with pytest.raises(LookupError, match="from the oracle"):
            flow.optimize()
    assert model.getStatus() != "optimal"
    model.freeTransform()
    assert flow.optimize().objective == pytest.approx(43)
    assert capfd.readouterr().err == ""


def test_presolve_keeps_a_demand_that_no_arc_reaches():
    network = gf.Network()
    network.add_node("island", -2)
    network.add_arc("here", "there", cost=1)
    model = quiet_model()
    assert gf.attach(model, network, method="compact").optimize().status == model.getStatus() == "infeasible"


def test_a_heuristic_whose_copy_is_unbounded_returns():
    network, model = awkward_network(276, designs=True), quiet_model()
    model.setParam("limits/time", 20)
    result = gf.attach(model, network, start="none").optimize()
    assert (result.status, result.objective) == ("optimal", pytest.approx(solve_with_highs(network)[1]))


def test_plugins_by_hand():
    model = quiet_model()
    master = plugins.Master(model, gf.read(ROOT / "instances/district_heat"))
    plugins.PathPricer(master, plugins.InOutStabilization("previous", 0.7)).include()
    plugins.CapacityHandler(master).include()
    result = gf.Attachment(master).optimize()
    assert result.objective == pytest.approx(solve_with_highs(result.network)[1])


def test_a_pricer_without_its_handler_is_refused():
    master = plugins.Master(quiet_model(), plant())
    plugins.PathPricer(master).include()
    with pytest.raises(gf.InputError, match="needs a CapacityHandler"):
        gf.Attachment(master).optimize()


def test_a_master_without_its_plugins_is_refused():
    for master in (plugins.Master(quiet_model(), plant()), plugins.ValueMaster(quiet_model(), plant())):
        with pytest.raises(gf.InputError, match="needs a"):
            gf.Attachment(master).optimize()


def test_mistakes_are_named():
    model, other = quiet_model(), quiet_model()
    flow, x = gf.attach(model, plant()), model.addVar("x")
    mistakes = {
        "Did you mean 'bought'": lambda: flow.arc("bougt"),
        "Did you mean 'module'": lambda: flow.design("modul"),
        "Give 4 values": lambda: flow.add_budget([1, 2], 3),
        "no finite weight": lambda: flow.add_budget([1, 2, np.nan, 0], 3),
        "linear expression": lambda: flow.add_budget(1.0, x * x),
        "must be whole": lambda: gf.attach(model, plant(), designs={"module": x}),
        "variable of this model": lambda: gf.attach(model, plant(), designs={"module": other.addVar(vtype="I")}),
        "not an expression": lambda: gf.attach(model, plant(), designs={"module": quicksum([x, x])}),
        "holds no arcs": lambda: gf.attach(other, plant(), method="value-cuts").arc("own"),
    }
    for message, mistake in mistakes.items():
        with pytest.raises(gf.GflowError, match=message):
            mistake()
    assert flow.optimize().objective == pytest.approx(43)
    with pytest.raises(gf.InputError, match="freeTransform"):
        flow.arc("main")
