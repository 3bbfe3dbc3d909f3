"""The rules that a network's numbers obey, each with its remedy.

Every rule is written once, for NumPy arrays and for single numbers alike.
"""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from .arrays import Floats, chunks, distinct
from .errors import GflowWarning, ItemError

LARGEST = 1e19
"""Finite numbers stay below this: SCIP reads 1e20 as infinity."""


def _kept(arc: Mapping[str, Any]) -> Iterator[tuple[Any, str]]:
    """Whether each rule holds, and what to say if not. ``binary`` says whether the arc has a binary design."""
    for name in ("cost", "fixed_cost", "cost2"):
        yield abs(arc[name]) < LARGEST, f"{name} is {{{name}:g}}. Give a number below 1e19 in size."
    yield (
        (arc["gain"] >= 0) & (arc["gain"] < LARGEST),
        "the gain is {gain:g}. Give a finite number, 0 or more: 0.9 loses a tenth of the flow.",
    )
    yield (
        abs(arc["lower"]) < LARGEST,
        "the lower bound is {lower:g}. Give a finite number; for unlimited flow both ways, add an opposite arc.",
    )
    yield (
        (abs(arc["capacity"]) < LARGEST) | (arc["capacity"] == math.inf),
        "the capacity is {capacity:g}. Give a number below 1e19 in size, or inf for no limit.",
    )
    yield (
        (arc["per_unit"] >= 0) & (arc["per_unit"] < LARGEST),
        "per_unit is {per_unit:g}. Give a finite number, 0 or more.",
    )
    yield (
        (arc["lower"] <= arc["capacity"]) | (arc["design"] >= 0),
        "the lower bound {lower:g} is above the capacity {capacity:g}. Correct one of them.",
    )
    yield (
        (arc["design"] < 0) | (arc["fixed_cost"] == 0),
        "it has both a fixed cost and a design. Split it into two arcs in series, one for each.",
    )
    yield (
        (arc["design"] < 0) | (arc["capacity"] < math.inf),
        "it has a design, but its capacity is infinite already. Leave the capacity out, or make it finite.",
    )
    yield (
        (arc["fixed_cost"] == 0) | (arc["capacity"] >= 0),
        "it has a fixed cost and the negative capacity {capacity:g}. Turn the arc round.",
    )
    for name in ("length", "lower_if_open"):
        yield (arc[name] >= 0) & (arc[name] < LARGEST), f"{name} is {{{name}:g}}. Give a finite number, 0 or more."
    yield (
        (arc["lower_if_open"] == 0) | (arc["lower"] >= 0),
        "it has lower_if_open and the negative lower bound {lower:g}. Use two opposite arcs.",
    )
    yield (
        (arc["lower_if_open"] == 0) | (arc["design"] >= 0) | (arc["lower_if_open"] <= arc["capacity"]),
        "lower_if_open {lower_if_open:g} is above the capacity {capacity:g}. Correct one of them.",
    )
    yield (
        (arc["lower_if_open"] == 0) | (arc["design"] < 0) | (arc["binary"] & (arc["capacity"] == 0)),
        "lower_if_open needs an arc that is either closed or open. Give it a binary design and no capacity of its "
        "own, or no design.",
    )
    yield (
        (arc["two_way"] == 0) | (arc["lower"] >= 0),
        "it is two_way and has the negative lower bound {lower:g}. Leave that out: the bounds count both ways' flow.",
    )


def check_arc(arc: Mapping[str, float], label: str, index: int) -> None:
    for holds, message in _kept(arc):
        if not holds:
            raise ItemError(f"arc {label}: {message.format(**arc)}", "arc", index)


def check_arcs(columns: Mapping[str, Any], label: Callable[[int], str]) -> None:
    with np.errstate(invalid="ignore"):
        for part in chunks(len(columns["tail"])):
            for holds, _ in _kept({name: distinct(values[part]) for name, values in columns.items()}):
                if not holds.all():
                    arc = part.start + int(np.argmin(holds))
                    check_arc({name: values[arc] for name, values in columns.items()}, label(arc), arc)


def check_supplies(supply: Floats, name: Callable[[int], str]) -> None:
    finite = np.abs(supply) < LARGEST
    if not finite.all():
        node = int(np.argmin(finite))
        raise ItemError(bad_supply(name(node), supply[node]), "node", node)


def check_node_capacities(capacity: Floats, name: Callable[[int], str]) -> None:
    capacity = distinct(capacity)
    for node in np.flatnonzero(~((capacity >= 0) & (capacity < LARGEST) | (capacity == math.inf)))[:1].tolist():
        message = f"node {name(node)!r}: the capacity is {capacity[node]:g}. Give 0 or more, or inf for no limit."
        raise ItemError(message, "node", node)


def bad_supply(name: str, supply: float) -> str:
    return f"node {name!r}: the supply is {supply:g}. Give a finite number; for no limit, use the balance free."


def warn_of_backward_losses(count: int, label: str) -> None:
    others = f" The same holds for {count - 1:,} more arcs." if count > 1 else ""
    warnings.warn(
        f"arc {label} has a gain below 1 and a negative lower bound, so running it backwards creates flow. "
        f"It is solved as stated; for losses both ways, use two opposite arcs.{others}",
        GflowWarning,
        stacklevel=3,
    )
