"""What comes with a result: paths, the checker's report, a diagnosis, and progress on the way."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .arrays import Floats
from .errors import InputError
from .names import printable
from .network import Network


@dataclass(frozen=True)
class Path:
    """A piece of a flow. ``flows[k]`` enters the arc at position ``arcs[k]``, which leaves ``nodes[k]``.

    ``kind`` is ``path`` or ``cycle``. A cycle leaves what it gains or loses at its first node.
    A negative flow runs against its arc. On a two-way arc, the order of the nodes tells the way.
    """

    kind: str
    nodes: tuple[str, ...]
    arcs: tuple[int, ...]
    flows: tuple[float, ...]
    sent: float
    delivered: float
    cost: float
    commodity: str | None = None

    def __str__(self) -> str:
        route = printable(" -> ".join(self.nodes))
        return f"{route}: sends {self.sent:.6g}, delivers {self.delivered:.6g}, costs {self.cost:.6g}"

    @classmethod
    def along(cls, network: Network, arcs: Sequence[Any], sent: float, commodity: str | None = None) -> "Path":
        """The path that sends this amount into the first of these arcs, and on through the others."""
        arcs = [network.arc_index(arc) for arc in arcs]
        if not arcs:
            raise InputError("A path needs at least one arc.")
        if network.two_way[arcs].any():
            raise InputError("Path.along cannot tell which way a two_way arc is taken. Use two opposite arcs.")
        amounts = sent * np.cumprod(np.append(1.0, network.gain[arcs]))
        nodes = tuple(network.node_names[node] for node in (network.tail[arcs[0]], *network.head[arcs]))
        cost = float(amounts[:-1] @ network.cost[arcs])
        return cls("path", nodes, tuple(arcs), tuple(amounts[:-1].tolist()), sent, float(amounts[-1]), cost, commodity)


class ConstraintValue(NamedTuple):
    """A side constraint's sum, and what a unit more on its ``min`` and ``max`` would save, if that is known."""

    activity: float
    price: float | None


@dataclass(frozen=True)
class Check:
    """The checker's report, true if it found no problem.

    ``verified`` lists what it confirmed: ``feasibility``, ``cost``, ``optimality``, ``infeasibility``, ``ray``.
    """

    verified: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return not self.problems

    def __str__(self) -> str:
        if self.problems:
            return "failed: " + printable("; ".join(self.problems))
        return "passed: " + ", ".join(self.verified) if self.verified else "no claim could be verified"


@dataclass(frozen=True)
class Shortfall:
    """A ``demand``, an exact ``supply`` or an arc's ``lower`` bound or negative ``capacity`` that is missed.

    It may also be a side constraint's ``constraint_min`` or ``constraint_max``.
    """

    kind: str
    name: str
    index: int
    required: float
    amount: float


@dataclass(frozen=True)
class Cause:
    """A ``capacity``, ``lower`` bound, ``supply`` or ``demand`` that holds the shortfall in place.

    Relaxing it by one unit lowers the total shortfall by at most ``relief``. A cause may also be a rule, by its name:
    ``max_arcs``, ``max_length``, ``unsplittable``, ``integer`` or ``lower_if_open``. Its relief is the whole shortfall.
    Further kinds are ``node_capacity``, ``constraint_min``, ``constraint_max``, ``design_min``, ``design_max`` and
    ``whole_design``.
    """

    kind: str
    name: str
    index: int
    value: float
    relief: float


@dataclass(frozen=True)
class Conflict:
    """Shortfalls in one part of the network, largest first, and their causes, nearest first."""

    amount: float
    shortfalls: tuple[Shortfall, ...]
    causes: tuple[Cause, ...]


