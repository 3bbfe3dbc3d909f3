"""The variables that the user holds. They count in the network's own units, and their bounds can only be narrowed."""

import math
from typing import cast

from pyscipopt import SCIP_STAGE, Model, Variable

from ...model.errors import InputError
from ..safety.objective import NetworkCost

_LEAST_COST = 1e-7
"""The user's variable carries the cost, as if nothing were scaled, unless it is so small that SCIP might drop it."""

_TINY_UNITS = 1e4
"""From this factor on, the whole range of a user's variable may be a few hundred times SCIP's feasibility tolerance."""


class Handles:
    """``unit_cost`` is what a unit of one of our variables typically costs."""

    def __init__(self, model: Model, cost: NetworkCost, unit_cost: float) -> None:
        self._model, self._cost, self._unit_cost = model, cost, unit_cost
        self._handles: dict[str, Variable] = {}
        self._watched: list[tuple[str, Variable, float, float]] = []

    def handle(self, what: str, variable: Variable, factor: float) -> Variable:
        """The user's variable for one of ours, which counts ``factor`` times as much. ``what`` names it in errors.

        A solved model takes no new variable. It gets an expression, whose value can be read all the same.
        """
        if variable.name not in self._handles and factor != 1 and self._model.getStage() != SCIP_STAGE.PROBLEM:
            return cast(Variable, variable / factor)
        if variable.name not in self._handles:
            handle = variable
            if factor != 1:
                bounds = (variable.getLbOriginal(), variable.getUbOriginal())
                least, most = (None if self._model.isInfinity(abs(bound)) else bound / factor for bound in bounds)
                handle = self._model.addVar(f"{variable.name}_unscaled", lb=least, ub=most)
                self.tie(variable, handle, factor)
                if abs(factor * self._cost.cost_of(variable)) >= _LEAST_COST:
                    self._cost.close_group()
                    self._cost.move(variable, handle, factor)
            self._handles[variable.name] = handle
            self._watched.append((what, handle, handle.getLbOriginal(), handle.getUbOriginal()))
        return self._handles[variable.name]

    def tie(self, ours: Variable, theirs: Variable, factor: float) -> None:
        """Add ``ours == factor * theirs``. Presolve may replace theirs by ours, but not the other way round."""
        weight = 1 / math.sqrt(min(factor, 1.0))
        self._model.addCons(weight * ours == weight * factor * theirs, f"{ours.name}_units")
        self._model.markDoNotAggrVar(ours)
        self._model.markDoNotMultaggrVar(ours)
        if factor < 1 and factor * self._unit_cost < 1e-5:  # in the user's units, reduced costs near SCIP's tolerance
            self._model.setParam("numerics/dualfeastol", min(self._model.getParam("numerics/dualfeastol"), 1e-10))
        if factor >= _TINY_UNITS:  # a cut on theirs is valid within the tolerance, which is a large step of ours
            for separator in ("aggregation", "cmir", "flowcover", "knapsackcover"):
                self._model.setParam(f"separating/{separator}/freq", -1)

    def require_intact(self) -> None:
        """Paths, cuts and sizes all rest on the network's bounds."""
        for what, variable, least, most in self._watched:
            if not variable.ptr():
                raise InputError(f"The variable of {what} was deleted. Fix it with chgVarUb instead.")
            if variable.getLbOriginal() < least or variable.getUbOriginal() > most:
                raise InputError(
                    f"The bounds of {what} were widened beyond the network's, {least:g} to {most:g}. Widen them in "
                    "the network and attach that; in the model they can be narrowed, and put back."
                )
