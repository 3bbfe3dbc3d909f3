"""The checker. It reads the network and the result with NumPy, and shares no code with a solver."""

import numpy as np

from ..model.arrays import Flags, Floats, chunks, distinct
from ..model.errors import InputError
from ..model.network import Network
from ..model.reports import Check, Diagnosis
from ..model.result import Result
from ..model.tolerances import FEASIBILITY, INTEGRALITY, OPTIMALITY, flow_unit
from .commodities import commodity_problems, congestion_problems, has_path_form, routing_problems
from .constraints import constraint_problems, direction_problems, node_capacity_problems
from .duality import infeasibility_problems, optimality_problems, ray_problems
from .path_rules import path_problems
from .totals import node_totals


def check(network: Network, result: Result) -> Check:
    """Verify whatever a result claims, in O(nodes + arcs).

    A solution is checked for feasibility and cost. An ``optimal`` one with prices is checked against its
    dual bound, unless something must be whole, whose proof is SCIP's search tree, or there are rows outside
    the network. An ``infeasible`` or ``unbounded`` result is checked against its certificate.
    """
    return check_result(network, result, optimality=getattr(result, "self_contained", True))


def check_result(network: Network, result: Result, optimality: bool) -> Check:
    if not isinstance(network, Network) or not isinstance(result, Result):
        raise InputError("check takes a Network and a Result. Wrap a flow of your own in Result(...).")
    malformed = _shape_problems(network, result)
    if malformed:
        return Check((), tuple(malformed))

    findings: dict[str, list[str]] = {}
    if result.has_solution:
        levels = np.array([result.designs[design.name] for design in network.designs], dtype=np.float64)
        used = np.flatnonzero(result.flow != 0)
        cost, size = _cost(network, result, levels, used)
        findings["feasibility"] = (
            _design_problems(network, levels)
            + _arc_problems(network, result, levels)
            + (commodity_problems(network, result) if network.commodities else _node_problems(network, result, used))
            + direction_problems(network, result.flow, result.backward_flow)
            + node_capacity_problems(network, result.flow, result.backward_flow)
            + constraint_problems(network, result.flow, levels)
        )
        if network.has_path_rules and not findings["feasibility"]:
            findings["feasibility"] = path_problems(network, result)
        findings["cost"] = _cost_problems(result, cost, size)
        if optimality and result.status == "optimal" and network.is_linear:
            if network.commodities and result.capacity_prices is not None and has_path_form(network):
                findings["optimality"] = routing_problems(network, result, levels, cost, size)
            elif not network.commodities and result.prices is not None:
                findings["optimality"] = optimality_problems(network, result, levels, cost, size)
    elif result.status == "optimal":
        findings["feasibility"] = ["the status is optimal, but there is no flow"]
    if result.diagnosis is not None and result.diagnosis.certificate is not None:
        findings["infeasibility"] = infeasibility_problems(network, result.diagnosis)
    elif result.diagnosis is not None and result.diagnosis.capacity_prices is not None:
        findings["infeasibility"] = congestion_problems(network, result.diagnosis)
    if result.ray is not None:
        findings["ray"] = ray_problems(network, result)
    return Check(
        tuple(claim for claim, problems in findings.items() if not problems),
        tuple(problem for problems in findings.values() for problem in problems),
    )


def _shape_problems(network: Network, result: Result) -> list[str]:
    arrays = [
        ("flow", result.flow if result.has_solution else None, network.num_arcs),
        ("prices", result.prices, network.num_nodes),
        ("capacity_prices", result.capacity_prices, network.num_arcs),
        ("ray", result.ray, network.num_arcs),
        ("certificate", result.diagnosis.certificate if result.diagnosis else None, network.num_nodes),
        (
            "the diagnosis's capacity_prices",
            result.diagnosis.capacity_prices if result.diagnosis else None,
            network.num_arcs,
        ),
        ("backward_flow", result.backward_flow, network.num_arcs),
        ("backward_ray", result.backward_ray, network.num_arcs),
        ("design_ray", result.design_ray, len(network.designs)),
    ]
    sources: list[Result | Diagnosis] = [result, result.diagnosis] if result.diagnosis else [result]
    for source in sources:
        arrays.append(("constraint_prices", source.constraint_prices, len(network.constraints)))
        arrays.append(("node_capacity_prices", source.node_capacity_prices, network.num_nodes))
    problems = [
        f"{name} must hold {size} finite numbers"
        for name, values, size in arrays
        if values is not None and (values.shape != (size,) or not np.isfinite(values).all())
    ]
    if result.has_solution and not problems:
        values = result.designs
        missing = [d.name for d in network.designs if not np.isfinite(values.get(d.name, np.nan))]
        problems += [f"design {name!r} has no value" for name in missing[:1]]
        if ((result.opened < 0) | (result.opened >= network.num_arcs)).any():
            problems.append("opened names an arc that does not exist")
    return problems


