"""Collects nodes and arcs, a whole time series at a time."""

from collections import defaultdict
from typing import Any

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.designs import Design
from ...model.network import Network
from .network import Reading, Size

OUTSIDE = 0


class Builder:
    def __init__(self, labels: list[str]) -> None:
        self.labels = labels
        self.designs: list[Design] = []
        self._node_names = ["outside"]
        self._balances = ["free"]
        self._supplies: list[tuple[Any, Any]] = []
        self._arc_names: list[str] = []
        self._columns: dict[str, list[Any]] = defaultdict(list)

    def node(self, name: str, supply: float, balance: str) -> int:
        self._node_names.append(name)
        self._balances.append(balance)
        self.supply(len(self._node_names) - 1, supply)
        return len(self._node_names) - 1

    def nodes(self, name: str) -> Ints:
        """One node for each snapshot."""
        first = len(self._node_names)
        self._node_names += [f"{name}@{label}" for label in self.labels]
        self._balances += ["exact"] * len(self.labels)
        return np.arange(first, len(self._node_names))

    def supply(self, nodes: Any, amounts: Any) -> None:
        self._supplies.append((nodes, amounts))

    def arc(self, name: str, tail: int, head: int, **numbers: float) -> None:
        self._arc_names.append(name)
        row = {"cost": 0.0, "gain": 1.0, "lower": 0.0, "capacity": np.inf, "design": -1, "per_unit": 1.0, **numbers}
        for key, value in {"tail": tail, "head": head, **row}.items():
            self._columns[key].append([value])

    def arcs(
        self, name: str, tail: Any, head: Any, size: Size, most: Any, least: Any = 0.0, gain: Any = 1.0, cost: Any = 0.0
    ) -> Reading:
        """A flow in each snapshot, between ``least`` and ``most`` times the size.

        What may be negative gets an opposite arc with the inverse gain, which is exact and needs no lower bound.
        """
        head, gain = np.where(gain == 0, OUTSIDE, head), np.where(gain == 0, 1.0, gain)
        most, least = np.broadcast_to(most, len(self.labels)), np.broadcast_to(least, len(self.labels))
        forward = self._one_way(name, size, least, most, tail=tail, head=head, gain=gain, cost=cost)
        opposite = {"tail": head, "head": tail, "gain": 1 / gain, "cost": -cost / gain}
        backward = self._one_way(f"{name}.reverse", size, -most * gain, -least * gain, **opposite)
        return Reading(((forward, 1.0), (backward, -1 / gain)))

    def _one_way(self, name: str, size: Size, least: Floats, most: Floats, **columns: Any) -> Ints:
        steps = np.flatnonzero((most > 0) & (size.amount > 0))
        with np.errstate(invalid="ignore"):
            lower, limit = np.where(least > 0, least * size.amount, 0.0), most * size.amount
        fixed = size.design < 0
        columns |= {"lower": lower, "design": size.design}
        columns |= {"capacity": limit if fixed else 0.0, "per_unit": 1.0 if fixed else limit}
        for key, values in columns.items():
            self._columns[key].append(np.broadcast_to(values, len(self.labels))[steps])
        positions = np.full(len(self.labels), -1)
        positions[steps] = len(self._arc_names) + np.arange(len(steps))
        self._arc_names += [f"{name}@{self.labels[step]}" for step in steps.tolist()]
        return positions

    def build(self) -> Network:
        supply = np.zeros(len(self._node_names))
        for nodes, amounts in self._supplies:
            supply[nodes] += amounts
        columns: dict[str, Any] = {key: np.concatenate(parts) + 0 for key, parts in self._columns.items()}
        return Network.from_arrays(
            **(columns or {"tail": [], "head": []}),
            supply=supply,
            balance=self._balances,
            designs=self.designs,
            node_names=self._node_names,
            arc_names=self._arc_names,
        )
