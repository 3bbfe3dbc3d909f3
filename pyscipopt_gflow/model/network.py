"""The network: nodes, arcs, designs, commodities and side constraints. docs/model.md defines the problem."""

import copy as copying
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import rules
from .arguments import arc_columns, arc_row, node_columns, node_count, node_row
from .arrays import Flags, Floats, Ints, distinct, read_only
from .changes import SIDES, aligned_side, constraint_position, with_changes
from .columns import (
    ARC_FLAGS,
    ARC_TYPES,
    BALANCES,
    EXACT,
    FREE,
    NODE_COLUMNS,
    NUMBER_DEFAULTS,
    balance_codes,
    check_references,
    column,
    flags,
    name_list,
    names_or_positions,
    warn_of_unknown,
)
from .commodities import Commodities, Trips, listed_commodities, matrix_trips
from .constraints import Constraints, checked_names, checked_sides, checked_terms, single_row
from .designs import Commodity, Design
from .errors import InputError
from .names import Names
from .positions import Positions
from .table import Table


def _arc_column(name: str, doc: str = "") -> NDArray[Any]:
    """A property with one read-only entry for each arc."""

    def read(self: "Network") -> NDArray[Any]:
        return self._arcs[name]

    return cast(NDArray[Any], property(read, doc=doc))


