"""What an oracle is asked, and what it answers."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from ...model.arrays import Floats, Ints, matches, sums
from .columns import Columns
from .layout import Layout

Filter = Callable[[Columns], Columns]

TOLERANCE = 1e-9


def _no_ints() -> Ints:
    return np.empty(0, np.intp)


def _no_floats() -> Floats:
    return np.empty(0)


@dataclass(frozen=True)
class Prices:
    """The master's duals, by node and arc. Arcs count in one layer, and an infinite dual bars its arc.

    A unit is worth ``node`` at a terminal. It costs ``cost`` to enter an arc, and ``capacity_dual`` more on each
    ``capacity_arc``. A unit that reaches the sink at position ``arrival_sink`` by way of ``arrival_arc`` pays
    ``arrival_dual``. Where paths are cut, only ``node`` can be negative.
    """

    node: Floats
    cost: Floats
    capacity_arc: Ints = field(default_factory=_no_ints)
    capacity_dual: Floats = field(default_factory=_no_floats)
    arrival_sink: Ints = field(default_factory=_no_ints)
    arrival_arc: Ints = field(default_factory=_no_ints)
    arrival_dual: Floats = field(default_factory=_no_floats)

    def with_arrivals(self, sink: Ints, arc: Ints, dual: Floats) -> "Prices":
        if not len(arc):
            return self
        return replace(
            self,
            arrival_sink=np.append(self.arrival_sink, sink),
            arrival_arc=np.append(self.arrival_arc, arc),
            arrival_dual=np.append(self.arrival_dual, dual),
        )

    def entry_cost(self) -> Floats:
        """All that a unit pays to enter each arc."""
        cost = np.array(self.cost)
        cost[self.capacity_arc] += self.capacity_dual
        return cost

    def reduced_costs(self, layout: Layout, columns: Columns) -> Floats:
        reduced = columns.total(self.cost[columns.base_arc])
        reduced += self.node[columns.source] * columns.sent - self.node[columns.sink] * columns.delivered
        entry, term = matches(columns.base_arc, self.capacity_arc)
        reduced += sums(columns.column[entry], columns.amount[entry] * self.capacity_dual[term], len(columns))
        if len(self.arrival_arc):
            entry, term = matches(columns.arrival_keys(), self.arrival_sink * layout.arcs + self.arrival_arc)
            column = columns.column[entry]
            reduced += sums(column, columns.delivered[column] * self.arrival_dual[term], len(columns))
        return reduced


@dataclass(frozen=True)
class Found:
    """No ``columns`` means that there are none.

    ``arrivals`` gives the least cost of a unit at each sink, which is only an estimate unless it is ``exact``.
    ``node_prices`` are prices for all nodes, if the oracle has them. ``sweeps`` and ``labels`` count its work.
    """

    columns: Columns
    exact: bool
    arrivals: Callable[[], Floats]
    node_prices: Floats | None = None
    sweeps: int = 0
    labels: int = 0


class Oracle(Protocol):
    def search(self, prices: Prices, unit: float, keep: Filter) -> Found:
        """Improving columns that pass ``keep``. ``unit`` is a typical cost, which sizes the tolerance."""
