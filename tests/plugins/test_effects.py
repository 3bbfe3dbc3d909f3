"""Each plugin and setting that only speeds things up must show in the counters, since the optimum is the same."""

from itertools import pairwise

import numpy as np
import pytest
from pyscipopt import SCIP_PARAMSETTING

import pyscipopt_gflow as gf
from pyscipopt_gflow import plugins
from tests.experiments.instances import unsplittable
from tests.plugins.cases import quiet_model
from tests.reference import DATA, needs_data, solve_with_highs

_NETGEN = gf.generators.netgen(nodes=150, arcs=3000, seed=1)
FLOW = _NETGEN.replace(supply=_NETGEN.supply / 10)
OPTIMUM = solve_with_highs(FLOW)[1]


def counters(start="none", **settings):
    result = gf.solve(FLOW, "price", start=start, settings=gf.Settings(explicit_bottlenecks=False, **settings))
    assert (result.status, result.objective) == ("optimal", pytest.approx(OPTIMUM))
    return result.statistics


def by_hand(network, *kinds, nodes=-1):
    model = quiet_model()
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setParams({"limits/nodes": nodes, "branching/mostinf/priority": 10**6})
    master = plugins.Master(model, network)
    for kind in (plugins.PathPricer, plugins.CapacityHandler, *kinds):
        kind(master).include()
    return gf.Attachment(master).optimize(), model


@pytest.mark.parametrize("centre", ["zero", "previous", "best"])
def test_stabilization_misprices_and_changes_the_columns(centre):
    without, smoothed = counters(), counters(stabilization=centre, smoothing=0.8)
    assert without["mispricings"] == 0 < smoothed["mispricings"]
    assert smoothed["columns"] != without["columns"]


def test_fading_stabilization_turns_itself_off():
    retried, faded = (counters(stabilization="zero", smoothing=0.8, mispricing=how) for how in ("retry", "fade"))
    assert faded["mispricings"] == 4 < retried["mispricings"]  # at the weights 0.8, 0.6, 0.4 and 0.2


def test_the_separator_adds_rows_before_the_handler_must():
    alone, helped = (by_hand(FLOW, *kinds)[0].statistics for kinds in ((), (plugins.CapacitySeparator,)))
    assert alone["separated_rows"] == 0 < alone["enforced_rows"]
    assert helped["separated_rows"] > 10 * helped["enforced_rows"]


def test_early_rows_come_in_rounds_that_find_columns():
    def rows_among_columns(early):
        flow, rounds = gf.attach(quiet_model(), FLOW, start="none", settings=gf.Settings(early_rows=early)), []
        flow.on_round(rounds.append)
        flow.optimize()
        return sum(now.rows - last.rows for last, now in pairwise(rounds) if last.new_columns)

    assert rows_among_columns(early=False) == 0 < rows_among_columns(early=True)


def test_all_rows_at_once_leave_none_to_separate():
    counts = counters(lazy_rows=False)
    assert counts["rows"] > FLOW.num_arcs / 2 > counters()["rows"]
    assert counts["separated_rows"] == counts["enforced_rows"] == 0


def test_algorithm_1_sweeps_in_every_round():
    counts = counters(kernel="bellman-ford")
    assert counters()["sweeps"] == 0
    assert counts["sweeps"] >= 2 * counts["rounds"]


def test_the_whole_graph_has_the_best_path_in_the_first_round():
    def first_feasible_bound(working_set):
        flow, rounds = (
            gf.attach(
                quiet_model(),
                FLOW,
                settings=gf.Settings(working_set=working_set, explicit_bottlenecks=False),
                start="greedy",
            ),
            [],
        )
        flow.on_round(rounds.append)
        flow.optimize()
        return next(item.bound for item in rounds if not item.farkas)

    assert first_feasible_bound(working_set=True) is None  # the search was not exact
    assert first_feasible_bound(working_set=False) < OPTIMUM


def test_the_papers_method_adds_one_path_for_each_demand():
    flow, rounds = gf.attach(quiet_model(), FLOW, start="greedy", settings=gf.Settings.paper()), []
    flow.on_round(rounds.append)
    result = flow.optimize()
    assert result.objective == pytest.approx(OPTIMUM)
    assert 1 < max(item.new_columns for item in rounds) <= np.count_nonzero(FLOW.supply < 0)
    assert result.statistics["rounds"] > 2 * counters("greedy")["rounds"]


