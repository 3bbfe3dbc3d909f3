"""A result in PyPSA's names and units."""

from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...model.arrays import Floats
from ...model.network import Network
from ...model.optional import require
from ...model.result import Result
from ...tables.atomic import replace_files
from ...tables.csvout import write_csv
from .scenario import Outputs
from .schema import KINDS, NOMINAL

Table = dict[str | None, dict[str, Any]]
"""By scenario, a number or a series for each component."""


class Results:
    """``network`` is the translation, and the result's own network may be a copy with other numbers."""

    def __init__(
        self,
        network: Network,
        result: Result,
        snapshots: list[Any],
        hours: Floats,
        weights: Floats,
        outputs: dict[str | None, Outputs],
    ) -> None:
        self._network, self._result, self._snapshots, self._hours = network, result, snapshots, hours
        levels = np.array([result.designs[design.name] for design in network.designs])
        self._solution = np.append(result.flow, 0.0), np.append(result.flow_at_head, 0.0), np.append(levels, 0.0)
        self._price_factor = np.divide(hours, weights, out=np.full(len(hours), np.nan), where=weights != 0)
        self._static: dict[str, Table] = defaultdict(dict)
        self._series: dict[str, Table] = defaultdict(dict)
        for scenario, own in outputs.items():
            for tables, found in ((self._static, self._static_of(own)), (self._series, self._series_of(own))):
                for key, values in found.items():
                    tables[key][scenario] = values

    def _static_of(self, outputs: Outputs) -> dict[str, dict[str, float]]:
        result, levels = self._result, np.append(self._solution[2][:-1], 1.0)
        tables = {
            kind: {name: size.amount * float(levels[size.design]) for name, size in sizes.items()}
            for kind, sizes in outputs.sizes.items()
        }
        if result.prices is not None and outputs.limits:
            prices = {"node": (result.prices, self._network.node_names)}
            if result.constraint_prices is not None:
                prices["constraint"] = result.constraint_prices, self._network.constraints.names
            tables["global_constraints"] = {
                name: 0.0 - float(prices[kind][0][prices[kind][1].require(own)])
                for name, (kind, own) in outputs.limits.items()
            }
        return tables

    def _series_of(self, outputs: Outputs) -> dict[str, dict[str, Floats]]:
        zero, prices = np.zeros(len(self._hours)), self._result.prices
        tables = {
            key: {name: reading.of(self._solution) + zero for name, reading in readings.items()}
            for key, readings in outputs.series.items()
        }
        tables["buses-p"] = {
            bus: sum((reading.of(self._solution) for reading in outputs.injections.get(bus, ())), zero)
            for bus in outputs.buses
        }
        self._add_loads(outputs, tables)
        if prices is not None:
            tables["buses-marginal_price"] = {
                bus: prices[nodes] * self._price_factor for bus, nodes in outputs.buses.items()
            }
        return tables

    def _add_loads(self, outputs: Outputs, tables: dict[str, dict[str, Floats]]) -> None:
        """Where a copy has another supply at a bus, its loads share the difference by their sizes."""
        at_bus: dict[str, list[tuple[str, float]]] = defaultdict(list)
        for name, (bus, sign) in outputs.loads.items():
            at_bus[bus] += [(name, sign)] if sign else []
        for bus, loads in at_bus.items():
            nodes, power = outputs.buses[bus], tables["loads-p"]
            change = (self._result.network.supply[nodes] - self._network.supply[nodes]) / self._hours
            sizes = np.array([np.abs(sign * power[name]) for name, sign in loads]) + 1e-300
            for (name, sign), size in zip(loads, sizes, strict=True):
                power[name] = power[name] + change * (size / sizes.sum(axis=0)) / sign
                tables["buses-p"][bus] = tables["buses-p"][bus] + sign * power[name]

    def frames(self) -> dict[str, Any]:
        """With scenarios, components are named by (scenario, name), as in PyPSA."""
        pandas = require("pandas", "pandas")

        def flat(table: Table) -> tuple[Any, list[Any]]:
            keys = [(scenario, name) for scenario, own in table.items() for name in own]
            values = [value for own in table.values() for value in own.values()]
            if None in table:
                return pandas.Index([name for _, name in keys]), values
            return pandas.MultiIndex.from_tuples(keys, names=["scenario", "name"]), values

        frames, snapshots = {}, pandas.Index(self._snapshots, name="snapshot")
        for kind, table in self._static.items():
            names, values = flat(table)
            frames[kind] = pandas.DataFrame({_attribute(kind): values}, names)
        for key, table in self._series.items():
            names, values = flat(table)
            frames[key] = pandas.DataFrame(np.reshape(values, (len(names), len(snapshots))).T, snapshots, names)
        return frames

    def write(self, folder: Path) -> None:
        """As CSV files, in place of those of an earlier result. With scenarios, the first column names them."""
        tables = {}
        for kind, table in self._static.items():
            tables[kind] = _stacked(
                {key: {"name": list(own), _attribute(kind): list(own.values())} for key, own in table.items()}
            )
        labels = [str(snapshot) for snapshot in self._snapshots]
        for key, table in self._series.items():
            index = _unused("snapshot", table)
            tables[key] = _stacked({scenario: {index: labels, **own} for scenario, own in table.items()})
        writers = {f"{key}.csv": partial(write_csv, columns=columns) for key, columns in tables.items()}
        replace_files(folder, writers, tables_in(folder))


def tables_in(folder: Path) -> list[Path]:
    """The files that are named like PyPSA's tables."""
    return [path for path in folder.glob("*.csv") if path.stem.partition("-")[0] in KINDS]


def _attribute(kind: str) -> str:
    return f"{NOMINAL[kind]}_opt" if kind in NOMINAL else "mu"


def _unused(heading: str, table: Table) -> str:
    while any(heading in own for own in table.values()):
        heading += "_"
    return heading


def _stacked(table: Table) -> dict[str, Any]:
    if None in table:
        return table[None]
    lengths = {scenario: len(next(iter(own.values()))) for scenario, own in table.items()}
    columns = {_unused("scenario", table): [scenario for scenario, length in lengths.items() for _ in range(length)]}
    for key in {key: None for own in table.values() for key in own}:
        columns[key] = [cell for scenario, own in table.items() for cell in own.get(key, [None] * lengths[scenario])]
    return columns
