"""The maximum flow at least cost, in two solves: one for the amount, and one for the cost of that amount."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..algorithms.paths.decomposition import paths_of
from ..model.arrays import Floats
from ..model.control import Control
from ..model.derived import Derived
from ..model.designs import number
from ..model.errors import InputError, MethodError
from ..model.network import Network
from ..model.reports import Progress
from ..model.result import Result
from ..model.tolerances import flow_unit
from ..verify.checker import check_result
from .conclusion import withdraw
from .solve import solve

_ROUNDING = 1e-11
_GIVES = (0.0, 1e-9, 1e-7, 1e-6)
"""The first solve may pass a limit by its tolerance. The second then asks for these shares less, in turn."""


class MaxFlowResult(Result):
    """A :class:`Result` with the ``amount`` that arrives at the sink. No flow brings more than ``amount_bound``.

    Either is None if it is unknown, and infinite if there is no limit.
    """

    def __init__(self, result: Result, amount: float | None, amount_bound: float | None) -> None:
        vars(self).update(vars(result))
        self.amount, self.amount_bound = amount, amount_bound

    def to_dict(self) -> dict[str, Any]:
        amounts = {"amount": self.amount, "amount_bound": self.amount_bound}
        return super().to_dict() | {key: None if value == math.inf else value for key, value in amounts.items()}

    def __repr__(self) -> str:
        return f"<Result: {self.status}, amount {self.amount}, objective {self.objective}, method {self.method!r}>"

    def __str__(self) -> str:
        status, *lines = super().__str__().split("\n")
        if self.amount == math.inf:
            lines = [line.replace("the cost falls", "the amount grows", 1) for line in lines]
        if self.amount is not None:
            proved = self.amount_bound is None or self.amount_bound == self.amount
            lines.insert(0, f"amount     {self.amount:.12g}" + ("" if proved else f" (bound {self.amount_bound:.12g})"))
        return "\n".join([status, *lines])


def max_flow(
    network: Network,
    source: Any,
    sink: Any,
    method: str = "auto",
    *,
    start: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    check: bool = True,
    progress: Callable[[Progress], None] | None = None,
    settings: Any = None,
) -> MaxFlowResult:
    """Bring the most to the node ``sink``, and do so at the least cost. ``result.amount`` is what arrives.

    The ``source`` is free to send any amount. Its supply and the sink's are set aside, while all other nodes keep
    theirs. The options are those of :func:`solve`: ``time_limit`` covers both solves, and ``gap`` only the cost.

    >>> network = Network.from_arrays([0, 0, 1], [1, 1, 2], capacity=[4, 9, 6], cost=[1, 3, 0], gain=[1, 1, 0.5])
    >>> result = max_flow(network, 0, 2)
    >>> result.amount, result.objective, result.flow.tolist()
    (3.0, 10.0, [4.0, 2.0, 6.0])
    """
    opened = _opened(network, source, sink)
    if not isinstance(start, str | None):
        raise InputError("max_flow cannot start from a given flow. Leave the start out, or name one such as 'greedy'.")
    if gap is not None and not 0 <= number(gap, "The gap") < math.inf:
        raise InputError(f"The gap is {gap}. Give a share, such as 0.01 for 1%.")
    control = Control(time_limit, progress)

    def run(stage: Network, report: Callable[[Progress], None], gap: float | None) -> Result:
        seconds = None if time_limit is None else control.remaining()
        return solve(
            stage, method, start=start, time_limit=seconds, gap=gap, check=check, progress=report, settings=settings
        )

    most = run(_rewarding_arrival(opened, sink), lambda step: control.report(f"maximum flow: {step.detail}"), None)
    amount = _amount(most) if most.has_solution else None
    if most.status == "optimal" and amount is not None:
        for give in _GIVES:
            asked = amount * (1 - give)
            cheapest = run(
                _demanding(opened, sink, asked),
                lambda step: control.report(step.detail, step.objective, step.bound),
                gap,
            )
            if cheapest.status not in ("infeasible", "numerical_error"):
                break
        if cheapest.has_solution or cheapest.status == "unbounded":
            result = MaxFlowResult(cheapest, asked, amount)
        else:
            status = "numerical_error" if cheapest.status == "infeasible" else cheapest.status
            result = MaxFlowResult(_first_flow(most, _demanding(opened, sink, amount), status, check), amount, amount)
            result.notes.append("The amount is the maximum, but the search for its least cost ended without a flow.")
    elif most.status == "unbounded":
        result = MaxFlowResult(_endless(most, opened, sink, check), math.inf, math.inf)
    else:
        found = _first_flow(most, _demanding(opened, sink, amount or 0.0), most.status, check)
        bound = None if most.bound is None else max(0.0 - most.bound, amount or 0.0)
        result = MaxFlowResult(found, amount if found.has_solution else None, bound)
        if found.has_solution:
            result.notes.append("The amount may not be the maximum, and the cost has not been minimised.")

    result.solve_seconds = control.elapsed()
    result.history = (*control.history, Progress(result.solve_seconds, result.objective, result.bound, result.status))
    if others := np.count_nonzero((opened.supply != 0) | (opened.balance == "free")) - 1:
        result.notes.append(f"Besides source and sink, {others:,} of the nodes kept a supply, demand or free balance.")
    return result


def _opened(network: Network, source: Any, sink: Any) -> Network:
    """The network with a free source, and a sink that has no demand yet."""
    if not isinstance(network, Network):
        raise InputError(f"max_flow takes a Network, not {type(network).__name__}. To load one from a file, call read.")
    if network.commodities:
        raise MethodError("max_flow does not take commodities. Use solve, or build the network without them.")
    if network.node_index(source) == network.node_index(sink):
        raise InputError(f"The source and the sink are both {str(sink)!r}. Give two nodes.")
    return network.replace(supply={source: 0.0, sink: 0.0}, balance={source: "free", sink: "exact"})


def _demanding(opened: Network, sink: Any, amount: float) -> Network:
    return opened.replace(supply={sink: 0.0 - amount})


def _costless(network: Network, cost: Floats | float = 0.0) -> Network:
    designs = [dataclasses.replace(design, cost=0.0) for design in network.designs]
    return Derived(network, cost=cost, fixed_cost=0.0, designs=designs).replace()


def _rewarding_arrival(opened: Network, sink: Any) -> Network:
    """Its last arc takes what arrives. As a loop with a gain of 0, it counts towards no node's capacity."""
    network = _costless(opened)
    network.add_arc(sink, sink, cost=-1, gain=0)
    return network


