"""Integer networks with two costs, in the classes of Raith and Ehrgott's two-phase paper."""

from itertools import pairwise

import numpy as np

from ..model.arrays import Ints
from ..model.errors import InputError, suggest
from ..model.network import Network
from .arguments import random_source
from .skeleton import split

# Nodes, sources, sinks, total supply in the N classes, sources that arcs may enter, sinks that arcs may leave.
_NETGEN = [(20, 9, 7, 90, 4, 3), (40, 18, 14, 180, 9, 7), (60, 27, 21, 270, 14, 10), (80, 35, 38, 350, 17, 14)]
# Height, width, highest cost, highest capacity.
_GRIDS = [
    *((height, width, 100, 50) for height, width in ((4, 5), (5, 8), (6, 10), (8, 10))),
    *((height, 10, *ranges) for height in (6, 8) for ranges in ((100, 75), (100, 100), (25, 50), (50, 50))),
]
_MOST_COST, _MOST_CAPACITY, _FIXED_SUPPLY = 100, 50, 100

CLASSES = tuple(f"{family}{number:02}" for family in "NFG" for number in range(1, 13))

_Graph = tuple[Ints, Ints, Ints]
"""The ends of each arc, its capacity, and each node's supply."""


def biobjective(name: str = "N01", *, seed: int = 1) -> Network:
    """A feasible random network without gains, with whole numbers and independent ``cost`` and ``cost2``.

    ``N01`` to ``N12`` are NETGEN-like, from 20 nodes and 60 arcs to 80 and 400, with a supply that grows with the
    size. ``F01`` to ``F12`` are the same with a total supply of 100. ``G01`` to ``G12`` are grids.

    >>> biobjective("N12")
    <Network: 80 nodes, 400 arcs>
    """
    if not isinstance(name, str) or name not in CLASSES:
        hint = suggest(str(name).upper(), CLASSES)
        raise InputError(f"The class {name!r} is unknown. Use N01 to N12, F01 to F12 or G01 to G12.{hint}")
    random, position = random_source(seed), int(name[1:]) - 1
    if name[0] == "G":
        height, width, most_cost, most_capacity = _GRIDS[position]
        ends, capacity, supply = _grid(random, height, width, most_capacity)
    else:
        nodes, sources, sinks, total, entered, left = _NETGEN[position // 3]
        supply = np.zeros(nodes, np.int64)
        total = total if name[0] == "N" else _FIXED_SUPPLY
        supply[:sources], supply[-sinks:] = split(random, total, sources), -split(random, total, sinks)
        ends, capacity, supply = _netgen(random, supply, nodes * (3 + position % 3), entered, left)
        most_cost = _MOST_COST
    cost, cost2 = random.integers(0, most_cost, (2, len(ends)), endpoint=True)
    tail, head = ends.T
    return Network.from_arrays(tail, head, supply=supply, balance="exact", capacity=capacity, cost=cost, cost2=cost2)


def _shipments(random: np.random.Generator, supply: Ints) -> Ints:
    """A row of source and sink for each unit of supply. A source serves few sinks."""
    sources, sinks = (random.permutation(np.flatnonzero(side)) for side in (supply > 0, supply < 0))
    return np.column_stack([np.repeat(sources, supply[sources]), np.repeat(sinks, -supply[sinks])])


def _netgen(random: np.random.Generator, supply: Ints, arcs: int, entered: int, left: int) -> _Graph:
    """Build a NETGEN-like network.

    Each source reaches its sinks through a chain that can carry its supply. The other arcs are uniform.
    """
    nodes, sources, sinks = len(supply), np.count_nonzero(supply > 0), np.count_nonzero(supply < 0)
    inner = random.permutation(np.flatnonzero(supply == 0))
    owners = random.integers(sources, size=len(inner))
    served = np.unique(_shipments(random, supply), axis=0)
    capacities: dict[tuple[int, int], int] = {}
    for source in range(sources):
        chain = [source, *inner[owners == source]]
        onward = [(random.choice(chain), sink) for sink in served[served[:, 0] == source, 1]]
        capacities.update(dict.fromkeys([*pairwise(chain), *onward], supply[source]))
    while len(capacities) < arcs:
        tail, head = int(random.integers(nodes - sinks + left)), int(random.integers(sources - entered, nodes))
        if tail != head:
            capacities.setdefault((tail, head), int(random.integers(_MOST_CAPACITY, endpoint=True)))
    table = np.array([(*ends, capacity) for ends, capacity in sorted(capacities.items())])
    return table[:, :2], table[:, 2], supply


def _grid(random: np.random.Generator, height: int, width: int, most_capacity: int) -> _Graph:
    """Build a grid. Capacities are uniform, and raised where one way to meet the demand needs more."""
    cells = np.arange(height * width).reshape(height, width)
    pairs = [(cells[:, :-1], cells[:, 1:]), (cells[:-1], cells[1:])]
    forward = np.concatenate([np.column_stack([tail.ravel(), head.ravel()]) for tail, head in pairs])
    while True:
        supply = np.zeros(cells.size, np.int64)
        role = random.choice([1, -1, 0], cells.size, p=[0.4, 0.4, 0.2])
        if not ((role > 0).any() and (role < 0).any()):
            continue
        for sign in (1, -1):
            np.add.at(supply, random.choice(np.flatnonzero(role == sign), _FIXED_SUPPLY), sign)
        across, down = np.zeros((height, width - 1), np.int64), np.zeros((height - 1, width), np.int64)
        for source, sink in _shipments(random, supply):
            (row, column), (last_row, last_column) = divmod(source, width), divmod(sink, width)
            across[row, min(column, last_column) : max(column, last_column)] += np.sign(last_column - column)
            down[min(row, last_row) : max(row, last_row), last_column] += np.sign(last_row - row)
        load = np.append(across, down)
        if np.abs(load).max() <= most_capacity:
            capacity = random.integers(most_capacity, size=2 * len(load), endpoint=True)
            return np.concatenate([forward, forward[:, ::-1]]), np.maximum(capacity, np.append(load, -load)), supply
