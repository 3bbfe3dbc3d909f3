"""The parts of SCIP that may run when the model it sees is not the whole model.

Beside a pricer, whatever reasons from a modifiable row, the LP or the objective as if all columns were there gives
wrong optima. So SCIP's own presolvers, propagators, separators and heuristics are off unless they are listed here,
and that goes for those of a later SCIP too. The user's plugins are left alone.
"""

import functools
from typing import Any

from pyscipopt import Model

_SAFE = {
    "presolving": {"trivial", "inttobinary", "implics"},
    "propagating": {"vbounds", "probing"},
    # These skip modifiable rows, or read only bounds, cliques and the user's nonlinear constraints.
    "separating": {
        *("gomory", "gomorymi", "strongcg", "aggregation", "cmir", "flowcover", "knapsackcover", "zerohalf", "mcf"),
        *("clique", "impliedbounds", "mixing", "flower", "minor"),
    },
    # These only propose solutions. Others add conflicts when their LP fails, or solve a copy that lacks the lazy rows.
    "heuristics": {
        *("trivial", "trysol", "indicator", "oneopt"),
        *("simplerounding", "rounding", "randrounding", "zirounding", "shifting", "intshifting"),
        *("fracdiving", "pscostdiving", "guideddiving", "veclendiving", "linesearchdiving", "coefdiving"),
    },
}
_SWITCHES = {
    "presolving": {"maxrounds": 0},
    "propagating": {"freq": -1, "maxprerounds": 0},
    "separating": {"freq": -1},
    "heuristics": {"freq": -1},
}

WITH_FLOWS: dict[str, Any] = {
    # Rows, cuts and columns all come from the LP. Even a compact model, stopped within one, needs it to go on.
    "lp/solvefreq": 1,
    "lp/solvedepth": -1,
    # In SCIP 10 these can cut off optima, even in a model without a network. SOS1's also read modifiable rows.
    "constraints/SOS1/maxtightenbds": 0,
    "constraints/SOS1/boundcutsfreq": -1,
    "constraints/SOS1/boundcutsfromsos1": False,
    "constraints/SOS1/autocutsfromsos1": False,
    "constraints/indicator/dualreductions": False,
    # This can crash.
    "heuristics/twoopt/freq": -1,
}
WITH_LAZY_ROWS: dict[str, Any] = {
    **WITH_FLOWS,
    # It ends in "infeasible or unbounded", which no copy of such a model could settle.
    "misc/allowstrongdualreds": False,
    # A heuristic's copy lacks the lazy rows. If that leaves it unbounded, this handler never returns.
    "constraints/fixedvar/subscips": False,
}
_WITH_MISSING_COLUMNS: dict[str, Any] = {
    "misc/allowweakdualreds": False,
    "conflict/enable": False,
    "lp/disablecutoff": 2,
    # A row that is parallel to the objective so far is not parallel to the whole objective.
    "constraints/linear/detectcutoffbound": False,
    "constraints/linear/detectlowerbound": False,
    "constraints/knapsack/detectcutoffbound": False,
    "constraints/knapsack/detectlowerbound": False,
    # These read linear constraints without asking whether they are modifiable.
    "constraints/SOS1/perfimplanalysis": False,
    "constraints/SOS1/implprop": False,
    "constraints/SOS1/implcutsfreq": -1,
    "constraints/indicator/sepaalternativelp": False,
    # These take bounds from an LP that was not priced. The lowest priority is the only way to switch off such a rule.
    "constraints/SOS1/nstrongrounds": 0,
    **{f"branching/{rule}/priority": -(2**29) for rule in ("vanillafullstrong", "lookahead", "cloud")},
    # These make dual reductions, restarts or copies on their own account.
    "constraints/nonlinear/checkvarlocks": "d",
    "constraints/indicator/forcerestart": False,
    "constraints/components/maxprerounds": 0,
    "constraints/components/propfreq": -1,
    "heuristics/oneopt/beforepresol": False,
}


@functools.cache
def scip_parameters() -> frozenset[str]:
    """The parameters of a model without any user's plugin."""
    model = Model()
    names = frozenset(model.getParams())
    model.free()
    return names


@functools.cache
def beside_a_pricer() -> dict[str, Any]:
    """The parameters that switch off all that is not known to be safe with missing columns."""
    values = WITH_LAZY_ROWS | _WITH_MISSING_COLUMNS
    for name in scip_parameters():
        kind, plugin, parameter = [*name.split("/", 2), "", ""][:3]
        if parameter in _SWITCHES.get(kind, ()) and plugin not in _SAFE[kind]:
            values[name] = _SWITCHES[kind][parameter]
    return {name: value for name, value in values.items() if name in scip_parameters()}


def plugin_names(model: Model, kind: str, parameter: str) -> list[str]:
    """The plugins of a kind, such as ``pricers``, that are not SCIP's own. Each has this parameter."""
    names = [name for name in model.getParams() if name.startswith(f"{kind}/") and name not in scip_parameters()]
    return [name[len(kind) + 1 : -len(parameter) - 1] for name in names if name.endswith(f"/{parameter}")]
