"""The network with its flows, losses and bottlenecks."""

import textwrap
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from ..interop.subjects import unpack
from ..model.arrays import Floats
from ..model.errors import InputError
from ..model.network import Network
from ..model.optional import require
from ..model.result import Result
from .layout import layered
from .sketch import Sketch, Stroke, sketch
from .style import FLOW, FULL, IDLE, INK, LOSS, amount, axes, literal

_MOST_ARCS = 500
_MOST_LABELS = 40
_ALONG = np.linspace(0, 1, 17)[:, None]
_FILLS = {"source": "#d9efe1", "demand": "#e7def2", "junction": "white"}


def plot_network(
    subject: Network | Result, *, positions: Mapping[Any, Any] | None = None, max_arcs: int = 100, ax: Any = None
) -> Any:
    """Draw a network, or a result: width is flow, a yellow edge is what an arc loses, and orange is at capacity.

    A time-expanded network is summed over its steps. Of more than ``max_arcs`` arcs, the largest flows are drawn.
    ``positions`` maps node names to ``(x, y)``; without it, flow runs from left to right. Returns the axes.
    """
    network, result = unpack(subject)
    if not isinstance(max_arcs, int | np.integer) or not 1 <= max_arcs <= _MOST_ARCS:
        raise InputError(f"max_arcs is {max_arcs!r}. Give a whole number from 1 to {_MOST_ARCS:,}.")
    shown = sketch(network, result, max_arcs, split_free=positions is None)
    points, routes = layered(shown) if positions is None else _placed(shown, positions)
    corners = np.concatenate([np.array(list(points.values()) or [np.zeros(2)]), *routes])
    span = np.ptp(corners, axis=0)
    if positions is None:
        size = (float(np.clip(2.3 * span[0] + 1.4, 6.5, 16)), float(np.clip(0.62 * span[1] + 1.5, 2.6, 12)))
        ax, unit = axes(ax, size), 1.0
    else:
        ax, unit = axes(ax, (9, 7)), span.max() / 7 or 1.0
        ax.set_aspect("equal", adjustable="datalim")

    curves = _curves(shown, routes, unit)
    labelled = max(len(shown.strokes), len(shown.spots)) <= _MOST_LABELS
    largest = max((max(stroke.sent, stroke.delivered) for stroke in shown.strokes), default=0.0) or 1.0
    widest = 3.0 if result is None else 17.0 if labelled else 7.0
    for stroke, curve in zip(shown.strokes, curves, strict=True):
        _draw_stroke(ax, stroke, curve, widest / largest)
        if labelled:
            _label_stroke(ax, stroke, curve, widest / largest, unit, _caption(stroke, shown, solved=result is not None))
    _draw_spots(ax, shown, points, labelled)
    corners, margin = np.concatenate([corners, *curves]), np.array([0.25, 0.6]) * unit
    ax.update_datalim([corners.min(axis=0) - margin, corners.max(axis=0) + margin])
    ax.margins(0.01)
    ax.autoscale_view()
    ax.set_axis_off()
    ax.set_title(_title(shown, result), loc="left", fontsize=11, color=INK)
    _legend(ax, shown, solved=result is not None)
    return ax


def _placed(shown: Sketch, positions: Mapping[Any, Any]) -> tuple[dict[int, Floats], list[Floats]]:
    given = {str(name): point for name, point in positions.items()}
    points = {}
    for key, spot in shown.spots.items():
        try:
            points[key] = np.asarray_chkfinite(given[spot.name], float).reshape(2)
        except (KeyError, TypeError, ValueError):
            raise InputError(f"positions has no (x, y) for the node {spot.name!r}. Give every node one.") from None
    return points, [np.array([points[stroke.tail], points[stroke.head]]) for stroke in shown.strokes]


