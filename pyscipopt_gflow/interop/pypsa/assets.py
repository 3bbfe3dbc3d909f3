"""Loads, generators, links, processes and storages as arcs."""

import math
import re
import warnings

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.errors import GflowWarning
from .builder import OUTSIDE, Port
from .readings import Reading, Size
from .scenario import Scenario
from .system import Component, System

_PORT = re.compile(r"bus([2-9]|[1-9]\d+)")


def add_loads(scenario: Scenario) -> None:
    for load in scenario.system.active("loads"):
        power, sign = load.series("p_set"), load.number("sign")
        scenario.builder.supply(scenario.bus(load), sign * power * scenario.hours)
        scenario.record(load, p=Reading(constant=power))
        scenario.outputs.loads[load.name] = load.text("bus"), sign


def add_generator(scenario: Scenario, item: Component, draw: Port | None) -> None:
    """``draw`` is what it takes from the node of a limit."""
    sign = _sign(item)
    _, (fed, *_) = _dispatch(scenario, item, [Port(scenario.bus(item), sign * scenario.hours), *filter(None, [draw])])
    scenario.record(item, p=fed * (1 / (sign * scenario.hours)))
    scenario.inject(item, "bus", fed * (1 / scenario.hours))


def add_multiport(scenario: Scenario, item: Component) -> None:
    """A link, or a process."""
    further = sorted(int(match[1]) for key in item.static if (match := _PORT.fullmatch(str(key))) and item.text(key))
    numbers = [k for k in (0, 1) if item.kind == "links" or item.text(f"bus{k}")] + further
    power, flows = _dispatch(scenario, item, [_port(scenario, item, number) for number in numbers])
    scenario.record(item, p=power)
    for number, flow in zip(numbers, flows, strict=True):
        scenario.record(item, **{f"p{number}": flow * (-1 / scenario.hours)})
        scenario.inject(item, f"bus{number}", flow * (1 / scenario.hours))


def _port(scenario: Scenario, item: Component, number: int) -> Port:
    bus, is_link = scenario.bus(item, f"bus{number}"), item.kind == "links"
    if is_link and number == 0:
        return Port(bus, -scenario.hours)
    suffix = "" if is_link and number == 1 else str(number)
    amount = item.series(("efficiency" if is_link else "rate") + suffix) * scenario.hours
    delay, weights = item.number(f"delay{suffix}"), scenario.system.weightings["generators"]
    if delay == 0:
        return Port(bus, amount)
    whole = delay.is_integer() and 0 < delay < weights.sum()
    item.demand(whole, f"delay{suffix}", "Give a whole number of hours, from 0 to below the length of all snapshots")
    # What arrives in a snapshot left in the one that was under way `delay` hours before it began.
    begins = np.append(0.0, np.cumsum(weights[:-1]))
    left = np.mod(begins - delay, weights.sum()) if item.flag(f"cyclic_delay{suffix}", True) else begins - delay
    return Port(bus, amount * (left >= 0), np.maximum(np.searchsorted(begins, left, side="right") - 1, 0))


def _dispatch(scenario: Scenario, item: Component, ports: list[Port]) -> tuple[Reading, list[Reading]]:
    size, cost = scenario.size(item), scenario.cost(item, "marginal_cost")
    least, most = _range(item, size, "p_min_pu", "p_max_pu")
    power, flows = scenario.builder.activity(scenario.label(item), ports, size, most, least, cost)
    scenario.fix(item, p=power)
    _add_ramps(scenario, item, power, size, least, most)
    return power, flows


def _add_ramps(scenario: Scenario, item: Component, power: Reading, size: Size, least: Floats, most: Floats) -> None:
    """Limits that the bounds keep anyway are left out, so that the network stays one."""
    limits = []
    for way, change in (("up", "start_up"), ("down", "shut_down")):
        limit = item.optional(f"ramp_limit_{way}")
        limit = np.full(scenario.steps, np.nan) if limit is None else limit
        # In PyPSA a limit for starting or stopping brings one of 1 with it, even without commitment.
        limits.append(
            np.where(np.isnan(limit), np.inf if math.isnan(item.number(f"ramp_limit_{change}")) else 1, limit)
        )
    up, down = limits
    if (up == np.inf).all() and (down == np.inf).all():
        return
    before, first, start = _earlier(scenario), np.arange(scenario.steps) == 0, item.number("p_init")
    change = power - power.at(before) * ~first - Reading(constant=first * np.nan_to_num(start))
    rises = np.where(first, (up < np.inf) & (not math.isnan(start)), up < most - least[before])
    falls = np.where(first, (down < np.inf) & (not math.isnan(start)), down < most[before] - least)
    constrain, name = scenario.builder.constrain, scenario.label(item)
    if size.design < 0:
        sides = np.where(falls, size.times(-down).constant, -np.inf), np.where(rises, size.times(up).constant, np.inf)
        constrain(f"{name}.ramp", change, (sides[0] > -np.inf) | (sides[1] < np.inf), *sides)
    else:
        constrain(f"{name}.ramp_up", change - size.times(up), rises, most=0.0)
        constrain(f"{name}.ramp_down", change + size.times(down), falls, least=0.0)


