"""Branches on a design that SCIP takes for whole, but whose last millionths buy capacity that matters."""

from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, SCIP_STAGE, Conshdlr, Model, Variable

from ..algorithms.sizing import Sizing
from ..model.arrays import Floats
from .purchases import Purchases

_LEAK = 2e-7
"""The capacity that rounding may take away, as a share of what is left or of a typical flow, at most 1."""


class LeakHandler(Conshdlr):
    """It adds nothing to what integrality says in exact arithmetic, so it needs no constraint and no lock."""

    def __init__(self, sizing: Sizing, purchases: Purchases) -> None:
        self._sizing, self._purchases = sizing, purchases

    def include(self, model: Model, name: str) -> None:
        text = "closed means no flow"
        model.includeConshdlr(self, name, text, enfopriority=-50, chckpriority=-6_000_000, needscons=False)

    def _leaking(self, values: Floats) -> tuple[Variable, float] | None:
        """A design to branch on, and the whole number that it just exceeds."""
        sizing, purchases = self._sizing, self._purchases
        whole = np.round(values)
        places = np.flatnonzero(sizing.integer[sizing.design] & ~purchases.gated() & (values > whole)[sizing.design])
        design, size = sizing.design[places], purchases.coefficient[places]
        left = np.maximum(np.abs(sizing.base[places] + size * whole[design]), min(sizing.typical_flow, 1.0))
        for k in np.unique(design[size * (values - whole)[design] > _LEAK * left]).tolist():
            variable = purchases.variables[k]
            if self.model.getStage() != SCIP_STAGE.SOLVING:
                return variable, whole[k]
            if self.model.getTransformedVar(variable).getUbLocal() != whole[k]:
                return variable, whole[k]
        return None

    def conscheck(self, constraints: Any, solution: Any, checkintegrality: bool, *_: Any) -> dict[str, Any]:
        leaks = self._leaking(self._purchases.values(solution)) is not None
        return {"result": SCIP_RESULT.INFEASIBLE if leaks and self._is_whole() else SCIP_RESULT.FEASIBLE}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        leak = self._leaking(self._purchases.values(None))
        if leak is None or not self._is_whole():
            return {"result": SCIP_RESULT.FEASIBLE}
        return branch(self.model, *leak)

    def _is_whole(self) -> bool:
        """False after ``model.relax()``."""
        return self._purchases.variables[int(np.argmax(self._sizing.integer))].vtype() != "CONTINUOUS"

    def consenfops(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.FEASIBLE}

    def consenforelax(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.FEASIBLE}

    def conslock(self, *_: Any) -> None:
        """The capacity rows lock the designs."""


def branch(model: Model, variable: Variable, at_most: float) -> dict[str, Any]:
    """Split the node into ``variable <= at_most`` and ``variable >= at_most + 1``, whatever its LP value is."""
    variable, estimate = model.getTransformedVar(variable), model.getLocalEstimate()
    model.chgVarUbNode(model.createChild(0.0, estimate), variable, at_most)
    model.chgVarLbNode(model.createChild(1.0, estimate), variable, at_most + 1)
    return {"result": SCIP_RESULT.BRANCHED}
