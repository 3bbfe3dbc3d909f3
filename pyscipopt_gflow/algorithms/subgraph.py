"""The part of a large graph in which paths are sought."""

import numpy as np

from ..kernels.adjacency import group, mark_cheapest
from ..kernels.path_columns import Walker
from ..kernels.path_labels import Labels
from ..model.arrays import Flags, Floats, Ints, chunks


class Subgraph:
    """Some arcs, sorted by tail, with the kernels that search them. Set ``alpha`` in place before a search."""

    def __init__(self, arcs: Ints, tail: Ints, head: Ints, gain: Floats, scale: Floats, blocking: Flags) -> None:
        self.out_start, order = group(tail.take(arcs), len(scale))
        self.arcs = arcs.take(order)
        wide = self.arcs.astype(np.intp)  # NumPy indexes several times faster with these
        self.tail, self.head, self.gain = tail[wide], head[wide], gain[wide]
        self.alpha = np.zeros(len(arcs))
        incoming = group(self.head, len(scale))
        self.labels = Labels(
            self.tail, self.head, self.gain, self.alpha, self.out_start, *incoming, scale, blocking.view(np.uint8)
        )
        self.walker = Walker(self.labels)


def likely_arcs(tail: Ints, head: Ints, cost: Floats, usable: Flags, busy: Flags, each: int) -> Flags:
    """Of the usable arcs, the cheapest few out of and into each node, and all at busy nodes if those are few.

    In a sparse graph that is every arc.
    """
    nodes = len(busy)
    if len(tail) <= 4 * each * nodes:
        return np.array(usable)
    chosen = np.empty(len(tail), bool)
    for part in chunks(len(tail)):
        chosen[part] = (busy.take(tail[part]) | busy.take(head[part])) & usable[part]
    if np.count_nonzero(chosen) > 4 * each * nodes:
        chosen[:] = False
    for end in (tail, head):
        mark_cheapest(end, cost, usable.view(np.uint8), nodes, each, chosen.view(np.uint8))
    return chosen


def best_first(arcs: Ints, merit: Floats, limit: int) -> Ints:
    """At most ``limit`` of the arcs, by falling merit."""
    if len(arcs) > limit:
        kept = np.argpartition(-merit, limit)[:limit]
        arcs, merit = arcs[kept], merit[kept]
    return arcs[np.argsort(-merit)]
