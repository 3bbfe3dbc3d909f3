import multiprocessing
import os
import pickle
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow import sweeps
from tests.io.samples import describe, ruled_network, ruled_result
from tests.random_networks import awkward_network
from tests.reference import ROOT, solve_with_highs


def grid():
    rng = np.random.default_rng(3)
    tail, head = rng.integers(0, 30, (2, 300))
    supply = np.concatenate([np.full(5, 60.0), np.zeros(15), np.full(10, -6.0)])
    arcs = {"cost": rng.integers(1, 4, 300), "gain": rng.choice([0.8, 1], 300), "capacity": 5}
    return gf.Network.from_arrays(tail, head, supply=supply, **arcs)


def variations(network):
    scenarios = {f"demand {factor}": {"supply": network.supply * factor} for factor in (1, 1.02, 0.5, 50, 1.1)}
    scenarios |= {"bad": {"gain": -1}, "lossless": {"gain": 1}, "dear": {"cost": {3: 40}}, "other": network}
    return scenarios | {("closed", arc): {"capacity": {arc: 0}} for arc in range(4)}


def assert_same(one, other):
    assert list(one.results) == list(other.results)
    assert {name: str(error) for name, error in one.errors.items()} == {n: str(e) for n, e in other.errors.items()}
    for name, result in one.results.items():
        assert (result.status, result.objective) == (other[name].status, other[name].objective)
        if result.has_solution:
            assert np.array_equal(result.flow, other[name].flow)
            assert result.paths == other[name].paths


def test_each_result_is_its_own_scenario_s_optimum():
    for seed in range(25):
        network, rng = awkward_network(seed, designs=seed % 5 == 0), np.random.default_rng(seed)
        scenarios = [
            {"cost": network.cost + rng.uniform(0, 2, network.num_arcs)},
            {"supply": network.supply * 0.5},
            {"capacity": network.capacity + 1},
            {"gain": network.gain * 0.9},
            {"balance": "free"},
            {},
        ]
        outcome = gf.sweep(network, scenarios)
        for at, changes in enumerate(scenarios):
            status, objective = solve_with_highs(network.replace(**changes))
            assert outcome[at].status == status
            if status == "optimal":
                assert outcome[at].objective == pytest.approx(objective, abs=1e-5)
                assert gf.check(network.replace(**changes), outcome[at])


def test_small_changes_are_solved_warm():
    network = grid()
    scenarios = [{"supply": network.supply * (1 + step / 100)} for step in range(6)]
    warm, cold = (
        [result.statistics["pivots"] for result in gf.sweep(network, scenarios, batch_size=size).results.values()]
        for size in (6, 1)
    )
    assert sum(warm[1:]) < sum(cold[1:]) / 3


def test_changes_by_name_and_by_function():
    network = gf.read(ROOT / "instances" / "water")

    def add_tanker(copy):
        copy.add_arc("ocean", "city", "tanker", cost=0.01)
        return copy

    outcome = gf.sweep(network, {"tanker": add_tanker, "less": {"supply": {"city": -1}, "cost": {"canal": 9}}})
    assert outcome["tanker"].flow_on("tanker") > 0
    changed = outcome["less"].network
    assert (changed.supply[changed.node_index("city")], changed.cost[changed.arc_index("canal")]) == (-1, 9)
    assert changed.num_arcs == network.num_arcs == outcome["tanker"].network.num_arcs - 1


def test_a_failed_scenario_loses_no_other():
    scenarios = [{}, lambda _: 1 / 0, {"capacty": 1}, {"cost": {"nowhere": 1}}, 7, {"cost": {0: "dear"}}, {}]
    outcome = gf.sweep(grid(), scenarios)
    assert list(outcome.results) == [0, 6]
    assert [type(error) for error in outcome.errors.values()] == [ZeroDivisionError] + [gf.InputError] * 4
    assert "Did you mean 'capacity'" in str(outcome)
    with pytest.raises(ZeroDivisionError):
        outcome[1]


def interrupt(_):
    raise KeyboardInterrupt


def test_ctrl_c_keeps_what_is_solved():
    outcome = gf.sweep(grid(), [{}, {}, {}, interrupt, {}], batch_size=2)
    assert list(outcome.results) == [0, 1, 2]
    assert "interrupted" in str(outcome.errors[4])


def test_ctrl_c_while_waiting_keeps_finished_batches_and_cancels_the_rest():
    class Waiting(Future):
        def result(self, timeout=None):
            raise KeyboardInterrupt

    class Executor:
        futures = (Waiting(), Future(), Future())
        submitted = 0

        def submit(self, task):
            self.submitted += 1
            if self.submitted == 2:
                self.futures[1].set_result(task())
            return self.futures[self.submitted - 1]

    assert list(gf.sweep(grid(), [{}] * 3, executor=Executor(), batch_size=1).results) == [1]
    assert Executor.futures[2].cancelled()


