"""The parts of a graph that are no plain attributes: lists of records, and the side constraints among them."""

import json
import math
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..model.constraints import single_row
from ..model.designs import number
from ..model.errors import GflowWarning, InputError, suggest
from ..model.network import Network

_FIELDS = {"name", "arcs", "designs", "min", "max"}


class GraphAttributes(dict[str, Any]):
    """A result's ``graph.graph``. Empty values can be looked up but are not stored, since GraphML refuses them."""

    def __missing__(self, key: str) -> Any:
        empty: dict[str, Any] = {"design_values": {}, "objective": None}
        return empty[key]


def flatten(graph: Any) -> None:
    """Turn every list and dict among the attributes into JSON text."""
    for data in (graph.graph, *(data for *_, data in graph.edges(data=True))):
        data.update({key: json.dumps(value) for key, value in data.items() if isinstance(value, list | dict)})


def unflattened(value: Any) -> Any:
    """The list or dict that JSON text stands for. Anything else is returned as it is."""
    try:
        return json.loads(value) if isinstance(value, str) and value.startswith(("[", "{")) else value
    except (ValueError, RecursionError):
        return value


def constraint_records(network: Network) -> list[dict[str, Any]]:
    """Each constraint's name, limits and terms on designs. Those on arcs go with the edges, whose order may change."""
    rows = network.constraints
    records: list[dict[str, Any]] = [
        {"name": name, **{key: side for key, side in (("min", least), ("max", most)) if math.isfinite(side)}}
        for name, least, most in zip(rows.names, rows.min.tolist(), rows.max.tolist(), strict=True)
    ]
    for row, design, coefficient in zip(*(values.tolist() for values in rows.design_terms), strict=True):
        records[row].setdefault("designs", {})[network.design_names[design]] = coefficient
    return records


def terms_by_arc(network: Network) -> list[dict[str, float] | None]:
    names, terms = list(network.constraints.names), dict[int, dict[str, float]]()
    for row, arc, coefficient in zip(*(values.tolist() for values in network.constraints.arc_terms), strict=True):
        terms.setdefault(arc, {})[names[row]] = coefficient
    return [terms.get(arc) for arc in range(network.num_arcs)]


def add_constraints(network: Network, graph: Any) -> None:
    """Add the records of ``graph.graph["constraints"]``, with the ``terms`` of the edges."""
    records = _records(graph)
    if not records:
        if any(isinstance(unflattened(terms), Mapping) for *_, terms in graph.edges(data="terms")):
            _warn("The edges' terms were ignored. List their constraints in graph.graph['constraints'].")
        return
    names = [str(record["name"]) for record in records]
    on_edges = _edge_terms(network, graph, names)

    def position(arc: Any) -> int:
        if not graph.is_directed() and isinstance(arc, tuple) and len(arc) == 2:
            arc = tuple(sorted(arc, key=network.node_index))  # graph.edges gives the earlier node first
        return network.arc_index(arc)

    arcs = _record_terms(records, "arc", network.num_arcs, position)
    designs = _record_terms(records, "design", len(network.designs), network.design_names.require)
    sides: dict[str, Any] = {side: [record.get(side) for record in records] for side in ("min", "max")}
    network.add_constraints(names, _arrays(on_edges + arcs), _arrays(designs), min=sides["min"], max=sides["max"])


def _records(graph: Any) -> list[Mapping[str, Any]]:
    """The constraints, or nothing if the attribute is a note that has the same name."""
    records = unflattened(graph.graph.get("constraints", ()))
    if isinstance(records, list | tuple) and all(isinstance(r, Mapping) and "name" in r for r in records):
        unknown = sorted({str(key) for record in records for key in record} - _FIELDS)
        if not unknown:
            return list(records)
        if any(key in record for record in records for key in _FIELDS - {"name"}):
            raise InputError(
                f"graph.graph['constraints'] has the key {unknown[0]!r}. Use name, arcs, designs, min and max."
            )
    _warn("graph.graph['constraints'] was ignored. Side constraints are a list of dicts for add_constraint.")
    return []


def _edge_terms(network: Network, graph: Any, names: list[str]) -> list[tuple[int, int, float]]:
    rows, found = {name: row for row, name in enumerate(names)}, []
    for arc, (*_, given) in enumerate(graph.edges(data="terms")):
        if given is None or given != given:
            continue
        terms, where = unflattened(given), f"arc {network.arc_label(arc)}"
        if not isinstance(terms, Mapping):
            raise InputError(f"{where}: terms is {terms!r}. Give a dict of coefficients by constraint.")
        for name, coefficient in terms.items():
            if str(name) not in rows:
                raise InputError(
                    f"{where}: there is no constraint {name!r}. Add it to graph.graph['constraints']."
                    + suggest(str(name), names)
                )
            found.append((rows[str(name)], arc, number(coefficient, f"{where}: its coefficient in {name!r}")))
    return found


def _record_terms(
    records: list[Mapping[str, Any]], kind: str, count: int, position: Callable[[Any], int]
) -> list[tuple[int, int, float]]:
    found = []
    for row, record in enumerate(records):
        terms = single_row(record.get(kind + "s"), record["name"], kind, count, position)
        if terms is not None:
            found += [(row, item, value) for item, value in zip(terms[1].tolist(), terms[2].tolist(), strict=True)]
    return found


def _arrays(terms: list[tuple[int, int, float]]) -> tuple[Any, ...]:
    return tuple(np.array(terms, np.float64).reshape(-1, 3).T)


def _warn(message: str) -> None:
    warnings.warn(message, GflowWarning, stacklevel=4)
