"""Rebuilds a result from its folder, so that the checker can verify it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.errors import InputError
from ..model.network import Network
from ..model.reports import Diagnosis
from ..model.result import STATUSES, Result
from ..model.shares import Shares
from ..tables.delimited import read_table
from ..tables.headers import Layout
from ..tables.references import positions_of
from ..tables.sheet import Sheet
from ..tables.writing import arc_ends
from .results import CONSTRAINTS, FORMAT_VERSION, SUMMARY, load_summary
from .saved_paths import read_paths

_FLOWS = Layout(
    ("tail", "head", "flow"),
    ("tail", "head", "name"),
    ("flow", "backward_flow", "flow_at_head", "capacity_price", "opened"),
)
_PRICES = Layout(("node", "price"), ("node",), ("supply", "outflow", "inflow", "price", "capacity", "capacity_price"))
_ARC_PRICES = Layout(("tail", "head", "price"), ("tail", "head"), ("price",))
_CONSTRAINTS = Layout(("constraint", "price"), ("constraint",), ("activity", "min", "max", "price"))
_DESIGNS = Layout(("design", "value"), ("design",), ("value", "total_cost"))
_SPARSE = Layout(("arc", "tail", "head", "flow"), ("commodity", "tail", "head"), ("arc", "flow", "backward_flow"))


def read_result(network: Network, folder: Path) -> Result:
    """Read the result that a folder holds. Without a summary, it claims only that its flow is feasible."""
    if not any((folder / name).is_file() for name in (SUMMARY, "flows.csv")):
        raise InputError(f"{folder} is not a folder with flows.csv or {SUMMARY}. Give the one that --out wrote.")
    claims: dict[str, Any] = _claims(folder) if (folder / SUMMARY).exists() else {"status": "interrupted"}
    if (folder / "flows.csv").exists():
        claims |= _solution(network, folder)
    if (folder / "certificate.csv").exists():
        claims["diagnosis"] = _certificate(network, folder)
    if (folder / "certificate_arcs.csv").exists():
        sheet = read_table(folder / "certificate_arcs.csv", _ARC_PRICES)
        _match(folder / "certificate_arcs.csv", sheet, arc_ends(network), "arcs")
        proof = claims.get("diagnosis", Diagnosis(np.nan, ()))
        claims["diagnosis"] = replace(proof, capacity_prices=sheet.numbers("price", None))
    if (folder / "ray.csv").exists():
        claims |= _ray(network, folder)
    self_contained, shares = claims.pop("self_contained", True), claims.pop("shares", None)
    result = Result(network, **claims)
    result.self_contained, result.shares = self_contained, shares
    return result


def _claims(folder: Path) -> dict[str, Any]:
    summary = load_summary(folder) or {}
    version = summary.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(f"{folder / SUMMARY} has the format version {version}. Upgrade pyscipopt-gflow to read it.")
    values = {key: summary.get(key) for key in ("objective", "bound")}
    sound = all(value is None or (isinstance(value, int | float) and abs(value) < 1e308) for value in values.values())
    values["self_contained"] = summary.get("self_contained", True)
    sound = sound and isinstance(values["self_contained"], bool)
    if not sound or version != FORMAT_VERSION or summary.get("status") not in STATUSES:
        raise InputError(f"{folder / SUMMARY} is damaged. Solve again, or remove it to check the flows alone.")
    return {"status": summary["status"], "method": str(summary.get("method", "")), **values}


def _solution(network: Network, folder: Path) -> dict[str, Any]:
    flows = read_table(folder / "flows.csv", _FLOWS)
    _match(folder / "flows.csv", flows, arc_ends(network), "arcs")
    solution: dict[str, Any] = {"flow": flows.numbers("flow", None)}
    if "backward_flow" in flows:
        solution["backward_flow"] = flows.numbers("backward_flow", 0.0)
    if "capacity_price" in flows:
        solution["capacity_prices"] = flows.numbers("capacity_price", 0.0)
    if "opened" in flows:
        solution["opened"] = np.flatnonzero(flows.numbers("opened", 0.0))
    if (folder / "nodes.csv").exists():
        solution["prices"], solution["node_capacity_prices"] = _node_prices(network, folder / "nodes.csv")
    solution["constraint_prices"] = _constraint_prices(network, folder / CONSTRAINTS)
    if network.designs:
        levels = _levels(network, folder / "designs.csv").tolist()
        solution["designs"] = dict(zip(network.design_names, levels, strict=True))
    if network.commodities:
        sheet, arcs = _sparse(network, folder / "commodity_flows.csv")
        names = [commodity.name for commodity in network.commodities]
        sheet.texts("commodity", required=True)
        rows = positions_of(sheet, "commodity", [name.strip() for name in names])
        backward = sheet.numbers("backward_flow", 0.0) if "backward_flow" in sheet else None
        solution["shares"] = Shares.summed(rows, arcs, sheet.numbers("flow", None), backward)
    if network.has_path_rules:
        solution["paths"] = read_paths(network, folder / "paths.csv")
    return solution


def _certificate(network: Network, folder: Path) -> Diagnosis:
    prices, of_capacities = _node_prices(network, folder / "certificate.csv")
    of_constraints = _constraint_prices(network, folder / "certificate_constraints.csv")
    return Diagnosis(np.nan, (), prices, node_capacity_prices=of_capacities, constraint_prices=of_constraints)


def _ray(network: Network, folder: Path) -> dict[str, Any]:
    sheet, arcs = _sparse(network, folder / "ray.csv")
    parts: dict[str, Any] = {"ray": np.bincount(arcs, sheet.numbers("flow", None), network.num_arcs)}
    if "backward_flow" in sheet:
        parts["backward_ray"] = np.bincount(arcs, sheet.numbers("backward_flow", 0.0), network.num_arcs)
    if (folder / "ray_designs.csv").exists():
        parts["design_ray"] = _levels(network, folder / "ray_designs.csv")
    return parts


def _levels(network: Network, path: Path) -> Floats:
    sheet = read_table(path, _DESIGNS)
    _match(path, sheet, {"design": network.design_names}, "designs")
    return sheet.numbers("value", None)


def _node_prices(network: Network, path: Path) -> tuple[Floats | None, Floats | None]:
    """The prices of the nodes, and those of their capacities."""
    sheet = read_table(path, _PRICES)
    _match(path, sheet, {"node": network.node_names}, "nodes")
    return _prices(sheet, "price"), _prices(sheet, "capacity_price")


def _constraint_prices(network: Network, path: Path) -> Floats | None:
    if not network.constraints or not path.exists():
        return None
    sheet = read_table(path, _CONSTRAINTS)
    _match(path, sheet, {"constraint": network.constraints.names}, "constraints")
    return _prices(sheet, "price")


def _prices(sheet: Sheet, column: str) -> Floats | None:
    prices = sheet.numbers(column, np.nan)
    return None if len(prices) and np.isnan(prices).all() else prices


def _sparse(network: Network, path: Path) -> tuple[Sheet, Ints]:
    """A table whose rows name arcs by position."""
    sheet = read_table(path, _SPARSE)
    positions = sheet.numbers("arc", None)
    for row in np.flatnonzero((positions != np.floor(positions)) | (positions < 0) | (positions >= network.num_arcs)):
        raise InputError(f"{sheet.place(row)}: there is no arc {positions[row]:g}. Is this another network's result?")
    arcs = positions.astype(np.int64)
    _match(path, sheet, arc_ends(network, arcs), "arcs")
    return sheet, arcs


def _match(path: Path, sheet: Sheet, expected: dict[str, Sequence[str]], kind: str) -> None:
    for column, names in expected.items():
        if len(sheet) != len(names):
            raise InputError(f"{path} has {len(sheet):,} rows for {len(names):,} {kind}. Is it another network's?")
        for row, (found, name) in enumerate(zip(sheet.texts(column), names, strict=True)):
            if found != name.strip():
                raise InputError(
                    f"{sheet.place(row)}: {column} is {found!r}, where the network has {name!r}. "
                    f"Keep the {kind} in the network's order."
                )