def test_threads_give_the_serial_results():
    network = grid()
    with ThreadPoolExecutor(2) as executor:
        assert_same(gf.sweep(network, variations(network)), gf.sweep(network, variations(network), executor=executor))


def end_the_worker(_):
    os._exit(1)


def test_processes_lose_only_what_cannot_be_sent_and_survive_a_dead_worker():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        outcome = gf.sweep(grid(), [{}, lambda network: network, {"gain": 1}], executor=executor)
        assert (list(outcome.results), list(outcome.errors)) == ([0, 2], [1])
        outcome = gf.sweep(grid(), [{}, end_the_worker], executor=executor, batch_size=1)
        assert (list(outcome.results), list(outcome.errors)) == ([0], [1])


def test_dask_gives_the_serial_results():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    plain, designed = grid(), gf.read(ROOT / "instances" / "district_heat")
    prices = [{"cost": designed.cost * factor} for factor in (0.5, 2)]
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert cluster.scheduler_address.startswith("tcp://127.0.0.1:")
        serial = gf.sweep(plain, variations(plain), batch_size=4)
        assert list(serial.errors) == ["bad"]
        assert_same(serial, gf.sweep(plain, variations(plain), executor=client.get_executor(), batch_size=4))
        assert_same(gf.sweep(designed, prices), gf.sweep(designed, prices, executor=client))


@pytest.mark.parametrize("options", [{"method": "simplx"}, {"batch_size": 0}, {"executor": 4}])
def test_bad_options_are_refused_at_once(options):
    with pytest.raises(gf.InputError, match=next(iter(options))):
        gf.sweep(grid(), [{}], **options)


@pytest.mark.parametrize("method", ["auto", "simplex"])
@pytest.mark.parametrize("change", [{"integer": {0: True}}, {"lower_if_open": {0: 2}}])
def test_a_discrete_scenario_never_gets_the_warm_simplex(monkeypatch, method, change):
    monkeypatch.setattr(sweeps, "solve", lambda network, **_: gf.Result(network, "time_limit", method="cold"))
    results = gf.sweep(grid(), [{}, change, {}], method=method).results
    assert [result.method for result in results.values()] == ["simplex", "cold", "simplex"]
    (name,) = change
    assert np.flatnonzero(getattr(results[1].network, name)).tolist() == [0]


def test_a_result_has_the_lengths_of_its_own_scenario():
    results = gf.sweep(grid(), [{"length": 1}, {"length": 2}]).results
    assert [result.network.length[0] for result in results.values()] == [1, 2]


def test_paths_come_back_from_a_worker(monkeypatch):
    class OverTheWire(ThreadPoolExecutor):
        def submit(self, task):
            return super().submit(lambda: pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(task))())))

    network = ruled_network()
    monkeypatch.setattr(sweeps, "solve", lambda varied, **_: ruled_result(varied))
    with OverTheWire(1) as executor:
        result = gf.sweep(network, [{}], executor=executor)[0]
    assert result.has_paths
    assert (result.paths, describe(result.network)) == (ruled_result(network).paths, describe(network))


@pytest.mark.parametrize("method", ["auto", "simplex"])
def test_constraints_node_capacities_and_two_way_arcs_may_change(method):
    network = gf.Network.from_arrays([0, 0, 1, 2], [2, 1, 2, 0], supply=[9, 0, -6], cost=[9, 1, 1, 3])
    network.add_constraint("cap", {1: 1}, max=5)

    def with_row(terms):
        def vary(varied):
            varied.add_constraint("more", terms, max=2)
            return varied

        return vary

    changes = [{"constraint_max": {"cap": 4}}, {"node_capacity": {1: 3}}, {"two_way": {3: True}}]
    changes += [{"constraint_min": 9, "constraint_max": 9}, {"cost": [1, 1, 1, 1], "constraint_min": 2}]
    scenarios = [item for change in changes for item in ({}, change)]
    scenarios += [with_row({1: 1}), with_row({1: 2}), with_row({0: 1}), with_row({1: 1, 2: 1}), {}]
    sweep = gf.sweep(network, scenarios, method=method, batch_size=99)
    expected = [19, 26, 19, 33, 19, 13, 19, 27, 19, 8, 40, 47, 19, 47, 19]
    if method == "simplex":
        assert "compact or price" in str(sweep.errors.pop(13))
        del expected[13]
    assert [result.objective for result in sweep.results.values()] == pytest.approx(expected)
    assert sweep[14].method == "simplex" and not sweep.errors


def test_a_network_that_grows_between_scenarios_is_solved_afresh():
    network = gf.Network.from_arrays([0, 0], [1, 1], supply=[9, -6], cost=[1, 2])

    def tighten(_):
        network.add_constraint(f"cap {len(network.constraints)}", {0: 1}, max=3 - len(network.constraints))
        return network

    assert [result.objective for result in gf.sweep(network, [tighten, tighten]).results.values()] == [9, 10]
