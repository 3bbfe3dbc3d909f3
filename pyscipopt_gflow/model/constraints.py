"""Side constraints: ``min <= sum of coefficient * flow + sum of coefficient * design <= max``."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Ints, sums
from .columns import MAX_COUNT, column, name_list, positions
from .errors import InputError, ItemError
from .names import Names
from .rules import LARGEST
from .table import Table


class Terms(NamedTuple):
    """Each term's constraint, its arc or design, and its coefficient. They are sorted by the first two."""

    constraint: Ints
    item: Ints
    coefficient: Floats


class Constraints:
    """The side constraints of a network, as read-only arrays.

    ``names``, ``min`` and ``max`` have an entry for each constraint. ``arc_terms`` and ``design_terms`` each hold the
    three arrays ``constraint``, ``item`` and ``coefficient``, without zeros and with no pair twice.
    """

    def __init__(self) -> None:
        self._names = Names("constraint", [])
        self._sides = Table({"min": np.empty(0), "max": np.empty(0)})
        self._arcs, self._designs = (Table(no_terms()._asdict()) for _ in range(2))

    @property
    def names(self) -> Names:
        return self._names

    @property
    def min(self) -> Floats:
        return self._sides["min"]

    @property
    def max(self) -> Floats:
        return self._sides["max"]

    @property
    def arc_terms(self) -> Terms:
        return Terms(*(self._arcs[name] for name in Terms._fields))

    @property
    def design_terms(self) -> Terms:
        return Terms(*(self._designs[name] for name in Terms._fields))

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        terms = len(self.arc_terms.item) + len(self.design_terms.item)
        return f"<Constraints: {len(self):,}, with {terms:,} terms>"

    def __copy__(self) -> "Constraints":
        twin = Constraints()
        vars(twin).update({name: copy(part) for name, part in vars(self).items()})
        return twin

    # For the package itself: the reference does not list these.

    def extend(self, names: Sequence[str], least: Floats, most: Floats, arcs: Terms, designs: Terms) -> None:
        """Add constraints, unchecked. Their terms count them from 0."""
        first = len(self)
        self._names.extend(names)
        self._sides.extend({"min": least, "max": most})
        for table, terms in ((self._arcs, arcs), (self._designs, designs)):
            table.extend(terms._replace(constraint=terms.constraint + first)._asdict())

    def changed(self, **parts: Any) -> "Constraints":
        """A copy with another ``min``, ``max``, ``arc_terms`` or ``design_terms``, unchecked."""
        twin = Constraints()
        keys = ("min", "max", "arc_terms", "design_terms")
        twin.extend(self._names, *(parts[key] if key in parts else getattr(self, key) for key in keys))
        return twin

    def activities(self, flow: Floats, levels: Floats) -> tuple[Floats, Floats]:
        """Each constraint's sum, and the sum of its terms' sizes."""
        arcs, designs = self.arc_terms, self.design_terms
        rows = np.append(arcs.constraint, designs.constraint)
        terms = np.append(arcs.coefficient * flow[arcs.item], designs.coefficient * levels[designs.item])
        return sums(rows, terms, len(self)), sums(rows, np.abs(terms), len(self))

    def charges(self, prices: Floats, arcs: int, designs: int) -> tuple[Floats, Floats]:
        """What these prices of the constraints add to the cost of each arc, and of each design."""
        parts = ((self.arc_terms, arcs), (self.design_terms, designs))
        on_arcs, on_designs = (sums(t.item, t.coefficient * prices[t.constraint], count) for t, count in parts)
        return on_arcs, on_designs

    def largest(self, terms: Terms) -> Floats:
        """The size of each constraint's largest coefficient among these terms."""
        largest = np.zeros(len(self))
        np.maximum.at(largest, terms.constraint, np.abs(terms.coefficient))
        return largest

    def rewarded_arcs(self) -> Ints:
        """The arcs on which more flow can help to meet a constraint. Some may be listed twice."""
        row, arc, coefficient = self.arc_terms
        return arc[np.where(coefficient > 0, self.min[row] > -np.inf, self.max[row] < np.inf)]


def no_terms() -> Terms:
    return Terms(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0))


def merged(constraint: Ints, item: Ints, coefficient: Floats) -> Terms:
    """Terms in order, with those of one constraint and item added up, and without zeros."""
    keys, place = np.unique((constraint.astype(np.int64) << 32) + item, return_inverse=True)
    total = sums(place, coefficient, len(keys))
    kept = np.abs(total) > 1e-15 * sums(place, np.abs(coefficient), len(keys))
    return Terms((keys[kept] >> 32).astype(np.int32), (keys[kept] & 0xFFFFFFFF).astype(np.int32), total[kept])


