"""Grids without gains, in the shape of the GRIDGRAPH family of the cycle-canceling literature."""

import numpy as np

from ..kernels.canceling import Dinic, Residual
from ..model.arrays import Floats, Ints
from ..model.network import Network
from .arguments import random_source, whole

_MOST_CELLS = 1_000_000
_MOST_EXTRA_ARCS = 10_000_000
_MOST_COST, _MOST_CAPACITY = 10_000, 1000
_SLICE = 2_000_000


def grid(*, rows: int = 16, columns: int = 16, extra_arcs: int = 0, seed: int = 1) -> Network:
    """A feasible grid with whole costs from 1 to 10,000 and capacities from 1 to 1,000.

    Arcs run to the right and downwards, and ``extra_arcs`` more join cells at random. The last node but one
    feeds the first column, the last drains the last column, and they trade as much as the grid can carry.
    Finding that amount takes a maximum flow.

    >>> grid(rows=3, columns=4)
    <Network: 14 nodes, 23 arcs>
    """
    rows = whole(rows, "rows", 1, _MOST_CELLS // 2)
    columns = whole(columns, "columns", 2, _MOST_CELLS // rows, f": a grid has at most {_MOST_CELLS:,} cells")
    extra_arcs = whole(extra_arcs, "extra_arcs", 0, _MOST_EXTRA_ARCS)
    random = random_source(seed)

    source = rows * columns
    cells = np.arange(source).reshape(rows, columns)
    start = random.integers(source, size=extra_arcs)
    stop = (start + random.integers(1, source, size=extra_arcs)) % source
    tail = np.concatenate([cells[:, :-1].ravel(), cells[:-1].ravel(), start])
    head = np.concatenate([cells[:, 1:].ravel(), cells[1:].ravel(), stop])
    cost = random.integers(1, _MOST_COST, len(tail), endpoint=True)
    capacity = random.integers(1, _MOST_CAPACITY, len(tail), endpoint=True).astype(np.float64)

    # The arcs at the source and the sink are free, and as wide as all that their cell can pass on or receive.
    feeds, drains = np.bincount(tail, capacity, source)[cells[:, 0]], np.bincount(head, capacity, source)[cells[:, -1]]
    tail = np.concatenate([tail, np.full(rows, source), cells[:, -1]])
    head = np.concatenate([head, cells[:, 0], np.full(rows, source + 1)])
    cost = np.append(cost, np.zeros(2 * rows))
    capacity = np.concatenate([capacity, feeds, drains])

    supply = np.zeros(source + 2)
    supply[source:] = _maximum_flow(tail, head, capacity, source) * np.array([1, -1])
    return Network.from_arrays(tail, head, supply=supply, cost=cost, capacity=capacity, node_names=range(1, source + 3))


def _maximum_flow(tail: Ints, head: Ints, capacity: Floats, source: int) -> float:
    """The maximum flow from the last node but one to the last."""
    arcs, offered = len(tail), float(capacity[tail == source].sum())
    ends = tail.astype(np.int32), head.astype(np.int32)
    residual = Residual(source + 2, *ends, np.zeros(arcs, np.int64), np.zeros(arcs), capacity, np.zeros(arcs))
    excess = np.append(np.zeros(source), [offered, -offered])
    search = Dinic(residual, excess)
    while not search.run(_SLICE):
        pass
    return offered - float(excess[source])
