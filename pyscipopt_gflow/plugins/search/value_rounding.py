"""The primal heuristic of the value cuts, which their handler includes."""

import numpy as np
from pyscipopt import SCIP_HEURTIMING, SCIP_LPSOLSTAT, SCIP_RESULT, Heur

from ...model.arrays import Floats
from ..master.flow_cost import FlowCost
from ..master.formulation import Formulation
from ..master.run import Run, Verdict, guarded

_SPACING = 12
"""Flow solves between two roundings."""


class ValueRounding(Heur):
    """Offers designs together with the true cost of their flow: the LP's rounded up, and those that a cut removed."""

    def __init__(self, formulation: Formulation, cost: FlowCost, run: Run) -> None:
        self._formulation, self._cost, self.run = formulation, cost, run

    def include(self) -> None:
        name, timing = (
            f"{self._formulation.prefix}_rounding",
            SCIP_HEURTIMING.AFTERLPNODE | SCIP_HEURTIMING.DURINGLPLOOP,
        )
        self._formulation.model.includeHeur(self, name, "rounds designs up and solves the flow", "V", timingmask=timing)

    def heurinitsol(self) -> None:
        self._waiting: list[tuple[list[float], float]] = []
        self._next = 0

    def remember(self, cost: float) -> None:
        """The LP's point is a solution once its flow cost is put right."""
        self._waiting.append((self._lp_point(), cost))

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def heurexec(self, heurtiming: object, nodeinfeasible: bool) -> Verdict:
        whole, found = self._formulation.sizing.integer, False
        while self._waiting:
            values, cost = self._waiting.pop()
            found |= self._offer(values, None, cost)
        solves = self._cost.solves
        if solves >= self._next and not nodeinfeasible and self.model.getLPSolstat() == SCIP_LPSOLSTAT.OPTIMAL:
            self._next = solves + _SPACING
            levels = self._cost.centre
            if whole.any():
                levels = self._cost.point(None)[0] if self.model.getNSols() else levels
                levels = np.where(whole, np.ceil(levels), levels)
            cut = self._cost.evaluate(levels)
            if cut.feasible:
                found |= self._offer(self._lp_point(), levels, cut.value)
        return {"result": SCIP_RESULT.FOUNDSOL if found else SCIP_RESULT.DIDNOTFIND}

    def _lp_point(self) -> list[float]:
        return [variable.getLPSol() for variable in self.model.getVars(transformed=True)]

    def _offer(self, values: list[float], levels: Floats | None, cost: float) -> bool:
        model = self.model
        variables = model.getVars(transformed=True)
        if len(variables) != len(values):
            return False
        solution = model.createSol(self)
        for variable, value in zip(variables, values, strict=True):
            model.setSolVal(solution, variable, value)
        for variable, level in zip(self._formulation.designs, [] if levels is None else levels.tolist(), strict=False):
            self._formulation.set_if_active(solution, variable, level)
        self._formulation.set_if_active(solution, self._cost.variable, cost / self._cost.unit)
        return bool(model.trySol(solution, printreason=False))
