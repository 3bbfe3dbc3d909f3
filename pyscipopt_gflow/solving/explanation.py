"""Finds out why a network has no optimum: a diagnosis if it is infeasible, or a ray if it is unbounded."""

import numpy as np

from ..algorithms.designs.sizing import Sizing
from ..algorithms.simplex.engine import SimplexEngine, suits_simplex
from ..model.arrays import Floats
from ..model.control import Control
from ..model.derived import Derived
from ..model.designs import Commodity, Design
from ..model.network import Network
from ..model.reports import Diagnosis
from ..model.result import Result
from ..verify.diagnosis import diagnose
from ..verify.rule_diagnosis import diagnose_limits, diagnose_rules

_LEAST_EFFORT = 5.0
"""The seconds for each search that refines a diagnosis of rules, or as long as the solve took if that is more."""


def explain(result: Result, control: Control) -> None:
    """Back up a claim of ``infeasible`` or ``unbounded``. SCIP may not know which it is, so this decides afresh."""
    network, claimed = result.network, result.status
    result.flow = result.objective = result.bound = result.prices = result.capacity_prices = None
    if result.ray is not None:
        return
    diagnosis = _diagnosis(network, control)
    if not isinstance(diagnosis, Diagnosis):
        if diagnosis != "time_limit":
            result.status = "numerical_error"
        result.notes.append(f"The search for the cause ended early ({diagnosis}).")
    elif diagnosis.conflicts:
        result.status, result.diagnosis = "infeasible", diagnosis
    elif result.self_contained or claimed == "unbounded":
        result.ray = find_ray(network, control)
        if result.ray is not None:
            result.status = "unbounded"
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
    free = [Commodity(item.name, item.origin, item.destination, item.demand) for item in network.commodities]
    diagnosis = diagnose(Derived(widest, commodities=free), lambda elastic: _solve(elastic, control))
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


def _note_endless_designs(result: Result) -> None:
    for design in result.network.designs:
        if design.cost < 0 and design.max == np.inf:
            result.notes.append(f"Design {design.name!r} has a negative cost and no max. Give it one.")


def _solve(network: Network, control: Control) -> Result:
    if network.is_linear and not network.commodities and not network.designs and suits_simplex(network):
        result = SimplexEngine(network).solve(control)
        if result.status != "numerical_error":
            return result
    from .with_scip import solve_with_scip  # SCIP is loaded only when it is needed

    return solve_with_scip(network, "price" if network.commodities else "compact", control, "none", 0.0, None)


def searches_without_end(network: Network, control: Control) -> bool:
    """Whether the relaxation of a problem with whole variables is unbounded, on which SCIP can branch for ever."""
    if network.is_linear:
        return False
    endless = (network.capacity == np.inf) | (network.design >= 0)
    suspect = (endless & (network.cost < 0)).any() or any(design.cost < 0 for design in network.designs)
    return bool(suspect) and find_ray(network, control.silent()) is not None


def find_ray(network: Network, control: Control) -> Floats | None:
    """The cheapest change of at most 1 on each arc that no bound ever stops, if that lowers the cost."""
    if any(design.cost < 0 and design.max == np.inf for design in network.designs):
        return np.zeros(network.num_arcs)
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
        designs=[Design(d.name, cost=max(d.cost, 0.0), max=1.0) for d in network.designs if endless.any()],
    )
    free = [commodity for commodity in network.commodities if not commodity.path_rules]  # paths end at a demand
    if network.commodities and not free:
        return None
    for commodity in free:
        cone.add_commodity(
            commodity.name, network.node_index(commodity.origin), network.node_index(commodity.destination), 0
        )
    solved = _solve(cone, control)
    if (
        solved.status != "optimal"
        or not solved.objective
        or solved.objective > -1e-9 * np.abs(network.cost) @ solved.flow
    ):
        return None
    return np.where(solved.flow > 1e-12, solved.flow, 0.0)
