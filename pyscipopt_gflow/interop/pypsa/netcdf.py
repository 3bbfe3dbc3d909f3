"""Reads the file that PyPSA's ``export_to_netcdf`` wrote, without PyPSA."""

import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ...model.errors import InputError
from ...model.optional import require
from ...tables.source import Source
from .refusals import PERIODS, is_later, piecewise, warn_of_strangers
from .schema import KINDS, WEIGHTINGS
from .system import Component, System

MAX_CELLS = 200_000_000
"""The most numbers in all the series that are read."""


def read_netcdf(path: Path) -> list[System]:
    """One system for each scenario."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "numpy.* size changed", RuntimeWarning)  # as NumPy itself does
        library = require("netCDF4", "pypsa")
    try:
        with library.Dataset("pypsa", memory=Source(path).content()) as data:
            data.set_auto_mask(False)
            return _File(path, data, library).systems()
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, KeyError, IndexError, TypeError, AttributeError) as error:
        reason = getattr(error, "strerror", None) or repr(error)
        raise InputError(f"{path} cannot be read as PyPSA's netCDF file ({reason}). Export it again.") from None


class _File:
    def __init__(self, path: Path, data: Any, library: Any) -> None:
        self._path, self._data, self._variables, self._library = path, data, data.variables, library
        self._cells = 0
        if "buses_i" not in self._variables:
            raise InputError(f"{path} is a netCDF or HDF5 file without buses. Write it with PyPSA's export_to_netcdf.")

    def systems(self) -> list[System]:
        snapshots = self._snapshots()
        weightings = {name: self._weighting(name, len(snapshots)) for name in WEIGHTINGS}
        chances: Any = [(None, 1.0)]
        if "scenario_weight" in self._variables:
            chances = zip(self._names("scenario"), self._values("scenario_weight").tolist(), strict=True)
        systems = [System(snapshots, weightings, name, chance) for name, chance in chances]
        if "snapshots_period" in self._variables:
            systems[0].obstacles.append(PERIODS)
        for kind in KINDS:
            if f"{kind}_i" in self._variables:
                self._read_kind(kind, systems)
        return systems

    def _read_kind(self, kind: str, systems: list[System]) -> None:
        names, steps = self._names(f"{kind}_i"), len(systems[0].snapshots)
        tables = [{name: Component(kind, name, steps, {}) for name in names} for _ in systems]
        if len(tables[0]) < len(names):
            raise InputError(f"{self._path}: two {kind} share a name. Give each its own.")
        for key in (key for key in self._variables if key.startswith(f"{kind}_")):
            attribute = key.removeprefix(f"{kind}_")
            if key in self._data.dimensions:
                continue
            if attribute.startswith("pw_"):
                owners = self._names(f"{key}_i") if f"{key}_i" in self._variables else names
                systems[0].obstacles.append(piecewise(kind, attribute.removeprefix("pw_"), owners))
            elif not attribute.startswith("t_"):
                for table, cells in zip(tables, self._by_scenario(key, f"{kind}_i", len(systems)), strict=True):
                    for item, cell in zip(table.values(), cells.tolist(), strict=True):
                        if cell == cell:  # PyPSA reads NaN as the default
                            item.static[attribute] = cell
            elif KINDS[kind].is_input(attribute[2:]):
                owners = self._names(f"{key}_i")
                for table, series in zip(tables, self._by_scenario(key, f"{key}_i", len(systems)), strict=True):
                    for name, values in zip(owners, series.astype(np.float64).reshape(-1, steps), strict=True):
                        # A scenario without a series of its own is stored as NaN.
                        if name in table and (len(systems) == 1 or not np.isnan(values).all()):
                            table[name].varying[attribute[2:]] = values
        for system, table in zip(systems, tables, strict=True):
            system.components[kind] = list(table.values())
        warn_of_strangers(kind, systems[0].components[kind], is_later(getattr(self._data, "network_pypsa_version", "")))

    def _by_scenario(self, key: str, components: str, scenarios: int) -> Any:
        """An array by scenario, then component, and then snapshot if it has those."""
        values, axes = self._values(key), self._variables[key].dimensions
        order = [axes.index(axis) for axis in ("scenario", components, "snapshots") if axis in axes]
        values = values.transpose(order)
        return values if "scenario" in axes else [values] * scenarios

    def _values(self, key: str) -> Any:
        self._cells += math.prod(self._variables[key].shape)
        if self._cells > MAX_CELLS:
            raise InputError(f"{self._path} holds over {MAX_CELLS:,} numbers. Use fewer snapshots or components.")
        return np.asarray(self._variables[key][:])

    def _names(self, key: str) -> list[str]:
        return [str(name) for name in self._values(key).tolist()]

    def _snapshots(self) -> list[Any]:
        key = next((key for key in ("snapshots_snapshot", "snapshots") if key in self._variables), None)
        if key is None:
            return ["now"]
        values, units = self._values(key), getattr(self._variables[key], "units", "")
        if " since " in units:
            values = self._library.num2date(values, units, "proleptic_gregorian", only_use_cftime_datetimes=False)
        return list(values.tolist())

    def _weighting(self, name: str, steps: int) -> Any:
        key = next((key for key in (f"snapshots_{name}", "snapshots_weightings") if key in self._variables), None)
        return np.ones(steps) if key is None else self._values(key).astype(np.float64).reshape(steps)
