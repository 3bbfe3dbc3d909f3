"""The answer that every method returns."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, distinct, sums
from .errors import InputError, NoSolutionError
from .names import printable
from .network import Network
from .reports import Check, ConstraintValue, Diagnosis, Path, Progress, relative_gap
from .shares import Shares

STATUSES = ("optimal", "infeasible", "unbounded", "time_limit", "gap_limit", "interrupted", "numerical_error")

_MOST_CELLS = 250_000_000
"""Of an array of commodities by arcs: 2 GB."""

Decomposer = Callable[["Result"], Iterable[Path]]


class Result:
    """A status, and whatever solution, bound and explanation go with it. docs/model.md lists the attributes.

    Solvers build it. Build one yourself to have :func:`check` verify an answer from elsewhere.
    """

    def __init__(
        self,
        network: Network,
        status: str,
        *,
        method: str = "",
        objective: float | None = None,
        bound: float | None = None,
        flow: ArrayLike | None = None,
        designs: Mapping[str, float] | None = None,
        opened: ArrayLike | None = None,
        commodity_flow: ArrayLike | None = None,
        prices: ArrayLike | None = None,
        capacity_prices: ArrayLike | None = None,
        ray: ArrayLike | None = None,
        diagnosis: Diagnosis | None = None,
        statistics: Mapping[str, Any] | None = None,
        paths: Iterable[Path] | None = None,
        constraint_prices: ArrayLike | None = None,
        node_capacity_prices: ArrayLike | None = None,
        backward_flow: ArrayLike | None = None,
        commodity_backward_flow: ArrayLike | None = None,
        backward_ray: ArrayLike | None = None,
        design_ray: ArrayLike | None = None,
    ) -> None:
        if status not in STATUSES:
            raise InputError(f"The status {status!r} is unknown. Use one of {', '.join(STATUSES)}.")
        self.network = network
        self.status = status
        self.method = method
        self.objective = objective
        self.bound = bound
        self._dense = [_floats(commodity_flow), _floats(commodity_backward_flow)]
        self._shares: Shares | None = None
        self.commodity_prices: Floats | None = None
        self.prices = _floats(prices)
        self.capacity_prices = _floats(capacity_prices)
        self.ray = _floats(ray)
        self.constraint_prices = _floats(constraint_prices)
        self.node_capacity_prices = _floats(node_capacity_prices)
        self.backward_flow = _floats(backward_flow)
        self.backward_ray = _floats(backward_ray)
        self.design_ray = _floats(design_ray)
        self.diagnosis = diagnosis
        self.statistics: dict[str, Any] = dict(statistics or {})
        self.solve_seconds = 0.0
        self.check: Check | None = None
        self.notes: list[str] = []
        self.history: tuple[Progress, ...] = ()
        self.trace: Any = None
        self._flow = _floats(flow)
        self._designs = dict(designs or {})
        self._opened = None if opened is None else np.asarray(opened, dtype=np.int64)
        self._paths = None if paths is None else tuple(paths)
        self.decompose: Decomposer | None = None
        """Set by the solvers: it splits the flow into paths."""
        self.self_contained = True
        """Whether nothing outside the network had a part in it, so that the network's own prices can prove it."""

    @property
    def has_solution(self) -> bool:
        return self._flow is not None

    @property
    def has_paths(self) -> bool:
        """Whether :attr:`paths` are at hand, without splitting the flow afresh."""
        return self._paths is not None

    @property
    def flow(self) -> Floats:
        """What enters each arc at its tail, or a two-way arc at either end, in the network's order."""
        if self._flow is None:
            hint = " Read result.diagnosis for the cause." if self.diagnosis else ""
            raise NoSolutionError(f"There is no solution to read: the status is {self.status}.{hint}")
        return self._flow

    @flow.setter
    def flow(self, values: Floats | None) -> None:
        self._flow = values
        self._paths = None

    @property
    def commodity_flow(self) -> Floats | None:
        """An array of commodities by arcs, which is built on first use. None without commodities."""
        return self._spread()[0]

    @commodity_flow.setter
    def commodity_flow(self, values: Floats | None) -> None:
        self._spread()[0] = values

    @property
    def commodity_backward_flow(self) -> Floats | None:
        return self._spread()[1]

    @commodity_backward_flow.setter
    def commodity_backward_flow(self, values: Floats | None) -> None:
        self._spread()[1] = values

    def flow_of(self, commodity: str) -> Floats:
        """One commodity's flow on each arc."""
        self.flow  # noqa: B018 - raises if there is no solution
        layer, shares = self.network.commodity_names.require(str(commodity)), self.shares
        if shares is None:
            raise NoSolutionError("This result was not given the flows of its commodities.")
        own = shares.between(layer, layer + 1)
        return sums(own.arc, own.flow, self.network.num_arcs)

    @property
    def shares(self) -> Shares | None:
        """For the package itself. Once there are arrays they count, since a user may change them."""
        (flow, backward), shape = self._dense, (len(self.network.commodities), self.network.num_arcs)
        if flow is None:
            return self._shares
        return (
            Shares.of(flow, backward if backward is None or backward.shape == shape else None)
            if flow.shape == shape
            else None
        )

    @shares.setter
    def shares(self, shares: Shares | None) -> None:
        self._shares, self._dense = shares, [None, None]

    def _spread(self) -> list[Floats | None]:
        if (shares := self._shares) is not None:
            shape = len(self.network.commodities), self.network.num_arcs
            if shape[0] * shape[1] > _MOST_CELLS:
                raise NoSolutionError(
                    f"An array of {shape[0]:,} commodities by {shape[1]:,} arcs is too large. Read result.paths, or "
                    "result.flow_of(name)."
                )
            for place, values in enumerate((shares.flow, shares.backward)):
                if values is not None:
                    self._dense[place] = array = np.zeros(shape)
                    array[shares.commodity, shares.arc] = values
            self._shares = None
        return self._dense

    @property
    def flow_at_head(self) -> Floats:
        """What arrives at the head of each arc. CALVIN counts flow this way."""
        return (self.flow if self.backward_flow is None else self.flow - self.backward_flow) * self.network.gain

    def flow_on(self, arc: str | int | tuple[Any, Any]) -> float:
        return float(self.flow[self.network.arc_index(arc)])

    def price_at(self, node: Any) -> float:
        """What one more unit of demand at the node with this name would cost."""
        return self._price(self.prices, self.network.node_index(node), "its nodes")

    def capacity_price_on(self, arc: str | int | tuple[Any, Any]) -> float:
        """What one more unit of this arc's capacity would save."""
        return self._price(self.capacity_prices, self.network.arc_index(arc), "its capacities")

    def _price(self, prices: Floats | None, position: int, of: str) -> float:
        if prices is None:
            hint = " With commodities, read commodity_prices." if self.commodity_prices is not None else ""
            raise NoSolutionError(f"This result, whose status is {self.status}, has no prices for {of}.{hint}")
        return float(prices[position])

    @property
    def designs(self) -> dict[str, float]:
        """The value of each design, by name."""
        self.flow  # noqa: B018 - raises if there is no solution
        return self._designs

    @property
    def constraint_activities(self) -> Floats:
        """The sum of each side constraint's terms."""
        levels = np.array([self.designs[design.name] for design in self.network.designs], np.float64)
        return self.network.constraints.activities(self.flow, levels)[0]

    def constraint(self, name: str) -> ConstraintValue:
        """The activity and the price of one side constraint. For many, read the arrays."""
        row, prices = self.network.constraint_index(name), self.constraint_prices
        return ConstraintValue(float(self.constraint_activities[row]), None if prices is None else float(prices[row]))

    def forget_prices(self) -> None:
        """For the package itself."""
        self.prices = self.capacity_prices = self.constraint_prices = self.node_capacity_prices = None
        self.commodity_prices = None

    @property
    def opened(self) -> Any:
        """The positions of the arcs that are open, of those with a fixed cost or ``lower_if_open`` and no design."""
        flow = self.flow
        if self._opened is None:
            switched = self.network.switched
            if not distinct(switched).any():
                return np.empty(0, np.int64)
            return np.flatnonzero((self.network.fixed_cost < 0) | switched & (flow > 0))
        return self._opened

    @property
    def paths(self) -> tuple[Path, ...]:
        """The flow, split into paths and cycles on first use."""
        if self._paths is None or not self.has_solution:
            self._paths = tuple(self.stream_paths())
        return self._paths

    @paths.setter
    def paths(self, paths: Iterable[Path]) -> None:
        self._paths = tuple(paths)

    def stream_paths(self) -> Iterable[Path]:
        """For the package itself. The paths one by one, since all together may not fit in memory."""
        self.flow  # noqa: B018 - raises if there is no solution
        if self._paths is not None:
            return self._paths
        if self.decompose is None:
            raise NoSolutionError("Only a result that a solver returned, or that was given them, has paths.")
        return self.decompose(self)

    @property
    def gap(self) -> float | None:
        """``(objective - bound) / max(|objective|, |bound|)``, or None without both."""
        return relative_gap(self.objective, self.bound)

    def to_dict(self) -> dict[str, Any]:
        """The summary that ``gflow solve --json`` prints."""
        summary = {
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "method": self.method,
            "solve_seconds": self.solve_seconds,
            "statistics": self.statistics,
            "notes": self.notes,
        }
        if self.has_solution and self._designs:
            summary["designs"] = self._designs
        if self.diagnosis is not None:
            summary["diagnosis"] = self.diagnosis.to_dict()
        return summary

    def __repr__(self) -> str:
        return f"<Result: {self.status}, objective {self.objective}, method {self.method!r}>"

    def __str__(self) -> str:
        rows = [("status", self.status)]
        if self.objective is not None:
            rows.append(("objective", f"{self.objective:.12g}"))
        if self.bound is not None and self.status != "optimal":
            rows.append(("bound", f"{self.bound:.12g}" + ("" if self.gap is None else f" (gap {self.gap:.2%})")))
        rows.append(("method", f"{self.method}, {self.solve_seconds:.2f} s"))
        if self.has_solution:
            rows += self._solution_rows()
        if self.ray is not None:
            arcs = np.flatnonzero(self.ray)
            labels = _first([self.network.arc_label(arc) for arc in arcs[:8]], len(arcs))
            rows.append(("cause", f"the cost falls without limit along {labels}. Give one a capacity."))
        if self.check is not None:
            rows.append(("check", str(self.check)))
        rows += [("note", note) for note in self.notes]
        lines = [f"{label:<10} {printable(text)}" for label, text in rows]
        return "\n".join(lines if self.diagnosis is None else [*lines, "", str(self.diagnosis)])

    def _solution_rows(self) -> list[tuple[str, str]]:
        rows = [("flow", f"on {np.count_nonzero(self.flow):,} of {self.network.num_arcs:,} arcs")]
        if self._designs:
            bought = [f"{name} = {value:.6g}" for name, value in self._designs.items() if value]
            rows.append(("designs", _first(bought[:8], len(bought)) or "none bought"))
        switched = np.count_nonzero(self.network.switched)
        if switched:
            which = "with a fixed cost" if switched == np.count_nonzero(self.network.fixed_cost) else "that can close"
            rows.append(("opened", f"{len(self.opened):,} of {switched:,} arcs {which}"))
        if self.network.constraints:
            rows.append(("binding", self._binding_constraints()))
        return rows

    def _binding_constraints(self) -> str:
        rows, activity = self.network.constraints, self.constraint_activities
        binding = np.flatnonzero(
            np.isclose(activity, rows.min, 1e-6, 1e-6) | np.isclose(activity, rows.max, 1e-6, 1e-6)
        )
        prices = self.constraint_prices
        if prices is not None:
            binding = binding[np.argsort(-np.abs(prices[binding]), kind="stable")]
        shown = [rows.names[k] + ("" if prices is None else f" (price {prices[k]:.6g})") for k in binding[:4]]
        return f"{len(binding):,} of {len(rows):,} constraints" + (f": {_first(shown, len(binding))}" if shown else "")


def _floats(values: ArrayLike | None) -> Floats | None:
    return None if values is None else np.asarray(values, dtype=np.float64)


def _first(shown: list[str], total: int) -> str:
    return ", ".join(shown) + (f" and {total - len(shown):,} more" if total > len(shown) else "")
