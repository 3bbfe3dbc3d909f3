"""Separates strong linking rows: what reaches a demand by way of an arc is at most that demand times its design.

Every integer solution obeys them, so they need no constraint handler. They close most of the gap that a large
capacity leaves in ``flow <= capacity * open``.
"""

from pyscipopt import SCIP_RESULT, Sepa

from ..master.path_master import Master
from ..master.run import Verdict, guarded

_EXCESS = 0.01
"""As a share of the demand. A smaller violation moves the bound too little for what its row costs."""


class LinkingSeparator(Sepa):
    """Adds the linking rows that the LP violates. There are none where paths are cut."""

    def __init__(self, master: Master) -> None:
        self._formulation, self._lp, self.run = master.formulation, master.lp, master.run

    def include(self) -> None:
        """Register with the master's model."""
        name = f"{self._formulation.prefix}_links"
        self._formulation.model.includeSepa(self, name, "strong linking rows", priority=999_999, freq=1)

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def sepaexeclp(self) -> Verdict:
        lp = self._lp
        if lp.links is None:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        added = lp.links.put_in_lp(lp.links.violated(_EXCESS))
        self.run.counters.linking_rows += added
        return {"result": SCIP_RESULT.SEPARATED if added else SCIP_RESULT.DIDNOTFIND}