def _cost(network: Network, result: Result, levels: Floats, used: np.ndarray) -> tuple[float, float]:
    """The cost of the solution, and the sum of its terms' sizes, which bounds the rounding in it."""
    terms = np.concatenate(
        [
            network.cost[used] * result.flow[used],
            network.fixed_cost[list(set(result.opened.tolist()))],
            levels * [design.cost for design in network.designs],
        ]
    )
    return float(terms.sum()), float(np.abs(terms).sum())


def _cost_problems(result: Result, cost: float, size: float) -> list[str]:
    slack = OPTIMALITY * abs(cost) + 1e-9 * size
    problems = []
    if result.objective is not None and not abs(result.objective - cost) <= slack:
        problems.append(f"the objective is given as {result.objective:.12g}, but the solution costs {cost:.12g}")
    if result.bound is not None and not result.bound <= cost + slack:
        problems.append(f"the bound {result.bound:.12g} is above the cost {cost:.12g}")
    return problems


def _design_problems(network: Network, levels: Floats) -> list[str]:
    problems = []
    for design, level in zip(network.designs, levels, strict=True):
        slack = FEASIBILITY * max(1.0, abs(level))
        if not design.min - slack <= level <= design.max + slack:
            problems.append(f"design {design.name!r} is {level:.9g}, outside {design.min:g} to {design.max:g}")
        elif design.type != "continuous" and abs(level - round(level)) > INTEGRALITY:
            problems.append(f"design {design.name!r} is {level:.9g}, not a whole number")
    return problems[:3]


def _arc_problems(network: Network, result: Result, levels: Floats) -> list[str]:
    flow, lower, capacity, unit = result.flow, network.lower, network.capacity, flow_unit(network)
    if network.has_designs:
        capacity = capacity + network.per_unit * np.append(levels, 0.0)[network.design]
        closed: Flags = np.array(network.switched)
        closed[result.opened] = False
        capacity[closed] = 0.0
        is_open = np.where(network.design >= 0, np.append(levels, 0.0)[network.design] > 0.5, ~closed)
        lower = np.where(is_open & (network.lower_if_open > 0), np.maximum(lower, network.lower_if_open), lower)

    problems = []
    for part in chunks(network.num_arcs):
        suspect = part.start + np.flatnonzero((flow[part] < lower[part]) | (flow[part] > capacity[part]))
        excess = np.maximum(lower[suspect] - flow[suspect], flow[suspect] - capacity[suspect])
        for arc in suspect[excess > FEASIBILITY * np.maximum(unit, np.abs(flow[suspect]))][:3]:
            problems.append(
                f"arc {network.arc_label(arc)} carries {flow[arc]:.9g}, outside {lower[arc]:.9g} to {capacity[arc]:.9g}"
            )
    whole = np.flatnonzero(network.integer) if distinct(network.integer).any() else np.empty(0, np.intp)
    for arc in whole[np.abs(flow[whole] - np.round(flow[whole])) > INTEGRALITY][:3]:
        problems.append(f"arc {network.arc_label(arc)} is integer, but carries {flow[arc]:.9g}")
    return problems[:3] + _set_problems(network, flow, unit)


def _set_problems(network: Network, flow: Floats, unit: float) -> list[str]:
    if not network.equal_set_names:
        return []
    members = np.flatnonzero(network.equal_set >= 0)
    sets = network.equal_set[members]
    common = np.zeros(len(network.equal_set_names))
    common[sets] = flow[members]
    uneven = np.abs(flow[members] - common[sets]) > FEASIBILITY * np.maximum(unit, np.abs(common[sets]))
    return [f"the arcs of equal set {network.equal_set_names[k]!r} differ in flow" for k in sets[uneven][:1]]


def _node_problems(network: Network, result: Result, used: np.ndarray) -> list[str]:
    outflow, throughput = node_totals(network, used, result.flow[used], result.backward_flow)
    least, most = network.outflow_range
    excess = np.maximum(least - outflow, outflow - most)
    broken = np.flatnonzero(excess > FEASIBILITY * np.maximum(flow_unit(network), throughput))
    return [
        f"node {network.node_names[node]!r} has the net outflow {outflow[node]:.9g}, "
        f"outside {least[node]:.9g} to {most[node]:.9g}"
        for node in broken[:3]
    ]
