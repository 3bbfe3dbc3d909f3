"""Decides what a picture of a network shows: time folded away, and only the largest flows."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..interop.subjects import bought_capacity
from ..model.arrays import Flags, Floats, Ints
from ..model.network import Network
from ..model.result import Result
from ..verify.constraints import inflow
from .timeline import Timeline, timeline


@dataclass(frozen=True)
class Spot:
    """A node as it is drawn. ``role`` is ``source``, ``demand`` or ``junction``. ``full`` is as for a stroke."""

    name: str
    role: str
    full: float = 0.0


@dataclass(frozen=True)
class Stroke:
    """An arc, or one series of arcs summed over time. ``full`` is the share of them that are at capacity."""

    tail: int
    head: int
    name: str
    sent: float
    delivered: float
    full: float

    @property
    def used(self) -> bool:
        return bool(self.sent or self.delivered)


class _Ways(NamedTuple):
    """One entry for each arc, and a second one for a two-way arc that is drawn both ways."""

    arc: Ints
    tail: Ints
    head: Ints
    flow: Floats
    full: Flags


@dataclass(frozen=True)
class Sketch:
    spots: dict[int, Spot]
    strokes: list[Stroke]
    total: int
    steps: int = 0


def sketch(network: Network, result: Result | None, most: int, split_free: bool) -> Sketch:
    """Reduce a network to spots and strokes. Without a result, every arc sends 1."""
    time = timeline(network)
    if result is None:
        flow = np.ones(network.num_arcs) if time is None else 1 / np.bincount(time.series)[time.series]
        ways = _ways(network, flow, flow * network.two_way, np.zeros(network.num_arcs, bool))
        crowded = np.zeros(network.num_nodes, bool)
    else:
        flow, noise = result.flow, 1e-9 * np.abs(result.flow).max(initial=0)
        turned = np.zeros(len(flow)) if result.backward_flow is None else result.backward_flow
        forward, backward = (np.where(np.abs(part) > noise, part, 0.0) for part in (flow - turned, turned))
        ways = _ways(network, forward, backward, (flow > noise) & (flow >= bought_capacity(result) * (1 - 1e-7)))
        arriving = inflow(network, flow, result.backward_flow)
        crowded = (arriving > noise) & (arriving >= network.node_capacity * (1 - 1e-7))
    if time is None:
        return _plain(network, ways, crowded, most)
    return _folded(network, time, ways, crowded, most, split_free)


def _ways(network: Network, forward: Floats, backward: Floats, full: Flags) -> _Ways:
    ahead, back = np.flatnonzero((forward != 0) | (backward == 0)), np.flatnonzero(backward)
    arcs = np.append(ahead, back)
    tail, head = np.append(network.tail[ahead], network.head[back]), np.append(network.head[ahead], network.tail[back])
    return _Ways(arcs, tail, head, np.append(forward[ahead], backward[back]), full[arcs])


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


def _plain(network: Network, ways: _Ways, crowded: Flags, most: int) -> Sketch:
    strokes = []
    for at in _largest(ways.flow, most):
        arc, tail, head, flow, full = (column[at].item() for column in ways)
        strokes.append(_forward(Stroke(tail, head, network.arc_names[arc], flow, flow * network.gain[arc], full)))
    nodes = {end for stroke in strokes for end in (stroke.tail, stroke.head)}
    nodes.update(range(network.num_nodes if network.num_nodes <= most >= network.num_arcs else 0))
    free = (network.balance == "free") & np.isin(np.arange(network.num_nodes), [item.tail for item in strokes])
    spots = {
        node: Spot(network.node_names[node], _role(network.supply[node], free[node]), crowded[node])
        for node in sorted(nodes)
    }
    return Sketch(spots, strokes, len(ways.arc))


def _folded(network: Network, time: Timeline, ways: _Ways, crowded: Flags, most: int, split_free: bool) -> Sketch:
    """Sum a network over time.

    Levels are left out, since their sum means nothing. ``split_free`` gives each series its own free node.
    """
    kept = ~time.carries[ways.arc]
    keys = np.column_stack([time.series[ways.arc], time.place[ways.tail], time.place[ways.head]])[kept]
    groups, group = np.unique(keys, axis=0, return_inverse=True)
    count, sent, delivered, filled = (
        np.bincount(group.ravel(), values[kept], len(groups)).astype(np.float64)
        for values in (np.ones(len(kept)), ways.flow, ways.flow * network.gain[ways.arc], ways.full)
    )
    supply = np.bincount(time.place, network.supply, len(time.places))
    free = np.bincount(time.place, network.balance == "free", len(time.places)) > 0
    full = np.bincount(time.place, crowded) / np.bincount(time.place)

    spots, strokes = {}, []
    for at in _largest(sent, most):
        series, *ends = groups[at].tolist()
        name = time.series_names[series]
        for side, place in enumerate(ends):
            if split_free and free[place] and name:
                ends[side] = len(time.places) + at
                spots[ends[side]], name = Spot(name, "junction" if side else "source"), ""
            else:
                spots[place] = Spot(time.places[place], _role(supply[place], free[place]), full[place])
        share = filled[at] / max(count[at], len(time.steps))
        strokes.append(_forward(Stroke(ends[0], ends[1], name, sent[at], delivered[at], share)))
    return Sketch(spots, strokes, len(groups), len(time.steps))
