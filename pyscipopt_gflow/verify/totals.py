"""Sums of flow by node, for the checker."""

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.network import Network


def node_totals(network: Network, arcs: Ints, flow: Floats, backward: Floats | None = None) -> tuple[Floats, Floats]:
    """Each node's net outflow and throughput, given the flow on some arcs. ``backward`` has an entry for every arc."""
    tail, head, gain, size = network.tail[arcs], network.head[arcs], network.gain[arcs], network.num_nodes
    if backward is not None:
        tail, head, gain = np.append(tail, head), np.append(head, tail), np.tile(gain, 2)
        flow = np.append(flow - backward[arcs], backward[arcs])
    arriving = flow * gain
    outflow = np.bincount(tail, flow, size) - np.bincount(head, arriving, size)
    throughput = np.maximum(np.bincount(tail, np.abs(flow), size), np.bincount(head, np.abs(arriving), size))
    return outflow.astype(np.float64), throughput.astype(np.float64)