class Network:
    """A directed network whose arcs lose or gain flow.

    Build it arc by arc, or at once with :meth:`from_arrays`. Its arrays are read-only;
    :meth:`replace` gives a network with other numbers.

    >>> network = Network()
    >>> network.add_node("well", supply=10)
    0
    >>> network.add_node("town", supply=-4)
    1
    >>> network.add_arc("well", "town", name="pipe", cost=2, gain=0.8)
    0
    >>> network
    <Network: 2 nodes, 1 arc>
    """

    __slots__ = (
        "_arc_names",
        "_arcs",
        "_commodities",
        "_constraints",
        "_counted_at_head",
        "_design_names",
        "_designs",
        "_implied_nodes",
        "_node_names",
        "_nodes",
        "_positions",
        "_set_names",
    )

    tail = _arc_column("tail")
    head = _arc_column("head")
    cost = _arc_column("cost")
    gain = _arc_column("gain")
    lower = _arc_column("lower")
    capacity = _arc_column("capacity")
    fixed_cost = _arc_column("fixed_cost")
    per_unit = _arc_column("per_unit")
    cost2 = _arc_column("cost2")
    lower_if_open = _arc_column("lower_if_open")
    length = _arc_column("length")
    integer = _arc_column("integer")
    two_way = _arc_column("two_way")
    design = _arc_column("design", "Each arc's position in designs, or -1.")
    equal_set = _arc_column("equal_set", "Each arc's position in equal_set_names, or -1.")

    def __init__(self) -> None:
        self._nodes = Table({"supply": np.empty(0), "balance": np.empty(0, np.int8), "node_capacity": np.empty(0)})
        self._arcs = Table({name: np.empty(0, dtype) for name, dtype in ARC_TYPES.items()})
        self._node_names = Names("node", [])
        self._arc_names = Names("arc", [])
        self._set_names = Names("equal set", [])
        self._design_names = Names("design", [])
        self._designs: list[Design] = []
        self._commodities = Commodities()
        self._constraints = Constraints()
        self._implied_nodes: set[int] = set()
        self._counted_at_head = False
        self._positions = Positions()

    @classmethod
    def from_arrays(
        cls,
        tail: ArrayLike,
        head: ArrayLike,
        *,
        supply: ArrayLike | None = None,
        balance: ArrayLike | None = None,
        cost: ArrayLike = 0.0,
        gain: ArrayLike = 1.0,
        lower: ArrayLike = 0.0,
        capacity: ArrayLike | None = None,
        fixed_cost: ArrayLike = 0.0,
        design: ArrayLike = -1,
        per_unit: ArrayLike = 1.0,
        equal_set: ArrayLike = -1,
        cost2: ArrayLike = 0.0,
        integer: ArrayLike = False,
        lower_if_open: ArrayLike = 0.0,
        length: ArrayLike = 0.0,
        two_way: ArrayLike = False,
        node_capacity: ArrayLike = math.inf,
        designs: Iterable[Design] = (),
        node_names: Sequence[Any] | None = None,
        arc_names: Sequence[Any] | None = None,
        equal_set_names: Sequence[Any] | None = None,
        copy: bool = True,
        **unknown: Any,
    ) -> "Network":
        """Build a network from one array, or one value for all, per attribute. Takes O(nodes + arcs).

        ``tail`` and ``head`` count nodes from 0. ``design`` holds positions in ``designs`` and ``equal_set``
        numbers from 0, both with -1 for none. Without ``node_names`` a node is named by its position; a
        ``range`` of names costs no memory. With ``copy=False`` the network keeps the arrays that it is
        given, which must then stay unchanged.
        """
        warn_of_unknown(unknown, [*ARC_TYPES, *NODE_COLUMNS, "designs", "node_names", "arc_names"])
        given: dict[str, Any] = {"tail": tail, "head": head, "design": design, "equal_set": equal_set}
        numbers = (cost, gain, lower, capacity, fixed_cost, per_unit, cost2, lower_if_open, length)
        given.update(zip(NUMBER_DEFAULTS, numbers, strict=True), integer=integer, two_way=two_way)
        arcs = arc_columns(given, copy)
        size, count = len(arcs["tail"]), node_count(node_names, supply, arcs)

        network = cls()
        for item in designs:
            network._register(item)
        network._arcs = Table(arcs)
        network._nodes = Table(node_columns(count, supply, balance, node_capacity, copy))
        network._node_names = names_or_positions(node_names, count, "node")
        network._arc_names = Names("arc", size if arc_names is None else name_list(arc_names, size, "arc"))
        sets = 1 + int(distinct(arcs["equal_set"]).max(initial=-1))
        if equal_set_names is not None:
            sets = len(equal_set_names)
        network._set_names = names_or_positions(equal_set_names, sets, "equal set")
        ends = {end: (arcs[end], count, "nodes") for end in ("tail", "head")}
        others = {"design": (len(network._designs), "designs"), "equal_set": (sets, "equal sets")}
        check_references(ends | {name: (arcs[name], *items) for name, items in others.items()})
        network._check_numbers()
        if distinct(network.lower).min(initial=0) < 0:
            backward = np.flatnonzero((network.lower < 0) & (network.gain < 1))
            if len(backward):
                rules.warn_of_backward_losses(len(backward), network.arc_label(backward[0]))
        return network

    def add_node(
        self,
        name: Any,
        supply: float = 0.0,
        balance: str | None = None,
        *,
        capacity: float | None = None,
        **unknown: Any,
    ) -> int:
        """Add a node, or describe one that only arcs have named so far. Returns its position.

        ``capacity`` is the most that its arcs may bring to it.
        """
        warn_of_unknown(unknown, ["supply", "balance", "capacity"])
        name = str(name)
        row = node_row(name, supply, balance, capacity)
        node = self._node_names.find(name)
        if node in self._implied_nodes:
            self._implied_nodes.remove(node)
            self._nodes.overwrite(node, row)
            return node
        node = self._node_names.append(name)
        self._nodes.append(row)
        return node

    def add_arc(
        self,
        tail: Any,
        head: Any,
        name: str | None = None,
        *,
        cost: float = 0.0,
        gain: float = 1.0,
        lower: float = 0.0,
        capacity: float | None = None,
        fixed_cost: float = 0.0,
        design: str | None = None,
        per_unit: float = 1.0,
        equal_set: Any = None,
        cost2: float = 0.0,
        integer: bool = False,
        lower_if_open: float = 0.0,
        length: float = 0.0,
        two_way: bool = False,
        **unknown: Any,
    ) -> int:
        """Add an arc between two named nodes, which are created if new. Returns its position.

        ``capacity`` defaults to infinity, and to 0 on an arc with a ``design``.
        """
        warn_of_unknown(unknown, [*ARC_TYPES, "name"])
        name = "" if name is None else str(name)
        label = repr(name) if name else f"{tail} -> {head}"
        numbers = (cost, gain, lower, capacity, fixed_cost, per_unit, cost2, lower_if_open, length)
        given = dict(zip(NUMBER_DEFAULTS, numbers, strict=True), integer=integer, two_way=two_way, design=design)
        row = arc_row(label, self.num_arcs, given, self._designs, self._design_names)
        if "" in (str(tail), str(head), str(equal_set)):
            raise InputError(f"arc {label}: a node or an equal set has an empty name. Give it one.")
        arc = self._arc_names.append(name)
        row["tail"], row["head"] = self._implied_node(str(tail)), self._implied_node(str(head))
        row["equal_set"] = -1 if equal_set is None else self._set_names.find_or_append(str(equal_set))
        self._arcs.append(row)
        if row["lower"] < 0 and row["gain"] < 1:
            rules.warn_of_backward_losses(1, label)
        return arc

    def add_design(
        self,
        name: str,
        type: str = "continuous",
        *,
        cost: float = 0.0,
        min: float = 0.0,
        max: float = math.inf,
    ) -> int:
        """Add a :class:`Design`. Returns its position."""
        return self._register(Design(name, type, cost, min, max))

    def add_commodity(
        self,
        name: str,
        origin: Any,
        destination: Any,
        demand: float,
        *,
        unsplittable: bool = False,
        max_arcs: int | None = None,
        max_length: float | None = None,
    ) -> None:
        """Add a :class:`Commodity` between two nodes that exist."""
        commodity = Commodity(str(name), str(origin), str(destination), demand, unsplittable, max_arcs, max_length)
        self.node_index(origin)
        self.node_index(destination)
        self._commodities.extend([commodity])

    def add_commodities(self, origins: Any, destinations: Any = None, demands: Any = None, *, names: Any = None) -> int:
        """Add many commodities, from three lists or one frame with the columns origin, destination and demand.

        Trips of size 0, or from a node to itself, are skipped. Returns how many were added.
        """
        added = listed_commodities(origins, destinations, demands, names, self._node_names)
        self._commodities.extend(added)
        return len(added)

    def add_trips(self, matrix: Any, zones: Sequence[Any] | None = None) -> int:
        """The same from an origin-destination matrix: an array, a sparse matrix, or a frame whose labels are nodes.

        ``zones`` names the nodes of its rows and columns, which by default are all, in order.
        """
        return self.add_commodities(*matrix_trips(matrix, zones, self._node_names))

    def add_constraint(
        self,
        name: str,
        arcs: Mapping[Any, float] | ArrayLike | None = None,
        designs: Mapping[str, float] | ArrayLike | None = None,
        *,
        min: float | None = None,
        max: float | None = None,
    ) -> int:
        """Add the side constraint ``min <= sum of its terms <= max``. Returns its position.

        ``arcs`` and ``designs`` map some of them to their coefficients, or hold a coefficient for each.
        """
        on_arcs = single_row(arcs, name, "arc", self.num_arcs, self.arc_index)
        on_designs = single_row(designs, name, "design", len(self._designs), self._design_names.require)
        return self.add_constraints([name], on_arcs, on_designs, min=min, max=max).start

    def add_constraints(
        self,
        names: Sequence[Any] | int,
        arcs: Any = None,
        designs: Any = None,
        *,
        min: ArrayLike | None = None,
        max: ArrayLike | None = None,
    ) -> range:
        """Add many side constraints at once, by their names or their number. Returns their positions.

        ``arcs`` is a tuple of three arrays with an entry for each term: its constraint, counted from 0 among the new
        ones, its arc's position, and its coefficient. A SciPy sparse matrix will do too. ``designs`` is alike.
        ``min`` and ``max`` are one number, one for each, or a dict or pandas Series by name.
        """
        first, texts = len(self._constraints), checked_names(names, self._constraints.names)
        terms = (
            checked_terms(arcs, texts, "arc", self.num_arcs),
            checked_terms(designs, texts, "design", len(self._designs)),
        )
        sides = aligned_side(self, "min", texts, min), aligned_side(self, "max", texts, max)
        self._constraints.extend(texts, *checked_sides(texts, *sides), *terms)
        return range(first, len(self._constraints))

    def replace(self, **arrays: Any) -> "Network":
        """A copy with other numbers or flags on its arcs, nodes, commodities or constraints. The rest is shared.

        Give an array, one value for all, or a dict for some of them. A pandas Series whose labels are names counts
        as a dict, and any other as an array. A new supply leaves the balances alone.
        """
        network = Network()
        for slot in Network.__slots__:
            setattr(network, slot, copying.copy(getattr(self, slot)))
        if "positions" in arrays:
            network._positions = Positions(arrays.pop("positions"))
        arrays = {name: with_changes(self, name, values) for name, values in arrays.items()}
        for name, values in arrays.items():
            if name in NUMBER_DEFAULTS:
                network._arcs[name] = column(values, self.num_arcs, np.float64, name, copy=True)
            elif name in ("supply", "node_capacity"):
                network._nodes[name] = column(values, self.num_nodes, np.float64, name, copy=True)
            elif name in ARC_FLAGS:
                network._arcs[name] = flags(values, self.num_arcs, name, copy=True)
        if "demand" in arrays:
            network._commodities = self._commodities.with_demands(arrays["demand"])
        if "balance" in arrays:
            network._nodes["balance"] = balance_codes(arrays["balance"], network.supply)
        if not arrays.keys().isdisjoint(SIDES):
            rows = self._constraints
            least, most = (arrays.get(name, getattr(rows, side)) for name, side in SIDES.items())
            least, most = checked_sides(rows.names, least, most)
            network._constraints = rows.changed(min=least, max=most)
        if arrays:
            network._check_numbers(arcs=not arrays.keys().isdisjoint(ARC_TYPES))
        return network

    @property
    def num_nodes(self) -> int:
        return len(self._node_names)

    @property
    def num_arcs(self) -> int:
        return len(self._arc_names)

    @property
    def supply(self) -> Floats:
        return self._nodes["supply"]

    @property
    def node_capacity(self) -> Floats:
        return self._nodes["node_capacity"]

    @property
    def balance(self) -> NDArray[np.str_]:
        """``exact``, ``at_most`` or ``free`` for each node."""
        return read_only(np.array(BALANCES)[self.balance_codes])

    @property
    def designs(self) -> tuple[Design, ...]:
        return tuple(self._designs)

    @property
    def commodities(self) -> tuple[Commodity, ...]:
        return self._commodities.items

    @property
    def demand(self) -> Floats:
        """Of each commodity."""
        return self.trips.demand

    @property
    def constraints(self) -> Constraints:
        return self._constraints

    @property
    def positions(self) -> Mapping[str, tuple[float, float]]:
        """``(x, y)`` by name, for the nodes that have coordinates. Only pictures use them."""
        return self._positions

    @property
    def node_names(self) -> Names:
        return self._node_names

    @property
    def arc_names(self) -> Names:
        """Empty text for an arc without a name."""
        return self._arc_names

    @property
    def equal_set_names(self) -> Names:
        return self._set_names

    def node_index(self, name: Any) -> int:
        """The position of the node with this name."""
        return self._node_names.require(str(name))

    def arc_index(self, arc: str | int | tuple[Any, Any]) -> int:
        """The position of an arc, given its name, its position, or its ``(tail, head)`` if those are unique."""
        if isinstance(arc, str):
            return self._arc_names.require(arc)
        if isinstance(arc, tuple) and len(arc) == 2:
            found = np.flatnonzero((self.tail == self.node_index(arc[0])) & (self.head == self.node_index(arc[1])))
            if len(found) != 1:
                raise InputError(f"{len(found)} arcs run from {arc[0]!r} to {arc[1]!r}. Give a name or a position.")
            return int(found[0])
        if not isinstance(arc, int | np.integer) or not 0 <= arc < self.num_arcs:
            raise InputError(f"There is no arc {arc!r}. Give a name, or a position below {self.num_arcs}.")
        return int(arc)

    def constraint_index(self, name: Any) -> int:
        """The position of the side constraint with this name."""
        return constraint_position(self, str(name))

    def arc_label(self, arc: int) -> str:
        """The arc's name, or else its ends and position, for people to read."""
        ends = self._node_names[self.tail[arc]], self._node_names[self.head[arc]]
        return self._arc_names[arc] or f"{ends[0]} -> {ends[1]} (#{arc})"

    def __repr__(self) -> str:
        counts = [(self.num_nodes, "node", "nodes"), (self.num_arcs, "arc", "arcs")]
        extras = [
            (len(self._designs), "design", "designs"),
            (len(self._set_names), "equal set", "equal sets"),
            (len(self._commodities.names), "commodity", "commodities"),
            (len(self._constraints), "constraint", "constraints"),
        ]
        counts += [extra for extra in extras if extra[0]]
        return f"<Network: {', '.join(f'{n:,} {one if n == 1 else many}' for n, one, many in counts)}>"

    def __copy__(self) -> "Network":
        """The network as it is now, safe from later additions. Arrays are shared."""
        return self.replace()

    # For the package itself: the reference does not list these.

    @property
    def design_names(self) -> Names:
        return self._design_names

    @property
    def commodity_names(self) -> Names:
        return self._commodities.names

    @property
    def trips(self) -> Trips:
        return self._commodities.trips(self._node_names)

    @property
    def balance_codes(self) -> Ints:
        return self._nodes["balance"]

    @property
    def counted_at_head(self) -> bool:
        """Whether it came from CALVIN, whose users expect flows and bounds to be quoted at the head of an arc."""
        return self._counted_at_head

    @property
    def switched(self) -> Flags:
        """The arcs with a binary of their own: those with a fixed cost, or with ``lower_if_open`` and no design."""
        own = (distinct(self.fixed_cost) != 0) | (distinct(self.lower_if_open) > 0) & (distinct(self.design) < 0)
        return np.broadcast_to(own, self.num_arcs)

    @property
    def has_designs(self) -> bool:
        """Whether anything is decided besides flow: a design, or whether an arc is open."""
        return bool(self._designs) or bool(distinct(self.switched).any())

    @property
    def has_path_rules(self) -> bool:
        return self._commodities.has_path_rules

    @property
    def is_linear(self) -> bool:
        """Whether nothing has to be whole: no design, switch, flow or choice of a single path."""
        whole = any(design.type != "continuous" for design in self._designs)
        single = self._commodities.has_unsplittable
        return not (whole or single or distinct(self.switched).any() or distinct(self.integer).any())

    @property
    def free_profits(self) -> list[Design]:
        """The designs with a negative cost that nothing limits."""
        held = set(self._constraints.design_terms.item.tolist())
        return [d for k, d in enumerate(self._designs) if d.cost < 0 and d.max == math.inf and k not in held]

    @property
    def outflow_range(self) -> tuple[Floats, Floats]:
        """The least and the most net outflow of each node."""
        supply, code = self.supply, self.balance_codes
        least = np.where(code == EXACT, supply, np.where(code == FREE, -np.inf, np.minimum(supply, 0)))
        most = np.where(code == EXACT, supply, np.where(code == FREE, np.inf, np.maximum(supply, 0)))
        return least, most

    def _register(self, design: Design) -> int:
        if not isinstance(design, Design):
            raise InputError(f"designs holds {design!r}. Give Design objects.")
        position = self._design_names.append(design.name)
        self._designs.append(design)
        return position

    def _implied_node(self, name: str) -> int:
        node = self._node_names.find(name)
        if node < 0:
            node = self.add_node(name)
            self._implied_nodes.add(node)
        return node

    def _check_numbers(self, arcs: bool = True) -> None:
        rules.check_supplies(self.supply, self._node_names.__getitem__)
        rules.check_node_capacities(self.node_capacity, self._node_names.__getitem__)
        if arcs:
            binary = np.array([*(design.type == "binary" for design in self._designs), False])[distinct(self.design)]
            columns = {name: self._arcs[name] for name in ARC_TYPES}
            rules.check_arcs(columns | {"binary": np.broadcast_to(binary, self.num_arcs)}, self.arc_label)
