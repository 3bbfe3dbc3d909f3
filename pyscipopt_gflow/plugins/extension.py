"""The extension points: what a user's code is handed, and what it hands back. docs/extending.md has examples.

All amounts and costs here are in the network's own units. A *demand* is named by its commodity, or by its node in a
network without commodities.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from pyscipopt import Expr, Variable

from ..model.arrays import Floats
from ..model.errors import InputError
from ..model.network import Network
from ..model.reports import Path

Arc = str | int | tuple[Any, Any]
"""An arc's name, its position, or its ``(tail, head)``."""
Bars = Mapping[str, Iterable[Arc]]
"""For some demands, arcs that their paths may not use."""


@dataclass(frozen=True)
class PricingProblem:
    """The search for a path to one demand. Nodes and arcs go by position.

    A unit is worth ``price`` at the ``destination``, and costs ``origins[node]`` where it starts. It pays
    ``entry_cost`` as it enters an arc, and ``arrival_cost`` for each arc on its way once it has arrived. Either can
    be negative, or infinite where branching has barred the arc. In a Farkas round they leave out the arcs' costs.
    """

    network: Network
    demand: str
    origins: Mapping[int, float]
    destination: int
    price: float
    entry_cost: Floats = field(repr=False)
    arrival_cost: Floats = field(repr=False)
    max_arcs: float
    max_length: float

    def reduced_cost(self, arcs: Sequence[Arc]) -> float:
        """For a unit delivered along a path from an origin. Infinite if branching or a limit rules the path out."""
        network, path = self.network, np.array([self.network.arc_index(arc) for arc in arcs], np.intp)
        if not len(path) or network.tail[path[0]] not in self.origins or network.head[path[-1]] != self.destination:
            raise InputError(f"The path {arcs!r} does not run from one of problem.origins to problem.destination.")
        if len(path) > self.max_arcs or network.length[path].sum() > self.max_length:
            return np.inf
        entering = 1 / np.cumprod(network.gain[path][::-1])[::-1]
        cost = self.origins[int(network.tail[path[0]])] * entering[0] + entering @ self.entry_cost[path]
        return float(cost + self.arrival_cost[path].sum() - self.price)


class PricingOracle(Protocol):
    """Decides which paths there are. The flow then runs on those alone, and on no cycle."""

    def paths(self, problem: PricingProblem) -> Iterable[Sequence[int]]:
        """Paths with a negative reduced cost, as positions of arcs. Giving none claims that there is none."""


class Routing(Protocol):
    """A solution of the LP, or one that a heuristic proposes."""

    @property
    def network(self) -> Network:
        """The network as it was attached."""

    @property
    def flow(self) -> Floats:
        """What enters each arc."""

    @property
    def paths(self) -> tuple[Path, ...]:
        """The columns that carry flow."""

    def value(self, variable: Variable) -> float:
        """The value of a variable of the model."""


@dataclass(frozen=True)
class LazyRow:
    """``sum(weight * flow) + sum(weight * arrival) <= limit``, with weights of any sign.

    ``flows`` weighs what enters an arc. ``arrivals`` weighs, for a ``(demand, arc)``, what reaches that demand by way
    of that arc. The ``limit`` is a number or a linear expression. With a ``name``, its dual can be read.
    """

    limit: float | Expr
    flows: Mapping[Arc, float] = field(default_factory=dict)
    arrivals: Mapping[tuple[str, Arc], float] = field(default_factory=dict)
    name: str = ""


class RowFamily(Protocol):
    """Constraints that are too many to state. Their duals reach every oracle."""

    def rows(self, routing: Routing) -> Iterable[LazyRow]:
        """The rows that the routing violates, or at least the most violated. Rows that it meets are passed over."""


class BranchingRule(Protocol):
    """Rules out routings by barring arcs. The flow then runs on simple paths, and on no cycle."""

    def children(self, routing: Routing) -> Sequence[Bars]:
        """Nothing if the routing is acceptable. Otherwise the branches, each of which bars an arc that it uses.

        Every acceptable routing must fit one of them.
        """


class Stabilization(Protocol):
    """Proposes the points at which the pricer searches. It cannot change the optimum.

    A point is an array: first the dual objective, then a dual for each row. Later arrays only grow at the end.
    """

    def reset(self) -> None:
        """Called on entering a node of the tree."""

    def points(self, duals: Floats) -> Iterable[Floats]:
        """The points to try, until one yields a column. The pricer tries the true ``duals`` after the last."""

    def observe(self, point: Floats, bound: float, found: bool) -> None:
        """Called after each try, with the Lagrangian bound there and whether it yielded a column."""


@dataclass(frozen=True)
class Round:
    """A round of pricing that has just ended. ``columns`` and ``rows`` count all so far.

    ``objective`` is the LP's, and ``bound`` a bound on this node, both for the whole model. A ``farkas`` round works on
    an infeasible LP and has neither.
    """

    number: int
    node: int
    farkas: bool
    objective: float | None
    bound: float | None
    new_columns: int
    columns: int
    rows: int


@dataclass(frozen=True)
class Duals:
    """What one more unit would cost or save in the LP.

    ``prices`` goes by commodity, or by the name of each node with a balance row. ``capacity_prices`` goes by arc, and
    is 0 on explicit arcs. ``rows`` goes by the names of lazy rows.
    """

    prices: Mapping[str, float]
    capacity_prices: Floats
    rows: Mapping[str, float]
