"""A power system of several regions, in which every plant, storage and link is to be sized."""

import numpy as np

from ..model.arrays import Floats
from ..model.network import Network
from ..timeexpanded import TimeExpanded
from .arguments import random_source, whole
from .weather import noise

_YEAR = 8760
_YEARLY_COSTS = {
    "wind": 102_000,
    "solar": 51_000,
    "gas": 47_000,
    "battery": 63_000,
    "electrolysis": 90_000,
    "turbine": 70_000,
    "cavern": 150,
    "link": 30_000,
}
"""For each MW, or MWh of a cavern."""
_FUEL, _BATTERY_HOURS = 320, 3
_MOST_STEPS = 2_000_000
"""Of all regions together."""


def regions(*, count: int = 5, steps: int = 730, seed: int = 1) -> Network:
    """Regions with wind, sun, gas, a battery and a hydrogen cavern each, joined by links. Takes O(count * steps).

    A step is three hours, or one hour if there are more than 2,920. No load may be shed.

    >>> regions(count=3, steps=8)
    <Network: 73 nodes, 264 arcs, 24 designs>
    """
    count = whole(count, "count", 1, 1000)
    steps = whole(steps, "steps", 1, _MOST_STEPS // count, f", for {count:,} regions")
    random, system = random_source(seed), TimeExpanded(steps)
    hours = 3 if steps <= _YEAR // 3 else 1
    share = steps * hours / _YEAR
    storms, clouds = noise(random, steps, 72 // hours), noise(random, steps, 48 // hours)
    for number in range(count):
        region = f"r{number}"
        for name, cost in _YEARLY_COSTS.items():
            if name != "link":
                system.add_design(f"{region}.{name}", cost=round(cost * share * random.uniform(0.9, 1.1), 3))
        _add_region(system, region, hours, *_profiles(random, hours, storms, clouds))
    ring = {(k, (k + 1) % count) for k in range(count if count > 2 else count - 1)}
    for tail, head in sorted(ring | {(k, k + 3) for k in range(0, count - 3, 3)} - {pair[::-1] for pair in ring}):
        name = f"r{tail}-r{head}"
        system.add_design(name, cost=round(_YEARLY_COSTS["link"] * share * random.uniform(0.5, 1.5), 3))
        for way, ends in (("out", (tail, head)), ("back", (head, tail))):
            buses = (f"r{end}.power" for end in ends)
            system.add_converter(f"{name}.{way}", *buses, gain=0.97, design=name, per_unit=hours)
    return system.build()


def _profiles(random: np.random.Generator, hours: int, storms: Floats, clouds: Floats) -> tuple[Floats, Floats, Floats]:
    """A region's demand in MW, and the shares of their sizes that wind and sun deliver."""
    steps = len(storms)
    hour = np.arange(steps) * hours + hours / 2 + random.uniform(-1, 1)
    winter, daylight = np.cos(2 * np.pi * hour / _YEAR), np.sin(2 * np.pi * (hour - 6) / 24)
    load = 1 + 0.12 * winter + 0.15 * daylight - 0.1 * (hour % 168 >= 120) + 0.05 * noise(random, steps, 9 // hours)
    speed = random.uniform(0.5, 0.65) + 0.1 * winter + 0.25 * np.roll(storms, random.integers(0, 24 // hours))
    speed += 0.25 * noise(random, steps, 36 // hours) + 0.1 * noise(random, steps, 6 // hours)
    sun = np.maximum(daylight - 0.3 * winter, 0) * random.uniform(0.4, 0.55)
    sun *= 1 + 0.3 * clouds + 0.3 * noise(random, steps, 24 // hours)
    return (load * random.uniform(2000, 10_000)).round(1), np.clip(speed, 0, 1).round(2) ** 2, sun.clip(0, 1).round(4)


def _add_region(system: TimeExpanded, region: str, hours: int, load: Floats, wind: Floats, sun: Floats) -> None:
    power, battery, cavern = (f"{region}.{name}" for name in ("power", "battery", "cavern"))
    system.add_bus(power)
    system.add_demand(f"{region}.demand", power, load * hours)
    for name, available, cost in (("wind", wind, 0), ("solar", sun, 0), ("gas", 1.0, _FUEL)):
        system.add_supply(f"{region}.{name}", power, cost=cost, design=f"{region}.{name}", per_unit=available * hours)
    system.add_storage(
        battery,
        power,
        design=battery,
        per_unit=_BATTERY_HOURS,
        charge_gain=0.96,
        discharge_gain=0.96,
        charge_design=battery,
        discharge_design=battery,
        charge_per_unit=hours,
        discharge_per_unit=hours / 0.96,
        cyclic=True,
    )
    system.add_storage(
        cavern,
        power,
        design=cavern,
        charge_gain=0.62,
        discharge_gain=0.41,
        charge_design=f"{region}.electrolysis",
        discharge_design=f"{region}.turbine",
        charge_per_unit=hours,
        discharge_per_unit=hours,
        cyclic=True,
    )
