"""Network design: each method beside compact SCIP and HiGHS, with the bound and the gap at the limit."""

from functools import partial

import pytest

from pyscipopt_gflow.algorithms.reductions.orientation import Orientation
from pyscipopt_gflow.generators import district_heating, multicommodity, plant_siting
from tests.experiments.harness import Instance
from tests.experiments.instances import public, unsplittable
from tests.experiments.solvers import gflow, highs, scip
from tests.reference import needs_data

pytestmark = pytest.mark.experiment

METHODS = {method: partial(gflow, method=method) for method in ("auto", "price", "value-cuts", "compact")}


def compare(study, instances, seconds, strong=False):
    study.default_time_limit = study.pick(tiny=10.0, small=20.0, paper=seconds)
    peers = {"scip": partial(scip, strong=strong), "highs": partial(highs, strong=strong)}
    study.compare(instances, peers | METHODS, "scip")


@needs_data
def test_warehouse(study):
    compare(study, public(study, "warehouse", tiny="cap41"), 60.0)


@needs_data
def test_fixed_charge(study):
    compare(study, public(study, "fixed_charge", tiny="sp50x100"), 60.0)


def on_opposite_arcs(solver, network, time_limit):
    """The peers get the stronger of the two usual models: each pipe as two opposite arcs, with a binary each."""
    return solver(Orientation(network).network, time_limit)


def test_district_heating(study):
    study.default_time_limit = study.pick(tiny=10.0, small=20.0, paper=60.0)
    instances = [
        Instance(f"pipes{pipes}", district_heating, {"pipes": pipes, "seed": seed})
        for pipes in study.pick(tiny=[25], small=[100], paper=[500, 1500, 5000])
        for seed in study.seeds
    ]
    peers = {"scip": partial(on_opposite_arcs, scip), "highs": partial(on_opposite_arcs, highs)}
    study.compare(instances, peers | {"auto": METHODS["auto"]}, "scip")


@needs_data
def test_energy_design(study):
    compare(study, public(study, "energy", tiny="month_modules"), 200.0)


@needs_data
def test_multicommodity(study):
    compare(study, public(study, "multicommodity", tiny="r01.1"), 60.0, strong=True)


@needs_data
def test_unsplittable(study):
    """The peers have a binary for each commodity and arc, and every strong linking row."""
    study.default_time_limit = study.pick(tiny=10.0, small=20.0, paper=60.0)
    instances = [Instance(item.name, unsplittable, item.arguments) for item in public(study, "multicommodity", "r01.1")]
    peers = {"scip": partial(scip, strong=True), "highs": partial(highs, strong=True)}
    study.compare(instances, peers | {"price": METHODS["price"]}, "scip")


@pytest.mark.parametrize("lossy", [False, True], ids=["pure", "lossy"])
def test_generated_multicommodity(study, lossy):
    nodes, arcs, count = study.pick(tiny=(6, 18, 5), small=(10, 60, 25), paper=(20, 120, 40))
    size = {"nodes": nodes, "arcs": arcs, "commodities": count, "lossy": lossy}
    instances = [Instance(f"arcs{arcs}", multicommodity, {**size, "seed": seed}) for seed in study.seeds]
    compare(study, instances, 60.0, strong=not lossy)


def test_plant_siting(study):
    sizes = study.pick(tiny=[(600, 6)], small=[(10_000, 30)], paper=[(50_000, 30), (200_000, 50), (1_000_000, 100)])
    instances = [
        Instance(f"arcs{arcs}", plant_siting, {"arcs": arcs, "plants": plants, "seed": seed})
        for arcs, plants in sizes
        for seed in study.seeds
    ]
    compare(study, instances, 200.0)