def _curves(shown: Sketch, routes: list[Floats], unit: float) -> list[Floats]:
    """The curve of each stroke. Arcs without waypoints that join the same two nodes bow apart."""
    curves = [_through(route) if len(route) > 2 else route[0] + (route[1] - route[0]) * _ALONG for route in routes]
    siblings = defaultdict(list)
    for at, stroke in enumerate(shown.strokes):
        if len(routes[at]) == 2:
            siblings[frozenset((stroke.tail, stroke.head))].append(at)
    loop = np.hstack([0.25 * np.sin(2 * np.pi * _ALONG), 1 - np.cos(2 * np.pi * _ALONG)])
    for ends, members in siblings.items():
        start, end = routes[members[0]]
        bow = np.sin(np.pi * _ALONG) * (end - start)[::-1] * [-1, 1] / (np.hypot(*(end - start)) or 1)
        for rank, at in enumerate(members):
            offset = (rank - (len(members) - 1) / 2) * min(0.6, 1.6 / len(members))
            curves[at] = curves[at] + unit * (loop * (0.3 + 0.15 * rank) if len(ends) == 1 else bow * offset)
    return curves


def _through(route: Floats) -> Floats:
    """A cubic Hermite curve that is level at its ends, and at waypoints nearly so, to lie flat under a label."""
    climbs = np.diff(route[:, 1])
    before, after = np.append(0.0, climbs), np.append(climbs, 0.0)
    slopes = 0.5 * np.where(before * after > 0, np.sign(after) * np.minimum(abs(before), abs(after)), 0.0)
    t = _ALONG[1:, 0]
    pieces = [route[:1]]
    for at, (start, end) in enumerate(pairwise(route)):
        rise = climbs[at] * t**2 * (3 - 2 * t) + t * (1 - t) * (slopes[at] * (1 - t) - slopes[at + 1] * t)
        pieces.append(start + np.column_stack([(end[0] - start[0]) * t, rise]))
    return np.concatenate(pieces)


def _draw_stroke(ax: Any, stroke: Stroke, curve: Floats, scale: float) -> None:
    colour = IDLE if not stroke.used else FULL if stroke.full >= 0.5 else FLOW
    if stroke.used:
        lines = require("matplotlib.collections", "plot").LineCollection
        widths = np.maximum(np.linspace(stroke.sent, stroke.delivered, len(curve) - 1) * scale, 0.9)
        if stroke.delivered < stroke.sent:
            ax.plot(*curve.T, color=LOSS, linewidth=widths[0], solid_capstyle="round", zorder=1)
        pieces = np.stack([curve[:-1], curve[1:]], axis=1)
        ax.add_collection(lines(pieces, linewidths=widths, colors=colour, capstyle="round", zorder=2))
    else:
        ax.plot(*curve.T, color=colour, linewidth=0.9, linestyle=(0, (3, 2)), zorder=0)
    tip = len(curve) - (11 if len(curve) > len(_ALONG) else 5)
    colour = "white" if stroke.delivered * scale > 6 else colour
    arrow = {"arrowstyle": "-|>", "color": colour, "linewidth": 0, "shrinkA": 0, "shrinkB": 0}
    arrow["mutation_scale"] = 13 if colour == "white" else 13 + 3 * stroke.delivered * scale
    ax.annotate("", curve[tip], curve[tip - 1], arrowprops=arrow, zorder=3)


def _caption(stroke: Stroke, shown: Sketch, solved: bool) -> str:
    changes = abs(stroke.delivered - stroke.sent) > 1e-9 * stroke.sent
    lines = [stroke.name]
    if not solved:
        lines.append(f"gain {stroke.delivered / stroke.sent:.3g}" if changes else "")
    elif stroke.used:
        lines.append(amount(stroke.sent) + (f" \N{RIGHTWARDS ARROW} {amount(stroke.delivered)}" if changes else ""))
        if shown.steps and stroke.full >= 0.005:
            lines[-1] += f", full {stroke.full:.0%}"
    return literal("\n".join(filter(None, lines)))


