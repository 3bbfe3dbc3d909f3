"""A network without gains as a problem in exact integers, and the walk along its vertices."""

from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from ..kernels.parametric import NO_CAPACITY, Outcome, ParametricSimplex
from ..kernels.ranking import Ranking
from ..model.arrays import Flags, Floats, Ints
from ..model.errors import MethodError
from ..model.network import Network
from .limits import Stopped

SLICE = 1 << 21
"""Steps of a kernel between two looks at the clock: some milliseconds."""

_EXACT = 2.0**53

AnyRanking = TypeVar("AnyRanking", bound=Ranking)


def obstacle(network: Network, objectives: tuple[str, ...]) -> str | None:
    """Name what keeps the network from being pure and integer, if anything does. An integer arc does not."""
    for present, what in (
        (network.lower_if_open.any(), "arcs with lower_if_open"),
        (network.has_designs, "designs or fixed costs"),
        (network.commodities, "commodities"),
        ((network.equal_set >= 0).any(), "equal sets"),
        (network.constraints, "side constraints"),
        ((network.node_capacity < np.inf).any(), "node capacities"),
        (network.two_way.any(), "two-way arcs"),
    ):
        if present:
            return f"the network has {what}"
    for name in ("gain", "lower", "capacity", *objectives):
        values = getattr(network, name)
        wrong = values != (1 if name == "gain" else np.floor(values))
        if wrong.any():
            arc = int(wrong.argmax())
            return f"arc {network.arc_label(arc)} has the {name} {values[arc]:.15g}"
    wrong = (network.supply != np.floor(network.supply)) & (network.balance != "free")
    if wrong.any():
        node = int(wrong.argmax())
        return f"node {network.node_names[node]!r} has the supply {network.supply[node]:.15g}"
    return None


def overflow(what: str) -> MethodError:
    return MethodError(f"Exact 64-bit arithmetic would overflow: {what}. Count costs or flows in larger units.")


class PureProblem:
    """The network with exact balances and no lower bounds.

    An added root stands for every free node, and feeds each ``at_most`` node by a slack arc. Slack arcs come after the
    network's own. Each objective is divided by its common divisor, ``unit``, which tightens the ranking's bound.
    """

    def __init__(self, network: Network, objectives: tuple[str, ...]) -> None:
        self.arcs, self.root = network.num_arcs, network.num_nodes
        least, most = network.outflow_range
        free = np.isinf(most)
        if not free.any() and most.sum() == 0:
            least = most
        least, most = np.where(free, 0, least), np.where(free, 0, most)
        unlimited = np.isinf(network.capacity)
        capacity = np.where(unlimited, network.lower, network.capacity)
        _check_amounts(least, most, network.lower, capacity)

        slack = np.flatnonzero(least < most)
        node = np.where(free, self.root, np.arange(self.root))
        self.ends = np.full((self.arcs + len(slack), 2), self.root, np.int32)
        self.ends[: self.arcs, 0], self.ends[: self.arcs, 1] = node[network.tail], node[network.head]
        self.ends[self.arcs :, 1] = slack
        self.lower = network.lower.astype(np.int64)
        room = np.where(unlimited, NO_CAPACITY, capacity.astype(np.int64) - self.lower)
        self.capacity = np.concatenate([room, (most - least)[slack].astype(np.int64)])
        self.supply = np.append(least, 0).astype(np.int64)
        np.subtract.at(self.supply, self.ends[: self.arcs, 0], self.lower)
        np.add.at(self.supply, self.ends[: self.arcs, 1], self.lower)

        costs = np.zeros((len(self.ends), 2))
        for column, name in enumerate(objectives):
            costs[: self.arcs, column] = getattr(network, name)
        self._sizes = np.abs(costs[: self.arcs])
        if self._sizes.max(initial=0) >= _EXACT:
            raise overflow(f"an arc costs {self._sizes.max():.3g}, and the limit is 2^53")
        whole = costs.astype(np.int64)
        self.unit = np.maximum(np.gcd.reduce(whole, axis=0), 1)
        self.cost = whole // self.unit
        _check_cycle_costs(self.cost, self.root + 1)

    def vertices(
        self, between_slices: Callable[[], None], on_edge: Callable[[ParametricSimplex], None] | None = None
    ) -> Iterator[ParametricSimplex]:
        """The simplex at each extreme point, from the least cost to the least cost2. Every walk is the same."""
        if (self.capacity < 0).any():
            raise Stopped("infeasible")
        simplex = ParametricSimplex(self.ends[:, 0], self.ends[:, 1], self.capacity, self.cost, self.supply[:-1])
        while True:
            between_slices()
            outcome = simplex.advance(SLICE)
            if outcome == Outcome.VERTEX:
                yield simplex
            elif outcome == Outcome.ON_EDGE and on_edge is not None:
                on_edge(simplex)
            elif outcome == Outcome.FINISHED:
                return
            elif outcome in (Outcome.INFEASIBLE, Outcome.UNBOUNDED):
                raise Stopped("infeasible" if outcome == Outcome.INFEASIBLE else "unbounded")

    def restore(self, shifted: Ints) -> tuple[Ints, tuple[int, int]]:
        """The flow on the network's own arcs, and its two costs counted in ``unit``."""
        flow = shifted[: self.arcs] + self.lower
        size = max((np.abs(flow) @ self._sizes).max(), np.abs(flow).max(initial=0))
        if size >= _EXACT:
            raise overflow(f"a flow or its cost reaches {size:.3g}, and the limit is 2^53")
        first, second = (flow @ self.cost[: self.arcs]).tolist()
        return flow, (first, second)

    def rank(
        self, kernel: type[AnyRanking], shifted: Ints, weight: Ints, first_cost: Ints, chosen: Flags, passive: Flags
    ) -> tuple[AnyRanking, Ints]:
        """A ranking that starts at this flow and changes the ``chosen`` arcs only, and those arcs in its order."""
        arcs = np.flatnonzero(chosen)
        arcs = arcs[np.argsort(np.abs(weight[arcs]) - passive[arcs], kind="stable")]
        limit = np.column_stack([self.capacity[arcs] - shifted[arcs], shifted[arcs]])
        count = int(np.count_nonzero(passive[arcs]))
        return kernel(self.root + 1, self.ends[arcs], limit, weight[arcs], first_cost[arcs], count), arcs


def _check_amounts(*amounts: Floats) -> None:
    """Refuse amounts that could overflow. No flow in a basis is larger than twice their sum."""
    total = sum(np.abs(values).sum() for values in amounts)
    if total >= 2.0**60:
        raise MethodError(
            f"Exact 64-bit arithmetic would overflow: the supplies and bounds add up to {total:.3g}, and the limit is "
            "2^60. Leave a capacity empty where there is none, or count flows in larger units."
        )


def _check_cycle_costs(cost: Ints, nodes: int) -> None:
    """Refuse costs that could overflow.

    A reduced cost is the cost of a cycle, and the simplex multiplies one of each objective.
    """
    first, second = np.sort(np.abs(cost), axis=0)[-nodes:].sum(axis=0, dtype=np.float64)
    if max(first, 1) * max(second, 1) >= 2.0**60:
        raise overflow(f"a cycle may cost {first:.3g} and {second:.3g}, and their product must stay below 2^60")
