"""Mixed dicut rows, after Ortega and Wolsey: the arcs that enter a set of nodes must cover its net demand.

Losses inside the set only raise what must enter, so the rows hold with them. An arc that could lower it, by a gain
above 1 or by running backwards, keeps one or both of its ends out of every set. Nor does a set hold a free node.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.dicut_search import DicutSearch
from ...kernels.node_set import NodeSet
from ...model.arrays import Flags, Floats, Ints
from .sizing import Sizing

_LEAST_SHARE = 0.1
"""Whole designs for each arc, in a network that is worth searching."""
_NESTED, _PATIENCE = 3, {True: 10, False: 5}
"""The most minimum cuts for one demand, and the fruitless moves that end a tabu search, thorough or not."""
_SMALLEST = 1e-7
"""SCIP would drop a much smaller coefficient, and with it the row's validity."""


class Dicut(NamedTuple):
    """``sum of coefficient * item >= least``. Items are the arcs' flows, and then the levels of the designs."""

    items: Ints
    coefficients: Floats
    least: float
    violation: float


def is_fixed_charge(sizing: Sizing) -> bool:
    """Whether one commodity runs on arcs of which many must be bought whole."""
    network = sizing.network
    return not network.commodities and int(sizing.integer.sum()) > _LEAST_SHARE * network.num_arcs


class Dicuts:
    """``has_flow`` marks the arcs whose flow a row may hold."""

    def __init__(self, sizing: Sizing, has_flow: Flags) -> None:
        network, arcs = sizing.network, sizing.arcs
        self._has_flow, self._random = has_flow, np.random.default_rng(0)
        self._design, self._size = np.full(network.num_arcs, -1), np.zeros(network.num_arcs)
        self._base, self._whole = np.maximum(network.capacity, 0), np.zeros(network.num_arcs, np.uint8)
        self._design[arcs], self._size[arcs] = sizing.design, np.maximum(sizing.per_unit, 0)
        self._base[arcs], self._whole[arcs] = np.maximum(sizing.base, 0), sizing.integer[sizing.design]
        self._base[arcs[(sizing.least[sizing.design] < 0) | (sizing.per_unit < 0)]] = np.inf
        self._item = np.append(np.arange(network.num_arcs), network.num_arcs + self._design)

        tail, head, gain = (np.ascontiguousarray(values) for values in (network.tail, network.head, network.gain))
        self._gain, self._cost = gain, np.append(np.maximum(sizing.cost, 0), 0)
        self._closable = (self._base == 0) & (self._whole > 0)
        need, backward = -network.outflow_range[1], network.lower < 0
        need[tail[backward]] = need[head[backward]] = need[tail[gain > 1]] = -np.inf
        least = max(1e-4 * sizing.typical_flow, 1e-7 * float(np.abs(need[np.isfinite(need)]).sum()))
        self._sides = [_Side(NodeSet(tail, head, gain, need, 0.0, least), need)]
        if np.isfinite(need).all():  # a set is then also known by the few nodes outside it
            self._sides.append(_Side(NodeSet(head, tail, gain, -need, float(need.sum()), least), -need))

    def first(self) -> list[Dicut]:
        """Rows in designs alone that are likely to bind."""
        side, nothing = self._sides[0], np.zeros(len(self._size))
        side.nodes.load(nothing + np.inf, np.where(self._closable, 0.0, np.inf), self._size, nothing, self._whole)
        side.search.begin(0.5)
        side.search.ascend(side.seeds, np.where(self._closable, self._cost[self._design], 0.0))
        return self._found(side)

    def violated(self, flow: Floats, levels: Floats, by: float, thorough: bool) -> list[Dicut]:
        """Rows that a point misses by more than this, in units of one design. The best come first."""
        flow = np.where(self._has_flow, np.maximum(flow, 0), np.inf)
        level = np.append(np.maximum(levels, 0), 0)[self._design]
        # An arc with a capacity of its own counts by that if it is full, and else by its flow.
        by_flow = (flow < self._base * (1 - 1e-6)) | (self._base == np.inf)
        existing = np.where(by_flow, 0.0, self._base)
        level[by_flow], flow[existing > 0] = np.inf, np.inf
        found = []
        for side in self._sides:
            side.nodes.load(flow, level, self._size, existing * self._gain, self._whole)
            side.search.begin(by)
            seeds = self._random.permutation(side.seeds)
            if thorough and side is self._sides[0]:
                side.search.cut(seeds, np.where(self._closable, level, 1.0), _NESTED)
            side.search.grow(seeds, _PATIENCE[thorough])
            found += self._found(side)
        return _spread(found, len(flow) + len(levels))

    def _found(self, side: "_Side") -> list[Dicut]:
        rows = (Dicut(self._item[items], values, *rest) for items, values, *rest in side.search.rows)
        return [row for row in rows if np.abs(row.coefficients).min() >= _SMALLEST]


class _Side:
    """A search that grows sets from the nodes with a need."""

    def __init__(self, nodes: NodeSet, need: Floats) -> None:
        self.nodes, self.search = nodes, DicutSearch(nodes)
        self.seeds = np.flatnonzero(need > 0).astype(np.int32)


def _spread(rows: list[Dicut], items: int) -> list[Dicut]:
    """Short and violated rows first, and none whose items are mostly in better ones: those only slow the LP down."""
    uses, chosen = np.zeros(items), []
    for row in sorted(rows, key=lambda row: -row.violation / len(row.items) ** 0.5):
        if uses[row.items].sum() <= len(row.items):
            uses[row.items] += 1
            chosen.append(row)
    return chosen
