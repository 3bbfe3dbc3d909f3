"""A network's commodities, and the arguments that state many at once."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .arrays import Floats, Ints, read_only
from .columns import column, name_list
from .designs import Commodity
from .errors import InputError, ItemError
from .names import Names


class Trips(NamedTuple):
    """The commodities as arrays, with nodes by their positions."""

    origin: Ints
    destination: Ints
    demand: Floats


class Commodities:
    """What is derived from them is kept until one is added, since there may be hundreds of thousands."""

    def __init__(self, items: Iterable[Commodity] = ()) -> None:
        self._items = list(items)
        self.names = Names("commodity", [item.name for item in self._items])
        self._trips: Trips | None = None

    def __copy__(self) -> "Commodities":
        twin = Commodities()
        vars(twin).update(vars(self), _items=list(self._items), names=copy(self.names))
        return twin

    def extend(self, items: Sequence[Commodity]) -> None:
        seen: set[str] = set()
        for item in items:
            if item.name in seen or self.names.find(item.name) >= 0 or (not item.name and "" in self.names):
                raise InputError(f"Two commodities are named {item.name!r}. Rename one of them.")
            seen.add(item.name)
        self._items += items
        self.names.extend([item.name for item in items])
        self._trips = None
        for derived in ("items", "has_path_rules", "has_unsplittable"):
            vars(self).pop(derived, None)

    @cached_property
    def items(self) -> tuple[Commodity, ...]:
        return tuple(self._items)

    @cached_property
    def has_path_rules(self) -> bool:
        return any(c.unsplittable or c.max_arcs is not None or c.max_length is not None for c in self._items)

    @cached_property
    def has_unsplittable(self) -> bool:
        return any(item.unsplittable for item in self._items)

    def with_demands(self, demands: Any) -> "Commodities":
        amounts = column(demands, len(self._items), np.float64, "demand", copy=False).tolist()
        return Commodities(replace(item, demand=amount) for item, amount in zip(self._items, amounts, strict=True))

    def trips(self, nodes: Names) -> Trips:
        if self._trips is None:
            ends = ([item.origin for item in self._items], [item.destination for item in self._items])
            origin, destination = (read_only(np.array(list(map(nodes.require, end)), np.int32)) for end in ends)
            self._trips = Trips(origin, destination, read_only(np.array([item.demand for item in self._items])))
        return self._trips


def listed_commodities(origins: Any, destinations: Any, demands: Any, names: Any, nodes: Names) -> list[Commodity]:
    """From parallel lists, or from a frame as ``origins``. Trips of size 0, or from a node to itself, are left out."""
    if hasattr(origins, "columns") and destinations is None and demands is None:
        for wanted in {"origin", "destination", "demand"}.difference(origins.columns):
            raise InputError(f"The frame has no column {wanted!r}. It needs origin, destination and demand.")
        for rule in {"unsplittable", "max_arcs", "max_length"}.intersection(origins.columns):
            raise InputError(f"add_commodities takes no {rule}. Use from_pandas, or add_commodity for each.")
        names = origins["commodity"] if names is None and "commodity" in origins.columns else names
        origins, destinations, demands = origins["origin"], origins["destination"], origins["demand"]
    if destinations is None or demands is None:
        raise InputError("add_commodities takes origins, destinations and demands, or one frame with those columns.")
    count = next((len(part) for part in (origins, destinations, demands) if np.ndim(part)), 1)
    amounts = column(demands, count, np.float64, "demands", copy=False).tolist()
    ends = _ends(origins, count, "origins", nodes), _ends(destinations, count, "destinations", nodes)
    labels = _default_names(*ends) if names is None else name_list(names, count, "commodity")
    found = []
    for at, (name, origin, destination, demand) in enumerate(zip(labels, *ends, amounts, strict=True)):
        if not 0 <= demand < np.inf:
            raise ItemError(
                f"commodity {name!r}: the demand is {demand}. Give a finite number, 0 or more.", "commodity", at
            )
        if demand and origin != destination:
            found.append(Commodity(name, origin, destination, demand))
    return found


def _ends(given: Any, count: int, what: str, nodes: Names) -> list[str]:
    values = [given] * count if not np.ndim(given) else given.tolist() if hasattr(given, "tolist") else list(given)
    if len(values) != count:
        raise InputError(f"{what} has {len(values):,} entries. Give {count:,}, or a single one for all.")
    texts = list(map(str, values))
    for name in dict.fromkeys(texts):
        nodes.require(name)
    return texts


def _default_names(origins: list[str], destinations: list[str]) -> list[str]:
    """A pair that comes again gets a number."""
    counts: dict[str, int] = {}
    names = []
    for origin, destination in zip(origins, destinations, strict=True):
        name = f"{origin} -> {destination}"
        counts[name] = count = counts.get(name, 0) + 1
        names.append(name if count == 1 else f"{name} ({count})")
    return names


def matrix_trips(matrix: Any, zones: Any, nodes: Names) -> tuple[list[Any], list[Any], Floats]:
    """The origins, destinations and sizes of the entries of an origin-destination matrix that are not 0."""
    if zones is None and hasattr(matrix, "columns"):
        sides = matrix.index.tolist(), matrix.columns.tolist()
    else:
        sides = (list(nodes if zones is None else zones),) * 2
    if not hasattr(matrix, "tocoo"):
        try:
            matrix = np.asarray(matrix.filled(0) if np.ma.isMaskedArray(matrix) else matrix, np.float64)
        except (TypeError, ValueError):
            raise InputError("The matrix must hold numbers, with a row for each origin.") from None
    if matrix.shape != tuple(map(len, sides)):
        raise InputError(f"The matrix has shape {matrix.shape}, for {len(sides[0]):,} zones. Name its zones in order.")
    if hasattr(matrix, "tocoo"):
        matrix = matrix.tocsr().tocoo()
        rows, columns, sizes = matrix.row, matrix.col, matrix.data
    else:
        rows, columns = np.nonzero(matrix)
        sizes = matrix[rows, columns]
    return [sides[0][k] for k in rows.tolist()], [sides[1][k] for k in columns.tolist()], sizes
