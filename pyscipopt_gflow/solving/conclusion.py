"""From what a method claims to what a user is told: every verdict is backed up, or withdrawn."""

import numpy as np

from ..algorithms.designs.sizing import Sizing
from ..algorithms.paths.decomposition import paths_of
from ..algorithms.simplex.engine import SimplexEngine, suits_simplex
from ..model.arrays import Floats
from ..model.control import Control
from ..model.designs import Design
from ..model.network import Network
from ..model.reports import Check, Diagnosis, Progress
from ..model.result import Result
from ..verify.checker import check_result
from ..verify.diagnosis import diagnose
from .advice import advice


def conclude(result: Result, control: Control, check: bool, alone: bool = True) -> Result:
    """``alone`` says that no constraint from outside the network had a part in the result."""
    result.self_contained = alone
    if result.status in ("infeasible", "unbounded"):
        _explain(result, control.silent(), alone)
    if check:
        result.check = check_result(result.network, result, optimality=alone)
        if not result.check:
            withdraw(result, result.check)
    proved = result.check is not None and "optimality" in result.check.verified
    if result.statistics.pop("ill_scaled", False) and result.status == "optimal" and not proved:
        result.status, result.bound = "numerical_error", None
        result.notes.append("Gains along one path differ too much for SCIP to prove an optimum.")
    return result


def stamp(result: Result, method: str, control: Control) -> Result:
    if control.interrupted and result.status == "time_limit":
        result.status = "interrupted"
    if result.status == "numerical_error":
        result.notes.append(advice(result.network, method))
    result.method, result.solve_seconds = method, control.elapsed()
    result.history = (*control.history, Progress(result.solve_seconds, result.objective, result.bound, result.status))
    result.decompose = paths_of
    return result


def withdraw(result: Result, check: Check) -> None:
    """Take back what a failed check leaves unproved."""
    result.status, result.bound, result.diagnosis, result.ray = "numerical_error", None, None, None
    result.prices = result.capacity_prices = None
    if not {"feasibility", "cost"} <= set(check.verified):
        result.flow = result.objective = result.commodity_flow = None


def _explain(result: Result, control: Control, alone: bool) -> None:
    """SCIP may not know which of the two it is, so this decides afresh."""
    network, claimed = result.network, result.status
    result.flow = result.objective = result.bound = result.prices = result.capacity_prices = None
    if result.ray is not None:
        return
    sizing = Sizing(network)
    diagnosis = diagnose(sizing.fixed_at(sizing.most), lambda elastic: _solve_linear(elastic, control))
    if not isinstance(diagnosis, Diagnosis):
        if diagnosis != "time_limit":
            result.status = "numerical_error"
        result.notes.append(f"The search for the cause ended early ({diagnosis}).")
    elif diagnosis.conflicts:
        result.status, result.diagnosis = "infeasible", diagnosis
    elif alone or claimed == "unbounded":
        result.ray = find_ray(network, control)
        if result.ray is not None:
            result.status = "unbounded"
            _note_endless_designs(result)
        elif alone:
            result.status = "time_limit" if control.expired() else "numerical_error"
            result.notes.append(f"The solver reported the network {claimed}, which could not be confirmed.")
    else:
        result.diagnosis = diagnosis


def _note_endless_designs(result: Result) -> None:
    for design in result.network.designs:
        if design.cost < 0 and design.max == np.inf:
            result.notes.append(f"Design {design.name!r} has a negative cost and no max. Give it one.")


def _solve_linear(network: Network, control: Control) -> Result:
    if not network.commodities and not network.designs and suits_simplex(network):
        result = SimplexEngine(network).solve(control)
        if result.status != "numerical_error":
            return result
    from .with_scip import solve_with_scip

    return solve_with_scip(network, "price" if network.commodities else "compact", control, "none", 0.0, None)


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
    for commodity in network.commodities:
        cone.add_commodity(
            commodity.name, network.node_index(commodity.origin), network.node_index(commodity.destination), 0
        )
    solved = _solve_linear(cone, control)
    if (
        solved.status != "optimal"
        or not solved.objective
        or solved.objective > -1e-9 * np.abs(network.cost) @ solved.flow
    ):
        return None
    return np.where(solved.flow > 1e-12, solved.flow, 0.0)
