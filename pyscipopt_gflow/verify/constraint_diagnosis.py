"""Explains a network that would have a flow but for its side constraints.

The constraints may be missed at a cost of 1 a unit, and all else must hold. The prices of that optimum name the causes.
"""

import dataclasses
from collections.abc import Callable, Iterator

import numpy as np

from ..algorithms.duals import reduced_costs
from ..algorithms.equal_sets import EqualSets
from ..model.arrays import Floats, sums
from ..model.constraints import merged
from ..model.derived import Derived
from ..model.designs import Design
from ..model.network import Network
from ..model.reports import Cause, Conflict, Diagnosis, Shortfall
from ..model.result import Result
from ..model.tolerances import FEASIBILITY, flow_unit
from .diagnosis import MAX_CAUSES
from .duality import infeasibility_problems

Solve = Callable[[Network], Result]


def diagnose_constraints(network: Network, solve: Solve, firm: int) -> Diagnosis | str:
    """Constraints from position ``firm`` on are never missed. If ``solve`` finds no optimum, its status is returned.

    The relaxation comes first, since its prices are a proof. Only if that has a flow are whole numbers asked for.
    """
    costless = [dataclasses.replace(design, cost=0.0) for design in network.designs]
    whole = Derived(network, designs=costless, cost=0, fixed_cost=0)
    for problem in (_relaxed(whole), *([] if whole.is_linear else [whole])):
        elastic, missable = _elastic(problem, firm)
        solved = solve(elastic)
        if solved.status != "optimal":
            return solved.status
        shortfalls = _shortfalls(problem, solved, missable)
        if shortfalls:
            total = sum(item.amount for item in shortfalls)
            causes = _causes(problem, solved, shortfalls) if problem.is_linear else _whole_parts(problem, total)
            diagnosis = Diagnosis(total, (Conflict(total, shortfalls, tuple(causes[:MAX_CAUSES])),))
            proof = dataclasses.replace(
                diagnosis, certificate=solved.prices, constraint_prices=solved.constraint_prices
            )
            proves = (
                solved.prices is not None and not network.commodities and not infeasibility_problems(network, proof)
            )
            return proof if proves else diagnosis
    return Diagnosis(0.0, ())


def _relaxed(network: Network) -> Network:
    designs = [
        d if d.type == "continuous" else Design(d.name, min=float(np.ceil(d.min)), max=float(np.floor(d.max)))
        for d in network.designs
    ]
    commodities = [
        dataclasses.replace(item, unsplittable=False, max_arcs=item.max_arcs or network.num_nodes)
        if item.unsplittable
        else item
        for item in network.commodities
    ]
    return Derived(network, designs=designs, commodities=commodities, integer=False, lower_if_open=0)


def _elastic(network: Network, firm: int) -> tuple[Network, list[tuple[int, str]]]:
    """A new design makes up for what each side of a constraint misses. Also returns the constraint and side of each."""
    rows, first = network.constraints, len(network.designs)
    below, above = (np.flatnonzero(np.isfinite(side[:firm])) for side in (rows.min, rows.max))
    missable = [(k, "min") for k in below.tolist()] + [(k, "max") for k in above.tolist()]
    prefix = "~" * (1 + max((len(name) for name in network.design_names), default=0))
    slacks = [Design(f"{prefix}{number}", cost=1.0) for number in range(len(missable))]
    row, design, coefficient = rows.design_terms
    terms = merged(
        np.concatenate([row, below, above]),
        np.append(design, first + np.arange(len(slacks))),
        np.append(coefficient, np.repeat([1.0, -1.0], [len(below), len(above)])),
    )
    return Derived(network, designs=[*network.designs, *slacks], constraints=rows.changed(design_terms=terms)), missable


