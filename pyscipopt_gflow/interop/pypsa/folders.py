"""Reads a PyPSA network from its CSV folder, without PyPSA, or from a live object."""

import csv
import difflib
import io
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ...model.arrays import Floats
from ...model.errors import GflowWarning, InputError, suggest
from .refusals import listed
from .schema import DESCRIPTIVE, KINDS, KNOWN_VERSION, NOT_FLOWS
from .system import Component, System

_WEIGHTINGS = ("objective", "stores", "generators")
_PERIODS = "investment periods: only a single period is modelled"
_SCENARIOS = "scenarios: stochastic networks are not modelled. Translate each scenario by itself"
_DUALS_AND_PORTS = re.compile(r"mu_.*|(bus|efficiency|p|delay|cyclic_delay)([2-9]|\d\d+)")


def read_folder(folder: Path) -> System:
    if not (folder / "buses.csv").is_file():
        raise InputError(f"{folder} is not a folder with buses.csv. Write one with PyPSA's export_to_csv_folder.")
    system = _read_snapshots(folder / "snapshots.csv")
    for name, obstacle in (("investment_periods.csv", _PERIODS), ("scenarios.csv", _SCENARIOS)):
        if _read_csv(folder / name)[1] and obstacle not in system.obstacles:
            system.obstacles.append(obstacle)
    if system.obstacles:
        return system
    newer = _version(folder / "network.csv") > KNOWN_VERSION
    for kind in (*KINDS, *NOT_FLOWS):
        components = _read_components(folder / f"{kind}.csv", len(system.snapshots))
        system.components[kind] = list(components.values())
        if kind in KINDS:
            for path in sorted(folder.glob(f"{kind}-*.csv")):
                _read_series(path, system, components)
            _warn_of_strangers(kind, system.components[kind], newer)
    return system


def _read_csv(path: Path) -> tuple[list[str], list[list[str]]]:
    """The header and the rows, both empty if there is no such file."""
    if not path.is_file():
        return [], []
    rows: list[list[str]] = []
    try:
        reader = csv.reader(io.StringIO(path.read_bytes().decode("utf-8-sig"), newline=""), strict=True)
        for row in filter(None, reader):
            if rows and len(row) != len(rows[0]):
                raise InputError(
                    f"{path}, line {reader.line_num}: {len(row)} cells under {len(rows[0])} headings. Correct the row."
                )
            rows.append(row)
    except (UnicodeDecodeError, csv.Error) as error:
        raise InputError(f"{path} cannot be read: {error}. Save it as CSV in UTF-8.") from None
    if not rows:
        return [], []
    if len(rows[0]) == 1 and (";" in rows[0][0] or "\t" in rows[0][0]):
        raise InputError(f"{path} is not separated by commas. Save it with commas and decimal points, as PyPSA does.")
    if len(set(rows[0][1:])) < len(rows[0]) - 1:
        twice = next(name for name in rows[0][1:] if rows[0][1:].count(name) > 1)
        raise InputError(f"{path} has two columns named {twice!r}. Remove one.")
    return rows[0], rows[1:]


def _numbers(path: Path, heading: str, cells: Any) -> Floats:
    try:
        return np.array([float(cell or "nan") for cell in cells])
    except ValueError as error:
        raise InputError(f"{path}, column {heading!r}: {error}. Give a number.") from None


def _version(path: Path) -> tuple[int, ...]:
    header, rows = _read_csv(path)
    version = dict(zip(header, rows[0], strict=True)).get("pypsa_version", "") if rows else ""
    return tuple(int(part) for part in re.findall(r"\d{1,9}", version)[:2])


def _read_snapshots(path: Path) -> System:
    header, rows = _read_csv(path)
    columns = dict(zip(header, zip(*rows, strict=True), strict=True)) if rows else {}
    labels = list(columns.get("snapshot") or [row[0] for row in rows] or ["now"])
    weightings = {}
    for name in _WEIGHTINGS:
        heading = name if name in columns else "weightings"
        weightings[name] = _numbers(path, heading, columns.get(heading, ["1"] * len(labels)))
    return System(labels, weightings, obstacles=[_PERIODS] if "period" in header else [])


def _read_components(path: Path, steps: int) -> dict[str, Component]:
    header, rows = _read_csv(path)
    components: dict[str, Component] = {}
    for name, *cells in rows:
        if not name or name in components:
            raise InputError(f"{path}: the name {name!r} is empty or used twice. Give each row its own.")
        components[name] = Component(path.stem, name, steps, dict(zip(header[1:], cells, strict=True)))
    return components


