"""Restates cardinality constraints, which SCIP 10's own handler gets wrong, with or without a network.

Over whole variables, or ones that presolve aggregates, it cuts off optima, stops with an error or crashes.
"""

from pyscipopt import Constraint, Expr, Model, Variable, quicksum

from .native import cardinality_of


def restate_cardinalities(model: Model) -> None:
    """In the transformed model, put a count of binaries in the place of each."""
    constraints = [row for row in model.getConss() if row.getConshdlrName() == "cardinality"]
    names = {variable.name for variable in model.getVars()} if constraints else set()
    for constraint in constraints:
        variables, most = model.getConsVars(constraint) or [], cardinality_of(model, constraint)
        # SCIP names the indicators that it makes. The user's own may be in other constraints, and cannot be read.
        ours = all(v.vtype() == "BINARY" or f"ind_{v.name.removeprefix('t_')}" in names for v in variables)
        if most is not None and ours:
            used = [_indicator(model, constraint, k, variable) for k, variable in enumerate(variables)]
            model.addCons(quicksum(used) <= most, f"{constraint.name}_count")
            model.delCons(constraint)


def _indicator(model: Model, constraint: Constraint, place: int, variable: Variable) -> Expr:
    """An expression in a binary that is 1 if the variable is not 0."""
    if variable.vtype() == "BINARY":
        return variable
    idle = model.addVar(f"{constraint.name}_idle_{place}", "B")
    model.addConsSOS1([variable, idle], name=idle.name)
    return 1 - idle
