"""Node capacities, two-way arcs and gains of 0, as ordinary arcs. No solver needs to know of them.

- A node with a capacity gets an *inlet*, where its arcs arrive, and an arc from there with that capacity.
- A two-way arc runs between two nodes of its own. Either end may send to the first, and the second sends to either.
- An arc with a gain of 0 ends in a drain.
"""

import dataclasses
from collections import defaultdict
from copy import copy
from typing import Any

import numpy as np

from ...model.arrays import Floats, Ints, distinct, sums
from ...model.columns import ARC_FLAGS, EXACT, FREE, NUMBER_DEFAULTS
from ...model.constraints import Constraints, merged, no_terms
from ...model.derived import Derived
from ...model.errors import InputError
from ...model.names import Names
from ...model.network import Network
from ...model.reports import Cause, Conflict, Diagnosis, Path, Shortfall
from ...model.result import Result
from ...model.shares import Shares
from ...model.tolerances import FEASIBILITY, flow_unit
from ..paths.decomposition import paths_of_layers

_NEW_ARC = NUMBER_DEFAULTS | dict.fromkeys(ARC_FLAGS, False) | {"design": -1, "equal_set": -1}
_OF_ARCS = ("capacity", "lower", "integer", "lower_if_open")


def first_expanded(network: Network) -> str | None:
    """Names a part of the network that has to be expanded, if there is one."""
    if distinct(network.two_way).any():
        return f"two-way arcs, such as {network.arc_label(int(np.argmax(network.two_way)))}"
    if distinct(network.node_capacity).min(initial=np.inf) < np.inf:
        return f"node capacities, such as that of {network.node_names[int(np.argmin(network.node_capacity))]!r}"
    if distinct(network.gain).min(initial=1) == 0:
        return f"gains of 0, such as that of {network.arc_label(int(np.argmin(network.gain)))}"
    return None


