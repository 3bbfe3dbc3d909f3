"""What is particular to the network simplex: warm starts, exactness, anti-cycling, threads."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow.algorithms.simplex import core, crash, engine
from pyscipopt_gflow.algorithms.simplex.engine import MAX_SETS, SimplexEngine
from pyscipopt_gflow.model.control import Control
from tests.agreement import assert_agrees
from tests.random_networks import awkward_network
from tests.reference import solve_with_highs


def changed(network, rng):
    name = rng.choice(["cost", "capacity", "lower", "supply"])
    values = np.array(getattr(network, name))
    chosen = rng.random(len(values)) < 0.3
    step = rng.integers(-2, 3, len(values))
    if name == "capacity":
        step = np.where(rng.random(len(values)) < 0.2, np.inf, step)
        values = np.where(np.isfinite(values) | ~chosen, values, 3.0)
    values = np.where(chosen, values + step, values)
    limits = {"capacity": (network.lower, np.inf), "lower": (-np.inf, network.capacity)}
    return {name: np.clip(values, *limits.get(name, (-np.inf, np.inf)))}


def test_warm_solves_agree_with_highs():
    for seed in range(150):
        rng = np.random.default_rng(seed)
        solver = gf.NetworkSimplex(awkward_network(seed, size=(6, 15, 50)[seed % 3]))
        for _ in range(5):
            assert_agrees(solver.network, solver.solve())
            solver.update(**changed(solver.network, rng))


def test_a_warm_solve_pivots_little_and_leaves_earlier_results_alone():
    network = gf.generators.netgen("nsupp25", nodes=1000, arcs=40_000, seed=1)
    solver = gf.NetworkSimplex(network)
    cold = solver.solve()
    flow = cold.flow.copy()
    assert solver.solve().statistics["pivots"] == 0
    solver.update(capacity=np.where(np.arange(40_000) % 100 == 0, 0.8, 1) * network.capacity)
    warm = solver.solve()
    assert warm.objective == pytest.approx(gf.solve(solver.network).objective, rel=1e-9)
    assert 0 < warm.statistics["pivots"] < cold.statistics["pivots"] / 5
    assert (cold.flow == flow).all()
    assert gf.check(network, cold)


def test_the_core_start_on_awkward_networks(monkeypatch):
    for module in (engine, crash):
        monkeypatch.setattr(module, "has_core", lambda network: core.terminals(network).any())
    monkeypatch.setattr(core, "_FEW_NODES", 1)
    monkeypatch.setattr(engine, "_TRIAL", 0)
    for seed in range(200):
        rng, network = np.random.default_rng(seed), awkward_network(seed, size=60, sets=False)
        solver = gf.NetworkSimplex(network.replace(cost=np.abs(network.cost), lower=0))
        for _ in range(3):
            assert_agrees(solver.network, solver.solve())
            change = changed(solver.network, rng)
            solver.update(**{name: np.abs(v) if name == "cost" else v for name, v in change.items() if name != "lower"})


@pytest.mark.parametrize("pure", [False, True])
def test_a_network_with_a_core(pure):
    network = gf.generators.netgen("maxcap55", nodes=2500, arcs=30_000, pure=pure)
    assert_agrees(network, gf.solve(network, "simplex"))


def test_a_refused_update_changes_nothing():
    solver = gf.NetworkSimplex(gf.Network.from_arrays([0], [1], supply=[3, -2], cost=4))
    with pytest.raises(gf.InputError, match="above the capacity"):
        solver.update(cost=[1], capacity=[-1])
    assert solver.solve().objective == 8


def test_it_resumes_after_a_time_limit():
    network = gf.generators.netgen("maxcap5", nodes=500, arcs=10_000, seed=2)
    solver = gf.NetworkSimplex(network)
    assert solver.solve(time_limit=0).status == "time_limit"
    assert_agrees(network, solver.solve())


@pytest.mark.parametrize("sets", [3, 20])
def test_dense_equal_sets(sets):
    network = gf.generators.netgen(nodes=150, arcs=3000, equal_sets=sets, seed=sets)
    result = gf.solve(network, "simplex")
    assert_agrees(network, result)
    assert result.statistics["set_pivots"] > 0


def test_whole_numbers_are_exact():
    """A saving of 1 in 10^14 is far below any tolerance."""
    big = 10**14
    network = gf.Network.from_arrays([0, 0, 1], [2, 1, 2], supply=[big, 0, -3], cost=[2 * big, big, big - 1])
    solver = gf.NetworkSimplex(network.replace(cost=[0, big, big]))
    solver.solve()
    solver.update(cost=network.cost)
    assert solver.solve().objective == 3 * (2 * big - 1)
    short = gf.solve(gf.Network.from_arrays([0], [1], supply=[big, -big], capacity=big - 1), "simplex")
    assert short.status != "optimal"


def test_overflow_is_refused_and_auto_rounds():
    network = gf.Network.from_arrays([0], [1], supply=[2.0**60, -(2.0**55)], cost=3)
    with pytest.raises(gf.MethodError, match="exact only below"):
        gf.solve(network, "simplex")
    assert gf.solve(network).objective == 3 * 2.0**55


def test_too_many_sets_are_refused_and_auto_takes_them():
    count = MAX_SETS + 1
    network = gf.Network.from_arrays([0] * count, [1] * count, supply=[9, -2], cost=1, equal_set=np.arange(count))
    with pytest.raises(gf.MethodError, match="at most 2,000 equal sets"):
        gf.solve(network, "simplex")
    assert gf.solve(network).objective == pytest.approx(2)


def test_no_verdict_rests_on_the_penalty():
    """The only path costs 10^12 times its dearest arc for each unit that arrives."""
    network = gf.Network.from_arrays(
        [0, 1, 2, 3, 0],
        [1, 2, 3, 4, 4],
        supply=[1e13, 0, 0, 0, -2],
        gain=[1e-3] * 4 + [1],
        cost=1,
        capacity=[np.inf] * 4 + [1],
    )
    assert gf.solve(network, "simplex").objective == pytest.approx(1 + 1e12 + 1e9 + 1e6 + 1e3)


def test_the_random_rule_against_cycling_reaches_the_same_optima():
    for seed in range(150):
        network = awkward_network(seed, size=25)
        engine = SimplexEngine(network)
        result, (status, objective) = engine.result(engine.run(Control(), at_random=True)), solve_with_highs(network)
        assert (result.status, result.objective) == (status, pytest.approx(objective, abs=1e-6))


@pytest.mark.parametrize("gain", [1.0, 0.5])
def test_a_degenerate_assignment(gain):
    tail, head = np.divmod(np.arange(60 * 60), 60)
    cost = np.random.default_rng(0).integers(0, 3, len(tail))
    network = gf.Network.from_arrays(tail, 60 + head, supply=[1] * 60 + [-gain] * 60, cost=cost, gain=gain, capacity=1)
    assert_agrees(network, gf.solve(network, "simplex"))


def test_solvers_in_threads_do_not_disturb_each_other():
    networks = [gf.generators.netgen(nodes=300, arcs=6000, seed=seed) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        together = [result.objective for result in pool.map(gf.solve, networks)]
    assert together == [gf.solve(network).objective for network in networks]
