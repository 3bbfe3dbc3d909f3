"""A PyPSA network in plain Python, wherever it came from."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...model.arrays import Floats
from ...model.errors import InputError
from .schema import KINDS, base_name

_FLAGS = {"true": True, "1": True, "1.0": True, "false": False, "0": False, "0.0": False}


def is_blank(value: Any) -> bool:
    return str(value).strip().lower() in ("", "nan", "none", "<na>")


@dataclass
class Component:
    """One row of a PyPSA table, with its time series. An absent value is the default.

    So is a missing number, unless it is ``strict``: PyPSA fills in the gaps of a file, but not those of a live table.
    """

    kind: str
    name: str
    steps: int
    static: dict[str, Any]
    varying: dict[str, Floats] = field(default_factory=dict)
    strict: bool = False

    def __str__(self) -> str:
        return f"{KINDS[self.kind].title if self.kind in KINDS else self.kind} {self.name!r}"

    def _default(self, attribute: str) -> Any:
        return KINDS[self.kind].modelled[base_name(self.kind, attribute)]

    def text(self, attribute: str) -> str:
        value = self.static.get(attribute)
        if isinstance(value, str) or not is_blank(value):
            return str(value)
        return str(self._default(attribute))

    def flag(self, attribute: str, default: bool = False) -> bool:
        value = self.static.get(attribute)
        if value is True or value is False:
            return value
        if is_blank(value):
            if default and attribute in self.static:
                raise InputError(f"{self}: {attribute} is empty, which PyPSA may read as False. Give True or False.")
            return default
        word = str(value).strip().lower()
        if word not in _FLAGS:
            raise InputError(f"{self}: {attribute} is {value!r}. Give True or False.")
        return _FLAGS[word]

    def number(self, attribute: str, default: float | None = None) -> float:
        value = self.static.get(attribute)
        if isinstance(value, float) and value == value:
            return value
        if value is None or is_blank(value):
            usual = self._default(attribute) if default is None else default
            if self.strict and default is None and attribute in self.static and usual == usual:
                raise InputError(f"{self}: {attribute} is {value}. Give a number, such as the default {usual:g}.")
            return float(usual)
        try:
            return float(value)
        except (TypeError, ValueError):
            raise InputError(f"{self}: {attribute} is {value!r}. Give a number.") from None

    def series(self, attribute: str) -> Floats:
        """One finite value for each snapshot."""
        values = self.varying[attribute] if attribute in self.varying else np.full(self.steps, self.number(attribute))
        self.demand(np.isfinite(values), attribute, "Give a finite number", values)
        return values

    def optional(self, attribute: str) -> Floats | None:
        """A series with NaN where it is not set, or None if it is set nowhere."""
        if attribute not in self.varying and math.isnan(self.number(attribute)):
            return None
        return self.varying[attribute] if attribute in self.varying else np.full(self.steps, self.number(attribute))

    def demand(self, holds: Any, attribute: str, remedy: str, values: Floats | None = None) -> None:
        """Refuse the first snapshot in which a condition on an attribute fails."""
        if holds is not True and not np.all(holds):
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
    """The snapshots and components of a PyPSA network, or of one of its scenarios.

    ``obstacles`` are the reasons, found while reading, why this is not a flow problem.
    """

    snapshots: list[Any]
    weightings: dict[str, Floats]
    scenario: str | None = None
    probability: float = 1.0
    components: dict[str, list[Component]] = field(default_factory=dict)
    obstacles: list[str] = field(default_factory=list)

    def active(self, *kinds: str) -> Iterator[Component]:
        return (item for kind in kinds for item in self.components.get(kind, ()) if item.flag("active", True))
