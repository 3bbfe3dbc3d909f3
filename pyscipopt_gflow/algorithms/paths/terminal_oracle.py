"""Finds improving columns between terminals, under prices of any sign.

It searches a working set of arcs. A streaming pass over all the others then either finds arcs that the labels
violate, which join the working set, or proves that the labels are feasible node prices for the whole network.
"""

from functools import partial
from typing import Any

import numpy as np

from ...kernels.adjacency import most_violated
from ...kernels.path_columns import improving_arcs
from ...kernels.path_policy import iterate_policy
from ...model.arrays import Floats, Ints, distinct
from ...model.errors import NotConverged
from ...model.settings import Settings
from ..subgraph import Subgraph, best_first, likely_arcs
from .columns import Columns
from .layout import Layout
from .pricing import TOLERANCE, Filter, Found, Prices

_CHEAP_ARCS = 3
"""For each node, in the first working set."""
_POOR_ROUND = 0.1
"""A round that finds less than this share of the columns allowed also scans the other arcs."""


class TerminalOracle:
    def __init__(self, layout: Layout, capacity: Floats, settings: Settings) -> None:
        network = layout.network
        self._layout, self._settings, self._capacity = layout, settings, capacity
        arcs: Any = layout.layered(np.arange(layout.arcs)) if layout.layers > 1 else slice(None)
        self._tail, self._head = (
            layout.end(end, arcs).astype(np.int32, copy=False) for end in (network.tail, network.head)
        )
        self._gain, self._scale = layout.spread(network.gain), layout.spread(layout.scale)
        self._lossless = bool((distinct(network.gain) == 1).all())
        self._waiting = ~layout.spread(layout.explicit)
        self._place = np.zeros(len(self._tail), np.int32)  # in the working set, from 1
        cost = layout.spread(network.cost)
        chosen = self._waiting
        if settings.working_set:
            chosen = likely_arcs(self._tail, self._head, cost, chosen, layout.terminal, _CHEAP_ARCS)
        self._work_on(np.flatnonzero(chosen))
        self._labels = np.zeros(len(layout.terminal))
        self._sweeps = 0

    def _work_on(self, arcs: Ints) -> None:
        layout = self._layout
        graph = self._graph = Subgraph(
            arcs.astype(np.int32), self._tail, self._head, self._gain, self._scale, layout.terminal
        )
        self._waiting[arcs] = False
        self._complete = not self._waiting.any()
        self._place[graph.arcs] = np.arange(1, len(arcs) + 1, dtype=np.int32)
        self._base_arcs = graph.arcs if layout.layers == 1 else graph.arcs % layout.arcs
        self._cost: tuple[Floats, Floats] | None = None
        self._sends = layout.terminal & (np.diff(graph.out_start) > 0)

        # An arc or a demand takes more columns in a round, the more typical paths it has room for.
        capacity, demand = self._capacity[self._base_arcs], np.maximum(-layout.least, 0)
        sample = capacity[:: 1 + len(capacity) // 4096]
        typical = min(_median(sample), _median(demand[layout.terminal]), 1e20)
        each = self._settings.columns_per_arc
        self._arc_quota = (each * np.clip(capacity / typical, 1, 1e9)).astype(np.float32)
        self._end_quota = (each * np.clip(demand / typical, 1, 1e9)).astype(np.float32)

    def search(self, prices: Prices, unit: float, keep: Filter) -> Found:
        self._sweeps = 0
        while True:
            columns = self._search_working_set(prices, unit, keep)
            exact, searched = self._complete, self._graph
            if not exact and len(columns) <= _POOR_ROUND * self._settings.columns_per_round:
                exact = not self._take_in_violated_arcs(prices)
            if len(columns) or exact:
                arrivals = partial(self._arrivals, searched)
                return Found(columns, exact, arrivals, self._labels, sweeps=self._sweeps)

    def _take_in_violated_arcs(self, prices: Prices) -> bool:
        cost, waiting = self._layout.spread(prices.cost), self._waiting.view(np.uint8)
        missed = most_violated(self._tail, self._head, self._gain, cost, self._labels, waiting, TOLERANCE)
        if len(missed):
            self._work_on(np.concatenate([self._graph.arcs, missed]))
        return len(missed) > 0

    def _arrivals(self, graph: Subgraph) -> Floats:
        last, cost = self._last_arcs(graph)
        least = np.full(len(self._scale), np.inf)
        np.minimum.at(least, graph.head[last], cost)
        return least[self._layout.sinks]

    def _last_arcs(self, graph: Subgraph) -> tuple[Ints, Floats]:
        """The arcs into terminals, and the least cost of a unit that arrives by each."""
        last = np.flatnonzero(self._layout.terminal[graph.head])
        return last, (graph.labels.costs[graph.tail[last]] + graph.alpha[last]) / graph.gain[last]

    def _best_for_each_end(self, price: Floats, unit: float) -> Columns:
        graph = self._graph
        last, cost = self._last_arcs(graph)
        end = graph.head[last]
        improving = np.flatnonzero(cost < price[end] - TOLERANCE * (unit + np.abs(price[end])))
        improving = improving[np.argsort(cost[improving])]
        best = last[improving[np.unique(end[improving], return_index=True)[1]]].astype(np.int32)
        graph.labels.backward(np.full(len(price), -np.inf), True)  # so that no walk goes on from its end
        quotas = (np.full(size, np.inf, np.float32) for size in (len(graph.arcs), len(price)))
        start, arc, amount = graph.walker.columns(best, len(best), *quotas)
        return Columns(self._layout, start, graph.arcs[arc], amount)

    def _search_working_set(self, prices: Prices, unit: float, keep: Filter) -> Columns:
        graph, terminal = self._graph, self._layout.terminal
        self._set_alpha(prices)
        monotone = self._lossless or prices.node[self._sends].min(initial=0) >= 0
        start_price = np.where(terminal, prices.node, np.inf)
        end_price = np.where(terminal, prices.node, -np.inf)
        if monotone and self._settings.kernel == "bellman-ford":
            self._sweeps += graph.labels.forward_by_rounds(start_price)
        else:
            graph.labels.forward(start_price)
        if monotone:
            self._labels = self._completed(graph.labels.costs)
            if self._settings.one_path_per_demand:
                return keep(self._best_for_each_end(prices.node, unit))
            graph.labels.backward(end_price, True)
            return keep(self._collect(unit))

        # Dead ends get a finite value, which is lowered until no improving walk ends in one.
        stop = -float(np.abs(prices.node).max() * self._scale.max())
        while stop > -1e280:
            graph.labels.backward(end_price, False)
            converged = iterate_policy(graph.labels, stop)
            self._labels = graph.labels.values.copy()
            columns = keep(self._collect(unit))
            if len(columns) or (converged and not graph.walker.stranded):
                return columns
            if not converged:
                break
            stop *= 16
        raise NotConverged

    def _set_alpha(self, prices: Prices) -> None:
        if self._cost is None or self._cost[0] is not prices.cost:
            self._cost = prices.cost, prices.cost[self._base_arcs]
        alpha = self._graph.alpha
        alpha[:] = self._cost[1]
        place = self._place[self._layout.layered(prices.capacity_arc)]
        alpha[place[place > 0] - 1] += self._layout.spread(prices.capacity_dual)[place > 0]

    def _completed(self, costs: Floats) -> Floats:
        """Nodes that no flow can reach get a price that is high enough for every arc out of them."""
        graph, unreached = self._graph, costs == np.inf
        if not unreached.any():
            return costs.copy()
        leaving = np.flatnonzero(unreached[graph.tail] & ~unreached[graph.head])
        needed = graph.gain[leaving] * costs[graph.head[leaving]] - graph.alpha[leaving]
        level = (needed * self._scale[graph.tail[leaving]]).max(initial=0.0)
        return np.where(unreached, level / self._scale, costs)

    def _collect(self, unit: float) -> Columns:
        graph, limit = self._graph, self._settings.columns_per_round
        arcs = best_first(*improving_arcs(graph.labels, TOLERANCE * unit, TOLERANCE), 20 * limit)
        start, arc, amount = graph.walker.columns(arcs, limit, self._arc_quota.copy(), self._end_quota.copy())
        return Columns(self._layout, start, graph.arcs[arc], amount)


def _median(values: Floats) -> float:
    values = values[(values > 0) & (values < np.inf)]
    return float(np.median(values)) if len(values) else np.inf
