"""networkx graphs, in the conventions of its own min-cost flow functions."""

import dataclasses
import difflib
import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from ..model.columns import ARC_FLAGS, NUMBER_DEFAULTS
from ..model.designs import Commodity, number
from ..model.errors import GflowWarning, InputError
from ..model.network import Network
from ..model.optional import require
from ..model.positions import as_point
from ..model.result import Result
from ..model.rules import LARGEST
from ..tables.headers import TABLES
from ..tables.plausibility import Origin, warn_of_implausible
from ..tables.reading import LENGTHS_IGNORED
from ..tables.truths import TRUTH_REMEDY, parse_truth
from ..tables.writing import PATH_RULES
from .graph_records import GraphAttributes, add_constraints, constraint_records, flatten, terms_by_arc, unflattened
from .subjects import net_outflow, unpack

_EDGE_ATTRIBUTES = ("name", "gain", "lower", "fixed_cost", "design", "per_unit", "equal_set", "cost2")
_ARC_RULES = (*ARC_FLAGS, "lower_if_open")
_TRUTHS = (*ARC_FLAGS, "unsplittable")


def from_networkx(
    graph: Any,
    *,
    demand: str = "demand",
    capacity: str = "capacity",
    weight: str = "weight",
    gain: str = "gain",
    node_capacity: str | None = "capacity",
) -> Network:
    """A network from a graph, with arcs in the order of ``graph.edges``. Undirected edges become two-way arcs.

    The keywords name the attributes to read. As in networkx, a negative ``demand`` is a supply that must all be
    sent, unless the node has a ``balance``. ``supply`` and ``cost`` are read too, with this package's defaults.
    """
    if not hasattr(graph, "is_directed"):
        raise InputError(f"from_networkx takes a networkx graph, not a {type(graph).__name__}.")
    keys = {**{key: key for key in _EDGE_ATTRIBUTES}, "capacity": capacity, "gain": gain}
    of_nodes = [demand, "supply", "balance", "capacity", node_capacity or "capacity"]
    _warn_of_slips((data for _, data in graph.nodes(data=True)), of_nodes)
    of_edges = [*keys.values(), weight, "cost", *_ARC_RULES]
    _warn_of_slips((data for *_, data in graph.edges(data=True)), of_edges, meant=_meant_on_edge)
    names = [str(name) for *_, name in graph.edges(data="name") if name]
    if len(set(names)) < len(names):
        warnings.warn("Some edges share a name, so the arcs are left without names.", GflowWarning, stacklevel=2)
        del keys["name"]

    network = Network()
    for design in unflattened(graph.graph.get("designs", ())):
        _add_record(network.add_design, design, "designs")
    for node, data in graph.nodes(data=True):
        if demand not in data:
            network.add_node(node, data.get("supply", 0.0), data.get("balance"))
        elif "supply" in data and demand != "supply":
            raise InputError(f"node {node!r} has both a {demand} and a supply. Keep one of them.")
        else:
            supply = 0.0 - number(data[demand], f"node {node!r}: {demand}")
            network.add_node(node, supply, data.get("balance") or "exact")
    for tail, head, data in graph.edges(data=True):
        cost = data.get(weight, data.get("cost", 0.0) if weight == "weight" else 0.0)
        if weight == "weight" and data.get("cost", cost) is not cost and data["cost"] != cost:
            raise InputError(f"arc {tail} -> {head} has both a weight and a cost. Pass weight='cost', or drop one.")
        given = {ours: data[theirs] for ours, theirs in keys.items() if data.get(theirs) is not None}
        rules = _rules(data, _ARC_RULES, f"arc {tail} -> {head}")
        if not graph.is_directed() and not rules.setdefault("two_way", True):
            raise InputError(f"edge {tail} - {head} is not two_way, but has no direction. Use a DiGraph.")
        network.add_arc(tail, head, cost=cost, **given, **rules)
    for commodity in unflattened(graph.graph.get("commodities", ())):
        _add_record(network.add_commodity, _with_plain_rules(commodity), "commodities")
    add_constraints(network, graph)
    if node_capacity is not None:
        network = _with_node_capacities(network, graph, node_capacity)
    described = [not {demand, "supply", "balance"}.isdisjoint(data) for _, data in graph.nodes(data=True)]
    warn_of_implausible(network, Origin(partial(_place, network), 0, np.array(described, bool), complete=False))
    points = {node: as_point(data.get("pos", (data.get("x"), data.get("y")))) for node, data in graph.nodes(data=True)}
    if any(points.values()):
        network = network.replace(positions={node: point for node, point in points.items() if point})
    return _with_lengths(network, graph)


