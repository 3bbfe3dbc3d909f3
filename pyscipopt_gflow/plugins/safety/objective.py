"""Keeps a network's cost in the objective when the user calls ``setObjective`` or changes the sense later.

``setObjective`` clears the cost of every variable, and may put back what an earlier ``getObjective`` returned. A marker
variable, fixed at 0 and costing 1, shows what became of ours, and the difference is put back before SCIP or a file gets
to see the model. Costs that come later have a marker of their own, since that earlier expression lacks them.
"""

import warnings
from contextlib import suppress

from pyscipopt import Expr, Model, Variable
from pyscipopt.scip import Term

from ...model.errors import GflowWarning

Costs = list[tuple[Variable, float]]


class NetworkCost:
    """The variables that carry a network's cost. ``marked`` is false where no user can reach the model."""

    def __init__(self, model: Model, prefix: str, marked: bool) -> None:
        self._model, self._name, self._marked = model, f"{prefix}_marker", marked
        self._groups: list[Costs] = []
        """Each begins with its marker."""
        self._cost_of: dict[int, float] = {}
        self._open = False
        if marked:
            self._group()

    def close_group(self) -> None:
        """Call when the user may have read the objective since the last variable was added."""
        self._open = False

    def add_variable(self, name: str, cost: float, least: float, most: float, kind: str = "C") -> Variable:
        infinity, share = self._model.infinity(), self._share()
        variable = self._model.addVar(name, kind, max(least, -infinity), min(most, infinity), share * cost)
        if cost and self._marked:
            self._group().append((variable, cost))
            self._cost_of[variable.ptr()] = cost
        return variable

    def cost_of(self, variable: Variable) -> float:
        return self._cost_of.get(variable.ptr(), 0.0)

    def charge(self, variable: Variable, cost: float) -> None:
        """Give a cost to a variable that had none."""
        self.close_group()
        self._group().append((variable, cost))
        self._cost_of[variable.ptr()] = cost
        self._add([(variable, cost)], self._share())

    def move(self, variable: Variable, other: Variable, factor: float) -> None:
        """Put a variable's cost on another, of which it is ``factor`` times."""
        cost = self.cost_of(variable)
        change = [(variable, -cost), (other, factor * cost)]
        self._group().extend(change)
        self._add(change, self._share())

    def restore(self) -> None:
        """Make the cost count once: added if the model minimises, and subtracted if it maximises."""
        if abs(self._share()) not in (0, 1):
            with suppress(GflowWarning):  # as which a filter may raise it, inside SCIP
                message = "The objective has a multiple of a network's cost, which counts once all the same."
                warnings.warn(f"{message} Weight it with network.replace(cost=...).", GflowWarning, stacklevel=2)
        for group in self._groups:
            if missing := self._sign() - group[0][0].getObj():
                self._add(group, missing)

    def is_constrained(self) -> bool:
        """Whether a constraint of the transformed model holds the objective, as ``getObjective`` gave it."""
        marker = self._model.getTransformedVar(self._groups[0][0][0])
        return marker.getNLocksUp() + marker.getNLocksDown() > 0

    def is_gone(self) -> bool:
        """Whether the problem was freed or replaced. The variables must then not be touched."""
        return self._marked and not any(variable.name == f"{self._name}_0" for variable in self._model.getVars())

    def _group(self) -> Costs:
        if not self._open:
            marker = self._model.addVar(f"{self._name}_{len(self._groups)}", lb=0, ub=0, obj=self._share())
            self._groups.append([(marker, 1.0)])
            self._open = True
        return self._groups[-1]

    def _share(self) -> float:
        """How much of the cost the objective has now."""
        return float(self._groups[0][0][0].getObj()) if self._groups else self._sign()

    def _add(self, costs: Costs, share: float) -> None:
        terms: dict[Term, float] = {}  # by hand, since arithmetic would drop a cost that comes to 0
        for variable, cost in costs:
            if variable.ptr():
                terms.setdefault(Term(variable), variable.getObj())
                terms[Term(variable)] += share * cost
        # PySCIPOpt has no other way to change a cost. It then sets the sense, which SCIP forbids once it transforms
        # the model; given none, it raises a Warning instead, with the costs in place.
        with suppress(Warning):
            self._model.setObjective(Expr(terms), sense="unchanged", clear=False)  # type: ignore[arg-type]

    def _sign(self) -> float:
        return -1.0 if self._model.getObjectiveSense() == "maximize" else 1.0
