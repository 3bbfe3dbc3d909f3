"""Each PyPSA component as nodes and arcs. A flow is a power times the snapshot's hours, its ``stores`` weighting."""

import math
from collections import Counter
from typing import Any

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.designs import Design
from ...model.errors import InputError, suggest
from .builder import OUTSIDE, Builder
from .limits import Draw, add_limits
from .network import Outputs, PypsaNetwork, Reading, Size
from .schema import ASSETS, KINDS
from .system import Component, System

_HOURS_A_YEAR = 8760


def translate(system: System) -> PypsaNetwork:
    # Absurd inputs overflow to infinity, which the network then refuses by the name of the arc.
    with np.errstate(over="ignore", invalid="ignore"):
        return _Translation(system).run()


class _Translation:
    def __init__(self, system: System) -> None:
        self.system = system
        self.steps = len(system.snapshots)
        self.weight, self.hours = system.weightings["objective"], _hours(system)
        self.builder = Builder(_labels(system))
        price_factor = np.divide(self.hours, self.weight, out=np.full(self.steps, np.nan), where=self.weight != 0)
        self.outputs = Outputs(system.snapshots, price_factor)
        self.name_counts = Counter(item.name for item in system.active(*ASSETS))
        self.built_already = 0.0

    def run(self) -> PypsaNetwork:
        system, builder = self.system, self.builder
        self.outputs.buses = {bus.name: builder.nodes(bus.name) for bus in system.active("buses")}
        for load in system.active("loads"):
            builder.supply(self.bus(load), load.number("sign") * load.series("p_set") * self.hours)
            self.record(load, p=Reading(constant=load.series("p_set")))
        draws = add_limits(system, builder)
        for item in system.active("generators"):
            self.generator(item, draws.get(item.name))
        for kind, add in (("links", self.link), ("stores", self.store), ("storage_units", self.storage_unit)):
            for item in system.active(kind):
                add(item)
        if self.built_already:
            # PyPSA's objective leaves out the cost of the capacity that stands already.
            builder.designs.append(Design("objective_constant", cost=-self.built_already, min=1, max=1))
        return PypsaNetwork(builder.build(), self.outputs)

    def generator(self, item: Component, draw: Draw | None) -> None:
        sign, bus = item.number("sign"), self.bus(item)
        item.demand(0 < abs(sign) < math.inf, "sign", "Give a finite number other than 0")
        energy = abs(sign) * self.hours
        drawn = np.zeros(self.steps) if draw is None else draw.rate * self.system.weightings["generators"]
        scale = np.where(drawn > 0, drawn, energy)
        source = OUTSIDE if draw is None else np.where(drawn > 0, draw.node, OUTSIDE)
        ends = (source, bus) if sign > 0 else (bus, source)
        self.record(item, p=self.dispatch(item, ends, scale, gain=energy / scale))

    def link(self, item: Component) -> None:
        efficiency = item.series("efficiency")
        item.demand(efficiency >= 0, "efficiency", "A link that draws on both of its buses is not a flow", efficiency)
        power = self.dispatch(item, (self.bus(item, "bus0"), self.bus(item, "bus1")), self.hours, gain=efficiency)
        self.record(item, p0=power, p1=power * -efficiency)

    def dispatch(self, item: Component, ends: tuple[Any, Any], scale: Floats, gain: Floats) -> Reading:
        """The power of a generator or link, whose arcs carry ``scale`` times as much."""
        size = self.size(item, "p_nom")
        least, most = _range(item, size, "p_min_pu", "p_max_pu")
        cost = self.cost(item, "marginal_cost") / scale
        flow = self.builder.arcs(self.label(item), *ends, size, most * scale, least * scale, gain, cost)
        return flow * (1 / scale)

    def store(self, item: Component) -> None:
        """A store needs no node: its level runs from its bus to the same bus a snapshot later."""
        bus, size, cyclic = self.bus(item), self.size(item, "e_nom"), item.flag("e_cyclic")
        least, most = _range(item, size, "e_min_pu", "e_max_pu")
        kept = self.kept(item, cyclic)
        # The energy dispatched is the level kept from before less the level now, so its cost moves onto the levels.
        price = self.cost(item, "marginal_cost") / self.hours
        cost = self.cost(item, "marginal_cost_storage") + np.roll(kept * price, -1) - price
        level = self.builder.arcs(self.label(item), bus, np.roll(bus, -1), size, most, least, np.roll(kept, -1), cost)
        initial = np.zeros(self.steps)
        initial[0] = 0.0 if cyclic else item.number("e_initial")
        if initial[0] and price[0]:
            bounds = {"lower": initial[0], "capacity": initial[0]}
            self.builder.arc(f"{self.label(item)}.e_initial", OUTSIDE, bus[0], cost=price[0], **bounds)
        else:
            self.builder.supply(bus, initial)
        dispatched = level.delayed(self.steps) * kept + level * -1 + Reading(constant=initial)
        self.record(item, e=level, p=dispatched * (1 / self.hours))

    def storage_unit(self, item: Component) -> None:
        bus, size, name, hours = self.bus(item), self.size(item, "p_nom"), self.label(item), self.hours
        arcs, cyclic = self.builder.arcs, item.flag("cyclic_state_of_charge")
        least, most, inflow = item.series("p_min_pu"), item.series("p_max_pu"), item.series("inflow")
        storing, dispatching = item.series("efficiency_store"), item.series("efficiency_dispatch")
        item.demand(least <= 0, "p_min_pu", "It limits the storing, so give 0 or less", least)
        item.demand(most >= 0, "p_max_pu", "It limits the dispatch, so give 0 or more", most)
        item.demand(storing >= 0, "efficiency_store", "Give 0 or more", storing)
        item.demand(dispatching > 0, "efficiency_dispatch", "Give a positive number", dispatching)
        item.demand(0 <= item.number("max_hours") < math.inf, "max_hours", "Give a finite number, 0 or more")

        unit = self.builder.nodes(name)
        self.builder.supply(unit, inflow * hours)
        self.builder.supply(unit[0], 0.0 if cyclic else item.number("state_of_charge_initial"))
        stored = arcs(f"{name}.store", bus, unit, size, -least * hours, gain=storing) * (1 / hours)
        drawn = hours / dispatching
        cost = self.cost(item, "marginal_cost") / drawn
        dispatched = arcs(f"{name}.dispatch", unit, bus, size, most * drawn, gain=dispatching, cost=cost) * (1 / drawn)
        gain, cost = np.roll(self.kept(item, cyclic), -1), self.cost(item, "marginal_cost_storage")
        level = arcs(name, unit, np.roll(unit, -1), size, item.number("max_hours"), gain=gain, cost=cost)
        cost = self.cost(item, "spill_cost") / hours
        spilt = arcs(f"{name}.spill", unit, OUTSIDE, Size(1.0), np.maximum(inflow, 0) * hours, cost=cost) * (1 / hours)
        net = dispatched + stored * -1
        self.record(item, p=net, p_store=stored, p_dispatch=dispatched, state_of_charge=level, spill=spilt)

    def kept(self, item: Component, cyclic: bool) -> Floats:
        """The share of the previous level that reaches each snapshot."""
        loss = item.series("standing_loss")
        item.demand(loss <= 1, "standing_loss", "Give a share of the level, at most 1", loss)
        kept = (1 - loss) ** self.hours
        kept[0] *= cyclic
        return kept

    def size(self, item: Component, nominal: str) -> Size:
        size = Size(item.number(nominal))
        item.demand(size.amount >= 0, nominal, "Give 0 or more")
        if item.flag(f"{nominal}_extendable"):
            item.demand(size.amount < math.inf, nominal, "An extendable capacity starts from a finite one")
            cost = _capital_cost(item, years=self.weight.sum() / _HOURS_A_YEAR)
            self.built_already += cost * size.amount
            least, most, module = (item.number(f"{nominal}_{part}") for part in ("min", "max", "mod"))
            if module > 0:
                counts = np.ceil(least / module - 1e-9) + 0.0, np.floor(most / module + 1e-9)
                design = Design(self.label(item), "integer", cost * module, *counts)
            else:
                design = Design(self.label(item), "continuous", cost, least, most)
            size = Size(module if module > 0 else 1.0, len(self.builder.designs))
            self.builder.designs.append(design)
        self.outputs.sizes.setdefault(item.kind, {})[item.name] = size
        return size

    def cost(self, item: Component, attribute: str) -> Floats:
        return item.series(attribute) * self.weight

    def bus(self, item: Component, attribute: str = "bus") -> Ints:
        name, buses = item.text(attribute), self.outputs.buses
        if name not in buses:
            raise InputError(f"{item}: its {attribute} {name!r} does not exist. Add that bus." + suggest(name, buses))
        return buses[name]

    def label(self, item: Component) -> str:
        """The component's name, with its kind in front if a component of another kind shares it."""
        shared = self.name_counts[item.name] > 1 or (item.kind == "storage_units" and item.name in self.outputs.buses)
        return f"{KINDS[item.kind].title}:{item.name}" if shared else item.name

    def record(self, item: Component, **readings: Reading) -> None:
        for attribute, reading in readings.items():
            self.outputs.series.setdefault(f"{item.kind}-{attribute}", {})[item.name] = reading


