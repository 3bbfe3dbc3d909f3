"""Sends every flow of a front through the checker, as it is read back from the store."""

from collections.abc import Iterator

import numpy as np

from ..model.network import Network
from ..model.reports import Check
from ..model.result import Result
from ..verify.checker import check
from .front import Front


def audit(front: Front) -> Check:
    """Check each flow's feasibility and both its costs, and that no point dominates another."""
    cost, cost2 = front.points.T
    if (np.diff(cost) <= 0).any() or (np.diff(cost2) >= 0).any():
        return Check((), ("one point dominates another",))
    for point in _doubtful_points(front) if front.kind == "integer" else range(len(front)):
        problems = _problems(front, point)
        if problems:
            return Check((), tuple(f"point {point}: {problem}" for problem in problems))
    return Check(("feasibility", "cost", "cost2"))


def _problems(front: Front, point: int) -> list[str]:
    network, result = front.network, front.result(point)
    problems = list(check(network, result).problems)
    names = ("cost", "cost2")
    for column in (0, 1) if front.kind == "integer" else (1,):
        costs, given = getattr(network, names[column]), front.points[point, column]
        if front.kind == "integer":
            value, slack = costs.astype(np.int64) @ front.flow(point), 0.0
        else:
            value, slack = costs @ result.flow, 1e-9 * (np.abs(costs) @ np.abs(result.flow))
        if not abs(value - given) <= slack:
            problems.append(f"{names[column]} is given as {given:.15g}, but the flow has {value:.15g}")
    return problems


def _doubtful_points(front: Front) -> Iterator[int]:
    """The points of each batch that fails as a whole.

    One call of the checker takes longer than finding a point does. So a batch of flows is checked as one flow on
    as many disjoint copies of the network, which is feasible exactly if each of them is.
    """
    network = front.network
    costs = np.column_stack([network.cost, network.cost2]).astype(np.int64)
    copies: dict[int, Network] = {}
    for first, flows in front.records.batches():
        count = len(flows)
        if count not in copies:
            copies[count] = _copies(network, count)
        feasible = check(copies[count], Result(copies[count], "optimal", flow=flows.ravel()))
        if not feasible or not np.array_equal(flows @ costs, front.points[first : first + count]):
            yield from range(first, first + count)


def _copies(network: Network, count: int) -> Network:
    first_nodes = network.num_nodes * np.arange(count)[:, np.newaxis]
    return Network.from_arrays(
        (first_nodes + network.tail).ravel(),
        (first_nodes + network.head).ravel(),
        supply=np.tile(network.supply, count),
        balance=np.tile(network.balance, count),
        lower=np.tile(network.lower, count),
        capacity=np.tile(network.capacity, count),
        copy=False,
    )