def checked_names(names: Any, taken: Names) -> list[str]:
    """The names of new constraints. Given a count, each is named by its position."""
    if isinstance(names, int | np.integer) and not isinstance(names, bool) and 0 <= names <= MAX_COUNT:
        names = range(len(taken), len(taken) + int(names))
    if isinstance(names, str | Mapping) or not hasattr(names, "__len__"):
        raise InputError(f"names is {names!r}. Give a list with a name for each constraint, or their number.")
    texts = name_list(names, len(names), "constraint")
    for at, text in enumerate(texts if taken else ()):
        if taken.find(text) >= 0:
            raise ItemError(f"Two constraints are named {text!r}. Rename one of them.", "constraint", at)
    return texts


def checked_sides(names: Sequence[str], least: ArrayLike | None, most: ArrayLike | None) -> tuple[Floats, Floats]:
    """``min`` and ``max`` as arrays. None is no limit."""
    least, most = _side(least, len(names), "min", -np.inf), _side(most, len(names), "max", np.inf)
    faults = (
        (~((np.abs(least) < LARGEST) | (least == -np.inf)), "min is {0:g}. Give a number below 1e19 in size, or none"),
        (~((np.abs(most) < LARGEST) | (most == np.inf)), "max is {1:g}. Give a number below 1e19 in size, or none"),
        (least > most, "min {0:g} is above max {1:g}. Correct one of them"),
    )
    for broken, message in faults:
        for at in np.flatnonzero(broken)[:1].tolist():
            raise ItemError(f"constraint {names[at]!r}: {message.format(least[at], most[at])}.", "constraint", at)
    return least, most


def _side(values: Any, size: int, name: str, default: float) -> Floats:
    if isinstance(values, list | tuple):
        values = [default if value is None else value for value in values]
    return column(default if values is None else values, size, np.float64, name, copy=True)


def checked_terms(given: Any, names: Sequence[str], kind: str, count: int) -> Terms:
    """From three arrays, or a sparse matrix with a row for each constraint. ``kind`` is ``arc`` or ``design``."""
    if given is None:
        return no_terms()
    if hasattr(given, "tocoo"):
        if given.shape != (len(names), count):
            raise InputError(f"{kind}s has shape {given.shape}. Give {len(names)} rows and {count} columns.")
        matrix = given.tocoo()
        given = matrix.row, matrix.col, matrix.data
    if not isinstance(given, tuple) or len(given) != 3:
        raise InputError(
            f"{kind}s must be a tuple of the arrays (constraint, {kind}, coefficient), or a sparse matrix."
        )
    size = next((len(part) for part in given if np.ndim(part)), 1)
    rows, items = positions(given[0], size, "constraint", False), positions(given[1], size, kind, False)
    coefficients = column(given[2], size, np.float64, "coefficient", copy=False)
    for values, most, what in ((rows, len(names), "constraint"), (items, count, kind)):
        for at in np.flatnonzero(values >= most)[:1].tolist():
            raise InputError(f"term {at}: {what} is {values[at]}, but there are only {most} {what}s. Count from 0.")
    for at in np.flatnonzero(~(np.abs(coefficients) < LARGEST))[:1].tolist():
        raise InputError(
            f"constraint {names[rows[at]]!r}: the coefficient of {kind} {items[at]} is {coefficients[at]:g}. "
            "Give a number below 1e19 in size."
        )
    return merged(rows, items, coefficients)


def single_row(given: Any, name: str, kind: str, count: int, position: Callable[[Any], int]) -> Any:
    """One constraint's terms as three arrays, from a mapping or from a coefficient for each arc or design."""
    if given is None:
        return None
    if hasattr(given, "tocoo"):
        return given.reshape(1, -1)
    try:
        if hasattr(given, "items"):
            pairs = list(given.items())
            items = np.array([position(item) for item, _ in pairs], np.int32)
            return 0, items, column([value for _, value in pairs], len(pairs), np.float64, f"{kind}s", copy=False)
        if np.ndim(given) == 1 and len(given) and isinstance(given[0], str):
            raise InputError(f"{kind}s lists names. Give each its coefficient, as in {{{given[0]!r}: 1}}.")
        return 0, np.arange(count), column(given, count, np.float64, f"{kind}s", copy=False)
    except InputError as error:
        raise InputError(f"constraint {name!r}: {error}") from None