_MISSED = {
    "demand": "the demand of {required:.6g} at {name} is short by {amount:.6g}",
    "supply": "the exact supply of {required:.6g} at {name} has {amount:.6g} left over",
    "lower": "the lower bound {required:.6g} on {name} is short by {amount:.6g}",
    "capacity": "the capacity {required:.6g} of {name} is passed by {amount:.6g}",
    "constraint_min": "the min {required:.6g} of constraint {name} is short by {amount:.6g}",
    "constraint_max": "the max {required:.6g} of constraint {name} is passed by {amount:.6g}",
}
_HELD = {
    "capacity": "capacity {value:.6g} of {name}",
    "lower": "lower bound {value:.6g} on {name}",
    "supply": "supply {value:.6g} at {name}",
    "demand": "demand {value:.6g} at {name}",
    "node_capacity": "capacity {value:.6g} of node {name}",
    "constraint_min": "min {value:.6g} of constraint {name}",
    "constraint_max": "max {value:.6g} of constraint {name}",
    "design_min": "min {value:.6g} of design {name}",
    "design_max": "max {value:.6g} of design {name}",
    "whole_design": "whole values of design {name}",
    "max_arcs": "max_arcs {value:.6g} of commodity {name}",
    "max_length": "max_length {value:.6g} of commodity {name}",
    "unsplittable": "single path of the unsplittable commodity {name}",
    "integer": "whole flow on the integer arc {name}",
    "lower_if_open": "lower_if_open {value:.6g} on {name}",
}


@dataclass(frozen=True)
class Diagnosis:
    """Why a network is infeasible: the least total shortfall, split into conflicts, largest first.

    ``certificate`` holds the node prices that prove it, together with the prices of the node capacities and side
    constraints, if there are any. With commodities, the arcs' ``capacity_prices`` take its place. With no conflicts,
    the network is feasible by itself, and the fault lies with the rest of the user's model.
    """

    shortfall: float
    conflicts: tuple[Conflict, ...]
    certificate: Floats | None = field(default=None, repr=False, compare=False)
    node_capacity_prices: Floats | None = field(default=None, repr=False, compare=False)
    constraint_prices: Floats | None = field(default=None, repr=False, compare=False)
    capacity_prices: Floats | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        conflicts = [asdict(conflict) for conflict in self.conflicts]
        return {"shortfall": self.shortfall, "conflicts": conflicts, "text": str(self)}

    def __str__(self) -> str:
        if not self.conflicts:
            return "The network is feasible by itself. Look at the model's own constraints, bounds and budgets."
        if not self.conflicts[0].shortfalls:
            causes = self.conflicts[0].causes
            rules = ["the " + _HELD[item.kind].format(**asdict(item)) for item in causes[:6]]
            return "\n".join(["There is a flow, but none that keeps all of these:", *_listed(rules, len(causes), "  ")])
        count = len(self.conflicts)
        shown, each = (3, 2) if count > 1 else (1, 6)
        where = f", in {count:,} separate conflicts" if count > 1 else ""
        lines = [f"The least total shortfall is {self.shortfall:.6g}{where}."]
        for number, conflict in enumerate(self.conflicts[:shown], 1):
            if count > 1:
                lines.append(f"Conflict {number}, short by {conflict.amount:.6g}:")
            missed = [_MISSED[item.kind].format(**asdict(item)) for item in conflict.shortfalls[:each]]
            held = ["limited by the " + _HELD[item.kind].format(**asdict(item)) for item in conflict.causes[:each]]
            lines += _listed(missed, len(conflict.shortfalls), "  ")
            lines += _listed(
                held or ["no bound is to blame: an arc is missing, or a name is misspelt"], len(conflict.causes), "    "
            )
        if count > shown:
            rest = sum(conflict.amount for conflict in self.conflicts[shown:])
            lines.append(f"The other {count - shown:,} are short by {rest:.6g} in all.")
        return "\n".join(lines)


def _listed(lines: list[str], total: int, indent: str) -> list[str]:
    if total > len(lines):
        lines = [*lines[:-1], f"{lines[-1]} (and {total - len(lines):,} more)"]
    return [indent + printable(line) for line in lines]


@dataclass(frozen=True)
class Progress:
    """A solve under way. ``detail`` is a few words for people, and may change between releases."""

    seconds: float
    objective: float | None
    bound: float | None
    detail: str

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    size = max(abs(objective), abs(bound))
    return max(objective - bound, 0.0) / size if size else 0.0
