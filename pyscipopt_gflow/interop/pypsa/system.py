"""A PyPSA network in plain Python, wherever it came from."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...model.arrays import Floats
from ...model.errors import InputError
from .schema import KINDS

_FLAGS = {"true": True, "1": True, "1.0": True, "false": False, "0": False, "0.0": False}


def is_blank(value: Any) -> bool:
    return str(value).strip().lower() in ("", "nan", "none", "<na>")


@dataclass
class Component:
    """One row of a PyPSA table, with its time series. An absent or empty value is the default."""

    kind: str
    name: str
    steps: int
    static: dict[str, Any]
    varying: dict[str, Floats] = field(default_factory=dict)

    def __str__(self) -> str:
        return f"{KINDS[self.kind].title if self.kind in KINDS else self.kind} {self.name!r}"

    def text(self, attribute: str) -> str:
        value = self.static.get(attribute, "")
        missing = not value if isinstance(value, str) else is_blank(value)
        return str(KINDS[self.kind].modelled[attribute] if missing else value)

    def flag(self, attribute: str, default: bool = False) -> bool:
        value = self.static.get(attribute)
        if is_blank(value):
            return default
        word = str(value).strip().lower()
        if word not in _FLAGS:
            raise InputError(f"{self}: {attribute} is {value!r}. Give True or False.")
        return _FLAGS[word]

    def number(self, attribute: str, default: float | None = None) -> float:
        value = self.static.get(attribute)
        if is_blank(value):
            return KINDS[self.kind].modelled[attribute] if default is None else default
        try:
            return float(value)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            raise InputError(f"{self}: {attribute} is {value!r}. Give a number.") from None

    def series(self, attribute: str) -> Floats:
        """One finite value for each snapshot."""
        values = self.varying[attribute] if attribute in self.varying else np.full(self.steps, self.number(attribute))
        self.demand(np.isfinite(values), attribute, "Give a finite number", values)
        return values

    def demand(self, holds: Any, attribute: str, remedy: str, values: Floats | None = None) -> None:
        """Refuse the first snapshot in which a condition on an attribute fails."""
        if not np.all(holds):
            step = int(np.argmin(holds))
            value = self.number(attribute) if values is None else values[step]
            where = f" in snapshot {step}" if attribute in self.varying else ""
            raise InputError(f"{self}: {attribute} is {value:g}{where}. {remedy}.")

    def differs(self, attribute: str, default: Any) -> bool:
        if isinstance(default, bool):
            return self.flag(attribute, default) != default
        values = np.asarray(self.varying.get(attribute, self.number(attribute, default)))
        return bool((~np.isnan(values) & (math.isnan(default) | (values != default))).any())


@dataclass
class System:
    """The snapshots and components of a PyPSA network.

    ``obstacles`` are the reasons, found while reading, why this is not a flow problem.
    """

    snapshots: list[Any]
    weightings: dict[str, Floats]
    components: dict[str, list[Component]] = field(default_factory=dict)
    obstacles: list[str] = field(default_factory=list)

    def active(self, *kinds: str) -> Iterator[Component]:
        return (item for kind in kinds for item in self.components.get(kind, ()) if item.flag("active", True))
