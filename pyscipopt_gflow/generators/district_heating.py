"""District heating: which streets of a town get a pipe."""

import numpy as np

from ..model.network import Network
from .arguments import random_source, whole

_BLOCK = 100.0
"""Metres between two crossings, in the mean."""
_TRENCH, _PUMPING, _LOSS = (30, 70), 0.01, 3e-5
"""For a metre: the yearly cost of a pipe, that of a kW through it, and the share of the heat that is lost."""
_LOAD, _CONNECTED, _STREETS_KEPT = (20, 200), 0.4, 0.85
_PIPES_PER_PLANT = 1000


def district_heating(*, pipes: int = 500, seed: int = 1) -> Network:
    """A street grid with a possible pipe in each street: two-way, lossy, and with a fixed cost. Takes O(pipes).

    Two in five crossings need heat. There is a plant for each 1,000 pipes or part of them, and each could serve the
    whole town. The node ``r3c5`` lies in row 3 and column 5.

    >>> district_heating(pipes=40)
    <Network: 30 nodes, 40 arcs>
    """
    pipes, random = whole(pipes, "pipes", 20, 1_000_000), random_source(seed)
    columns = int(np.ceil((pipes / _STREETS_KEPT / 2) ** 0.5 + 0.5))
    rows = int(np.ceil((pipes / _STREETS_KEPT + columns) / (2 * columns - 1)))
    cells = np.arange(rows * columns).reshape(rows, columns)
    one, other = np.append(cells[:-1], cells[:, :-1]), np.append(cells[1:], cells[:, 1:])
    # Every crossing but the first keeps a street to the north or the west, so the town is connected.
    order = random.permutation(len(one))
    needed = order[np.unique(other[order], return_index=True)[1]]
    kept = np.sort(np.append(needed, order[~np.isin(order, needed)])[:pipes])
    one, other = one[kept], other[kept]
    place = _BLOCK * (np.array(np.divmod(cells.ravel(), columns)) + random.uniform(-0.3, 0.3, (2, cells.size)))
    length = np.round(np.hypot(*(place[:, one] - place[:, other])))

    supply = -np.round(random.uniform(*_LOAD, cells.size)) * (random.random(cells.size) < _CONNECTED)
    plants = random.choice(cells.size, -(-pipes // _PIPES_PER_PLANT), replace=False)
    supply[plants] = 0.0
    supply[plants] = most = np.ceil(-supply.sum() / (1 - _LOSS * 1.7 * _BLOCK) ** (rows + columns))
    network = Network.from_arrays(
        one,
        other,
        supply=supply + 0.0,
        cost=np.round(_PUMPING * length, 2),
        gain=np.round(1 - _LOSS * length, 5),
        capacity=most,
        fixed_cost=np.round(length * random.uniform(*_TRENCH, pipes)),
        length=length,
        two_way=True,
        node_names=[f"r{row}c{column}" for row in range(rows) for column in range(columns)],
    )
    return network.replace(
        positions=dict(zip(network.node_names, np.round(place[::-1].T * [1, -1]) + 0.0, strict=True))
    )
