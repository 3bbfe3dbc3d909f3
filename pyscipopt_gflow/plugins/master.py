"""The master problem: balance rows at terminals, a variable for each explicit arc, and room for path columns.

min   cost of columns + cost of explicit arcs + cost of designs
s.t.  least <= net outflow <= most             at every terminal
      flow <= capacity + per_unit * design     on every arc; lazily, if it is priced
      sum of weight * flow <= limit            for every budget
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pyscipopt import SCIP_STAGE, Constraint, Expr, ExprCons, Model, Variable, quicksum

from ..algorithms.designs.cut_sets import cut_sets
from ..algorithms.equal_sets import EqualSets
from ..algorithms.paths.layout import Layout
from ..model.arrays import Floats, Ints, sums
from ..model.control import Control
from ..model.errors import InputError, MethodError
from ..model.network import Network
from ..model.result import Result
from ..model.settings import Settings
from ..model.tolerances import OPTIMALITY
from . import budgets
from .base_master import BaseMaster, OutOfTime
from .leak_handler import LeakHandler
from .master_prices import add_prices, bound_from_prices
from .purchases import Purchases
from .restricted import RestrictedMaster

_PENALTY = 1e6
"""Times an ordinary cost."""


class Master(BaseMaster):
    """Puts a network into a SCIP model. Unless it is ``compact``, it needs a pricer and a capacity handler.

    ``designs`` maps the names of designs to variables of the model that stand for them, and carry their own cost.
    """

    def __init__(
        self,
        model: Model,
        network: Network,
        *,
        designs: Mapping[str, Variable] | None = None,
        compact: bool = False,
        settings: Settings | None = None,
        _alone: Control | None = None,
    ) -> None:
        super().__init__(model, network, designs, settings, _alone, "compact" if compact else "price")
        self._compact = compact
        layout = self._layout = Layout(self._network, self._sizing, all_explicit=compact)
        self._sets = EqualSets(self._network)
        self._purchases = Purchases(model, self._prefix, self._sizing, self._design_variables)
        self._flows_are_free = True
        self._relaxed = False
        # Presolve and cuts need rows that are not modifiable, but the prices of an LP need rows that it leaves alone.
        # Without a pricer, presolve drops a modifiable row that is empty, however violated. A user's model has it on.
        self._keep_rows = not self._sizing.integer.any() and not (compact and _alone is None)
        self._modifiable = layout.touched_by_columns() | self._keep_rows
        self._balance_rows: dict[int, Constraint] = {}
        self._design_rows: dict[int, Constraint] = {}
        self._arc_variables: dict[int, Variable] = {}
        self._layer_variables: dict[int, Variable] = {}
        self._set_variables: dict[int, Variable] = {}
        self._budgets: list[budgets.Budget] = []
        self._restricted: RestrictedMaster | None = None
        self._needs = set() if compact else {"PathPricer", "CapacityHandler"}
        self._node_prices: Floats | None = None
        self._rents: tuple[Ints, Floats] = np.empty(0, np.intp), np.empty(0)
        self._start: tuple[Floats, Floats] | None = None
        self._deadline = _alone
        self._add_balance_rows()
        self._add_explicit(np.flatnonzero(layout.explicit))
        self._wants_cut_sets = self._sizing.integer.any() and self._settings.linking_rows and layout.plain
        if self._sizing.integer.any():
            LeakHandler(self._sizing, self._purchases).include(model, f"{self._prefix}_leaks")
        self._deadline = None  # from here on there may be a start, which a time limit must not lose

    def arc(self, arc: str | int | tuple[Any, Any]) -> Variable:
        """The flow on an arc, summed over commodities, as a variable of the model."""
        position = self._network.arc_index(arc)
        if not self._layout.explicit[position] and self._model.getStage() != SCIP_STAGE.PROBLEM:
            raise InputError(
                f"arc {self._network.arc_label(position)} has no variable in the solved model. Read its flow with "
                "result().flow_on(), or call model.freeTransform() before asking for a variable."
            )
        self._shared = True
        if self._model.getStage() == SCIP_STAGE.PROBLEM:
            self._expect_rewards()
        self._make_explicit(np.array([position]))
        label = self._network.arc_label(position)
        return self._handles.handle(f"arc {label}", self._arc_variables[position], self._flow_factor())

    def add_budget(self, weights: ArrayLike | Mapping[Any, float], limit: Any) -> Constraint:
        """Add ``sum(weight * flow) <= limit``, where the limit is a number or a linear expression.

        ``weights`` has one number for each arc, or maps some arcs to theirs.
        """
        self._require_problem_stage()
        weights, slack = budgets.weights_of(self._network, weights) / self._flow_factor(), budgets.slack_of(limit)
        self._shared = True
        if (weights < 0).any():
            self._expect_rewards()
            self._make_explicit(np.flatnonzero(weights < 0))
        name, modifiable = f"{self._prefix}_budget_{len(self._budgets)}", not self._compact or self._keep_rows
        budget = budgets.add_budget(self._model, name, weights, slack, self._sizing.typical_flow, modifiable)
        for arc in np.flatnonzero(self._layout.explicit & (weights != 0)).tolist():
            self._model.addConsCoeff(budget.row, self._arc_variables[arc], budget.weights[arc])
        self._budgets.append(budget)
        return budget.handle

    def _flow_factor(self) -> float:
        return 1.0 if self._units is None else self._units.flow

    def _expect_rewards(self) -> None:
        """The user can now ask for flow that the network alone would not send, so sizes must allow any feasible one."""
        if not self._flows_are_free:
            return
        self._flows_are_free = False
        self._tighten(flows_are_free=False)
        for place in self._purchases.update().tolist():
            arc = int(self._sizing.arcs[place])
            if arc in self._design_rows:
                self._model.delCons(self._design_rows[arc])
                self._add_design_row(arc, place)

    # Building

    def _make_explicit(self, arcs: Ints) -> None:
        arcs = arcs[~self._layout.explicit[arcs]]
        if len(arcs):
            self._require_problem_stage()
            self._cost.close_group()
            self._layout.mark_explicit(arcs)
            self._add_balance_rows(arcs)
            self._add_explicit(arcs)

    def _add_balance_rows(self, arcs: Ints | None = None) -> None:
        """For all terminals, or for those that these arcs have just made."""
        layout, network = self._layout, self._network
        if arcs is None or (network.commodities and not self._arc_variables):
            # A plain layout's paths never enter their own origin, whose row would then say nothing.
            nodes = layout.sinks if network.commodities and layout.plain else np.flatnonzero(layout.terminal)
        else:
            nodes = np.concatenate([layout.end(end, layout.layered(arcs)) for end in (network.tail, network.head)])
        infinity = self._model.infinity()
        least, most = (np.clip(side, -infinity, infinity).tolist() for side in layout.row_sides(nodes))
        for node, lhs, rhs in zip(nodes.tolist(), least, most, strict=True):
            if node not in self._balance_rows and (lhs > -infinity or rhs < infinity):
                modifiable = bool(self._modifiable[node % layout.nodes])
                self._balance_rows[node] = self._add_row(f"node_{node}", Expr(), lhs, rhs, modifiable)

    def _add_row(self, name: str, terms: Any, least: float | None, most: float, modifiable: bool) -> Constraint:
        if len(self._balance_rows) % 4096 == 4095:
            self._check_clock()
        return self._model.addCons(ExprCons(terms, least, most), f"{self._prefix}_{name}", modifiable=modifiable)

    def _check_clock(self) -> None:
        if self._deadline is not None:
            self._deadline.report("building the model")
            if self._deadline.expired():
                raise OutOfTime

    def _add_explicit(self, arcs: Ints) -> None:
        network, sizing, model = self._network, self._sizing, self._model
        place = sizing.position(arcs)
        capacity = np.array(network.capacity[arcs])
        # The design's row is a sized arc's limit. In an LP a bound beside it would take that row's dual.
        capacity[place >= 0] = np.inf
        columns = (network.tail, network.head, network.gain, network.cost, network.lower, network.equal_set)
        rows = zip(arcs.tolist(), place.tolist(), capacity.tolist(), *(c[arcs].tolist() for c in columns), strict=True)
        set_cost, penalty = self._sets.totals(network)[0], _PENALTY * self._ordinary_cost
        for count, (arc, sized, most, tail, head, gain, cost, least, number) in enumerate(rows):
            if count % 4096 == 4095:
                self._check_clock()
            variable = self._set_variables.get(number)
            if variable is None:
                variable = self._add_variable(f"arc_{arc}", set_cost[number] if number >= 0 else cost, least, np.inf)
                if cost > penalty:  # presolve would spread it over the other costs, and leave them no digits
                    model.markDoNotAggrVar(variable)
                    model.markDoNotMultaggrVar(variable)
            if number >= 0:
                self._set_variables[number] = variable
            self._restrict(variable, least, most)
            self._arc_variables[arc] = variable
            self._add_to_balances(arc, variable, tail, head, gain)
            if sized >= 0:
                self._add_design_row(arc, sized)
            for budget in self._budgets:
                if budget.row.ptr():
                    model.addConsCoeff(budget.row, variable, budget.weights[arc])

    def _add_design_row(self, arc: int, place: int) -> None:
        terms = self._arc_variables[arc] - self._purchases.term(place)
        self._design_rows[arc] = self._add_row(
            f"capacity_{arc}", terms, None, self._sizing.base[place], self._keep_rows
        )

    def _require_supported(self) -> None:
        super()._require_supported()
        if self._alone is None and not self._compact and self._cost.is_constrained():
            raise MethodError(
                "A constraint holds getObjective(), which under the method price lacks the cost of the paths. Use "
                'model.setObjlimit, flow.add_budget(network.cost, limit), or method="compact".'
            )
        self._budgets = budgets.remaining(self._model, self._budgets)
        self._relaxed = self._alone is None and self._is_relaxed()
        if self._relaxed and self._purchases.switches:
            label = self._network.arc_label(self._sizing.arcs[np.argmax(self._purchases.gated())])
            raise MethodError(
                f"arc {label} is held closed by branching, which relax() takes away. Give it a capacity near its "
                "largest flow, or write the model as stated with gf.export."
            )

    def _add_strengthening(self) -> None:
        if not self._wants_cut_sets or self._relaxed:
            return
        for number, (designs, coefficients, demand) in enumerate(cut_sets(self._sizing)):
            terms = zip(designs.tolist(), coefficients.tolist(), strict=True)
            bought = quicksum(coefficient * self._design_variables[k] for k, coefficient in terms)
            self._model.addCons(bought >= demand, f"{self._prefix}_cut_set_{number}", initial=False, removable=True)

    def _restrict(self, variable: Variable, least: float, most: float) -> None:
        """Bounds that cross are an error to SCIP, where they mean an infeasible network."""
        old_least, old_most = variable.getLbOriginal(), variable.getUbOriginal()
        if max(least, old_least) > min(most, old_most):
            self._model.addCons(ExprCons(Expr(), 1.0, 1.0))
            return
        if least > old_least:
            self._model.chgVarLb(variable, least)
        if most < old_most:
            self._model.chgVarUb(variable, most)

    def _add_to_balances(self, arc: int, total: Variable, tail: int, head: int, gain: float) -> None:
        layout, model, parts = self._layout, self._model, [total]
        if self._network.commodities:
            parts = [model.addVar(f"{self._prefix}_arc_{arc}_{layer}") for layer in range(layout.layers)]
            row = self._add_row(f"total_{arc}", -1.0 * total, 0.0, 0.0, self._keep_rows)
            for layer, part in enumerate(parts):
                self._layer_variables[layer * layout.arcs + arc] = part
                model.addConsCoeff(row, part, 1.0)
        ends = [(tail, 1.0 - gain)] if tail == head else [(tail, 1.0), (head, -gain)]
        for layer, part in enumerate(parts):
            for node, coefficient in ends:
                balance = self._balance_rows.get(layer * layout.nodes + node)
                if balance is not None:
                    model.addConsCoeff(balance, part, coefficient)

    # Solving

    def _lp(self) -> RestrictedMaster:
        """The columns and lazy rows of the solve under way."""
        if self._restricted is None:
            self._restricted = RestrictedMaster(self)
        return self._restricted

    def _release(self) -> None:
        if self._restricted is not None:
            self._restricted.release()
        self._restricted = self._start = None

    def _flow_variables(self) -> dict[int, Variable]:
        """The explicit variables, by layered arc."""
        return self._layer_variables if self._network.commodities else self._arc_variables

    def _copy_solution(self, solution: Any) -> tuple[Ints, Floats, Floats]:
        variables = self._flow_variables()
        arcs = np.fromiter(variables, np.intp, len(variables))
        amounts = np.array([solution[variable] for variable in variables.values()], dtype=np.float64)
        if self._restricted is not None:
            priced_arcs, priced = self._restricted.flow_entries(solution)
            arcs, amounts = np.concatenate([arcs, priced_arcs]), np.concatenate([amounts, priced])
        return arcs, amounts, self._levels(solution)

    def _problem_in(self, solution: Any, copied: Any) -> str | None:
        flow = sums(copied[0] % max(self._layout.arcs, 1), copied[1], self._layout.arcs)
        problems = (budgets.broken(self._model, budget, solution, flow) for budget in self._budgets)
        return super()._problem_in(solution, copied) or next(filter(None, problems), None)

    def _result_of(self, copied: Any, status: str) -> Result:
        if self._relaxed:
            raise MethodError(
                "The designs were made continuous, so the model's solution is none of the network's. Read it with "
                "model.getObjVal() and model.getVal(), or give the designs the type continuous in the network."
            )
        arcs, amounts, levels = copied
        layout, network = self._layout, self._network
        flow = np.zeros(layout.layers * layout.arcs)
        np.add.at(flow, arcs, amounts)
        counted = float(network.cost[arcs % max(layout.arcs, 1)] @ amounts)
        flow[np.abs(flow) < 1e-12 * min(self._sizing.typical_flow, 1e3)] = 0.0  # rounding, which large units would show
        by_commodity = np.maximum(flow, 0).reshape(layout.layers, layout.arcs) if network.commodities else None
        flow = np.maximum(flow, network.lower, out=flow) if by_commodity is None else by_commodity.sum(axis=0)
        result = self._sizing.solution(status, flow, levels, by_commodity)
        if status == "optimal" and self._alone is None and self._costs_more(result, counted, levels):
            result.status = status = "numerical_error"
        if status == "optimal" and self._is_linear():
            self._add_prices(result, levels)
        return result

    def _costs_more(self, result: Result, counted: float, levels: Floats) -> bool:
        """Whether SCIP has earned something by running a hair below the bound of a very dear arc."""
        terms = self._network.cost * result.flow
        size = float(np.abs(terms).sum() + np.abs(self._sizing.cost) @ np.abs(levels))
        return float(terms.sum()) - counted > OPTIMALITY * max(size, 1e-2)

    def _is_linear(self) -> bool:
        return self._keep_rows and self._statistics.get("nodes", 0) <= 1 and not self._recorder.has_integers

    def _add_prices(self, result: Result, levels: Floats) -> None:
        layout = self._layout
        if self._model.getStage() == SCIP_STAGE.SOLVED and self._compact:
            self._node_prices = np.zeros(len(layout.terminal))
            self._node_prices[list(self._balance_rows)] = self._negated_duals(self._balance_rows)
            self._rents = np.array(list(self._design_rows), np.intp), self._negated_duals(self._design_rows)
        if self._node_prices is not None:
            add_prices(result, layout, self._sizing, levels, self._node_prices, self._rents)

    def _negated_duals(self, rows: Mapping[int, Constraint]) -> Floats:
        return -np.array([self._model.getDualsolLinear(row) for row in rows.values()], dtype=np.float64)

    def _remarks(self, status: str) -> list[str]:
        gated = self._sizing.arcs[self._purchases.gated()]
        if not len(gated) or status not in ("time_limit", "interrupted", "gap_limit"):
            return []
        return [
            f"{len(gated):,} arcs, such as {self._network.arc_label(gated[0])}, have sizes too large to give a bound. "
            "Give them capacities near their largest flows."
        ]

    def _own_bound(self) -> float | None:
        return bound_from_prices(self._layout, self._sizing, self._node_prices)

    def _detail(self) -> str:
        counts = self._statistics
        if self._compact or self._model.getNNodes() > 1:
            return super()._detail()
        return (
            f"round {counts.get('rounds', 0):,}, {counts.get('columns', 0):,} columns, {counts.get('rows', 0):,} rows"
        )
