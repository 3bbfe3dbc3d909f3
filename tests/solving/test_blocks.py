"""Long networks in blocks: how they are found, what each part contributes, limits, and Dask."""

import dataclasses
import os

import numpy as np
import pytest
from pyscipopt import Model

import pyscipopt_gflow as gf
from pyscipopt_gflow.algorithms.blocks import cluster
from pyscipopt_gflow.algorithms.blocks.partition import partition
from pyscipopt_gflow.cli import main
from pyscipopt_gflow.model import control
from pyscipopt_gflow.plugins.master import block_start
from pyscipopt_gflow.solving import choice
from tests.differential.side_constraints import in_other_units
from tests.reference import DATA, needs_data, solve_with_highs

regions = gf.generators.regions
NETWORK = regions(count=2, steps=120)
FOUR = gf.Settings(blocks=4)


@pytest.fixture(scope="module")
def optimum():
    return gf.solve(NETWORK, "lp")


def test_time_steps_cut_only_the_storages():
    homes = partition(NETWORK, 4)
    crossing = sorted(NETWORK.arc_names[arc] for arc in np.flatnonzero(homes < 0))
    stores = [f"r{k}.{name}" for k in range(2) for name in ("battery", "cavern")]
    assert crossing == sorted(f"{store}@{step}" for store in stores for step in (29, 59, 89, 119))


def test_without_names_the_graph_gives_even_blocks_with_few_crossings():
    sizes = np.bincount(partition(in_other_units(regions(count=2, steps=1000), 1, 1), None) + 1)
    assert len(sizes) > 5 and sizes[1:].max() < 2 * sizes[1:].min() and sizes[0] < 0.02 * sizes.sum()


def test_a_network_that_is_not_long_stays_whole():
    assert not partition(gf.generators.netgen(nodes=1000, arcs=20_000), None).any()


def test_scenarios_are_blocks_that_nothing_crosses():
    network = gf.Network()
    network.add_design("plant", cost=20)
    network.add_node("outside", balance="free")
    for scenario, need in enumerate((2, 5, 3)):
        for step in range(6):
            network.add_node(f"bus@{step}@s{scenario}", supply=-need * (step % 2))
            network.add_arc("outside", f"bus@{step}@s{scenario}", cost=1, design="plant")
        for step in range(6):
            network.add_arc(f"bus@{step}@s{scenario}", f"bus@{(step + 1) % 6}@s{scenario}", gain=0.9)
    assert partition(network, 3).tolist() == np.repeat([0, 1, 2], 12).tolist()
    assert gf.solve(network, settings=gf.Settings(blocks=3)).objective == pytest.approx(gf.solve(network).objective)


def test_the_barrier_leaves_one_round_and_an_exact_answer(optimum):
    with_barrier, without = (gf.solve(NETWORK, start=start, settings=FOUR) for start in (None, "none"))
    assert (with_barrier.statistics["blocks"], with_barrier.statistics["rounds"]) == (4, 1)
    assert without.statistics["barrier_iterations"] == 0 and 10 < without.statistics["rounds"] < 200
    assert "optimality" in with_barrier.check.verified and "optimality" in without.check.verified
    assert with_barrier.objective == pytest.approx(optimum.objective, rel=1e-12)
    assert without.objective == pytest.approx(optimum.objective, rel=1e-7)
    unbuilt = [name for name, level in optimum.designs.items() if level == 0]
    assert unbuilt and all(with_barrier.designs[name] == 0 for name in unbuilt)


def test_auto_splits_a_long_network_with_many_designs_or_side_constraints():
    network = regions(count=2, steps=400)
    assert gf.solve(network).statistics["blocks"] > 1
    assert "blocks" not in gf.solve(NETWORK).statistics
    gas = [arc for arc, name in enumerate(network.arc_names) if ".gas@" in name]
    network.add_constraint("carbon", dict.fromkeys(gas, 0.5), max=1e4)
    result, expected = gf.solve(network), gf.solve(network, "lp")
    assert result.method == "value-cuts" and result.constraint("carbon").price > 0
    assert result.constraint("carbon") == pytest.approx(expected.constraint("carbon"), rel=1e-6)


def test_threads_do_not_change_the_answer():
    one, two = (gf.solve(NETWORK, start="none", settings=gf.Settings(blocks=4, threads=k)) for k in (1, 2))
    assert np.array_equal(one.flow, two.flow)


def test_a_design_that_costs_nothing_is_no_larger_than_needed():
    system = gf.TimeExpanded(8)
    system.add_bus("power")
    system.add_design("line")
    system.add_supply("grid", "power", cost=1, design="line")
    system.add_demand("town", "power", range(8))
    assert gf.solve(system.build(), settings=FOUR).designs == {"line": 7}


def test_a_gap_stops_the_barrier_early_with_a_plan_and_a_bound(optimum):
    early, late = (gf.solve(NETWORK, gap=gap, settings=FOUR) for gap in (0.02, None))
    assert early.status == "gap_limit" and early.check and early.gap <= 0.02
    assert early.bound < optimum.objective < early.objective
    assert early.statistics["barrier_iterations"] < late.statistics["barrier_iterations"]


