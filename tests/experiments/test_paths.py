"""The studies of the column generation paper."""

import tempfile
import time
from functools import partial
from pathlib import Path

import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow.generators import energy, netgen
from tests.experiments.harness import Instance
from tests.experiments.instances import all_netgen_classes, netgen_classes, netgen_size
from tests.experiments.solvers import gflow, highs, result_row, scip
from tests.experiments.worker import run_in_process

pytestmark = pytest.mark.experiment

price = partial(gflow, method="price", start="greedy")
OWN = {
    "price-greedy": price,
    "price-simplex": partial(price, start="simplex"),
    "simplex": partial(gflow, method="simplex"),
}


def test_paths_against_arcs(study):
    study.compare(all_netgen_classes(study), {"highs": highs, "scip": scip, "price-greedy": price}, "highs")


def test_start_and_lazy_rows(study):
    solvers = {
        f"{start}-{rows}": partial(price, start=start, lazy_rows=rows == "lazy")
        for start in ("greedy", "none")
        for rows in ("lazy", "all")
    }
    solvers["greedy-paths-only"] = partial(price, explicit_bottlenecks=False)
    study.compare(netgen_classes(study), solvers, "greedy-lazy")


def papers_method(network, time_limit, start="greedy", **changes):
    settings = gf.Settings.paper(**changes)
    return result_row(gf.solve(network, "price", start=start, time_limit=time_limit, settings=settings))


def test_papers_method(study):
    """The paper's tables of rounds, columns, rows and LP iterations, and our defaults beside them."""
    solvers = {
        "paper": papers_method,
        "paper-stab-zero": partial(papers_method, stabilization="zero"),
        "paper-stab-previous": partial(papers_method, stabilization="previous"),
        "paper-no-start": partial(papers_method, start="none", greedy_one_path=False),
        "paper-all-rows": partial(papers_method, lazy_rows=False),
        "price-greedy": price,
        "highs": highs,
    }
    study.compare(netgen_classes(study), solvers, "paper")


def test_stabilization(study):
    solvers = {centre: partial(price, stabilization=centre) for centre in ("none", "zero", "previous", "best")}
    study.compare(netgen_classes(study), solvers, "none")


@pytest.mark.parametrize(
    "variant", [{"cost": 10}, {"gain": 0.95}, {"cost": 10, "gain": 0.95}], ids=["cost", "gain", "both"]
)
def test_cost_structures(study, variant):
    study.compare(netgen_classes(study, **variant), {"highs": highs, **OWN}, "highs")


def test_energy_models(study):
    steps = study.pick(tiny=48, small=1000, paper=None)
    instances = [
        Instance(shape, energy, {"shape": shape, "steps": steps, "seed": seed})
        for shape in ("p2h", "cesm")
        for seed in study.seeds
    ]
    study.compare(instances, {"highs": highs, "scip": scip, **OWN}, "highs")


def write_network(path, **arguments):
    gf.write(netgen(**arguments), path)
    return {}


def read_and_solve(path, solver, seed, time_limit):
    began = time.perf_counter()
    network = gf.read(path)
    row = {"read_seconds": time.perf_counter() - began, "file_mb": path.stat().st_size / 1e6}
    return {"num_nodes": network.num_nodes, "num_arcs": network.num_arcs, **solver(network, time_limit), **row}


def test_twenty_million_arcs(study):
    """Twenty times the arcs, on the same nodes and on twenty times the nodes, beside HiGHS on the usual size."""
    size = netgen_size(study)
    study.compare(netgen_classes(study, ("nsupp25",)), {"highs": highs})
    for name, nodes in (("dense", size["nodes"]), ("sparse", 20 * size["nodes"])):
        if not any(study.wants(name, solver) for solver in OWN):
            continue
        for seed in study.seeds:
            with tempfile.TemporaryDirectory() as folder:
                path, arguments = Path(folder, "large.min"), {"nodes": nodes, "arcs": 20 * size["arcs"], "seed": seed}
                written = run_in_process(write_network, (path,), arguments, deadline=1800)
                assert "status" not in written, written
                for label, solver in OWN.items():
                    study.run(name, label, read_and_solve, path, solver, seed=seed)
