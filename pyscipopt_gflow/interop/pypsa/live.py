"""Reads a ``pypsa.Network``."""

from typing import Any

from ...model.errors import InputError
from .refusals import PERIODS, listed, piecewise
from .schema import DESCRIPTIVE, KINDS, WEIGHTINGS
from .system import Component, System


def read_object(network: Any) -> list[System]:
    """One system for each scenario."""
    if not (hasattr(network, "snapshot_weightings") and hasattr(network, "components")):
        raise InputError(
            f"from_pypsa takes a pypsa.Network, its CSV folder or its netCDF file, not a {type(network).__name__}."
        )
    weightings = {name: network.snapshot_weightings[name].to_numpy(float) for name in WEIGHTINGS}
    chances = network.scenario_weightings["weight"].items() if network.has_scenarios else [(None, 1.0)]
    systems = [System(list(network.snapshots), weightings, name, float(chance)) for name, chance in chances]
    obstacles = systems[0].obstacles
    obstacles += [PERIODS] * (network.snapshots.nlevels > 1)
    if getattr(network, "has_risk_preference", False):
        obstacles.append("a risk preference: only the expected cost of the scenarios is modelled")
    for table in network.components.values() if not obstacles else ():
        if table.list_name not in DESCRIPTIVE and len(table.static):
            for system in systems:
                _read_table(table, system, network.snapshots)
            if table.list_name in KINDS:
                obstacles += _unknown_inputs(table, systems)
    return systems


def _read_table(table: Any, system: System, snapshots: Any) -> None:
    kind, scenario = table.list_name, system.scenario
    static = table.static.xs(scenario) if table.static.index.nlevels > 1 else table.static
    rows = static.to_dict("index")
    components = {name: Component(kind, str(name), len(snapshots), row, strict=True) for name, row in rows.items()}
    system.components[kind] = list(components.values())
    for attribute, frame in table.dynamic.items() if kind in KINDS else ():
        if len(frame.columns) and KINDS[kind].is_input(attribute):
            for key, values in zip(frame.columns, frame.reindex(snapshots).to_numpy(float).T, strict=True):
                owner, name = key if isinstance(key, tuple) else (scenario, key)
                if owner == scenario and name in components:
                    components[name].varying[attribute] = values


def _unknown_inputs(table: Any, systems: list[System]) -> list[str]:
    """The installed PyPSA may have more attributes than the schema, and other defaults."""
    kind = table.list_name
    found = [
        piecewise(kind, attribute, frame.columns.get_level_values(0))
        for attribute, frame in getattr(table, "piecewise", {}).items()
        if not frame.empty
    ]
    inputs = table.defaults[table.defaults["status"].str.startswith("Input")]
    for attribute, default in inputs["default"].items():
        if attribute not in table.static or (KINDS[kind].knows(attribute) and attribute not in KINDS[kind].refused):
            continue
        values = table.static[attribute]
        changed = list(values.index[values.notna() & (values != default)])
        if attribute not in KINDS[kind].refused:
            if changed := [*changed, *table.dynamic.get(attribute, ())]:
                found.append(f"{kind} {listed(dict.fromkeys(changed))}: {attribute} is not modelled")
        elif not changed:
            for item in (item for system in systems for item in system.components[kind]):
                del item.static[attribute]
    return found
