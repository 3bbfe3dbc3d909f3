"""What unsplittable demands take up on an arc, and the local search over their paths."""

import numpy as np

from ...kernels.adjacency import group
from ...kernels.path_rerouting import Rerouting
from ...model.arrays import Floats
from ..designs.sizing import Sizing
from .layout import Layout


def sizes_and_room(layout: Layout, sizing: Sizing) -> tuple[Floats, Floats]:
    """For each sink and each arc: unsplittable demands fit on an arc together only if their sizes fit its room.

    A size is the least that the demand can put on an arc, in the layout's scale. Other demands have the size 0, and
    so have all if a cycle generates flow. The room is with every design at its largest, and SCIP's tolerance on top.
    """
    network, counted = layout.network, layout.unsplittable & (not layout.generates)
    sizes = np.where(counted, layout.demand / layout.scale[layout.sinks % max(layout.nodes, 1)], 0.0)
    return sizes, (1 + 1e-7) * sizing.fixed_at(sizing.most).capacity * network.gain / layout.scale[network.head]


def rerouting(layout: Layout, sizing: Sizing) -> Rerouting:
    """The search for the unsplittable sinks, in their order. A design's cost is shared out evenly among its arcs."""
    network, sinks = layout.network, np.flatnonzero(layout.unsplittable)
    base, per_unit, price = np.zeros((3, layout.arcs))
    whole = np.zeros(layout.arcs, np.uint8)
    base[sizing.arcs], per_unit[sizing.arcs] = sizing.base, sizing.per_unit
    shared_out = np.maximum(sizing.cost, 0) / np.maximum(np.bincount(sizing.design, minlength=sizing.count), 1)
    price[sizing.arcs] = np.where(sizing.per_unit > 0, shared_out[sizing.design], 0.0)
    whole[sizing.arcs] = sizing.integer[sizing.design]
    capacity = sizing.fixed_at(sizing.most).capacity * (1 + 1e-10)
    floor = network.lower_if_open * (1 - 1e-10)
    layer, destination = np.divmod(layout.sinks[sinks], layout.nodes)
    ends = (layout.origins[layer] % layout.nodes).astype(np.int32), destination.astype(np.int32)
    return Rerouting(
        (*group(network.head, layout.nodes), network.tail, network.head),
        (np.array(network.gain), np.maximum(network.cost, 0.0), np.array(network.length), floor, capacity),
        (base, per_unit, price, whole),
        (*ends, layout.demand[sinks], layout.limits[0][sinks], layout.limits[1][sinks]),
    )
