"""The translated network, which remembers how to read PyPSA's outputs off a result."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.derived import Derived
from ...model.errors import InputError
from ...model.network import Network
from ...model.optional import require
from ...model.result import Result


@dataclass(frozen=True)
class Reading:
    """A time series that is affine in the flow. A term is one arc a snapshot, or -1 for none, and its factor."""

    terms: tuple[tuple[Ints, Any], ...] = ()
    constant: Any = 0.0

    def __add__(self, other: "Reading") -> "Reading":
        return Reading(self.terms + other.terms, self.constant + other.constant)

    def __mul__(self, scale: Any) -> "Reading":
        return Reading(tuple((arcs, factor * scale) for arcs, factor in self.terms), self.constant * scale)

    def delayed(self, steps: int) -> "Reading":
        """The value in the snapshot before, and for the first snapshot in the last."""
        earlier = np.roll(np.arange(steps), 1)
        return Reading(tuple((arcs[earlier], np.broadcast_to(factor, steps)[earlier]) for arcs, factor in self.terms))

    def of(self, padded_flow: Floats) -> Any:
        return sum((padded_flow[arcs] * factor for arcs, factor in self.terms), self.constant)


@dataclass(frozen=True)
class Size:
    """A nominal capacity: ``amount`` itself, or ``amount`` for each unit of the design at position ``design``."""

    amount: float
    design: int = -1


@dataclass
class Outputs:
    """How to read each of PyPSA's outputs off a result, by PyPSA's file name and then by component."""

    snapshots: list[Any]
    price_factor: Floats
    buses: dict[str, Ints] = field(default_factory=dict)
    sizes: dict[str, dict[str, Size]] = field(default_factory=dict)
    series: dict[str, dict[str, Reading]] = field(default_factory=dict)


class PypsaNetwork(Derived):
    """A :class:`Network` that came from PyPSA."""

    __slots__ = ("_outputs",)

    def __init__(self, network: Network, outputs: Outputs) -> None:
        super().__init__(network)
        self._outputs = outputs

    def tables(self, result: Result) -> dict[str, Any]:
        """A result as pandas frames, in PyPSA's units and under the names of its CSV files.

        ``generators`` holds ``p_nom_opt``, ``generators-p`` the dispatch by snapshot, and so on.
        """
        pandas = require("pandas", "pandas")
        if not isinstance(result, Result) or result.network.arc_names != self.arc_names:
            raise InputError("tables takes a result of this network, or of a copy with other numbers.")
        outputs, flow = self._outputs, np.append(result.flow, 0.0)
        levels = [*(result.designs[design.name] for design in self.designs), 1.0]
        index = pandas.Index(outputs.snapshots, name="snapshot")
        frames = {}
        for kind, sizes in outputs.sizes.items():
            optimal = {name: size.amount * levels[size.design] for name, size in sizes.items()}
            frames[kind] = pandas.DataFrame({"e_nom_opt" if kind == "stores" else "p_nom_opt": optimal})
        for key, readings in outputs.series.items():
            frames[key] = pandas.DataFrame({name: item.of(flow) + 0.0 for name, item in readings.items()}, index)
        if result.prices is not None:
            prices = {name: result.prices[nodes] * outputs.price_factor for name, nodes in outputs.buses.items()}
            frames["buses-marginal_price"] = pandas.DataFrame(prices, index)
        return frames
