"""Where columns run: which arcs have variables, and which nodes have balance rows. See docs/architecture.md."""

from functools import cached_property
from typing import Any, Literal

import numpy as np

from ...model.arrays import Flags, Floats, Ints, distinct
from ...model.errors import MethodError
from ...model.network import Network
from ..designs.sizing import Sizing
from ..node_scale import node_scale

MAX_COMMODITY_CELLS = 50_000_000
"""The most commodities times arcs, or times nodes, in a master that has a layer for each commodity."""
_FEWEST_DIRECT_ARCS, _DIRECT_ARCS_PER_TERMINAL = 200, (0.5, 8)
"""Arcs that join two terminals are explicit if there are this many, and so many for each terminal."""

Form = Literal["compact", "any", "linked", "end_to_end", "simple"]
"""What a master asks for: no columns; the shortest ones; end-to-end ones where that is cheap, for linking rows;
end-to-end ones in any case; or those and no cycles."""


class Layout:
    """The network as the master sees it, with one layer for each commodity, or a single one.

    Node ``v`` of layer ``k`` is ``k * nodes + v``, and arcs are numbered likewise. There are two kinds of layout.

    - Paths are cut. An arc with a variable is ``explicit``, and its ends are terminals. Columns run over the other
      arcs, from one terminal to the next and through none.
    - Paths run ``end_to_end``, from a source to a demand, through any node. An arc with a variable is ``coupled``: a
      row holds that variable equal to the flow of the columns. Layers that ``may_circle`` also have cycles as columns.
    """

    def __init__(self, network: Network, sizing: Sizing, form: Form) -> None:
        self.network = network
        self.nodes, self.arcs = network.num_nodes, network.num_arcs
        self.commodity_names = [commodity.name for commodity in network.commodities]
        self.has_commodities, self.layers = bool(self.commodity_names), len(self.commodity_names) or 1
        self.least, self.most = self._outflow_range()
        self.terminal: Flags = (self.least != 0) | (self.most != 0)
        self.explicit: Flags = np.full(self.arcs, form == "compact")
        self.coupled: Flags = np.zeros(self.arcs, bool)
        self.may_circle = np.array([not item.path_rules for item in network.commodities] or [True]) & (form != "simple")
        self.extended = form in ("end_to_end", "simple")
        """Whether a user's code works on the paths."""
        self.end_to_end = self.extended or network.has_path_rules
        self.scale = np.ones(self.nodes)
        self.generates = False
        """Whether a cycle that a column could take generates flow."""
        self._entered, self._left = np.zeros((2, self.nodes), bool)
        self._entered[network.head] = self._left[network.tail] = True
        self._reversible = bool(distinct(network.lower).min(initial=0) < 0) and not network.commodities

        # Shortest paths cannot price these: the arcs that pay, that must carry flow, that are tied to others,
        # or that help to meet a side constraint.
        bound = self.explicit | (distinct(network.cost) < 0) | (distinct(network.lower) != 0)
        bound |= distinct(network.equal_set) >= 0
        bound[sizing.arcs[sizing.base < 0]] = bound[network.constraints.rewarded_arcs()] = True
        self.give_variables(np.flatnonzero(bound))
        self.forcing: Flags = bound
        """The arcs that can ask for flow by themselves."""
        if self.end_to_end:
            self._require_no_cycle_is_needed()
        elif not self.explicit.all():
            self._break_generating_cycles()
            self._drop_single_arc_paths()
            self.end_to_end = self.source_to_demand and (form == "linked" or bool(network.commodities))
        whole = distinct(network.integer) | (distinct(network.lower_if_open) > 0)
        if whole.any():
            self.give_variables(np.flatnonzero(np.broadcast_to(whole, self.arcs)))

    def _outflow_range(self) -> tuple[Floats, Floats]:
        network = self.network
        if not network.commodities:
            return network.outflow_range
        require_commodity_form(network)
        _require_room(network)
        least, most = np.zeros((2, self.layers * self.nodes))
        offsets: Any = self.nodes * np.arange(self.layers)
        self.origins = offsets + [network.node_index(commodity.origin) for commodity in network.commodities]
        self.destinations = offsets + [network.node_index(commodity.destination) for commodity in network.commodities]
        most[self.origins] = np.inf
        least[self.destinations] = most[self.destinations] = [-commodity.demand for commodity in network.commodities]
        return least, most

    def give_variables(self, arcs: Ints) -> None:
        if self.end_to_end:
            self.coupled[arcs] = True
            return
        self.explicit[arcs] = True
        by_layer = self.terminal.reshape(self.layers, self.nodes)
        by_layer[:, self.network.tail[arcs]] = by_layer[:, self.network.head[arcs]] = True

    @property
    def has_variable(self) -> Flags:
        return self.coupled if self.end_to_end else self.explicit

    def _require_no_cycle_is_needed(self) -> None:
        """Paths and cycles that lose flow, or keep it, add up to any flow, unless a cycle generates some."""
        network, blocking = self.network, np.zeros(self.nodes, bool)
        scale = node_scale(network.tail, network.head, network.gain, blocking)
        self.generates = bool(blocking.any())
        self.scale = self.scale if self.generates else scale
        if self._reversible:
            label = network.arc_label(int(np.argmin(network.lower)))
            raise MethodError(f"arc {label} has a negative lower bound, which no path can use. Add an opposite arc.")
        if self.generates and self.may_circle.any():
            where = f"A cycle through node {network.node_names[int(np.argmax(blocking))]!r} generates flow"
            if not network.has_path_rules:
                raise MethodError(f"{where}, which rows on paths cannot follow. Use add_budget or arc instead.")
            name = network.commodities[int(np.argmax(self.may_circle))].name
            raise MethodError(
                f"{where}, and commodity {name!r} may draw on it, while others keep to paths. Give every commodity a "
                "path rule, such as a large max_arcs."
            )

    def _break_generating_cycles(self) -> None:
        network, by_layer = self.network, self.terminal.reshape(self.layers, self.nodes)
        before: Any = by_layer.all(axis=0) if not network.commodities else np.zeros(self.nodes, bool)
        blocking = before.copy()
        self.scale = node_scale(network.tail, network.head, network.gain, blocking, ~self.explicit)
        self.generates = bool((blocking & ~before).any())
        by_layer |= blocking

    def _drop_single_arc_paths(self) -> None:
        """Make the arcs between two terminals explicit. Each is its only path, and a bound is cheaper than a row."""
        if self.network.commodities:
            return
        direct = np.flatnonzero(self.terminal[self.network.tail] & self.terminal[self.network.head] & ~self.explicit)
        fewest, most = (share * np.count_nonzero(self.terminal) for share in _DIRECT_ARCS_PER_TERMINAL)
        if max(_FEWEST_DIRECT_ARCS, fewest) <= len(direct) <= most:
            self.explicit[direct] = True

    @property
    def source_to_demand(self) -> bool:
        """Whether every path runs from a source to the demand that it serves, as linking rows and bounds need."""
        if self.end_to_end:
            return bool(np.isfinite(self.least).all())
        return not (self.generates or self.explicit.any()) and (self.has_commodities or self.has_dead_ends)

    @property
    def has_dead_ends(self) -> bool:
        """Whether every terminal is a source that no arc enters or an exact demand that no arc leaves."""
        if self.has_commodities:
            return False
        source = ~self._entered & (self.least <= 0) & (self.most >= 0)
        sink = ~self._left & (self.least == self.most) & (self.most < 0)
        return bool((source | sink)[self.terminal].all())

    @cached_property
    def sinks(self) -> Ints:
        """The terminals with a demand, in order. End to end, also those that may take flow."""
        return np.flatnonzero(self.least < 0 if self.end_to_end else self.most < 0)

    @cached_property
    def demand(self) -> Floats:
        """The most that can reach each sink."""
        return -(self.least if self.end_to_end else self.most)[self.sinks]

    def sink_name(self, sink: int) -> str:
        """The commodity of a layered node, or else its name."""
        return self.commodity_names[sink // self.nodes] if self.has_commodities else self.network.node_names[sink]

    @cached_property
    def layer_of(self) -> dict[str, int]:
        return {name: layer for layer, name in enumerate(self.commodity_names)}

    @cached_property
    def unsplittable(self) -> Flags:
        """For each sink."""
        by_layer = [commodity.unsplittable for commodity in self.network.commodities] or [False]
        return np.array(by_layer)[self.sinks // max(self.nodes, 1)]

    @cached_property
    def sink_positions(self) -> dict[str, int]:
        """By name. A commodity without demand has -1."""
        named = {self.sink_name(sink): position for position, sink in enumerate(self.sinks.tolist())}
        return dict.fromkeys(self.commodity_names, -1) | named

    @cached_property
    def limits(self) -> tuple[Floats, Floats]:
        """The most arcs and the greatest length of a path to each sink, with room for the rounding of a sum."""
        rules = [(item.max_arcs, item.max_length) for item in self.network.commodities] or [(None, None)]
        most = np.nan_to_num(np.array(rules, np.float64), nan=np.inf)[self.sinks // max(self.nodes, 1)]
        return most[:, 0], most[:, 1] * (1 + 1e-12)

    def row_sides(self, nodes: Ints) -> tuple[Floats, Floats]:
        """The sides of balance rows, less those that the signs of flows imply: their duals would only mislead."""
        least, most = self.least[nodes], self.most[nodes]
        if self._reversible:
            return least, most
        ranged, base = least < most, nodes % max(self.nodes, 1)
        entered, left = (least < 0, most > 0) if self.end_to_end else (self._entered[base], self._left[base])
        least = np.where(ranged & ~entered & (least <= 0), -np.inf, least)
        return least, np.where(ranged & ~left & (most >= 0), np.inf, most)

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


def _require_room(network: Network) -> None:
    cells = len(network.commodities) * max(network.num_arcs, network.num_nodes)
    if cells > MAX_COMMODITY_CELLS:
        raise MethodError(
            f"Commodities times arcs or nodes is {cells:,}. The limit is {MAX_COMMODITY_CELLS:,} under compact or "
            "attach, with a start or settings of your own, or if the network has more than costs, losses and "
            "capacities. Leave those out, or merge commodities."
        )