def _place(network: Network, kind: str, position: int) -> str:
    return f"The graph, arc {network.arc_label(position)}" if kind == "arc" else "The graph"


def _with_node_capacities(network: Network, graph: Any, key: str) -> Network:
    """Add the nodes' capacities. Graphs also have them as notes, so faulty ones are left out with a warning."""
    limits, faults = {}, []
    for node, value in graph.nodes(data=key):
        if _is_missing(value):
            continue
        try:
            limit = number(value, key)
        except InputError:
            limit = math.nan
        if 0 <= limit < LARGEST or limit == math.inf:
            limits[node] = limit
        else:
            faults.append(f"node {node!r}: {key} is {value!r}")
    if faults:
        others = f", like {len(faults) - 1:,} more" if len(faults) > 1 else ""
        warnings.warn(f"{faults[0]} and was ignored{others}. Give a number, 0 or more.", GflowWarning, stacklevel=3)
    return network.replace(node_capacity=limits) if limits else network


def _rules(data: Mapping[Any, Any], names: Iterable[str], where: str) -> dict[str, Any]:
    """Those of the named attributes that have a value. A graph that came from a file may spell its truth values."""
    rules = {name: data[name] for name in names if name in data and not _is_missing(data[name])}
    for name in rules.keys() & _TRUTHS:
        rules[name] = parse_truth(str(data[name]))
        if rules[name] is None:
            raise InputError(f"{where}: {name} is {data[name]!r}. {TRUTH_REMEDY}")
    return rules


def _is_missing(value: Any) -> bool:
    """Whether it is None or empty, or what pandas leaves for a gap."""
    return value is None or str(value) in ("", "<NA>") or (isinstance(value, Real) and value != value)


def _with_plain_rules(commodity: Any) -> Any:
    if not isinstance(commodity, Mapping):
        return commodity
    others = {key: value for key, value in commodity.items() if key not in PATH_RULES}
    return others | _rules(commodity, PATH_RULES, f"commodity {commodity.get('name')!r}")


def _with_lengths(network: Network, graph: Any) -> Network:
    """Add the edges' lengths. Many graphs have them as a note, so a fault is an error only if they are needed."""
    needed = any(commodity.max_length is not None for commodity in network.commodities)
    if needed:
        _warn_of_slips((data for *_, data in graph.edges(data=True)), ["length"], stacklevel=4)
    try:
        lengths = [
            0.0 if _is_missing(length) else number(length, f"arc {tail} -> {head}: length")
            for tail, head, length in graph.edges(data="length")
        ]
        return network.replace(length=lengths) if any(lengths) else network
    except InputError as error:
        if needed:
            raise
        warnings.warn(f"{error} {LENGTHS_IGNORED}", GflowWarning, stacklevel=3)
        return network


