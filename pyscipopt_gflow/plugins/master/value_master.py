"""The master of the value cuts: the designs, and one variable for the least cost of a flow that they allow."""

from collections.abc import Mapping

import numpy as np
from pyscipopt import Model, Variable
from pyscipopt.scip import Solution

from ...model.arrays import Floats
from ...model.control import Control
from ...model.network import Network
from ...model.result import Result
from ...model.settings import Settings
from ...model.tolerances import OPTIMALITY
from .base import ArclessMaster
from .certificate import combined_prices
from .flow_cost import FlowCost
from .formulation import Formulation
from .run import Run


class ValueMaster(ArclessMaster[tuple[Floats, float]]):
    """Puts a network's designs into a SCIP model, and no arcs. It needs a :class:`ValueCutHandler`.

    ``designs`` is as for :class:`Master`. Solves the flow problem once, with all designs at their largest.
    Plugins work through its ``formulation``, ``flow_cost`` and ``run``.
    """

    def __init__(
        self,
        model: Model,
        network: Network,
        *,
        designs: Mapping[str, Variable] | None = None,
        settings: Settings | None = None,
        _control: Control | None = None,
    ) -> None:
        self.formulation = Formulation(model, network, designs, settings, "value-cuts", _control is not None)
        run = Run(model, _control, self._detail)
        self.flow_cost = FlowCost(self.formulation, run)
        super().__init__(self.formulation, run, {"ValueCutHandler"})

    def own_bound(self) -> float | None:
        bound = self.flow_cost.widest.value + self.formulation.sizing.least_cost()
        return bound if np.isfinite(bound) else None

    def _copy_solution(self, solution: Solution) -> tuple[Floats, float]:
        return self.formulation.levels(solution), solution[self.flow_cost.variable] * self.flow_cost.unit

    def _result_of(self, copied: tuple[Floats, float], status: str) -> Result:
        cost, sizing = self.flow_cost, self.formulation.sizing
        levels, counted = cost.snapped(copied[0]), copied[1]
        slack = OPTIMALITY * (abs(counted) + float(np.abs(sizing.cost) @ levels) + cost.unit)
        solved = cost.function.solve(levels)
        if solved.objective is None or solved.objective > counted + 0.2 * slack:
            levels = cost.nudged(levels)
            solved = cost.function.solve(levels)
        if solved.objective is None:
            return Result(self.formulation.network, "numerical_error")
        if status == "optimal" and solved.objective > counted + slack:
            status = "numerical_error"
        result = sizing.solution(status, solved.flow, levels)
        if status == "optimal" and not sizing.integer.any() and not self.formulation.shared:
            result.prices, result.capacity_prices = combined_prices(cost.function, [cost.widest, *cost.cuts], cost.unit)
        return result

    def _detail(self) -> str:
        return f"{self.formulation.model.getNNodes():,} nodes, {self.flow_cost.solves:,} flow solves"
