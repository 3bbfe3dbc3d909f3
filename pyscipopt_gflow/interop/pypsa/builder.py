"""Collects nodes, arcs and constraints, a whole time series at a time."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.designs import Design
from ...model.network import Network
from .readings import AT_HEAD, AT_TAIL, Reading, Rows, Size, Term

OUTSIDE = 0
_DEFAULTS = {"cost": 0.0, "gain": 1.0, "lower": 0.0, "capacity": np.inf, "design": -1, "per_unit": 1.0}


class Port(NamedTuple):
    """In snapshot ``t``, ``nodes[t]`` gets ``amount[t]`` for each unit of activity in the snapshot ``source[t]``.

    A negative amount is taken. Without a ``source`` there is no delay.
    """

    nodes: Any
    amount: Floats
    source: Ints | None = None


class Builder:
    """``labels`` name the snapshots of the scenario at hand."""

    def __init__(self, steps: int) -> None:
        self.steps = steps
        self.labels: list[str] = []
        self.designs: list[Design] = []
        self.rows = Rows(steps)
        self._node_names = ["outside"]
        self._balances = ["free"]
        self._supplies: list[tuple[Any, Any]] = []
        self._arc_names: list[str] = []
        self._columns: dict[str, list[Any]] = defaultdict(list)
        self._ties: list[tuple[Ints, Ints]] = []

    def node(self, name: str, supply: float, balance: str) -> int:
        self._node_names.append(name)
        self._balances.append(balance)
        self.supply(len(self._node_names) - 1, supply)
        return len(self._node_names) - 1

    def nodes(self, name: str, steps: Ints | None = None) -> Ints:
        """One node for each snapshot, or for some."""
        first, names = len(self._node_names), self._named(name, np.arange(self.steps) if steps is None else steps)
        self._node_names += names
        self._balances += ["exact"] * len(names)
        return np.arange(first, len(self._node_names))

    def supply(self, nodes: Any, amounts: Any) -> None:
        self._supplies.append((nodes, amounts))

    def arc(self, name: str, tail: int, head: int, **numbers: float) -> None:
        self._add([name], tail=tail, head=head, **numbers)

    def constrain(self, name: str, reading: Reading, where: Any, least: Any = -np.inf, most: Any = np.inf) -> None:
        """A side constraint in each snapshot for which ``where`` is true."""
        steps = np.flatnonzero(np.broadcast_to(where, self.steps))
        if len(steps):
            self.rows.add_each(self._named(name, steps), steps, reading, least, most)

    def signed(self, name: str, tail: Any, head: Any, lower: Any, capacity: Any) -> Reading:
        """A lossless flow that may be negative, as one arc a snapshot."""
        arcs = self._add(self._named(name, np.arange(self.steps)), tail=tail, head=head, lower=lower, capacity=capacity)
        return Reading((Term(AT_TAIL, arcs, 1.0),))

    def activity(
        self, name: str, ports: list[Port], size: Size, most: Any, least: Any = 0.0, cost: Any = 0.0
    ) -> tuple[Reading, list[Reading]]:
        """A variable between ``least`` and ``most`` times the size, at ``cost`` a unit. Also what each port gets.

        Its arc runs from the first port that it takes from to the first that it feeds, and carries what it takes. What
        may be negative gets an opposite arc with the inverse gain, which is exact and needs no lower bound. Any other
        port has arcs of its own, in an equal set with those.
        """
        most, least = np.broadcast_to(most, self.steps), np.broadcast_to(least, self.steps)
        (tail, taken, inputs), (head, given, outputs) = self._ends(ports, -1), self._ends(ports, 1)
        scale = np.where(taken > 0, taken, np.where(given > 0, given, 1.0))
        gain = np.where(given > 0, given / scale, 1.0)
        forward = self._one_way(name, size, least, most, scale, tail=tail, head=head, gain=gain, cost=cost / scale)
        ways = [(name, forward, scale)]
        sent, arrived = (Reading((Term(kind, forward, 1.0),)) for kind in (AT_TAIL, AT_HEAD))
        if size.amount > 0 and (least < 0).any():
            opposite = {"tail": head, "head": tail, "gain": 1 / gain, "cost": -cost / (scale * gain)}
            backward = self._one_way(f"{name}.reverse", size, -most, -least, scale * gain, **opposite)
            ways.append((f"{name}.reverse", backward, -scale * gain))
            sent += Reading((Term(AT_HEAD, backward, -1.0),))
            arrived += Reading((Term(AT_TAIL, backward, -1.0),))
        level = sent * (1 / scale)
        if size.design >= 0:
            self.constrain(f"{name}.min", level - size.times(least), least > 0, least=0.0)
            self.constrain(f"{name}.max", level - size.times(most), most < 0, most=0.0)

        flows = []
        for number, (port, is_input, is_output) in enumerate(zip(ports, inputs, outputs, strict=True)):
            flow, other = Reading(), (port.amount != 0) & ~is_input & ~is_output
            for reading, factor in ((sent, -1.0 * is_input), (arrived, is_output)):
                if factor.any():
                    flow += (reading if port.source is None else reading.at(port.source)) * factor
            for title, arcs, per_unit in ways if other.any() else ():
                flow += self._side_port(f"{title}.port{number}", port, other, arcs, per_unit)
            flows.append(flow)
        return level, flows

    def _ends(self, ports: list[Port], sign: int) -> tuple[Ints, Floats, list[Any]]:
        """Where each arc begins or ends, the amount there, and for each port the snapshots so covered."""
        nodes, amount, covered = np.full(self.steps, OUTSIDE), np.zeros(self.steps), []
        for port in ports:
            if port.source is None:
                chosen = (sign * port.amount > 0) & (amount == 0)
                nodes, amount = np.where(chosen, port.nodes, nodes), np.where(chosen, sign * port.amount, amount)
            else:
                steps = np.flatnonzero((sign * port.amount > 0) & (amount[port.source] == 0))
                sources, first = np.unique(port.source[steps], return_index=True)
                chosen = np.zeros(self.steps, bool)
                chosen[steps[first]] = True
                nodes[sources], amount[sources] = port.nodes[steps[first]], sign * port.amount[steps[first]]
            covered.append(chosen)
        return nodes, amount, covered

    def _side_port(self, name: str, port: Port, where: Any, main: Ints, per_unit: Floats) -> Reading:
        """Arcs that carry as much as the main ones, and turn that into the port's amount by their gains."""
        source = np.arange(self.steps) if port.source is None else port.source
        main, share, nodes = main[source], port.amount / per_unit[source], np.broadcast_to(port.nodes, self.steps)
        feeding, taking = (np.flatnonzero(where & (main >= 0) & (sign * share > 0)) for sign in (1, -1))
        fed, taken = np.full((2, self.steps), -1)
        fed[feeding] = self._add(self._named(name, feeding), tail=OUTSIDE, head=nodes[feeding], gain=share[feeding])
        middle = self.nodes(name, taking)
        taken[taking] = self._add(self._named(name, taking), tail=nodes[taking], head=middle, gain=-1 / share[taking])
        used = self._add(self._named(f"{name}.used", taking), tail=middle, head=OUTSIDE)
        self._ties += [(main[feeding], fed[feeding]), (main[taking], used)]
        return Reading((Term(AT_HEAD, fed, 1.0), Term(AT_TAIL, taken, -1.0)))

    def _one_way(self, name: str, size: Size, least: Floats, most: Floats, scale: Floats, **columns: Any) -> Ints:
        steps = np.flatnonzero((most > 0) & (size.amount > 0))
        limit = most * scale * size.amount
        if size.design < 0:
            columns |= {"capacity": limit, "lower": np.where(least > 0, least * scale * size.amount, 0.0)}
        else:
            columns |= {"capacity": 0.0, "per_unit": limit, "design": size.design}
        positions = np.full(self.steps, -1)
        chosen = {key: values[steps] if np.ndim(values) else values for key, values in columns.items()}
        positions[steps] = self._add(self._named(name, steps), **chosen)
        return positions

    def _add(self, names: list[str], **columns: Any) -> Ints:
        first = len(self._arc_names)
        self._arc_names += names
        for key, values in (_DEFAULTS | columns).items():
            self._columns[key].append(values if np.ndim(values) else np.full(len(names), values))
        return np.arange(first, len(self._arc_names))

    def _named(self, name: str, steps: Ints) -> list[str]:
        return [f"{name}@{self.labels[step]}" for step in steps.tolist()]

    def build(self) -> Network:
        supply = np.zeros(len(self._node_names))
        for nodes, amounts in self._supplies:
            supply[nodes] += amounts
        columns: dict[str, Any] = {key: np.concatenate(parts) + 0 for key, parts in self._columns.items()}
        if self._ties:
            main, other = map(np.concatenate, zip(*self._ties, strict=True))
            leaders, numbers = np.unique(main, return_inverse=True)
            columns["equal_set"] = np.full(len(self._arc_names), -1)
            columns["equal_set"][main] = columns["equal_set"][other] = numbers
            columns["equal_set_names"] = [self._arc_names[arc] for arc in leaders.tolist()]
        network = Network.from_arrays(
            **(columns or {"tail": [], "head": []}),
            supply=supply,
            balance=self._balances,
            designs=self.designs,
            node_names=self._node_names,
            arc_names=self._arc_names,
        )
        network.add_constraints(**self.rows.arguments(network.gain))
        return network
