"""A builder for networks that repeat in every time step, joined by storages."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .model import rules
from .model.arrays import Floats, Ints
from .model.columns import NUMBER_DEFAULTS
from .model.designs import Design, number
from .model.errors import InputError, NoSolutionError, suggest
from .model.network import Network
from .model.result import Result

MAX_SIZE = 20_000_000
"""The most nodes, and the most arcs: each has a name, which takes more memory than its numbers."""

_OUTSIDE = -1
_NUMBERS = ("cost", "gain", "lower", "per_unit")


@dataclass
class _Nodes:
    """One node for each step."""

    first: int
    supply: Floats
    balance: str


class TimeExpanded:
    """Buses, and the demands, supplies, converters and storages on them, over ``steps`` time steps.

    Every amount counts per step, and is one number or a series with a number for each step. A bus ``heat``
    becomes the nodes ``heat@0``, ``heat@1`` and so on, and the arcs of a component are named likewise.
    As on any arc, a component with a ``design`` has the limit ``capacity + per_unit * design``.

    >>> system = TimeExpanded(3)
    >>> system.add_bus("power")
    >>> system.add_supply("grid", "power", cost=[20, 90, 40])
    >>> system.add_storage("battery", "power", capacity=5)
    >>> system.add_demand("town", "power", [1, 6, 2])
    >>> system.build()
    <Network: 7 nodes, 12 arcs>
    """

    def __init__(self, steps: int) -> None:
        if isinstance(steps, bool) or not isinstance(steps, int | np.integer) or not 1 <= steps <= MAX_SIZE:
            raise InputError(f"steps is {steps!r}. Give a whole number from 1 to {MAX_SIZE:,}.")
        self._steps = int(steps)
        self._buses: set[str] = set()
        self._designs: dict[str, Design] = {}
        self._demands: dict[str, Floats] = {}
        self._nodes: dict[str, _Nodes] = {}
        self._arcs: dict[str, dict[str, NDArray[Any]]] = {}

    @property
    def steps(self) -> int:
        return self._steps

    def add_bus(self, name: str) -> None:
        """Add a place or an energy carrier, at which inflow and outflow balance in every step."""
        self._check_new(name)
        self._add({name: self._new_nodes(0.0, "exact")}, {})
        self._buses.add(name)

    def add_design(
        self, name: str, type: str = "continuous", *, cost: float = 0.0, min: float = 0.0, max: float = math.inf
    ) -> None:
        """Add a :class:`Design`, bought once for all steps. It may share its name with a component."""
        design = Design(name, type, cost, min, max)
        if name in self._designs:
            raise InputError(f"Two designs are named {name!r}. Rename one of them.")
        self._designs[name] = design

    def add_demand(self, name: str, bus: str, amount: ArrayLike) -> None:
        """Take exactly ``amount`` from the bus. A negative amount is fed in."""
        self._check_new(name)
        self._bus(name, bus)
        values = self._series(name, "amount", amount)
        self._require(name, "amount", values, np.abs(values) < rules.LARGEST, "a finite number")
        self._nodes[bus].supply = self._nodes[bus].supply - values
        self._demands[name] = values

    def add_supply(
        self,
        name: str,
        bus: str,
        *,
        cost: ArrayLike = 0.0,
        lower: ArrayLike = 0.0,
        capacity: ArrayLike | None = None,
        design: str | None = None,
        per_unit: ArrayLike = 1.0,
    ) -> None:
        """Feed the bus with between ``lower`` and ``capacity``, at ``cost`` a unit."""
        self._check_new(name)
        head = self._bus(name, bus)
        arcs = self._new_arcs(name, _OUTSIDE, head, capacity, design, cost=cost, lower=lower, per_unit=per_unit)
        nodes = {}
        if design is None and np.isfinite(arcs["capacity"]).all() and (arcs["lower"] >= 0).all():
            nodes[name] = self._new_nodes(arcs["capacity"], "")
            arcs["tail"] = self._positions(nodes[name])
        self._add(nodes, {name: arcs})

    def add_export(
        self,
        name: str,
        bus: str,
        *,
        cost: ArrayLike = 0.0,
        lower: ArrayLike = 0.0,
        capacity: ArrayLike | None = None,
        design: str | None = None,
        per_unit: ArrayLike = 1.0,
    ) -> None:
        """Let flow leave the bus: a spill, or a sale with a negative ``cost``."""
        self._check_new(name)
        tail = self._bus(name, bus)
        arcs = self._new_arcs(name, tail, _OUTSIDE, capacity, design, cost=cost, lower=lower, per_unit=per_unit)
        self._add({}, {name: arcs})

    def add_converter(
        self,
        name: str,
        tail: str,
        head: str,
        *,
        gain: ArrayLike = 1.0,
        cost: ArrayLike = 0.0,
        lower: ArrayLike = 0.0,
        capacity: ArrayLike | None = None,
        design: str | None = None,
        per_unit: ArrayLike = 1.0,
    ) -> None:
        """Turn a unit at the bus ``tail`` into ``gain`` units at ``head``. Cost and bounds count the input."""
        self._check_new(name)
        ends = self._bus(name, tail), self._bus(name, head)
        arcs = self._new_arcs(name, *ends, capacity, design, gain=gain, cost=cost, lower=lower, per_unit=per_unit)
        self._add({}, {name: arcs})

    def add_storage(
        self,
        name: str,
        bus: str,
        *,
        cost: ArrayLike = 0.0,
        lower: ArrayLike = 0.0,
        capacity: ArrayLike | None = None,
        design: str | None = None,
        per_unit: ArrayLike = 1.0,
        standing_loss: ArrayLike = 0.0,
        charge_gain: ArrayLike = 1.0,
        discharge_gain: ArrayLike = 1.0,
        charge_capacity: ArrayLike | None = None,
        discharge_capacity: ArrayLike | None = None,
        cyclic: bool = False,
        initial: float = 0.0,
    ) -> None:
        """Carry flow from each step to the next, less the share ``standing_loss``.

        Cost, bounds and design apply to the level at the end of a step. The storage starts with ``initial``,
        or, if ``cyclic``, with what the last step leaves. ``charge_capacity`` counts what leaves the bus,
        and ``discharge_capacity`` what leaves the storage.
        """
        charge, discharge = f"{name}.charge", f"{name}.discharge"
        self._check_new(name, charge, discharge)
        outer = self._bus(name, bus)
        initial = number(initial, f"{name!r}: initial")
        if not 0 <= initial < rules.LARGEST:
            raise InputError(f"{name!r}: initial is {initial:g}. Give a finite number, 0 or more.")
        if cyclic and initial:
            raise InputError(f"{name!r}: a cyclic storage starts with its last level. Leave out initial or cyclic.")
        loss = self._series(name, "standing_loss", standing_loss)
        self._require(name, "standing_loss", loss, (loss >= 0) & (loss < 1), "a share from 0 to below 1")

        nodes = self._new_nodes(np.append(initial, np.zeros(self._steps - 1)), "exact")
        inner = self._positions(nodes)
        later = np.append(inner[1:], inner[0] if cyclic else _OUTSIDE)
        numbers = {"gain": 1 - loss, "cost": cost, "lower": lower, "per_unit": per_unit}
        arcs = {
            name: self._new_arcs(name, inner, later, capacity, design, **numbers),
            charge: self._new_arcs(charge, outer, inner, charge_capacity, None, gain=charge_gain),
            discharge: self._new_arcs(discharge, inner, outer, discharge_capacity, None, gain=discharge_gain),
        }
        if design is None and initial > arcs[name]["capacity"].max():
            raise InputError(f"{name!r}: initial is {initial:g}, above the capacity. Correct one of them.")
        self._add({name: nodes}, arcs)

    def build(self) -> Network:
        """The network of everything added so far. Takes O(nodes + arcs)."""
        columns: dict[str, Any] = {
            key: _joined(arcs[key] for arcs in self._arcs.values())
            for key in ("tail", "head", "design", "capacity", *_NUMBERS)
        }
        names = self._names(self._nodes)
        supply = _joined(nodes.supply for nodes in self._nodes.values())
        balance = np.repeat([nodes.balance for nodes in self._nodes.values()], self._steps).astype(str)
        if any((columns[end] == _OUTSIDE).any() for end in ("tail", "head")):
            for end in ("tail", "head"):
                columns[end][columns[end] == _OUTSIDE] = len(names)
            names.append("outside")
            supply, balance = np.append(supply, 0.0), np.append(balance, "free")
        return Network.from_arrays(
            **columns,
            supply=supply,
            balance=balance,
            designs=self._designs.values(),
            node_names=names,
            arc_names=self._names(self._arcs),
            copy=False,
        )

    def series(self, result: Result, name: str, *, at_head: bool = False) -> Floats:
        """A component's flow in each step: what enters it, or with ``at_head`` what it delivers.

        A storage ``tank`` has the series ``tank`` (its level), ``tank.charge`` and ``tank.discharge``.
        """
        if name in self._demands:
            return self._demands[name].copy()
        if name not in self._arcs:
            raise InputError(f"There is no component {name!r}." + suggest(str(name), [*self._arcs, *self._demands]))
        span = self._span(result, name, list(self._arcs).index(name) * self._steps, "arc_names")
        return result.flow[span] * (result.network.gain[span] if at_head else 1.0)

    def prices(self, result: Result, bus: str) -> Floats:
        """The cost of one more unit of demand at the bus, in each step."""
        span = self._span(result, bus, int(self._bus("prices", bus)[0]), "node_names")
        if result.prices is None:
            raise NoSolutionError(f"This result has no prices. Its status is {result.status}.")
        return result.prices[span].copy()

    def __repr__(self) -> str:
        return f"<TimeExpanded: {self._steps:,} steps, buses {sorted(self._buses)}>"

    def _span(self, result: Result, name: str, first: int, kind: str) -> slice:
        span = slice(first, first + self._steps)
        found = getattr(result.network, kind)[first : span.stop + 1] if isinstance(result, Result) else []
        if found[: self._steps] != self._names([name]) or found[-1] == f"{name}@{self._steps}":
            raise InputError(f"The result holds no series for {name!r}. Solve the network that build() returns now.")
        return span

    def _names(self, owners: Iterable[str]) -> list[str]:
        suffixes = [f"@{step}" for step in range(self._steps)]
        return [owner + suffix for owner in owners for suffix in suffixes]

    def _check_new(self, *names: str) -> None:
        for name in names:
            if not isinstance(name, str) or not name:
                raise InputError(f"A bus or component is named {name!r}. Give it a name, as text.")
            if name in self._nodes or name in self._arcs or name in self._demands:
                raise InputError(f"Two buses or components are named {name!r}. Rename one of them.")

    def _bus(self, owner: str, bus: str) -> Ints:
        if not isinstance(bus, str) or bus not in self._buses:
            raise InputError(
                f"{owner!r}: there is no bus {bus!r}. Call add_bus first." + suggest(str(bus), self._buses)
            )
        return self._positions(self._nodes[bus])

    def _positions(self, nodes: _Nodes) -> Ints:
        return np.arange(nodes.first, nodes.first + self._steps, dtype=np.int32)

    def _series(self, owner: str, what: str, values: ArrayLike) -> Floats:
        try:
            array = np.array(values, dtype=np.float64)
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"{owner!r}: {what} must hold numbers: {error}.") from None
        if array.shape not in ((), (self._steps,)):
            raise InputError(f"{owner!r}: {what} has shape {array.shape}. Give {self._steps} values, or one for all.")
        return np.broadcast_to(array, self._steps)

    @staticmethod
    def _require(owner: str, what: str, values: Floats, holds: NDArray[np.bool_], remedy: str) -> None:
        if not holds.all():
            step = int(np.argmin(holds))
            raise InputError(f"{owner!r}: {what} is {values[step]:g} in step {step}. Give {remedy}.")

    def _new_nodes(self, supply: ArrayLike, balance: str) -> _Nodes:
        return _Nodes(len(self._nodes) * self._steps, np.broadcast_to(supply, self._steps), balance)

    def _new_arcs(
        self,
        name: str,
        tail: ArrayLike,
        head: ArrayLike,
        capacity: ArrayLike | None,
        design: str | None,
        **numbers: ArrayLike,
    ) -> dict[str, NDArray[Any]]:
        if design is not None and design not in self._designs:
            hint = suggest(str(design), self._designs)
            raise InputError(f"{name!r}: there is no design {design!r}. Call add_design first.{hint}")
        if capacity is None:
            capacity = math.inf if design is None else 0.0
        given = NUMBER_DEFAULTS | numbers | {"capacity": capacity}
        arcs: dict[str, NDArray[Any]] = {key: self._series(name, key, values) for key, values in given.items()}
        if design is None and (arcs["per_unit"] != 1).any():
            raise InputError(f"{name!r} has per_unit but no design. Name one, or give a capacity instead.")
        position = -1 if design is None else list(self._designs).index(design)
        for key, values in (("tail", tail), ("head", head), ("design", position)):
            arcs[key] = np.broadcast_to(np.asarray(values, np.int32), self._steps)
        binary = design is not None and self._designs[design].type == "binary"
        rules.check_arcs(
            arcs | {"binary": np.broadcast_to(binary, self._steps), "two_way": np.zeros(self._steps, bool)},
            lambda step: f"{name}@{step}",
        )
        return arcs

    def _add(self, nodes: dict[str, _Nodes], arcs: dict[str, dict[str, NDArray[Any]]]) -> None:
        """Add nodes and arcs. It runs after all checks, so a refused call changes nothing."""
        if max(len(self._nodes) + len(nodes), len(self._arcs) + len(arcs)) * self._steps > MAX_SIZE:
            raise InputError(f"The network would have over {MAX_SIZE:,} nodes or arcs. Use fewer steps.")
        self._nodes.update(nodes)
        self._arcs.update(arcs)


def _joined(parts: Iterable[NDArray[Any]]) -> NDArray[Any]:
    return np.concatenate([*parts, np.empty(0, np.int32)])
