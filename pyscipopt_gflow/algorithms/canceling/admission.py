"""What the canceling methods take: the network and the user's flow."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ...model.arrays import Floats, distinct
from ...model.columns import FREE
from ...model.derived import Derived
from ...model.errors import InputError, MethodError
from ...model.network import Network
from ...model.reports import Check
from ...model.result import Result
from ...model.tolerances import INTEGRALITY

Checker = Callable[[Network, Result, bool], Check]
"""Verifies a result, and its optimality too if the last argument is true."""

# Each arc gives two residual arcs, as may each node, and those are numbered with 32 bits.
_LARGEST_SIZE = 1_000_000_000


def require_pure(network: Network, method: str) -> None:
    """Raise a MethodError, naming a method that fits, unless this is plain minimum-cost flow.

    A ``Derived`` network has had side constraints, node capacities or the like rewritten as arcs and bounds. The
    user's arcs keep their names and positions in it, but not their ends.
    """
    rewritten = isinstance(network, Derived)

    def refuse(what: str, other: str) -> MethodError:
        return MethodError(f"The method {method!r} does not take {what}. Use the method {other!r}.")

    if network.commodities:
        raise refuse("commodities", "price")
    if distinct(network.lower_if_open).any():
        raise refuse("arcs with lower_if_open", "compact")
    if network.has_designs:
        raise refuse("designs or fixed costs", "compact")
    if (distinct(network.equal_set) >= 0).any():
        raise refuse("equal sets" + ", or constraints that equate two flows" * rewritten, "compact")
    integer = distinct(network.integer).any()
    linear_method = "compact" if integer else "auto" if rewritten else "simplex"
    if (distinct(network.gain) != 1).any():
        arc = int(np.argmax(network.gain != 1))
        label = (network.arc_names[arc] or f"#{arc}") if rewritten else network.arc_label(arc)
        raise refuse(f"gains, and arc {label} has the gain {float(network.gain[arc])}", linear_method)
    if integer and (fraction := _first_fraction(network)):
        raise refuse(f"integer arcs unless all bounds and supplies are whole, and {fraction}", "compact")
    if network.num_nodes + network.num_arcs > _LARGEST_SIZE:
        raise refuse(f"more than {_LARGEST_SIZE:,} nodes and arcs together", linear_method)


def _first_fraction(network: Network) -> str | None:
    """Name a bound or supply that is not whole. Without one, every step from a whole flow is whole."""
    for name, values in (("lower bound", network.lower), ("capacity", network.capacity)):
        for arc in np.flatnonzero(values != np.floor(values))[:1]:
            if isinstance(network, Derived):
                where = f"arc {network.arc_names[arc]}" if network.arc_names[arc] else "an arc or a node"
                return f"the flow through {where} is bounded by {values[arc]:.15g}"
            return f"arc {network.arc_label(arc)} has the {name} {values[arc]:.15g}"
    supply = network.supply
    for node in np.flatnonzero((supply != np.floor(supply)) & (network.balance_codes != FREE))[:1]:
        return f"node {network.node_names[node]!r} has the supply {supply[node]:.15g}"
    return None


def feasibility_problems(network: Network, flow: Floats, checker: Checker) -> tuple[str, ...]:
    return checker(network, Result(network, "time_limit", flow=flow), False).problems


def checked_start(network: Network, start: ArrayLike, checker: Checker) -> Floats:
    """The user's flow as floats, or an InputError that names the arc or node at fault."""
    remedy = f"Give one flow for each of the {network.num_arcs:,} arcs, in the network's order."
    try:
        flow = np.asarray(start)
        if flow.dtype.kind not in "biufO":
            raise TypeError
        flow = flow.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"The start is not an array of real numbers. {remedy}") from None
    if flow.shape != (network.num_arcs,):
        raise InputError(f"The start has the shape {flow.shape}. {remedy}")
    if not (np.abs(flow) < 1e19).all():
        arc = int(np.argmin(np.abs(flow) < 1e19))
        raise InputError(f"The start has {flow[arc]:g} on arc {network.arc_label(arc)}. Give a number below 1e19.")
    if distinct(network.integer).any():
        flow = _rounded(network, flow)
    problems = feasibility_problems(network, flow, checker)
    if problems:
        raise InputError(f"The start is not feasible: {'; '.join(problems)}. Correct it, or leave it out.")
    return flow


def _rounded(network: Network, start: Floats) -> Floats:
    """The start in whole numbers. A fraction on any arc is refused, since a step could move it to an integer arc."""
    whole = np.rint(start)
    for arc in np.flatnonzero(np.abs(start - whole) > INTEGRALITY)[:1]:
        raise InputError(
            f"The start has {start[arc]:.9g} on arc {network.arc_label(arc)}. With integer arcs, give a whole flow "
            "on every arc, leave the start out, or use the method 'compact'."
        )
    return whole
