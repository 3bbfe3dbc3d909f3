"""The columns that a solve has generated."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyscipopt import Variable
from pyscipopt.scip import Solution

from ...algorithms.paths.columns import CYCLE, PATH, Columns
from ...algorithms.paths.layout import Layout
from ...model.arrays import Floats, Ints, sums
from ...model.network import Network
from ...model.reports import Path
from ..safety.values import values_in


class Appended:
    """Parallel arrays that grow at the end."""

    def __init__(self, *dtypes: type) -> None:
        self._arrays: list[NDArray[Any]] = [np.empty(256, dtype) for dtype in dtypes]
        self._size = 0

    def append(self, *parts: NDArray[Any]) -> None:
        end = self._size + len(parts[0])
        for k, part in enumerate(parts):
            if end > len(self._arrays[k]):
                self._arrays[k] = np.concatenate([self._arrays[k][: self._size], np.empty(end, self._arrays[k].dtype)])
            self._arrays[k][self._size : end] = part
        self._size = end

    def arrays(self) -> list[NDArray[Any]]:
        return [array[: self._size] for array in self._arrays]


class Pool:
    """The numbers outlive the solve, and ``variables`` do not. A column has one entry for each of its arcs."""

    def __init__(self, layout: Layout) -> None:
        self.variables: list[Variable] = []
        self._layout = layout
        self._known: dict[bytes, int] = {}
        self._entries = Appended(np.int32, np.int32, np.float64)
        self._columns = Appended(np.int32, np.float64, np.float64, np.int8)

    def __len__(self) -> int:
        return len(self._known)

    def unknown(self, columns: Columns) -> Columns:
        """Those that are not in the pool, each once."""
        new = {key: k for k, key in enumerate(columns.identities()) if key not in self._known}
        chosen = np.zeros(len(columns), bool)
        chosen[list(new.values())] = True
        return columns.select(chosen)

    def positions(self, columns: Columns) -> list[int]:
        return [self._known[key] for key in columns.identities()]

    def add(self, columns: Columns, variables: list[Variable]) -> None:
        first = len(self)
        self._known.update((key, first + k) for k, key in enumerate(columns.identities()))
        self._entries.append(first + columns.column, columns.arc, columns.amount)
        self._columns.append(columns.sink_positions(), columns.sent, columns.delivered, columns.shape)
        self.variables += variables

    def entries(self) -> list[NDArray[Any]]:
        """For each entry its column, its layered arc, and its amount."""
        return self._entries.arrays()

    @property
    def sink(self) -> Ints:
        """For each end-to-end column, the position of its sink, or -1."""
        return self._columns.arrays()[0]

    @property
    def delivered(self) -> Floats:
        return self._columns.arrays()[2]

    def arrival_keys(self) -> Ints:
        """As :meth:`Columns.arrival_keys`."""
        column, arc, _ = self.entries()
        return self.sink[column].astype(np.int64) * self._layout.arcs + arc % max(self._layout.arcs, 1)

    def arcs_of(self, column: int) -> Ints:
        return self.entries()[1][self._span(column)] % self._layout.arcs

    def values(self, solution: Solution | None) -> Floats:
        """The columns' values in a solution, or in the LP for None. Between solves they are 0."""
        return values_in(solution, self.variables) if self.variables else np.zeros(len(self))

    def flow_entries(self, values: Floats) -> tuple[Ints, Floats]:
        """Layered arcs, and the amounts that the columns put on them. Later columns than ``values`` has count as 0."""
        column, arc, amount = self.entries()
        used = np.flatnonzero(np.append(values > 0, False)[np.minimum(column, len(values))])
        return arc[used], amount[used] * values[column[used]]

    def flow(self, values: Floats) -> Floats:
        arcs, amounts = self.flow_entries(values)
        return sums(arcs % max(self._layout.arcs, 1), amounts, self._layout.arcs)

    def path(self, column: int, value: float, network: Network) -> Path:
        """A column at some value, with the costs of this network. One that has a cycle is of the kind ``cycle``."""
        layout, (_, arc, amount), span = self._layout, self.entries(), self._span(column)
        _, sent, delivered, shape = (values[column] for values in self._columns.arrays())
        arcs, flows = arc[span] % layout.arcs, amount[span] * value
        nodes = tuple(network.node_names[node] for node in (network.tail[arcs[0]], *network.head[arcs]))
        simple = len(set(nodes[1:])) == len(arcs) and (network.head[arcs[:-1]] == network.tail[arcs[1:]]).all()
        return Path(
            "path" if shape == PATH and delivered and simple else "cycle",
            nodes,
            tuple(arcs.tolist()),
            tuple(flows.tolist()),
            float(flows[0] if shape == CYCLE else sent * value),
            float(flows[0] if shape == CYCLE else delivered * value),
            float(flows @ network.cost[arcs]),
            layout.commodity_names[arc[span.start] // layout.arcs] if layout.has_commodities else None,
        )

    def _span(self, column: int) -> slice:
        return slice(*np.searchsorted(self.entries()[0], np.array([column, column + 1], np.int32)).tolist())
