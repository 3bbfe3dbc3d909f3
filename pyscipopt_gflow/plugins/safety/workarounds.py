"""Mends the user's constraints of the kinds that SCIP 10 gets wrong, with or without a network."""

import math

from pyscipopt import Constraint, Expr, Model, Variable, quicksum

from .native import cardinality_of

_ON_A_RAY = 1e14


def restate_cardinalities(model: Model) -> None:
    """In the transformed model, put a count of binaries in the place of each.

    Over whole variables, or ones that presolve aggregates, SCIP's handler cuts off optima, fails or crashes.
    """
    constraints = [row for row in model.getConss() if row.getConshdlrName() == "cardinality"]
    names = {variable.name for variable in model.getVars()} if constraints else set()
    for constraint in constraints:
        variables, most = model.getConsVars(constraint) or [], cardinality_of(model, constraint)
        # SCIP names the indicators that it makes. The user's own may be in other constraints, and cannot be read.
        ours = all(v.vtype() == "BINARY" or f"ind_{v.name.removeprefix('t_')}" in names for v in variables)
        if most is not None and ours:
            used = [_indicator(model, constraint, k, variable) for k, variable in enumerate(variables)]
            model.addCons(quicksum(used) <= most, f"{constraint.name}_count")
            # A stored solution has no value for the new binaries, and SOS1 fails on testing it at that stage.
            model.setParam("misc/transorigsols", False)
            model.delCons(constraint)


def protect_sos2(model: Model) -> None:
    """SCIP 10 may replace a member by a sum of others, and then stops with an error when it comes to fix it."""
    for constraint in model.getConss():
        if constraint.getConshdlrName() == "SOS2":
            for variable in model.getConsVars(constraint) or []:
                model.markDoNotMultaggrVar(variable)


def lock_indicators(model: Model) -> None:
    """Keep SCIP's divers from flipping the binary of an indicator constraint.

    They flip one that nothing else locks to its cheaper value, even if it is fixed, and accept the solution without
    testing its bounds. A binary gets there when it is fixed during the search, and its rows are dropped as redundant.
    """
    for constraint in model.getConss():
        if constraint.getConshdlrName() == "indicator":
            for binary in (model.getConsVars(constraint) or [])[:1]:
                model.addVarLocks(binary, 1, 1)


def branch_on_ray(model: Model) -> bool:
    """Branch on a member of an SOS constraint that an unbounded LP has sent to infinity. Returns whether there is one.

    SCIP's own rule then makes a child that equals its parent. Here one bounds the member, and one keeps it from 0.
    """
    rows = [row for row in model.getConss() if row.getConshdlrName() in ("SOS1", "SOS2")]
    for variable in (variable for row in rows for variable in model.getConsVars(row) or []):
        value = model.getSolVal(None, variable)
        if abs(value) > _ON_A_RAY and variable.getLbLocal() <= 0 <= variable.getUbLocal():
            estimate, point = model.getLocalEstimate(), math.copysign(1.0, value)
            model.chgVarUbNode(model.createChild(0.0, estimate), variable, point)
            model.chgVarLbNode(model.createChild(0.0, estimate), variable, point)
            return True
    return False


def _indicator(model: Model, constraint: Constraint, place: int, variable: Variable) -> Expr:
    """An expression in a binary that is 1 if the variable is not 0."""
    if variable.vtype() == "BINARY":
        return variable
    idle = model.addVar(f"{constraint.name}_idle_{place}", "B")
    model.addConsSOS1([variable, idle], name=idle.name)
    return 1 - idle
