"""Side constraints over time: ramp limits, and minimum profiles that follow a design.

A limit that a bound can state becomes one, and a row that cannot bind is left out, so that the simplex still applies.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..model.arrays import Flags, Floats, Ints
from ..model.errors import InputError
from ..model.rules import LARGEST
from .series import as_series, require

Arcs = dict[str, NDArray[Any]]
"""The columns of a component's arcs, with an entry for each step."""


class Rows(NamedTuple):
    """Constraints with their terms, as :meth:`Network.add_constraints` takes them."""

    names: list[str]
    arcs: tuple[Ints, Ints, Floats]
    designs: tuple[Ints, Ints, Floats]
    min: ArrayLike | None
    max: ArrayLike | None


def terms(*parts: tuple[ArrayLike, ArrayLike, ArrayLike]) -> tuple[Ints, Ints, Floats]:
    """Join triples of rows, items and coefficients, each of them an array or one value for all."""
    empty = np.empty(0, np.int32)
    spread = [np.broadcast_arrays(*map(np.atleast_1d, part)) for part in parts]
    rows, items, coefficients = (np.concatenate([empty, *(part[k] for part in spread)]) for k in range(3))
    return rows, items, coefficients


def hold_minimum(name: str, arcs: Arcs, first: int, min_share: ArrayLike) -> list[Rows]:
    """Keep the flow at a share of the capacity or more. Raises ``arcs["lower"]`` where no design has a part in it."""
    share = as_series(name, "min_share", min_share, len(arcs["lower"]))
    require(name, "min_share", share, (share >= 0) & (share <= 1), "a share from 0 to 1")
    if not share.any():
        return []
    fixed, bought = _shares(name, "min_share", arcs, share, share > 0)
    arcs["lower"] = np.where((share > 0) & (bought == 0), np.maximum(arcs["lower"], fixed), arcs["lower"])
    steps = np.flatnonzero(bought)
    rows = np.arange(len(steps))
    on_designs = terms((rows, arcs["design"][steps], -bought[steps]))
    return [Rows(_names(f"{name}.min_share", steps), terms((rows, first + steps, 1.0)), on_designs, fixed[steps], None)]


def limit_ramps(
    name: str, arcs: Arcs, first: int, ramp_up: ArrayLike | None, ramp_down: ArrayLike | None
) -> list[Rows]:
    """A rise into a step is limited by a share of that step's capacity, and a fall by a share of the one before."""
    if ramp_up is None and ramp_down is None:
        return []
    later, earlier = slice(1, None), slice(None, -1)
    up, bought_up = _ramp(name, "ramp_up", ramp_up, arcs, later, earlier)
    down, bought_down = _ramp(name, "ramp_down", ramp_down, arcs, earlier, later)

    def rows(label: str, least: Floats, most: Floats, bought: Floats) -> Rows:
        kept = np.flatnonzero((least > -np.inf) | (most < np.inf))
        row, sized = np.arange(len(kept)), bought[kept] != 0
        change = terms((row, first + kept + 1, 1.0), (row, first + kept, -1.0))
        on_designs = terms((row[sized], arcs["design"][0], bought[kept][sized]))
        return Rows(_names(f"{name}.{label}", kept + 1), change, on_designs, least[kept] + 0.0, most[kept])

    if arcs["design"][0] < 0:  # one row, which with both sides at 0 is an equal set
        return [rows("ramp", -down, up, bought_up)]
    endless = np.full(len(up), np.inf)
    return [rows("ramp_up", -endless, up, -bought_up), rows("ramp_down", -down, endless, bought_down)]


def _ramp(name: str, what: str, given: ArrayLike | None, arcs: Arcs, high: slice, low: slice) -> tuple[Floats, Floats]:
    """By how much the flow in the ``high`` steps may pass that in the ``low`` ones, and what a design's unit adds."""
    share = as_series(name, what, np.inf if given is None else given, len(arcs["lower"]))
    valid = (share >= 0) & ((share < LARGEST) | (share == np.inf))
    require(name, what, share, valid, "a share of the capacity, 0 or more, or inf for no limit")
    share, there = share[1:], {key: values[high] for key, values in arcs.items()}
    fixed, bought = _shares(name, what, there, share, share < np.inf)
    idle = (there["capacity"] - arcs["lower"][low] <= fixed) & ((there["design"] < 0) | (bought >= there["per_unit"]))
    return np.where(idle | (share == np.inf), np.inf, fixed), bought


def _shares(name: str, what: str, arcs: Arcs, share: Floats, applies: Flags) -> tuple[Floats, Floats]:
    """These shares of the capacity that exists, and of what a unit of the design buys. Both are 0 if none applies."""
    if (applies & (share > 0) & (arcs["capacity"] == np.inf)).any():
        raise InputError(
            f"{name!r}: {what} is a share of the capacity, which is infinite. Give a capacity or a design."
        )
    share = np.where(applies, share, 0.0)
    return share * np.where(share > 0, arcs["capacity"], 0.0), share * arcs["per_unit"] * (arcs["design"] >= 0)


def _names(label: str, steps: Ints) -> list[str]:
    return [f"{label}@{step}" for step in steps.tolist()]