@pytest.mark.parametrize("start", [None, "none"])
def test_every_time_limit_leaves_a_valid_bound_and_most_a_plan(monkeypatch, optimum, start):
    """The clock ticks whenever it is read."""
    ticks, plans = iter(range(10**9)), 0
    monkeypatch.setattr(control, "time", type("Clock", (), {"perf_counter": lambda: next(ticks)}))
    for limit in (0, 20, 45, 70, 100):
        result = gf.solve(NETWORK, time_limit=limit, start=start, settings=FOUR)
        assert result.status == "time_limit" and result.check
        assert result.bound is None or result.bound <= optimum.objective * (1 + 1e-9)
        plans += result.has_solution
    assert plans >= 3


def test_modules_agree_with_highs():
    small = regions(count=2, steps=24)
    sizes = np.array([1000.0 if "gas" in design.name or "-" in design.name else 1.0 for design in small.designs])
    designs = [
        dataclasses.replace(design, type="integer", cost=design.cost * size) if size > 1 else design
        for design, size in zip(small.designs, sizes, strict=True)
    ]
    same = {name: getattr(small, name) for name in ("supply", "balance", "cost", "gain", "capacity", "design")}
    network = gf.Network.from_arrays(
        small.tail, small.head, designs=designs, per_unit=small.per_unit * sizes[small.design], **same
    )
    result = gf.solve(network, settings=gf.Settings(blocks=3))
    assert result.objective == pytest.approx(solve_with_highs(network)[1]) and result.prices is not None


def test_the_barrier_sees_the_user_s_rows_on_designs(optimum):
    model, most = Model(), 0.5 * (optimum.designs["r0.wind"] + optimum.designs["r1.wind"])
    model.hideOutput()
    flow = gf.attach(model, NETWORK, method="value-cuts", settings=FOUR)
    model.addCons(flow.design("r0.wind") + flow.design("r1.wind") <= most)
    result, limited = flow.optimize(), NETWORK.replace()
    limited.add_constraint("wind", designs={"r0.wind": 1, "r1.wind": 1}, max=most)
    assert result.objective == pytest.approx(gf.solve(limited, "lp").objective) and result.statistics["rounds"] < 8
    assert result.objective > 1.001 * optimum.objective


def test_an_infeasible_horizon_is_explained():
    network = NETWORK.replace()
    network.add_constraint("nothing", designs=np.ones(len(network.designs)), max=100)
    result = gf.solve(network, settings=FOUR)
    assert (result.status, result.method) == ("infeasible", "value-cuts") and "nothing" in str(result)
    assert result.statistics["rounds"] == 0


def test_what_does_not_fit_in_memory_is_not_tried(monkeypatch, optimum):
    for module in (choice, block_start):
        monkeypatch.setattr(module, "total_memory", lambda: 1e6)
    assert choice.choose(NETWORK.replace(fixed_cost=0)) == ["value-cuts"]
    result = gf.solve(NETWORK, settings=FOUR)
    assert result.objective == pytest.approx(optimum.objective) and result.statistics["barrier_iterations"] == 0
    with pytest.raises(gf.MethodError, match=r"compact would need about .* GB"):
        gf.solve(gf.generators.netgen(nodes=100, arcs=2000, pure=True).replace(integer=True))


def test_bad_options():
    for name in ("blocks", "threads"):
        with pytest.raises(gf.InputError, match=f"{name} is 0"):
            gf.Settings(**{name: 0})
    with pytest.raises(gf.InputError, match="Give a dask"):
        gf.solve(NETWORK, executor=4)
    with pytest.warns(gf.GflowWarning, match="blocks will be ignored"):
        gf.solve(NETWORK, "lp", settings=FOUR)


def test_the_command_line(tmp_path, capsys):
    assert main(["generate", "regions", str(tmp_path / "net"), "--count", "2", "--steps", "40"]) == 0
    assert main(["solve", str(tmp_path / "net"), "--blocks", "3", "--threads", "1", "--json"]) == 0
    assert '"blocks": 3' in capsys.readouterr().out


@needs_data
def test_lines_make_blocks_of_lps():
    result = gf.solve(gf.read(DATA / "pypsa" / "eur-6.nc"))
    assert result.objective == pytest.approx(39651379.3168, rel=1e-9) and result.statistics["blocks"] > 1
    assert "optimality" in result.check.verified


def test_the_simplex_keeps_its_trees_small_on_a_long_horizon():
    named = gf.generators.energy("p2h")
    with_steps, without = (gf.solve(network, "simplex") for network in (named, in_other_units(named, 1, 1)))
    assert with_steps.objective == pytest.approx(without.objective)
    assert 4 * with_steps.statistics["nodes_visited"] < without.statistics["nodes_visited"]


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")
def test_dask_workers_keep_their_blocks_and_may_be_lost(monkeypatch, optimum):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    answer, seen = cluster.ClusterWorkers.answer, []

    def losing(workers, requests, pulse):
        seen.append(workers.sent)
        if len(seen) == 6:
            os.kill(min(client.run(os.getpid).values()), 9)
        return answer(workers, requests, pulse)

    def held():
        from pyscipopt_gflow.algorithms.blocks.cluster import _held

        return len(_held)

    monkeypatch.setattr(cluster.ClusterWorkers, "answer", losing)
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **local) as started,
        distributed.Client(started) as client,
    ):
        result = gf.solve(NETWORK, start="none", settings=FOUR, executor=client)
        assert set(client.run(held).values()) == {0}
    assert result.objective == pytest.approx(optimum.objective) and "optimality" in result.check.verified
    assert seen[1:6] == [4] * 5 and 4 < seen[-1] <= 8 and len(seen) > 20
