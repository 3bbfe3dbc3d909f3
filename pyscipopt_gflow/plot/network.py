"""The network with its flows, losses and bottlenecks."""

import textwrap
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..interop.subjects import unpack
from ..model.arrays import Floats
from ..model.errors import InputError
from ..model.network import Network
from ..model.optional import require
from ..model.result import Result
from .labels import Anchor, Labels, around
from .layout import layered
from .sketch import Sketch, Stroke, sketch, without_chains
from .stress import by_stress
from .style import FLOW, FULL, IDLE, INK, LOSS, amount, axes, literal

MOST_ARCS = 500
_MOST_BOXES, _MOST_PLACED_BOXES = 40, 12
"""With more nodes or arcs, nodes are dots with their names beside them."""
_LARGEST = 16, 12
_MOST_CAPTIONS = 120
_ALONG = np.linspace(0, 1, 17)[:, None]
_FILLS = {"source": "#d9efe1", "demand": "#e7def2", "junction": "white"}
_DOTS = {"source": "#55a887", "demand": "#b9a2d8", "junction": "white"}


class _Arrangement(NamedTuple):
    """``unit`` is about the distance between neighbours, and ``size`` that of a fitting figure."""

    points: dict[int, Floats]
    routes: list[Floats]
    unit: float
    size: tuple[float, float]
    is_layered: bool = False


def plot_network(
    subject: Network | Result, *, positions: Mapping[Any, Any] | None = None, max_arcs: int = 100, ax: Any = None
) -> Any:
    """Draw a network, or a result: width is flow, a yellow edge is what an arc loses, and orange is at capacity.

    A time-expanded network is summed over its steps. Of more than ``max_arcs`` arcs, the largest flows are drawn.
    ``positions`` maps node names to ``(x, y)``, and defaults to the network's own. Returns the axes.
    """
    network, result = unpack(subject)
    if not isinstance(max_arcs, int | np.integer) or not 1 <= max_arcs <= MOST_ARCS:
        raise InputError(f"max_arcs is {max_arcs!r}. Give a whole number from 1 to {MOST_ARCS:,}.")
    shown = _sketch(network, result, max_arcs, positions is None)
    points, routes, unit, size, is_layered = _arranged(shown, network, positions)
    ax, solved, boxes = axes(ax, size), result is not None, is_layered or len(points) <= _MOST_PLACED_BOXES
    if not is_layered:
        ax.set_aspect("equal", adjustable="datalim")

    curves = _curves(shown, routes, unit if is_layered else 0.3 * unit)
    largest = max((max(stroke.sent, stroke.delivered) for stroke in shown.strokes), default=0.0) or 1.0
    scale = (3.0 if not solved else 17.0 if boxes else 7.0) / largest * (1 if solved or boxes else 0.4)
    for stroke, curve in zip(shown.strokes, curves, strict=True):
        _draw_stroke(ax, stroke, curve, scale, 13 if boxes else 7)
    corners, margin = np.concatenate([list(points.values()) or [np.zeros(2)], *curves]), np.array([0.35, 0.6]) * unit
    ax.update_datalim([corners.min(axis=0) - margin, corners.max(axis=0) + margin])
    ax.margins(0.01 if is_layered else 0.04)
    ax.autoscale_view()
    ax.set_axis_off()
    ax.set_title(_title(shown, result), loc="left", fontsize=11, color=INK)
    _legend(ax, shown, solved, _FILLS if boxes else _DOTS)

    labels = _draw_boxes(ax, shown, points) if boxes else _draw_dots(ax, shown, points)
    for at in np.argsort([-stroke.sent for stroke in shown.strokes], kind="stable")[:_MOST_CAPTIONS].tolist():
        stroke, curve = shown.strokes[at], curves[at]
        if (boxes or stroke.used) and (caption := _caption(stroke, shown, solved, brief=not boxes)):
            anchors = [_beside(stroke, curve, scale)] * is_layered
            anchors += [Anchor(curve[round(share * (len(curve) - 1))]) for share in (0.5, 0.38, 0.62, 0.25)]
            plate = None if is_layered else {"boxstyle": "round,pad=0.12", "facecolor": "white", "linewidth": 0}
            ink = _ink(INK if stroke.used else "#78818b")
            labels.place(caption, anchors, fontsize=7.5 if boxes else 7, bbox=plate, **ink)
    return ax


