"""Which arcs are explicit and which nodes are terminals. docs/plugins.md explains why."""

from functools import cached_property
from typing import Any

import numpy as np

from ...model.arrays import Flags, Floats, Ints, distinct
from ...model.errors import MethodError
from ...model.network import Network
from ..designs.sizing import Sizing
from ..node_scale import node_scale

MAX_COMMODITY_CELLS = 50_000_000
"""The most commodities times arcs, or times nodes: a result holds each commodity's flow on each arc."""


class Layout:
    """The network as the master sees it, with one layer for each commodity, or a single one.

    Node ``v`` of layer ``k`` is ``k * nodes + v``, and arcs are numbered likewise. An arc is explicit in all layers
    or in none. Columns run over the other arcs, from one terminal to the next and through none.
    """

    def __init__(self, network: Network, sizing: Sizing, all_explicit: bool) -> None:
        self.network = network
        self.nodes, self.arcs = network.num_nodes, network.num_arcs
        self.layers = len(network.commodities) or 1
        self.least, self.most = self._outflow_range()
        self.terminal: Flags = (self.least != 0) | (self.most != 0)
        self.explicit: Flags = np.full(self.arcs, all_explicit)
        self._entered, self._left = np.zeros((2, self.nodes), bool)
        self._entered[network.head] = self._left[network.tail] = True
        self.scale = np.ones(self.nodes)

        self.explicit |= distinct(network.cost) < 0
        self.explicit |= distinct(network.lower) != 0
        self.explicit |= distinct(network.equal_set) >= 0
        self.explicit[sizing.arcs[sizing.base < 0]] = True
        self._reversible = bool(distinct(network.lower).min(initial=0) < 0)
        self.mark_explicit(np.flatnonzero(self.explicit))
        self._has_cycle_breakers = False
        if not self.explicit.all():
            self._break_generating_cycles()
            self._drop_single_arc_paths()

    def _outflow_range(self) -> tuple[Floats, Floats]:
        network = self.network
        least, most = network.outflow_range
        if not network.commodities:
            return least, most
        require_commodity_form(network)
        least, most = np.zeros((2, self.layers * self.nodes))
        offsets: Any = self.nodes * np.arange(self.layers)
        self.origins = offsets + [network.node_index(commodity.origin) for commodity in network.commodities]
        self.destinations = offsets + [network.node_index(commodity.destination) for commodity in network.commodities]
        most[self.origins] = np.inf
        least[self.destinations] = most[self.destinations] = [-commodity.demand for commodity in network.commodities]
        return least, most

    def mark_explicit(self, arcs: Ints) -> None:
        self.explicit[arcs] = True
        by_layer = self.terminal.reshape(self.layers, self.nodes)
        by_layer[:, self.network.tail[arcs]] = by_layer[:, self.network.head[arcs]] = True

    def _break_generating_cycles(self) -> None:
        network, by_layer = self.network, self.terminal.reshape(self.layers, self.nodes)
        before: Any = by_layer.all(axis=0) if not network.commodities else np.zeros(self.nodes, bool)
        blocking = before.copy()
        self.scale = node_scale(network.tail, network.head, network.gain, blocking, ~self.explicit)
        self._has_cycle_breakers = bool((blocking & ~before).any())
        by_layer |= blocking

    def _drop_single_arc_paths(self) -> None:
        """An arc between two terminals is its only path. Unless there are many to choose from, bounds beat rows."""
        if self.network.commodities:
            return
        direct = np.flatnonzero(self.terminal[self.network.tail] & self.terminal[self.network.head] & ~self.explicit)
        if 200 <= len(direct) <= 8 * np.count_nonzero(self.terminal) and 2 * len(direct) >= self.terminal.sum():
            self.explicit[direct] = True

    @property
    def plain(self) -> bool:
        """Whether every column runs from an origin, at a price of 0 or more, to the demand that it serves."""
        if self._has_cycle_breakers or self.explicit.any():
            return False
        if self.network.commodities:
            return True
        source = ~self._entered & (self.least <= 0) & (self.most >= 0)
        sink = ~self._left & (self.least == self.most) & (self.most < 0)
        return bool((source | sink)[self.terminal].all())

    @cached_property
    def sinks(self) -> Ints:
        """The terminals with a demand, in order."""
        return np.flatnonzero(self.most < 0)

    def row_sides(self, nodes: Ints) -> tuple[Floats, Floats]:
        """The sides of balance rows, less those that the signs of flows imply: their duals would only mislead."""
        least, most = self.least[nodes], self.most[nodes]
        if self._reversible and not self.network.commodities:
            return least, most
        ranged, base = least < most, nodes % max(self.nodes, 1)
        least = np.where(ranged & ~self._entered[base] & (least <= 0), -np.inf, least)
        return least, np.where(ranged & ~self._left[base] & (most >= 0), np.inf, most)

    def touched_by_columns(self) -> Flags:
        """For each node of one layer, whether a priced arc ends there."""
        if not self.explicit.any():
            return self._entered | self._left
        touched = np.zeros(self.nodes, bool)
        touched[self.network.tail[~self.explicit]] = touched[self.network.head[~self.explicit]] = True
        return touched

    def spread(self, values: np.ndarray) -> np.ndarray:
        """One value for each arc or node, repeated for every layer."""
        return values if self.layers == 1 else np.tile(values, self.layers)

    def layered(self, arcs: Ints) -> Ints:
        """These arcs in every layer, layer by layer."""
        return (self.arcs * np.arange(self.layers)[:, None] + arcs).ravel()

    def end(self, end: Ints, arcs: Ints) -> Ints:
        """The layered nodes at one end of layered arcs, given the network's tails or heads."""
        return end[arcs] if self.layers == 1 else arcs // self.arcs * self.nodes + end[arcs % self.arcs]


def require_commodity_form(network: Network) -> None:
    least, most = network.outflow_range
    supplied = np.flatnonzero((least != 0) | (most != 0))
    if len(supplied):
        raise MethodError(
            f"node {network.node_names[int(supplied[0])]!r} has a supply or a free balance in a network with "
            "commodities. State every demand as a commodity, and leave the nodes' supplies empty."
        )
    cells = len(network.commodities) * max(network.num_arcs, network.num_nodes)
    if cells > MAX_COMMODITY_CELLS:
        raise MethodError(
            f"Commodities times arcs or nodes is {cells:,}, and the limit is {MAX_COMMODITY_CELLS:,}. "
            "Merge commodities, or split the network."
        )
