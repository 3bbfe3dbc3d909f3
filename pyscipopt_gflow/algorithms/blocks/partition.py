"""Finds blocks: lines the nodes up along the horizon, and cuts the line where few arcs cross it."""

import numpy as np

from ...model.arrays import Flags, Floats, Ints, median, sums
from ...model.columns import FREE
from ...model.network import Network
from ..steps import time_steps

_HUB = 40
"""A node with so many times the usual number of arcs, such as a fuel stock for all steps, belongs to no block."""
_SHORT_ROW = 64
"""The arcs of a side constraint with no more terms are kept together."""
_LEAST_ARCS, _ARCS_PER_CROSSING, _MOST_BLOCKS = 2000, 60, 160
_CROSSING_SHARE = 0.03


def partition(network: Network, count: int | None) -> Ints:
    """Each arc's block, or -1 if it crosses from one to another.

    There are about ``count`` blocks. With None there are as many as suit the network, which is 1 unless it is long.
    """
    whole: Ints = np.zeros(network.num_arcs, np.int32)
    if count == 1 or network.num_arcs < (2 * _LEAST_ARCS if count is None else 2):
        return whole
    degree = np.bincount(np.append(network.tail, network.head), minlength=network.num_nodes)
    inner = (network.balance_codes != FREE) & (degree <= _HUB * max(median(degree.astype(np.float64)), 2))
    anchor = np.where(inner[network.tail], network.tail, network.head)
    ends = _ties(network, inner, anchor)
    best, fewest = whole, _CROSSING_SHARE if count is None else 1.0
    for line_up in (_steps, _levels):
        if (place := line_up(network, inner, ends)) is None:
            continue
        weight = np.bincount(place[anchor[inner[anchor]]], minlength=place.max() + 1)
        block = np.where(inner, _cut_line(weight, place[ends[0]], place[ends[1]], count)[place], -1)
        home = _homes(network, block)
        if home.max() > 0 and (share := np.count_nonzero(home < 0) / len(home)) < fewest:
            best, fewest = home, share
            if share < _CROSSING_SHARE:
                break
    return best


def _ties(network: Network, inner: Flags, anchor: Ints) -> tuple[Ints, Ints]:
    """Pairs of nodes that an arc, an equal set or a short side constraint joins."""
    row, arc, _ = network.constraints.arc_terms
    members = np.flatnonzero(network.equal_set >= 0) if network.equal_set_names else arc[:0]
    members = members[np.argsort(network.equal_set[members], kind="stable")]
    ones, others = [network.tail], [network.head]
    for group, arcs in ((row, arc), (network.equal_set[members], members)):
        tied = np.flatnonzero((group[1:] == group[:-1]) & (np.bincount(group) <= _SHORT_ROW)[group[1:]])
        ones.append(anchor[arcs[tied]])
        others.append(anchor[arcs[tied + 1]])
    one, other = np.concatenate(ones), np.concatenate(others)
    kept = inner[one] & inner[other]
    return one[kept], other[kept]


def _steps(network: Network, inner: Flags, ends: tuple[Ints, Ints]) -> Ints | None:
    """Each node's time step, or that of a neighbour."""
    if (place := time_steps(network)) is None:
        return None
    for one, other in (ends, ends[::-1]) * 2:
        lacking = (place[one] < 0) & (place[other] >= 0)
        place[one[lacking]] = place[other[lacking]]
    return np.maximum(place, 0)


def _levels(network: Network, inner: Flags, ends: tuple[Ints, Ints]) -> Ints:
    """Each node's distance from a far end of its component, counted on from the component before."""
    from scipy.sparse import csgraph, csr_array

    nodes = network.num_nodes
    graph = csr_array((np.ones(len(ends[0]), np.float32), ends), (nodes, nodes))
    graph = graph + graph.T
    count, component = csgraph.connected_components(graph, directed=False)
    level = np.zeros(nodes, np.intp)
    for _ in range(2):
        order = np.lexsort((level, component))
        far = order[np.searchsorted(component[order], np.arange(count), side="right") - 1]
        level = csgraph.dijkstra(graph, indices=far, unweighted=True, min_only=True).astype(np.intp)
    depth = np.zeros(count, np.intp)
    np.maximum.at(depth, component, level + 1)
    return level + (np.cumsum(depth) - depth)[component]


def _cut_line(weight: Ints, one: Ints, other: Ints, count: int | None) -> Ints:
    """Each place's block. A block ends where the fewest pairs cross, within half a block of an even share."""
    size, before = len(weight), np.append(0, np.cumsum(weight))
    spans = np.bincount(np.minimum(one, other), minlength=size) - np.bincount(np.maximum(one, other), minlength=size)
    crossing = np.append(0, np.cumsum(spans))
    if count is None:
        width = median(np.repeat(crossing[1:], np.minimum(weight, 10))) if weight.any() else 0.0
        count = min(int(before[-1] / max(_LEAST_ARCS, _ARCS_PER_CROSSING * width)), _MOST_BLOCKS)
    starts = [0]
    for left in range(min(count, size), 1, -1):
        start = starts[-1]
        share = (before[-1] - before[start]) / left
        low, high = np.searchsorted(before, before[start] + share * np.array([0.5, 1.5]))
        options = np.arange(max(low, start + 1), min(max(high, low + 1, start + 2), size))
        if not len(options) or not share:
            break
        uneven: Floats = np.abs(before[options] - before[start] - share) / share
        starts.append(int(options[np.argmin(crossing[options] * (1 + 0.1 * uneven) + 0.1 * uneven)]))
    return np.searchsorted(starts, np.arange(size), side="right") - 1


def _homes(network: Network, block: Ints) -> Ints:
    """From the nodes' blocks. An arc between two hubs goes to the master, and an equal set stays together."""
    at_tail, at_head = block[network.tail], block[network.head]
    home = np.where(at_tail < 0, at_head, np.where((at_head < 0) | (at_head == at_tail), at_tail, -1))
    if network.equal_set_names:
        members = np.flatnonzero(network.equal_set >= 0)
        sets, count = network.equal_set[members], len(network.equal_set_names)
        common, crosses = np.full(count, -1), (np.maximum(at_tail, at_head)[members] >= 0) & (home[members] < 0)
        np.maximum.at(common, sets, home[members])
        split = sums(sets, crosses | ((home[members] >= 0) & (home[members] != common[sets])), count) > 0
        home[members] = np.where(split, -1, common)[sets]
    used = np.bincount(home + 1)[1:] > 0
    return np.append(np.cumsum(used) - 1, -1).astype(np.int32)[home]
