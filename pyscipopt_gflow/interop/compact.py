"""The compact model as named columns and rows, ready to be written out."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from ..model.errors import MethodError
from ..model.network import Network

MOST_COLUMNS = 20_000_000
"""The model is held in Python objects, at several hundred bytes a column."""

_UNSAFE = re.compile(r"[^A-Za-z0-9]+")

Terms = dict[int, float]
Sums = dict[int, Terms]
"""The terms of a row for each node or constraint. Whatever is missing starts empty, or at 0."""


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    cost: float
    lower: float
    upper: float
    integer: bool = False


@dataclass(frozen=True, slots=True)
class Row:
    name: str
    terms: Terms
    sense: str
    side: float


@dataclass
class Program:
    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

    def add_column(self, name: str, cost: float, lower: float, upper: float, integer: bool = False) -> int:
        """Add a column, and return its position. Where no integer fits the bounds, the upper one becomes a row."""
        if integer:
            lower, upper = float(np.ceil(lower)) + 0.0, float(np.floor(upper)) + 0.0
        position = len(self.columns)
        self.columns.append(Column(name, cost, lower, upper if lower <= upper else math.inf, integer))
        if lower > upper:  # readers refuse bounds that cross, or drop one of them
            self.add_row(name, {position: 1.0}, -math.inf, upper)
        return position

    def add_row(self, name: str, terms: Terms, least: float, most: float) -> None:
        """Add a row. A range becomes two, because readers of LP files disagree on ranges."""
        terms = {column: value for column, value in terms.items() if value}
        if not terms:
            if least <= 0 <= most:
                return
            terms = {self.add_column(f"zero_{name}", 0.0, 0.0, 0.0): 1.0}
        if least == most:
            self.rows.append(Row(name, terms, "=", least))
            return
        if least > -math.inf:
            self.rows.append(Row(f"{name}_min", terms, ">=", least))
        if most < math.inf:
            self.rows.append(Row(f"{name}_max", terms, "<=", most))


def compact_program(network: Network) -> Program:
    """Build the compact model. Its first columns are the arcs, in order, and then the designs."""
    _refuse(network)
    program = Program()
    upper = np.where(network.design >= 0, np.inf, network.capacity)
    arcs = zip(
        network.arc_names,
        network.cost.tolist(),
        network.lower.tolist(),
        upper.tolist(),
        network.integer.tolist(),
        strict=True,
    )
    for arc, (name, *numbers) in enumerate(arcs):
        program.add_column(_name("x", arc, name), *numbers)
    _add_designs(program, network)
    _add_equal_sets(program, network)
    inflow: Sums = _sums()
    if network.commodities:
        _add_commodities(program, network, inflow)
    else:
        _add_balances(program, network, "node", _add_ways(program, network, "", 0, inflow), *network.outflow_range)
    for node in np.flatnonzero(network.node_capacity < np.inf).tolist():
        name = _name("into", node, network.node_names[node])
        program.add_row(name, inflow[node], -math.inf, float(network.node_capacity[node]))
    _add_constraints(program, network)
    return program


def _sums() -> Sums:
    return defaultdict(lambda: defaultdict(float))


def _name(prefix: str, position: int, name: str) -> str:
    """A name that is unique by its position, and legal for every solver."""
    return f"{prefix}{position}_{_UNSAFE.sub('_', name)[:60]}".rstrip("_")


def _refuse(network: Network) -> None:
    for commodity in network.commodities:
        if commodity.path_rules:
            raise MethodError(
                f"commodity {commodity.name!r} has the path rule {commodity.path_rules[0]}, and the compact model "
                "has no paths. Solve with the method price, or leave the rule out to export a relaxation."
            )
    layers = len(network.commodities)
    columns = network.num_arcs * (1 + layers) + int(np.count_nonzero(network.two_way)) * max(layers, 1)
    if columns > MOST_COLUMNS:
        raise MethodError(f"The compact model has {columns:,} columns, and export writes at most {MOST_COLUMNS:,}.")
    for arc in np.flatnonzero(network.switched & (network.capacity == np.inf))[:1]:
        switch = "a fixed cost" if network.fixed_cost[arc] else "lower_if_open"
        raise MethodError(
            f"arc {network.arc_label(arc)} has {switch} and no capacity, which no linear row can say. "
            "Give it a capacity."
        )
    if network.commodities and (network.supply.any() or (network.balance == "free").any()):
        raise MethodError("The network has both commodities and nodes with a supply or a free balance. Use one kind.")


def _add_designs(program: Program, network: Network) -> None:
    first = len(program.columns)
    for position, item in enumerate(network.designs):
        program.add_column(_name("y", position, item.name), item.cost, item.min, item.max, item.type != "continuous")
    for arc in np.flatnonzero(network.design >= 0).tolist():
        terms = {arc: 1.0, first + int(network.design[arc]): -float(network.per_unit[arc])}
        program.add_row(f"size{arc}", terms, -math.inf, float(network.capacity[arc]))
        _add_lower_if_open(program, network, arc, first + int(network.design[arc]))
    for arc in np.flatnonzero(network.switched).tolist():
        name = _name("open", arc, network.arc_names[arc])
        opened = program.add_column(name, float(network.fixed_cost[arc]), 0.0, 1.0, integer=True)
        program.add_row(f"charge{arc}", {arc: 1.0, opened: -float(network.capacity[arc])}, -math.inf, 0.0)
        _add_lower_if_open(program, network, arc, opened)


def _add_lower_if_open(program: Program, network: Network, arc: int, binary: int) -> None:
    if network.lower_if_open[arc]:
        program.add_row(f"least{arc}", {arc: 1.0, binary: -float(network.lower_if_open[arc])}, 0.0, math.inf)


def _add_equal_sets(program: Program, network: Network) -> None:
    leaders: dict[int, int] = {}
    for arc in np.flatnonzero(network.equal_set >= 0).tolist():
        leader = leaders.setdefault(int(network.equal_set[arc]), arc)
        if leader != arc:
            program.add_row(f"same{arc}", {leader: 1.0, arc: -1.0}, 0.0, 0.0)


def _add_commodities(program: Program, network: Network, inflow: Sums) -> None:
    firsts = []
    for position, commodity in enumerate(network.commodities):
        firsts.append(len(program.columns))
        for arc in range(network.num_arcs):
            program.add_column(f"f{position}_{arc}", 0.0, 0.0, math.inf)
        least, most = np.zeros(network.num_nodes), np.zeros(network.num_nodes)
        destination = network.node_index(commodity.destination)
        least[destination] = most[destination] = -commodity.demand
        most[network.node_index(commodity.origin)] = np.inf
        outflow = _add_ways(program, network, f"{position}_", firsts[-1], inflow)
        _add_balances(program, network, f"k{position}_node", outflow, least, most)
    for arc in range(network.num_arcs):
        program.add_row(f"sum{arc}", {arc: -1.0, **{first + arc: 1.0 for first in firsts}}, 0.0, 0.0)


def _add_ways(program: Program, network: Network, layer: str, first: int, inflow: Sums) -> Sums:
    """Each node's net outflow in the layer whose columns start at ``first``. What arrives is added to ``inflow``.

    A two-way arc gets a column for the part of its flow that runs backward.
    """
    outflow, limited = _sums(), (network.node_capacity < np.inf).tolist()

    def carry(column: int, sign: float, start: int, end: int, gain: float) -> None:
        outflow[start][column] += sign
        outflow[end][column] -= sign * gain
        if limited[end]:
            inflow[end][column] += sign * gain

    arcs = (values.tolist() for values in (network.tail, network.head, network.gain, network.two_way))
    for arc, (tail, head, gain, two_way) in enumerate(zip(*arcs, strict=True)):
        carry(first + arc, 1.0, tail, head, gain)
        if two_way and tail != head:
            backward = program.add_column(f"back{layer}{arc}", 0.0, 0.0, math.inf)
            program.add_row(f"way{layer}{arc}", {backward: 1.0, first + arc: -1.0}, -math.inf, 0.0)
            carry(backward, -1.0, tail, head, gain)
            carry(backward, 1.0, head, tail, gain)
    return outflow


def _add_constraints(program: Program, network: Network) -> None:
    rows, sums = network.constraints, _sums()
    for terms, first in ((rows.arc_terms, 0), (rows.design_terms, network.num_arcs)):
        for row, item, coefficient in zip(*(values.tolist() for values in terms), strict=True):
            sums[row][first + item] = coefficient
    for row, name in enumerate(rows.names):
        program.add_row(_name("side", row, name), sums[row], float(rows.min[row]), float(rows.max[row]))


def _add_balances(
    program: Program, network: Network, prefix: str, outflow: Sums, least: np.ndarray, most: np.ndarray
) -> None:
    for node, name in enumerate(network.node_names):
        program.add_row(_name(prefix, node, name), outflow[node], float(least[node]), float(most[node]))