def _shortfalls(network: Network, solved: Result, missable: list[tuple[int, str]]) -> tuple[Shortfall, ...]:
    rows, levels = network.constraints, np.array(list(solved.designs.values()), np.float64)
    _, size = rows.activities(solved.flow, levels)
    of_arcs = rows.largest(rows.arc_terms)
    unit = np.where(of_arcs > 0, of_arcs * flow_unit(network), rows.largest(rows.design_terms))
    crumb = 0.01 * FEASIBILITY * np.maximum(unit, 0.1 * size)
    found = [
        Shortfall(f"constraint_{side}", rows.names[k], k, float(getattr(rows, side)[k]), amount)
        for (k, side), amount in zip(missable, levels[len(network.designs) :].tolist(), strict=True)
        if amount > crumb[k]
    ]
    return tuple(sorted(found, key=lambda item: -item.amount))


def _causes(network: Network, solved: Result, shortfalls: tuple[Shortfall, ...]) -> list[Cause]:
    """The limits with a price, those that weigh most in the shortfall first."""
    if solved.constraint_prices is None or solved.capacity_prices is None:
        return []
    missed = {item.index for item in shortfalls}
    found = [
        (kind, int(k), float(values[k]), float(relief[k]))
        for kind, values, relief in _priced_limits(network, solved, solved.constraint_prices, solved.capacity_prices)
        for k in np.flatnonzero((relief > 1e-9 * max(relief.max(initial=0), 1e-3)) & np.isfinite(values))
        if not (kind.startswith("constraint") and k in missed)
    ]
    found.sort(key=lambda cause: -(abs(cause[2]) or 1.0) * cause[3])
    return [Cause(kind, _name(network, kind, k), k, value, relief) for kind, k, value, relief in found[:MAX_CAUSES]]


def _priced_limits(
    network: Network, solved: Result, rows: Floats, duals: Floats
) -> Iterator[tuple[str, Floats, Floats]]:
    """Each kind of limit, its values, and what easing each by a unit would save."""
    constraints, sized = network.constraints, np.flatnonzero(network.design >= 0)
    on_arcs, on_designs = constraints.charges(rows, network.num_arcs, len(network.designs))
    yield "constraint_max", constraints.max, rows
    yield "constraint_min", constraints.min, -rows
    yield "capacity", network.capacity, duals * (network.design < 0)
    reduced = on_designs - sums(network.design[sized], (duals * network.per_unit)[sized], len(on_designs))
    least, most = np.array([(design.min, design.max) for design in network.designs]).reshape(-1, 2).T
    yield "design_max", most, -reduced
    yield "design_min", least, reduced * (least > 0)
    if solved.prices is None:
        return
    pressure, sets = reduced_costs(network, slice(None), solved.prices) + on_arcs + duals, EqualSets(network)
    totals, highest = sets.total(pressure[sets.members]), sets.first_least(-network.lower[sets.members])
    pressure[sets.members] = 0.0
    pressure[sets.members[highest]] = totals[sets.numbers[highest]]
    yield "lower", network.lower, pressure * (network.lower != 0)
    limit = np.where(solved.prices > 0, *network.outflow_range[::-1])
    yield "supply", limit, np.abs(solved.prices) * (limit > 0)
    yield "demand", -limit, np.abs(solved.prices) * (limit < 0)


def _name(network: Network, kind: str, index: int) -> str:
    if kind in ("capacity", "lower"):
        return network.arc_label(index)
    owners = {"constraint": network.constraints.names, "design": network.design_names}
    return str(owners.get(kind.partition("_")[0], network.node_names)[index])


def _whole_parts(network: Network, relief: float) -> list[Cause]:
    """All that must be whole, since the constraints could be met with fractions."""
    causes = [
        Cause("whole_design", d.name, k, 1.0, relief) for k, d in enumerate(network.designs) if d.type != "continuous"
    ]
    for kind in ("integer", "lower_if_open"):
        values = getattr(network, kind)
        arcs = np.flatnonzero(values)[:MAX_CAUSES].tolist()
        causes += [Cause(kind, network.arc_label(arc), arc, float(values[arc]), relief) for arc in arcs]
    return causes + [
        Cause("unsplittable", c.name, k, 1.0, relief) for k, c in enumerate(network.commodities) if c.unsplittable
    ]
