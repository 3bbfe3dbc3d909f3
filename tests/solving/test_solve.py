"""Limits, interrupts, refusals and fallbacks."""

import signal

import numpy as np
import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow.algorithms.simplex.engine import SimplexEngine
from pyscipopt_gflow.model.control import Control
from pyscipopt_gflow.solving.choice import choose
from tests.reference import solve_with_highs

FLOW = gf.generators.netgen("nsupp25", nodes=600, arcs=20_000, seed=1)
SITING = gf.generators.plant_siting(arcs=2000, nodes=200, plants=14, seed=2)
ROUTING = gf.generators.multicommodity(nodes=9, arcs=40, commodities=10, seed=1)
RUNS = [(FLOW, "price"), (FLOW, "simplex"), (SITING, "price"), (SITING, "value-cuts"), (ROUTING, "price")]
RUNS += [(SITING, "compact")]
IDS = [f"{k}-{method}" for k, (_, method) in enumerate(RUNS)]


def slow_start(network, method):
    return "greedy" if method == "price" and not network.commodities else None


def assert_brackets(result, optimum):
    assert result.check
    assert result.bound is not None
    assert result.bound <= optimum * (1 + 1e-7)
    assert result.objective is None or result.objective >= optimum * (1 - 1e-7)
    assert all(step.bound is None or step.bound <= optimum * (1 + 1e-7) for step in result.history)


@pytest.mark.parametrize(("network", "method"), RUNS, ids=IDS)
def test_any_time_limit_brackets_the_optimum(network, method):
    optimum = solve_with_highs(network)[1]
    assert gf.solve(network, method, time_limit=0).status == "time_limit"
    for limit in (0, 0.003, 0.01, 0.03, 0.1, 0.3):
        result = gf.solve(network, method, start=slow_start(network, method), time_limit=limit)
        assert result.status in ("time_limit", "optimal")
        assert_brackets(result, optimum)


@pytest.mark.parametrize(("network", "method"), RUNS, ids=IDS)
def test_ctrl_c_returns_what_there_is(network, method, monkeypatch, capfd):
    optimum, report = solve_with_highs(network)[1], Control.report
    for after in (1, 3):
        calls = []

        def press(self, detail, *bounds, after=after, calls=calls):
            calls.append(detail)
            if len(calls) == after:
                signal.raise_signal(signal.SIGINT)
            report(self, detail, *bounds)

        monkeypatch.setattr(Control, "report", press)
        result = gf.solve(network, method, start=slow_start(network, method))
        assert result.status == "interrupted" or (after > 1 and result.status == "optimal")
        assert_brackets(result, optimum)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert capfd.readouterr() == ("", "")


def test_ctrl_c_while_pricing_keeps_the_greedy_flow(monkeypatch):
    def press(self, detail, *bounds):
        if detail.startswith("round 3") and not self.interrupted:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Control, "report", press)
    result = gf.solve(FLOW, "price", start="greedy")
    assert result.status == "interrupted"
    assert result.objective <= result.statistics["start_objective"] * (1 + 1e-9)
    assert_brackets(result, solve_with_highs(FLOW)[1])


@pytest.mark.parametrize("method", ["price", "value-cuts", "compact"])
def test_gap_limit(method):
    result = gf.solve(SITING, method, gap=0.2)
    assert result.status in ("gap_limit", "optimal")
    assert result.gap <= 0.2
    assert_brackets(result, solve_with_highs(SITING)[1])


@pytest.mark.parametrize("method", ["price", "simplex"])
def test_an_exception_in_progress_reaches_the_caller(method):
    def fail(progress):
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        gf.solve(FLOW, method, start="none", progress=fail)


def test_a_failed_check_is_never_optimal_and_auto_falls_back(monkeypatch):
    network = gf.Network.from_arrays([0, 0], [1, 1], supply=[5, -2], cost=[1, 3], capacity=2)
    monkeypatch.setattr(SimplexEngine, "flow", lambda self: np.array([0.0, 2.0]))
    wrong = gf.solve(network, "simplex")
    assert (wrong.status, wrong.bound, wrong.objective) == ("numerical_error", None, 6)
    assert "duality gap" in str(wrong)
    result = gf.solve(network)
    assert (result.status, result.method, result.objective) == ("optimal", "compact", 2)
    assert "simplex ended with a numerical error" in str(result)


def test_flow_that_leaks_through_a_closed_arc_is_not_optimal():
    arrays = {"cost": [0, 5, -1e-9], "fixed_cost": [1000, 0, 0], "capacity": [1e13, 10, 1e-9]}
    result = gf.solve(gf.Network.from_arrays([0, 0, 0], [1, 1, 1], supply=[10, -1], **arrays), "price")
    assert result.status == "numerical_error" or result.objective == pytest.approx(5)


def test_auto_goes_by_structure():
    charged = gf.Network.from_arrays([0, 0], [1, 1], supply=[5, -2], fixed_cost=1, capacity=2)
    chosen = [choose(network)[0] for network in (FLOW, SITING, ROUTING, charged)]
    assert chosen == ["simplex", "value-cuts", "price", "compact"]


@pytest.mark.parametrize(
    ("network", "arguments", "message"),
    [
        (SITING, {"method": "simplex"}, "Use the method value-cuts"),
        (ROUTING, {"method": "simplex"}, "Use the method price"),
        (ROUTING, {"method": "value-cuts"}, "Use the method price"),
        (FLOW, {"method": "simplx"}, "Did you mean 'simplex'"),
        (FLOW, {"start": "greed"}, "Did you mean 'greedy'"),
        (FLOW, {"start": [0.0]}, "Use price, mmcc"),
        (FLOW, {"time_limit": -1}, "0 or more seconds"),
        (FLOW, {"gap": float("nan")}, "0.01 for 1%"),
        (FLOW, {"settings": {}}, "Settings"),
        ("instances/district_heat", {}, "call read"),
    ],
)
def test_refusals_name_the_remedy(network, arguments, message):
    with pytest.raises(gf.GflowError, match=message):
        gf.solve(network, **arguments)


@pytest.mark.parametrize(
    "setting",
    [{"smoothing": 1}, {"kernel": "dijkstr"}, {"stabilization": None}, {"columns_per_round": 0}, {"lazy_rows": "no"}],
)
def test_settings_validate_themselves(setting):
    with pytest.raises(gf.InputError, match=next(iter(setting))):
        gf.Settings(**setting)


@pytest.mark.parametrize("method", ["price", "compact", "value-cuts"])
def test_a_fixed_charge_without_a_capacity(method):
    """The bound on the first arc must allow for the losses after it: 8 enter for 1 to arrive."""
    arrays = {"balance": ["free", "", "", ""], "gain": 0.5, "fixed_cost": [7, 0, 0], "cost": [1, 0, 0]}
    network = gf.Network.from_arrays([0, 1, 2], [1, 2, 3], supply=[0, 0, 0, -1], **arrays)
    result = gf.solve(network, method)
    assert (result.objective, list(result.opened)) == (pytest.approx(15), [0])
    earning = gf.solve(network.replace(cost=[-1, 0, 0]), method)
    assert earning.objective == pytest.approx(-1)
