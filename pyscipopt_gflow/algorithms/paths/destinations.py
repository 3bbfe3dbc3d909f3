"""Finds the best column for each demand of a plain layout: commodities, and linking rows."""

import numpy as np

from ...kernels.adjacency import group
from ...kernels.path_destinations import DestinationSearch
from ...model.arrays import Floats, Ints
from ..node_scale import node_scale
from .columns import Columns, Prices
from .layout import Layout
from .oracle import TOLERANCE, Filter


class DestinationOracle:
    """One search serves all the demands of one origin that pay no tolls. Always exact."""

    exact = True

    def __init__(self, layout: Layout) -> None:
        network, nodes, sinks = layout.network, layout.nodes, layout.sinks
        self._layout = layout
        out_start, self._arcs = group(network.tail, nodes)
        self._place = np.argsort(self._arcs).astype(np.int32)
        self._layer = sinks // max(nodes, 1)
        self._destination = (sinks - self._layer * nodes).astype(np.int32)
        if network.commodities:
            self._origin = (layout.origins[self._layer] % nodes).astype(np.int32)
        else:
            self._origin = np.full(len(sinks), -1, np.int32)
        self._order = np.argsort(self._origin, kind="stable").astype(np.int32)
        sources = np.flatnonzero((layout.terminal & (layout.most >= 0))[:nodes]).astype(np.int32)
        scale = node_scale(network.tail, network.head, network.gain, np.zeros(nodes, bool))
        tail, head, gain = (values[self._arcs] for values in (network.tail, network.head, network.gain))
        self._search = DestinationSearch(out_start, tail, head, gain, scale, sources)
        self._arrivals = np.empty(0)

    def search(self, prices: Prices, unit: float, keep: Filter) -> Columns:
        layout = self._layout
        alpha = prices.cost[self._arcs]
        alpha[self._place[prices.rented]] += prices.rent
        price = prices.node[layout.sinks]
        toll_start, order = group(prices.toll_sink.astype(np.int32), len(price))
        targets, costs, (start, arc, amount) = self._search.best_paths(
            alpha,
            prices.node[: layout.nodes],
            self._order,
            self._origin,
            self._destination,
            price - TOLERANCE * (unit + np.abs(price)),
            toll_start,
            self._place[prices.toll_arc[order]],
            prices.toll[order],
        )
        self._arrivals = price.copy()
        self._arrivals[targets] = costs
        offsets = np.repeat(self._layer[targets] * layout.arcs, np.diff(start))
        return keep(Columns(layout, start, self._arcs[arc] + offsets, amount))

    def arrivals(self, sinks: Ints) -> Floats:
        """The least cost of a unit at each sink, or its price if that is less, as of the last search."""
        return self._arrivals