def to_networkx(subject: Network | Result, *, flat: bool = False) -> Any:
    """A ``MultiDiGraph`` whose edge keys are the arcs' positions.

    A result adds ``flow`` and ``flow_at_head`` to the edges, and ``outflow`` and ``price`` to the nodes. With
    ``flat``, designs, commodities and constraints are JSON text, which GraphML can hold.
    """
    network, result = unpack(subject)
    graph = require("networkx", "networkx").MultiDiGraph()
    names = list(network.node_names)
    nodes = {"demand": (0.0 - network.supply).tolist(), "balance": network.balance.tolist()}
    edges = {"weight": network.cost.tolist()}
    if network.designs:
        graph.graph["designs"] = [dataclasses.asdict(design) for design in network.designs]
    if network.commodities:
        graph.graph["commodities"] = [_commodity_record(commodity) for commodity in network.commodities]
    if network.constraints:
        graph.graph["constraints"] = constraint_records(network)
    if result is not None:
        graph.graph = GraphAttributes(graph.graph | _summary(result))
        edges |= {"flow": result.flow.tolist(), "flow_at_head": result.flow_at_head.tolist()}
        if result.backward_flow is not None:
            edges["backward_flow"] = result.backward_flow.tolist()
        nodes["outflow"] = net_outflow(result).tolist()
        if result.prices is not None:
            nodes["price"] = result.prices.tolist()
    for node, name in enumerate(names):
        graph.add_node(name, **{key: values[node] for key, values in nodes.items()})
        graph.nodes[name].update(zip("xy", network.positions.get(name, ()), strict=False))
        if network.node_capacity[node] < math.inf:
            graph.nodes[name]["capacity"] = float(network.node_capacity[node])
            if result is not None and result.node_capacity_prices is not None:
                graph.nodes[name]["capacity_price"] = float(result.node_capacity_prices[node])
    for arc, optional in enumerate(_optional_attributes(network)):
        data = {key: values[arc] for key, values in edges.items()}
        graph.add_edge(names[network.tail[arc]], names[network.head[arc]], arc, **data, **optional)
    if flat:
        flatten(graph)
    return graph


def _summary(result: Result) -> dict[str, Any]:
    """What a result adds to ``graph.graph``, without what is empty."""
    names = result.network.constraints.names
    summary = {"status": result.status, "objective": result.objective, "design_values": dict(result.designs)}
    if names:
        summary["constraint_activities"] = dict(zip(names, result.constraint_activities.tolist(), strict=True))
        if result.constraint_prices is not None:
            summary["constraint_prices"] = dict(zip(names, result.constraint_prices.tolist(), strict=True))
    return {key: value for key, value in summary.items() if value not in (None, {})}


def _commodity_record(commodity: Commodity) -> dict[str, Any]:
    """The arguments of ``add_commodity``, without the rules that it lacks: graph files cannot hold None."""
    fields = dataclasses.asdict(commodity).items()
    return {key: value for key, value in fields if key not in PATH_RULES or key in commodity.path_rules}


def _optional_attributes(network: Network) -> list[dict[str, Any]]:
    """For each arc, what differs from the default. networkx too takes a missing capacity for no limit."""
    designs = [*(design.name for design in network.designs), None]
    sets = [*network.equal_set_names, None]
    columns = {key: getattr(network, key).tolist() for key in NUMBER_DEFAULTS if key != "cost"}
    columns |= {key: [flag or None for flag in getattr(network, key).tolist()] for key in ARC_FLAGS}
    columns["terms"] = terms_by_arc(network)
    columns["name"] = [name or None for name in network.arc_names]
    columns["design"] = [designs[position] for position in network.design.tolist()]
    columns["equal_set"] = [sets[position] for position in network.equal_set.tolist()]
    return [
        {key: value for key, value in zip(columns, row, strict=True) if value != NUMBER_DEFAULTS.get(key)}
        for row in zip(*columns.values(), strict=True)
    ]


def _add_record(add: Any, record: Any, table: str) -> None:
    try:
        add(**record)
    except TypeError as error:
        raise InputError(f"graph.graph[{table!r}] holds {record!r}. Give a list of dicts: {error}.") from None


def _meant_on_edge(key: str) -> str | None:
    """The attribute that a name from the tables or from textbooks stands for, such as capacity for ``cap``."""
    name = "lower" if key.lower() == "demand" else TABLES["arcs"].column_of(key)
    name = "gain" if name == "loss" else name
    return name if name in NUMBER_DEFAULTS.keys() - {"length"} and key not in (name, "weight") else None


def _warn_of_slips(
    attributes: Iterable[Mapping[Any, Any]],
    known: list[str],
    stacklevel: int = 3,
    meant: Callable[[str], str | None] = lambda _: None,
) -> None:
    """Warn of attributes that nearly match a known one. Graphs carry many others of their own."""
    for key in sorted({str(key) for data in attributes for key in data} - {*known, "height"}):
        close = [name] if (name := meant(key)) else difflib.get_close_matches(key.lower(), known, n=1, cutoff=0.75)
        if close:
            message = f"The attribute {key!r} is unknown and was ignored. Did you mean {close[0]!r}?"
            warnings.warn(message, GflowWarning, stacklevel=stacklevel)
