"""The least flow cost as a function of the designs, with its tangents."""

import copy
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Flags, Floats, distinct
from ...model.control import Control
from ...model.derived import Derived
from ...model.result import Result
from ..duals import implied_duals
from ..simplex.engine import SimplexEngine
from .sizing import Sizing

_PENALTY = 1e5
"""A cost of this many times the least."""


@dataclass(frozen=True)
class Evaluation:
    """``value`` is the least cost, or the shortfall if there is no flow. At any levels that is at least :meth:`at`."""

    status: str
    value: float = 0.0
    intercept: float = 0.0
    slope: Floats = None  # type: ignore[assignment]
    prices: Floats | None = None
    capacity_duals: Floats | None = None

    @property
    def feasible(self) -> bool:
        return self.status == "optimal"

    def at(self, levels: Floats) -> float:
        return self.intercept + float(self.slope @ levels)

    def without(self, fixed: Flags, levels: Floats) -> "Evaluation":
        """The tangent at ``levels``, in the designs that are not ``fixed`` there. It has no prices."""
        slope = np.where(fixed, 0.0, self.slope)
        # Huge terms cancel in the height, so the value is taken where it is the same but for their rounding.
        height = min(self.value, self.at(levels) + 1e-15 * abs(self.intercept))
        return Evaluation(self.status, self.value, height - float(slope @ levels), slope)


class FlowValue:
    """Each evaluation starts from the basis of the last. ``least`` are the levels that lower bounds alone demand.

    ``floor`` is a lower bound on the flow cost, which the caller may raise.
    """

    def __init__(self, sizing: Sizing) -> None:
        self.sizing = sizing
        network = sizing.fixed_at(sizing.most)
        self._capacity = np.array(network.capacity)
        network = Derived(network, capacity=self._capacity)
        self._engine = SimplexEngine(network)
        self._lower = np.array(network.lower[sizing.arcs])
        sets = network.equal_set[sizing.arcs]
        self._lower[sets >= 0] = self._engine.sets.totals(network)[1][sets[sets >= 0]]
        self._possible = bool((self._lower <= sizing.sized_capacity(sizing.most)).all())
        self.least = sizing.needed(self._lower)
        self.floor = -np.inf
        self._pays = bool(distinct(network.cost).min(initial=0) < 0)
        self._modest: FlowValue | None = None
        costs = np.abs(distinct(network.cost))
        self._has_penalties = bool(costs.max(initial=0) > _PENALTY * costs[costs > 0].min(initial=np.inf))

    def at(self, levels: Floats, control: Control, keep_prices: bool = False) -> Evaluation:
        sizing, engine = self.sizing, self._engine
        status = self._run(levels, control)
        if status not in ("optimal", "infeasible") or not self._possible:
            return Evaluation(status)
        if status == "optimal" and self._may_hide_a_shortfall():
            modest = self._without_rewards().at(levels, control, keep_prices)
            if not modest.feasible:
                return modest
        feasible, prices = status == "optimal", engine.kernel.prices()
        duals = implied_duals(engine.network, sizing.arcs, prices, engine.sets, float(feasible))
        duals[self._capacity[sizing.arcs] == np.inf] = 0.0
        size = np.where(duals > 0, np.minimum(sizing.per_unit, 1e30), 0.0)
        slope = -np.bincount(sizing.design, duals * size, sizing.count).astype(np.float64)
        value = engine.kernel.objective if feasible else engine.kernel.violation
        at_least = value + float(slope @ np.where(slope != 0, self.least - levels, 0.0))
        # One more unit of a whole design cannot save more than there is to save. This takes any big M out of the cut.
        saving = max(at_least - (self.floor if feasible else 0.0), 0.0)
        slope = np.where(sizing.integer, np.maximum(slope, -saving), slope)
        intercept = at_least - float(slope @ self.least)
        if feasible and self._has_penalties:
            # The basis may run a hair below 0 on such an arc, and so earn what no flow can.
            value = max(value, float(engine.network.cost @ engine.flow()))
        return Evaluation(status, value, intercept, slope, *((prices, duals) if keep_prices else ()))

    def _may_hide_a_shortfall(self) -> bool:
        """Flows that pay can be so large that a small demand is within the simplex's tolerance of them."""
        return self._pays and self._engine.kernel.largest > 1e5 * self.sizing.typical_flow

    def _without_rewards(self) -> "FlowValue":
        if self._modest is None:
            sizing, network = copy.copy(self.sizing), self.sizing.network
            sizing.network = network.replace(cost=np.abs(network.cost))
            self._modest = FlowValue(sizing)
        return self._modest

    def solve(self, levels: Floats) -> Result:
        """The flow at these levels, however long it takes, as a result of the network without designs."""
        return self._engine.result(self._run(levels, Control()))

    def sized_flow(self) -> Floats:
        """The flow on the sized arcs in the last evaluation."""
        return self._engine.flow()[self.sizing.arcs]

    def most_demanding(self, design: int) -> int:
        """The place of the sized arc whose lower bound needs the most of this design."""
        sizing = self.sizing
        places = np.flatnonzero((sizing.design == design) & (sizing.per_unit > 0))
        return int(places[np.argmax((self._lower - sizing.base)[places] / sizing.per_unit[places])])

    def with_other_duals(self, prices: Floats, duals: Floats) -> Floats:
        """Completes the capacity prices of the sized arcs with those of the others."""
        network = self.sizing.network
        others = np.flatnonzero((network.design < 0) & (network.capacity < np.inf))
        duals[others] = implied_duals(self._engine.network, others, prices, self._engine.sets)
        return duals

    def _run(self, levels: Floats, control: Control) -> str:
        if not self._possible:
            return "infeasible"
        self._capacity[self.sizing.arcs] = np.maximum(self.sizing.sized_capacity(levels), self._lower)
        self._engine.reload_bounds()
        return self._engine.run(control)
