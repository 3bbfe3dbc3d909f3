"""Cut-set inequalities: the capacity that is bought out of a node, or into it, must cover the demand that crosses.

They hold only designs, so they do not touch pricing, and SCIP can round them into cover cuts. Sets of two and
three nodes slow the solve down more than they raise the bound.
"""

from collections.abc import Iterator

import numpy as np

from ...model.arrays import Floats, Ints
from .sizing import Sizing

_MOST_CELLS = 10_000_000
"""Nodes times arcs."""


def cut_sets(sizing: Sizing) -> Iterator[tuple[Ints, Floats, float]]:
    """Designs, their coefficients and the right-hand side, for each origin and destination."""
    network = sizing.network
    if not network.commodities or network.gain.max(initial=0) > 1 or network.num_nodes * network.num_arcs > _MOST_CELLS:
        return
    origin, destination = (
        np.array([network.node_index(getattr(commodity, end)) for commodity in network.commodities])
        for end in ("origin", "destination")
    )
    demand = np.array([commodity.demand for commodity in network.commodities])
    base = np.array(network.capacity)
    base[sizing.arcs] = sizing.base
    for node in np.union1d(origin, destination):
        inside = np.arange(network.num_nodes) == node
        for side in (inside, ~inside):
            crossing = side[network.tail] & ~side[network.head]
            missing = demand[side[origin] & ~side[destination]].sum() - (base * network.gain)[crossing].sum()
            if missing > 1e-9 * demand.sum():
                arriving = np.where(crossing[sizing.arcs], sizing.per_unit * network.gain[sizing.arcs], 0.0)
                bought = np.bincount(sizing.design, arriving, sizing.count)
                designs = np.flatnonzero(bought)
                yield designs, np.where(sizing.integer, np.minimum(bought, missing), bought)[designs], float(missing)
