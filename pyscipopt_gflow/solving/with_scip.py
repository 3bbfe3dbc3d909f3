"""Solves a network in a SCIP model of its own."""

from dataclasses import replace

import numpy as np
from pyscipopt import Model

from ..algorithms.designs.sizing import Sizing
from ..algorithms.rescaling import Rescaling, ordinary_cost
from ..algorithms.simplex.engine import SimplexEngine, suits_simplex
from ..model.arrays import distinct
from ..model.control import Control
from ..model.derived import Derived
from ..model.designs import Design
from ..model.network import Network
from ..model.result import Result
from ..model.tolerances import OPTIMALITY
from ..plugins import Master, ValueMaster
from ..plugins.master.block_master import BlockMaster
from ..plugins.master.given_paths import start_offer
from ..plugins.master.run import OutOfTime
from ..verify.checker import check_result
from .assembly import include_plugins
from .blocks import value_master
from .options import Options
from .scip_parameters import set_parameters
from .with_highs import solve_with_highs

_COST_CEILING = 1e7
"""Times an ordinary cost. Beside a much larger one, SCIP's sums lose the digits that decide."""


def solve_with_scip(network: Network, method: str, control: Control, options: Options) -> Result:
    """An unchecked result.

    Huge penalties are first cut down. That is a relaxation, so its optimum stands if it uses none of those arcs.
    """
    ceiling = _COST_CEILING * ordinary_cost(Sizing(network))
    if distinct(network.cost).max(initial=0) > 10 * ceiling:
        dear = (network.cost > ceiling) & (network.lower >= 0)
        milder = network.replace(cost=np.where(dear, ceiling, network.cost))
        result = _solve_scaled(milder, method, control.silent(), options)
        result.network = network
        if result.has_paths:
            result.paths = [
                replace(path, cost=float(network.cost[list(path.arcs)] @ path.flows)) for path in result.paths
            ]
        extra = float((network.cost - milder.cost) @ result.flow) if result.has_solution else 0.0
        if extra == 0 and result.status not in ("unbounded", "numerical_error"):
            return result
        if result.objective is not None and control.expired():
            result.status, result.objective = "time_limit", result.objective + extra
            result.forget_prices()
            return result
    return _solve_scaled(network, method, control, options)


def _solve_scaled(network: Network, method: str, control: Control, options: Options) -> Result:
    rescaling = Rescaling(network)
    model = Model()
    model.hideOutput()
    try:
        result = _solve(model, rescaling, method, rescaling.watching(control), options)
    except OutOfTime:
        result = Result(rescaling.network, "time_limit", bound=Sizing(rescaling.network).bound())
    finally:
        model.free()
    return rescaling.restore(result)


def _solve(model: Model, units: Rescaling, method: str, control: Control, options: Options) -> Result:
    network, heuristic, (start, gap, settings, executor) = units.network, None, options
    master: Master | ValueMaster | BlockMaster
    if method == "value-cuts":
        master = value_master(model, network, None, settings, start, executor, control)
    else:
        master = Master(model, network, compact=method == "compact", settings=settings, _control=control)
        if not isinstance(start, str | None):
            master.lp.starts.append(start_offer(master.formulation.layout, start, units.flow, any_path=True))
        heuristic = include_plugins(master, start if isinstance(start, str | None) else "none")
    start_flow = None if heuristic is None else heuristic.flow()
    if heuristic is not None and heuristic.verdict == "infeasible":
        return Result(network, "infeasible")
    set_parameters(master.formulation)
    model.setParam("limits/gap", gap)
    model.setParam("limits/time", min(control.remaining(), 1e20))
    try:
        master.run.optimize()
        result = master.unchecked_result()
    finally:
        if isinstance(master, BlockMaster):
            master.costs.decomposition.workers.close()
    if result.status == "interrupted":
        result.status = "time_limit" if control.expired() else "interrupted"
    if result.status == "time_limit" and not result.has_solution and start_flow is not None:
        sizing = master.formulation.sizing
        result = _better(result, sizing.solution(result.status, start_flow, sizing.cheapest(start_flow[sizing.arcs])))
    if result.status == "time_limit" and isinstance(master, BlockMaster):
        result = _better(result, master.plan(result.status))
    if result.status == "optimal":
        result.bound = master.run.dual
    elif result.status in ("time_limit", "gap_limit"):
        bounds = (master.run.dual, master.own_bound())
        result.bound = max((bound for bound in bounds if bound is not None), default=None)
    if result.has_solution and not network.is_linear and not isinstance(master, BlockMaster):
        _polish(result, Sizing(network), control)
    if result.objective is not None and result.bound is not None:
        _reconcile(result)
    return result


