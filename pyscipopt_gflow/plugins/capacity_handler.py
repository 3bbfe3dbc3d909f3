"""The constraint handler of the lazy capacity rows.

A separator alone gives wrong optima: solutions from heuristics never pass through it, and SCIP caps its rounds.
"""

from typing import Any

from pyscipopt import SCIP_LPSOLSTAT, SCIP_RESULT, Conshdlr

from .guard import guarded
from .master import Master

_FEW_SIZED_ARCS = 5000
"""The row of a sized arc is violated as soon as the arc is used. Up to this many are in the first LP."""


class CapacityHandler(Conshdlr):
    """Rejects every solution that overloads a priced arc, and cuts it off if it is the LP's."""

    def __init__(self, master: Master) -> None:
        self._master = master
        self._initialized = False

    def include(self) -> None:
        """Register with the master's model."""
        self._master._needs.discard("CapacityHandler")
        name = f"{self._master._prefix}_capacities"
        # It enforces before integrality does, since branching on an overloaded flow is wasted, and checks last.
        self._master._model.includeConshdlr(
            self, name, "capacities of priced arcs", enfopriority=100, chckpriority=-5_000_000, needscons=False
        )

    @guarded()
    def consinitlp(self, constraints: Any) -> dict[str, Any]:
        master = self._master
        if master._restricted is None or not self._initialized:
            self._initialized = True
            rows = master._lp().capacity
            if not master._settings.lazy_rows:
                rows.put_in_lp(rows.all_keys(), removable=False)
            elif len(master._sizing.arcs) <= _FEW_SIZED_ARCS:
                rows.put_in_lp(rows.limited(master._sizing.arcs), removable=False)
        return {}

    def consinitsol(self, constraints: Any) -> None:
        self._initialized = False

    def consexitsol(self, constraints: Any, restart: bool) -> None:
        self._master._release()

    @guarded(SCIP_RESULT.INFEASIBLE)
    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        lp = self._master._restricted
        overloaded = lp is not None and len(lp.violated(lp.capacity, solution, self.model.feastol()))
        return {"result": SCIP_RESULT.INFEASIBLE if overloaded else SCIP_RESULT.FEASIBLE}

    @guarded(SCIP_RESULT.BRANCHED)
    def consenfolp(self, *_: Any) -> dict[str, Any]:
        lp = self._master._lp()
        if self.model.getLPSolstat() == SCIP_LPSOLSTAT.UNBOUNDEDRAY:
            keys = lp.capacity.used_keys()
        else:
            keys = lp.violated(lp.capacity, None, 0.1 * self.model.feastol())
        return {"result": SCIP_RESULT.SEPARATED if lp.capacity.put_in_lp(keys) else SCIP_RESULT.FEASIBLE}

    def consenfops(self, *_: Any) -> dict[str, Any]:
        """Without an LP nothing was priced. If this point passed, SCIP would close the node or call it unbounded."""
        return {"result": SCIP_RESULT.INFEASIBLE}

    def consenforelax(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.SOLVELP}

    def conslock(self, constraint: Any, locktype: Any, nlockspos: int, nlocksneg: int) -> None:
        # Buying less can break a row that does not exist yet, so presolve must not do it unasked.
        for variable in [] if self._master._gone else self._master._purchases.variables:
            self.model.addVarLocksType(variable, locktype, nlockspos, nlocksneg)
