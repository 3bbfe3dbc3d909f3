"""PyPSA's variables as linear expressions in the network's flows and designs."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints

AT_TAIL, AT_HEAD, DESIGN = range(3)


class Term(NamedTuple):
    """For each snapshot an arc or a design, or -1 for none, and its factor. ``kind`` says what is read off it."""

    kind: int
    items: Ints
    factor: Any


@dataclass(frozen=True)
class Reading:
    """A time series that is affine in the solution.

    What an arc delivers is read at its head, so that a copy of the network with other gains is read rightly too.
    """

    terms: tuple[Term, ...] = ()
    constant: Any = 0.0

    def __add__(self, other: "Reading") -> "Reading":
        return Reading(self.terms + other.terms, self.constant + other.constant)

    def __sub__(self, other: "Reading") -> "Reading":
        return self + other * -1.0

    def __mul__(self, scale: Any) -> "Reading":
        return Reading(tuple(Term(kind, items, f * scale) for kind, items, f in self.terms), self.constant * scale)

    def at(self, steps: Ints) -> "Reading":
        """In each snapshot, the value of the snapshot that ``steps`` names."""

        def pick(values: Any) -> Any:
            return values[steps] if np.ndim(values) else values

        terms = tuple(Term(kind, items[steps], pick(factor)) for kind, items, factor in self.terms)
        return Reading(terms, pick(self.constant))

    def of(self, solution: tuple[Floats, Floats, Floats]) -> Any:
        """Given the flows at the tails and at the heads and the designs' levels, each with a last entry of 0."""
        return sum((solution[kind][items] * factor for kind, items, factor in self.terms), self.constant)


@dataclass(frozen=True)
class Size:
    """A nominal capacity: ``amount`` itself, or ``amount`` for each unit of the design at position ``design``."""

    amount: float
    design: int = -1

    def times(self, share: Floats) -> Reading:
        """A share of it in each snapshot. No share of an infinite capacity is nothing."""
        amounts = np.where(share != 0, self.amount, 0.0) * share
        if self.design < 0:
            return Reading(constant=amounts)
        return Reading((Term(DESIGN, np.full(len(share), self.design), amounts),))


class Rows:
    """Side constraints on readings, until a network takes them."""

    def __init__(self, steps: int) -> None:
        self._steps = steps
        self.names: list[str] = []
        self._sides: list[Floats] = []
        self._terms: list[tuple[Any, ...]] = []

    def add_each(self, names: list[str], where: Ints, reading: Reading, least: Any, most: Any) -> None:
        """A row for each of the snapshots ``where``."""
        row = np.full(self._steps, -1)
        row[where] = len(self.names) + np.arange(len(where))
        self._sides.append(np.array([self._spread(side - reading.constant)[where] for side in (least, most)]))
        self._add(names, row, reading)

    def add_total(self, name: str, reading: Reading, least: float, most: float) -> None:
        """One row on the sum over the snapshots."""
        self._sides.append(np.array([[least], [most]]) - self._spread(reading.constant).sum())
        self._add([name], np.full(self._steps, len(self.names)), reading)

    def _add(self, names: list[str], row: Ints, reading: Reading) -> None:
        self.names += names
        self._terms += [(np.full(self._steps, kind), row, items, self._spread(f)) for kind, items, f in reading.terms]

    def _spread(self, values: Any) -> Floats:
        return values if np.ndim(values) else np.full(self._steps, values)

    def arguments(self, gain: Floats) -> dict[str, Any]:
        """Those of ``Network.add_constraints``."""
        nothing = (np.empty(0, np.intp),) * 4
        kind, row, item, factor = map(np.concatenate, zip(nothing, *self._terms, strict=True))
        used = (row >= 0) & (item >= 0)
        factor = factor * np.append(gain, 1.0)[np.where(kind == AT_HEAD, item, -1)]
        arcs, designs = (
            (row[part], item[part], factor[part]) for part in (used & (kind != DESIGN), used & (kind == DESIGN))
        )
        least, most = np.concatenate([np.empty((2, 0)), *self._sides], axis=1)
        return {"names": self.names, "arcs": arcs, "designs": designs, "min": least, "max": most}
