"""Arcs that a binary design closes although they do not name it.

If all that enters a node comes through arcs that one binary opens, an arc out of that node obeys
``flow <= its limit * binary``, and likewise against the flow. With the plant's large capacity alone, a relaxation
would open every plant a little and use its cheapest arcs in full.
"""

import numpy as np

from ...model.arrays import Floats, Ints, distinct
from ...model.network import Network


def implied_sizing(network: Network, gates: Ints, binaries: Ints) -> tuple[Ints, Ints, Floats]:
    """``gates`` are the arcs that ``binaries`` open. Returns further arcs, their binaries, and their limits."""
    if not len(gates) or network.commodities or distinct(network.lower).min(initial=0) < 0:
        return np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0)
    least, most = network.outflow_range
    nodes = network.num_nodes
    entering, leaving = np.bincount(network.head, minlength=nodes), np.bincount(network.tail, minlength=nodes)
    binary = np.full(network.num_arcs, -1, np.int32)
    for near, far, degree, passive in (
        (network.head, network.tail, entering, most <= 0),
        (network.tail, network.head, leaving, least >= 0),
    ):
        lowest, highest = np.full(nodes, np.iinfo(np.int32).max), np.full(nodes, -1)
        np.minimum.at(lowest, near[gates], binaries)
        np.maximum.at(highest, near[gates], binaries)
        gated = passive & (lowest == highest) & (np.bincount(near[gates], minlength=nodes) == degree)
        behind = np.flatnonzero(gated[far] & (binary < 0))
        binary[behind] = highest[far[behind]]

    arcs = np.flatnonzero(binary >= 0)
    arcs = arcs[(network.design[arcs] < 0) & (network.fixed_cost[arcs] == 0)]
    tail, head = network.tail[arcs], network.head[arcs]
    limit = np.minimum(network.capacity[arcs], np.where(entering[tail] == 0, most[tail], np.inf))
    limit = np.minimum(limit, np.where(leaving[head] == 0, -least[head] / network.gain[arcs], np.inf))
    useful = (limit > 0) & (limit < np.inf)
    return arcs[useful], binary[arcs[useful]].astype(np.intp), limit[useful]
