"""Time-expanded energy systems of the two shapes in the column generation paper, with made-up data."""

import numpy as np

from ..model.errors import InputError, suggest
from ..model.network import Network
from ..timeexpanded import TimeExpanded
from .arguments import random_source, whole
from .weather import noise

SHAPES = {"p2h": 8760, "cesm": 18_250}
"""Each shape's steps in the paper: the hours of a year, and the days of fifty years."""

_FUELS = {"gas": 30, "coal": 14, "lignite": 7, "oil": 45, "biomass": 28, "uranium": 4, "waste": 2}
_CARBON = {"gas": 0.2, "coal": 0.34, "lignite": 0.4, "oil": 0.27, "waste": 0.15}
_DEMANDS = {"power": 1300, "space_heat": 1500, "hot_water": 350, "process_heat": 1200, "travel": 330, "freight": 220}

# For each bus, its converters: name, input, gain, cost and capacity. Gas and oil have no limit, and reach
# every demand over converters without one, which keeps the system feasible.
_CONVERTERS: dict[str, list[tuple[str, str, float, float, float | None]]] = {
    "electricity": [
        ("hydro", "resources", 1, 3, 55),
        ("power_import", "resources", 0.97, 95, 250),
        ("combined_cycle", "gas", 0.58, 2, 900),
        ("gas_turbine", "gas", 0.38, 3, None),
        ("coal_plant", "coal", 0.44, 2, 900),
        ("lignite_plant", "lignite", 0.38, 2, 1000),
        ("oil_plant", "oil", 0.36, 3, 200),
        ("biomass_plant", "biomass", 0.35, 3, 350),
        ("reactor", "uranium", 0.33, 4, 550),
        ("incinerator", "waste", 0.22, 4, 150),
        ("fuel_cell", "hydrogen", 0.55, 3, 300),
    ],
    "hydrogen": [
        ("electrolysis", "electricity", 0.68, 2, 600),
        ("reformer", "gas", 0.74, 4, 300),
        ("hydrogen_import", "resources", 0.95, 110, 400),
    ],
    "district_heat": [
        ("district_gas", "gas", 0.92, 1, 400),
        ("district_coal", "coal", 0.86, 2, 150),
        ("district_biomass", "biomass", 0.85, 2, 120),
        ("district_waste", "waste", 0.8, 2, 90),
        ("district_heat_pump", "electricity", 3.1, 2, 80),
        ("waste_heat", "resources", 1, 6, 70),
        ("geothermal", "resources", 1, 14, 40),
    ],
    "liquid_fuel": [
        ("refinery", "oil", 0.92, 5, None),
        ("biorefinery", "biomass", 0.55, 9, 200),
        ("synthesis", "hydrogen", 0.7, 12, 250),
    ],
    "power": [("distribution", "electricity", 0.95, 8, None)],
    "space_heat": [
        ("gas_heating", "gas", 0.93, 4, None),
        ("oil_heating", "oil", 0.88, 4, 700),
        ("wood_heating", "biomass", 0.8, 6, 300),
        ("district_heating", "district_heat", 0.88, 3, 600),
        ("heat_pump", "electricity", 3.2, 10, 300),
    ],
    "hot_water": [
        ("gas_water", "gas", 0.85, 4, None),
        ("district_water", "district_heat", 0.85, 3, 120),
        ("electric_water", "electricity", 0.97, 9, 150),
        ("solar_water", "resources", 1, 12, 30),
    ],
    "process_heat": [
        ("gas_furnace", "gas", 0.85, 2, None),
        ("coal_furnace", "coal", 0.78, 3, 450),
        ("electric_furnace", "electricity", 0.96, 3, 500),
        ("hydrogen_furnace", "hydrogen", 0.85, 2, 400),
    ],
    "travel": [
        ("petrol_cars", "liquid_fuel", 0.28, 4, None),
        ("battery_cars", "electricity", 0.76, 14, 250),
        ("hydrogen_cars", "hydrogen", 0.45, 14, 80),
    ],
    "freight": [
        ("diesel_lorries", "liquid_fuel", 0.36, 4, None),
        ("battery_lorries", "electricity", 0.78, 16, 120),
        ("hydrogen_lorries", "hydrogen", 0.48, 12, 150),
    ],
}


def energy(shape: str = "p2h", *, steps: int | None = None, seed: int = 1) -> Network:
    """A feasible energy system with fixed capacities. Takes O(steps).

    ``p2h`` is a town with a heat pump, a boiler and two storages: 14 nodes and 17 arcs an hour, for a year.
    ``cesm`` is a country with many fuels and converters: 20 nodes and 58 arcs a day, for fifty years.

    >>> energy("p2h", steps=24)
    <Network: 336 nodes, 408 arcs>
    """
    if not isinstance(shape, str) or shape not in SHAPES:
        raise InputError(f"The shape {shape!r} is unknown. Use p2h or cesm." + suggest(str(shape), SHAPES))
    system = TimeExpanded(SHAPES[shape] if steps is None else whole(steps, "steps", 1, 300_000))
    (_power_to_heat if shape == "p2h" else _national_system)(system, random_source(seed))
    return system.build()


