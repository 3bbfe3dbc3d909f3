"""Solves a network in a SCIP model of its own."""

import numpy as np
from pyscipopt import Model

from ..algorithms.designs.sizing import Sizing
from ..algorithms.rescaling import Rescaling, ordinary_cost
from ..algorithms.simplex.engine import SimplexEngine, suits_simplex
from ..model.arrays import distinct
from ..model.control import Control
from ..model.network import Network
from ..model.result import Result
from ..model.settings import Settings
from ..model.tolerances import OPTIMALITY
from ..plugins import Master, ValueMaster
from ..plugins.base_master import OutOfTime
from ..plugins.start import Start
from ..verify.checker import check_result
from .attachment import include_plugins, unchecked_result
from .conclusion import find_ray
from .scip_parameters import set_parameters

_PENALTY = 1e7
"""Times an ordinary cost. Beside a much larger one, SCIP's sums lose the digits that decide."""


def solve_with_scip(
    network: Network, method: str, control: Control, start: str | None, gap: float, settings: Settings | None
) -> Result:
    """An unchecked result.

    Huge penalties are first cut down. That is a relaxation, so its optimum stands if it uses none of those arcs.
    """
    ceiling = _PENALTY * ordinary_cost(network)
    if distinct(network.cost).max(initial=0) > 10 * ceiling:
        dear = (network.cost > ceiling) & (network.lower >= 0)
        milder = network.replace(cost=np.where(dear, ceiling, network.cost))
        result = _solve_scaled(milder, method, control.silent(), start, gap, settings)
        result.network = network
        extra = float((network.cost - milder.cost) @ result.flow) if result.has_solution else 0.0
        if extra == 0 and result.status not in ("unbounded", "numerical_error"):
            return result
        if result.objective is not None and control.expired():
            result.status, result.objective = "time_limit", result.objective + extra
            result.prices = result.capacity_prices = None
            return result
    return _solve_scaled(network, method, control, start, gap, settings)


def _solve_scaled(
    network: Network, method: str, control: Control, start: str | None, gap: float, settings: Settings | None
) -> Result:
    if _searches_without_end(network, control):
        return Result(network, "unbounded")
    rescaling = Rescaling(network)
    model = Model()
    model.hideOutput()
    try:
        result = _solve(model, rescaling.network, method, rescaling.watching(control), start, gap, settings)
    except OutOfTime:
        result = Result(rescaling.network, "time_limit", bound=Sizing(rescaling.network).bound())
    finally:
        model.free()
    return rescaling.restore(result)


def _searches_without_end(network: Network, control: Control) -> bool:
    """On an unbounded relaxation with integers SCIP can branch for ever, so that case is settled beforehand."""
    if not network.has_designs or not Sizing(network).integer.any():
        return False
    endless = (network.capacity == np.inf) | (network.design >= 0)
    suspect = (endless & (network.cost < 0)).any() or any(design.cost < 0 for design in network.designs)
    return bool(suspect) and find_ray(network, control.silent()) is not None


def _solve(
    model: Model,
    network: Network,
    method: str,
    control: Control,
    start: str | None,
    gap: float,
    settings: Settings | None,
) -> Result:
    master, heuristic = include_plugins(model, network, method, start, settings, None, control)
    if heuristic is not None:
        heuristic._prepare()
        if getattr(heuristic, "_verdict", None) == "infeasible":
            return Result(network, "infeasible")
    set_parameters(model, master, method)
    model.setParam("limits/gap", gap)
    model.setParam("limits/time", min(control.remaining(), 1e20))
    try:
        model.optimizeNogil()
    except Exception as failure:  # PySCIPOpt has no narrower type for SCIP's errors
        if master._error is None:
            result = Result(network, "numerical_error")
            result.notes.append(f"SCIP stopped with an error: {failure}")
            return result

    result = unchecked_result(master)
    if result.status == "interrupted":
        result.status = "time_limit" if control.expired() else "interrupted"
    if result.status == "time_limit" and not result.has_solution and heuristic is not None:
        result = _start_as_result(master, heuristic, result)
    if result.status == "optimal":
        result.bound = master._recorder.dual
    elif result.status in ("time_limit", "gap_limit"):
        bounds = (master._recorder.dual, master._own_bound())
        result.bound = max((bound for bound in bounds if bound is not None), default=None)
    if result.has_solution and master._sizing.integer.any():
        _polish(result, Sizing(network), control)
    if result.objective is not None and result.bound is not None:
        _reconcile(result)
    return result


def _start_as_result(master: Master | ValueMaster, heuristic: Start, result: Result) -> Result:
    """The time can run out before SCIP has taken the start over."""
    flow, sizing = heuristic._flow, master._sizing
    if flow is None:
        return result
    started = sizing.solution(result.status, flow, sizing.cheapest(flow[sizing.arcs]))
    started.statistics = result.statistics
    return started if check_result(sizing.network, started, optimality=False) else result


def _polish(result: Result, sizing: Sizing, control: Control) -> None:
    """With the designs rounded and fixed, the simplex gives the exact flow, and prices for it."""
    if result.network.commodities or not suits_simplex(result.network) or result.prices is not None:
        return
    levels = sizing.levels_of(result)
    fixed = sizing.fixed_at(levels)
    if control.expired() or (fixed.lower > fixed.capacity).any():
        return
    solved = SimplexEngine(fixed).solve(control.silent())
    if solved.status == "optimal":
        result.flow, result.prices, result.capacity_prices = solved.flow, solved.prices, solved.capacity_prices
        result.objective = sizing.solution(result.status, solved.flow, levels).objective


def _reconcile(result: Result) -> None:
    """Flow that leaked through a design that SCIP took for 0 can leave the true cost above SCIP's bound."""
    assert result.objective is not None and result.bound is not None
    network, used = result.network, np.flatnonzero(result.flow != 0)
    slack = (
        OPTIMALITY * abs(result.objective) + 1e-9 * float(np.abs(network.cost[used] * result.flow[used]).sum()) + 1e-7
    )
    if result.status == "optimal" and result.objective - result.bound > slack:
        result.status = "numerical_error"
        result.notes.append("SCIP's optimum relies on its tolerances. Smaller capacities on sized arcs may help.")
    elif result.status == "optimal" or 0 < result.bound - result.objective <= slack:
        result.bound = result.objective
