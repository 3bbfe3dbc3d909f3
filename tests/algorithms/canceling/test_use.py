"""Starting from a plan, stopping early, reading the cycles, and being refused."""

import pickle

import numpy as np
import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow.algorithms.canceling import solve_by_canceling, solver
from pyscipopt_gflow.generators.grid import grid
from pyscipopt_gflow.model.control import Control
from pyscipopt_gflow.verify.checker import check_result
from tests.algorithms.canceling.cases import VARIANTS, bounded_network, every_variant, flows_of, solve
from tests.fronts.cases import all_flows, tiny_network


class StopAfter(Control):
    """Stops at a given look at the clock, in place of a given time."""

    def __init__(self, looks, status):
        super().__init__()
        self.looks, self.status = looks, status

    def expired(self):
        self.looks -= 1
        if self.looks < 0 and self.status == "interrupted":
            raise KeyboardInterrupt
        return self.looks < 0


def run(network, variant, control, start=None):
    method, chosen = VARIANTS[variant]
    return solve_by_canceling(network, method, control, start, gf.CancelingSettings(trace=True, **chosen), check_result)


def two_plants():
    network = gf.Network()
    for node, supply in {"north": 10, "south": 10, "town": -6}.items():
        network.add_node(node, supply)
    network.add_arc("north", "town", "rail", cost=5, capacity=8)
    network.add_arc("south", "town", "road", cost=2, capacity=4)
    return network


@every_variant
@pytest.mark.parametrize("status", ["time_limit", "interrupted"])
def test_a_stopped_solve_has_a_feasible_flow_and_a_bound(variant, status, monkeypatch):
    network, start = bounded_network(1, 30, 200)
    optimum = solve(network, variant).objective
    monkeypatch.setattr(solver, "_SLICE", 1500)
    results = [run(network, variant, StopAfter(looks, status), start) for looks in (0, 3, 6, 9)]
    for result in results:
        assert result.status == status
        assert gf.check(network, result).verified == ("feasibility", "cost")
        assert result.bound <= optimum <= result.objective
        assert (flows_of(result.trace)[-1] == result.flow).all()
    objectives = [result.objective for result in results]
    assert network.cost @ start == objectives[0] > objectives[-1]
    assert objectives == sorted(objectives, reverse=True)


@pytest.mark.parametrize("cost", [1, -1])
def test_the_bound_holds_with_infinite_capacities(cost, monkeypatch):
    monkeypatch.setattr(solver, "_SLICE", 500)
    network = grid(rows=6, columns=6)
    network = network.replace(capacity=np.inf, cost=cost * network.cost, supply=np.sign(network.supply))
    optimum = solve(network, "mmcc").objective
    for looks in range(3, 12):
        result = run(network, "mmcc", StopAfter(looks, "time_limit"))
        assert cost < 0 if result.bound is None else result.bound <= optimum + 1e-6


def test_stopping_before_any_flow_is_found(monkeypatch):
    monkeypatch.setattr(solver, "_SLICE", 1)
    result = run(grid(), "mmcc", StopAfter(0, "time_limit"))
    assert (result.status, result.has_solution, result.objective) == ("time_limit", False, None)


@every_variant
def test_slices_change_nothing(variant, monkeypatch):
    network = grid(rows=14, columns=14, extra_arcs=300)
    whole = run(network, variant, Control())
    monkeypatch.setattr(solver, "_SLICE", 1)
    assert list(run(network, variant, Control()).trace) == list(whole.trace)


@every_variant
def test_the_trace_replays_the_solve(variant):
    network, start = bounded_network(2, 80, 1400)
    result = solve(network, variant, start, trace=True)
    trace, flows = result.trace, np.array(flows_of(result.trace))
    assert len(trace) == result.statistics["cycles"] > 256
    assert (flows[0] == start).all() and (flows[-1] == result.flow).all()
    assert ((network.lower <= flows) & (flows <= network.capacity)).all()
    assert (flows[1:] @ network.cost == trace.objective).all()
    for cycle in trace:
        assert cycle.nodes[0] == cycle.nodes[-1]
        assert len(set(cycle.nodes)) == len(cycle.arcs)


@every_variant
def test_a_change_of_source_reads_as_a_path(variant):
    plan = np.array([6.0, 0.0])
    trace = solve(two_plants(), variant, plan, trace=True).trace
    assert [str(cycle) for cycle in trace] == ["south -> town <- north: moves 4, saves 12"]
    assert (trace[-1].arcs, trace[-1].directions) == ((1, 0), (1, -1))
    assert trace[:5] == list(pickle.loads(pickle.dumps(trace)))
    assert repr(trace) == "<Trace: 1 cycle, saving 12>"
    assert plan.tolist() == [6, 0]


