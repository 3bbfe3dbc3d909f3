"""The further inputs and outputs of a converter. In each step, an equal set ties them to its own arc."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Floats, Ints
from ..model.errors import InputError
from ..model.rules import LARGEST
from .layout import OUTSIDE, Layout, Nodes
from .rows import Arcs
from .series import as_series, require

Ports = Mapping[str, tuple[Ints, ArrayLike]]
"""By the name of each port, the nodes of its bus and its ratio."""


def tie_ports(
    layout: Layout, name: str, own: Arcs, inputs: Ports, outputs: Ports
) -> tuple[dict[str, Nodes], dict[str, Arcs]]:
    """The nodes and arcs of the ports. It puts the converter's ``own`` arcs into the equal sets too.

    The arcs of a set take in equal flows. So an output is an arc with its ratio as the gain, while an input is first
    divided by its ratio, on an arc that is in no set. A port whose ratio is 0 is closed in that step.
    """
    if (own["lower"] < 0).any():
        raise InputError(f"{name!r} has further inputs or outputs, so it cannot run backwards. Give no negative lower.")
    sets = own["equal_set"] = layout.new_sets()
    nodes: dict[str, Nodes] = {}
    arcs: dict[str, Arcs] = {}
    for port, (bus, given) in outputs.items():
        ratio, capacity = _ratio(port, given, layout.steps)
        arcs[port] = layout.new_arcs(port, OUTSIDE, bus, capacity, gain=ratio)
        arcs[port]["equal_set"] = np.where(capacity > 0, sets, -1)
    for port, (bus, given) in inputs.items():
        ratio, capacity = _ratio(port, given, layout.steps)
        nodes[port], used = layout.new_nodes(0.0, "exact", after=len(nodes)), f"{port}.used"
        arcs[port] = layout.new_arcs(port, bus, nodes[port].positions, capacity, gain=1 / ratio)
        arcs[used] = layout.new_arcs(used, nodes[port].positions, OUTSIDE)
        arcs[used]["equal_set"] = np.where(capacity > 0, sets, -1)
    return nodes, arcs


def _ratio(port: str, given: ArrayLike, steps: int) -> tuple[Floats, Floats]:
    """The ratio, with 1 in place of 0, and the capacity that closes the port there."""
    ratio = as_series(port, "the ratio", given, steps)
    valid = (ratio == 0) | (ratio > 1 / LARGEST) & (ratio < LARGEST)
    require(port, "the ratio", ratio, valid, "a finite number, 0 or more")
    return np.where(ratio > 0, ratio, 1.0), np.where(ratio > 0, np.inf, 0.0)
