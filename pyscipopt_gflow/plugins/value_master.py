"""The master of the value cuts: the designs, and one variable for the least cost of a flow that they allow."""

from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np
from pyscipopt import Model, Variable

from ..algorithms.designs.flow_value import Evaluation, FlowValue
from ..algorithms.rescaling import power_of_two
from ..model.arrays import Floats
from ..model.control import Control
from ..model.errors import MethodError
from ..model.network import Network
from ..model.result import Result
from ..model.settings import Settings
from ..model.tolerances import OPTIMALITY
from .base_master import BaseMaster, OutOfTime
from .certificate import combined_prices

_NUDGE = 2e-7
"""A continuous design may be raised by this share, as SCIP lets a flow pass its capacity row by a little more."""


class ValueMaster(BaseMaster):
    """Puts a network's designs into a SCIP model, and no arcs. It needs a :class:`ValueCutHandler`.

    ``designs`` is as for :class:`Master`. Solves the flow problem once, with all designs at their largest.
    """

    def __init__(
        self,
        model: Model,
        network: Network,
        *,
        designs: Mapping[str, Variable] | None = None,
        settings: Settings | None = None,
        _alone: Control | None = None,
    ) -> None:
        if isinstance(network, Network) and network.commodities:
            raise MethodError("value-cuts does not take commodities. Use the method price or compact.")
        super().__init__(model, network, designs, settings, _alone, "value-cuts")
        sizing, self._needs = self._sizing, {"ValueCutHandler"}
        self._function = FlowValue(sizing)
        self._cuts: list[Evaluation] = []
        self._widest = self._function.at(sizing.most, self._clock(), keep_prices=not sizing.integer.any())
        if self._widest.status == "time_limit":
            raise OutOfTime
        if self._widest.status in ("unbounded", "numerical_error"):
            raise MethodError(
                "value-cuts needs a least flow cost when every design is at its max, and the simplex found none "
                f"({self._widest.status}). Give the designs a max, or use the method price or compact."
            )
        self._centre = sizing.cheapest(self._function.sized_flow()) if self._widest.feasible else sizing.least
        # SCIP's tolerances are absolute for small numbers, and its LP loses digits on large ones.
        size = abs(self._widest.value) + float(np.abs(sizing.cost) @ self._centre) if self._widest.feasible else 0.0
        self._unit = power_of_two(size / 1e4) if size else 1.0
        self._unit = max(self._unit, 2.0**-14)  # its cost in the objective, which must stay clear of them too
        if self._widest.feasible:
            self._function.floor = self._widest.value
        self._value = self._add_variable("flow_cost", self._unit, self._widest.value / self._unit, np.inf)
        if not self._widest.feasible:
            model.addCons(0 * self._value >= 1)
        for variable, least, own in zip(self._design_variables, self._function.least, sizing.least, strict=True):
            if least > own:
                model.addCons(variable >= least)

    def arc(self, arc: Any) -> NoReturn:
        raise MethodError("With value-cuts the model holds no arcs. Attach with the method price or compact.")

    def add_budget(self, weights: Any, limit: Any) -> NoReturn:
        raise MethodError(
            "With value-cuts the model holds no flows to budget. Attach with the method price or compact."
        )

    def _copy_solution(self, solution: Any) -> tuple[Floats, float]:
        return self._levels(solution), solution[self._value] * self._unit

    def _nudged(self, levels: Floats) -> Floats:
        """Just beyond a kink, on whose other side there may be no flow, or one at a huge penalty."""
        raised = np.minimum(levels + _NUDGE * np.maximum(levels, 0.1), np.maximum(self._sizing.most, levels))
        return np.where(self._sizing.integer, levels, raised)

    def _snapped(self, levels: Floats) -> Floats:
        """Within bounds, and whole where they are whole but for SCIP's tolerance."""
        whole = np.round(levels)
        levels = np.where(self._sizing.integer & (np.abs(levels - whole) <= 10 * self._model.feastol()), whole, levels)
        return np.clip(levels, self._function.least, np.maximum(self._sizing.most, self._function.least))

    def _result_of(self, copied: Any, status: str) -> Result:
        levels, counted = self._snapped(copied[0]), copied[1]
        slack = OPTIMALITY * (abs(counted) + float(np.abs(self._sizing.cost) @ levels) + self._unit)
        solved = self._function.solve(levels)
        if solved.objective is None or solved.objective > counted + 0.2 * slack:
            levels = self._nudged(levels)
            solved = self._function.solve(levels)
        if solved.objective is None:
            return Result(self._network, "numerical_error")
        if status == "optimal" and solved.objective > counted + slack:
            status = "numerical_error"
        result = self._sizing.solution(status, solved.flow, levels)
        if status == "optimal" and not self._sizing.integer.any() and not self._shared:
            result.prices, result.capacity_prices = combined_prices(
                self._function, [self._widest, *self._cuts], self._unit
            )
        return result

    def _own_bound(self) -> float | None:
        bound = self._widest.value + self._sizing.least_cost()
        return bound if np.isfinite(bound) else None

    def _detail(self) -> str:
        return f"{super()._detail()}, {self._statistics.get('flow_solves', 0):,} flow solves"
