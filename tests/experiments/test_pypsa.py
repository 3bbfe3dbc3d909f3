"""This package beside PyPSA with HiGHS: the time from a file to its optimum, and agreement of all that is unique."""

from time import perf_counter

import pytest

import pyscipopt_gflow as gf
from tests.interop.pypsa_cases import mixed_system, optimize, quiet_pypsa
from tests.interop.pypsa_reference import compare
from tests.reference import DATA, ROOT, needs_data

pytestmark = pytest.mark.experiment

OPTIMA = {
    "ac-dc-meshed": -3474256.04055,
    "carbon-multiport.nc": 2022.16666667,
    "gems-30-168-ext.nc": 4831719.33748,
    "eur-6.nc": 39651379.3168,
    "scigrid-de.nc": 6684817.32361,
    "model-energy": 8078135675.45,
    "eur-20-nl.nc": 1102431945.7174,
}


def ours_from_file(path, time_limit, gap=None, threads=None):
    for small in (ROOT / "instances" / "district_heat", DATA / "pypsa" / "carbon-multiport.nc"):
        gf.solve(gf.read(small))  # so that neither side times imports
    gf.solve(gf.generators.regions(count=2, steps=200))
    started = perf_counter()
    result = gf.solve(gf.read(path), time_limit=time_limit, gap=gap, settings=gf.Settings(threads=threads))
    row = {"status": result.status, "objective": result.objective, "bound": result.bound, "method": result.method}
    return row | {"seconds": perf_counter() - started, "solver_seconds": result.solve_seconds}


def pypsa_from_file(path, time_limit, **options):
    with quiet_pypsa() as pypsa:
        optimize(pypsa.Network(DATA / "pypsa" / "carbon-multiport.nc"))
        started = perf_counter()
        system = pypsa.Network(path)
        status = optimize(system, time_limit=time_limit, **options)
        row = {"status": status, "objective": system.objective if status == "optimal" else None}
        return row | {"seconds": perf_counter() - started, "solver_seconds": system.model.solver_model.getRunTime()}


def agreement(path=None, seed=None):
    with quiet_pypsa() as pypsa:
        system = mixed_system(seed) if path is None else pypsa.Network(path)
    return dict(zip(("status", "compared"), compare(system), strict=True))


def _names(study):
    return list(OPTIMA)[: study.pick(tiny=1, small=4, paper=None)]


@needs_data
def test_pypsa_models(study):
    study.baseline, study.default_time_limit = "pypsa-highs", 300.0
    for name in _names(study):
        expected = {"status": "optimal", "objective": OPTIMA[name]}
        for solver, function in {"gflow": ours_from_file, "pypsa-highs": pypsa_from_file}.items():
            study.run(name, solver, function, DATA / "pypsa" / name, expected=expected)


def test_pypsa_agreement(study):
    study.default_time_limit = 600.0
    for name in _names(study) if DATA.exists() else ():
        study.run(name, "both", agreement, DATA / "pypsa" / name)
    for seed in range(study.pick(tiny=1, small=10, paper=100)):
        study.run("mixed", "both", agreement, seed=seed)
