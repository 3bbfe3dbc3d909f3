"""Budgets: ``sum(weight * flow) <= limit``, over priced and explicit arcs alike."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyscipopt import Constraint, Expr, Model, Variable
from pyscipopt.scip import Solution

from ...algorithms.rescaling import power_of_two
from ...model.arrays import Floats, median
from ...model.columns import column
from ...model.errors import InputError
from ...model.network import Network
from ..safety.whole_model import broken_row

_WEIGHTS = (1e-2, 1e4)
"""Typical weights in this range go into the row as they are."""
_LEAST_WEIGHT, _LEAST_TOTAL = 1e-7, 1e-3
"""Below these, SCIP's absolute tolerances would swallow the user's constraint, so that is scaled too."""


@dataclass(frozen=True)
class Budget:
    """``row`` takes the flows with these ``weights``. The user holds ``handle``, which is the row in ordinary units."""

    row: Constraint
    weights: Floats
    handle: Constraint
    total: Variable | None = None
    """If the two differ, the variable that stands for the row's sum in the handle."""


def add_budget(model: Model, name: str, weights: Floats, slack: Expr, typical_flow: float, modifiable: bool) -> Budget:
    """Add the rows, without the flows.

    Weights that are far from 1 are scaled, and their sum becomes a variable, which a second row holds to the limit.
    That row keeps the user's units, and so do its side and its dual.
    """
    size = median(np.abs(weights[weights != 0])) if weights.any() else 1.0
    if _WEIGHTS[0] <= size <= _WEIGHTS[1]:
        row = model.addCons(slack <= 0, name, modifiable=modifiable)
        return Budget(row, weights, row)
    unit = power_of_two(size)
    total = model.addVar(f"{name}_total", lb=None)
    row = model.addCons(-1.0 * total <= 0, f"{name}_sum", modifiable=modifiable)
    tiny = unit < _LEAST_WEIGHT or unit * typical_flow < _LEAST_TOTAL
    return Budget(
        row, weights / unit, model.addCons((unit * total + slack) * (1 / unit if tiny else 1) <= 0, name), total
    )


def broken(model: Model, budget: Budget, solution: Solution, flow: Floats) -> str | None:
    """Tests a scaled budget on the flows themselves, since a large unit magnifies the tolerance of its sum."""
    if budget.total is None or not budget.handle.ptr():
        return None
    return broken_row(model, budget.handle, solution, {budget.total.name: float(budget.weights @ flow)})


def slack_of(limit: Any, of: str = "a budget") -> Expr:
    """The limit, negated."""
    try:
        slack = Expr() - (min(limit, 1e20) if isinstance(limit, float) else limit)
    except (TypeError, NotImplementedError):
        slack = None
    if not isinstance(slack, Expr) or slack.degree() > 1 or not np.isfinite(list(slack.terms.values())).all():
        raise InputError(f"The limit of {of} must be a number or a linear expression of the model's variables.")
    return slack


def weights_of(network: Network, weights: Any) -> Floats:
    """One weight for each arc, from an array or from a mapping of some arcs."""
    if isinstance(weights, Mapping):
        spread = np.zeros(network.num_arcs)
        spread[[network.arc_index(arc) for arc in weights]] = column(
            list(weights.values()), len(weights), np.float64, "weights", copy=False
        )
        weights = spread
    weights = column(weights, network.num_arcs, np.float64, "weights", copy=True)
    if not np.isfinite(weights).all():
        label = network.arc_label(int(np.argmin(np.isfinite(weights))))
        raise InputError(f"arc {label} has no finite weight in the budget. Give a number, 0 to leave it out.")
    return weights


def remaining(model: Model, budgets: list[Budget]) -> list[Budget]:
    """The budgets whose rows the user has not deleted. Refuses one that was given a lower side."""
    for budget in budgets:
        if budget.handle.ptr() and not model.isInfinity(-model.getLhs(budget.handle)):
            raise InputError(
                f"The budget {budget.handle.name!r} was given a left-hand side. For a least sum, add a second "
                "budget with the weights and the limit negated."
            )
    return [budget for budget in budgets if budget.row.ptr()]