def network_size(result: Result, max_arcs: int) -> tuple[float, float]:
    """In inches, of the figure that :func:`plot_network` would make."""
    return _arranged(_sketch(result.network, result, max_arcs, True), result.network, None).size


def _sketch(network: Network, result: Result | None, most: int, free: bool) -> Sketch:
    """The largest flows of a large network are mostly a few long rivers, which would crowd out all else."""
    shown = sketch(network, result, most, split_free=free)
    crowded = free and not shown.placed and result is not None and shown.total > len(shown.strokes) > _MOST_BOXES
    return without_chains(shown) if crowded else shown


def _arranged(shown: Sketch, network: Network, positions: Mapping[Any, Any] | None) -> _Arrangement:
    """By the positions if there are any. Otherwise in layers from left to right, where those fit on a page."""
    if positions is not None or shown.placed:
        points = _placed(shown, network.positions if positions is None else positions)
    else:
        if max(len(shown.strokes), len(shown.spots)) <= _MOST_BOXES and not shown.passed:
            points, routes = layered(shown)
            span = np.ptp(np.concatenate([list(points.values()) or [np.zeros(2)], *routes]), axis=0)
            width, height = max(2.3 * span[0] + 1.4, 6.5), max(0.62 * span[1] + 1.5, 2.6)
            if width <= 1.4 * _LARGEST[0] and height <= 1.2 * _LARGEST[1]:
                return _Arrangement(points, routes, 1.0, (min(width, _LARGEST[0]), min(height, _LARGEST[1])), True)
        points = by_stress(shown)
    routes = [np.array([points[stroke.tail], points[stroke.head]]) for stroke in shown.strokes]
    lengths = [length for route in routes if (length := float(np.hypot(*(route[1] - route[0]))))]
    span = np.ptp(list(points.values()) or [np.zeros(2)], axis=0) + (unit := float(np.median(lengths or [1.0])))
    side = float(np.clip(1.3 * len(points) ** 0.5 + 3, 7, 14))
    width, height = np.maximum(side * span / span.max(), [7, 3.5]).tolist()
    return _Arrangement(points, routes, unit, (width, height + 0.6))


def _placed(shown: Sketch, positions: Mapping[Any, Any]) -> dict[int, Floats]:
    given = {str(name): point for name, point in positions.items()}
    points = {}
    for key, spot in shown.spots.items():
        try:
            points[key] = np.asarray_chkfinite(given[spot.name], float).reshape(2)
        except (KeyError, TypeError, ValueError):
            raise InputError(f"positions has no (x, y) for the node {spot.name!r}. Give every node one.") from None
    return points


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


def _draw_stroke(ax: Any, stroke: Stroke, curve: Floats, scale: float, head: float) -> None:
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
    arrow["mutation_scale"] = head if colour == "white" else head + 3 * stroke.delivered * scale
    ax.annotate("", curve[tip], curve[tip - 1], arrowprops=arrow, zorder=3)


def _caption(stroke: Stroke, shown: Sketch, solved: bool, brief: bool) -> str:
    if brief:
        return amount(stroke.sent) if solved else ""
    changes = abs(stroke.delivered - stroke.sent) > 1e-9 * stroke.sent
    lines = [stroke.name]
    if not solved:
        lines.append(f"gain {stroke.delivered / stroke.sent:.3g}" if changes else "")
    elif stroke.used:
        lines.append(amount(stroke.sent) + (f" \N{RIGHTWARDS ARROW} {amount(stroke.delivered)}" if changes else ""))
        if shown.steps and stroke.full >= 0.005:
            lines[-1] += f", full {stroke.full:.0%}"
    return literal("\n".join(filter(None, lines)))


