"""Writes a result as a folder of tables, with all that is needed to check it again."""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..model.arrays import Floats, distinct
from ..model.errors import InputError, NoSolutionError
from ..model.network import Network
from ..model.reports import Path as FlowPath
from ..model.result import Result
from ..tables.atomic import PathLike, as_path, replace_files
from ..tables.csvout import write_csv
from ..tables.writing import Columns, arc_ends, has_arc_names, names_at
from .folder import holds_network, is_pypsa, refuse_file_as_folder

FORMAT, FORMAT_VERSION = "gflow-result", 1
SUMMARY = "summary.json"
_FILES = (
    SUMMARY,
    *(f"{name}.csv" for name in ("flows", "nodes", "designs", "paths", "commodity_flows", "certificate", "ray")),
)


def write_result(result: Result, folder: PathLike) -> None:
    """Write ``summary.json`` and the result's tables: ``flows.csv``, ``nodes.csv``, ``designs.csv``, ``paths.csv``.

    They replace an earlier result in the folder. A folder that holds a network, or other files by these
    names, raises :class:`InputError`.
    """
    if not isinstance(result, Result):
        raise InputError(f"write_result takes a Result and then a folder, not a {type(result).__name__}.")
    folder = as_path(folder)
    refuse_occupied(folder)
    summary = json_text({"format": FORMAT, "format_version": FORMAT_VERSION, **result.to_dict()}, indent=2) + "\n"
    writers: dict[str, Callable[[Path], object]] = {
        f"{name}.csv": partial(write_csv, columns=table) for name, table in _tables(result)
    }
    writers[SUMMARY] = lambda path: path.write_bytes(summary.encode())
    replace_files(folder, writers, [folder / name for name in _FILES])


def refuse_occupied(folder: Path) -> None:
    """Refuse a folder in which a result would replace other files, such as a network's nodes.csv."""
    refuse_file_as_folder(folder)
    remedy = f"Write the result to a folder of its own, such as {folder / 'result'}."
    if holds_network(folder) or is_pypsa(folder):
        raise InputError(f"{folder} holds a network, whose tables a result would overwrite. {remedy}")
    present = [name for name in _FILES if (folder / name).exists()]
    if present and load_summary(folder) is None:
        raise InputError(f"{folder} has a {present[0]} that is not part of an earlier result. {remedy}")


def load_summary(folder: Path) -> dict[str, Any] | None:
    """The folder's summary, if there is a sound one that this package wrote."""
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
    except (FileNotFoundError, ValueError, RecursionError):
        return None
    return summary if isinstance(summary, dict) and summary.get("format") == FORMAT else None


def json_text(value: Any, indent: int | None = None) -> str:
    """Strict JSON: a number that is not finite becomes null."""
    return json.dumps(_plain(value), indent=indent, allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _tables(result: Result) -> Iterator[tuple[str, Columns]]:
    network = result.network
    if result.has_solution:
        yield "flows", _flows(result)
        yield "nodes", _nodes(result)
        yield "designs", _designs(result)
        yield from _paths(result)
        if result.commodity_flow is not None:
            yield "commodity_flows", _commodity_flows(result, result.commodity_flow)
    if result.diagnosis is not None and result.diagnosis.certificate is not None:
        yield "certificate", {"node": network.node_names, "price": result.diagnosis.certificate}
    if result.ray is not None:
        arcs = np.flatnonzero(result.ray)
        yield "ray", {"arc": arcs, **arc_ends(network, arcs), "flow": result.ray[arcs]}


def _flows(result: Result) -> Columns:
    network = result.network
    table: Columns = {**arc_ends(network), "flow": result.flow}
    if network.counted_at_head or (distinct(network.gain) != 1).any():
        table["flow_at_head"] = result.flow_at_head
    if has_arc_names(network):
        table["name"] = network.arc_names
    if result.capacity_prices is not None:
        table["capacity_price"] = result.capacity_prices
    if distinct(network.switched).any():
        table["opened"] = np.where(network.switched, 0.0, np.nan)
        table["opened"][result.opened] = 1
    return table


def _nodes(result: Result) -> Columns:
    network, size = result.network, result.network.num_nodes
    return {
        "node": network.node_names,
        "supply": network.supply,
        "outflow": np.bincount(network.tail, result.flow, size),
        "inflow": np.bincount(network.head, result.flow_at_head, size),
        "price": np.full(size, np.nan) if result.prices is None else result.prices,
    }


def _designs(result: Result) -> Columns:
    designs = result.network.designs
    values = np.array([result.designs.get(design.name, np.nan) for design in designs], dtype=np.float64)
    return {
        "design": [design.name for design in designs],
        "value": values,
        "total_cost": values * [design.cost for design in designs],
    }


def _paths(result: Result) -> Iterator[tuple[str, Columns]]:
    try:
        paths = result.paths
    except NoSolutionError:
        return  # the result was built by hand
    yield "paths", path_table(result.network, paths)


def path_table(network: Network, paths: Sequence[FlowPath]) -> Columns:
    fields = ("kind", *(["commodity"] if network.commodities else []), "sent", "delivered", "cost")
    table = {field: [getattr(path, field) for path in paths] for field in fields}
    table["nodes"] = [" -> ".join(path.nodes) for path in paths]
    table["arcs"] = [" ".join(map(str, path.arcs)) for path in paths]
    return table


def _commodity_flows(result: Result, flows: Floats) -> Columns:
    commodities, arcs = np.nonzero(flows)
    return {
        "commodity": names_at([commodity.name for commodity in result.network.commodities], commodities),
        "arc": arcs,
        **arc_ends(result.network, arcs),
        "flow": flows[commodities, arcs],
    }
