"""Many commodities: column generation beside HiGHS on the arc model with one flow for each origin."""

import warnings
from functools import partial

import numpy as np
import pytest

import pyscipopt_gflow as gf
from tests.experiments.harness import Instance
from tests.experiments.instances import public
from tests.experiments.solvers import gflow, highs, scip
from tests.reference import DATA, by_origin, needs_data

pytestmark = [pytest.mark.experiment, needs_data]
PEERS = {f"highs-{name}": partial(highs, lp=name, formulation=by_origin) for name in ("simplex", "ipx")}
WITH_PEERS = ("planar100", "planar300", "planar500", "grid10")


def with_losses(path):
    """Each arc loses up to 2%. Capacities grow by a quarter, or the losses would not fit."""
    network = gf.read(path)
    gain = np.random.default_rng(1).uniform(0.98, 1, network.num_arcs)
    return network.replace(gain=gain, capacity=1.25 * network.capacity)


def chicago():
    network = gf.read(DATA / "routing" / "ChicagoSketch_net.tntp.gz")
    return network.replace(demand=network.demand / 2.4)


def test_routing(study):
    instances = public(study, "routing", "planar100.gz")
    compared = [item for item in instances if item.arguments["path"].stem in WITH_PEERS]
    lossy = [Instance(f"{item.name}-lossy", with_losses, item.arguments) for item in compared]
    study.compare(compared + lossy, {"price": gflow, "one-thread": partial(gflow, threads=1)} | PEERS, "highs-simplex")
    for item in [item for item in instances if item not in compared and study.size == "paper"]:
        study.compare([item], {"price": partial(gflow, gap=1e-4 if "2500" in item.name else None)})


def more_trips(path, count):
    """Random trips on a public graph, with the total size of its own."""
    whole, random = gf.read(path), np.random.default_rng(1)
    network = gf.Network.from_arrays(whole.tail, whole.head, cost=whole.cost, capacity=whole.capacity)
    sizes = random.uniform(0.5, 1.5, count) * 0.9 * whole.demand.sum() / count
    network.add_commodities(*random.integers(0, whole.num_nodes, (2, count)), sizes)
    return network


def test_commodity_growth(study):
    counts = study.pick(tiny=[1000], small=[1000, 10_000], paper=[10_000, 100_000])
    path = DATA / "routing" / study.pick(tiny="planar100.gz", small="planar300.gz", paper="planar500.gz")
    instances = [Instance(f"trips{count}", more_trips, {"path": path, "count": count}) for count in counts]
    study.compare([*instances, Instance("chicago", chicago)], {"price": gflow})


def polska():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gf.GflowWarning)
        return gf.read(DATA / "routing" / "polska.txt")


def one_way(solver, network, time_limit):
    """For the peers, a two-way link is an arc between two added nodes, which both its ends lead to and from."""
    inlet = network.num_nodes + 2 * np.arange(network.num_arcs)
    outlet, free = inlet + 1, np.zeros(4 * network.num_arcs)
    plain = gf.Network.from_arrays(
        np.concatenate([inlet, network.tail, network.head, outlet, outlet]),
        np.concatenate([outlet, inlet, inlet, network.tail, network.head]),
        cost=np.append(network.cost, free),
        capacity=np.append(network.capacity, free + np.inf),
        design=np.append(network.design, free - 1).astype(int),
        per_unit=np.append(network.per_unit, free + 1),
        designs=network.designs,
    )
    for item in network.commodities:
        plain.add_commodity(item.name, *map(network.node_index, (item.origin, item.destination)), item.demand)
    return solver(plain, time_limit)


def test_polska(study):
    study.default_time_limit = study.pick(tiny=5.0, small=20.0, paper=60.0)
    peers = {"scip": partial(one_way, scip), "highs": partial(one_way, highs)}
    study.compare([Instance("polska", polska)], peers | {"price": gflow}, "scip")
