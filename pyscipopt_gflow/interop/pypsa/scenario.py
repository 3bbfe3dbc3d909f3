"""What the translations of all components of one scenario share: names, buses, weightings and capacities."""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.designs import Design
from ...model.errors import InputError, suggest
from .builder import Builder
from .readings import Reading, Size
from .schema import KINDS, NOMINAL
from .system import Component, System

_HOURS_A_YEAR = 8760


@dataclass
class Outputs:
    """How to read each of PyPSA's outputs of one scenario off a result, by PyPSA's file name and then by component.

    ``limits`` has the name of each global constraint's node or side constraint, after which of the two it is.
    """

    buses: dict[str, Ints] = field(default_factory=dict)
    sizes: dict[str, dict[str, Size]] = field(default_factory=dict)
    series: dict[str, dict[str, Reading]] = field(default_factory=dict)
    limits: dict[str, tuple[str, str]] = field(default_factory=dict)
    injections: dict[str, list[Reading]] = field(default_factory=dict)
    """By bus, the power that components other than lines and transformers put in."""
    loads: dict[str, tuple[str, float]] = field(default_factory=dict)
    """Each load's bus and sign."""


class Scenario:
    """A flow is a power times ``hours``: the snapshot's ``stores`` weighting, or 1 where that is 0.

    ``designs`` are the positions of those that earlier scenarios have added, by kind and name.
    """

    def __init__(self, system: System, builder: Builder, designs: dict[tuple[str, str], int]) -> None:
        self.system, self.builder, self._designs = system, builder, designs
        self.steps, self.hours = len(system.snapshots), _hours(system)
        self.suffix = "" if system.scenario is None else f"@{system.scenario}"
        builder.labels = [label + self.suffix for label in _labels(system)]
        self.outputs = Outputs({bus.name: builder.nodes(bus.name) for bus in system.active("buses")})
        self.built_already = 0.0
        self._name_counts = Counter(item.name for item in system.active(*NOMINAL))
        self._bus_carriers = {bus.name: bus.text("carrier") for bus in system.active("buses")}

    def size(self, item: Component) -> Size:
        nominal = NOMINAL[item.kind]
        size, wanted = Size(item.number(nominal)), item.number(f"{nominal}_set")
        item.demand(size.amount >= 0, nominal, "Give 0 or more")
        if item.flag(f"{nominal}_extendable"):
            item.demand(size.amount < math.inf, nominal, "An extendable capacity starts from a finite one")
            cost = self.system.probability * (self.capital_cost(item) + item.number("fom_cost", 0.0))
            self.built_already += cost * size.amount
            size = self._design(item, nominal, cost)
            if not math.isnan(wanted):
                name = f"{self.label(item)}.{nominal}_set{self.suffix}"
                self.builder.rows.add_total(name, self.once(size, 1.0), wanted, wanted)
        else:
            item.demand(math.isnan(wanted) or wanted == size.amount, f"{nominal}_set", f"Set {nominal}_extendable too")
        self.outputs.sizes.setdefault(item.kind, {})[item.name] = size
        return size

    def _design(self, item: Component, nominal: str, cost: float) -> Size:
        """Scenarios share it. It pays their expected cost, and keeps the limits of each."""
        least, most, module = (item.number(f"{nominal}_{part}") for part in ("min", "max", "mod"))
        item.demand(0 <= least <= most, f"{nominal}_min", f"Give a number from 0 to {nominal}_max")
        if module > 0:
            cost, least, most = cost * module, np.ceil(least / module - 1e-9) + 0.0, np.floor(most / module + 1e-9)
        designs = self.builder.designs
        position = self._designs.setdefault((item.kind, item.name), len(designs))
        for old in designs[position : position + 1]:
            cost, least, most = cost + old.cost, max(least, old.min), min(most, old.max)
        designs[position : position + 1] = [
            Design(self.label(item), "integer" if module > 0 else "continuous", cost, least, most)
        ]
        return Size(module if module > 0 else 1.0, position)

    def once(self, size: Size, factor: float) -> Reading:
        """A series that adds up to the capacity times the factor."""
        return size.times(factor * (np.arange(self.steps) == 0))

    def capital_cost(self, item: Component) -> float:
        overnight = item.number("overnight_cost")
        if math.isnan(overnight):
            return item.number("capital_cost")
        rate, lifetime = item.number("discount_rate"), item.number("lifetime")
        item.demand(rate >= 0, "discount_rate", "An overnight_cost needs a rate of 0 or more")
        item.demand(lifetime > 0, "lifetime", "An overnight_cost needs a positive lifetime")
        annuity = rate / -math.expm1(-lifetime * math.log1p(rate)) if rate else 1 / lifetime
        return overnight * annuity * float(self.system.weightings["objective"].sum()) / _HOURS_A_YEAR

    def cost(self, item: Component, attribute: str) -> Floats:
        return item.series(attribute) * self.system.weightings["objective"] * self.system.probability

    def bus(self, item: Component, attribute: str = "bus") -> Ints:
        name, buses = item.text(attribute), self.outputs.buses
        if name not in buses:
            raise InputError(f"{item}: its {attribute} {name!r} does not exist. Add that bus." + suggest(name, buses))
        return buses[name]

    def carrier(self, item: Component) -> str:
        """Lines, links and stores without one have that of their bus."""
        if item.kind == "buses" or item.text("carrier") or item.kind not in ("lines", "links", "stores"):
            return item.text("carrier")
        return self._bus_carriers.get(item.text("bus" if item.kind == "stores" else "bus0"), "")

    def label(self, item: Component) -> str:
        """The component's name, with its kind in front if a component of another kind shares it."""
        shared = self._name_counts[item.name] > 1 or (item.kind == "storage_units" and item.name in self.outputs.buses)
        return f"{KINDS[item.kind].title}:{item.name}" if shared else item.name

    def record(self, item: Component, **readings: Reading) -> None:
        for attribute, reading in readings.items():
            self.outputs.series.setdefault(f"{item.kind}-{attribute}", {})[item.name] = reading

    def inject(self, item: Component, attribute: str, power: Reading) -> None:
        self.outputs.injections.setdefault(item.text(attribute), []).append(power)

    def fix(self, item: Component, **readings: Reading) -> None:
        """Hold each reading to the set point of the same name, where there is one."""
        for attribute, reading in readings.items():
            values: Any = item.optional(f"{attribute}_set")
            if values is not None:
                self.builder.constrain(
                    f"{self.label(item)}.{attribute}_set", reading, ~np.isnan(values), values, values
                )


def _labels(system: System) -> list[str]:
    labels = [str(snapshot) for snapshot in system.snapshots]
    return labels if len(set(labels)) == len(labels) else [str(step) for step in range(len(labels))]


def _hours(system: System) -> Floats:
    for name, values in system.weightings.items():
        for step in np.flatnonzero(~(np.isfinite(values) & (values >= 0)))[:1]:
            raise InputError(
                f"snapshot {system.snapshots[step]}: the weighting {name!r} is {values[step]:g}. "
                "Give a finite number, 0 or more."
            )
    return np.where(system.weightings["stores"] > 0, system.weightings["stores"], 1.0)