def test_an_optimal_start_is_kept_and_nothing_is_traced_unasked():
    result = solve(two_plants(), "loops", [2, 4])
    assert (result.flow.tolist(), result.statistics["cycles"], result.trace) == ([2, 4], 0, None)


def test_rounding_in_a_start_is_mended():
    result = solve(two_plants(), "mmcc", [2 - 3e-7, 4 + 1e-7])
    assert result.flow == pytest.approx([2, 4], abs=1e-13)


def test_a_start_within_tolerance_does_not_hide_a_missing_unit():
    network = gf.Network.from_arrays([0], [1], supply=[1e7, -1e7], capacity=1e7 - 1)
    assert run(network, "mmcc", Control(), [1e7 - 1]).status == "infeasible"


def test_rounding_leaves_no_speck_to_cancel():
    network = gf.Network.from_arrays([0, 1], [1, 0], cost=[-1, 0], capacity=[0.3, 0.1 + 0.2])
    assert solve(network, "mmcc").flow.tolist() == network.capacity.tolist()


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ([0, 6], "arc road carries 6"),
        ([1, 1], "node 'town'"),
        ([6], "each of the 2 arcs"),
        ([[6, 0]], r"shape \(1, 2\)"),
        ([6, np.nan], "nan on arc road"),
        ([6, [0]], "real numbers"),
        ([6, 1j], "real numbers"),
        ({"rail": 6}, "real numbers"),
    ],
)
def test_a_bad_start_is_refused(start, message):
    with pytest.raises(gf.InputError, match=message):
        run(two_plants(), "mmcc", Control(), start)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda network: network.add_arc("north", "south", "leak", gain=0.9), "leak has the gain 0.9.*'simplex'"),
        (lambda network: network.add_arc("north", "south", fixed_cost=1, capacity=1), "fixed costs.*'compact'"),
        (lambda network: network.add_design("size"), "designs.*'compact'"),
        (lambda network: network.add_arc("north", "south", equal_set="pair"), "equal sets.*'compact'"),
        (lambda network: network.add_commodity("coal", "north", "town", 1), "commodities.*'price'"),
    ],
)
def test_other_networks_are_refused(change, message):
    network = two_plants()
    change(network)
    with pytest.raises(gf.MethodError, match=message):
        run(network, "loops", Control())


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"hidden": "basic"}, "Did you mean 'basis'"), ({"expansion": []}, "'minimal'"), ({"trace": "no"}, "True or")],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(gf.InputError, match=message):
        gf.CancelingSettings(**settings)


def test_settings_of_another_method_are_refused():
    with pytest.raises(gf.InputError, match="takes CancelingSettings, not dict"):
        solve_by_canceling(two_plants(), "mmcc", Control(), None, {}, check_result)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lower_if_open": 1}, "lower_if_open"),
        ({"integer": True, "capacity": 7.5}, "has the capacity 7.5"),
        ({"integer": True, "lower": 0.5}, "has the lower bound 0.5"),
        ({"integer": True, "supply": {"north": 10.5}}, "'north' has the supply 10.5"),
        ({"integer": True, "gain": 0.5}, "has the gain 0.5"),
    ],
)
def test_rules_that_cycles_cannot_keep_are_refused(changes, message):
    with pytest.raises(gf.MethodError, match=message + ".*'compact'"):
        run(two_plants().replace(**changes), "loops", Control())


@every_variant
def test_integer_arcs_with_whole_data_get_whole_optimal_flows(variant):
    for seed in range(1, 10):
        network = tiny_network(seed)
        network = network.replace(integer=np.arange(network.num_arcs) % 2, cost=network.cost / 7)
        flows = all_flows(network)
        result = run(network, variant, Control())
        assert result.network is network
        assert result.flow.tolist() in flows.tolist()
        assert result.objective == pytest.approx((flows @ network.cost).min())


def test_integer_arcs_need_a_start_that_is_whole_on_every_arc():
    network = gf.Network.from_arrays([0] * 3, [1] * 3, supply=[3, -3], cost=[1, 2, 3], capacity=2, integer=[1, 0, 0])
    with pytest.raises(gf.InputError, match=r"1\.5 on arc 0 -> 1 \(#1\).*'compact'"):
        run(network, "mmcc", Control(), [0, 1.5, 1.5])
    assert run(network, "mmcc", Control(), [0, 1 + 1e-9, 2 - 1e-9]).trace.start.tolist() == [0, 1, 2]
