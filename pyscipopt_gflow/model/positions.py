"""Where nodes lie, for pictures. No solver reads it."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from .errors import InputError


class Positions(Mapping[str, tuple[float, float]]):
    """``(x, y)`` by the name of a node, or of a place that has a node in each time step."""

    def __init__(self, points: Any = None) -> None:
        if points is not None and not isinstance(points, Mapping):
            raise InputError(f"positions is a {type(points).__name__}. Give a dict of (x, y) by node.")
        self._points: dict[str, tuple[float, float]] = {}
        for name, point in (points or {}).items():
            if (pair := as_point(point)) is None:
                raise InputError(f"The position of node {name!r} is {point!r}. Give two finite numbers, (x, y).")
            self._points[str(name)] = pair

    def __getitem__(self, name: str) -> tuple[float, float]:
        return self._points[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._points)

    def __len__(self) -> int:
        return len(self._points)

    def __copy__(self) -> "Positions":
        return self

    def __repr__(self) -> str:
        return repr(self._points) if len(self) <= 20 else f"<{len(self):,} positions>"


def as_point(point: Any) -> tuple[float, float] | None:
    try:
        x, y = map(float, point)
    except (TypeError, ValueError):
        return None
    return (x, y) if math.isfinite(x) and math.isfinite(y) else None
