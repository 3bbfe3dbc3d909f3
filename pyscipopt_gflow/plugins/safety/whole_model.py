"""Questions about the user's whole model, of which the networks are a part."""

from collections.abc import Mapping

from pyscipopt import SCIP_STAGE, Constraint, Model
from pyscipopt.scip import Solution

from .allowlist import plugin_names


def broken_constraint(model: Model, solution: Solution) -> str | None:
    """Says what the solution breaks, if anything. It is tested against the model as stated, before any presolve."""
    stated = model.checkSol(solution, printreason=False, original=True)
    # That test skips modifiable constraints, whose columns only the transformed model has. Of ours, the checker
    # tests all but the budgets on the flows.
    modifiable = [row for row in model.getConss() if row.isModifiable() and row.isLinear() and row.isChecked()]
    suspects = [row for row in modifiable if not row.name.startswith("gflow") or "_budget_" in row.name]
    if not stated:
        suspects += [row for row in model.getConss(transformed=False) if row.isLinear() and not row.isModifiable()]
    problem = next(filter(None, (broken_row(model, row, solution, {}) for row in suspects)), None)
    return problem or (None if stated else "the solution breaks a constraint, a bound or an integrality of the model")


def broken_row(model: Model, row: Constraint, solution: Solution, instead: Mapping[str, float]) -> str | None:
    """The same for one linear constraint. ``instead`` has values for some variables, by name."""
    values = [instead.get(variable.name, solution[variable]) for variable in model.getConsVars(row) or []]
    terms = [coefficient * value for coefficient, value in zip(model.getConsVals(row) or [], values, strict=True)]
    activity, slack = sum(terms), 10 * model.feastol() * max([1.0, *map(abs, terms)])
    if model.getLhs(row) - slack <= activity <= model.getRhs(row) + slack:
        return None
    return f"the solution breaks the model's constraint {row.name!r}, whose terms add up to {activity:.9g}"


def is_feasible(model: Model) -> bool | None:
    """Settles "infeasible or unbounded" on a copy without costs. None if no copy would be the whole model."""
    theirs = [name for name in plugin_names(model, "constraints", "eagerfreq") if not name.startswith("gflow")]
    if model.getStage() != SCIP_STAGE.SOLVED or plugin_names(model, "pricers", "priority"):
        return None
    copy = Model(sourceModel=model, origcopy=True)
    try:
        copy.hideOutput()
        copy.setObjective(0)
        copy.optimize()
        return False if copy.getStatus() == "infeasible" else True if copy.getNSols() and not theirs else None
    finally:
        copy.free()