def _labels(system: System) -> list[str]:
    labels = [str(snapshot) for snapshot in system.snapshots]
    return labels if len(set(labels)) == len(labels) else [str(step) for step in range(len(labels))]


def _hours(system: System) -> Floats:
    stored = any(system.active("stores", "storage_units"))
    for name, values in system.weightings.items():
        positive = stored and name == "stores"
        valid = np.isfinite(values) & (values > 0 if positive else values >= 0)
        if not valid.all():
            step = int(np.argmin(valid))
            raise InputError(
                f"snapshot {system.snapshots[step]}: the weighting {name!r} is {values[step]:g}. "
                f"Give a finite number, {'above 0' if positive else '0 or more'}."
            )
    return np.where(system.weightings["stores"] > 0, system.weightings["stores"], 1.0)


def _range(item: Component, size: Size, low: str, high: str) -> tuple[Floats, Floats]:
    least, most = item.series(low), item.series(high)
    item.demand((least <= most) | (size.amount == 0), low, f"Give at most {high}", least)
    if size.design >= 0:
        remedy = "A design can raise only an upper limit, so fix the capacity or let the range include 0"
        item.demand(least <= 0, low, remedy, least)
        item.demand(most >= 0, high, remedy, most)
    return least, most


def _capital_cost(item: Component, years: float) -> float:
    overnight, rate, lifetime = (item.number(name) for name in ("overnight_cost", "discount_rate", "lifetime"))
    if math.isnan(overnight):
        return item.number("capital_cost") + item.number("fom_cost")
    item.demand(rate >= 0, "discount_rate", "An overnight_cost needs a rate of 0 or more")
    item.demand(lifetime > 0, "lifetime", "An overnight_cost needs a positive lifetime")
    annuity = rate / -math.expm1(-lifetime * math.log1p(rate)) if rate else 1 / lifetime
    return overnight * annuity * years + item.number("fom_cost")
