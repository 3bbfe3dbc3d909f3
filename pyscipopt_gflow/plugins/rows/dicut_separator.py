"""Separates mixed dicut rows: for a set of nodes with the net demand d,

    sum over the entering arcs of min(flow, min(size, d) * design) >= d,

and its mixed-integer rounding, which also counts modules and the flow that leaves. Every solution obeys them, whatever
else the model holds, so they need no constraint handler. They hold no priced flow, so pricing never sees them.
"""

import numpy as np
from pyscipopt import SCIP_LPSOLSTAT, SCIP_RESULT, Sepa, Variable

from ...algorithms.designs.dicuts import Dicut, Dicuts
from ..master.path_master import Master
from ..master.run import Verdict, guarded
from ..master.value_master import ValueMaster
from ..safety.values import values_in

_AT_ROOT, _IN_TREE = (0.01, 2000), (0.1, 20)
"""The least violation, in units of one design, and the most rows of a round."""


class DicutSeparator(Sepa):
    """Adds the dicut rows that the LP violates, at the root and in the tree. It does nothing with commodities."""

    def __init__(self, master: Master | ValueMaster) -> None:
        self._formulation, self.run = master.formulation, master.run
        self._rows = master.formulation.rows if isinstance(master, Master) else None

    def include(self) -> None:
        """Register with the master's model."""
        name = f"{self._formulation.prefix}_dicuts"
        self._formulation.model.includeSepa(self, name, "mixed dicut rows", priority=100_000, freq=1)
        self._formulation.model.setParam(f"separating/{name}/expbackoff", 1)  # at every depth

    def sepainitsol(self) -> None:
        self._dicuts: Dicuts | None = None

    def _prepare(self) -> Dicuts:
        formulation, rows, transformed = self._formulation, self._rows, self.model.getTransformedVar
        flows = {} if rows is None else {arc: flow for arc, flow in rows.variables.items() if not rows.loose[arc]}
        arcs = formulation.network.num_arcs
        self._arcs, self._flows = np.array(list(flows), np.intp), list(map(transformed, flows.values()))
        self._designs = list(map(transformed, formulation.designs))
        self._variables: dict[int, Variable] = dict(zip(flows, self._flows, strict=True))
        self._variables.update(enumerate(self._designs, arcs))
        return Dicuts(formulation.sizing, np.bincount(self._arcs, minlength=arcs) > 0)

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def sepaexeclp(self) -> Verdict:
        formulation, at_root = self._formulation, self.model.getDepth() == 0
        if self.model.getLPSolstat() != SCIP_LPSOLSTAT.OPTIMAL:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        if self._dicuts is None:
            if formulation.network.commodities or formulation.is_relaxed():
                return {"result": SCIP_RESULT.DIDNOTRUN}
            self._dicuts = self._prepare()
            if first := self._dicuts.first():
                return self._add_all(first, forced=True)
        flow = np.zeros(formulation.network.num_arcs)
        flow[self._arcs] = values_in(None, self._flows)
        violation, most = _AT_ROOT if at_root else _IN_TREE
        found = self._dicuts.violated(flow, values_in(None, self._designs), violation, thorough=at_root)
        return self._add_all(found[:most], forced=False)

    def _add_all(self, dicuts: list[Dicut], forced: bool) -> Verdict:
        if any(self._add(dicut, forced) for dicut in dicuts):
            return {"result": SCIP_RESULT.CUTOFF}
        return {"result": SCIP_RESULT.SEPARATED if dicuts else SCIP_RESULT.DIDNOTFIND}

    def _add(self, dicut: Dicut, forced: bool) -> bool:
        """Returns whether the row shows the node to be infeasible."""
        model, variables = self.model, self._variables
        row = model.createEmptyRowSepa(self, "dicut", dicut.least, None, local=False, removable=True)
        model.cacheRowExtensions(row)
        for item, coefficient in zip(dicut.items.tolist(), dicut.coefficients.tolist(), strict=True):
            model.addVarToRow(row, variables[item], coefficient)
        model.flushRowExtensions(row)
        infeasible = model.addCut(row, forced)
        model.releaseRow(row)
        self.run.counters.dicut_rows += 1
        return bool(infeasible)