class Expansion:
    """The first nodes, arcs and constraints of ``network`` are those of the ``original``.

    Flow can enter a two-way arc and return to the same end. Some flow both ways has the same effect on both balances,
    but may pass the capacity of the other end. If ``exact``, a side constraint on each such arc rules that out.
    Otherwise ``is_relaxed`` says whether one was left out, and :meth:`overfills` whether that mattered.
    """

    def __init__(self, original: Network, exact: bool = True) -> None:
        self.original = self.network = original
        self.is_relaxed = False
        if first_expanded(original) is None:
            return
        self._nodes: list[str] = []
        self._arcs: list[tuple[Ints, Ints]] = []
        self._both = np.flatnonzero(original.two_way & (original.tail != original.head))
        capped = np.flatnonzero(original.node_capacity < np.inf)
        _refuse_negative_flows(original)
        # For max_arcs to hold, every step of a path must become the same number of arcs.
        uniform = any(commodity.max_arcs is not None for commodity in original.commodities)
        self._capped = np.arange(original.num_nodes) if uniform and len(capped) else capped
        framed = np.arange(original.num_arcs) if uniform and len(self._both) else self._both
        self._inlet = np.arange(original.num_nodes)
        self._inlet[self._capped] = self._new_nodes([f"inlet of {original.node_names[k]}" for k in self._capped])
        self._new_arcs(self._inlet[self._capped], self._capped)
        columns = self._frame(framed)
        self.network = self._build(columns, steps=1 + bool(len(capped)) + 2 * bool(len(self._both)), exact=exact)

    def _new_nodes(self, names: list[str]) -> Ints:
        first = self.original.num_nodes + len(self._nodes)
        self._nodes += names
        return np.arange(first, first + len(names))

    def _new_arcs(self, tail: Ints, head: Ints) -> Ints:
        first = self.original.num_arcs + sum(len(part[0]) for part in self._arcs)
        self._arcs.append((tail, head))
        return np.arange(first, first + len(tail))

    def _frame(self, framed: Ints) -> dict[str, Any]:
        """Give these arcs ends of their own, and return the new ends and gains of all the original arcs."""
        original, inlet = self.original, self._inlet
        tail, head = original.tail.astype(np.intp), inlet[original.head]
        labels = [original.arc_label(arc) for arc in framed.tolist()]
        tail[framed], head[framed] = (self._new_nodes([f"{end} of {x}" for x in labels]) for end in ("start", "end"))
        two_way = np.searchsorted(framed, self._both)
        self._enters = self._new_arcs(original.tail[framed], tail[framed])[two_way]
        self._leaves = self._new_arcs(head[framed], inlet[original.head[framed]])[two_way]
        self._new_arcs(original.head[self._both], tail[self._both])
        self._returns = self._new_arcs(head[self._both], inlet[original.tail[self._both]])
        dead = original.gain == 0
        self._drain = self._new_nodes(["drain"] * bool(dead.any()))
        head[dead] = self._drain
        if original.commodities:  # no node may be free, so a loop loses what arrives
            self._new_arcs(self._drain, self._drain)
        return {"tail": tail, "head": head, "gain": np.where(dead, 1.0, original.gain)}

    def _build(self, columns: dict[str, Any], steps: int, exact: bool) -> Network:
        original, count = self.original, sum(len(part[0]) for part in self._arcs)
        for place, end in enumerate(("tail", "head")):
            columns[end] = np.concatenate([columns[end], *(part[place] for part in self._arcs)]).astype(np.int32)
        for name, default in _NEW_ARC.items():
            values = columns.get(name, getattr(original, name))
            unchanged = name not in ("capacity", "gain") and (distinct(values) == default).all()
            columns[name] = default if unchanged else np.append(values, np.full(count, default, values.dtype))
        columns["capacity"][original.num_arcs :][: len(self._capped)] = original.node_capacity[self._capped]
        balance = np.append(original.balance_codes, np.full(len(self._nodes), EXACT, np.int8))
        if original.commodities:
            columns["gain"][len(columns["gain"]) - len(self._drain) :] = 0.5
        else:
            balance[self._drain] = FREE
        stored, columns["two_way"] = original.arc_names.stored, False
        return Derived(
            original,
            names=[
                Names("node", [*original.node_names, *_unused(self._nodes, original.node_names)]),
                Names("arc", stored + count if isinstance(stored, int) else [*original.arc_names, *[""] * count]),
            ],
            supply=np.append(original.supply, np.zeros(len(self._nodes))),
            balance_codes=balance,
            node_capacity=np.inf,
            constraints=self._constraints(exact),
            commodities=[
                dataclasses.replace(item, max_arcs=item.max_arcs and item.max_arcs * steps)
                for item in original.commodities
            ],
            **columns,
        )

    def _constraints(self, exact: bool) -> Constraints:
        """What leaves a two-way arc at its head is what entered at its tail, times the gain."""
        original, both, limited = self.original, self._both, self.original.node_capacity < np.inf
        simple = bool(original.commodities) and all(commodity.path_rules for commodity in original.commodities)
        tied = (limited[original.tail[both]] | limited[original.head[both]]) & (original.gain[both] > 0) & (not simple)
        constraints, rows = copy(original.constraints), np.arange(np.count_nonzero(tied))
        self.is_relaxed = bool(len(rows)) and not exact
        if len(rows) and exact:
            arcs = np.append(self._leaves[tied], self._enters[tied])
            terms = merged(np.tile(rows, 2), arcs, np.append(np.ones(len(rows)), -original.gain[both[tied]]))
            names = _unused([f"way of {original.arc_label(arc)}" for arc in both[tied]], constraints.names)
            constraints.extend(names, np.zeros(len(rows)), np.zeros(len(rows)), terms, no_terms())
        return constraints

    def padded(self, values: Floats) -> Floats:
        """One value for each original arc, and 0 for the others."""
        return np.append(values, np.zeros(self.network.num_arcs - len(values)))

    def restore(self, result: Result) -> Result:
        """Turn a result for ``network`` into one for the original, in place."""
        shares, original = result.shares, self.original
        result.network = original
        if self.network is original:
            return result
        arcs = original.num_arcs
        if result.has_solution:
            paths = result.paths if result.has_paths else None
            result.flow, result.backward_flow = self._split(result.flow)
            if shares is not None:
                result.shares = self._split_shares(shares)
            if paths is not None:
                result.paths = self._paths(result, paths)
        if result.ray is not None:
            result.ray, result.backward_ray = self._split(result.ray)
        if result.capacity_prices is not None:
            result.node_capacity_prices = self._by_node(result.capacity_prices[arcs:][: len(self._capped)])
            result.capacity_prices = result.capacity_prices[:arcs]
        if result.prices is not None:
            result.prices, result.node_capacity_prices = self._split_prices(result.prices)
        result.constraint_prices = self._own_rows(result.constraint_prices)
        if result.diagnosis is not None:
            result.diagnosis = self._diagnosis(result.diagnosis)
        return result

    def straighten(self, result: Result) -> None:
        """Cancel opposite flows on the two-way arcs where they neither cost, lose nor count anything."""
        original = self.original
        if not result.has_solution or result.backward_flow is None or result.has_paths:
            return
        free = original.two_way & (original.gain == 1) & (original.cost == 0) & (original.lower == 0)
        free &= (original.equal_set < 0) & ~original.integer & (original.lower_if_open == 0)
        free[original.constraints.arc_terms.item] = False
        if (shares := result.shares) is None or shares.backward is None:
            common = free * np.minimum(result.backward_flow, result.flow - result.backward_flow)
        else:
            common = free[shares.arc] * np.minimum(shares.backward, shares.flow - shares.backward)
            result.shares = shares._replace(flow=shares.flow - 2 * common, backward=shares.backward - common)
            common = sums(shares.arc, common, original.num_arcs)
        result.flow, result.backward_flow = result.flow - 2 * common, result.backward_flow - common

    def overfills(self, result: Result) -> bool:
        """Whether a restored solution brings more to a node than its capacity."""
        original = self.original
        if not result.has_solution or result.backward_flow is None:
            return False
        arriving = sums(original.head, result.flow_at_head, original.num_nodes)
        arriving += sums(original.tail, result.backward_flow * original.gain, original.num_nodes)
        return bool((arriving - original.node_capacity > 0.1 * FEASIBILITY * (flow_unit(original) + arriving)).any())

    def _split(self, flow: Floats) -> tuple[Floats, Floats | None]:
        """The flow on the original arcs, and the part of it that runs from head to tail."""
        original, both = self.original, self._both
        total = np.array(flow[: original.num_arcs])
        if not distinct(original.two_way).any():
            return total, None
        backward = np.zeros_like(total)
        backward[both] = _backward(total[both], flow[self._returns] - flow[self._enters], original.gain[both])
        return total, backward

    def _split_shares(self, shares: Shares) -> Shares:
        original, own = self.original, shares.only(np.flatnonzero(shares.arc < self.original.num_arcs))
        if not distinct(original.two_way).any():
            return own
        at, backward = np.flatnonzero(np.isin(own.arc, self._both)), np.zeros(len(own.arc))
        place = np.searchsorted(self._both, own.arc[at])
        returns, enters = (shares.flow_at(own.commodity[at], arcs[place]) for arcs in (self._returns, self._enters))
        backward[at] = _backward(own.flow[at], returns - enters, original.gain[own.arc[at]])
        return own._replace(backward=backward)

    def _by_node(self, values: Floats) -> Floats | None:
        if not len(self._capped):
            return None
        spread = np.zeros(self.original.num_nodes)
        spread[self._capped] = np.where(self.original.node_capacity[self._capped] < np.inf, np.maximum(values, 0), 0)
        return spread + 0.0

    def _split_prices(self, prices: Floats) -> tuple[Floats, Floats | None]:
        capped = self._capped
        return prices[: self.original.num_nodes], self._by_node(prices[capped] - prices[self._inlet[capped]])

    def _own_rows(self, prices: Floats | None) -> Floats | None:
        count = len(self.original.constraints)
        return None if prices is None or not count else prices[:count]

    def _paths(self, result: Result, paths: tuple[Path, ...]) -> list[Path]:
        """A commodity with a rule keeps its paths, less the added arcs. The flows of the others are split afresh."""
        original, own = self.original, defaultdict(list)
        for path in paths:
            own[path.commodity].append(path)
        kept: list[Path] = []
        for layer, commodity in enumerate(original.commodities):
            ruled = commodity.path_rules
            kept += map(self._path, own[commodity.name]) if ruled else paths_of_layers(result, [layer])
        return kept if original.commodities else paths_of_layers(result, [0])

    def _path(self, path: Path) -> Path:
        arcs, flows = zip(
            *(p for p in zip(path.arcs, path.flows, strict=True) if p[0] < self.original.num_arcs), strict=True
        )
        nodes = tuple(name for name in path.nodes if self.original.node_names.find(name) >= 0)
        return dataclasses.replace(path, nodes=nodes, arcs=arcs, flows=flows)

    def _diagnosis(self, diagnosis: Diagnosis) -> Diagnosis:
        conflicts = tuple(
            Conflict(
                conflict.amount,
                tuple(map(self._shortfall, conflict.shortfalls)),
                tuple(filter(None, map(self._cause, conflict.causes))),
            )
            for conflict in diagnosis.conflicts
        )
        if (prices_of_arcs := diagnosis.capacity_prices) is not None:
            own, of_inlets = np.split(prices_of_arcs, [self.original.num_arcs])
            of_nodes = self._by_node(of_inlets[: len(self._capped)])
            return Diagnosis(diagnosis.shortfall, conflicts, node_capacity_prices=of_nodes, capacity_prices=own)
        if diagnosis.certificate is None:
            return Diagnosis(diagnosis.shortfall, conflicts)
        prices = *self._split_prices(diagnosis.certificate), self._own_rows(diagnosis.constraint_prices)
        return Diagnosis(diagnosis.shortfall, conflicts, *prices)

    def _shortfall(self, item: Shortfall) -> Shortfall:
        return dataclasses.replace(item, name=self.original.arc_label(item.index)) if item.kind in _OF_ARCS else item

    def _cause(self, item: Cause) -> Cause | None:
        original = self.original
        if item.kind == "max_arcs":
            return dataclasses.replace(item, value=float(original.commodities[item.index].max_arcs or 0))
        if item.kind.startswith("constraint"):
            return item if item.index < len(original.constraints) else None
        if item.kind not in _OF_ARCS:
            return item
        if item.index < original.num_arcs:
            return dataclasses.replace(item, name=original.arc_label(item.index))
        node = int(self._capped[item.index - original.num_arcs])
        return Cause("node_capacity", original.node_names[node], node, item.value, item.relief)


def _backward(total: Floats, returned: Floats, gain: Floats) -> Floats:
    """The part of two-way flows that runs from head to tail, given what the tail gets less what it sends."""
    part, rounding = (total + returned) / (1 + gain), 1e-12 * total
    return np.where(part >= total - rounding, total, part * (part > rounding)) + 0.0


def _refuse_negative_flows(network: Network) -> None:
    limited = network.node_capacity < np.inf
    if network.commodities or distinct(network.lower).min(initial=0) >= 0:
        return
    for arc in np.flatnonzero((network.lower < 0) & (limited[network.tail] | limited[network.head]))[:1]:
        raise InputError(
            f"arc {network.arc_label(arc)} has a negative lower bound, and a node with a capacity at one end, so it "
            "is unclear what enters that node. Make the arc two_way, or use two opposite arcs."
        )


def _unused(names: list[str], taken: Names) -> list[str]:
    while any(taken.find(name) >= 0 for name in names):
        names = [name + "'" for name in names]
    return names
