"""Puts labels where they cover no other, and leaves out those for which there is no such place."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ..model.arrays import Floats


class Anchor(NamedTuple):
    """A point of the data, an offset from it in points, and the label's side that touches there."""

    point: Floats
    offset: tuple[float, float] = (0.0, 0.0)
    across: str = "center"
    upright: str = "center"


def around(point: Floats, distance: float) -> list[Anchor]:
    """Above, below, beside, and then at the corners."""
    ways = [(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)]
    return [
        Anchor(point, (x * distance / np.hypot(x, y), y * distance / np.hypot(x, y)), *_sides(x, y)) for x, y in ways
    ]


def _sides(x: int, y: int) -> tuple[str, str]:
    return ("center", "left", "right")[x], ("center", "bottom", "top")[y]


class Labels:
    """Make it once the axes have their limits, title and legend, since it measures on the figure as it then is."""

    def __init__(self, ax: Any) -> None:
        ax.figure.draw_without_rendering()
        self._ax, self._taken, self._point = ax, np.empty((0, 4)), ax.figure.dpi / 72

    def reserve(self, point: Floats, radius: float) -> None:
        (x, y), reach = self._ax.transData.transform(point), radius * self._point
        self._taken = np.vstack([self._taken, [x - reach, y - reach, x + reach, y + reach]])

    def claim(self, text: Any, padding: float) -> bool:
        """Whether a text lies clear of all that came before. If so, its room is now taken."""
        box, taken = text.get_window_extent().padded(padding * self._point), self._taken
        if ((taken[:, 0] < box.x1) & (taken[:, 2] > box.x0) & (taken[:, 1] < box.y1) & (taken[:, 3] > box.y0)).any():
            return False
        self._taken = np.vstack([taken, box.extents])
        return True

    def place(self, caption: str, anchors: Iterable[Anchor], **style: Any) -> None:
        """At the first anchor that is free, and within the axes."""
        text, frame = self._ax.annotate(caption, (0, 0), (0, 0), textcoords="offset points", **style), self._ax.bbox
        text.set_in_layout(False)
        for anchor in anchors:
            text.xy = tuple(anchor.point)
            text.set(position=anchor.offset, ha=anchor.across, va=anchor.upright)
            box = text.get_window_extent()
            if frame.contains(box.x0, box.y0) and frame.contains(box.x1, box.y1) and self.claim(text, 1.0):
                return
        text.remove()
