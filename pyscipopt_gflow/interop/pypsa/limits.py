"""Limits on sums: global constraints, a generator's total energy, and a bus's capacity of one carrier."""

import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...model.arrays import Floats
from ...model.errors import GflowWarning, InputError
from .builder import OUTSIDE, Port
from .readings import Reading
from .scenario import Scenario
from .schema import NOMINAL
from .system import Component

_STOCKS = {
    "stores": ("e_cyclic", "e", "e_initial"),
    "storage_units": ("cyclic_state_of_charge", "state_of_charge", "state_of_charge_initial"),
}
_ONE_PORTS = ("generators", *_STOCKS)


@dataclass
class _Limit:
    """It counts ``rates`` times the energy of generators, what ``stocks`` lose, and ``capacities`` times a factor."""

    title: str
    name: str
    least: float
    most: float
    is_global: bool = False
    rates: list[tuple[Component, Floats]] = field(default_factory=list)
    stocks: list[tuple[Component, float]] = field(default_factory=list)
    capacities: list[tuple[Component, float]] = field(default_factory=list)


class Limits:
    """A limit that only generators draw on, and that is the first of each, is a node. That keeps the network one.

    ``draws`` are the ports of those generators, by name. The other limits are side constraints.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.draws: dict[str, Port] = {}
        self._rows: list[_Limit] = []
        for limit in _limits(scenario):
            if limit.least > limit.most:
                raise InputError(
                    f"{limit.title}: the least {limit.least:g} is above the most {limit.most:g}. Correct one."
                )
            only_draws = not (limit.stocks or limit.capacities) and all(_only_draws(*pair) for pair in limit.rates)
            if only_draws and (not limit.rates or (limit.least <= 0 and limit.most == math.inf)):
                continue
            is_node = only_draws and not any(item.name in self.draws for item, _ in limit.rates)
            (self._add_node if is_node else self._rows.append)(limit)
            if limit.is_global:
                scenario.outputs.limits[limit.name] = "node" if is_node else "constraint", limit.name + scenario.suffix

    def _add_node(self, limit: _Limit) -> None:
        builder, name = self._scenario.builder, limit.name + self._scenario.suffix
        if limit.most < 0:
            node = builder.node(name, limit.most, "exact")  # no generator can meet it, so the network is infeasible
        elif limit.least <= 0 and limit.most < math.inf:
            node = builder.node(name, limit.most, "at_most")
        else:
            node = builder.node(name, limit.least, "exact")
            if limit.most > limit.least:
                builder.arc(f"{name}.above_minimum", OUTSIDE, node, capacity=limit.most - limit.least)
        weights = self._scenario.system.weightings["generators"]
        self.draws |= {item.name: Port(node, -rate * weights) for item, rate in limit.rates}

    def add_rows(self) -> None:
        """Call it once all components are in."""
        scenario, outputs = self._scenario, self._scenario.outputs
        weights, last = scenario.system.weightings["generators"], np.arange(scenario.steps) == scenario.steps - 1
        for limit in self._rows:
            parts = [outputs.series["generators-p"][item.name] * (rate * weights) for item, rate in limit.rates]
            for item, factor in limit.stocks:
                _, level, initial = _STOCKS[item.kind]
                lost = Reading(constant=item.number(initial)) - outputs.series[f"{item.kind}-{level}"][item.name]
                parts.append(lost * (factor * last))
            parts += [scenario.once(outputs.sizes[item.kind][item.name], factor) for item, factor in limit.capacities]
            total = Reading(tuple(term for part in parts for term in part.terms), sum(part.constant for part in parts))
            scenario.builder.rows.add_total(limit.name + scenario.suffix, total, limit.least, limit.most)


def _only_draws(generator: Component, rate: Floats) -> bool:
    return bool((rate > 0).all() and generator.number("sign") > 0 and (generator.series("p_min_pu") >= 0).all())


def _limits(scenario: Scenario) -> Iterator[_Limit]:
    system = scenario.system
    for item in system.active("global_constraints"):
        limit, kind = _Limit(str(item), item.name, *_range(item), is_global=True), item.text("type")
        if kind in ("primary_energy", "operational_limit"):
            _count_energy(scenario, item, limit)
        elif kind == "tech_capacity_expansion_limit":
            assets = _extendable(scenario, [item.text("carrier_attribute")], *NOMINAL)
            bus = item.text("bus")
            limit.capacities = [
                (a, 1.0) for a in assets if bus in ("", a.text("bus" if a.kind in _ONE_PORTS else "bus0"))
            ]
        elif kind in ("transmission_volume_expansion_limit", "transmission_expansion_cost_limit"):
            carriers = [name.strip() for name in re.sub(r"[][()]", "", item.text("carrier_attribute")).split(",")]
            for asset in _extendable(scenario, carriers, "lines", "links"):
                limit.capacities.append(
                    (asset, asset.number("length") if "volume" in kind else scenario.capital_cost(asset))
                )
        elif kind:
            message = f"{item} has the type {kind!r}, which PyPSA does not know either. It was ignored."
            warnings.warn(f"{message} State it with add_limit.", GflowWarning, stacklevel=6)
        yield limit
    for item in system.active("generators"):
        least, most = item.number("e_sum_min"), item.number("e_sum_max")
        if (least, most) != (-math.inf, math.inf):
            title = f"e_sum_min and e_sum_max of {item}"
            yield _Limit(title, f"{item.name}.e_sum", least, most, rates=[(item, np.ones(item.steps))])
    yield from _bus_limits(scenario)


def _bus_limits(scenario: Scenario) -> Iterator[_Limit]:
    carriers = {carrier.name for carrier in scenario.system.active("carriers")}
    for bus in scenario.system.active("buses"):
        for key in map(str, bus.static):
            if (
                key[:8] in ("nom_min_", "nom_max_")
                and key[8:] in carriers
                and not math.isnan(size := bus.number(key, math.nan))
            ):
                assets = [(a, 1.0) for a in _extendable(scenario, [key[8:]], *_ONE_PORTS) if a.text("bus") == bus.name]
                sides = (size, math.inf) if key.startswith("nom_min_") else (-math.inf, size)
                yield _Limit(str(bus), f"{bus.name}.{key}", *sides, capacities=assets)


def _extendable(scenario: Scenario, carriers: list[str], *kinds: str) -> list[Component]:
    return [
        item
        for item in scenario.system.active(*kinds)
        if item.flag(f"{NOMINAL[item.kind]}_extendable")
        and (item.kind != "transformers" or "carrier" in item.static)
        and scenario.carrier(item) in carriers
    ]


def _count_energy(scenario: Scenario, item: Component, limit: _Limit) -> None:
    """PyPSA also counts what a storage of a limited carrier loses between the first snapshot and the last."""
    system, attribute, primary = scenario.system, item.text("carrier_attribute"), item.text("type") == "primary_energy"
    factors, carriers = {attribute: 1.0}, system.components.get("carriers", [])
    if primary:
        if attribute != "co2_emissions" and not any(attribute in carrier.static for carrier in carriers):
            raise InputError(f"{item}: the carriers have no attribute {attribute!r}. Correct carrier_attribute.")
        factors = {carrier.name: factor for carrier in carriers if (factor := carrier.number(attribute, 0.0))}
    for generator in system.active("generators"):
        if generator.text("carrier") in factors:
            efficiency = generator.series("efficiency") if primary else np.ones(generator.steps)
            generator.demand(efficiency != 0, "efficiency", f"Under {item} it must be positive", efficiency)
            limit.rates.append((generator, factors[generator.text("carrier")] / efficiency))
    for storage in system.active(*_STOCKS):
        if scenario.carrier(storage) in factors and not storage.flag(_STOCKS[storage.kind][0]):
            limit.stocks.append((storage, factors[scenario.carrier(storage)]))


def _range(limit: Component) -> tuple[float, float]:
    sense, constant = limit.text("sense"), limit.number("constant")
    if sense not in ("<=", ">=", "==", "="):
        raise InputError(f"{limit}: the sense {sense!r} is unknown. Use <=, >= or ==.")
    return -math.inf if sense == "<=" else constant, math.inf if sense == ">=" else constant
