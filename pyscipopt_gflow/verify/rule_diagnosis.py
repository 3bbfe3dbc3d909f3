"""Explains a network that would have a flow but for its rules on arcs and paths."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from ..algorithms.designs.sizing import Sizing
from ..algorithms.paths.columns import Columns
from ..algorithms.paths.demand_oracle import DemandOracle
from ..algorithms.paths.layout import Layout
from ..algorithms.paths.pricing import Prices
from ..model.arrays import Floats
from ..model.derived import Derived
from ..model.network import Network
from ..model.reports import Cause, Conflict, Diagnosis, Shortfall
from ..model.result import Result
from .diagnosis import MAX_CAUSES, capacity_causes
from .elastic import Elastic

Solve = Callable[[Network], Result]

_ARC_RULES = ("integer", "lower_if_open")


def diagnose_rules(network: Network, capacity: Floats, solve: Solve, try_to_solve: Solve) -> Diagnosis | str:
    """``capacity`` is with every design at its largest. If ``solve`` reaches no verdict, its status is returned.

    One conflict blames as few kinds of rule as must go for a flow to exist, and holds the least shortfall under the
    rules. Those are hard problems, so ``try_to_solve`` may give up on them. A rule then stays under suspicion.
    """
    free = [dataclasses.replace(design, cost=0.0) for design in network.designs]
    costless: Network = Derived(network, designs=free, cost=0, fixed_cost=0)
    status = solve(costless).status
    if status != "infeasible":
        return Diagnosis(0.0, ()) if status == "optimal" else status
    blamed = [kind for kind in _ARC_RULES if getattr(network, kind).any()]
    blamed += sorted({rule for commodity in network.commodities for rule in commodity.path_rules})
    for kind in list(blamed):
        others = [other for other in blamed if other != kind]
        if others and try_to_solve(functools.reduce(_without, others, costless)).has_solution:
            blamed = others

    shut = (network.lower_if_open > 0) & (network.lower_if_open > capacity)
    capacity, least = np.where(shut, 0.0, capacity), np.where(shut, 0.0, network.lower_if_open)
    widest = Derived(network, designs=(), design=-1, fixed_cost=0, capacity=capacity, lower_if_open=least)
    shortfalls, solved = _shortfalls(widest, try_to_solve)
    total = sum(item.amount for item in shortfalls) or np.nan
    causes = [cause for kind in blamed for cause in _causes(network, kind, shortfalls, total)]
    if shortfalls and solved.capacity_prices is not None and network.is_linear:
        full = capacity_causes(widest, solved.capacity_prices)
        causes += [dataclasses.replace(cause, name=network.arc_label(cause.index)) for cause in full]
    return Diagnosis(total, (Conflict(total, shortfalls, tuple(causes[:MAX_CAUSES])),))


def diagnose_limits(network: Network) -> Diagnosis | None:
    """A conflict for each commodity whose limits leave it no path, if there is any. It takes no solve."""
    stranded, limits = _stranded(network), ("max_arcs", "max_length")
    if not stranded:
        return None
    still = {kind: _stranded(_without(network, kind)) for kind in limits}
    conflicts, commodities = [], network.commodities
    for k in sorted(stranded - _stranded(functools.reduce(_without, limits, network))):
        item, kinds = commodities[k], [kind for kind in limits if k not in still[kind]] or limits
        missed = Shortfall("demand", f"{item.destination} for commodity {item.name}", k, item.demand, item.demand)
        causes = tuple(Cause(kind, item.name, k, float(getattr(item, kind)), item.demand) for kind in kinds)
        conflicts.append(Conflict(item.demand, (missed,), causes))
    conflicts.sort(key=lambda conflict: -conflict.amount)
    return Diagnosis(sum(conflict.amount for conflict in conflicts), tuple(conflicts)) if conflicts else None


def _stranded(network: Network) -> set[int]:
    """The commodities with a demand and no path."""
    layout = Layout(network, Sizing(network), "simple")
    prices = Prices((layout.most < 0).astype(np.float64), np.zeros(network.num_arcs))
    reached = np.zeros(len(layout.sinks), bool)

    def note(columns: Columns) -> Columns:
        reached[columns.sink_positions()] = True
        return Columns.none(layout)

    DemandOracle(layout).search(prices, 1.0, note)
    return set((layout.sinks[~reached] // layout.nodes).tolist())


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
