"""A batch of columns."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...model.arrays import Flags, Floats, Ints, sums
from .layout import Layout

PATH, INTO_CYCLE, CYCLE = range(3)
"""The shapes of end-to-end columns: to a sink, into a cycle that loses it all, or a cycle that loses nothing."""
_LOSSLESS = 1 - 1e-9


class Columns:
    """Column ``k`` puts ``amount`` on the layered arcs ``arc[start[k]:start[k + 1]]``.

    It takes ``sent`` from its ``source`` and brings ``delivered`` to its ``sink``, which is -1 if it ends in a
    cycle. Each is scaled so that its largest and smallest amounts are reciprocal, since SCIP drops
    coefficients below 1e-9; ``size`` is the value at which it has the amounts that it was given.
    """

    def __init__(self, layout: Layout, start: Ints, arc: Ints, amount: Floats, shape: Ints | None = None) -> None:
        network, first, last = layout.network, start[:-1], start[1:] - 1
        self._layout = layout
        self.start, self.arc = start, arc
        self.column = np.repeat(np.arange(len(first)), np.diff(start))
        self.base_arc = arc if layout.layers == 1 else arc % layout.arcs
        self.source = layout.end(network.tail, arc[first])
        end = layout.end(network.head, arc[last])
        self.shape = np.zeros(len(first), np.int8) if shape is None else shape
        self.sink = np.where(layout.terminal[end] & (self.shape == PATH), end, -1)
        arriving = np.where(self.sink >= 0, amount[last] * network.gain[self.base_arc[last]], amount[last])

        largest = np.maximum(np.maximum.reduceat(amount, first), arriving)
        smallest = np.maximum(np.minimum(np.minimum.reduceat(amount, first), arriving), 1e-300)
        self.spread = largest / smallest
        self.size = np.sqrt(largest) * np.sqrt(smallest)
        self.amount = amount / self.size[self.column]
        self.sent = self.amount[first]
        if shape is not None:
            returned = (shape != PATH) * (end == self.source) * self.amount[last] * network.gain[self.base_arc[last]]
            self.sent = np.where(shape == CYCLE, 0.0, self.sent - returned)
        self.delivered = np.where(self.sink >= 0, arriving / self.size, 0.0)

    def __len__(self) -> int:
        return len(self.source)

    @classmethod
    def none(cls, layout: Layout) -> "Columns":
        return cls(layout, np.zeros(1, np.int64), np.empty(0, np.int32), np.empty(0))

    @classmethod
    def of_paths(cls, layout: Layout, paths: Sequence[Ints]) -> "Columns":
        """One unit sent along each sequence of layered arcs."""
        return cls._of(layout, paths, [_carried(layout, path)[:-1] for path in paths], None)

    @classmethod
    def of_cycles(cls, layout: Layout, walks: Sequence[Ints], lossless: bool) -> "Columns":
        """Each walk is a path and a last arc back into it. A cycle that loses nothing is the whole column."""
        arcs, amounts, shapes = [], [], []
        for walk in walks:
            tails, end = layout.end(layout.network.tail, walk), layout.end(layout.network.head, walk[-1:])
            entry, amount = int(np.argmax(tails == end)), _carried(layout, walk)
            left = amount[-1] / amount[entry]
            shapes.append(CYCLE if lossless or left > _LOSSLESS else INTO_CYCLE)
            if shapes[-1] == INTO_CYCLE:
                amount[entry:] /= 1 - left  # all its laps
            first = entry if shapes[-1] == CYCLE else 0
            arcs.append(walk[first:])
            amounts.append(amount[first:-1])
        return cls._of(layout, arcs, amounts, np.array(shapes, np.int8))

    @classmethod
    def _of(cls, layout: Layout, arcs: Sequence[Ints], amounts: Sequence[Floats], shape: Ints | None) -> "Columns":
        if not arcs:
            return cls.none(layout)
        start = np.cumsum([0, *map(len, arcs)])
        return cls(layout, start, np.concatenate(arcs), np.concatenate(amounts), shape)

    def joined(self, other: "Columns") -> "Columns":
        start = np.append(self.start, other.start[1:] + self.start[-1])
        amount = np.concatenate([part.amount * part.size[part.column] for part in (self, other)])
        return Columns(self._layout, start, np.append(self.arc, other.arc), amount, np.append(self.shape, other.shape))

    def sink_positions(self) -> Ints:
        """Each column's place among the layout's sinks, or -1."""
        return np.where(self.sink >= 0, np.searchsorted(self._layout.sinks, self.sink), -1)

    def arrival_keys(self) -> Ints:
        """For each entry, ``position of the sink * arcs + arc``. It is negative in a column without a sink."""
        return self.sink_positions()[self.column] * self._layout.arcs + self.base_arc

    def within_limits(self) -> Flags:
        """Whether each end-to-end path keeps the ``max_arcs`` and ``max_length`` of its commodity."""
        most_arcs, most_length = (limit[self.sink_positions()] for limit in self._layout.limits)
        length = sums(self.column, self._layout.network.length[self.base_arc], len(self))
        return (np.diff(self.start) <= most_arcs) & (length <= most_length)

    def total(self, per_entry: Floats) -> Floats:
        """For each column, the sum of its amounts times these values."""
        return sums(self.column, self.amount * per_entry, len(self))

    def select(self, chosen: Flags) -> "Columns":
        if chosen.all():
            return self
        start = np.append(0, np.cumsum(np.diff(self.start)[chosen]))
        entries = chosen[self.column]
        amount = (self.amount * self.size[self.column])[entries]
        return Columns(self._layout, start, self.arc[entries], amount, self.shape[chosen])

    def identities(self) -> list[bytes]:
        """Equal for equal columns. The arcs alone do not say how often a walk goes round a cycle."""
        data = np.empty((len(self.arc), 2), np.int32)
        data[:, 0], data[:, 1] = self.arc, self.amount.astype(np.float32).view(np.int32)
        raw, bounds = data.tobytes(), (8 * self.start).tolist()
        return [raw[first:last] for first, last in pairwise(bounds)]


def _carried(layout: Layout, arcs: Ints) -> Floats:
    """What enters each arc of a walk if one unit is sent, and last what arrives."""
    return np.cumprod(np.append(1.0, layout.network.gain[arcs % layout.arcs]))
