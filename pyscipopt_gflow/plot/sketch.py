"""Decides what a picture of a network shows: time folded away, and only the largest flows."""

from dataclasses import dataclass, replace

import numpy as np

from ..interop.subjects import bought_capacity
from ..model.arrays import Flags, Floats
from ..model.network import Network
from ..model.result import Result
from .timeline import Timeline, timeline


@dataclass(frozen=True)
class Spot:
    """A node as it is drawn. ``role`` is ``source``, ``demand`` or ``junction``."""

    name: str
    role: str


@dataclass(frozen=True)
class Stroke:
    """An arc, or one series of arcs summed over time. ``full`` is the share of them that are at capacity."""

    tail: int
    head: int
    name: str
    sent: float
    delivered: float
    full: float


@dataclass(frozen=True)
class Sketch:
    spots: dict[int, Spot]
    strokes: list[Stroke]
    total: int
    steps: int = 0


def sketch(network: Network, result: Result | None, most: int, split_free: bool) -> Sketch:
    """Reduce a network to spots and strokes. Without a result, every arc sends 1."""
    flow = np.ones(network.num_arcs) if result is None else result.flow
    full = np.zeros(network.num_arcs, bool)
    if result is not None:
        flow = np.where(np.abs(flow) > 1e-9 * np.abs(flow).max(initial=0), flow, 0.0)
        full = (flow > 0) & (flow >= bought_capacity(result) * (1 - 1e-7))
    time = timeline(network)
    if time is None:
        return _plain(network, flow, full, most)
    if result is None:
        flow = 1 / np.bincount(time.series)[time.series]
    return _folded(network, time, flow, full, most, split_free)


def _largest(sent: Floats, most: int) -> list[int]:
    if len(sent) <= most:
        return list(range(len(sent)))
    order = np.argsort(-np.abs(sent), kind="stable")[:most]
    return sorted(order[sent[order] != 0].tolist())


def _role(supply: float, free_sender: bool) -> str:
    return "source" if supply > 0 or free_sender else "demand" if supply < 0 else "junction"


def _forward(stroke: Stroke) -> Stroke:
    """Turn a stroke with a negative flow round, so that it is drawn the way that it runs."""
    if stroke.sent >= 0:
        return stroke
    return replace(stroke, tail=stroke.head, head=stroke.tail, sent=-stroke.delivered, delivered=-stroke.sent)


def _plain(network: Network, flow: Floats, full: Flags, most: int) -> Sketch:
    strokes = []
    for arc in _largest(flow, most):
        ends = int(network.tail[arc]), int(network.head[arc])
        strokes.append(
            _forward(Stroke(*ends, network.arc_names[arc], flow[arc], flow[arc] * network.gain[arc], full[arc]))
        )
    nodes = {end for stroke in strokes for end in (stroke.tail, stroke.head)}
    nodes.update(range(network.num_nodes if network.num_nodes <= most >= network.num_arcs else 0))
    free = (network.balance == "free") & np.isin(np.arange(network.num_nodes), [item.tail for item in strokes])
    spots = {node: Spot(network.node_names[node], _role(network.supply[node], free[node])) for node in sorted(nodes)}
    return Sketch(spots, strokes, network.num_arcs)


def _folded(network: Network, time: Timeline, flow: Floats, full: Flags, most: int, split_free: bool) -> Sketch:
    """Sum a network over time.

    Levels are left out, since their sum means nothing. ``split_free`` gives each series its own free node.
    """
    arcs = np.flatnonzero(~time.carries)
    keys = np.column_stack([time.series, time.place[network.tail], time.place[network.head]])[arcs]
    groups, group = np.unique(keys, axis=0, return_inverse=True)
    count, sent, delivered, filled = (
        np.bincount(group.ravel(), values[arcs], len(groups)).astype(np.float64)
        for values in (np.ones(len(flow)), flow, flow * network.gain, full)
    )
    supply = np.bincount(time.place, network.supply, len(time.places))
    free = np.bincount(time.place, network.balance == "free", len(time.places)) > 0

    spots, strokes = {}, []
    for at in _largest(sent, most):
        series, *ends = groups[at].tolist()
        name = time.series_names[series]
        for side, place in enumerate(ends):
            if split_free and free[place] and name:
                ends[side] = len(time.places) + at
                spots[ends[side]], name = Spot(name, "junction" if side else "source"), ""
            else:
                spots[place] = Spot(time.places[place], _role(supply[place], free[place]))
        share = filled[at] / max(count[at], len(time.steps))
        strokes.append(_forward(Stroke(ends[0], ends[1], name, sent[at], delivered[at], share)))
    return Sketch(spots, strokes, len(groups), len(time.steps))
