"""Finds the best end-to-end column for each demand: for commodities, linking rows, path rules and coupled arcs.

Under costs of 0 or more, one search from each origin serves its demands, and labelling takes over only where the
best path breaks a limit. Negative costs are first shifted away by node potentials, as in Johnson's algorithm. If a
cycle stands in the way, it is a column itself, or else labelling looks for simple paths.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...kernels.adjacency import group
from ...kernels.path_destinations import DestinationSearch
from ...kernels.path_labelling import Labelling, TooManyLabels
from ...model.arrays import Floats, Ints
from ...model.errors import NotConverged
from .columns import Columns
from .layout import Layout
from .pricing import TOLERANCE, Filter, Found, Prices

_CYCLES = 16
"""How many one search collects."""
_ENOUGH_LABELS = 20_000
"""A search for one demand that takes this many ends the round, if there are columns by then."""


@dataclass(frozen=True)
class _Costs:
    """Prices in the kernels' order of arcs, less ``shift`` at each sink. ``worth`` and ``arrival_start`` go by sink."""

    alpha: Floats
    start_price: Floats
    worth: Floats
    arrival_start: Ints
    arrival_arc: Ints
    arrival_dual: Floats
    slack: float
    shift: Floats


class DemandOracle:
    """``look_up`` is called now and then while labelling, which it can end by raising an exception."""

    def __init__(self, layout: Layout, look_up: Callable[[], None] = lambda: None) -> None:
        network, nodes, sinks = layout.network, layout.nodes, layout.sinks
        self._layout, self._look_up = layout, look_up
        out_start, self._arcs = group(network.tail, nodes)
        self._place = np.argsort(self._arcs).astype(np.int32)
        self._layer = sinks // max(nodes, 1)
        self._destination = (sinks - self._layer * nodes).astype(np.int32)
        if network.commodities:
            self._sources = layout.origins % nodes
            self._origin = self._sources[self._layer].astype(np.int32)
            self._circling = self._sources[layout.may_circle]
        else:
            self._sources = np.flatnonzero(layout.most > 0)
            self._origin = np.full(len(sinks), -1, np.int32)
            self._circling = self._sources
        self._order = np.argsort(self._origin, kind="stable").astype(np.int32)
        self._tail, self._head, self._gain = (part[self._arcs] for part in (network.tail, network.head, network.gain))
        self._lossless = bool((self._gain == 1).all())
        graph = self._tail, self._head, self._gain
        self._search = DestinationSearch(out_start, *graph, layout.scale, self._sources.astype(np.int32))
        self._graph = out_start, *group(self._head, nodes), *graph, network.length[self._arcs], layout.scale
        self._labelling: Labelling | None = None
        self._limited = bool(np.isfinite(layout.limits).any())

    def search(self, prices: Prices, unit: float, keep: Filter) -> Found:
        made = self._labelling.labels_made if self._labelling else 0
        try:
            found = self._search_all(self._costs(prices, unit), keep)
        except TooManyLabels:
            raise NotConverged(
                "Pricing met too many paths to compare. Lower max_arcs, or force or reward flow on fewer cycles."
            ) from None
        return replace(found, labels=self._labelling.labels_made - made) if self._labelling else found

    def _costs(self, prices: Prices, unit: float) -> _Costs:
        layout, price = self._layout, prices.node[self._layout.sinks]
        start_price = np.full(layout.nodes, np.inf)
        start_price[self._sources] = 0.0 if layout.network.commodities else prices.node[self._sources]
        start, order = group(prices.arrival_sink.astype(np.int32), len(price))
        worth = price - TOLERANCE * (unit + np.abs(price))
        arrival = start, self._place[prices.arrival_arc[order]], prices.arrival_dual[order]
        return _Costs(prices.entry_cost()[self._arcs], start_price, worth, *arrival, 0.1 * TOLERANCE * unit, 0 * price)

    def _search_all(self, costs: _Costs, keep: Filter) -> Found:
        layout = self._layout
        monotone = not layout.generates
        if monotone and min(costs.alpha.min(initial=0), costs.start_price.min(initial=0)) < 0:
            cycles = self._cycles(costs, keep)
            if len(cycles):
                return Found(cycles, False, lambda: costs.worth)
            potentials, walks = self._kernel().potentials(costs.alpha, costs.start_price, costs.slack, 1)
            monotone = not walks
            costs = self._shifted(costs, potentials) if monotone else costs

        arrivals, hard = costs.worth.copy(), np.full(len(costs.worth), not monotone)
        rewarded = np.flatnonzero(costs.arrival_dual < 0)
        hard[np.searchsorted(costs.arrival_start, rewarded, side="right") - 1] = True
        columns, beyond = self._without_limits(costs, self._order[~hard[self._order]], arrivals)
        paths, exact = [], True
        for sink in [*beyond.tolist(), *np.flatnonzero(hard).tolist()]:
            made = self._kernel().labels_made
            arrivals[sink], arcs, cheapest = self._label(costs, sink, monotone=not hard[sink])
            exact &= cheapest
            if len(arcs):
                paths.append(self._arcs[arcs] + self._layer[sink] * layout.arcs)
            dear = self._kernel().labels_made - made > _ENOUGH_LABELS
            if dear and len(found := keep(columns.joined(Columns.of_paths(layout, paths)))):
                return Found(found, False, lambda: arrivals + costs.shift)
        columns = keep(columns.joined(Columns.of_paths(layout, paths)) if paths else columns)
        if not len(columns) and not exact:
            columns, exact = self._past_known_paths(costs, np.flatnonzero(hard), arrivals, keep), False
        return Found(columns, exact, lambda: arrivals + costs.shift)

    def _past_known_paths(self, costs: _Costs, sinks: Ints, arrivals: Floats, keep: Filter) -> Columns:
        """A search that may stop short of the cheapest path has found only known ones. Ask it for cheaper ones."""
        for sink in sinks.tolist():
            while arrivals[sink] < costs.worth[sink]:
                costs.worth[sink] = arrivals[sink] - costs.slack - TOLERANCE * abs(arrivals[sink])
                arrivals[sink], arcs, _ = self._label(costs, sink, monotone=False)
                paths = [self._arcs[arcs] + self._layer[sink] * self._layout.arcs] if len(arcs) else []
                if len(columns := keep(Columns.of_paths(self._layout, paths))):
                    return columns
        return Columns.none(self._layout)

    def _kernel(self) -> Labelling:
        self._labelling = self._labelling or Labelling(*self._graph, self._layout.generates, self._look_up)
        return self._labelling

    def _without_limits(self, costs: _Costs, order: Ints, arrivals: Floats) -> tuple[Columns, Ints]:
        """The best improving paths that happen to keep their limits, and the sinks of those that do not."""
        layout, arrival = self._layout, (costs.arrival_start, costs.arrival_arc, costs.arrival_dual)
        sinks, arrivals_at, (start, arc, amount) = self._search.best_paths(
            costs.alpha, costs.start_price, order, self._origin, self._destination, costs.worth, *arrival
        )
        arrivals[sinks] = arrivals_at
        offsets = np.repeat(self._layer[sinks] * layout.arcs, np.diff(start))
        columns = Columns(layout, start, self._arcs[arc] + offsets, amount)
        if not self._limited:
            return columns, sinks[:0]
        within = columns.within_limits()
        return columns.select(within), sinks[~within]

    def _label(self, costs: _Costs, sink: int, monotone: bool) -> tuple[float, Ints, bool]:
        self._look_up()
        own = slice(*costs.arrival_start[sink : sink + 2])
        alpha, arrival = costs.alpha, np.zeros(len(costs.alpha))
        np.add.at(arrival, costs.arrival_arc[own], costs.arrival_dual[own])
        if self._lossless:
            alpha, arrival = alpha + arrival, np.zeros(len(alpha))
        start_price = costs.start_price if self._origin[sink] < 0 else _only(costs.start_price, self._origin[[sink]])
        most_arcs, most_length = (float(limit[sink]) for limit in self._layout.limits)
        limits = int(most_arcs) if most_arcs < self._layout.nodes - 1 else -1, most_length
        return self._kernel().best_path(
            alpha, arrival, start_price, self._destination[sink], *limits, costs.worth[sink], costs.slack, monotone
        )

    def _shifted(self, costs: _Costs, potentials: Floats) -> _Costs:
        """The same problem in costs of 0 or more. Nodes that no path reaches have infinite potentials."""
        finite = np.where(potentials < np.inf, potentials, 0.0)
        alpha = np.maximum(costs.alpha + potentials[self._tail] - self._gain * finite[self._head], 0.0)
        shift = finite[self._destination]
        start_price = np.maximum(costs.start_price - finite, 0.0)
        return replace(costs, alpha=alpha, start_price=start_price, worth=costs.worth - shift, shift=shift)

    def _cycles(self, costs: _Costs, keep: Filter) -> Columns:
        """Improving columns that serve no demand: paths into a lossy cycle, and cycles that lose nothing."""
        layout, columns = self._layout, Columns.none(self._layout)
        if not layout.may_circle.any():
            return columns
        lossless = self._gain * layout.scale[self._tail] >= layout.scale[self._head] * (1 - 1e-11)
        searches = [(np.where(lossless, costs.alpha, np.inf), np.zeros(layout.nodes), True)]
        if not lossless.all():
            searches.append((costs.alpha, _only(costs.start_price, self._circling), False))
        for alpha, start_price, closed in searches:
            for most in (_CYCLES, _CYCLES**2, _CYCLES**3):  # more only if all so far are known already
                walks = self._kernel().potentials(alpha, start_price, costs.slack, most)[1]
                columns = keep(Columns.of_cycles(layout, [self._in_layer(walk) for walk in walks], closed))
                if len(columns):
                    return columns
                if len(walks) < most:
                    break
            else:
                raise NotConverged
        return columns

    def _in_layer(self, walk: Ints) -> Ints:
        """In that of a commodity from the walk's first node, if there is one. A closed cycle fits any."""
        layout = self._layout
        layers = np.flatnonzero(layout.may_circle)
        layer = layers[np.argmax(self._circling == self._tail[walk[0]])] if layout.network.commodities else 0
        return self._arcs[walk] + layer * layout.arcs


def _only(start_price: Floats, nodes: Ints) -> Floats:
    chosen = np.full(len(start_price), np.inf)
    chosen[nodes] = start_price[nodes]
    return chosen
