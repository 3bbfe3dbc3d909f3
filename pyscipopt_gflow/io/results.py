"""Writes a result as a folder of tables, with all that is needed to check it again."""

import json
import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..model.arrays import Floats, Ints, distinct
from ..model.errors import InputError
from ..model.network import Network
from ..model.reports import Diagnosis
from ..model.reports import Path as FlowPath
from ..model.result import Result
from ..model.shares import Shares
from ..tables.atomic import PathLike, as_path, replace_files
from ..tables.csvout import write_batches, write_csv
from ..tables.node_flows import node_flows
from ..tables.source import warn
from ..tables.writing import (
    Columns,
    arc_ends,
    blank_if_infinite,
    constraint_sides,
    has_arc_names,
    has_node_capacities,
    has_two_way_arcs,
    names_at,
)
from .folder import holds_network, is_pypsa, refuse_file_as_folder

FORMAT, FORMAT_VERSION = "gflow-result", 1
SUMMARY = "summary.json"
_FILES = (
    SUMMARY,
    *(f"{name}.csv" for name in ("flows", "nodes", "designs", "paths", "commodity_flows", "certificate", "ray")),
    "certificate_arcs.csv",
    "certificate_constraints.csv",
    "commodity_prices.csv",
    "ray_designs.csv",
)
_ARCS_IN_A_BATCH, _LARGE = 100_000, 50_000_000
CONSTRAINTS = "constraints.csv"
"""A common name: such a file is taken for a result's only if it has a result's header."""


def write_result(result: Result, folder: PathLike, *, paths: bool = True) -> None:
    """Write ``summary.json`` and the result's tables: ``flows.csv``, ``nodes.csv``, ``designs.csv``, ``paths.csv``.

    They replace an earlier result in the folder. A folder that holds a network, or other files by these
    names, raises :class:`InputError`. The paths can be long, and ``paths=False`` leaves them out.
    """
    if not isinstance(result, Result):
        raise InputError(f"write_result takes a Result and then a folder, not a {type(result).__name__}.")
    folder = as_path(folder)
    refuse_occupied(folder, result.network)
    claims = {"format": FORMAT, "format_version": FORMAT_VERSION, **result.to_dict()}
    if not result.self_contained:
        claims["self_contained"] = False
    summary = json_text(claims, indent=2) + "\n"
    writers: dict[str, Callable[[Path], object]] = {
        f"{name}.csv": partial(write_csv, columns=table) for name, table in _tables(result)
    }
    if paths and result.has_solution and (result.has_paths or result.decompose is not None):
        writers["paths.csv"] = partial(write_batches, batches=_path_batches(result, folder))
    writers[SUMMARY] = lambda path: path.write_bytes(summary.encode())
    old = [*_FILES, CONSTRAINTS] if _has_own_constraints(folder) else _FILES
    replace_files(folder, writers, [folder / name for name in old])


def refuse_occupied(folder: Path, network: Network | None = None) -> None:
    """Refuse a folder in which a result would replace other files, such as a network's nodes.csv."""
    refuse_file_as_folder(folder)
    remedy = f"Write the result to a folder of its own, such as {folder / 'result'}."
    if holds_network(folder) or is_pypsa(folder):
        raise InputError(f"{folder} holds a network, whose tables a result would overwrite. {remedy}")
    present = [name for name in _FILES if (folder / name).exists()]
    if present and load_summary(folder) is None:
        raise InputError(f"{folder} has a {present[0]} that is not part of an earlier result. {remedy}")
    if network and network.constraints and (folder / CONSTRAINTS).exists() and not _has_own_constraints(folder):
        raise InputError(f"{folder} has a {CONSTRAINTS} that is not part of an earlier result. {remedy}")


def _has_own_constraints(folder: Path) -> bool:
    if not (folder / CONSTRAINTS).is_file() or load_summary(folder) is None:
        return False
    with open(folder / CONSTRAINTS, "rb") as file:
        return re.findall(rb"[a-z]+", file.read(200))[:5] == [b"constraint", b"activity", b"min", b"max", b"price"]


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
        if network.constraints:
            yield "constraints", _constraints(result)
        if (shares := result.shares) is not None:
            yield "commodity_flows", _commodity_flows(network, shares)
        if result.commodity_prices is not None:
            yield "commodity_prices", {"commodity": network.commodity_names, "price": result.commodity_prices}
    if result.diagnosis is not None and result.diagnosis.capacity_prices is not None:
        yield "certificate_arcs", {**arc_ends(network), "price": result.diagnosis.capacity_prices}
        if result.diagnosis.node_capacity_prices is not None:
            prices = {
                "price": _or_blank(None, network.num_nodes),
                "capacity_price": result.diagnosis.node_capacity_prices,
            }
            yield "certificate", {"node": network.node_names, **prices}
    if result.diagnosis is not None and result.diagnosis.certificate is not None:
        yield from _certificate(network, result.diagnosis)
    if result.ray is not None:
        yield from _ray(result, result.ray)