def _label_stroke(ax: Any, stroke: Stroke, curve: Floats, scale: float, unit: float, caption: str) -> None:
    """Write a stroke's label.

    The label sits at the waypoint nearest the middle: above it, or below where the curve sags, and
    to the side of a slope.
    """
    piece = len(_ALONG) - 1
    middle = len(curve) // 2 // piece * piece or len(curve) // 2
    before, here, after = curve[[middle - piece, middle, middle + piece], 1] / unit if middle >= piece else np.zeros(3)
    slope = after - before
    side = -1 if before + after - 2 * here > max(0.7, 0.6 * abs(slope)) else 1
    slope *= np.sign(curve[-1, 0] - curve[0, 0])
    ax.annotate(
        caption,
        curve[middle],
        (-side * np.clip(9 * slope, -18, 18), side * (max(stroke.sent, stroke.delivered) * scale / 2 + 3)),
        textcoords="offset points",
        ha="center",
        va="bottom" if side > 0 else "top",
        fontsize=7.5,
        color=INK if stroke.used else "#78818b",
        path_effects=[require("matplotlib.patheffects", "plot").withStroke(linewidth=2.5, foreground="white")],
        zorder=4,
    )


def _draw_spots(ax: Any, shown: Sketch, points: dict[int, Floats], labelled: bool) -> None:
    for key, spot in shown.spots.items():
        box = {"boxstyle": "round,pad=0.45", "facecolor": _FILLS[spot.role], "edgecolor": INK, "linewidth": 0.7}
        if not labelled:
            box |= {"boxstyle": "round,pad=0.2", "linewidth": 0.4}
        if spot.full >= 0.5:
            box |= {"edgecolor": FULL, "linewidth": 2.0}
        name = literal("\n".join(textwrap.wrap(spot.name, 12, max_lines=3, placeholder="...", break_long_words=False)))
        size = 9 if labelled else 6
        ax.text(*points[key], name, ha="center", va="center", fontsize=size, color=INK, bbox=box, zorder=5)


def _title(shown: Sketch, result: Result | None) -> str:
    parts = ["Network" if result is None else f"Flow ({result.status.replace('_', ' ')})"]
    if result is not None and result.objective is not None:
        parts.append(
            f"cost {result.objective:,.0f}" if abs(result.objective) >= 1e4 else f"cost {result.objective:,.6g}"
        )
    if shown.steps:
        parts.append(f"{'folded' if result is None else 'summed'} over {shown.steps:,} steps")
    if len(shown.strokes) < shown.total:
        parts.append(f"the {len(shown.strokes):,} {'first' if result is None else 'largest'} of {shown.total:,} arcs")
    return ", ".join(parts)


def _legend(ax: Any, shown: Sketch, solved: bool) -> None:
    line, patch = require("matplotlib.lines", "plot").Line2D, require("matplotlib.patches", "plot").Patch
    strokes, roles = shown.strokes, {spot.role for spot in shown.spots.values()}
    full = any(item.full >= 0.5 for item in strokes) or any(spot.full >= 0.5 for spot in shown.spots.values())
    kinds = [
        ("flow", FLOW, solved),
        ("mostly at capacity" if shown.steps else "at capacity", FULL, full),
        ("loss", LOSS, any(item.delivered < item.sent for item in strokes)),
    ]
    handles = [line([], [], color=colour, linewidth=5, label=label) for label, colour, used in kinds if used]
    if not all(stroke.used for stroke in strokes):
        handles.append(line([], [], color=IDLE, linewidth=0.9, linestyle=(0, (3, 2)), label="unused"))
    box = {"edgecolor": INK, "linewidth": 0.7}
    handles += [patch(facecolor=_FILLS[role], label=role, **box) for role in ("source", "demand") if role in roles]
    if handles:
        ax.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=6, frameon=False, fontsize=8)
