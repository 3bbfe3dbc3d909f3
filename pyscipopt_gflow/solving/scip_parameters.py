"""SCIP's parameters for a model that holds one network and nothing else. A user's own model keeps its own."""

from collections.abc import Callable
from typing import Any

from pyscipopt import SCIP_PARAMSETTING, Model

from ..algorithms.designs.dicuts import is_fixed_charge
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
_FIXED_CHARGE = {
    # These find the dicut rows again, at many times the cost.
    **{f"separating/{name}/freq": -1 for name in ("aggregation", "cmir", "flowcover", "knapsackcover", "mcf")},
    "separating/maxrounds": 2,
    "presolving/maxrestarts": 0,
    "heuristics/rins/freq": 25,
    # An LP with dicut rows is dense, so strong branching is dear.
    "branching/relpscost/maxreliable": 1,
    "branching/relpscost/inititer": 20,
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
        if _is_plain_fixed_charge(formulation):
            _switch_off(formulation, model.setHeuristics)
            model.setParams(_FIXED_CHARGE)
        return
    model.setParam("numerics/feastol", 1e-7)
    _switch_off(formulation, model.setHeuristics)  # they see only the columns and cuts so far
    if linear or method == "value-cuts":
        _switch_off(formulation, model.setSeparating, model.setPresolve)
    if linear:
        model.setParams(_LINEAR | {"lp/presolving": method == "compact"})
    else:
        model.setParams(_VALUE_CUTS if method == "value-cuts" else _BRANCH_AND_PRICE)


def _switch_off(formulation: Formulation, *kinds: Callable[[Any], None]) -> None:
    """SCIP's own plugins of these kinds, but not ours."""
    ours = {name: value for name, value in formulation.model.getParams().items() if formulation.prefix in name}
    for set_emphasis in kinds:
        set_emphasis(SCIP_PARAMSETTING.OFF)
    formulation.model.setParams(ours)


def _is_plain_fixed_charge(formulation: Formulation) -> bool:
    """Whether the dicut rows and slope scaling see all that there is to the problem."""
    network, sizing, settings = formulation.network, formulation.sizing, formulation.settings
    ruled = network.constraints or network.equal_set_names or network.integer.any() or network.lower_if_open.any()
    odd = ruled or network.gain.max(initial=1) > 1 or network.lower.any() or sizing.big_sizes().any()
    demanded = network.outflow_range[1].min(initial=0) < 0
    return bool(is_fixed_charge(sizing) and settings.dicut_rows and settings.slope_scaling and demanded and not odd)


def set_routing_parameters(model: Model) -> None:
    for switch_off in (model.setHeuristics, model.setSeparating, model.setPresolve):
        switch_off(SCIP_PARAMSETTING.OFF)
    model.setParams(_LINEAR | {"misc/catchctrlc": False, "numerics/feastol": 1e-8, "lp/presolving": False})
    model.setParams({"lp/pricing": "s", "lp/resolvealgorithm": "d"})  # steepest edge, on the dual
