"""Builds a network from tables of nodes, arcs, designs, commodities and constraints, wherever those are stored."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from ..model.arrays import Flags, Floats, Ints, distinct
from ..model.columns import ARC_FLAGS, BALANCES, NUMBER_DEFAULTS, name_list, unknown_balance
from ..model.designs import Design
from ..model.errors import InputError, ItemError
from ..model.network import Network
from ..model.rules import LARGEST
from .plausibility import Origin, warn_of_implausible, warn_of_mixed_units
from .references import positions_among, positions_of
from .sheet import Sheet
from .side_constraints import add_constraints
from .source import located, warn
from .spelling import warn_of_misspelt_nodes

LENGTHS_IGNORED = "All lengths were ignored, which is harmless while no commodity has a max_length."
_FLOWS = (("arcs", "capacity"), ("arcs", "lower"), ("nodes", "supply"), ("nodes", "demand"), ("commodities", "demand"))


def network_from_tables(sheets: Mapping[str, Sheet], complete: bool = True) -> Network:
    """A network that is not ``complete`` may get its demands later."""
    if settled := next((sheet for sheet in sheets.values() if sheet.has_decimal_commas()), None):
        for sheet in sheets.values():
            sheet.take_decimal_commas(settled)
    limited = "commodities" in sheets and bool(np.isfinite(sheets["commodities"].numbers("max_length", np.inf)).any())
    try:
        network = _build(sheets["arcs"], sheets.get("nodes"), _designs(sheets.get("designs")), limited)
    except ItemError as error:
        raise located(error, sheets[error.kind + "s"].place(error.index)) from None
    if "commodities" in sheets:
        _add_commodities(network, sheets["commodities"])
    add_constraints(network, sheets.get("constraints"), sheets.get("terms"))
    nodes = sheets.get("nodes")
    warn_of_mixed_units([(sheets[table], name) for table, name in _FLOWS if table in sheets])
    doubted = warn_of_misspelt_nodes(network, sheets["arcs"], nodes)

    def place(kind: str, row: int) -> str:
        return (nodes or sheets["arcs"]).name if kind == "network" else sheets[kind + "s"].place(row)

    warn_of_implausible(network, Origin(place, len(nodes or ()), _described(network, nodes), complete), doubted)
    return _with_positions(network, nodes) if nodes and "x" in nodes and "y" in nodes else network


def _described(network: Network, nodes: Sheet | None) -> Flags:
    described = np.zeros(network.num_nodes, bool)
    if nodes:
        blank = np.isnan(nodes.numbers("supply", np.nan)) & np.isnan(nodes.numbers("demand", np.nan))
        described[: len(nodes)] = ~blank | np.array(nodes.texts("balance"), object).astype(bool)
    return described


def _with_positions(network: Network, nodes: Sheet) -> Network:
    try:
        points = np.column_stack([nodes.numbers("x", np.nan), nodes.numbers("y", np.nan)])
    except InputError as error:
        warn(f"{error} All coordinates were ignored; only pictures use them.")
        return network
    placed = np.flatnonzero(np.isfinite(points).all(axis=1)).tolist()
    return network.replace(positions={network.node_names[node]: points[node] for node in placed})


def number_ends(arcs: Sheet, tail: str, head: str, listed: Sequence[str] = ()) -> tuple[list[str], Ints, Ints]:
    """Node names, the listed ones first and the others as the arcs name them; then tails and heads."""
    tails, heads = arcs.texts(tail, required=True), arcs.texts(head, required=True)
    names = list(dict.fromkeys(chain(listed, chain.from_iterable(zip(tails, heads, strict=True)))))
    return names, positions_among(tails, names), positions_among(heads, names)


def _build(arcs: Sheet, nodes: Sheet | None, designs: list[Design], needs_lengths: bool) -> Network:
    if nodes and nodes.has_two_names("node"):
        nodes.choose_names("node", {*arcs.texts("tail"), *arcs.texts("head")})
    listed = name_list(nodes.texts("node", required=True), len(nodes), "node") if nodes else []
    names, tail, head = number_ends(arcs, "tail", "head", listed)
    supply, balance = np.zeros(len(names)), [""] * len(names)
    if nodes:
        supply[: len(nodes)] = nodes.numbers("supply", 0.0) - _demands(nodes)
        balance[: len(nodes)] = _balances(nodes, listed)

    columns: dict[str, Any] = {}
    defaults: dict[str, Any] = dict(NUMBER_DEFAULTS)
    if nodes and "capacity" in nodes:
        columns["node_capacity"] = np.append(nodes.numbers("capacity", np.inf), [np.inf] * (len(names) - len(nodes)))
    if "design" in arcs:
        columns["design"] = positions_of(arcs, "design", [design.name for design in designs])
        defaults["capacity"] = np.where(columns["design"] < 0, np.inf, 0.0)
    if "equal_set" in arcs:
        cells = arcs.texts("equal_set")
        columns["equal_set_names"] = [name for name in dict.fromkeys(cells) if name]
        columns["equal_set"] = positions_among(cells, columns["equal_set_names"])
    if "name" in arcs:
        columns["arc_names"] = arcs.texts("name")
    columns |= {name: arcs.numbers(name, default) for name, default in defaults.items() if name != "length"}
    columns |= {name: arcs.truths(name) for name in ARC_FLAGS} | {"length": _lengths(arcs, needs_lengths)}
    if "loss" in arcs:
        columns["gain"] = _gains(arcs, columns["gain"])
    return Network.from_arrays(
        tail, head, supply=supply, balance=balance, node_names=names, designs=designs, copy=False, **columns
    )


def _gains(arcs: Sheet, stated: Floats) -> Floats:
    """From the column ``loss``, unless there is one of gains."""
    if "gain" in arcs:
        warn(f"{arcs.name}: the column of losses was ignored, since there is one of gains. Keep one of them.")
        return stated
    loss = arcs.numbers("loss", 0.0)
    for row in np.flatnonzero((loss < 0) | (loss > 1))[:1]:
        raise InputError(f"{arcs.place(row)}: loss is {loss[row]:g}. Give the share that is lost, such as 0.2 or 20%.")
    return np.round(1 - loss, 15)


def _lengths(arcs: Sheet, needed: bool) -> Floats | float:
    """The arcs' lengths. Many tables have such a column as a note, so a fault is an error only if they are needed."""
    try:
        lengths = arcs.numbers("length", 0.0)
        values = distinct(lengths)
        for row in np.flatnonzero((values < 0) | (values >= LARGEST))[:1]:
            raise InputError(f"{arcs.place(row)}: length is {values[row]:g}. Give a finite number, 0 or more.")
    except InputError as error:
        if needed:
            raise
        warn(f"{error} {LENGTHS_IGNORED}")
        return 0.0
    return lengths


