"""The primal heuristic for fixed charges in a compact model. It works on the network simplex, guided by the LP."""

import numpy as np
from pyscipopt import SCIP_HEURTIMING, SCIP_LPSOLSTAT, SCIP_RESULT, Heur

from ...algorithms.designs.slopes import SlopeSearch
from ...algorithms.simplex.engine import suits_simplex
from ...model.errors import MethodError
from ..master.path_master import Master
from ..master.run import Verdict, guarded
from ..safety.values import values_in

_GROWTH = 1.1
"""It runs again once the LP iterations have grown by this factor."""


class SlopeScaling(Heur):
    """Runs before the root, and then ever more rarely from the LP's point. It leaves other variables at 0."""

    def __init__(self, master: Master) -> None:
        if master.formulation.method != "compact":
            raise MethodError("SlopeScaling needs a variable for every arc. Use compact=True, or include DesignDive.")
        self._formulation, self._guard, self.run = master.formulation, master.guard, master.run

    def include(self) -> None:
        """Register with the master's model."""
        name = f"{self._formulation.prefix}_slopes"
        timing = SCIP_HEURTIMING.BEFORENODE | SCIP_HEURTIMING.DURINGLPLOOP | SCIP_HEURTIMING.AFTERLPNODE
        self._formulation.model.includeHeur(self, name, "slope scaling and exchanges", "L", timingmask=timing)

    def heurinit(self) -> None:
        self._search: SlopeSearch | None = None
        self._due, self._offered = 0.0, np.inf

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def heurexec(self, heurtiming: int, nodeinfeasible: bool) -> Verdict:
        model, formulation = self.model, self._formulation
        if model.getNLPIterations() < self._due or nodeinfeasible:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        clock = self.run.clock()
        if self._search is None:
            if formulation.network.commodities or self._guard.pricers or not suits_simplex(formulation.network):
                self._due = np.inf
                return {"result": SCIP_RESULT.DIDNOTRUN}
            self._search = SlopeSearch(formulation.sizing)
            self._search.search(None, None, clock)
        elif heurtiming != SCIP_HEURTIMING.BEFORENODE and model.getLPSolstat() == SCIP_LPSOLSTAT.OPTIMAL:
            variables = formulation.rows.variables
            flow = values_in(None, [variables[arc] for arc in range(len(variables))])
            self._search.search(flow, formulation.levels(None), clock)
            self._due = _GROWTH * model.getNLPIterations() + 100
        return {"result": SCIP_RESULT.FOUNDSOL if self._offer(self._search) else SCIP_RESULT.DIDNOTFIND}

    def _offer(self, search: SlopeSearch) -> bool:
        """In the original space, since presolve may have fixed variables at other values of the same worth."""
        if search.objective >= self._offered:
            return False
        model, formulation, self._offered = self.model, self._formulation, search.objective
        solution = model.createOrigSol(self)
        purchases = formulation.purchases.values_for(search.levels, search.flow)
        for variable, value in zip(formulation.purchases.variables, purchases.tolist(), strict=True):
            model.setSolVal(solution, variable, value)
        for arc, variable in formulation.rows.variables.items():
            model.setSolVal(solution, variable, search.flow[arc])
        return bool(model.trySol(solution, printreason=False))
