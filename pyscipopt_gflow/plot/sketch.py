"""Decides what a picture of a network shows: time folded away, and only the largest flows."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..interop.subjects import bought_capacity
from ..model.arrays import Flags, Floats, Ints, sums
from ..model.network import Network
from ..model.result import Result
from ..verify.constraints import inflow
from .timeline import Timeline, holds_a_level, timeline


@dataclass(frozen=True)
class Spot:
    """A node as it is drawn. ``role`` is ``source``, ``demand`` or ``junction``. ``full`` is as for a stroke."""

    name: str
    role: str
    full: float = 0.0
    stores: bool = False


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
    placed: bool = False
    """Whether the network's own positions hold all the spots."""
    passed: int = 0
    """How many nodes were left out that only pass a flow on."""


def sketch(network: Network, result: Result | None, most: int, split_free: bool) -> Sketch:
    """Reduce a network to spots and strokes. Without a result, every arc sends 1.

    ``split_free`` says that the caller has no positions, so that the network's own count, or the layout is free.
    """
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
    if split_free and network.positions and (mapped := _mapped(network, time, ways, crowded, most)):
        return mapped
    if time is None:
        return _plain(network, ways, crowded, most)
    return _folded(network, time, ways, crowded, most, split_free)


def without_chains(shown: Sketch) -> Sketch:
    """A row of strokes through mere junctions becomes one, as long as its flow stays much the same."""
    strokes, spots = dict(enumerate(shown.strokes)), dict(shown.spots)
    for key, spot in shown.spots.items():
        ins, outs = ([at for at, stroke in strokes.items() if getattr(stroke, end) == key] for end in ("head", "tail"))
        if spot.role == "junction" and not spot.stores and spot.full < 0.5 and len(ins) == len(outs) == 1:
            first, second = strokes[ins[0]], strokes[outs[0]]
            if first.tail not in (key, second.head) and abs(second.sent - first.sent) <= 0.2 * first.sent:
                strokes[ins[0]] = replace(first, head=second.head, name="", full=max(first.full, second.full))
                del strokes[outs[0]], spots[key]
    return replace(shown, spots=spots, strokes=list(strokes.values()), passed=len(shown.spots) - len(spots))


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


def _mapped(network: Network, time: Timeline | None, ways: _Ways, crowded: Flags, most: int) -> Sketch | None:
    """Only the arcs between two points of the map, or None if there are few. Places on one point become one spot."""
    names = list(network.node_names) if time is None else time.places
    sites: dict[tuple[float, float] | None, int] = {}
    for at in sorted(range(len(names)), key=lambda at: len(names[at])):
        sites.setdefault(network.positions.get(names[at]), at)
    site = np.array([sites[point] if (point := network.positions.get(name)) else -1 for name in names])
    of_node = site if time is None else site[time.place]
    tail, head = of_node[ways.tail], of_node[ways.head]
    shown = (tail >= 0) & (head >= 0) & (tail != head)
    if len(sites.keys() - {None}) < 3 or np.count_nonzero(shown) < (0.8 if time is None else 0.01) * len(shown):
        return None
    if time is None:
        kept = _Ways(*(column[shown] for column in ways._replace(tail=tail, head=head)))
        drawn = _plain(network, kept, crowded, most)
        spots = {node: spot for node, spot in drawn.spots.items() if site[node] == node}
        return replace(drawn, spots=spots, placed=True)
    # Opposite flows in different steps stay apart, whichever way their arc points.
    flow, arrives, turned = ways.flow[shown], (ways.flow * network.gain[ways.arc])[shown], ways.flow[shown] < 0
    ends = np.where(turned, [head[shown], tail[shown]], [tail[shown], head[shown]]).T
    pairs, pair = np.unique(ends, axis=0, return_inverse=True)
    parts = np.where(turned, -arrives, flow), np.where(turned, -flow, arrives), ways.full[shown], np.ones(len(flow))
    sent, delivered, filled, count = (sums(pair.ravel(), part.astype(float), len(pairs)) for part in parts)
    full, supply = filled / np.maximum(count, len(time.steps)), np.bincount(of_node + 1, network.supply)[1:]
    strokes = [
        Stroke(int(pairs[at, 0]), int(pairs[at, 1]), "", sent[at], delivered[at], full[at])
        for at in _largest(sent, most)
    ]
    spots = {end: Spot(names[end], _role(supply[end], False)) for s in strokes for end in (s.tail, s.head)}
    return Sketch(spots, strokes, len(pairs), len(time.steps), placed=True)


def _folded(network: Network, time: Timeline, ways: _Ways, crowded: Flags, most: int, split_free: bool) -> Sketch:
    """Sum a network over time.

    Levels are left out, since their sum means nothing. ``split_free`` gives each series its own free node.
    """
    kept = ~holds_a_level(network, time)[ways.arc]
    keys = np.column_stack([time.series[ways.arc], time.place[ways.tail], time.place[ways.head]])[kept]
    groups, group = np.unique(keys, axis=0, return_inverse=True)
    count, sent, delivered, filled = (
        np.bincount(group.ravel(), values[kept], len(groups)).astype(np.float64)
        for values in (np.ones(len(kept)), ways.flow, ways.flow * network.gain[ways.arc], ways.full)
    )
    supply = np.bincount(time.place, network.supply, len(time.places))
    free = np.bincount(time.place, network.balance == "free", len(time.places)) > 0
    full = np.bincount(time.place, crowded) / np.bincount(time.place)

    spots, strokes, stores = {}, [], set(time.place[network.tail[time.carries]].tolist())
    for at in _largest(sent, most):
        series, *ends = groups[at].tolist()
        name = time.series_names[series] if time.named[series] else ""
        for side, place in enumerate(ends):
            if split_free and free[place]:
                ends[side] = len(time.places) + 2 * at + side
                spots[ends[side]], name = Spot(name or time.places[place], "junction" if side else "source"), ""
            else:
                spots[place] = Spot(time.places[place], _role(supply[place], free[place]), full[place], place in stores)
        share = filled[at] / max(count[at], len(time.steps))
        strokes.append(_forward(Stroke(ends[0], ends[1], name, sent[at], delivered[at], share)))
    return Sketch(spots, strokes, len(groups), len(time.steps))