def _power_to_heat(system: TimeExpanded, random: np.random.Generator) -> None:
    hour = np.arange(system.steps)
    winter, daylight = np.cos(2 * np.pi * hour / 8760), np.sin(2 * np.pi * (hour % 24 - 5.5) / 24)
    temperature = 10 - 9 * winter + 3 * daylight + 5 * noise(random, system.steps, 72)
    working = (hour % 168 < 120) & (daylight > -0.3)
    overhaul = (hour % 8760 >= 5000) & (hour % 8760 < 5130)
    demands = {
        "homes_power": ("electricity", 0.98, 8 + 3 * daylight + winter + noise(random, system.steps, 3)),
        "industry_power": ("electricity", 0.99, 6 + 7 * working + noise(random, system.steps, 3)),
        "homes_heat": ("district", 0.95, 3 + 1.4 * np.maximum(16 - temperature, 0)),
        "industry_heat": ("district", 0.97, (4 + 5 * working + noise(random, system.steps, 3)) * ~overhaul),
    }
    for bus in ("transmission", "electricity", "gas", "heat", "district", *demands):
        system.add_bus(bus)
    for bus, (source, gain, amount) in demands.items():
        system.add_converter(f"{bus}_line", source, bus, gain=gain)
        system.add_demand(f"{bus}_demand", bus, amount.round(3))

    price = 85 + 15 * winter + 25 * np.abs(daylight) + 45 * noise(random, system.steps, 24)
    sun = np.maximum(daylight, 0) * (1 - 0.5 * winter) * (20 + 12 * noise(random, system.steps, 24))
    system.add_supply("grid", "transmission", cost=price.round(2), capacity=32)
    system.add_supply("pipeline", "gas", cost=(34 + 6 * winter).round(2), capacity=70)
    system.add_supply("solar", "electricity", capacity=sun.round(3))
    system.add_converter("transformer", "transmission", "electricity", gain=0.98)
    cop = (3 + 0.06 * (temperature - 7)).round(3)
    system.add_converter("heat_pump", "electricity", "heat", gain=cop, cost=2, capacity=8)
    system.add_converter("boiler", "gas", "heat", gain=0.92, cost=1, capacity=70)
    system.add_converter("pipes", "heat", "district", gain=0.93)
    _add_storage(system, "battery", "electricity", size=30, rate=8, gain=0.95, loss=0.0005)
    _add_storage(system, "tank", "heat", size=150, rate=20, gain=0.99, loss=0.005)


def _national_system(system: TimeExpanded, random: np.random.Generator) -> None:
    day = np.arange(system.steps)
    winter, progress = np.cos(2 * np.pi * day / 365), np.minimum(day / SHAPES["cesm"], 1)
    for bus in ("resources", *_FUELS, *_CONVERTERS):
        system.add_bus(bus)
    total = np.zeros(system.steps)
    for bus, mean in _DEMANDS.items():
        season = 0.8 if bus == "space_heat" else 0.08
        amount = (mean * (1 + season * winter) * (1 + 0.15 * noise(random, system.steps, 5))).round(2)
        system.add_demand(f"{bus}_demand", bus, amount)
        total += amount
    system.add_supply("primary_energy", "resources", capacity=np.ceil(4 * total))

    carbon_price = 30 + 220 * progress
    for fuel, price in _FUELS.items():
        cost = price * (1 + 0.3 * noise(random, system.steps, 90)) + carbon_price * _CARBON.get(fuel, 0)
        limit = {"biomass": 700, "waste": 200}.get(fuel)
        system.add_converter(f"{fuel}_import", "resources", fuel, cost=cost.round(2), capacity=limit)
    for name, mean, season in (("onshore_wind", 350, 0.3), ("offshore_wind", 120, 0.25), ("solar", 170, -0.75)):
        weather = (1 + season * winter) * (1 + 0.9 * noise(random, system.steps, 3))
        available = (mean * (1 + 4 * progress) * weather).round(2)
        system.add_converter(name, "resources", "electricity", cost=1, capacity=available)
    for bus, converters in _CONVERTERS.items():
        for name, source, gain, running_cost, capacity in converters:
            system.add_converter(name, source, bus, gain=gain, cost=running_cost, capacity=capacity)
    _add_storage(system, "reservoir", "electricity", size=1500, rate=400, gain=0.9, loss=0.002)


def _add_storage(
    system: TimeExpanded, name: str, bus: str, *, size: float, rate: float, gain: float, loss: float
) -> None:
    system.add_storage(
        name,
        bus,
        capacity=size,
        standing_loss=loss,
        charge_gain=gain,
        discharge_gain=gain,
        charge_capacity=rate,
        discharge_capacity=rate,
        cyclic=True,
    )