def _better(result: Result, started: Result | None) -> Result:
    """The start's solution, if it is feasible and cheaper: the time can run out before SCIP has taken it over."""
    if started is None or (result.objective is not None and not (started.objective or 0.0) < result.objective):
        return result
    started.statistics = result.statistics
    return started if check_result(started.network, started, optimality=False) else result


def _polish(result: Result, sizing: Sizing, control: Control) -> None:
    """Fix all that is whole, and let the simplex or an LP find the exact flow, and prices for it."""
    if result.network.commodities or result.prices is not None:
        return
    if not (suits_simplex(result.network) or result.network.constraints):
        return
    levels = np.clip(sizing.levels_of(result), sizing.least, sizing.most)
    fixed, network = sizing.fixed_at(levels), result.network
    if distinct(network.integer).any() or distinct(network.lower_if_open).any():
        lower = np.array(network.lower)
        floors = network.lower_if_open[sizing.arcs]
        lower[sizing.arcs] = np.where(
            floors > 0, np.maximum(lower[sizing.arcs], floors * levels[sizing.design]), lower[sizing.arcs]
        )
        lower, capacity = (np.where(network.integer, result.flow, bound) for bound in (lower, fixed.capacity))
        fixed = Derived(fixed, lower=lower, capacity=capacity)
    if control.expired() or (fixed.lower > fixed.capacity).any():
        return
    if network.constraints:
        held = [Design(d.name, min=level, max=level) for d, level in zip(network.designs, levels, strict=False)]
        fixed = Derived(fixed, designs=held, constraints=network.constraints)
        solved = solve_with_highs(fixed, control.silent())
    else:
        solved = SimplexEngine(fixed).solve(control.silent())
    if solved.status == "optimal":
        result.flow, result.prices, result.capacity_prices = solved.flow, solved.prices, solved.capacity_prices
        result.constraint_prices = solved.constraint_prices
        result.objective = sizing.solution(result.status, solved.flow, levels).objective


def _big_m_advice(network: Network) -> str:
    rows = network.constraints
    of_arcs = rows.largest(rows.arc_terms)
    ratio = rows.largest(rows.design_terms) / np.where(of_arcs > 0, of_arcs, np.inf)
    if ratio.max(initial=0) < 1e5:
        return "Smaller capacities on sized arcs may help."
    return f"Give the design in constraint {rows.names[int(ratio.argmax())]!r} a smaller coefficient, or use compact."


def _reconcile(result: Result) -> None:
    """Flow that leaked through a design that SCIP took for 0 can leave the true cost above SCIP's bound."""
    assert result.objective is not None and result.bound is not None
    network, used = result.network, np.flatnonzero(result.flow != 0)
    slack = (
        OPTIMALITY * abs(result.objective) + 1e-9 * float(np.abs(network.cost[used] * result.flow[used]).sum()) + 1e-7
    )
    if result.status == "optimal" and result.objective - result.bound > slack:
        result.status = "numerical_error"
        result.notes.append(f"SCIP's optimum relies on its tolerances. {_big_m_advice(network)}")
    elif result.status == "optimal" or 0 < result.bound - result.objective <= slack:
        result.bound = result.objective