def test_the_papers_greedy_start_fills_the_cheapest_path_first():
    """Filling both demands' paths after one search gives the shared arc to either. One at a time, the cheaper wins."""
    arrays = {"cost": [1, 1, 1.1, 9, 5], "capacity": [1, 9, 9, 9, 9]}
    network = gf.Network.from_arrays([0, 1, 1, 0, 0], [1, 2, 3, 2, 3], supply=[9, 0, -1, -1], **arrays)
    result = gf.solve(network, "price", start="greedy", settings=gf.Settings.paper())
    assert result.statistics["start_objective"] == pytest.approx(2 + 5)
    one, many = (counters("greedy", greedy_one_path=flag)["start_objective"] for flag in (True, False))
    assert one != pytest.approx(many)


def test_a_round_adds_no_more_columns_than_allowed():
    flow, rounds = gf.attach(quiet_model(), FLOW, start="greedy", settings=gf.Settings(columns_per_round=5)), []
    flow.on_round(rounds.append)
    flow.optimize()
    assert max(item.new_columns for item in rounds if not item.farkas) == 5


def root_bound(network, arcs):
    model = quiet_model()
    model.setParam("limits/nodes", 1)
    flow = gf.attach(model, network)
    for arc in arcs:
        flow.arc(arc)
    result = flow.optimize()
    assert result.statistics["linking_rows"] > 0
    return model.getDualboundRoot()


@needs_data
def test_an_arcs_variable_costs_no_strength_on_a_public_instance():
    network = gf.read(DATA / "multicommodity/r05.8")
    bounds = [root_bound(network, arcs) for arcs in ((), [7], range(network.num_arcs))]
    assert bounds == pytest.approx([bounds[0]] * 3, rel=1e-9)


@pytest.mark.parametrize(
    "network",
    [
        gf.generators.multicommodity(nodes=8, arcs=36, commodities=12, lossy=True, seed=2),
        gf.generators.plant_siting(plants=6, nodes=60, arcs=500, seed=1),
    ],
    ids=["commodities", "one flow"],
)
def test_an_arcs_variable_costs_no_strength(network):
    assert root_bound(network, [0, 5]) == pytest.approx(root_bound(network, ()), rel=2e-3)


def single_paths():
    frames = gf.to_pandas(gf.generators.multicommodity(nodes=7, arcs=28, commodities=12, seed=3))
    return gf.from_pandas(**frames | {"commodities": frames["commodities"].assign(unsplittable=True)})


def test_knapsack_rows_raise_the_bound_and_rerouting_comes_close():
    network, base = single_paths(), (plugins.PathBranching, plugins.LinkingSeparator)
    optimum = solve_with_highs(network, strong=True)[1]
    bare, weak = by_hand(network, *base, nodes=1)
    result, strong = by_hand(network, *base, plugins.KnapsackSeparator, plugins.SinglePathSearch, nodes=1)
    assert not bare.has_solution
    assert bare.statistics["knapsack_rows"] == 0 < result.statistics["knapsack_rows"]
    assert weak.getDualbound() * 1.005 < strong.getDualbound() <= optimum + 1e-6
    assert result.check
    assert optimum - 1e-6 <= result.objective < 1.03 * optimum


@needs_data
@pytest.mark.parametrize(("name", "optimum"), [("r04.5", 59586), ("r05.8", 707939), ("r09.7", 602817), ("c33", 423933)])
def test_public_instances_on_single_paths(name, optimum):
    """The optima are those of SCIP and HiGHS on the compact model."""
    result = gf.solve(unsplittable(DATA / "multicommodity" / name))
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
    assert len(result.paths) == len(result.network.commodities)
    assert result.statistics["nodes"] < 100


ROUTING = gf.generators.multicommodity(nodes=5, arcs=14, commodities=3, seed=1)


@pytest.mark.parametrize("call", [gf.solve, lambda *a, **k: gf.attach(quiet_model(), a[0], method=a[1], **k)])
@pytest.mark.parametrize(
    ("network", "method", "start", "settings", "message"),
    [
        (ROUTING, "price", "greedy", {}, "commodities, start='greedy' will"),
        (ROUTING, "price", None, {"kernel": "bellman-ford", "columns_per_arc": 2}, "kernel and columns_per_arc will"),
        (ROUTING, "compact", None, {"lazy_rows": False}, "compact, lazy_rows will"),
        (FLOW, "value-cuts", "simplex", {"linking_rows": False}, "value-cuts, start='simplex' will"),
        (FLOW, "price", None, {"smoothing": 0.9}, "smoothing will"),
        (FLOW, "price", None, {"greedy_one_path": True}, "greedy_one_path will"),
    ],
)
def test_what_is_ignored_warns(call, network, method, start, settings, message):
    with pytest.warns(gf.GflowWarning, match=message):
        call(network, method, start=start, settings=gf.Settings(**settings))


def test_auto_warns_for_the_method_that_it_chose():
    with pytest.warns(gf.GflowWarning, match="simplex, stabilization will"):
        gf.solve(FLOW, settings=gf.Settings(stabilization="best"))