def _certificate(network: Network, diagnosis: Diagnosis) -> Iterator[tuple[str, Columns]]:
    table: Columns = {"node": network.node_names, "price": diagnosis.certificate}
    if has_node_capacities(network) and diagnosis.node_capacity_prices is not None:
        table["capacity_price"] = diagnosis.node_capacity_prices
    yield "certificate", table
    if network.constraints and diagnosis.constraint_prices is not None:
        yield "certificate_constraints", {"constraint": network.constraints.names, "price": diagnosis.constraint_prices}


def _ray(result: Result, ray: Floats) -> Iterator[tuple[str, Columns]]:
    network = result.network
    (arcs,), flows = _not_zero(network, ray, result.backward_ray)
    yield "ray", {"arc": arcs, **arc_ends(network, arcs), **flows}
    # Without side constraints, the growth of the designs follows from the flow.
    if network.constraints and network.designs and result.design_ray is not None:
        yield "ray_designs", {"design": network.design_names, "value": result.design_ray}


def _not_zero(network: Network, flow: Floats, backward: Floats | None) -> tuple[tuple[Ints, ...], Columns]:
    """Where there is flow, and the columns that hold it."""
    if backward is None or not has_two_way_arcs(network):
        where = np.nonzero(flow)
        return where, {"flow": flow[where]}
    where = np.nonzero((flow != 0) | (backward != 0))
    return where, {"flow": flow[where], "backward_flow": backward[where]}


def _flows(result: Result) -> Columns:
    network = result.network
    table: Columns = {**arc_ends(network), "flow": result.flow}
    if has_two_way_arcs(network) and result.backward_flow is not None:
        table["backward_flow"] = result.backward_flow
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
    table: Columns = {"node": network.node_names, "supply": network.supply}
    table["outflow"], table["inflow"] = node_flows(result)
    table["price"] = _or_blank(result.prices, size)
    if has_node_capacities(network):
        table["capacity"] = blank_if_infinite(network.node_capacity)
        table["capacity_price"] = _or_blank(result.node_capacity_prices, size)
    return table


def _constraints(result: Result) -> Columns:
    rows = result.network.constraints
    return {
        "constraint": rows.names,
        "activity": rows.activities(result.flow, _levels(result))[0],
        **constraint_sides(result.network),
        "price": _or_blank(result.constraint_prices, len(rows)),
    }


def _or_blank(prices: Floats | None, size: int) -> Floats:
    return np.full(size, np.nan) if prices is None else prices


def _levels(result: Result) -> Floats:
    return np.array([result.designs.get(design.name, np.nan) for design in result.network.designs], dtype=np.float64)


def _designs(result: Result) -> Columns:
    designs, values = result.network.designs, _levels(result)
    return {
        "design": [design.name for design in designs],
        "value": values,
        "total_cost": values * [design.cost for design in designs],
    }


def _path_batches(result: Result, folder: Path) -> Iterator[Columns]:
    """Under a storage the paths are as long as the horizon, so all together grow with its square."""
    batch: list[FlowPath] = []
    arcs = written = 0
    for path in result.stream_paths():
        batch.append(path)
        if (arcs := arcs + len(path.arcs)) >= _ARCS_IN_A_BATCH:
            yield (table := path_table(result.network, batch))
            size = sum(map(len, table["nodes"] + table["arcs"]))
            if written <= _LARGE < written + size:
                warn(
                    f"{folder / 'paths.csv'} has passed {_LARGE / 1e6:g} MB, and is still growing. To leave it out, "
                    "give --no-paths, or paths=False."
                )
            batch, arcs, written = [], 0, written + size
    yield path_table(result.network, batch)


def path_table(network: Network, paths: Sequence[FlowPath]) -> Columns:
    fields = ("kind", *(["commodity"] if network.commodities else []), "sent", "delivered", "cost")
    table = {field: [getattr(path, field) for path in paths] for field in fields}
    table["nodes"] = [" -> ".join(path.nodes) for path in paths]
    table["arcs"] = [" ".join(map(str, path.arcs)) for path in paths]
    return table


def _commodity_flows(network: Network, shares: Shares) -> Columns:
    shares = shares.only(np.flatnonzero(shares.flow))
    table = {"commodity": names_at(network.commodity_names, shares.commodity), "arc": shares.arc}
    turned = {} if shares.backward is None or not has_two_way_arcs(network) else {"backward_flow": shares.backward}
    return {**table, **arc_ends(network, shares.arc), "flow": shares.flow, **turned}
