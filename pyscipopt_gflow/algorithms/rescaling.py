"""SCIP's tolerances are absolute below 1, so a network in tiny or huge units is solved in others."""

import dataclasses
import math
from typing import Any

import numpy as np

from ..model.arrays import Floats, distinct, median
from ..model.constraints import Constraints
from ..model.control import Control
from ..model.derived import Derived
from ..model.network import Network
from ..model.reports import Path
from ..model.result import Result
from ..model.tolerances import flow_unit
from .designs.flow_bounds import forced_amounts
from .designs.sizing import Sizing

_FLOWS, _COSTS, _SIZES = (0.25, 1e6), (1e-2, 1e7), (1e-2, 1e3)
"""The ranges of typical flows, unit costs and sizes of continuous designs in which a network is left as it is."""
_SMALLEST_MODULE, _SMALLEST_DEMAND = 1e-3, 0.1
"""Flows are not scaled down so far that a whole design would buy less."""
_ENTRIES = 1e-5, 1e9
"""A row is scaled to a largest coefficient of 1, or further within this range: SCIP drops those below 1e-9."""


class Rescaling:
    """``network`` is the original times powers of two, which loses no digit.

    Flows are times ``flow``, unit costs times ``cost``, the objective times ``total``, and each design's level times
    its entry in ``level``. With ``keep_objective``, as in a model that has other costs too, ``total`` is 1.
    """

    def __init__(self, original: Network, keep_objective: bool = False) -> None:
        self.original = self.network = original
        sizing = Sizing(original)
        amount, small = sizing.typical_flow, flow_unit(original)
        price = _decisive_cost(sizing)
        amount = min(amount, small) if small < 1e-2 else amount
        whole = sizing.integer[sizing.design] & (sizing.per_unit > 0) & (sizing.most[sizing.design] > 1)
        floor = _SMALLEST_MODULE / sizing.per_unit[whole].min(initial=np.inf)
        # Nor so far that a small demand among large ones would drown.
        floor = max(floor, min(_SMALLEST_DEMAND / forced_amounts(original).min(initial=np.inf), 1.0))
        floor = min(floor, 1e7 / amount)
        if distinct(original.integer).any():  # whole flows fix the unit
            self.flow, self.cost = 1.0, 1.0 if keep_objective else _factor(price, *_COSTS)
        elif not keep_objective:
            self.flow = power_of_two(max(_factor(amount, *_FLOWS), floor))
            self.cost = _factor(price, *_COSTS)
        elif _factor(amount, *_FLOWS) == _factor(price, *_COSTS) == 1:
            self.flow = self.cost = 1.0
        else:
            # Their product is given, so flows and unit costs meet halfway.
            self.flow = power_of_two(max(min(math.sqrt(10 * amount * price), 1e5) / amount, floor))
            self.cost = 1 / self.flow
        self.total = self.flow * self.cost
        self.level = self._level_factors(sizing)
        if self.flow != 1 or self.cost != 1 or (self.level != 1).any():
            self.network = self._scaled()

    def _level_factors(self, sizing: Sizing) -> Floats:
        """A unit of a continuous design comes to buy about a unit of flow."""
        count = len(self.original.designs)
        size = np.zeros(sizing.count)
        np.maximum.at(size, sizing.design, sizing.per_unit * self.flow)
        size[:count] = np.where(size[:count] > 0, size[:count], self._sizes_in_constraints())
        far = ~sizing.integer & (size > 0) & ((size < _SIZES[0]) | (size > _SIZES[1]))
        factors = np.exp2(np.round(np.log2(np.where(far, size, 1.0))))
        # One that sizes nothing has only its cost to go by.
        for design in np.flatnonzero(~sizing.integer & (size == 0) & (sizing.cost != 0)):
            factors[design] = 1 / _factor(abs(sizing.cost[design]) * self.total, *_COSTS)
        return factors[:count]

    def _sizes_in_constraints(self) -> Floats:
        """The most flow that a unit of each design offsets in a side constraint."""
        rows, size = self.original.constraints, np.zeros(len(self.original.designs))
        row, design, coefficient = rows.design_terms
        of_arcs = rows.largest(rows.arc_terms)[row]
        np.maximum.at(size, design, self.flow * np.abs(coefficient) / np.where(of_arcs > 0, of_arcs, np.inf))
        return size

    def _scaled(self) -> Network:
        network = self.original
        factors = {"lower": self.flow, "capacity": self.flow, "lower_if_open": self.flow}
        arcs: dict[str, Any] = {
            name: np.broadcast_to(distinct(getattr(network, name)) * factor, network.num_arcs)
            for name, factor in (factors | {"cost": self.cost, "fixed_cost": self.total}).items()
        }
        if network.designs:
            arcs["per_unit"] = network.per_unit * (self.flow / np.append(self.level, 1.0))[network.design]
        designs = [
            dataclasses.replace(design, cost=design.cost * self.total / k, min=design.min * k, max=design.max * k)
            for design, k in zip(network.designs, self.level.tolist(), strict=True)
        ]
        commodities = [dataclasses.replace(c, demand=c.demand * self.flow) for c in network.commodities]
        if network.constraints:  # each keeps its own units
            on_arcs, on_designs = network.constraints.arc_terms, network.constraints.design_terms
            arcs["constraints"] = network.constraints.changed(
                arc_terms=on_arcs._replace(coefficient=on_arcs.coefficient / self.flow),
                design_terms=on_designs._replace(coefficient=on_designs.coefficient / self.level[on_designs.item]),
            )
        return Derived(network, supply=network.supply * self.flow, designs=designs, commodities=commodities, **arcs)

    def watching(self, control: Control) -> Control:
        return control if self.total == 1 else control.scaled(1 / self.total)

    def restore(self, result: Result) -> Result:
        """Turn a result for ``network`` into one for the original, in place."""
        result.network = self.original
        if self.network is self.original:
            return result
        if result.has_solution:
            paths = result.paths if result.has_paths else None
            result.flow = result.flow / self.flow
            if paths is not None:
                result.paths = [self.restore_path(path) for path in paths]
        if (shares := result.shares) is not None:
            result.shares = shares._replace(flow=shares.flow / self.flow)
        factors = dict.fromkeys(("objective", "bound", "constraint_prices"), self.total)
        for name, factor in (
            factors | dict.fromkeys(("prices", "capacity_prices", "commodity_prices"), self.cost)
        ).items():
            if getattr(result, name) is not None:
                setattr(result, name, getattr(result, name) / factor)
        if result.has_solution:
            for design, factor in zip(self.original.designs, self.level.tolist(), strict=True):
                result.designs[design.name] /= factor
        if "start_objective" in result.statistics:
            result.statistics["start_objective"] /= self.total
        return result

    def restore_path(self, path: Path) -> Path:
        flows, sent, delivered = tuple(flow / self.flow for flow in path.flows), path.sent, path.delivered
        return dataclasses.replace(
            path, flows=flows, sent=sent / self.flow, delivered=delivered / self.flow, cost=path.cost / self.total
        )


