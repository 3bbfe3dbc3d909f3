"""Keeps a network's cost in the objective when the user calls ``setObjective`` or changes the sense later.

``setObjective`` clears the cost of every variable. A marker variable, fixed at 0 and costing 1, shows what became of
ours, and the difference is put back before SCIP or a file gets to see the model.
"""

from contextlib import suppress

from pyscipopt import Expr, Model, Variable
from pyscipopt.scip import Term


class NetworkCost:
    """The variables that carry a network's cost. ``marked`` is false where no user can reach the model."""

    def __init__(self, model: Model, prefix: str, marked: bool) -> None:
        self._model = model
        self._costs: dict[int, tuple[Variable, float]] = {}
        self._marker = model.addVar(f"{prefix}_marker", lb=0, ub=0, obj=self._sign()) if marked else None

    def add_variable(self, name: str, cost: float, least: float, most: float, kind: str = "C") -> Variable:
        infinity, share = self._model.infinity(), 1.0 if self._marker is None else self._marker.getObj()
        variable = self._model.addVar(name, kind, max(least, -infinity), min(most, infinity), share * cost)
        if cost and self._marker is not None:
            self._costs[variable.ptr()] = variable, cost
        return variable

    def move(self, variable: Variable, other: Variable, factor: float) -> None:
        """Put a variable's cost on another, of which it is ``factor`` times."""
        if variable.ptr() in self._costs:
            self._costs[other.ptr()] = other, factor * self._costs.pop(variable.ptr())[1]
            self._set([(other, factor * variable.getObj()), (variable, 0.0)])

    def restore(self) -> None:
        """Make the cost count once: added if the model minimises, and subtracted if it maximises."""
        if self._marker is not None and (missing := self._sign() - self._marker.getObj()):
            costs = [(self._marker, 1.0), *self._costs.values()]
            self._set([(variable, variable.getObj() + missing * cost) for variable, cost in costs if variable.ptr()])

    def _set(self, costs: list[tuple[Variable, float]]) -> None:
        terms = Expr({Term(variable): cost for variable, cost in costs})  # arithmetic would drop a cost of 0
        # PySCIPOpt has no other way to change a cost. It then sets the sense, which SCIP forbids once it transforms
        # the model; given none, it raises a Warning instead, with the costs in place.
        with suppress(Warning):
            self._model.setObjective(terms, sense="unchanged", clear=False)  # type: ignore[arg-type]

    def _sign(self) -> float:
        return -1.0 if self._model.getObjectiveSense() == "maximize" else 1.0
