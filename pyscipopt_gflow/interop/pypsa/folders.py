"""Reads a PyPSA network from its CSV folder, without PyPSA."""

import csv
import io
from pathlib import Path
from typing import Any

import numpy as np

from ...model.arrays import Floats
from ...model.errors import InputError, suggest
from ...tables.source import warn
from .refusals import PERIODS, is_later, piecewise, warn_of_strangers
from .schema import KINDS, WEIGHTINGS
from .system import Component, System

_SCENARIOS = "scenarios: PyPSA's CSV folders cannot hold them. Use a netCDF file"


def read_folder(folder: Path) -> System:
    system = _read_snapshots(folder / "snapshots.csv")
    for name, obstacle in (("investment_periods.csv", PERIODS), ("scenarios.csv", _SCENARIOS)):
        if _read_csv(folder / name)[1] and obstacle not in system.obstacles:
            system.obstacles.append(obstacle)
    if system.obstacles:
        return system
    header, rows = _read_csv(folder / "network.csv")
    later = bool(rows) and is_later(dict(zip(header, rows[0], strict=True)).get("pypsa_version", ""))
    for kind in KINDS:
        components = read_components(folder / f"{kind}.csv", len(system.snapshots))
        system.components[kind] = list(components.values())
        for path in sorted(folder.glob(f"{kind}-*.csv")):
            _read_series(path, system, components)
        warn_of_strangers(kind, system.components[kind], later)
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


def _read_snapshots(path: Path) -> System:
    header, rows = _read_csv(path)
    columns = dict(zip(header, zip(*rows, strict=True), strict=True)) if rows else {}
    labels = list(columns.get("snapshot") or [row[0] for row in rows] or ["now"])
    weightings = {}
    for heading in columns:
        if heading not in WEIGHTINGS and (hint := suggest(heading.lower(), WEIGHTINGS)):
            warn(f"{path}: the column {heading!r} was ignored, as PyPSA ignores it.{hint}")
    for name in WEIGHTINGS:
        heading = name if name in columns else "weightings"
        weightings[name] = _numbers(path, heading, columns.get(heading, ["1"] * len(labels)))
    return System(labels, weightings, obstacles=[PERIODS] if "period" in header else [])


def read_components(path: Path, steps: int) -> dict[str, Component]:
    """As in PyPSA, an empty column takes the default, but an empty cell among texts is empty text."""
    header, rows = _read_csv(path)
    if path.is_file() and not header:
        raise InputError(f"{path} is empty. Export the folder again, or remove the file.")
    if "name" in header[1:] and header[0] not in ("", "name"):
        raise InputError(f"{path}: PyPSA takes the names from the first column, {header[0]!r}. Move 'name' there.")
    filled = [any(cells) for cells in zip(*rows, strict=True)][1:]
    components: dict[str, Component] = {}
    for name, *cells in rows:
        if not name or name in components:
            raise InputError(f"{path}: the name {name!r} is empty or used twice. Give each row its own.")
        static = {key: cell for key, cell, used in zip(header[1:], cells, filled, strict=True) if used}
        components[name] = Component(path.stem, name, steps, static)
    return components


def _read_series(path: Path, system: System, components: dict[str, Component]) -> None:
    kind, _, attribute = path.stem.partition("-")
    if attribute.endswith("-pw"):
        header = next(csv.reader(path.read_text("utf-8-sig", "replace").splitlines()[:1]), [])
        system.obstacles.append(piecewise(kind, attribute.removesuffix("-pw"), header[1:]))
        return
    header, rows = _read_csv(path)
    is_input = KINDS[kind].is_input(attribute)
    if is_input and not header:
        raise InputError(f"{path} is empty. Export the folder again, or remove the file.")
    if len(header) < 2 or (not is_input and KINDS[kind].knows(attribute)):
        return
    if len(rows) != len(system.snapshots):
        raise InputError(f"{path} has {len(rows)} rows for {len(system.snapshots)} snapshots. Give one row each.")
    for name, *cells in list(zip(header, *rows, strict=True))[1:]:
        if name not in components:
            raise InputError(f"{path}: {kind}.csv has no {name!r}. Correct the heading." + suggest(name, components))
        components[name].varying[attribute] = _numbers(path, name, cells)