def add_store(scenario: Scenario, item: Component) -> None:
    """Its level runs from its bus to the same bus a snapshot later, unless power and energy are counted apart."""
    builder, name, hours, sign = scenario.builder, scenario.label(item), scenario.hours, _sign(item)
    bus, size, cyclic = scenario.bus(item), scenario.size(item), item.flag("e_cyclic")
    least, most = _range(item, size, "e_min_pu", "e_max_pu")
    kept, initial = _kept(scenario, item, cyclic), np.zeros(scenario.steps)
    initial[0] = 0.0 if cyclic else item.number("e_initial")
    holding, price = scenario.cost(item, "marginal_cost_storage"), scenario.cost(item, "marginal_cost")
    duration = scenario.system.weightings["stores"]
    if sign == 1 and duration.all():
        # The energy dispatched is the level kept from before less the level now, so its cost moves onto the levels.
        price = price / hours
        cost = holding + np.roll(kept * price, -1) - price
        level, (stored, returned) = builder.activity(name, _carried(scenario, bus, kept), size, most, least, cost)
        if initial[0] and price[0]:
            bounds = {"lower": initial[0], "capacity": initial[0]}
            builder.arc(f"{name}.e_initial{scenario.suffix}", OUTSIDE, bus[0], cost=price[0], **bounds)
        else:
            builder.supply(bus, initial)
        power = (stored + returned + Reading(constant=initial)) * (1 / hours)
    else:
        inside = builder.nodes(f"{name}.level")
        builder.supply(inside, initial)
        level, _ = builder.activity(name, _carried(scenario, inside, kept), size, most, least, holding)
        ports = [Port(inside, -duration), Port(bus, sign * hours)]
        power, _ = builder.activity(f"{name}.dispatch", ports, Size(math.inf), 1.0, -1.0, price)
    scenario.record(item, e=level, p=power)
    scenario.fix(item, e=level, p=power)
    scenario.inject(item, "bus", power * sign)


def add_storage_unit(scenario: Scenario, item: Component) -> None:
    bus, size, name, sign = scenario.bus(item), scenario.size(item), scenario.label(item), _sign(item)
    builder, cyclic = scenario.builder, item.flag("cyclic_state_of_charge")
    least, most, inflow = item.series("p_min_pu"), item.series("p_max_pu"), item.series("inflow")
    storing, dispatching = item.series("efficiency_store"), item.series("efficiency_dispatch")
    item.demand(least <= 0, "p_min_pu", "It limits the storing, so give 0 or less", least)
    item.demand(most >= 0, "p_max_pu", "It limits the dispatch, so give 0 or more", most)
    item.demand(dispatching != 0, "efficiency_dispatch", "Give a positive number", dispatching)
    item.demand(0 <= item.number("max_hours") < math.inf, "max_hours", "Give a finite number, 0 or more")

    unit, duration, energy = builder.nodes(name), scenario.system.weightings["stores"], sign * scenario.hours
    builder.supply(unit, inflow * duration)
    builder.supply(unit[0], 0.0 if cyclic else item.number("state_of_charge_initial"))
    stored, _ = builder.activity(f"{name}.store", [Port(bus, -energy), Port(unit, storing * duration)], size, -least)
    ports, cost = [Port(unit, -duration / dispatching), Port(bus, energy)], scenario.cost(item, "marginal_cost")
    dispatched = builder.activity(f"{name}.dispatch", ports, size, most, cost=cost)[1][1] * (1 / energy)
    ports, cost = _carried(scenario, unit, _kept(scenario, item, cyclic)), scenario.cost(item, "marginal_cost_storage")
    level, _ = builder.activity(name, ports, size, item.number("max_hours"), cost=cost)
    cost = scenario.cost(item, "spill_cost")
    spilt, _ = builder.activity(f"{name}.spill", [Port(unit, -duration)], Size(1.0), np.maximum(inflow, 0), cost=cost)
    readings = {"p": dispatched - stored, "p_store": stored, "p_dispatch": dispatched, "state_of_charge": level}
    scenario.record(item, spill=spilt, **readings)
    scenario.fix(item, **readings)
    scenario.inject(item, "bus", readings["p"] * sign)


def _carried(scenario: Scenario, nodes: Ints, kept: Floats) -> list[Port]:
    return [Port(nodes, -np.ones(scenario.steps)), Port(nodes, kept, _earlier(scenario))]


def _earlier(scenario: Scenario) -> Ints:
    """The snapshot before each, and for the first the last."""
    return np.roll(np.arange(scenario.steps), 1)


def _kept(scenario: Scenario, item: Component, cyclic: bool) -> Floats:
    """The share of the previous level that reaches each snapshot."""
    loss = item.series("standing_loss")
    item.demand(loss <= 1, "standing_loss", "Give a share of the level, at most 1", loss)
    kept = (1 - loss) ** scenario.system.weightings["stores"]
    kept[0] *= cyclic
    return kept


def _sign(item: Component) -> float:
    item.demand(0 < abs(item.number("sign")) < math.inf, "sign", "Give a finite number other than 0")
    return item.number("sign")


def _range(item: Component, size: Size, low: str, high: str) -> tuple[Floats, Floats]:
    least, most = item.series(low), item.series(high)
    item.demand((least <= most) | (size.amount == 0), low, f"Give at most {high}", least)
    return least, most


def warn_of_backward_losses(systems: list[System]) -> None:
    names = {
        link.name: None
        for system in systems
        for link in system.active("links")
        if ((link.series("p_min_pu") < 0) & (link.series("efficiency") < 1) & (link.series("efficiency") > 0)).any()
    }
    if names:
        others = f" The same holds for {len(names) - 1:,} more links." if len(names) > 1 else ""
        warnings.warn(
            f"Link {next(iter(names))!r} has an efficiency below 1 and a negative p_min_pu, so running it backwards "
            f"creates flow. It is solved as stated; for losses both ways, use two opposite links.{others}",
            GflowWarning,
            stacklevel=4,
        )
