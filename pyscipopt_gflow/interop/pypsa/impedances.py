"""The impedances of lines and transformers, from their own numbers or from a standard type."""

import dataclasses
import functools
import importlib.util
import math
from pathlib import Path

from ...model.errors import InputError, suggest
from .folders import read_components
from .system import Component, System

_TYPES = {"lines": "line_types", "transformers": "transformer_types"}


def with_type(item: Component, system: System) -> Component:
    """The branch with the numbers that its type gives it, in place of its own."""
    if not item.text("type"):
        return item
    kind, count = _type_of(item, system), item.number("num_parallel")
    item.demand(count >= 0, "num_parallel", "Give a positive number")
    share = 1 / count if count else math.inf
    if item.kind == "lines":
        numbers = {key: kind.number(f"{key}_per_length") * item.number("length") * share for key in ("r", "x")}
    else:
        kind.demand(kind.number("s_nom") > 0, "s_nom", "Give a positive number")
        kind.demand(kind.number("vsc") >= abs(kind.number("vscr")), "vsc", "Give at least vscr")
        resistance = kind.number("vscr") / 100
        numbers = {
            "r": resistance * share,
            "x": math.sqrt((kind.number("vsc") / 100) ** 2 - resistance**2) * share,
            "tap_ratio": 1 + (item.number("tap_position") - kind.number("tap_neutral")) * kind.number("tap_step") / 100,
            **{key: kind.number(key) for key in ("s_nom", "phase_shift")},
        }
    return dataclasses.replace(item, static=item.static | numbers)


def per_unit_impedance(item: Component, bus: Component) -> complex:
    """The effective series impedance. ``bus`` is the branch's first."""
    if item.kind == "lines":
        bus.demand(0 < abs(bus.number("v_nom")) < 1e100, "v_nom", "A bus with lines needs a positive voltage")
        factor = 1 / bus.number("v_nom") / bus.number("v_nom")
    else:
        item.demand(
            item.number("s_nom") > 0, "s_nom", "A transformer's impedance is relative to it, so give more than 0"
        )
        factor = item.number("tap_ratio") / item.number("s_nom")
    return complex(item.number("r") * factor, item.number("x") * factor)


def _type_of(item: Component, system: System) -> Component:
    name, kind = item.text("type"), _TYPES[item.kind]
    own = {entry.name: entry for entry in system.components.get(kind, ())}
    known = own if name in own else _standard_types(kind) | own
    if name not in known:
        remedy = "Add it" if _standard_types(kind) else "Install pypsa for its standard types, or add it"
        raise InputError(f"{item}: the type {name!r} is unknown. {remedy} to {kind}." + suggest(name, known))
    return known[name]


@functools.cache
def _standard_types(kind: str) -> dict[str, Component]:
    """PyPSA leaves these out of its files. Its table is read without importing it, which takes seconds."""
    package = importlib.util.find_spec("pypsa")
    if package is None or package.origin is None:
        return {}
    return read_components(Path(package.origin).parent / "data" / "standard_types" / f"{kind}.csv", 0)
