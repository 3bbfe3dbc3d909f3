"""Finds out why a network has no optimum: a diagnosis if it is infeasible, or a ray if it is unbounded."""

import numpy as np

from ..algorithms.designs.sizing import Sizing
from ..algorithms.reductions.expansion import Expansion
from ..algorithms.simplex.engine import SimplexEngine, suits_simplex
from ..algorithms.steps import time_steps
from ..model.arrays import Ints
from ..model.constraints import Constraints
from ..model.control import Control
from ..model.derived import Derived
from ..model.designs import Commodity, Design
from ..model.network import Network
from ..model.reports import Diagnosis
from ..model.result import Result
from ..model.tolerances import flow_unit
from ..verify.constraint_diagnosis import diagnose_constraints
from ..verify.diagnosis import congestion, diagnose
from ..verify.elastic import unmet_demand
from ..verify.rule_diagnosis import diagnose_limits, diagnose_rules
from .choice import suits_routing
from .options import Options
from .with_highs import solve_with_highs

_LEAST_EFFORT = 5.0
"""The seconds for each search that refines a diagnosis of rules, or as long as the solve took if that is more."""


def explain(result: Result, control: Control) -> None:
    """Back up a claim of ``infeasible`` or ``unbounded``. SCIP may not know which it is, so this decides afresh."""
    result.flow = result.objective = result.bound = result.backward_flow = None
    result.forget_prices()
    if result.ray is None:
        expansion = Expansion(result.network)
        result.network = expansion.network
        _explain(result, control, len(expansion.original.constraints))
        expansion.restore(result)


def _explain(result: Result, control: Control, stated: int) -> None:
    """The first ``stated`` constraints are the user's."""
    network, claimed = result.network, result.status
    diagnosis = _diagnosis(Derived(network, constraints=Constraints()), control)
    if network.constraints and isinstance(diagnosis, Diagnosis) and not diagnosis.conflicts:
        diagnosis = diagnose_constraints(network, lambda elastic: _solve(elastic, control), stated)
        if diagnosis == "infeasible":  # by the way of a two-way arc, which then has to take the blame
            diagnosis = diagnose_constraints(
                network, lambda elastic: _solve(elastic, control), len(network.constraints)
            )
    if not isinstance(diagnosis, Diagnosis):
        if diagnosis != "time_limit":
            result.status = "numerical_error"
        result.notes.append(f"The search for the cause ended early ({diagnosis}).")
    elif diagnosis.conflicts:
        result.status, result.diagnosis = "infeasible", diagnosis
    elif result.self_contained or claimed == "unbounded":
        if (found := find_ray(network, control)) is not None:
            result.status, result.ray, result.design_ray = "unbounded", found.ray, found.design_ray
            _note_endless_designs(result)
        elif result.self_contained:
            result.status = "time_limit" if control.expired() else "numerical_error"
            result.notes.append(f"The solver reported the network {claimed}, which could not be confirmed.")
    else:
        result.diagnosis = diagnosis


def _diagnosis(network: Network, control: Control) -> Diagnosis | str:
    """From the quickest search to the slowest. Without the rules, prices name the bounds to blame."""
    if network.has_path_rules and (stranded := diagnose_limits(network)) is not None:
        return stranded
    sizing = Sizing(network)
    widest = sizing.fixed_at(sizing.most)
    if suits_routing(widest) and not (network.integer.any() or network.lower_if_open.any()):
        return _routing_diagnosis(widest, control)
    free = [Commodity(item.name, item.origin, item.destination, item.demand) for item in network.commodities]
    diagnosis = diagnose(
        Derived(widest, commodities=free), lambda elastic: _solve(elastic, control, time_steps(network))
    )
    has_rules = network.has_path_rules or network.integer.any() or network.lower_if_open.any()
    if has_rules and isinstance(diagnosis, Diagnosis) and not diagnosis.conflicts:
        effort = max(_LEAST_EFFORT, control.elapsed())
        return diagnose_rules(
            network,
            widest.capacity,
            lambda free: _solve(free, control),
            lambda elastic: _solve(elastic, Control(min(effort, control.remaining() / 2))),
        )
    return diagnosis


