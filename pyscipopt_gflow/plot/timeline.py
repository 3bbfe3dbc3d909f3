"""Recognises a time-expanded network by its names: ``heat@7``, ``heat.2030-01-31``, ``heat_7`` or ``t7_heat``."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..model.arrays import Flags, Ints
from ..model.network import Network

Splitter = Callable[[str], tuple[str, str] | None]
"""From a name to its place and its step."""

_DATE = r"\d{4}-\d\d(?:-\d\d(?:[ T]\d\d(?::\d\d){0,2})?)?"
_MARKS = " _.,:-#/[]()'"
_FEWEST_STEPS = 6
"""For bare numbers to pass for steps."""


def _splitter(pattern: str) -> Splitter:
    form = re.compile(pattern, re.DOTALL)

    def split(name: str) -> tuple[str, str] | None:
        found = form.fullmatch(name)
        return (place, found["step"]) if found and (place := found["place"].strip(_MARKS)) else None

    return split


def _at_sign(name: str) -> tuple[str, str] | None:
    place, _, step = name.rpartition("@")
    return (place, step) if place else None


_BY_DATE = [_splitter(rf"(?P<place>.*?)(?P<step>{_DATE})[\])']*"), _splitter(rf"(?P<step>{_DATE})(?P<place>\D.*)")]
_BY_NUMBER = [
    _splitter(r"(?P<place>.*?[\W_])[thdm](?P<step>\d{1,9})[\])]*"),
    _splitter(r"(?P<place>.*?\D)(?P<step>\d{1,9})[\])]*"),
    _splitter(r"[(thdm]?(?P<step>\d{1,9})(?P<place>[\W_].*)"),
]


@dataclass(frozen=True)
class Timeline:
    """A network's layout in time.

    ``place`` and ``step`` number each node, ``series`` each arc. A node outside time has the step -1.
    """

    steps: list[str]
    places: list[str]
    place: Ints
    step: Ints
    series_names: list[str]
    series: Ints
    carries: Flags
    """Whether an arc holds a storage's level."""
    named: Flags
    """For each series, whether its name says more than its ends."""


def timeline(network: Network) -> Timeline | None:
    """Read the timeline off the names.

    None unless most nodes are named by place and step, and a place comes in more than one step.
    """
    if not isinstance(names := network.node_names.stored, list):
        return None
    sample = names[:: 1 + len(names) // 100]
    for split in (_at_sign, *_BY_DATE, *_BY_NUMBER):
        if 2 * sum(split(name) is not None for name in sample) > len(sample) and (time := _timeline(network, split)):
            return time
    return None


def holds_a_level(network: Network, time: Timeline) -> Flags:
    """The arcs of storages, and those that bring their first levels from outside time, or take their last ones."""
    stores = np.isin(time.place, time.place[network.tail[time.carries]]) & (time.step >= 0)
    tail, head, outside = network.tail, network.head, time.step < 0
    once = (np.bincount(time.series) == 1)[time.series]
    ends = outside[tail] & stores[head] & (time.step[head] == 0)
    ends |= outside[head] & stores[tail] & (time.step[tail] == len(time.steps) - 1)
    levels, busy = time.carries | ends & once & ~time.named[time.series], ~outside
    busy[tail[~levels & ~outside[head]]] = busy[head[~levels & ~outside[tail]]] = True
    idle = ~busy & np.isin(np.arange(network.num_nodes), np.append(tail[levels], head[levels]))
    return levels | idle[tail] | idle[head]


def _timeline(network: Network, split: Splitter) -> Timeline | None:
    parts = [split(name) for name in network.node_names]
    labels = list(dict.fromkeys(part[1] for part in parts if part))
    if split is not _at_sign:
        labels.sort(key=int if split in _BY_NUMBER else str)
    steps = {label: number for number, label in enumerate(labels)}
    places: dict[tuple[str, bool], int] = {}
    keys = ((part[0] if part else name, bool(part)) for name, part in zip(network.node_names, parts, strict=True))
    place = np.array([places.setdefault(key, len(places)) for key in keys], np.int64)
    step = np.array([steps[part[1]] if part else -1 for part in parts], np.int64)
    if len(places) == network.num_nodes or 2 * np.count_nonzero(step >= 0) <= network.num_nodes:
        return None
    if split in _BY_NUMBER and not _runs_like_time(network, place, step):
        return None

    names, designs = [name for name, _ in places], [*network.design_names, ""]
    tails, heads = place[network.tail], place[network.head]
    sources = np.where(step[network.tail] < 0, network.design, -1)  # a plant without a name goes by its design
    found: dict[tuple[str, bool], int] = {}

    def number(name: str, tail: int, head: int, design: int) -> int:
        own = "" if " -> " in name and split is not _at_sign else (split(name) or (name,))[0] or designs[design]
        ends = names[tail] if tail == head else f"{names[tail]} to {names[head]}"
        return found.setdefault((own or ends, bool(own)), len(found))

    series = np.array(list(map(number, network.arc_names, tails.tolist(), heads.tolist(), sources.tolist())), np.int64)
    carries = np.isin(series, series[(tails == heads) & (step[network.tail] != step[network.head])])
    named = np.array([own for _, own in found], bool)
    return Timeline(labels, names, place, step, [name for name, _ in found], series, carries, named)


def _runs_like_time(network: Network, place: Ints, step: Ints) -> bool:
    """Numbers also count plants and crossings. Steps repeat the same arcs, which stay in a step or lead to the next."""
    count, timed = int(step.max()) + 1, (step[network.tail] >= 0) & (step[network.head] >= 0)
    tail, head = network.tail[timed], network.head[timed]
    moves = (step[head] - step[tail]) % count
    kinds = np.unique(np.column_stack([place[tail], place[head], moves]), axis=0)
    if count < _FEWEST_STEPS or len(np.unique(place[step >= 0])) < 2 or network.node_names[0] in network.positions:
        return False
    onward = (moves == 1) & ~network.two_way[timed]
    enough = onward.any() or count >= 2 * _FEWEST_STEPS
    return bool(
        enough and 3 * len(kinds) <= len(tail) and np.count_nonzero(onward | (moves == 0)) >= 0.95 * len(tail) > 0
    )
