"""Branches on a design that SCIP takes for whole, but whose last millionths buy capacity that matters."""

from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, Conshdlr, Model, Variable
from pyscipopt.scip import Solution

from ...algorithms.designs.sizing import Sizing
from .purchases import Purchases

_LEAK = 2e-7
"""The capacity that rounding may take away, as a share of what is left or of a typical flow, at most 1."""
_NOISE = 1e-12


class LeakHandler(Conshdlr):
    """It adds nothing to what integrality says in exact arithmetic, so it needs no constraint and no lock."""

    def __init__(self, sizing: Sizing, purchases: Purchases) -> None:
        self._sizing, self._purchases = sizing, purchases
        self._held: set[tuple[int, str]] = set()

    def include(self, model: Model, name: str) -> None:
        text = "closed means no flow"
        model.includeConshdlr(self, name, text, enfopriority=-50, chckpriority=-6_000_000, needscons=False)

    def _leaks(self, solution: Solution | None) -> list[tuple[Variable, float, float]]:
        """Designs, the whole numbers that they just exceed, and by how much."""
        sizing, purchases = self._sizing, self._purchases
        values = purchases.values(solution)
        whole = np.round(values)
        places = np.flatnonzero(sizing.integer[sizing.design] & ~purchases.gated() & (values > whole)[sizing.design])
        design, size = sizing.design[places], purchases.coefficient[places]
        left = np.maximum(np.abs(sizing.base[places] + size * whole[design]), min(sizing.typical_flow, 1.0))
        leaking = np.unique(design[size * (values - whole)[design] > _LEAK * left]).tolist()
        leaks = [(purchases.variables[k], whole[k], values[k] - whole[k]) for k in leaking]
        return leaks if leaks and self._is_whole() else []

    def conscheck(self, constraints: object, solution: Solution | None, *_: object) -> dict[str, Any]:
        leaks = any(excess > _NOISE for _, _, excess in self._leaks(solution))
        return {"result": SCIP_RESULT.INFEASIBLE if leaks else SCIP_RESULT.FEASIBLE}

    def consenfolp(self, *_: object) -> dict[str, Any]:
        model = self.model
        for variable, whole, excess in self._leaks(None):
            if excess <= _NOISE:
                continue
            if model.getTransformedVar(variable).getUbLocal() > whole:
                return branch(model, variable, whole)
            if (key := (model.getNTotalNodes(), variable.name)) not in self._held:
                # The LP passes the design's bound within its tolerance. A magnified row makes that a violation,
                # and marked modifiable it is not turned back into a bound.
                self._held.add(key)
                factor = 100 * model.feastol() / excess
                row = model.createEmptyRowUnspec(self.name, None, factor * whole, local=True, modifiable=True)
                model.addVarToRow(row, variable, factor)
                model.addCut(row, forcecut=True)
                model.releaseRow(row)
                return {"result": SCIP_RESULT.SEPARATED}
        return {"result": SCIP_RESULT.FEASIBLE}

    def consinitsol(self, constraints: object) -> None:
        self._held.clear()

    def _is_whole(self) -> bool:
        """False after ``model.relax()``."""
        return self._purchases.variables[int(np.argmax(self._sizing.integer))].vtype() != "CONTINUOUS"

    def consenfops(self, *_: object) -> dict[str, Any]:
        return {"result": SCIP_RESULT.FEASIBLE}

    def consenforelax(self, *_: object) -> dict[str, Any]:
        return {"result": SCIP_RESULT.FEASIBLE}

    def conslock(self, *_: object) -> None:
        """The capacity rows lock the designs."""


def branch(model: Model, variable: Variable, at_most: float) -> dict[str, Any]:
    """Split the node into ``variable <= at_most`` and ``variable >= at_most + 1``, whatever its LP value is."""
    variable, estimate = model.getTransformedVar(variable), model.getLocalEstimate()
    model.chgVarUbNode(model.createChild(0.0, estimate), variable, at_most)
    model.chgVarLbNode(model.createChild(1.0, estimate), variable, at_most + 1)
    return {"result": SCIP_RESULT.BRANCHED}
