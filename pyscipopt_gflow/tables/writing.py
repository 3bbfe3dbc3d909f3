"""Lays a network out as tables of nodes, arcs, designs, commodities, constraints and terms."""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Floats, Ints, distinct
from ..model.columns import NUMBER_DEFAULTS, balance_codes
from ..model.errors import InputError
from ..model.network import Network
from .arc_references import references_to
from .source import shorten

Columns = dict[str, Any]

PATH_RULES = ("unsplittable", "max_arcs", "max_length")


def tables_of(network: Network, path: Path) -> dict[str, Columns]:
    """The tables that hold a network, without the columns that hold only defaults."""
    refuse_unfit_names(network, path)
    arcs: Columns = arc_ends(network)
    if has_arc_names(network):
        arcs["name"] = network.arc_names
    for name, default in NUMBER_DEFAULTS.items():
        if (distinct(getattr(network, name)) != default).any():
            arcs[name] = getattr(network, name)
    if distinct(network.integer).any():
        arcs["integer"] = network.integer
    if has_two_way_arcs(network):
        arcs["two_way"] = network.two_way
    if network.designs:
        arcs["design"] = names_at([design.name for design in network.designs], network.design)
    if network.equal_set_names:
        arcs["equal_set"] = names_at(network.equal_set_names, network.equal_set)
    nodes: Columns = {"node": network.node_names, "supply": network.supply}
    if (network.balance_codes != balance_codes(None, network.supply)).any():
        nodes["balance"] = network.balance
    if has_node_capacities(network):
        nodes["capacity"] = blank_if_infinite(network.node_capacity)
    tables = {"arcs": arcs, "nodes": nodes | position_columns(network)}
    if network.designs:
        tables["designs"] = field_columns(network.designs, "design", "type", "cost", "min", "max")
    if network.commodities:
        used = {rule for commodity in network.commodities for rule in commodity.path_rules}
        rules = [rule for rule in PATH_RULES if rule in used]
        tables["commodities"] = field_columns(
            network.commodities, "commodity", "origin", "destination", "demand", *rules
        )
    if network.constraints:
        tables["constraints"] = {"constraint": network.constraints.names, **constraint_sides(network)}
        tables["terms"] = term_columns(network)
    return tables


def position_columns(network: Network) -> Columns:
    """``x`` and ``y``, if a node has them."""
    names = network.node_names if network.positions else ()
    points = np.array([network.positions.get(name, (np.nan, np.nan)) for name in names])
    return {} if np.isnan(points).all() else {"x": points[:, 0], "y": points[:, 1]}


def constraint_sides(network: Network) -> Columns:
    return {"min": blank_if_infinite(network.constraints.min), "max": blank_if_infinite(network.constraints.max)}


def term_columns(network: Network) -> Columns:
    """A row for each term, with those of one constraint together."""
    arcs, designs = network.constraints.arc_terms, network.constraints.design_terms
    rows = np.append(arcs.constraint, designs.constraint)
    columns: Columns = {
        "constraint": names_at(network.constraints.names, rows),
        "arc": np.array(references_to(network, arcs.item) + [""] * len(designs.item), dtype=object),
        "design": names_at(network.design_names, np.append(np.full(len(arcs.item), -1), designs.item)),
        "coefficient": np.append(arcs.coefficient, designs.coefficient),
    }
    order = np.argsort(rows, kind="stable")
    return {name: values[order] for name, values in columns.items()}


def blank_if_infinite(limits: Floats) -> Floats:
    return np.where(np.isinf(limits), np.nan, limits)


def field_columns(items: Sequence[Any], kind: str, *fields: str) -> Columns:
    """A row for each design or commodity: its name under the header ``kind``, then these fields."""
    return {kind: [item.name for item in items], **{key: [getattr(item, key) for item in items] for key in fields}}


def names_at(names: Sequence[str], positions: Ints) -> NDArray[Any]:
    """The name at each position, and empty text at -1."""
    return np.array([*names, ""], dtype=object)[positions]


def arc_ends(network: Network, arcs: Ints | slice = slice(None)) -> Columns:
    names = network.node_names
    return {"tail": names_at(names, network.tail[arcs]), "head": names_at(names, network.head[arcs])}


def refuse_unfit_names(network: Network, path: Path) -> None:
    stored = [names.stored for names in (network.node_names, network.arc_names, network.equal_set_names)]
    others = [*network.design_names, *network.constraints.names, *(commodity.name for commodity in network.commodities)]
    for name in chain(others, *(names for names in stored if isinstance(names, list))):
        if name != name.strip() or "\0" in name or "\ufeff" in name or len(name) > 32_000:
            raise InputError(
                f"{path}: the name {shorten(name)} would not read back from a table. Remove outer spaces, "
                "NUL characters and byte-order marks, and keep it to 32,000 characters."
            )


def has_arc_names(network: Network) -> bool:
    return not isinstance(network.arc_names.stored, int) and any(network.arc_names)


def has_two_way_arcs(network: Network) -> bool:
    return bool(distinct(network.two_way).any())


def has_node_capacities(network: Network) -> bool:
    return bool(np.isfinite(distinct(network.node_capacity)).any())
