"""Turns an argument of ``Network.replace`` that lists some items, as a dict or a pandas Series, into one for all."""

from collections.abc import Mapping
from typing import Any, Protocol

from numpy.typing import NDArray

from .columns import ARC_FLAGS, NODE_COLUMNS, NUMBER_DEFAULTS
from .constraints import Constraints
from .errors import InputError, suggest
from .names import Names

SIDES = {"constraint_min": "min", "constraint_max": "max"}
REPLACEABLE = (*NUMBER_DEFAULTS, *ARC_FLAGS, *NODE_COLUMNS, *SIDES, "demand")


class Subject(Protocol):
    """What is read of the network, besides the attribute that changes."""

    tail: NDArray[Any]
    head: NDArray[Any]

    @property
    def node_names(self) -> Names: ...
    @property
    def arc_names(self) -> Names: ...
    @property
    def commodity_names(self) -> Names: ...
    @property
    def constraints(self) -> Constraints: ...
    def arc_index(self, arc: Any) -> int: ...


def with_changes(network: Subject, name: str, changes: Any) -> Any:
    """The attribute's values with these changes made. An array or a single value is returned as it is."""
    if name not in REPLACEABLE:
        raise InputError(f"{name!r} cannot be replaced. Use {', '.join(REPLACEABLE)}." + suggest(name, REPLACEABLE))
    names = network.node_names if name in NODE_COLUMNS else network.arc_names
    names = network.constraints.names if name in SIDES else network.commodity_names if name == "demand" else names
    if hasattr(changes, "iloc") and changes.ndim == 1:
        changes = _by_label(network, name, names, changes)
    if not isinstance(changes, Mapping):
        return changes
    values = (getattr(network.constraints, SIDES[name]) if name in SIDES else getattr(network, name)).tolist()
    for item, value in changes.items():
        if name in SIDES:
            values[constraint_position(network, str(item))] = value
        else:
            values[network.arc_index(item) if names.kind == "arc" else names.require(str(item))] = value
    return values


def aligned_side(network: Subject, name: str, constraints: list[str], side: Any) -> Any:
    """A side of new constraints in their order, if it goes by their names. One that it leaves out has no limit."""
    names = Names("constraint", constraints)
    if hasattr(side, "iloc") and side.ndim == 1:
        side = _by_label(network, name, names, side)
    if not isinstance(side, Mapping):
        return side
    given = {names.require(str(label)): value for label, value in side.items()}
    return [given.get(row) for row in range(len(names))]


def constraint_position(network: Subject, name: str) -> int:
    if network.constraints.names.find(name) < 0 <= network.node_names.find(name):
        raise InputError(
            f"There is no constraint named {name!r}, but a node, which is what a limit on supplies alone becomes. "
            "Its limit is its supply, and its price is among the nodes' prices."
        )
    return network.constraints.names.require(name)


def _by_label(network: Subject, name: str, names: Names, series: Any) -> Any:
    """A Series as a dict, or as it is if its labels are row numbers or otherwise do not name the items."""
    labels, complete = series.index.tolist(), len(series) == len(names)
    if complete and (labels == list(range(len(names))) or not series.index.is_unique):
        return series
    if names.kind == "arc" and series.index.nlevels == 2:
        ends = ([network.node_names[node] for node in end.tolist()] for end in (network.tail, network.head))
        arcs = {pair: arc for arc, pair in enumerate(zip(*ends, strict=True))}
        found = [arcs.get((str(tail), str(head)), -1) if len(arcs) == len(names) else -1 for tail, head in labels]
    else:
        found = [names.find(str(label)) for label in labels]
    if -1 not in found and series.index.is_unique:
        return dict(zip(found if names.kind == "arc" else labels, series.tolist(), strict=True))
    moved = any(position not in (-1, row) for row, position in enumerate(found))
    if -1 in found and series.index.dtype.kind == "O" and (moved or not complete):
        label = labels[found.index(-1)]
        raise InputError(
            f"{name} has the label {label!r}, which names no single {names.kind}. Correct it, or pass "
            "series.to_numpy() to go by position." + suggest(str(label), names)
        )
    return series
