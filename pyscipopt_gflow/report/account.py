"""What a solution costs, carries and loses, and what holds it back: the tables that every form of report shows."""

from collections import defaultdict
from typing import Any

import numpy as np

from ..interop.subjects import bought_capacity
from ..model.arrays import Floats, Ints, sums
from ..model.result import Result
from ..plot.timeline import holds_a_level, timeline
from ..tables.node_flows import node_flows
from ..tables.writing import Columns, arc_ends, blank_if_infinite, constraint_sides, has_arc_names

_FEW_DESIGNS = 8
SHARES = ("share", "use")
"""The headers of the columns that are shown in percent."""


def summary(result: Result) -> list[tuple[str, Any]]:
    """Labels and values, for any status."""
    rows: list[tuple[str, Any]] = [("status", result.status.replace("_", " ")), ("total cost", result.objective)]
    if result.status != "optimal":
        rows += [("lower bound", result.bound), ("gap", None if result.gap is None else f"{result.gap:.2%}")]
    rows += [("check", None if result.check is None else str(result.check)), ("method", result.method or None)]
    rows += [("seconds", round(result.solve_seconds, 2)), ("network", repr(result.network)[10:-1])]
    if result.ray is not None:
        labels = ", ".join(map(result.network.arc_label, np.flatnonzero(result.ray)[:20].tolist()))
        rows.append(("cause", f"The cost falls without limit along {labels}. Give one a capacity."))
    return [row for row in [*rows, *(("note", note) for note in result.notes)] if row[1] is not None]


def diagnosis(result: Result) -> dict[str, Columns]:
    """The tables of what is missed and of what is to blame."""
    conflicts = list(enumerate(result.diagnosis.conflicts, 1)) if result.diagnosis else []
    missed = [(k, s.kind, s.name, s.required, s.amount) for k, conflict in conflicts for s in conflict.shortfalls]
    blamed = [(k, c.kind, c.name, c.value, c.relief) for k, conflict in conflicts for c in conflict.causes]
    return {
        "shortfalls": _columns(missed, "conflict", "kind", "name", "required", "missed by"),
        "causes": _columns(blamed, "conflict", "kind", "name", "value", "one more unit helps by up to"),
    }