def _read_series(path: Path, system: System, components: dict[str, Component]) -> None:
    kind, _, attribute = path.stem.partition("-")
    if attribute.endswith("-pw"):
        header = next(csv.reader(path.read_text("utf-8-sig", "replace").splitlines()[:1]), [])
        system.obstacles.append(_piecewise(kind, attribute.removesuffix("-pw"), header[1:]))
        return
    header, rows = _read_csv(path)
    is_input = attribute in KINDS[kind].modelled or attribute in KINDS[kind].refused
    if len(header) < 2 or (not is_input and _is_known(kind, attribute)):
        return
    if len(rows) != len(system.snapshots):
        raise InputError(f"{path} has {len(rows)} rows for {len(system.snapshots)} snapshots. Give one row each.")
    for name, *cells in list(zip(header, *rows, strict=True))[1:]:
        if name not in components:
            raise InputError(f"{path}: {kind}.csv has no {name!r}. Correct the heading." + suggest(name, components))
        components[name].varying[attribute] = _numbers(path, name, cells)


def _is_known(kind: str, attribute: str) -> bool:
    return attribute in KINDS[kind].attributes or bool(_DUALS_AND_PORTS.fullmatch(attribute))


def _warn_of_strangers(kind: str, components: list[Component], newer: bool) -> None:
    """Warn of unknown columns.

    PyPSA ignores a user's own columns too. A slip of the pen, or an attribute of a later PyPSA, looks the same.
    """
    for attribute in sorted({key for item in components for key in (*item.static, *item.varying)}):
        if _is_known(kind, attribute):
            continue
        close = difflib.get_close_matches(attribute.strip().lower(), KINDS[kind].attributes, n=1, cutoff=0.88)
        if close or newer:
            hint = f"Did you mean {close[0]!r}?" if close else "If PyPSA defines it, pass the pypsa.Network instead."
            message = f"{kind}: the attribute {attribute!r} is unknown and was ignored. {hint}"
            warnings.warn(message, GflowWarning, stacklevel=4)


def _piecewise(kind: str, attribute: str, names: Any) -> str:
    return f"{kind} {listed(dict.fromkeys(names))}: a piecewise {attribute} is not modelled"


def read_object(network: Any) -> System:
    if not (hasattr(network, "snapshot_weightings") and hasattr(network, "components")):
        raise InputError(f"from_pypsa takes a pypsa.Network or its CSV folder, not a {type(network).__name__}.")
    weightings = {name: network.snapshot_weightings[name].to_numpy(float) for name in _WEIGHTINGS}
    system = System(list(network.snapshots), weightings)
    system.obstacles += [_PERIODS] * (network.snapshots.nlevels > 1) + [_SCENARIOS] * network.has_scenarios
    if not system.obstacles:
        for table in network.components.values():
            if table.list_name not in DESCRIPTIVE and len(table.static):
                _read_table(table, system, network.snapshots)
    return system


def _read_table(table: Any, system: System, snapshots: Any) -> None:
    kind = table.list_name
    rows = table.static.to_dict("index")
    components = {name: Component(kind, str(name), len(snapshots), row) for name, row in rows.items()}
    system.components[kind] = list(components.values())
    if kind not in KINDS:
        return
    for attribute, frame in table.dynamic.items():
        if attribute in KINDS[kind].modelled or attribute in KINDS[kind].refused:
            for name, values in frame.reindex(snapshots).items():
                if name in components:
                    components[name].varying[attribute] = values.to_numpy(float)
    for attribute, frame in getattr(table, "piecewise", {}).items():
        if not frame.empty:
            system.obstacles.append(_piecewise(kind, attribute, frame.columns.get_level_values(0)))
    _compare_with_defaults(table, system)


def _compare_with_defaults(table: Any, system: System) -> None:
    """Compare a table with the installed PyPSA's defaults.

    The installed PyPSA may have other defaults than the schema, and more attributes.
    """
    kind = table.list_name
    inputs = table.defaults[table.defaults["status"].str.startswith("Input")]
    for attribute, default in inputs["default"].items():
        if attribute not in table.static:
            continue
        values = table.static[attribute]
        changed = list(values.index[values.notna() & (values != default)])
        if not _is_known(kind, attribute):
            if changed := [*changed, *table.dynamic.get(attribute, ())]:
                system.obstacles.append(f"{kind} {listed(dict.fromkeys(changed))}: {attribute} is not modelled")
        elif attribute in KINDS[kind].refused and not changed:
            for item in system.components[kind]:
                del item.static[attribute]
