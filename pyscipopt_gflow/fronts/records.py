"""What a search has found: the searches fill it, and a front reads it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..model.arrays import Ints
from ..model.network import Network
from ..model.reports import Path
from ..model.result import Result
from .store import FlowStore

TYPES = ("extreme", "supported", "unsupported")
EXTREME, SUPPORTED, UNSUPPORTED = range(3)

_BATCH_ARCS = 1 << 14
_PATH_BYTES, _PATH_ARC_BYTES = 400, 80  # of Python objects, for a path and for each of its arcs


class Records:
    """Stored solutions, and the points that they give.

    Row ``k`` of ``points`` holds the two costs, ``types[k]`` is a position in ``TYPES``, and row ``k`` of ``places``
    holds the anchor and the variant under which ``flows`` keeps the point's flow.
    """

    def __init__(self, network: Network, number: DTypeLike) -> None:
        self.flows = FlowStore(network.num_arcs, number)
        self.points: NDArray[Any] = np.empty((0, 2), number)
        self.types: Ints = np.empty(0, np.int8)
        self.places: Ints = np.empty((0, 2), np.int64)
        self._network = network
        arcs, layers, turns = network.num_arcs, len(network.commodities), bool(network.two_way.any())
        shapes = {
            "commodity_flow": (layers, arcs) if layers else None,
            "backward_flow": (arcs,) if turns else None,
            "commodity_backward_flow": (layers, arcs) if layers and turns else None,
        }
        self._parts = {
            name: (FlowStore(math.prod(shape), np.float64), shape) for name, shape in shapes.items() if shape
        }
        """The other arrays of a result that this network has, each with its shape."""
        self._extras: dict[int, dict[str, Any]] = {}
        self._path_bytes = 0

    @property
    def nbytes(self) -> int:
        """The memory that the solutions take."""
        return self.flows.nbytes + sum(store.nbytes for store, _ in self._parts.values()) + self._path_bytes

    def keep(self, result: Result) -> None:
        """Store a solver's solution as the next anchor. It may be for the network under weighted costs."""
        extras = self._extras[self.flows.add(result.flow)] = {}
        if self._network.has_designs:
            extras.update(designs=result.designs, opened=result.opened)
        for name, (store, _) in self._parts.items():
            store.add(getattr(result, name).ravel())
        if self._network.has_path_rules:  # the flow, split afresh, could give paths that break the rules
            extras["paths"] = tuple(map(self._at_true_cost, result.paths))
            self._path_bytes += sum(_PATH_BYTES + _PATH_ARC_BYTES * len(path.arcs) for path in result.paths)

    def select(self, rows: Any) -> None:
        """Keep only the points in these rows."""
        self.points, self.types, self.places = self.points[rows], self.types[rows], self.places[rows]

    def flow(self, point: int) -> NDArray[Any]:
        return self.flows.rows(self.places[[point]])[0]

    def solution(self, point: int) -> dict[str, Any]:
        """The arguments of :class:`Result` that hold a point's solution."""
        anchor = int(self.places[point, 0])
        parts = {name: store.anchor(anchor).reshape(shape) for name, (store, shape) in self._parts.items()}
        return {"flow": self.flow(point), **parts, **self._extras.get(anchor, {})}

    def batches(self) -> Iterator[tuple[int, NDArray[Any]]]:
        """All flows, in matrices of one shape but for the last, each with the position of its first point."""
        most = max(_BATCH_ARCS // max(self._network.num_arcs, self._network.num_nodes, 1), 1)
        for first in range(0, len(self.points), most):
            yield first, self.flows.rows(self.places[first : first + most])

    def _at_true_cost(self, path: Path) -> Path:
        return replace(path, cost=float(self._network.cost[list(path.arcs)] @ path.flows))