class Account:
    """Arcs that repeat over time are summed into one *line*. Otherwise each arc is a line."""

    def __init__(self, result: Result) -> None:
        self._result, self._network, self.time = result, result.network, timeline(result.network)
        network, flow = result.network, result.flow
        self._fixed = np.zeros(network.num_arcs)
        self._fixed[result.opened] = network.fixed_cost[result.opened]
        self._capacity = bought_capacity(result)
        self._capacity[np.setdiff1d(np.flatnonzero(network.switched), result.opened)] = 0.0
        self._limit = np.where(flow < 0, -network.lower, self._capacity)  # in the direction of the flow
        self._loss = np.maximum(flow, 0) * np.maximum(1 - network.gain, 0)
        self._levels = np.array([result.designs[design.name] for design in network.designs])

    def tables(self) -> dict[str, Columns]:
        """All that have a row, by title."""
        network, result = self._network, self._result
        tables = {"costs": self.costs(), "bottlenecks": self.bottlenecks(), "designs": self.designs()}
        tables |= {"totals over time": self.flows()} if self.time else {}
        tables |= {"arcs": self.arcs(), "nodes": self.nodes()}
        if network.commodities:
            fields = {
                key: [getattr(c, key) for c in network.commodities] for key in ("origin", "destination", "demand")
            }
            tables["commodities"] = {"commodity": network.commodity_names, **fields, **_price(result.commodity_prices)}
        if network.constraints:
            values = {"constraint": network.constraints.names, "activity": result.constraint_activities}
            tables["constraints"] = values | constraint_sides(network) | _price(result.constraint_prices)
        return {title: table for title, table in tables.items() if height(table)}

    def costs(self) -> Columns:
        running = self._network.cost * self._result.flow
        parts = {
            "flow": running[running > 0].sum(),
            "earnings": running[running < 0].sum(),
            "fixed costs": self._fixed.sum(),
        }
        bought = self.designs()
        if height(bought) > _FEW_DESIGNS:
            parts["designs"] = sum(bought["cost"])
        else:
            parts |= {f"design {name}": cost for name, cost in zip(bought["design"], bought["cost"], strict=True)}
        paid = sum(value for value in parts.values() if value > 0)
        rows = [(name, float(value), value / paid if value > 0 else np.nan) for name, value in parts.items() if value]
        return _columns(rows, "cost of", "amount", "share")

    def designs(self) -> Columns:
        rows = [(d.name, level, level * d.cost) for d, level in zip(self._network.designs, self._levels, strict=True)]
        return _columns(rows, "design", "bought", "cost")

    def arcs(self) -> Columns:
        network, result = self._network, self._result
        table = ({"arc": network.arc_names} if has_arc_names(network) else {}) | arc_ends(network)
        table |= {"flow": result.flow, "arrives": result.flow * network.gain, "loss": self._loss}
        if result.backward_flow is not None:
            table["of the flow, from head to tail"] = result.backward_flow
        table |= {"capacity": blank_if_infinite(self._capacity), "use": _use(np.abs(result.flow), self._limit)}
        table |= {"unit cost": network.cost, **({"fixed cost": self._fixed} if network.fixed_cost.any() else {})}
        table["cost"] = network.cost * result.flow + self._fixed
        return table | _price(result.capacity_prices, "capacity price")

    def nodes(self) -> Columns:
        sent, received = node_flows(self._result)
        table = {"node": self._network.node_names, "supply": self._network.supply, "inflow": received, "outflow": sent}
        return table | _price(self._result.prices)

    @property
    def lost(self) -> float:
        return float(self._loss.sum())

    def flows(self, most: int | None = None, by_loss: bool = False) -> Columns:
        """The lines with the largest flows, or losses. A storage's levels are no flow, but what they lose counts."""
        network, flow = self._network, self._result.flow
        moving = flow if self.time is None else flow * ~holds_a_level(network, self.time)
        sent, loss, limit = map(self._by_line, (moving, self._loss, self._limit))
        lines = _largest(loss if by_loss else np.maximum(np.abs(sent), loss * (most is None)), most)
        cost = self._by_line(network.cost * flow + self._fixed)[lines]
        table = {"arc": self._line_names(lines), "flow": sent[lines], "loss": loss[lines]}
        return table | {"use": _use(self._by_line(np.abs(flow))[lines], limit[lines]), "cost": cost}

    def bottlenecks(self, most: int | None = None) -> Columns:
        """Limits that are data, not decisions, with what one more unit of each would save, in every step."""
        network, result, rows = self._network, self._result, []
        if result.capacity_prices is not None:
            topped = np.append(self._levels >= [design.max for design in network.designs], True)[network.design]
            given = topped & (network.lower < self._capacity) | (network.capacity == 0) & (network.design < 0)
            worth = self._by_line(result.capacity_prices * given)
            lines = _largest(worth, most)
            rows += [("capacity of", *row) for row in zip(self._line_names(lines), worth[lines].tolist(), strict=True)]
        supplies = None if result.prices is None else result.prices * (network.supply > 0)
        for kind, prices in (("supply at", supplies), ("capacity of node", result.node_capacity_prices)):
            if prices is not None:
                names = network.node_names if self.time is None else self.time.places
                worth = prices if self.time is None else sums(self.time.place, prices, len(names))
                rows += [(kind, names[at], float(worth[at])) for at in _largest(worth, most).tolist()]
        rows = sorted(rows + self._binding_constraints(), key=lambda row: -row[2])
        # Prices hold the whole decisions fixed. With other decisions, one more unit could save far more.
        header = "one more unit saves up to" if network.is_linear else "one more unit saves, as built"
        return _columns([(f"{kind} {name}", worth) for kind, name, worth in rows[:most]], "limit", header)

    def _binding_constraints(self) -> list[tuple[str, str, float]]:
        """The inequalities with a price. Over time, those that differ only after an ``@`` are summed."""
        rows, prices = self._network.constraints, self._result.constraint_prices
        if prices is None:
            return []
        worth: defaultdict[tuple[str, str], float] = defaultdict(float)
        activity = self._result.constraint_activities
        for at in _largest(np.abs(prices) * (rows.min < rows.max), None).tolist():
            side = "max of" if rows.max[at] - activity[at] < activity[at] - rows.min[at] else "lower min of"
            name = rows.names[at] if self.time is None else rows.names[at].partition("@")[0]
            worth[side, name] += abs(float(prices[at]))
        return [(*key, value) for key, value in worth.items() if value > 1e-9]

    def _by_line(self, values: Floats) -> Floats:
        return values if self.time is None else sums(self.time.series, values, len(self.time.series_names))

    def _line_names(self, lines: Ints) -> list[str]:
        return [self._arc_name(at) if self.time is None else self.time.series_names[at] for at in lines.tolist()]

    def _arc_name(self, arc: int) -> str:
        """An arc without a name goes by its ends, in the order of its flow."""
        network, backward = self._network, self._result.backward_flow
        ends = [network.node_names[end[arc]] for end in (network.tail, network.head)]
        turned = backward is not None and 2 * backward[arc] > self._result.flow[arc]
        return network.arc_names[arc] or " -> ".join(ends[::-1] if turned else ends)


def height(table: Columns) -> int:
    return len(next(iter(table.values())))


def figure_text(value: Any, header: str = "") -> str:
    """A cell as people read it: about six digits, with the thousands marked."""
    if isinstance(value, str) or value != value:
        return value if isinstance(value, str) else ""
    if header in SHARES:
        return f"{value:.0%}"
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value + 0.0:,.6g}"


def _columns(rows: list[Any], *headers: str) -> Columns:
    return {header: [row[at] for row in rows] for at, header in enumerate(headers)}


def _price(prices: Floats | None, header: str = "price") -> Columns:
    return {} if prices is None else {header: prices}


def _use(flow: Floats, capacity: Floats) -> Floats:
    return flow / np.where((capacity > 0) & (capacity < np.inf), capacity, np.nan)


def _largest(values: Floats, most: int | None) -> Ints:
    """The positions of those above 0, but for rounding."""
    places = np.flatnonzero(values > 1e-9 * values.max(initial=0))
    return places[np.argsort(-values[places], kind="stable")][:most]
