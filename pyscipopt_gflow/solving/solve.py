"""The one call that solves any network."""

from collections.abc import Callable, Iterable
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..algorithms.blocks.cluster import require_client
from ..algorithms.reductions.expansion import Expansion, first_expanded
from ..algorithms.reductions.folding import Folding
from ..algorithms.reductions.orientation import Orientation
from ..algorithms.simplex.engine import SimplexEngine
from ..model.control import Control
from ..model.designs import number
from ..model.errors import InputError, MethodError
from ..model.network import Network
from ..model.reports import Path, Progress
from ..model.result import Result
from ..model.settings import Settings, changed_settings, require_choice
from ..verify.checker import check_result
from .choice import (
    CANCELING,
    METHODS,
    STARTS,
    WITHOUT_ROWS,
    choose,
    folded_for,
    require_flow_only,
    require_lp,
    suits_routing,
)
from .conclusion import conclude, stamp
from .explanation import searches_without_end
from .ignored import warn_of_ignored
from .options import Options
from .with_highs import solve_with_highs


def solve(
    network: Network,
    method: str = "auto",
    *,
    start: str | ArrayLike | Iterable[Path] | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    check: bool = True,
    progress: Callable[[Progress], None] | None = None,
    settings: Any = None,
    executor: Any = None,
) -> Result:
    """Find a cheapest flow, and the cheapest designs for it. Prints nothing.

    Parameters
    ----------
    method
        ``auto``, ``price``, ``compact``, ``simplex``, ``value-cuts``, ``lp``, ``mmcc``, ``cancel-tighten`` or
        ``contraction``.
    start
        For ``price``: ``simplex`` (the default), ``greedy``, ``none``, a flow, or the paths of an earlier result.
        For the last three methods: a feasible flow. For ``value-cuts``: ``none`` starts the blocks without the barrier.
    time_limit
        In seconds. At the limit, or on Ctrl-C, the result holds the best solution and a valid bound.
    gap
        The methods that use SCIP may stop once ``result.gap`` is this small.
    check
        Verify the answer. One that fails gets the status ``numerical_error``.
    progress
        Called up to ten times a second with the seconds, objective and bound so far.
    settings
        :class:`Settings` for the methods that use SCIP, :class:`CancelingSettings` for the last three.
    executor
        A Dask client, whose workers solve the blocks of ``value-cuts``.

    >>> network = Network.from_arrays([0, 1], [1, 2], supply=[10, 0, -1], cost=1, gain=0.5)
    >>> solve(network).objective
    6.0
    """
    if not isinstance(network, Network):
        raise InputError(f"solve takes a Network, not {type(network).__name__}. To load one from a file, call read.")
    require_choice("method", method, METHODS)
    gap = 0.0 if gap is None else number(gap, "The gap")
    if not 0 <= gap < np.inf:
        raise InputError(f"The gap is {gap}. Give a share, such as 0.01 for 1%.")
    if isinstance(start, str):
        require_choice("start", start, STARTS)
    if method not in CANCELING:
        if not isinstance(start, str | None) and method != "price":
            raise MethodError(
                f"{method} cannot start from a given flow. Use price, mmcc, cancel-tighten or contraction."
            )
        if not isinstance(settings, Settings | None):
            raise InputError(f"settings is of type {type(settings).__name__}. For {method}, give a Settings object.")

    if not isinstance(start, str | None) and (part := first_expanded(network)):
        raise MethodError(f"A start of your own cannot follow {part}. Leave it out.")

    if executor is not None:
        require_client(executor)

    control, options = Control(time_limit, progress), Options(start, gap, settings, executor)
    network, notes = copy(network), []
    orientation = Orientation(network, method in ("auto", "compact", "price"))
    expansion = Expansion(orientation.network, exact=False)
    methods = choose(expansion.network, options) if method == "auto" else [method]
    warn_of_ignored(network, methods[0], start, settings, ["executor"] * (executor is not None))
    with control.catching_interrupts():
        while True:
            chosen = methods.pop(0)
            try:
                result = expansion.restore(_run_folded(expansion.network, chosen, control, options))
                expansion.straighten(result)
                voided = expansion.is_relaxed and (result.status == "unbounded" or expansion.overfills(result))
                if voided or (restored := orientation.restore(result)) is None:
                    orientation, expansion = Orientation(network, False), Expansion(network)
                    methods = choose(expansion.network, options) if method == "auto" else [method]
                    continue
                result = conclude(restored, control, check)
            except MethodError as refusal:
                if not methods or network.commodities:
                    raise
                notes.append(f"{chosen} gave way to {methods[0]}: {str(refusal).partition('. ')[0]}.")
                continue
            if result.status != "numerical_error" or not methods:
                break
            notes.append(f"{chosen} ended with a numerical error, so {methods[0]} solved the network instead.")
    result.notes[:0] = notes
    return stamp(result, chosen, control)


def _run_folded(network: Network, method: str, control: Control, options: Options) -> Result:
    if method not in WITHOUT_ROWS or not network.constraints:
        return _run(network, method, control, options)
    folding = Folding(network) if method == "value-cuts" else folded_for(network, method)
    if folding.obstacle is not None:
        return _run(network, method, control, options)
    if folding.is_infeasible:
        return Result(network, "infeasible")
    return folding.restore(_run(folding.network, method, control, options))


def _asks_for_the_general_master(options: Options) -> bool:
    return not isinstance(options.start, str | None) or bool(
        {*changed_settings(options.settings)} - {"threads", "blocks"}
    )


def _run(network: Network, method: str, control: Control, options: Options) -> Result:
    if method == "simplex":
        require_flow_only(network)
        return SimplexEngine(network, exact=True).solve(control)
    if method == "lp":
        require_lp(network)
        return solve_with_highs(network, control)
    if method in CANCELING:
        from ..algorithms.canceling import solve_by_canceling

        flow = None if isinstance(options.start, str) else options.start
        return solve_by_canceling(network, method, control, flow, options.settings, check_result)
    if method == "price" and suits_routing(network) and not _asks_for_the_general_master(options):
        from .routing import solve_routing

        return solve_routing(network, control, options)
    if searches_without_end(network, control):
        return Result(network, "unbounded")
    from .with_scip import solve_with_scip

    return solve_with_scip(network, method, control, options)
