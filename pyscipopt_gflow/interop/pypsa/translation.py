"""A PyPSA network as one flow network. Its scenarios are separate parts that share the designs."""

import numpy as np

from ...model.designs import Design
from ...model.positions import as_point
from .assets import add_generator, add_loads, add_multiport, add_storage_unit, add_store, warn_of_backward_losses
from .builder import Builder
from .grid import add_grid
from .limits import Limits
from .network import PypsaNetwork
from .scenario import Scenario
from .system import System

_ASSETS = {"links": add_multiport, "stores": add_store, "storage_units": add_storage_unit, "processes": add_multiport}


def translate(systems: list[System]) -> PypsaNetwork:
    first = systems[0]
    builder, scenarios = Builder(len(first.snapshots)), []
    designs: dict[tuple[str, str], int] = {}
    # Absurd inputs overflow to infinity, which the network then refuses by the name of the arc.
    with np.errstate(over="ignore", invalid="ignore"):
        for system in systems:
            scenarios.append(Scenario(system, builder, designs))
            _add_components(scenarios[-1], first)
        built_already = sum(scenario.built_already for scenario in scenarios)
        if built_already:
            # PyPSA's objective leaves out the cost of the capacity that stands already.
            builder.designs.append(Design("objective_constant", cost=-built_already, min=1, max=1))
        network = builder.build().replace(positions=_positions(first))
    warn_of_backward_losses(systems)
    outputs = {scenario.system.scenario: scenario.outputs for scenario in scenarios}
    return PypsaNetwork(
        network, first.snapshots, scenarios[0].hours, first.weightings["objective"], outputs, built_already
    )


def _positions(system: System) -> dict[str, tuple[float, float]]:
    """Of the buses. PyPSA puts those without coordinates at (0, 0)."""
    points = {
        bus.name: as_point((bus.static.get("x"), bus.static.get("y"))) for bus in system.components.get("buses", ())
    }
    return {name: point for name, point in points.items() if point and any(point)}


def _add_components(scenario: Scenario, first: System) -> None:
    add_loads(scenario)
    limits = Limits(scenario)
    for item in scenario.system.active("generators"):
        add_generator(scenario, item, limits.draws.get(item.name))
    for item in scenario.system.active(*_ASSETS):
        _ASSETS[item.kind](scenario, item)
    add_grid(scenario, first)
    limits.add_rows()
