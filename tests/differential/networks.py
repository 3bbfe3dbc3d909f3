"""The small networks of the differential tests, and their forms in other units."""

import dataclasses
import warnings

import numpy as np

import pyscipopt_gflow as gf
from tests.random_networks import awkward_network, commodity_network

COLUMNS = ("cost", "gain", "lower", "capacity", "fixed_cost", "design", "per_unit", "equal_set", "cost2")


def rebuilt(network, flows=1.0, **changes):
    """The network with some arrays changed, every arc named, and the commodities' demands times ``flows``."""
    arrays = {name: getattr(network, name) for name in (*COLUMNS, "supply", "balance", "designs")}
    arrays["arc_names"] = [f"a{arc}" for arc in range(network.num_arcs)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gf.GflowWarning)
        other = gf.Network.from_arrays(network.tail, network.head, **arrays | changes)
    for item in network.commodities:
        other.add_commodity(item.name, item.origin, item.destination, item.demand * flows)
    return other


def supply_network(seed):
    """Sources, hubs and demands in layers, with a dear way to most demands. Linking rows and dives apply to these."""
    rng = np.random.default_rng(seed)
    sources, hubs, sinks = int(rng.integers(1, 3)), int(rng.integers(0, 4)), int(rng.integers(1, 4))
    first_sink, count = sources + hubs, int(rng.integers(2, 10))
    tail = rng.integers(0, first_sink, count)
    head = rng.integers(sources, first_sink + sinks, count)
    spots = first_sink + np.flatnonzero(rng.random(sinks) < 0.9)
    kinds = rng.choice(["binary", "integer", "integer", "continuous"], rng.integers(0, 4)).tolist()
    designs = [
        gf.Design(f"d{k}", kind, float(rng.integers(1, 40)), max=1 if kind == "binary" else rng.choice([3, 8, np.inf]))
        for k, kind in enumerate(kinds)
    ]
    sized = (rng.random(count) < 0.6) & bool(designs)
    charged = ~sized & (rng.random(count) < rng.choice([0, 0.5, 1]))
    capacity = np.where(rng.random(count) < 0.2, np.inf, rng.integers(1, 12, count))

    def with_spots(values, spot):
        return np.append(values, np.broadcast_to(spot, len(spots)))

    return gf.Network.from_arrays(
        with_spots(tail, 0),
        np.append(head, spots),
        supply=np.concatenate([rng.choice([30, 100], sources), np.zeros(hubs), -rng.integers(1, 12, sinks)]),
        cost=with_spots(rng.integers(0, 8, count), rng.integers(9, 50)),
        gain=with_spots(rng.choice([1, 0.9, 0.75, 0.5], count) if rng.random() < 0.5 else np.ones(count), 1),
        capacity=with_spots(np.where(sized, rng.integers(0, 3, count) * (rng.random(count) < 0.15), capacity), np.inf),
        fixed_cost=with_spots(charged * rng.integers(1, 30, count), 0),
        design=with_spots(np.where(sized, rng.integers(0, max(len(designs), 1), count), -1), -1),
        per_unit=with_spots(rng.integers(1, 7, count), 1),
        designs=designs,
    )


def some_network(rng, commodities=True):
    seed, kind = int(rng.integers(2**31)), rng.random()
    if kind < 0.5:
        return rebuilt(supply_network(seed))
    if kind < 0.65 and commodities:
        return rebuilt(commodity_network(seed, awkward=rng.random() < 0.3))
    return rebuilt(awkward_network(seed, size=6, designs=rng.random() < 0.85))


def in_other_units(network, flows, money, levels):
    """Flows times ``flows``, the optimum times ``money``, and each continuous design's level times its ``levels``."""
    levels = np.where([design.type == "continuous" for design in network.designs], levels, 1.0)
    designs = [
        dataclasses.replace(design, cost=design.cost * money / k, min=design.min * k, max=design.max * k)
        for design, k in zip(network.designs, levels, strict=True)
    ]
    amounts = {name: getattr(network, name) * flows for name in ("supply", "lower", "capacity")}
    costs = {"cost": network.cost * (money / flows), "fixed_cost": network.fixed_cost * money}
    per_unit = network.per_unit * flows / np.append(levels, 1.0)[network.design]
    return rebuilt(network, flows, designs=designs, per_unit=per_unit, **amounts, **costs), levels


def with_penalties(network, rng):
    """Some arcs cost up to 1e11 times as much as the others."""
    chosen = (rng.random(network.num_arcs) < rng.choice([0.1, 0.6])) | (network.cost > 8)
    return rebuilt(network, cost=np.where(chosen & (network.cost >= 0), 10.0 ** rng.integers(5, 12), network.cost))


def with_big_sizes(network, rng):
    """Some of the capacity that a whole design or a fixed cost buys becomes a big M, up to 1e12, or infinite."""
    whole = np.array([design.type != "continuous" for design in network.designs] + [False])
    big, chosen = 10.0 ** rng.integers(5, 13), rng.random(network.num_arcs) < rng.choice([0.3, 1])
    designs = [
        dataclasses.replace(design, max=min(design.max, 3)) if counted else design
        for design, counted in zip(network.designs, whole, strict=False)
    ]
    return rebuilt(
        network,
        designs=designs,
        per_unit=np.where(chosen & whole[network.design], big, network.per_unit),
        capacity=np.where(chosen & (network.fixed_cost != 0), big if rng.random() < 0.8 else np.inf, network.capacity),
    )