def _routing_diagnosis(network: Network, control: Control) -> Diagnosis | str:
    from .routing import least_shortfall

    if isinstance(found := least_shortfall(network, control), str):
        return found
    short = np.flatnonzero(found[0] > 1e-7 * flow_unit(network)).tolist()
    return congestion(network, [unmet_demand(network, k, float(found[0][k])) for k in short], found[1])


def _note_endless_designs(result: Result) -> None:
    free = {design.name for design in result.network.free_profits}
    for k, design in enumerate(result.network.designs):
        if design.name in free or (design.cost < 0 and result.design_ray is not None and result.design_ray[k] > 0):
            result.notes.append(f"Design {design.name!r} has a negative cost and no max. Give it one.")


def _solve(network: Network, control: Control, steps: Ints | None = None) -> Result:
    """``steps`` are those of the first nodes."""
    plain = not (network.commodities or network.designs or network.constraints)
    if network.is_linear and plain and suits_simplex(network):
        steps = None if steps is None else np.append(steps, np.full(network.num_nodes - len(steps), -1))
        result = SimplexEngine(network, steps=steps).solve(control)
        if result.status != "numerical_error":
            return result
    elif network.is_linear and not network.commodities:
        result = solve_with_highs(network, control)
        if result.status in ("optimal", "time_limit"):
            return result
    from .with_scip import solve_with_scip  # SCIP is loaded only when it is needed

    return solve_with_scip(network, "price" if network.commodities else "compact", control, Options("none"))


def searches_without_end(network: Network, control: Control) -> bool:
    """Whether the relaxation of a problem with whole variables is unbounded, on which SCIP can branch for ever."""
    if network.is_linear:
        return False
    endless = (network.capacity == np.inf) | (network.design >= 0)
    suspect = (endless & (network.cost < 0)).any() or any(design.cost < 0 for design in network.designs)
    return bool(suspect) and find_ray(network, control.silent()) is not None


def find_ray(network: Network, control: Control) -> Result | None:
    """The cheapest change of at most 1 on each arc that no bound ever stops, if that lowers the cost."""
    if network.free_profits:
        return Result(network, "unbounded", ray=np.zeros(network.num_arcs))
    rows = network.constraints
    endless = np.array([design.max == np.inf for design in network.designs] + [False])
    cone = Network.from_arrays(
        network.tail,
        network.head,
        supply=np.zeros(network.num_nodes),
        balance=np.where(network.balance == "free", "free", "exact"),
        cost=network.cost,
        gain=network.gain,
        capacity=np.where(network.capacity == np.inf, 1.0, 0.0),
        equal_set=network.equal_set,
        design=np.where(endless[network.design], network.design, -1) if endless.any() else -1,
        per_unit=network.per_unit,
        designs=[Design(d.name, cost=d.cost, max=float(d.max == np.inf)) for d in network.designs if endless.any()],
    )
    if rows:
        least, most = (np.where(np.isfinite(side), 0.0, side) for side in (rows.min, rows.max))
        cone.add_constraints(
            len(rows), rows.arc_terms, rows.design_terms if cone.designs else None, min=least, max=most
        )
    free = [commodity for commodity in network.commodities if not commodity.path_rules]  # paths end at a demand
    if network.commodities and not free:
        cone = Derived(cone, capacity=0, design=-1)
    for commodity in free:
        cone.add_commodity(
            commodity.name, network.node_index(commodity.origin), network.node_index(commodity.destination), 0
        )
    solved = _solve(cone, control)
    if solved.status != "optimal" or not solved.objective:
        return None
    levels = np.array([solved.designs.get(design.name, 0.0) for design in network.designs])
    if solved.objective > -1e-9 * (
        np.abs(network.cost) @ solved.flow + levels @ [abs(d.cost) for d in network.designs]
    ):
        return None
    ray, levels = (np.where(values > 1e-12, values, 0.0) for values in (solved.flow, levels))
    return Result(network, "unbounded", ray=ray, design_ray=levels if len(rows.design_terms.item) else None)
