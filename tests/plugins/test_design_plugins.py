"""What strengthens a design problem must help, and must not change its optimum."""

import itertools

import numpy as np
import pytest
from pyscipopt import SCIP_PARAMSETTING, Model

import pyscipopt_gflow as gf
from pyscipopt_gflow import plugins
from pyscipopt_gflow.algorithms.designs.cut_sets import cut_sets
from pyscipopt_gflow.algorithms.designs.sizing import Sizing
from tests.random_networks import commodity_network
from tests.reference import solve_with_highs


def root_only(network, *kinds):
    model = Model()
    model.hideOutput()
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setParams({"limits/nodes": 1, "branching/mostinf/priority": 10**6})
    master = plugins.Master(model, network)
    for kind in (plugins.PathPricer, plugins.CapacityHandler, *kinds):
        kind(master).include()
    return gf.Attachment(master).optimize(), model.getDualbound()


@pytest.mark.parametrize("lossy", [False, True])
def test_linking_rows_raise_the_bound_and_the_dive_comes_close(lossy):
    network = gf.generators.multicommodity(nodes=8, arcs=36, commodities=12, lossy=lossy, seed=2)
    optimum = solve_with_highs(network)[1]
    bare, weak = root_only(network)
    result, strong = root_only(network, plugins.LinkingSeparator, plugins.DesignDive)
    assert not bare.has_solution
    assert weak * 1.01 < strong <= optimum + 1e-6
    assert result.check
    assert optimum - 1e-6 <= result.objective < 1.1 * optimum


def test_cut_sets_remove_only_designs_without_a_flow():
    removed = 0
    for seed in range(60):
        sizing = Sizing(commodity_network(seed))
        rows = list(cut_sets(sizing))
        for levels in np.random.default_rng(seed).integers(0, 2, (6, sizing.count)).astype(float):
            if any(coefficients @ levels[designs] < demand - 1e-9 for designs, coefficients, demand in rows):
                assert solve_with_highs(sizing.fixed_at(levels))[0] == "infeasible", seed
                removed += 1
    assert removed > 10


def test_implied_sizing_changes_no_whole_design_but_raises_the_relaxation():
    network = gf.generators.plant_siting(plants=4, nodes=60, arcs=500, seed=1)
    stated, implied = Sizing(network), Sizing(network, implied=True)
    for levels in map(np.array, itertools.product([0.0, 1.0], repeat=4)):
        assert solve_with_highs(implied.fixed_at(levels)) == pytest.approx(solve_with_highs(stated.fixed_at(levels)))
    half = np.full(4, 0.5)
    assert solve_with_highs(implied.fixed_at(half))[1] > solve_with_highs(stated.fixed_at(half))[1] + 1


def test_explicit_bottlenecks_shorten_the_work():
    network = gf.generators.netgen(nodes=150, arcs=3000, seed=1)
    network = network.replace(supply=network.supply / 10)
    short, long = (
        gf.solve(network, "price", start="greedy", settings=gf.Settings(explicit_bottlenecks=on))
        for on in (True, False)
    )
    assert short.objective == pytest.approx(long.objective)
    assert 2 * short.statistics["rows"] < long.statistics["rows"]