def _amount(most: Result) -> float:
    """What arrives, less the rounding around a whole number."""
    amount = max(float(most.flow[-1]), 0.0)
    whole = float(round(amount))
    return whole if abs(amount - whole) <= _ROUNDING * max(amount, flow_unit(most.network)) else amount


def _first_flow(most: Result, network: Network, status: str, check: bool) -> Result:
    """What the first solve found, at the network's own costs."""
    if not most.has_solution:
        return _finished(Result(network, status, diagnosis=most.diagnosis), most, check)
    flow = most.flow[:-1]
    opened = np.flatnonzero(network.switched & (flow > 0))
    bought = sum(design.cost * most.designs[design.name] for design in network.designs)
    result = Result(
        network,
        status,
        objective=float(network.cost @ flow + network.fixed_cost[opened].sum() + bought),
        flow=flow,
        backward_flow=None if most.backward_flow is None else most.backward_flow[:-1],
        designs=most.designs,
        opened=opened,
    )
    return _finished(result, most, check)


def _endless(most: Result, opened: Network, sink: Any, check: bool) -> Result:
    """The ray of an amount without limit. In its network, an arc's cost is minus what it then brings to the sink."""
    if most.ray is None:
        return _finished(Result(opened, "unbounded"), most, check)
    ray, backward = most.ray[:-1], None if most.backward_ray is None else most.backward_ray[:-1]
    at_tail, at_head = (ends == opened.node_index(sink) for ends in (opened.tail, opened.head))
    turned = np.zeros(len(ray)) if backward is None else backward / np.where(ray > 0, ray, 1.0)
    cost = (1 - turned) * (at_tail - opened.gain * at_head) + turned * (at_head - opened.gain * at_tail)
    network = _costless(opened.replace(balance={sink: "free"}), cost)
    result = Result(network, "unbounded", ray=ray, backward_ray=backward, design_ray=most.design_ray)
    return _finished(result, most, check)


def _finished(result: Result, most: Result, check: bool) -> Result:
    result.method, result.statistics, result.notes = most.method, most.statistics, most.notes
    result.decompose = paths_of
    if check:
        result.check = check_result(result.network, result, optimality=False)
        if not result.check:
            withdraw(result, result.check)
    return result
