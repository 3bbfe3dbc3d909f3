"""Where the nodes, arcs and constraints of a system lie in its network: one block of ``steps`` for each name."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..model import rules
from ..model.arrays import Floats, Ints
from ..model.columns import NUMBER_DEFAULTS
from ..model.constraints import Constraints, checked_names, checked_sides, checked_terms
from ..model.designs import Design
from ..model.errors import InputError, suggest
from ..model.network import Network
from ..model.result import Result
from .rows import Arcs, Rows
from .series import as_series

MAX_SIZE = 20_000_000
"""The most nodes, arcs and constraints: each has a name, which takes more memory than its numbers."""

OUTSIDE = -1
_COLUMNS = ("tail", "head", "design", "capacity", "cost", "gain", "lower", "per_unit")


@dataclass
class Nodes:
    """One node for each step."""

    positions: Ints
    supply: Floats
    balance: str


class Layout:
    """The ``new_`` methods check and prepare. Only :meth:`add` changes it, so a refused call leaves no trace."""

    def __init__(self, steps: int) -> None:
        self.steps = steps
        self.designs: dict[str, Design] = {}
        self.nodes: dict[str, Nodes] = {}
        self.arcs: dict[str, Arcs] = {}
        self._tied: list[str] = []
        self._constraints = Constraints()

    def first_arc(self, name: str) -> int:
        """The position of a block's first arc, or for a new name that of the next block."""
        return (list(self.arcs).index(name) if name in self.arcs else len(self.arcs)) * self.steps

    def design_index(self, owner: str, design: str) -> int:
        if not isinstance(design, str) or design not in self.designs:
            hint = suggest(str(design), self.designs)
            raise InputError(f"{owner!r}: there is no design {design!r}. Call add_design first.{hint}")
        return list(self.designs).index(design)

    def new_nodes(self, supply: ArrayLike, balance: str, after: int = 0) -> Nodes:
        """``after`` counts the new blocks that will be added before this one."""
        first = (len(self.nodes) + after) * self.steps
        return Nodes(np.arange(first, first + self.steps, dtype=np.int32), np.broadcast_to(supply, self.steps), balance)

    def new_sets(self) -> Ints:
        """An equal set for each step. They take the name of the first block of arcs that is added with them."""
        return np.arange(self.steps, dtype=np.int32) + len(self._tied) * self.steps

    def new_arcs(
        self,
        name: str,
        tail: ArrayLike,
        head: ArrayLike,
        capacity: ArrayLike | None = None,
        design: str | None = None,
        two_way: bool = False,
        **numbers: ArrayLike,
    ) -> Arcs:
        position = -1 if design is None else self.design_index(name, design)
        if capacity is None:
            capacity = math.inf if design is None else 0.0
        given = NUMBER_DEFAULTS | numbers | {"capacity": capacity}
        arcs: Arcs = {key: as_series(name, key, values, self.steps) for key, values in given.items()}
        if design is None and (arcs["per_unit"] != 1).any():
            raise InputError(f"{name!r} has per_unit but no design. Name one, or give a capacity instead.")
        for key, values in (("tail", tail), ("head", head), ("design", position), ("equal_set", -1)):
            arcs[key] = np.broadcast_to(np.asarray(values, np.int32), self.steps)
        arcs["two_way"] = np.broadcast_to(two_way, self.steps)
        binary = design is not None and self.designs[design].type == "binary"
        rules.check_arcs(arcs | {"binary": np.broadcast_to(binary, self.steps)}, lambda step: f"{name}@{step}")
        return arcs

    def add(self, nodes: dict[str, Nodes], arcs: dict[str, Arcs], rows: Sequence[Rows] = ()) -> None:
        arc_count = (len(self.arcs) + len(arcs)) * self.steps
        row_count = len(self._constraints) + sum(len(part.names) for part in rows)
        if max((len(self.nodes) + len(nodes)) * self.steps, arc_count, row_count) > MAX_SIZE:
            raise InputError(f"The network would have over {MAX_SIZE:,} nodes, arcs or constraints. Use fewer steps.")
        checked = [
            (
                checked_names(part.names, self._constraints.names),
                *checked_sides(part.names, part.min, part.max),
                checked_terms(part.arcs, part.names, "arc", arc_count),
                checked_terms(part.designs, part.names, "design", len(self.designs)),
            )
            for part in rows
            if part.names
        ]
        for names, least, most, on_arcs, on_designs in checked:
            self._constraints.extend(names, least, most, on_arcs, on_designs)
        self._tied += [name for name, block in arcs.items() if block["equal_set"][0] >= 0][:1]
        self.nodes.update(nodes)
        self.arcs.update(arcs)

    def build(self) -> Network:
        blocks = self.arcs.values()
        keys = [*_COLUMNS, *["equal_set"] * bool(self._tied)]
        columns: dict[str, Any] = {key: _joined(arcs[key] for arcs in blocks) for key in keys}
        if any(arcs["two_way"][0] for arcs in blocks):
            columns["two_way"] = np.concatenate([arcs["two_way"] for arcs in blocks])
        names = self.names(self.nodes)
        supply = _joined(nodes.supply for nodes in self.nodes.values())
        balance = np.repeat([nodes.balance for nodes in self.nodes.values()], self.steps).astype(str)
        if any((columns[end] == OUTSIDE).any() for end in ("tail", "head")):
            for end in ("tail", "head"):
                columns[end][columns[end] == OUTSIDE] = len(names)
            names.append("outside")
            supply, balance = np.append(supply, 0.0), np.append(balance, "free")
        network = Network.from_arrays(
            **columns,
            supply=supply,
            balance=balance,
            designs=self.designs.values(),
            node_names=names,
            arc_names=self.names(self.arcs),
            equal_set_names=self.names(self._tied) if self._tied else None,
            copy=False,
        )
        if rows := self._constraints:
            network.add_constraints(list(rows.names), rows.arc_terms, rows.design_terms, min=rows.min, max=rows.max)
        return network

    def names(self, owners: Iterable[str]) -> list[str]:
        suffixes = [f"@{step}" for step in range(self.steps)]
        return [owner + suffix for owner in owners for suffix in suffixes]

    def span(self, result: Result, name: str, first: int, kind: str) -> slice:
        """Where a block lies among the result's ``arc_names`` or ``node_names``, if that is where it should."""
        span = slice(first, first + self.steps)
        found = getattr(result.network, kind)[first : span.stop + 1] if isinstance(result, Result) else []
        if found[: self.steps] != self.names([name]) or found[-1] == f"{name}@{self.steps}":
            raise InputError(f"The result holds no series for {name!r}. Solve the network that build() returns now.")
        return span


def _joined(parts: Iterable[NDArray[Any]]) -> NDArray[Any]:
    return np.concatenate([*parts, np.empty(0, np.int32)])
