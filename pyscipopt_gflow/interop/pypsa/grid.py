"""Lines and transformers: lossless arcs both ways, and Kirchhoff's voltage law on a cycle basis."""

import math

import numpy as np

from .builder import OUTSIDE, Port
from .cycles import cycle_basis
from .impedances import per_unit_impedance, with_type
from .readings import Reading
from .scenario import Scenario
from .system import Component, System

_BRANCHES = ("lines", "transformers")


def add_grid(scenario: Scenario, first: System) -> None:
    """As in PyPSA, the voltage law has the impedances of the ``first`` scenario."""
    system = scenario.system
    branches = [with_type(item, system) for item in system.active(*_BRANCHES)]
    if not branches:
        return
    buses = list(first.active("buses"))
    position, voltage = {bus.name: k for k, bus in enumerate(buses)}, {bus.name: bus for bus in buses}
    flows, shifts = [_flow(scenario, item) for item in branches], [_shift(scenario, item) for item in branches]
    for item, flow, shift in zip(branches, flows, shifts, strict=True):
        if item.number("v_ang_max") < math.inf and (item.kind != "lines" or scenario.carrier(item) == "AC"):
            _limit_angle(scenario, item, flow, shift, per_unit_impedance(item, voltage[item.text("bus0")]).imag)

    stated = {(item.kind, item.name): item for item in first.active(*_BRANCHES)}
    cycles, root = cycle_basis([(position[item.text("bus0")], position[item.text("bus1")]) for item in branches])
    drops: dict[int, float] = {}
    for k in {k for cycle in cycles for k, _ in cycle}:
        item = with_type(stated.get((branches[k].kind, branches[k].name), branches[k]), first)
        impedance = per_unit_impedance(item, voltage[item.text("bus0")])
        alternating = buses[root[position[item.text("bus0")]]].text("carrier") == "AC"
        drops[k] = impedance.imag if alternating else impedance.real
        item.demand(
            math.isfinite(drops[k]), "x" if alternating else "r", "Give a finite number, or set active to False"
        )
    for number, cycle in enumerate(cycles):
        unit = max(abs(drops[k]) for k, _ in cycle) or 1.0
        angle = sum(((flows[k] * drops[k] + shifts[k]) * (way / unit) for k, way in cycle), Reading())
        scenario.builder.constrain(
            f"cycle {number} through {scenario.label(branches[cycle[0][0]])}", angle, True, 0.0, 0.0
        )


def _flow(scenario: Scenario, item: Component) -> Reading:
    size, most, hours, name = scenario.size(item), item.series("s_max_pu"), scenario.hours, scenario.label(item)
    item.demand((most >= 0) | (size.amount == 0), "s_max_pu", "Give 0 or more", most)
    tail, head = scenario.bus(item, "bus0"), scenario.bus(item, "bus1")
    if size.design < 0 and size.amount < math.inf:
        limit = size.amount * most * hours
        power = scenario.builder.signed(name, tail, head, -limit, limit) * (1 / hours)
    else:
        power, _ = scenario.builder.activity(name, [Port(tail, -hours), Port(head, hours)], size, most, -most)
    scenario.record(item, p0=power, p1=power * -1.0)
    return power


def _shift(scenario: Scenario, item: Component) -> Reading:
    """A transformer's phase shift, in radians."""
    if item.kind != "transformers":
        return Reading()
    least, most = item.number("phase_shift_min"), item.number("phase_shift_max")
    degrees = Reading(constant=item.series("phase_shift"))
    if least < most:
        item.demand(least > -math.inf, "phase_shift_min", "Give a finite number")
        degrees = scenario.builder.signed(f"{scenario.label(item)}.phase_shift", OUTSIDE, OUTSIDE, least, most)
    scenario.record(item, phase_shift_opt=degrees)
    return degrees * (math.pi / 180)


def _limit_angle(scenario: Scenario, item: Component, flow: Reading, shift: Reading, reactance: float) -> None:
    if reactance:
        item.demand(0 < reactance < math.inf, "x", "With v_ang_max, give a positive and finite reactance")
        limit = np.radians(item.number("v_ang_max")) / reactance
        scenario.builder.constrain(f"{scenario.label(item)}.v_ang", flow + shift * (1 / reactance), True, -limit, limit)
