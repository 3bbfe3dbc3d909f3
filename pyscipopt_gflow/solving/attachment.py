"""A network inside the user's own SCIP model."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pyscipopt import Constraint, Model, Variable

from ..algorithms.blocks.cluster import require_client
from ..algorithms.designs.flow_bounds import forced_amounts
from ..algorithms.designs.sizing import Sizing
from ..algorithms.reductions.expansion import Expansion
from ..algorithms.rescaling import ordinary_cost
from ..model.control import Control
from ..model.errors import InputError, MethodError
from ..model.network import Network
from ..model.reports import Check, Path
from ..model.result import Result
from ..model.settings import Settings, require_choice
from ..plugins import Master, ValueMaster
from ..plugins.extension import BranchingRule, Duals, PricingOracle, Round, RowFamily, Stabilization
from ..plugins.master.block_master import BlockMaster
from ..plugins.master.recorder import LOST_RAY
from ..plugins.master.views import columns_of, duals_of
from ..plugins.safety.whole_model import is_feasible
from .assembly import include_plugins
from .blocks import value_master
from .choice import STARTS
from .conclusion import conclude, stamp, withdraw
from .ignored import warn_of_ignored

_WIDEST_COSTS = 1e13


def attach(
    model: Model,
    network: Network,
    *,
    designs: Mapping[str, Variable] | None = None,
    method: str = "price",
    start: str | ArrayLike | Iterable[Path] | None = None,
    settings: Settings | None = None,
    oracle: PricingOracle | None = None,
    rows: RowFamily | Iterable[RowFamily] = (),
    branching: BranchingRule | Iterable[BranchingRule] = (),
    stabilization: Stabilization | None = None,
    executor: Any = None,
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
        For ``price``: ``simplex`` (the default), ``greedy``, ``none``, a flow, or paths.
        For ``value-cuts``: ``none`` starts the blocks without the barrier.
    oracle, rows, branching, stabilization
        For ``price``: your own paths, lazy rows, branching rules and smoothing. See docs/extending.md.
    executor
        For ``value-cuts``: a Dask client, whose workers solve the blocks. Keep it open until the result is read.
    """
    require_choice("method", method, ("price", "compact", "value-cuts"))
    if isinstance(start, str):
        require_choice("start", start, STARTS)
    extensions: dict[str, Any] = {"oracle": oracle, "rows": rows or None, "branching": branching or None}
    given = extensions | {"stabilization": stabilization, "start": None if isinstance(start, str) else start}
    for name, value in given.items():
        if value is not None and method != "price":
            raise MethodError(f"{method} has no paths, so it cannot take your {name}. Use the method price.")
    if executor is not None:
        require_client(executor)
    if isinstance(network, Network):
        own = [name for name, value in (given | {"executor": executor}).items() if value is not None]
        warn_of_ignored(network, method, start, settings, own)
    if method == "value-cuts":
        return Attachment(value_master(model, network, designs, settings, start, executor))
    master = Master(model, network, designs=designs, compact=method == "compact", settings=settings, **extensions)
    include_plugins(master, start, stabilization)
    return Attachment(master)


