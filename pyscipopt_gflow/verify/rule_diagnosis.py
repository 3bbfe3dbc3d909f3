"""Explains a network that would have a flow but for its rules on arcs and paths."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from ..model.arrays import Floats
from ..model.derived import Derived
from ..model.network import Network
from ..model.reports import Cause, Conflict, Diagnosis, Shortfall
from ..model.result import Result
from .diagnosis import MAX_CAUSES, shared_causes
from .elastic import Elastic

Solve = Callable[[Network], Result]

_ARC_RULES = ("integer", "lower_if_open")


def diagnose_rules(network: Network, capacity: Floats, solve: Solve, try_to_solve: Solve) -> Diagnosis | str:
    """``capacity`` is with every design at its largest. If ``solve`` reaches no verdict, its status is returned.

    One conflict holds the least shortfall under the rules, and blames the kinds of rule without which it would be
    less. That is a hard problem, so ``try_to_solve`` may give up on it. The conflict then lists all the rules.
    """
    kinds = [kind for kind in _ARC_RULES if getattr(network, kind).any()]
    kinds += sorted({rule for commodity in network.commodities for rule in commodity.path_rules})
    shut = (network.lower_if_open > 0) & (network.lower_if_open > capacity)
    capacity, least = np.where(shut, 0.0, capacity), np.where(shut, 0.0, network.lower_if_open)
    widest = Derived(network, designs=(), design=-1, fixed_cost=0, capacity=capacity, lower_if_open=least)
    shortfalls, solved = _shortfalls(widest, try_to_solve)
    total = sum(item.amount for item in shortfalls)
    if not shortfalls:
        free = [dataclasses.replace(design, cost=0.0) for design in network.designs]
        status = solve(Derived(network, designs=free, cost=0, fixed_cost=0)).status
        if status != "infeasible":
            return Diagnosis(0.0, ()) if status == "optimal" else status
        causes = [cause for kind in kinds for cause in _causes(network, kind, (), np.nan)]
        return Diagnosis(np.nan, (Conflict(np.nan, (), tuple(causes[:MAX_CAUSES])),))

    relief = dict.fromkeys(kinds, total)
    for kind in kinds if len(kinds) > 1 else ():
        left, answer = _shortfalls(_without(widest, kind), try_to_solve)
        relief[kind] -= sum(item.amount for item in left) if answer.status == "optimal" else 0.0
    blamed = sorted((kind for kind in kinds if relief[kind] > 1e-6 * total), key=lambda kind: -relief[kind])
    causes = [cause for kind in blamed or kinds for cause in _causes(network, kind, shortfalls, relief[kind])]
    if solved.capacity_prices is not None and network.is_linear:
        causes += [dataclasses.replace(c, name=network.arc_label(c.index)) for c, _ in shared_causes(widest, solved)]
    return Diagnosis(total, (Conflict(total, shortfalls, tuple(causes[:MAX_CAUSES])),))


def _shortfalls(network: Network, solve: Solve) -> tuple[tuple[Shortfall, ...], Result]:
    elastic = Elastic(network)
    solved = solve(elastic.network)
    found = [item for item, _ in elastic.shortfalls(solved.flow)] if solved.status == "optimal" else []
    found = [item for item in found if item.amount > 1e-6 * abs(item.required)]
    return tuple(sorted(found, key=lambda item: -item.amount)), solved


def _without(network: Network, kind: str) -> Network:
    if kind in _ARC_RULES:
        return Derived(network, **{kind: 0})  # type: ignore[arg-type]
    # A limit that no path reaches keeps the commodity on simple paths.
    commodities = []
    for item in network.commodities:
        lifted: dict[str, Any] = {"max_arcs": item.max_arcs or network.num_nodes}
        lifted[kind] = {"unsplittable": False, "max_arcs": network.num_nodes, "max_length": None}[kind]
        commodities.append(dataclasses.replace(item, **lifted) if kind in item.path_rules else item)
    return Derived(network, commodities=commodities)


def _causes(network: Network, kind: str, shortfalls: tuple[Shortfall, ...], relief: float) -> list[Cause]:
    """Where a kind of rule is: on the commodities that fall short, if any of those has it."""
    if kind in _ARC_RULES:
        values = getattr(network, kind)
        arcs = np.flatnonzero(values)[:MAX_CAUSES].tolist()
        return [Cause(kind, network.arc_label(arc), arc, float(values[arc]), relief) for arc in arcs]
    ruled = {k: item for k, item in enumerate(network.commodities) if kind in item.path_rules}
    short = [item.index for item in shortfalls if item.kind == "demand" and item.index in ruled]
    return [Cause(kind, ruled[k].name, k, float(getattr(ruled[k], kind)), relief) for k in short or ruled]
