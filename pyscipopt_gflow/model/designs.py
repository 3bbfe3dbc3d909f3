"""Designs and commodities: the rows of a network's two small tables."""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np

from .errors import InputError, suggest

DESIGN_TYPES = ("binary", "integer", "continuous")


@dataclass(frozen=True)
class Design:
    """A quantity to buy at ``cost`` per unit, which adds capacity to the arcs that name it.

    ``max`` defaults to 1 for a binary design and to infinity for the others.
    """

    name: str
    type: str = "continuous"
    cost: float = 0.0
    min: float = 0.0
    max: float = math.inf

    def __post_init__(self) -> None:
        where = f"design {self.name!r}"
        if not isinstance(self.name, str) or not self.name:
            raise InputError(f"{where}: a design needs a name, as text.")
        if self.type not in DESIGN_TYPES:
            raise InputError(
                f"{where}: the type {self.type!r} is unknown. Use binary, integer or continuous."
                + suggest(str(self.type), DESIGN_TYPES)
            )
        for field in ("cost", "min", "max"):
            object.__setattr__(self, field, number(getattr(self, field), f"{where}: {field}"))
        if self.type == "binary" and self.max == math.inf:
            object.__setattr__(self, "max", 1.0)
        if not math.isfinite(self.cost):
            raise InputError(f"{where}: the cost is {self.cost}. Give a finite number.")
        if not 0 <= self.min < math.inf:
            raise InputError(f"{where}: min is {self.min}. Give a finite number, 0 or more.")
        if self.type == "binary" and self.max > 1:
            raise InputError(f"{where}: max is {self.max:g} for a binary design. Use the type integer.")
        if not self.min <= self.max:
            raise InputError(f"{where}: min {self.min:g} is above max {self.max:g}. Correct one of them.")
        if self.type != "continuous" and math.ceil(self.min) > self.max:
            raise InputError(f"{where}: no integer lies between min and max. Widen the range.")


@dataclass(frozen=True)
class Commodity:
    """``demand`` units must arrive at the node ``destination`` from the node ``origin``.

    If it is ``unsplittable``, one path carries all of it. Each of its paths has at most ``max_arcs`` arcs, whose
    lengths add up to at most ``max_length``. With any of these path rules, no path visits a node twice.
    """

    name: str
    origin: str
    destination: str
    demand: float
    unsplittable: bool = False
    max_arcs: int | None = None
    max_length: float | None = None

    def __post_init__(self) -> None:
        where = f"commodity {self.name!r}"
        object.__setattr__(self, "demand", number(self.demand, f"{where}: demand"))
        if not 0 <= self.demand < math.inf:
            raise InputError(f"{where}: the demand is {self.demand}. Give a finite number, 0 or more.")
        if self.origin == self.destination:
            raise InputError(f"{where}: origin and destination are both {self.origin!r}. Correct one.")
        object.__setattr__(self, "unsplittable", truth(self.unsplittable, f"{where}: unsplittable"))
        arcs, length = (_limit(getattr(self, name), f"{where}: {name}") for name in ("max_arcs", "max_length"))
        if arcs is not None and (arcs < 1 or not arcs.is_integer()):
            raise InputError(f"{where}: max_arcs is {arcs:g}. Give a whole number, 1 or more, or none for no limit.")
        object.__setattr__(self, "max_arcs", None if arcs is None else int(arcs))
        object.__setattr__(self, "max_length", length)

    @property
    def path_rules(self) -> tuple[str, ...]:
        """The names of those that it has."""
        return ("unsplittable",) * self.unsplittable + tuple(
            name for name in ("max_arcs", "max_length") if getattr(self, name) is not None
        )


def _limit(value: object, where: str) -> float | None:
    limit = math.inf if value is None else number(value, where)
    if not limit >= 0:
        raise InputError(f"{where} is {limit:g}. Give a number, 0 or more, or none for no limit.")
    return None if limit == math.inf else limit


def truth(value: object, where: str) -> bool:
    if not isinstance(value, Real | np.bool_) or value not in (0, 1):
        raise InputError(f"{where} is {value!r}. Give True or False.")
    return bool(value)


def number(value: object, where: str) -> float:
    try:
        return float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{where} is {value!r}. Give a number.") from None
