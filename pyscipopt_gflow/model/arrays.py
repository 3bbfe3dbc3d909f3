"""Array types, and helpers that keep large networks small in memory."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

_CHUNK = 1 << 15


def sums(groups: Ints, values: Floats, count: int) -> Floats:
    """The total of the values in each group."""
    return np.bincount(groups, values, count).astype(np.float64, copy=False)


def matches(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """All pairs of positions, one in each array, that hold the same key."""
    order = np.argsort(right, kind="stable")
    keys = right[order]
    first = np.searchsorted(keys, left)
    counts = np.searchsorted(keys, left, side="right") - first
    places = np.arange(counts.sum()) + np.repeat(first + counts - counts.cumsum(), counts)
    return np.repeat(np.arange(len(left)), counts), order[places]


def chunks(size: int) -> Iterator[slice]:
    """Slices of ``range(size)`` whose temporaries stay in the processor's cache."""
    return (slice(start, min(start + _CHUNK, size)) for start in range(0, size, _CHUNK))


def is_constant(values: NDArray[Any]) -> bool:
    """Whether the array is one stored value, repeated."""
    return len(values) > 0 and values.strides == (0,)


def distinct(values: NDArray[Any]) -> NDArray[Any]:
    """The array, cut to one entry if it is a stored constant: enough for ``any``, ``min`` and the like."""
    return values[:1] if is_constant(values) else values


def read_only(values: NDArray[Any]) -> NDArray[Any]:
    view = values.view()
    view.flags.writeable = False
    return view


def largest(values: Floats) -> float:
    """The largest size, or 0."""
    return float(max(values.max(initial=0), -values.min(initial=0)))


def median(values: Floats) -> float:
    """A middle value. ``np.median`` imports a module on first use that takes longer than a small solve."""
    return float(np.partition(values, len(values) // 2)[len(values) // 2])