def _beside(stroke: Stroke, curve: Floats, scale: float) -> Anchor:
    """At the waypoint nearest the middle: above it, or below where the curve sags, and to the side of a slope."""
    piece = len(_ALONG) - 1
    middle = len(curve) // 2 // piece * piece or len(curve) // 2
    before, here, after = curve[[middle - piece, middle, middle + piece], 1] if middle >= piece else np.zeros(3)
    slope = after - before
    side = -1 if before + after - 2 * here > max(0.7, 0.6 * abs(slope)) else 1
    slope *= np.sign(curve[-1, 0] - curve[0, 0])
    offset = -side * np.clip(9 * slope, -18, 18), side * (max(stroke.sent, stroke.delivered) * scale / 2 + 3)
    return Anchor(curve[middle], offset, "center", "bottom" if side > 0 else "top")


def _ink(colour: str) -> dict[str, Any]:
    halo = require("matplotlib.patheffects", "plot").withStroke(linewidth=2.5, foreground="white")
    return {"color": colour, "path_effects": [halo], "zorder": 6}


def _draw_boxes(ax: Any, shown: Sketch, points: dict[int, Floats]) -> Labels:
    """Where two boxes would overlap, the later one shrinks."""
    texts = []
    for key, spot in shown.spots.items():
        box = {"boxstyle": "round,pad=0.45", "facecolor": _FILLS[spot.role], "edgecolor": INK, "linewidth": 0.7}
        if spot.full >= 0.5:
            box |= {"edgecolor": FULL, "linewidth": 2.0}
        name = literal("\n".join(textwrap.wrap(_short(spot.name), 12, break_long_words=len(spot.name) > 20)))
        texts.append(ax.text(*points[key], name, ha="center", va="center", fontsize=9, color=INK, bbox=box, zorder=5))
    labels = Labels(ax)
    for text in texts:
        while not labels.claim(text, 0.45 * text.get_fontsize()) and text.get_fontsize() > 5:
            text.set_fontsize(text.get_fontsize() - 1)
    return labels


def _draw_dots(ax: Any, shown: Sketch, points: dict[int, Floats]) -> Labels:
    """Sources and demands get their names first, and the busiest of each kind before the others."""
    spots, passing = shown.spots, defaultdict[int, float](float)
    edges = [FULL if spot.full >= 0.5 else INK for spot in spots.values()]
    fills = [_DOTS[spot.role] for spot in spots.values()]
    ax.scatter(*np.array([points[key] for key in spots]).T, 45, fills, edgecolors=edges, linewidths=0.7, zorder=5)
    labels = Labels(ax)
    for point in points.values():
        labels.reserve(point, 3)
    for stroke in shown.strokes:
        passing[stroke.tail] += stroke.sent
        passing[stroke.head] += stroke.delivered
    for key in sorted(spots, key=lambda key: (spots[key].role == "junction", -passing[key]))[:_MOST_CAPTIONS]:
        labels.place(literal(_short(spots[key].name)), around(points[key], 6), fontsize=7.5, weight="bold", **_ink(INK))
    return labels


def _short(name: str) -> str:
    return name if len(name) <= 32 else f"{name[:15]}...{name[-14:]}"


def _title(shown: Sketch, result: Result | None) -> str:
    parts = ["Network" if result is None else f"Flow ({result.status.replace('_', ' ')})"]
    if result is not None and result.objective is not None:
        parts.append(
            f"cost {result.objective:,.0f}" if abs(result.objective) >= 1e4 else f"cost {result.objective:,.6g}"
        )
    if shown.steps:
        parts.append(f"{'folded' if result is None else 'summed'} over {shown.steps:,} steps")
    if (drawn := len(shown.strokes) + shown.passed) < shown.total:
        parts.append(f"the {drawn:,} {'first' if result is None else 'largest'} of {shown.total:,} arcs")
    if shown.placed and shown.steps:
        parts.append("between sites")
    return ", ".join(parts) + (
        f"\n{shown.passed:,} nodes that only pass a flow on are left out" if shown.passed else ""
    )


def _legend(ax: Any, shown: Sketch, solved: bool, fills: dict[str, str]) -> None:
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
    handles += [patch(facecolor=fills[role], label=role, **box) for role in ("source", "demand") if role in roles]
    if handles:
        ax.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=6, frameon=False, fontsize=8)
