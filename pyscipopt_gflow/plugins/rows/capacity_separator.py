"""Separates violated capacity rows, ahead of the constraint handler."""

from pyscipopt import SCIP_RESULT, Sepa

from ..master.path_master import Master
from ..master.run import Verdict, guarded


class CapacitySeparator(Sepa):
    """Adds the row of every priced arc that the LP overloads. With ``early_rows``, it does so while the root prices."""

    def __init__(self, master: Master) -> None:
        self._formulation, self._lp, self.run = master.formulation, master.lp, master.run

    def include(self) -> None:
        """Register with the master's model."""
        name = f"{self._formulation.prefix}_capacities"
        self._formulation.model.includeSepa(self, name, "capacities of priced arcs", priority=1_000_000, freq=1)
        if self._formulation.settings.early_rows:
            # Rows that wait for pricing to converge would let it chase paths through arcs that are full.
            self._lp.before_columns.append(self._separate)

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def sepaexeclp(self) -> Verdict:
        return {"result": SCIP_RESULT.SEPARATED if self._separate() else SCIP_RESULT.DIDNOTFIND}

    def _separate(self) -> int:
        added = self._lp.capacity.put_in_lp(self._lp.capacity.violated(None, self.model.feastol()))
        self.run.counters.separated_rows += added
        return added