def _demands(nodes: Sheet) -> Any:
    demand = nodes.numbers("demand", 0.0)
    # Alone, the column follows networkx, where a negative demand is a supply. Beside supplies, the sign is in doubt.
    doubtful = np.isinf(demand) | (demand < 0) & ("supply" in nodes)
    if doubtful.any():
        row = int(np.argmax(doubtful))
        raise InputError(f"{nodes.place(row)}: the demand is {demand[row]:g}. Give a finite number, 0 or more.")
    return demand


def _balances(nodes: Sheet, names: list[str]) -> list[str]:
    cells = nodes.texts("balance")
    words = {cell: "_".join(cell.lower().replace("-", " ").split()) for cell in dict.fromkeys(cells)}
    for cell, word in words.items():
        if cell and word not in BALANCES:
            row = cells.index(cell)
            raise ItemError(unknown_balance(f"node {names[row]!r}", cell), "node", row)
    return [words[cell] for cell in cells]


def _designs(sheet: Sheet | None) -> list[Design]:
    if not sheet:
        return []
    names = name_list(sheet.texts("design", required=True), len(sheet), "design")
    numbers = sheet.numbers("cost", 0.0), sheet.numbers("min", 0.0), sheet.numbers("max", math.inf)
    designs = []
    for row, (name, type, *values) in enumerate(zip(names, sheet.texts("type"), *numbers, strict=True)):
        try:
            designs.append(Design(name, type.lower() or "continuous", *values))
        except InputError as error:
            raise located(error, sheet.place(row)) from None
    return designs


def _add_commodities(network: Network, sheet: Sheet) -> None:
    ends = sheet.texts("origin", required=True), sheet.texts("destination", required=True)
    rows = zip(sheet.texts("commodity"), *ends, sheet.numbers("demand", None), strict=True)
    rules = {name: sheet.numbers(name, np.inf) for name in ("max_arcs", "max_length")}
    unsplittable = sheet.truths("unsplittable")
    for row, (name, origin, destination, demand) in enumerate(rows):
        try:
            limits = {rule: values[row] for rule, values in rules.items()}
            network.add_commodity(
                name or str(row + 1), origin, destination, demand, unsplittable=unsplittable[row], **limits
            )
        except InputError as error:
            raise located(error, sheet.place(row)) from None
