"""The constraint handler of the lazy capacity rows.

A separator alone gives wrong optima: solutions from heuristics never pass through it, and SCIP caps its rounds.
"""

from pyscipopt import SCIP_LPSOLSTAT, SCIP_RESULT, Conshdlr
from pyscipopt.scip import Solution

from ..master.path_master import Master
from ..master.run import Verdict, guarded

_FEW_SIZED_ARCS = 5000
"""The row of a sized arc is violated as soon as the arc is used. Up to this many are in the first LP."""


class CapacityHandler(Conshdlr):
    """Rejects every solution that overloads a priced arc, and cuts it off if it is the LP's.

    It does the same where the variable of a loose arc exceeds the flow.
    """

    def __init__(self, master: Master) -> None:
        self._needs = master.needs
        self._formulation, self._lp, self.run = master.formulation, master.lp, master.run
        self._initialized = False

    def include(self) -> None:
        """Register with the master's model."""
        self._needs.discard("CapacityHandler")
        name = f"{self._formulation.prefix}_capacities"
        # It enforces before integrality does, since branching on an overloaded flow is wasted, and checks last.
        self._formulation.model.includeConshdlr(
            self, name, "capacities of priced arcs", enfopriority=100, chckpriority=-5_000_000, needscons=False
        )

    @guarded()
    def consinitlp(self, constraints: object) -> Verdict:
        if not self._initialized:
            self._initialized = True
            rows = self._lp.capacity
            if not self._formulation.settings.lazy_rows:
                rows.put_in_lp(rows.all_keys(), removable=False)
            elif len(self._formulation.sizing.arcs) <= _FEW_SIZED_ARCS:
                rows.put_in_lp(rows.limited(self._formulation.sizing.arcs), removable=False)
        return {}

    @guarded()
    def consinitsol(self, constraints: object) -> None:
        self._lp.open()
        self._initialized = False

    def consexitsol(self, constraints: object, restart: bool) -> None:
        self._lp.release()

    @guarded(SCIP_RESULT.INFEASIBLE)
    def conscheck(self, constraints: object, solution: Solution, *_: object) -> Verdict:
        overloaded = self._lp.is_open and len(self._lp.capacity.violated(solution, self.model.feastol()))
        overloaded = overloaded or len(self._lp.slack_couplings(solution, self.model.feastol()))
        return {"result": SCIP_RESULT.INFEASIBLE if overloaded else SCIP_RESULT.FEASIBLE}

    @guarded(SCIP_RESULT.BRANCHED)
    def consenfolp(self, *_: object) -> Verdict:
        lp = self._lp
        if self.model.getLPSolstat() == SCIP_LPSOLSTAT.UNBOUNDEDRAY:
            keys = lp.capacity.used_keys()
        else:
            keys = lp.capacity.violated(None, 0.1 * self.model.feastol())
        added = lp.capacity.put_in_lp(keys) + lp.stated.put_in_lp(lp.slack_couplings(None, 0.1 * self.model.feastol()))
        self.run.counters.enforced_rows += added
        return {"result": SCIP_RESULT.SEPARATED if added else SCIP_RESULT.FEASIBLE}

    def consenfops(self, *_: object) -> Verdict:
        """Without an LP nothing was priced. If this point passed, SCIP would close the node or call it unbounded."""
        return {"result": SCIP_RESULT.INFEASIBLE}

    def consenforelax(self, *_: object) -> Verdict:
        return {"result": SCIP_RESULT.SOLVELP}

    def conslock(self, constraint: object, locktype: int, nlockspos: int, nlocksneg: int) -> None:
        # Buying less can break a row that does not exist yet, so presolve must not do it unasked.
        for variable in [] if self._formulation.gone else self._formulation.purchases.variables:
            self.model.addVarLocksType(variable, locktype, nlockspos, nlocksneg)