def constraint_scales(constraints: Constraints) -> Floats:
    """Powers of two for the rows. The arcs' coefficients decide, as that of a design may be a big M."""
    terms = constraints.arc_terms, constraints.design_terms
    of_arcs, of_designs = map(constraints.largest, terms)
    smallest = np.full(len(constraints), np.inf)
    for part in terms:
        np.minimum.at(smallest, part.constraint, np.abs(part.coefficient))
    usual = np.where(of_arcs > 0, of_arcs, np.where(of_designs > 0, of_designs, 1.0))
    scale = np.minimum(np.maximum(1 / usual, _ENTRIES[0] / smallest), _ENTRIES[1] / np.maximum(usual, of_designs))
    return np.exp2(np.round(np.log2(scale)))


def ordinary_cost(sizing: Sizing) -> float:
    """A typical cost of a unit of flow, of those that are no penalties."""
    sizes = _unit_costs(sizing)
    return median(sizes[sizes <= 1e6 * sizes[len(sizes) // 20]])


def _decisive_cost(sizing: Sizing) -> float:
    """The median, unless most costs are so large that the few others would drown."""
    sizes = _unit_costs(sizing)
    return float(min(median(sizes), 1e4 * sizes[len(sizes) // 20]))


def _unit_costs(sizing: Sizing) -> Floats:
    """A sorted sample of what a unit of flow costs, on an arc or for the capacity that it needs."""
    cost, sized = sizing.network.cost, sizing.per_unit > 0
    used = np.where(sizing.integer[sizing.design], np.minimum(sizing.per_unit, sizing.typical_flow), sizing.per_unit)
    parts = (cost, sizing.cost[sizing.design[sized]] / used[sized])
    sizes = np.abs(np.concatenate([part[:: 1 + len(cost) // 4096] for part in parts]))
    if not sizes.any():
        sizes = np.abs(np.concatenate([*parts, sizing.cost / sizing.typical_flow]))
    return np.sort(sizes[sizes > 0]) if sizes.any() else np.ones(1)


def _factor(size: float, least: float, most: float) -> float:
    """1 for a size in the range, else what brings it near to 10."""
    return 1.0 if least <= size <= most else power_of_two(10 / size)


def power_of_two(value: float) -> float:
    """The nearest one, by which to scale without losing a digit."""
    return 2.0 ** round(math.log2(value))
