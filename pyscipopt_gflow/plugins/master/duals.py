"""The duals of the restricted LP."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats, Ints


@dataclass(frozen=True)
class RowDuals:
    """In SCIP's minimising space, and negated, so that they read as prices. ``node`` goes by layered node.

    ``side`` goes by the open rows of side constraints. ``lazy`` has an array for each family of lazy rows.
    Arc costs count ``weight`` times: 0 in a Farkas proof. ``value`` is the dual objective.
    """

    node: Floats
    budget: Floats
    coupling: Floats
    side: Floats
    lazy: tuple[Floats, ...]
    weight: float = 1.0
    value: float = 0.0


class Flattening:
    """Turns duals into one array and back. A row keeps its place, and newer rows come last."""

    def __init__(self, nodes: Ints, families: int) -> None:
        self._nodes = nodes
        self._places = [np.empty(0, np.intp) for _ in range(families)]

    def flat(self, duals: RowDuals) -> Floats:
        fixed = np.concatenate([[duals.value], duals.node[self._nodes], duals.budget, duals.coupling, duals.side])
        size = len(fixed) + sum(map(len, self._places))
        point = np.append(fixed, np.zeros(sum(map(len, duals.lazy))))
        for k, values in enumerate(duals.lazy):
            new = len(values) - len(self._places[k])
            self._places[k] = np.append(self._places[k], np.arange(size, size + new))
            point[self._places[k]] = values
            size += new
        return point

    def duals_at(self, point: Floats, like: RowDuals) -> RowDuals:
        """Duals of the wrong sign are taken as 0."""
        ends = np.cumsum([1, len(self._nodes), len(like.budget), len(like.coupling), len(like.side)])
        _, prices, budget, coupling, side, _ = np.split(point, ends)
        node = np.zeros(len(like.node))
        node[self._nodes] = prices
        lazy = tuple(np.maximum(point[places], 0.0) for places in self._places)
        return RowDuals(node, np.maximum(budget, 0.0), coupling, side, lazy, like.weight, float(point[0]))
