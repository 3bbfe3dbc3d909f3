"""Separates the rows that say which unsplittable demands fit on an arc together.

Every routing on single paths obeys them, so they need no constraint handler.
"""

from pyscipopt import SCIP_RESULT, Sepa

from ..master.path_master import Master
from ..master.run import Verdict, guarded

_AT_THE_ROOT, _IN_THE_TREE = 0.003, 0.03
"""The least violation, as a share of an open arc."""


class KnapsackSeparator(Sepa):
    """Adds for each arc the most violated facet of its knapsack."""

    def __init__(self, master: Master) -> None:
        self._formulation, self._lp, self.run = master.formulation, master.lp, master.run

    def include(self) -> None:
        """Register with the master's model."""
        name = f"{self._formulation.prefix}_knapsacks"
        self._formulation.model.includeSepa(self, name, "knapsacks of unsplittable demands", priority=999_998, freq=1)

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def sepaexeclp(self) -> Verdict:
        if self._lp.knapsacks is None:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        added = self._lp.knapsacks.separate(_IN_THE_TREE if self.model.getDepth() else _AT_THE_ROOT)
        self.run.counters.knapsack_rows += added
        return {"result": SCIP_RESULT.SEPARATED if added else SCIP_RESULT.DIDNOTFIND}