class Attachment:
    """The handle on one network in a model. :func:`attach` returns it; it also wraps a master that is built by hand."""

    def __init__(self, master: Master | ValueMaster | BlockMaster) -> None:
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

    def on_round(self, callback: Callable[[Round], None]) -> None:
        """Call this after each round of pricing. It may read :meth:`columns` and :meth:`duals`."""
        if not callable(callback):
            raise InputError(f"on_round takes a function of one argument, not {callback!r}.")
        self._pricing().run.on_round.append(callback)

    def columns(self) -> tuple[Path, ...]:
        """All columns of the last solve so far, each with its flow in the best solution, which may be 0."""
        master = self._pricing()
        if master.run.error is None:
            master.recorder.update()
        best = master.recorder.best
        return columns_of(master.formulation, master.lp, np.empty(0) if best is None else best.values)

    def duals(self) -> Duals:
        """The duals of the last feasible LP that was priced."""
        return duals_of(self._pricing().formulation, self._pricing().lp)

    def _pricing(self) -> Master:
        method = self._master.formulation.method
        if method != "price" or not isinstance(self._master, Master):
            raise MethodError(f"{method} has no rounds of pricing, columns or duals. Attach with the method price.")
        return self._master

    def optimize(self, *, check: bool = True) -> Result:
        """``model.optimize()``, then :meth:`result`."""
        self._master.run.optimize()
        return self.result(check=check)

    def result(self, *, check: bool = True) -> Result:
        """The network's part of the model's best solution. It can be read after ``freeTransform`` too.

        ``objective`` is the network's own cost, and ``bound`` lies below it by the whole model's gap. An exception
        that was raised inside a plugin is raised here.
        """
        master, control = self._master, Control()
        result, run, problem = master.unchecked_result(), master.run, master.recorder.problem
        result.statistics |= {"model_objective": run.primal, "model_bound": run.dual}
        if result.objective is not None and run.primal is not None and run.dual is not None:
            result.bound = result.objective - abs(run.primal - run.dual)
        self_contained = not master.formulation.shared and result.status not in ("infeasible", "unbounded")
        result = conclude(result, control, check, self_contained)
        unexplained = result.ray is None and not (result.diagnosis and result.diagnosis.conflicts)
        if result.status in ("infeasible", "unbounded") and unexplained:
            result = self._confirm(result, control, check)
        if result.check is not None and result.has_solution and problem is not None:
            result.check = Check(problems=(*result.check.problems, problem))
            withdraw(result, result.check)
        if doubt := self._doubt(result):
            _cast_doubt(result, doubt)
        if result.status == "numerical_error":
            result.bound = None
        result = stamp(result, master.formulation.method, control)
        result.solve_seconds += run.seconds
        return result

    def _doubt(self, result: Result) -> str | None:
        """Why a verdict that the checker cannot refute is unsound all the same, if it is."""
        recorder = self._master.recorder
        if result.status == "optimal" and _drowns_in_penalties(result):
            return "Beside such penalties, SCIP cannot tell the other costs apart."
        lost = recorder.lost_rays and recorder.status != "undecided" and result.status in ("optimal", "infeasible")
        return LOST_RAY if lost else None

    def _confirm(self, result: Result, control: Control, check: bool) -> Result:
        """SCIP has found the model infeasible or unbounded, and the network by itself is neither."""
        doubt = None
        feasible = self._master.recorder.status == "undecided" and is_feasible(self._master.formulation.model)
        if _may_overflow(Expansion(result.network).network):
            doubt = "The objective may reach 1e20, which SCIP takes for infinite. Count the costs in larger units."
        elif feasible is None:
            doubt = "The model is infeasible or unbounded. To learn which, solve it with the objective 0."
        if doubt is not None:
            _cast_doubt(result, doubt)
        elif feasible:
            result = Result(result.network, "unbounded", statistics=result.statistics)
            result = conclude(result, control, check, self_contained=False)
        return result


def _cast_doubt(result: Result, reason: str) -> None:
    result.status, result.diagnosis = "numerical_error", None
    result.notes.append(reason)


def _drowns_in_penalties(result: Result) -> bool:
    """Whether an optimum without a certificate rests on costs that are lost in the rounding of unused ones."""
    cost = np.abs(result.network.cost)
    if (result.check and "optimality" in result.check.verified) or not len(cost):
        return False
    return cost.max() > _WIDEST_COSTS * max(
        ordinary_cost(Sizing(Expansion(result.network).network)), cost[result.flow != 0].max(initial=0)
    )


def _may_overflow(network: Network) -> bool:
    sizing = Sizing(network)
    flow = max(sizing.typical_flow, float(forced_amounts(network).sum()))
    return max(np.abs(network.cost).max(initial=0) * flow, np.abs(sizing.cost).sum()) >= 1e18
