"""SCIP's parameters for a model that holds one network and nothing else. A user's own model keeps its own."""

from typing import Any

from pyscipopt import SCIP_PARAMSETTING, Model

from ..plugins.master.formulation import Formulation

_LINEAR: dict[str, Any] = {
    # A tightened bound would take the dual that belongs to a row.
    "propagating/maxrounds": 0,
    "propagating/maxroundsroot": 0,
    # These absolute tests reject right answers on widely scaled data. The checker tests the final one instead.
    "lp/checkprimfeas": False,
    "lp/checkdualfeas": False,
    "separating/maxstallroundsroot": -1,
}
_BRANCH_AND_PRICE = {
    # Strong branching does not price, so it is worth only a glance, to start the pseudo costs.
    "branching/relpscost/maxreliable": 1,
    "branching/relpscost/inititer": 30,
    "branching/relpscost/initcand": 20,
    "branching/relpscost/sbiterofs": 5000,
}
_VALUE_CUTS = {
    # Nodes are cheap and flow solves dear, so only the node with the best bound may ask for one.
    "nodeselection/bfs/stdpriority": 1_000_000,
    "nodeselection/bfs/maxplungedepth": 0,
}


def set_parameters(formulation: Formulation) -> None:
    model, method = formulation.model, formulation.method
    model.setParam("misc/catchctrlc", False)  # it would print, and Control has Ctrl-C in hand
    linear = formulation.network.is_linear
    if not linear and method == "compact":
        return
    model.setParam("numerics/feastol", 1e-7)
    ours = {name: value for name, value in model.getParams().items() if formulation.prefix in name}
    model.setHeuristics(SCIP_PARAMSETTING.OFF)  # they see only the columns and cuts so far
    if linear or method == "value-cuts":
        model.setSeparating(SCIP_PARAMSETTING.OFF)
        model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setParams(ours)
    if linear:
        model.setParams(_LINEAR | {"lp/presolving": method == "compact"})
    else:
        model.setParams(_VALUE_CUTS if method == "value-cuts" else _BRANCH_AND_PRICE)


def set_routing_parameters(model: Model) -> None:
    for switch_off in (model.setHeuristics, model.setSeparating, model.setPresolve):
        switch_off(SCIP_PARAMSETTING.OFF)
    model.setParams(_LINEAR | {"misc/catchctrlc": False, "numerics/feastol": 1e-8, "lp/presolving": False})
    model.setParams({"lp/pricing": "s", "lp/resolvealgorithm": "d"})  # steepest edge, on the dual
