"""Many similar flows in little memory."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..model.arrays import Ints

_LONGEST_CHAIN = 64
_OVERHEAD = 400  # bytes of Python objects around one entry's arrays


class FlowStore:
    """Stores flows as differences.

    An anchor holds the arcs on which it differs from the one before, and its variants those that differ from it.

    Every so often an anchor starts from zero instead, so reading a flow replays a short chain.
    Variant 0 of an anchor is the anchor itself.
    """

    def __init__(self, width: int, dtype: DTypeLike) -> None:
        self.nbytes = 0
        self._last = np.zeros(width, dtype)
        self._anchors: list[tuple[Ints, NDArray[Any]]] = []
        self._variants: dict[int, tuple[Ints, Ints, Ints]] = {}

    def add(self, flow: NDArray[Any]) -> int:
        """Store an anchor, and return its number."""
        before = self._last if len(self._anchors) % _LONGEST_CHAIN else 0
        arcs = np.flatnonzero(flow != before).astype(np.int32)
        self._anchors.append((arcs, flow[arcs]))
        self._last[:] = flow
        self.nbytes += len(arcs) * (arcs.itemsize + flow.itemsize) + _OVERHEAD
        return len(self._anchors) - 1

    def add_variants(self, anchor: int, starts: Ints, arcs: Ints, shifts: Ints) -> None:
        """Variant ``k + 1`` adds ``shifts`` to ``arcs``, both taken from ``starts[k]`` up to ``starts[k + 1]``."""
        variants = np.append(0, starts), _narrowed(arcs), _narrowed(shifts)
        self._variants[anchor] = variants
        self.nbytes += sum(array.nbytes for array in variants) + _OVERHEAD

    def anchor(self, number: int) -> NDArray[Any]:
        flow = np.zeros_like(self._last)
        for arcs, values in self._anchors[number - number % _LONGEST_CHAIN : number + 1]:
            flow[arcs] = values
        return flow

    def rows(self, places: Ints) -> NDArray[Any]:
        """One flow for each row of ``places``, which holds an anchor and a variant."""
        anchors, variants = places.T
        flows = np.empty((len(places), len(self._last)), self._last.dtype)
        for begin, end in pairwise([*np.flatnonzero(np.diff(anchors, prepend=-1)), len(places)]):
            flows[begin:end] = self.anchor(anchors[begin])
            if anchors[begin] in self._variants:
                starts, arcs, shifts = self._variants[anchors[begin]]
                first = starts[variants[begin:end]]
                lengths = starts[variants[begin:end] + 1] - first
                entries = np.arange(lengths.sum()) + np.repeat(first + lengths - lengths.cumsum(), lengths)
                flows[np.repeat(np.arange(begin, end), lengths), arcs[entries]] += shifts[entries]
        return flows


def _narrowed(values: Ints) -> Ints:
    """The values in the smallest signed type that holds them."""
    return values.astype(np.min_scalar_type(-1 - int(np.abs(values).max(initial=0))))
