"""Long horizons: the blocks beside HiGHS's simplex and interior point methods, and the simplex on deep networks."""

import time
from functools import partial
from importlib.util import find_spec

import numpy as np
import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow.generators import energy, regions
from tests.experiments.harness import Instance
from tests.experiments.solvers import gflow, highs, result_row
from tests.experiments.test_pypsa import ours_from_file, pypsa_from_file
from tests.reference import DATA, needs_data

pytestmark = pytest.mark.experiment
PEERS = ["ipx", "simplex", *["hipo"] * bool(find_spec("highspy_extras"))]
"""HiGHS's solvers. Its newer interior point method, HiPO, comes only with ``highspy[extras]``."""


def loaded(network, time_limit, **options):
    """Without the time to load SciPy, as a peer is timed without its loading."""
    gf.solve(regions(count=2, steps=200))
    return gflow(network, time_limit, **options)


def test_regions(study):
    sizes = study.pick(tiny=[(2, 200)], small=[(5, 240)], paper=[(5, 730), (3, 2920), (10, 2920), (30, 8760)])
    instances = [
        Instance(f"{count}x{steps}", regions, {"count": count, "steps": steps, "seed": seed})
        for count, steps in sizes
        for seed in study.seeds
    ]
    solvers = {f"highs-{name}": partial(highs, lp=name) for name in PEERS}
    solvers |= {"auto": loaded, "one-thread": partial(loaded, threads=1), "no-barrier": partial(loaded, start="none")}
    study.compare(instances, solvers, "highs-ipx")


@needs_data
def test_pypsa_years(study):
    study.baseline, study.grace = "pypsa-ipx", 300.0
    solvers = {f"pypsa-{name}": partial(pypsa_from_file, solver=name) for name in PEERS}
    solvers |= {"auto": ours_from_file, "gap": partial(ours_from_file, gap=1e-3)}
    solvers["gap-one-thread"] = partial(ours_from_file, gap=1e-3, threads=1)
    for name in study.pick(tiny=["eur-6"], small=["eur-20-nl"], paper=["earth-chaurasia", "poland-16", "eur-fr-50"]):
        for solver, function in solvers.items():
            study.run(name, solver, function, DATA / "pypsa" / f"{name}.nc")


def with_changes(network, column):
    """1% of the finite capacities, or of the demands, move by up to a fifth."""
    random, values = np.random.default_rng(0), getattr(network, column).copy()
    places = np.flatnonzero(np.isfinite(values) & (values > network.lower if column == "capacity" else values < 0))
    chosen = random.choice(places, len(places) // 100, replace=False)
    values[chosen] *= random.uniform(0.8, 1.2, len(chosen))
    return {column: np.maximum(values, network.lower) if column == "capacity" else values}


def with_other_inflows(network):
    """CALVIN's supplies are arcs with equal bounds, from SOURCE through an INFLOW node. 1% rise by up to a fifth."""
    random, lower, capacity = np.random.default_rng(0), network.lower.copy(), network.capacity.copy()
    inflow = np.array([name.startswith("INFLOW") for name in network.node_names])
    places = np.flatnonzero(inflow[network.tail] & (lower > 0))
    chosen = random.choice(places, len(places) // 100, replace=False)
    lower[chosen] = capacity[chosen] = lower[chosen] * random.uniform(1, 1.2, len(chosen))
    feeding = inflow[network.head]
    lower[feeding], capacity[feeding] = 0, np.inf
    return {"lower": lower, "capacity": capacity}


def warm(network, time_limit, column):
    calvin = column == "supply" and not network.supply.any()
    change, solver = (
        with_other_inflows(network) if calvin else with_changes(network, column),
        gf.NetworkSimplex(network),
    )
    cold = solver.solve(time_limit=time_limit)
    began = time.perf_counter()
    solver.update(**change)
    row, seconds = result_row(solver.solve(time_limit=time_limit)), time.perf_counter() - began
    # The optimum is another network's, so it must not be held against the other runs'.
    return {"verdict": row["status"], "seconds": seconds, "share_of_cold": seconds / cold.solve_seconds}


def infeasible(network, time_limit):
    """One demand, or else one lower bound, is far too large."""
    if network.supply.any():
        name, place = "supply", np.flatnonzero(network.supply < 0)
    else:
        name, place = "lower", np.flatnonzero((network.lower > 0) & (network.capacity > 1e5 * network.lower))
    values = getattr(network, name).copy()
    values[place[len(place) // 2]] *= 1e5
    result = gf.solve(network.replace(**{name: values}), time_limit=time_limit)
    return {"verdict": result.status, "seconds": result.solve_seconds}


def test_deep_networks(study):
    steps = study.pick(tiny=[876], small=[876, 8760], paper=[876, 8760, 87_600])
    instances = [Instance(f"p2h-{count}", energy, {"shape": "p2h", "steps": count}) for count in steps]
    if study.size == "paper":
        instances += [Instance(f"cesm-{count}", energy, {"shape": "cesm", "steps": count}) for count in (1825, 18_250)]
        instances += [Instance("calvin", gf.read, {"path": DATA / "calvin" / "ten_years.csv.gz"})] * DATA.exists()
    solvers = {"highs": highs, "simplex": partial(gflow, method="simplex"), "infeasible": infeasible}
    solvers |= {f"warm-{column}": partial(warm, column=column) for column in ("capacity", "supply")}
    study.compare(instances, solvers, "highs")
