"""The master of the path and compact formulations."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pyscipopt import Constraint, Model, Variable
from pyscipopt.scip import Solution

from ...algorithms.paths.decomposition import paths_of_layers
from ...algorithms.paths.layout import Form
from ...model.arrays import Floats, Ints, sums
from ...model.control import Control
from ...model.errors import InputError, MethodError
from ...model.network import Network
from ...model.reports import Path
from ...model.result import Result
from ...model.settings import Settings
from ...model.shares import Shares
from ...model.tolerances import OPTIMALITY
from ..extension import Arc, BranchingRule, PricingOracle, RowFamily
from ..safety.leak_handler import LeakHandler
from ..safety.values import values_in
from . import budgets
from .base import BaseMaster
from .given_paths import start_offer
from .path_formulation import PathFormulation
from .prices import add_prices, bound_from_prices
from .restricted_lp import RestrictedLP
from .run import Run


@dataclass(frozen=True)
class Flows:
    """A solution: ``amounts`` on layered ``arcs``, the designs' levels, and the values of the pool's first columns."""

    arcs: Ints
    amounts: Floats
    levels: Floats
    values: Floats


class Master(BaseMaster[Flows]):
    """Puts a network into a SCIP model. Unless it is ``compact``, it needs a pricer and a capacity handler.

    ``designs`` maps the names of designs to variables of the model that stand for them, and carry their own cost.
    ``oracle``, ``rows`` and ``branching`` are as for :func:`attach`. With ``rows`` it needs a :class:`RowHandler`, and
    with ``branching`` or an unsplittable commodity a :class:`PathBranching`.

    Plugins work through its ``formulation``, ``lp`` and ``run``.
    """

    def __init__(
        self,
        model: Model,
        network: Network,
        *,
        designs: Mapping[str, Variable] | None = None,
        compact: bool = False,
        settings: Settings | None = None,
        oracle: PricingOracle | None = None,
        rows: Iterable[RowFamily] = (),
        branching: Iterable[BranchingRule] = (),
        _control: Control | None = None,
    ) -> None:
        self.oracle = None if oracle is None else listed("oracle", [oracle], "paths")[0]
        self.row_families: list[RowFamily] = listed("rows", rows, "rows")
        self.branching_rules: list[BranchingRule] = listed("branching", branching, "children")
        simple = self.oracle is not None or bool(self.branching_rules)
        form: Form = "simple" if simple else "end_to_end" if self.row_families else "any"
        if compact and form != "any":
            raise MethodError("compact has no paths for an oracle, rows or branching to work on. Use the method price.")
        self.formulation = PathFormulation(model, network, designs, settings, "compact" if compact else form, _control)
        self.lp = RestrictedLP(self.formulation)
        needs = set() if compact else {"PathPricer", "CapacityHandler"}
        needs |= {"RowHandler"} if self.row_families else set()
        needs |= {"PathBranching"} if self.branching_rules or self.formulation.layout.unsplittable.any() else set()
        super().__init__(self.formulation, Run(model, _control, self._detail), needs)
        if self.formulation.sizing.integer.any():
            leaks = LeakHandler(self.formulation.sizing, self.formulation.purchases)
            leaks.include(model, f"{self.formulation.prefix}_leaks")

    def arc(self, arc: Arc) -> Variable:
        """The flow on an arc, summed over commodities, as a variable of the model."""
        return self.formulation.arc(arc)

    def add_budget(self, weights: ArrayLike | Mapping[Any, float], limit: Any) -> Constraint:
        """Add ``sum(weight * flow) <= limit``, where the limit is a number or a linear expression.

        ``weights`` has one number for each arc, or maps some arcs to theirs.
        """
        return self.formulation.add_budget(weights, limit)

    def add_start(self, start: ArrayLike | Iterable[Path]) -> None:
        """Begin each solve with the paths of a flow, or with these paths, and try them as a solution."""
        formulation = self.formulation
        formulation.require_unexpanded("A start of your own")
        self.lp.starts.append(start_offer(formulation.layout, start, formulation.flow_factor, self.oracle is None))

    def own_bound(self) -> float | None:
        return bound_from_prices(self.formulation.layout, self.formulation.sizing, self.lp.node_prices)

    def unchecked_result(self) -> Result:
        counters, lp = self.run.counters, self.lp
        counters.columns, counters.rows = len(lp.pool), lp.row_count
        result = super().unchecked_result()
        if lp.ill_scaled:
            result.statistics["ill_scaled"] = True
        return result

    def _add_strengthening(self) -> None:
        self.formulation.add_cut_sets()

    def _copy_solution(self, solution: Solution) -> Flows:
        formulation, layout = self.formulation, self.formulation.layout
        values = self.lp.pool.values(solution)
        self.run.counters.used_columns = int(np.count_nonzero(values > 0))
        if layout.unsplittable.any():
            values = self._on_single_paths(values)
        arcs, amounts = self.lp.pool.flow_entries(values)
        if not layout.end_to_end:
            variables = formulation.rows.parts if layout.has_commodities else formulation.rows.variables
            arcs = np.concatenate([np.fromiter(variables, np.intp, len(variables)), arcs])
            amounts = np.concatenate([values_in(solution, list(variables.values())), amounts])
        return Flows(arcs, amounts, formulation.levels(solution), values)

    def _on_single_paths(self, values: Floats) -> Floats:
        """Move to an unsplittable demand's path the crumbs that SCIP's tolerance leaves on others."""
        layout, pool = self.formulation.layout, self.lp.pool
        order = np.flatnonzero((values > 0) & (pool.sink >= 0) & layout.unsplittable[pool.sink])
        order = order[np.argsort(-(values * pool.delivered)[order])]
        sinks, first = np.unique(pool.sink[order], return_index=True)
        values[order] = 0.0
        values[order[first]] = layout.demand[sinks] / pool.delivered[order[first]]
        return values

    def _problem_in(self, solution: Solution, copied: Flows) -> str | None:
        formulation, arcs = self.formulation, self.formulation.layout.arcs
        flow = sums(copied.arcs % max(arcs, 1), copied.amounts, arcs)
        problems = (budgets.broken(formulation.model, budget, solution, flow) for budget in formulation.budgets)
        return super()._problem_in(solution, copied) or next(filter(None, problems), None)

    def _result_of(self, copied: Flows, status: str) -> Result:
        formulation = self.formulation
        layout, network, sizing = formulation.layout, formulation.network, formulation.sizing
        if formulation.relaxed:
            raise MethodError(
                "The designs were made continuous, so the model's solution is none of the network's. Read it with "
                "model.getObjVal() and model.getVal(), or give the designs the type continuous in the network."
            )
        flow = sums(copied.arcs, copied.amounts, layout.layers * layout.arcs)
        counted = float(network.cost[copied.arcs % max(layout.arcs, 1)] @ copied.amounts)
        flow[np.abs(flow) < 1e-12 * min(sizing.typical_flow, 1e3)] = 0.0  # rounding, which large units would show
        by_commodity = np.maximum(flow, 0).reshape(layout.layers, layout.arcs) if network.commodities else None
        flow = np.maximum(flow, network.lower, out=flow) if by_commodity is None else by_commodity.sum(axis=0)
        whole = np.flatnonzero(network.integer)
        flow[whole] = np.round(flow[whole]) + 0.0
        result = sizing.solution(
            status, flow, copied.levels, None if by_commodity is None else Shares.of(by_commodity, None)
        )
        if not layout.may_circle.all():
            result.paths = self._paths_of(result, copied.values)
        if status == "optimal" and not self.run.owns_model and self._costs_more(result, counted, copied.levels):
            result.status = status = "numerical_error"
        linear = formulation.rows.for_prices and self.run.counters.nodes <= 1 and not self.recorder.has_integers
        if status == "optimal" and linear:
            add_prices(result, formulation, self.lp, copied.levels)
        return result

    def _paths_of(self, result: Result, values: Floats) -> list[Path]:
        """The columns themselves where paths are limited: splitting the flow afresh might join their parts wrongly."""
        layout, network, pool = self.formulation.layout, result.network, self.lp.pool
        names: list[str | None] = [*layout.commodity_names] or [None]
        paths: dict[str | None, list[Path]] = {name: [] for name in names}
        for column in np.flatnonzero(values > 1e-12 * min(self.formulation.sizing.typical_flow, 1e3)).tolist():
            path = pool.path(column, float(values[column]), network)
            paths[path.commodity].append(path)
        for layer in np.flatnonzero(layout.may_circle).tolist():
            paths[names[layer]] = paths_of_layers(result, [layer])
        return [path for own in paths.values() for path in own]

    def _costs_more(self, result: Result, counted: float, levels: Floats) -> bool:
        """Whether SCIP has earned something by running a hair below the bound of a very dear arc."""
        terms = self.formulation.network.cost * result.flow
        size = float(np.abs(terms).sum() + np.abs(self.formulation.sizing.cost) @ np.abs(levels))
        return float(terms.sum()) - counted > OPTIMALITY * max(size, 1e-2)

    def _remarks(self, status: str) -> list[str]:
        gated = self.formulation.sizing.arcs[self.formulation.purchases.gated()]
        if not len(gated) or status not in ("time_limit", "interrupted", "gap_limit"):
            return []
        return [
            f"{len(gated):,} arcs, such as {self.formulation.network.arc_label(gated[0])}, have sizes too large to "
            "give a bound. Give them capacities near their largest flows."
        ]

    def _detail(self) -> str:
        nodes = self.formulation.model.getNNodes()
        if self.formulation.method == "compact" or nodes > 1:
            return f"{nodes:,} nodes"
        return f"round {self.run.counters.rounds:,}, {len(self.lp.pool):,} columns, {self.lp.row_count:,} rows"


def listed(argument: str, extensions: Any, method: str) -> list[Any]:
    """One or several of a user's objects as a list. Each must have this method."""
    several = isinstance(extensions, Iterable) and not hasattr(extensions, method)
    found = list(extensions) if several else [] if extensions is None else [extensions]
    for item in found:
        if isinstance(item, type):
            raise InputError(f"{argument} holds the class {item.__name__}. Give an instance: {item.__name__}(...).")
        if not callable(getattr(item, method, None)):
            raise InputError(f"{argument} holds {item!r}. Give an object with a method {method}().")
    return found
