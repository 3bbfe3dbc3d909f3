"""The variable that stands for the flow's cost under the value cuts, and the flow solves that bound it."""

import numpy as np
from pyscipopt.scip import Solution

from ...algorithms.designs.flow_value import Evaluation, FlowValue
from ...model.arrays import Floats
from ...model.control import Control
from ...model.errors import MethodError, NotConverged
from ..safety.values import values_in
from .formulation import Formulation
from .run import OutOfTime, Run

_NUDGE = 2e-7
"""A continuous design may be raised by this share, as SCIP lets a flow pass its capacity row by a little more."""
_FAR = 1e12
"""A level that an unbounded LP has sent this far is as good as unlimited."""
_MOST_KNOWN = 20_000


class FlowCost:
    """``variable`` counts the cost in ``unit``. ``widest`` is the flow solve with every design at its largest.

    ``centre`` are the best levels so far that admit a flow, and ``cuts`` the cuts in the LP that have prices.
    """

    def __init__(self, formulation: Formulation, run: Run) -> None:
        self._formulation, self._run = formulation, run
        sizing, model = formulation.sizing, formulation.model
        function = self.function = FlowValue(sizing)
        widest = self.widest = function.at(sizing.most, run.clock(), keep_prices=not sizing.integer.any())
        if widest.status == "time_limit":
            raise OutOfTime
        if widest.status in ("unbounded", "numerical_error"):
            raise MethodError(
                "value-cuts needs a least flow cost when every design is at its max, and the simplex found none "
                f"({widest.status}). Give the designs a max, or use the method price or compact."
            )
        self._first_centre = sizing.cheapest(function.sized_flow()) if widest.feasible else sizing.least
        size = abs(widest.value) + float(np.abs(sizing.cost) @ self._first_centre) if widest.feasible else 0.0
        self.unit = formulation.unit_for(size, 1e4)
        self.variable = formulation.add_variable("flow_cost", self.unit, widest.value / self.unit, np.inf)
        if widest.feasible:
            function.floor = widest.value
        else:
            model.addCons(0 * self.variable >= 1)
        for variable, least, own in zip(formulation.designs, function.least, sizing.least, strict=True):
            if least > own:
                model.addCons(variable >= least)
        self.reset()

    def reset(self) -> None:
        self.cuts: list[Evaluation] = []
        self.centre, self._centre_cost = self._first_centre, np.inf
        self.solves = 0
        self._known: dict[bytes, Evaluation] = {}

    def is_known(self, levels: Floats) -> bool:
        return levels.tobytes() in self._known

    def evaluate(self, levels: Floats) -> Evaluation:
        """Solve the flow problem at these levels, unless that has been done."""
        run, sizing, key = self._run, self._formulation.sizing, levels.tobytes()
        if key not in self._known:
            run.pulse()
            # A flow solve that is cut short loses its node, and a user may want to resume after a time limit.
            clock = run.clock() if run.owns_model else Control()
            found = self.function.at(levels, clock, keep_prices=not sizing.integer.any())
            if found.status == "time_limit":
                raise OutOfTime
            if found.status not in ("optimal", "infeasible"):
                raise NotConverged
            if len(self._known) > _MOST_KNOWN:
                self._known.clear()
            self._known[key] = found
            self.solves += 1
            run.counters.flow_solves += 1
            cost = found.value + float(sizing.cost @ levels)
            if found.feasible and cost < self._centre_cost:
                self.centre, self._centre_cost = levels, cost
        return self._known[key]

    def point(self, solution: Solution | None) -> tuple[Floats, float]:
        """The levels and the flow cost of a solution, or of the LP for None."""
        value = float(values_in(solution, [self.variable])[0])
        return self.snapped(np.minimum(self._formulation.levels(solution), _FAR)), value * self.unit

    def nudged(self, levels: Floats) -> Floats:
        """The levels, raised just beyond a kink, on whose other side there may be no flow, or one at a huge penalty."""
        sizing = self._formulation.sizing
        raised = np.minimum(levels + _NUDGE * np.maximum(levels, 0.1), np.maximum(sizing.most, levels))
        return np.where(sizing.integer, levels, raised)

    def snapped(self, levels: Floats) -> Floats:
        """The levels within their bounds, and whole where they are whole but for SCIP's tolerance."""
        sizing, whole, least = self._formulation.sizing, np.round(levels), self.function.least
        near = sizing.integer & (np.abs(levels - whole) <= 10 * self._formulation.model.feastol())
        return np.clip(np.where(near, whole, levels), least, np.maximum(sizing.most, least))
