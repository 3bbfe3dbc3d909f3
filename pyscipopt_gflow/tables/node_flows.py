"""What a result adds to the nodes, wherever it is written."""

import numpy as np

from ..model.arrays import Floats
from ..model.result import Result


def node_flows(result: Result) -> tuple[Floats, Floats]:
    """What each node sends into its arcs, and what they bring to it."""
    network, backward = result.network, result.backward_flow
    size = network.num_nodes
    forward = result.flow if backward is None else result.flow - backward
    sent, received = np.bincount(network.tail, forward, size), np.bincount(network.head, result.flow_at_head, size)
    if backward is not None:
        sent = sent + np.bincount(network.head, backward, size)
        received = received + np.bincount(network.tail, backward * network.gain, size)
    return sent.astype(np.float64), received.astype(np.float64)
