"""A network inside the user's own SCIP model."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pyscipopt import Constraint, Model, Variable

from ..algorithms.designs.flow_bounds import forced_amounts
from ..algorithms.designs.sizing import Sizing
from ..algorithms.paths.oracle import NotConverged
from ..algorithms.rescaling import ordinary_cost
from ..model.control import Control
from ..model.errors import NoSolutionError
from ..model.network import Network
from ..model.reports import Check
from ..model.result import Result
from ..model.settings import Settings, require_choice
from ..plugins import (
    CapacityHandler,
    CapacitySeparator,
    DesignDive,
    GreedyStart,
    LinkingSeparator,
    Master,
    PathPricer,
    SimplexStart,
    ValueCutHandler,
    ValueMaster,
)
from ..plugins.base_master import OutOfTime
from ..plugins.recorder import LOST_RAY
from ..plugins.safety.whole_model import is_feasible
from ..plugins.start import Start
from .choice import STARTS
from .conclusion import conclude, stamp, withdraw

_WIDEST_COSTS = 1e13
_BREAKDOWNS = ("SCIP: error in LP solver", "SCIP: method returned an invalid result code")
"""The second is what SCIP says when an LP fails during pricing."""


def attach(
    model: Model,
    network: Network,
    *,
    designs: Mapping[str, Variable] | None = None,
    method: str = "price",
    start: str | None = None,
    settings: Settings | None = None,
) -> "Attachment":
    """Put a network into a SCIP model, with the plugins that solve it.

    The network's cost is added to an objective that is minimised, and taken from one that is maximised, also if
    the objective is set later. One model can hold several networks.

    Parameters
    ----------
    designs
        Variables of the model, by the name of the design that each stands for. Their cost is the caller's to set,
        so scenarios that share a design pay for it once.
    method
        ``price``, ``compact`` or ``value-cuts``. The last has no :meth:`Attachment.arc` and no budgets.
    start
        For ``price``: ``simplex`` (the default), ``greedy`` or ``none``.
    """
    require_choice("method", method, ("price", "compact", "value-cuts"))
    return Attachment(include_plugins(model, network, method, start, settings, designs, None)[0])


def include_plugins(
    model: Model,
    network: Network,
    method: str,
    start: str | None,
    settings: Settings | None,
    designs: Mapping[str, Variable] | None,
    alone: Control | None,
) -> tuple[Master | ValueMaster, Start | None]:
    start = "simplex" if start is None else start
    require_choice("start", start, STARTS)
    if method == "value-cuts":
        value_master = ValueMaster(model, network, designs=designs, settings=settings, _alone=alone)
        ValueCutHandler(value_master).include()
        return value_master, None
    master = Master(model, network, designs=designs, compact=method == "compact", settings=settings, _alone=alone)
    if method == "compact":
        return master, None
    PathPricer(master).include()
    CapacityHandler(master).include()
    if master._settings.lazy_rows:
        CapacitySeparator(master).include()
    if master._settings.linking_rows and master._sizing.integer.any():
        LinkingSeparator(master).include()
    if master._sizing.integer.any():
        DesignDive(master).include()
    heuristic = None if start == "none" else GreedyStart(master) if start == "greedy" else SimplexStart(master)
    if heuristic is not None:
        heuristic.include()
    return master, heuristic


class Attachment:
    """The handle on one network in a model. :func:`attach` returns it; it also wraps a master that is built by hand."""

    def __init__(self, master: Master | ValueMaster) -> None:
        self._master = master

    def arc(self, arc: str | int | tuple[Any, Any]) -> Variable:
        """The flow on an arc as a variable of the model. Give its name, position or ``(tail, head)``."""
        return self._master.arc(arc)

    def design(self, name: str) -> Variable:
        """The variable of a design, or the binary of the arc with this name and a fixed cost."""
        return self._master.design(name)

    def add_budget(self, weights: ArrayLike | Mapping[Any, float], limit: Any) -> Constraint:
        """Add ``sum(weight * flow) <= limit``. Weights are one for each arc, or a mapping from some arcs.

        The limit is a number or a linear expression. Only arcs with a negative weight become variables.
        """
        return self._master.add_budget(weights, limit)

    def optimize(self) -> Result:
        """``model.optimize()``, then :meth:`result`."""
        try:
            self._master._model.optimize()
        except Exception as failure:  # PySCIPOpt has no narrower type for SCIP's errors
            if not str(failure).startswith(_BREAKDOWNS):
                raise
            self._master._error = self._master._error or NotConverged(f"SCIP stopped with an error: {failure}")
        return self.result()

    def result(self, *, check: bool = True) -> Result:
        """The network's part of the model's best solution. It can be read after ``freeTransform`` too.

        ``objective`` is the network's own cost, and ``bound`` lies below it by the whole model's gap. An exception
        that was raised inside a plugin is raised here.
        """
        master, control = self._master, Control()
        result = unchecked_result(master)
        recorder = master._recorder
        result.statistics |= {"model_objective": recorder.primal, "model_bound": recorder.dual}
        if result.objective is not None and recorder.primal is not None and recorder.dual is not None:
            result.bound = result.objective - abs(recorder.primal - recorder.dual)
        alone = not master._shared and result.status not in ("infeasible", "unbounded")
        result = conclude(result, control, check, alone)
        unexplained = result.ray is None and not (result.diagnosis and result.diagnosis.conflicts)
        if result.status in ("infeasible", "unbounded") and unexplained:
            result = self._confirm(result, control, check)
        if result.check is not None and result.has_solution and recorder.problem is not None:
            result.check = Check(problems=(*result.check.problems, recorder.problem))
            withdraw(result, result.check)
        if result.status == "optimal" and _drowns_in_penalties(result):
            result.status = "numerical_error"
            result.notes.append("Beside such penalties, SCIP cannot tell the other costs apart.")
        if recorder.lost_rays and recorder.status != "undecided" and result.status in ("optimal", "infeasible"):
            result.status, result.diagnosis = "numerical_error", None
            result.notes.append(LOST_RAY)
        if result.status == "numerical_error":
            result.bound = None
        result = stamp(result, master._method, control)
        result.solve_seconds += recorder.seconds
        return result

    def _confirm(self, result: Result, control: Control, check: bool) -> Result:
        """SCIP has found the model infeasible or unbounded, and the network by itself is neither."""
        doubt = None
        feasible = self._master._recorder.status == "undecided" and is_feasible(self._master._model)
        if _may_overflow(result.network):
            doubt = "The objective may reach 1e20, which SCIP takes for infinite. Count the costs in larger units."
        elif feasible is None:
            doubt = "The model is infeasible or unbounded. To learn which, solve it with the objective 0."
        if doubt is not None:
            result.status, result.diagnosis = "numerical_error", None
            result.notes.append(doubt)
        elif feasible:
            result = Result(result.network, "unbounded", statistics=result.statistics)
            result = conclude(result, control, check, alone=False)
        return result


def _drowns_in_penalties(result: Result) -> bool:
    """Whether an optimum without a certificate rests on costs that are lost in the rounding of unused ones."""
    cost = np.abs(result.network.cost)
    if (result.check and "optimality" in result.check.verified) or not len(cost):
        return False
    return cost.max() > _WIDEST_COSTS * max(ordinary_cost(result.network), cost[result.flow != 0].max(initial=0))


def _may_overflow(network: Network) -> bool:
    sizing = Sizing(network)
    flow = max(sizing.typical_flow, float(forced_amounts(network).sum()))
    return max(np.abs(network.cost).max(initial=0) * flow, np.abs(sizing.cost).sum()) >= 1e18


def unchecked_result(master: Master | ValueMaster) -> Result:
    """Raises what a plugin raised, unless a status can say it."""
    recorder, error = master._recorder, master._guard.refusal or master._error
    if error is not None and not isinstance(error, OutOfTime | NotConverged | KeyboardInterrupt):
        raise error
    recorder.update()
    status = recorder.status
    if status is None and error is None:
        raise NoSolutionError("The model has not been solved. Call optimize() first.")
    status = "infeasible" if status == "undecided" else status  # the search for the cause tells them apart
    if error is not None:
        status = {OutOfTime: "time_limit", KeyboardInterrupt: "interrupted"}.get(type(error), "numerical_error")
    assert status is not None
    if recorder.best is None or status in ("infeasible", "unbounded"):
        result = Result(master._network, status)
    else:
        result = master._result_of(recorder.best, status)
    result.notes += error.args if isinstance(error, NotConverged) else ()
    result.notes += master._remarks(status)
    result.statistics = dict(master._statistics)
    return result if master._units is None else master._units.restore(result)
