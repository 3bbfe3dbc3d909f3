"""Checks the arguments that describe nodes and arcs, and turns them into rows or columns of a network's tables."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import rules
from .arrays import distinct
from .columns import (
    ARC_FLAGS,
    AT_MOST,
    BALANCES,
    EXACT,
    MAX_COUNT,
    NUMBER_DEFAULTS,
    balance_codes,
    column,
    flags,
    positions,
    unknown_balance,
)
from .designs import Design, number, truth
from .errors import InputError, suggest
from .names import Names

Columns = dict[str, NDArray[Any]]


def node_row(name: str, supply: float, balance: str | None, capacity: float | None) -> dict[str, float]:
    supply = number(supply, f"node {name!r}: the supply")
    if not abs(supply) < rules.LARGEST:
        raise InputError(rules.bad_supply(name, supply))
    if balance is not None and balance not in BALANCES:
        raise InputError(unknown_balance(f"node {name!r}", str(balance)))
    code = BALANCES.index(balance) if balance else AT_MOST if supply > 0 else EXACT
    limit = math.inf if capacity is None else number(capacity, f"node {name!r}: the capacity")
    if limit != math.inf:
        rules.check_node_capacities(np.array([limit]), lambda _: name)
    return {"supply": supply, "balance": code, "node_capacity": limit}


def arc_row(
    label: str, position: int, given: Mapping[str, Any], designs: Sequence[Design], design_names: Names
) -> dict[str, float]:
    """The numbers, flags and design of a new arc. ``given`` holds them as the user stated them."""
    design = given["design"]
    if given["capacity"] is None:
        given = {**given, "capacity": math.inf if design is None else 0.0}
    row = {key: number(given[key], f"arc {label}: {key}") for key in NUMBER_DEFAULTS}
    for key in ARC_FLAGS:
        row[key] = truth(given[key], f"arc {label}: {key}")
    row["design"] = found = -1 if design is None else design_names.find(design)
    if design is not None and found < 0:
        raise InputError(
            f"arc {label}: there is no design {design!r}. Call add_design first." + suggest(str(design), design_names)
        )
    rules.check_arc(row | {"binary": found >= 0 and designs[found].type == "binary"}, label, position)
    return row


def arc_columns(given: Mapping[str, Any], copy: bool) -> Columns:
    """From an array, or one value for all, per attribute. Only shapes and types are checked."""
    if np.ndim(given["tail"]) != 1 or np.size(given["tail"]) > MAX_COUNT:
        raise InputError(f"tail must be a one-dimensional array of at most {MAX_COUNT:,} nodes.")
    size = np.size(given["tail"])
    arcs: Columns = {end: np.ascontiguousarray(positions(given[end], size, end, copy)) for end in ("tail", "head")}
    arcs |= {name: positions(given[name], size, name, copy, least=-1) for name in ("design", "equal_set")}
    arcs |= {name: flags(given[name], size, name, copy) for name in ARC_FLAGS}
    if given["capacity"] is None:
        given = {**given, "capacity": np.where(distinct(arcs["design"]) < 0, np.inf, 0.0).squeeze()}
    return arcs | {name: column(given[name], size, np.float64, name, copy) for name in NUMBER_DEFAULTS}


def node_count(names: Sequence[Any] | None, supply: Any, arcs: Columns) -> int:
    """As many nodes as there are names, or else supplies, or else as the arcs need."""
    if names is not None:
        return len(names)
    if supply is not None and np.ndim(supply):
        return len(supply)
    return 1 + int(max(arcs["tail"].max(initial=-1), arcs["head"].max(initial=-1)))


def node_columns(
    count: int, supply: ArrayLike | None, balance: ArrayLike | None, capacity: ArrayLike, copy: bool
) -> Columns:
    supplies = column(0.0 if supply is None else supply, count, np.float64, "supply", copy)
    return {
        "supply": supplies,
        "balance": balance_codes(balance, supplies),
        "node_capacity": column(capacity, count, np.float64, "node_capacity", copy),
    }
