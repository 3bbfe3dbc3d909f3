"""Recognises a time-expanded network by its names: ``heat@7`` is the node ``heat`` in the step ``7``."""

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Flags, Ints
from ..model.network import Network


@dataclass(frozen=True)
class Timeline:
    """A network's layout in time.

    ``place`` and ``step`` number each node, ``series`` each arc. A node outside time has the step -1.
    """

    steps: list[str]
    places: list[str]
    place: Ints
    step: Ints
    series_names: list[str]
    series: Ints
    carries: Flags
    """Whether an arc holds a storage's level."""


def timeline(network: Network) -> Timeline | None:
    """Read the timeline off the names.

    None unless most nodes are named by place and step, and a place comes in more than one step.
    """
    steps: dict[str, int] = {}
    places: dict[tuple[str, bool], int] = {}
    place, step = np.empty(network.num_nodes, np.int64), np.full(network.num_nodes, -1)
    for node, name in enumerate(network.node_names):
        base, _, label = name.rpartition("@")
        if base:
            step[node] = steps.setdefault(label, len(steps))
        place[node] = places.setdefault((base or name, bool(base)), len(places))
    if len(places) == network.num_nodes or 2 * np.count_nonzero(step >= 0) <= network.num_nodes:
        return None

    names = [name for name, _ in places]
    tails, heads = place[network.tail], place[network.head]
    found: dict[str, int] = {}
    keys = (
        name.rpartition("@")[0] or name or (names[tail] if tail == head else f"{names[tail]} to {names[head]}")
        for name, tail, head in zip(network.arc_names, tails.tolist(), heads.tolist(), strict=True)
    )
    series = np.array([found.setdefault(key, len(found)) for key in keys], np.int64)
    onward = (tails == heads) & (step[network.tail] != step[network.head])
    return Timeline(list(steps), names, place, step, list(found), series, np.isin(series, series[onward]))
