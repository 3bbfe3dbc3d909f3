"""A builder for networks that repeat in every time step, joined by storages."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ..model import rules
from ..model.arrays import Floats, Ints
from ..model.designs import Design, number, truth
from ..model.errors import InputError, NoSolutionError, suggest
from ..model.network import Network
from ..model.result import Result
from .layout import MAX_SIZE, OUTSIDE, Layout
from .ports import Ports, tie_ports
from .rows import Arcs, Rows, hold_minimum, limit_ramps, terms
from .series import as_mapping, as_series, require


class TimeExpanded:
    """Buses, and the demands, supplies, converters and storages on them, over ``steps`` time steps.

    Every amount counts per step, and is one number or a series with a number for each step. A bus ``heat``
    becomes the nodes ``heat@0``, ``heat@1`` and so on, and the arcs of a component are named likewise.
    As on any arc, a component with a ``design`` has the limit ``capacity + per_unit * design``.
    ``min_share``, ``ramp_up`` and ``ramp_down`` are shares of that limit.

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
        self._demands: dict[str, Floats] = {}
        self._layout = Layout(self._steps)
        self._inputs: set[str] = set()
        self._outputs: set[str] = set()
        self._backward: dict[str, str] = {}
        """The two-way converters, by the names of their backward series."""

    @property
    def steps(self) -> int:
        return self._steps

    def add_bus(self, name: str) -> None:
        """Add a place or an energy carrier, at which inflow and outflow balance in every step."""
        self._check_new(name)
        self._layout.add({name: self._layout.new_nodes(0.0, "exact")}, {})
        self._buses.add(name)

    def add_design(
        self, name: str, type: str = "continuous", *, cost: float = 0.0, min: float = 0.0, max: float = math.inf
    ) -> None:
        """Add a :class:`Design`, bought once for all steps. It may share its name with a component."""
        design = Design(name, type, cost, min, max)
        if name in self._layout.designs:
            raise InputError(f"Two designs are named {name!r}. Rename one of them.")
        self._layout.designs[name] = design

    def add_demand(self, name: str, bus: str, amount: ArrayLike) -> None:
        """Take exactly ``amount`` from the bus. A negative amount is fed in."""
        self._check_new(name)
        self._bus(name, bus)
        values = as_series(name, "amount", amount, self._steps)
        require(name, "amount", values, np.abs(values) < rules.LARGEST, "a finite number")
        self._layout.nodes[bus].supply = self._layout.nodes[bus].supply - values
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
        min_share: ArrayLike = 0.0,
        ramp_up: ArrayLike | None = None,
        ramp_down: ArrayLike | None = None,
    ) -> None:
        """Feed the bus with between ``lower`` and ``capacity``, at ``cost`` a unit."""
        self._check_new(name)
        head = self._bus(name, bus)
        arcs = self._layout.new_arcs(name, OUTSIDE, head, capacity, design, cost=cost, lower=lower, per_unit=per_unit)
        rows = self._operate(name, arcs, min_share, ramp_up, ramp_down)
        nodes = {}
        if design is None and np.isfinite(arcs["capacity"]).all() and (arcs["lower"] >= 0).all():
            nodes[name] = self._layout.new_nodes(arcs["capacity"], "")
            arcs["tail"] = nodes[name].positions
        self._layout.add(nodes, {name: arcs}, rows)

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
        min_share: ArrayLike = 0.0,
        ramp_up: ArrayLike | None = None,
        ramp_down: ArrayLike | None = None,
    ) -> None:
        """Let flow leave the bus: a spill, or a sale with a negative ``cost``."""
        self._check_new(name)
        tail = self._bus(name, bus)
        arcs = self._layout.new_arcs(name, tail, OUTSIDE, capacity, design, cost=cost, lower=lower, per_unit=per_unit)
        self._layout.add({}, {name: arcs}, self._operate(name, arcs, min_share, ramp_up, ramp_down))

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
        min_share: ArrayLike = 0.0,
        ramp_up: ArrayLike | None = None,
        ramp_down: ArrayLike | None = None,
        inputs: Mapping[str, ArrayLike] | None = None,
        outputs: Mapping[str, ArrayLike] | None = None,
        two_way: bool = False,
    ) -> None:
        """Turn a unit at the bus ``tail`` into ``gain`` units at ``head``. Cost and bounds count that unit.

        ``inputs`` and ``outputs`` map further buses to what it takes from them, or gives to them, for each such unit.
        A ``two_way`` converter also runs from ``head`` to ``tail``, and cost and bounds count both ways together.
        """
        two_way = truth(two_way, f"{name!r}: two_way")
        taken, given = self._ports(name, "inputs", inputs), self._ports(name, "outputs", outputs)
        for port in sorted(taken.keys() & given.keys())[:1]:
            raise InputError(f"{port!r} is both an input and an output. Give only the difference.")
        backward = [f"{name}.backward"] * two_way
        self._check_new(name, *taken, *given, *(f"{port}.used" for port in taken), *backward)
        ends = self._bus(name, tail), self._bus(name, head)
        numbers = {"gain": gain, "cost": cost, "lower": lower, "per_unit": per_unit}
        arcs = self._layout.new_arcs(name, *ends, capacity, design, two_way, **numbers)
        rows = self._operate(name, arcs, min_share, ramp_up, ramp_down)
        if two_way and (taken or given or np.any(min_share) or ramp_up is not None or ramp_down is not None):
            raise InputError(
                f"{name!r} is two_way, so it takes no inputs, outputs, min_share or ramps. Add one converter each way."
            )
        nodes, ports = tie_ports(self._layout, name, arcs, taken, given) if taken or given else ({}, {})
        self._layout.add(nodes, {name: arcs} | ports, rows)
        self._inputs.update(taken)
        self._outputs.update(given)
        self._backward.update(dict.fromkeys(backward, name))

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
        min_share: ArrayLike = 0.0,
        charge_design: str | None = None,
        discharge_design: str | None = None,
        charge_per_unit: ArrayLike = 1.0,
        discharge_per_unit: ArrayLike = 1.0,
    ) -> None:
        """Carry flow from each step to the next, less the share ``standing_loss``.

        Cost, bounds and design apply to the level at the end of a step. The storage starts with ``initial``,
        or, if ``cyclic``, with what the last step leaves. ``charge_capacity`` counts what leaves the bus,
        and ``discharge_capacity`` what leaves the storage. Each of the two may have a design, or both the same one.
        """
        charge, discharge = f"{name}.charge", f"{name}.discharge"
        self._check_new(name, charge, discharge)
        outer = self._bus(name, bus)
        initial = number(initial, f"{name!r}: initial")
        if not 0 <= initial < rules.LARGEST:
            raise InputError(f"{name!r}: initial is {initial:g}. Give a finite number, 0 or more.")
        if cyclic and initial:
            raise InputError(f"{name!r}: a cyclic storage starts with its last level. Leave out initial or cyclic.")
        loss = as_series(name, "standing_loss", standing_loss, self._steps)
        require(name, "standing_loss", loss, (loss >= 0) & (loss < 1), "a share from 0 to below 1")

        nodes = self._layout.new_nodes(np.append(initial, np.zeros(self._steps - 1)), "exact")
        inner = nodes.positions
        later = np.append(inner[1:], inner[0] if cyclic else OUTSIDE)
        numbers = {"gain": 1 - loss, "cost": cost, "lower": lower, "per_unit": per_unit}
        arcs = {
            name: self._layout.new_arcs(name, inner, later, capacity, design, False, **numbers),
            charge: self._layout.new_arcs(
                charge, outer, inner, charge_capacity, charge_design, gain=charge_gain, per_unit=charge_per_unit
            ),
            discharge: self._layout.new_arcs(
                discharge,
                inner,
                outer,
                discharge_capacity,
                discharge_design,
                gain=discharge_gain,
                per_unit=discharge_per_unit,
            ),
        }
        if design is None and initial > arcs[name]["capacity"].max():
            raise InputError(f"{name!r}: initial is {initial:g}, above the capacity. Correct one of them.")
        self._layout.add({name: nodes}, arcs, self._operate(name, arcs[name], min_share, None, None))

    def add_constraint(
        self,
        name: str,
        components: Mapping[str, ArrayLike] | None = None,
        designs: Mapping[str, ArrayLike] | None = None,
        *,
        min: ArrayLike | None = None,
        max: ArrayLike | None = None,
        each_step: bool = False,
    ) -> None:
        """Keep a weighted sum of components' :meth:`series` and of designs between ``min`` and ``max``.

        The sum runs over all steps. With ``each_step`` there is one constraint ``NAME@STEP`` for each step instead,
        and then the sides and the weights of designs may be series too.
        """
        if not isinstance(name, str) or not name:
            raise InputError(f"A constraint is named {name!r}. Give it a name, as text.")
        each_step = truth(each_step, f"{name!r}: each_step")
        layout, steps = self._layout, np.arange(self._steps)
        row = steps if each_step else 0

        def for_rows(what: str, values: ArrayLike) -> ArrayLike:
            return as_series(name, what, values, self._steps) if each_step else number(values, f"{name!r}: {what}")

        on_arcs = []
        for component, given in as_mapping(name, "components", components).items():
            if component in self._demands or component in self._backward:
                kind = "a fixed demand" if component in self._demands else "a part of a two-way flow"
                raise InputError(f"{name!r}: {component!r} is {kind}, which a constraint cannot count. Leave it out.")
            self._require_arcs(component)
            weight = as_series(name, f"the weight of {component!r}", given, self._steps)
            require(name, f"the weight of {component!r}", weight, np.abs(weight) < rules.LARGEST, "a finite number")
            gain = layout.arcs[component]["gain"] if component in self._outputs else 1.0
            on_arcs.append((row, layout.first_arc(component) + steps, weight * gain))
        on_designs = [
            (row, layout.design_index(name, design), for_rows(f"the weight of {design!r}", given))
            for design, given in as_mapping(name, "designs", designs).items()
        ]
        least, most = (None if side is None else for_rows(what, side) for what, side in (("min", min), ("max", max)))
        names = layout.names([name]) if each_step else [name]
        layout.add({}, {}, [Rows(names, terms(*on_arcs), terms(*on_designs), least, most)])

    def build(self) -> Network:
        """The network of everything added so far. Its time is about linear in the nodes, arcs and terms."""
        return self._layout.build()

    def series(self, result: Result, name: str, *, at_head: bool = False) -> Floats:
        """A component's flow in each step: what enters it, or with ``at_head`` what it delivers.

        A storage ``tank`` has the series ``tank`` (its level), ``tank.charge`` and ``tank.discharge``. For a further
        input or output, ``chp.heat`` is the amount at the bus ``heat``. Of a two-way ``line``, ``line.backward`` is the
        part that runs from head to tail.
        """
        if name in self._demands:
            return self._demands[name].copy()
        owner = self._backward.get(name, name)
        self._require_arcs(owner)
        span = self._layout.span(result, owner, self._layout.first_arc(owner), "arc_names")
        flow = result.flow[span]
        if name in self._backward:
            flow = np.zeros(self._steps) if result.backward_flow is None else result.backward_flow[span]
        delivered = name in self._outputs or (at_head and name not in self._inputs)
        return flow * (result.network.gain[span] if delivered else 1.0)

    def prices(self, result: Result, bus: str) -> Floats:
        """The cost of one more unit of demand at the bus, in each step."""
        span = self._layout.span(result, bus, int(self._bus("prices", bus)[0]), "node_names")
        if result.prices is None:
            raise NoSolutionError(f"This result has no prices. Its status is {result.status}.")
        return result.prices[span].copy()

    def __repr__(self) -> str:
        return f"<TimeExpanded: {self._steps:,} steps, buses {sorted(self._buses)}>"

    def _operate(
        self, name: str, arcs: Arcs, min_share: ArrayLike, ramp_up: ArrayLike | None, ramp_down: ArrayLike | None
    ) -> list[Rows]:
        """The rows that limit how a new component runs. Its arcs must be the next to be added."""
        first = self._layout.first_arc(name)
        return hold_minimum(name, arcs, first, min_share) + limit_ramps(name, arcs, first, ramp_up, ramp_down)

    def _ports(self, name: str, what: str, ratios: Mapping[str, ArrayLike] | None) -> Ports:
        return {f"{name}.{bus}": (self._bus(name, bus), ratio) for bus, ratio in as_mapping(name, what, ratios).items()}

    def _require_arcs(self, name: str) -> None:
        if name not in self._layout.arcs:
            known = [*self._layout.arcs, *self._demands, *self._backward]
            raise InputError(f"There is no component {name!r}." + suggest(str(name), known))

    def _check_new(self, *names: str) -> None:
        taken = (self._layout.nodes, self._layout.arcs, self._demands, self._backward)
        for at, name in enumerate(names):
            if not isinstance(name, str) or not name:
                raise InputError(f"A bus or component is named {name!r}. Give it a name, as text.")
            if name in names[:at] or any(name in known for known in taken):
                raise InputError(f"Two buses or components are named {name!r}. Rename one of them.")

    def _bus(self, owner: str, bus: str) -> Ints:
        if not isinstance(bus, str) or bus not in self._buses:
            raise InputError(
                f"{owner!r}: there is no bus {bus!r}. Call add_bus first." + suggest(str(bus), self._buses)
            )
        return self._layout.nodes[bus].positions
