"""Node scales under which no arc gains."""

import numpy as np

from ..kernels.adjacency import group
from ..kernels.path_scaling import scale_nodes
from ..model.arrays import Flags, Floats, Ints, distinct


def node_scale(tail: Ints, head: Ints, gain: Floats, blocking: Flags, usable: Flags | None = None) -> Floats:
    """``gain * scale[tail] <= scale[head]`` on usable arcs between nodes that do not block.

    Nodes are added to ``blocking`` until no generating cycle is left.
    """
    if distinct(gain).max(initial=0) <= 1:
        return np.ones(len(blocking))
    inner = ~blocking[tail] & ~blocking[head]
    arcs = np.flatnonzero(inner if usable is None else inner & usable)
    start, order = group(tail[arcs], len(blocking))
    return scale_nodes(start, head[arcs[order]], gain[arcs[order]], blocking.view(np.uint8))
