"""The master problem as SCIP first sees it, with room for path columns. docs/architecture.md writes it out."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pyscipopt import SCIP_STAGE, Constraint, Model, Variable, quicksum

from ...algorithms.designs.cut_sets import cut_sets
from ...algorithms.paths.layout import Form, Layout
from ...model.arrays import Ints
from ...model.control import Control
from ...model.errors import InputError, MethodError
from ...model.network import Network
from ...model.settings import Settings
from ..extension import Arc
from ..safety.purchases import Purchases
from . import budgets
from .flow_rows import FlowRows
from .formulation import Formulation
from .side_rows import SideRows


class PathFormulation(Formulation):
    """``layout`` says which arcs and nodes have variables and rows, and ``rows`` holds those.

    ``purchases`` are the variables on the right of capacity rows, and ``sides`` the rows of the side constraints.
    ``form`` is ``any`` unless the caller has needs.
    """

    def __init__(
        self,
        model: Model,
        network: Network,
        given: Mapping[str, Variable] | None,
        settings: Settings | None,
        form: Form,
        control: Control | None,
    ) -> None:
        super().__init__(model, network, given, settings, "compact" if form == "compact" else "price", bool(control))
        if form in ("end_to_end", "simple"):
            self.require_unexpanded("An oracle, rows or branching of your own")
        linked = bool(self.sizing.integer.any()) and self.settings.linking_rows
        self.layout = Layout(self.network, self.sizing, "linked" if form == "any" and linked else form)
        self.purchases = Purchases(model, self.prefix, self.sizing, self.designs)
        self.budgets: list[budgets.Budget] = []
        self.relaxed = False
        """Whether the user has made whole variables continuous, which only ``compact`` allows."""
        self._flows_are_free = True
        self._wants_cut_sets = linked and self.layout.end_to_end and not self.layout.generates
        self.rows = FlowRows(self, self.layout, self.purchases, control)
        self.sides = SideRows(self, self.layout, self.rows, control)
        if self.layout.extended:  # the user's code can ask for any flow
            self.shared = True
            self._expect_rewards()

    def arc(self, arc: Arc) -> Variable:
        """The user's variable for the flow on an arc."""
        position, unsolved = self.expansion.original.arc_index(arc), self.model.getStage() == SCIP_STAGE.PROBLEM
        label = self.expansion.original.arc_label(position)
        if not self.layout.has_variable[position] and not unsolved:
            raise InputError(
                f"arc {label} has no variable, and the solve has begun. Ask for it before the solve, read its flow "
                "with result().flow_on(), or call model.freeTransform() first."
            )
        self.shared = True
        if unsolved:
            self._expect_rewards()
            if self.rows.loose[position]:
                self.rows.tie(position)
        self.give_variables(np.array([position]))
        return self.handles.handle(f"arc {label}", self.rows.variables[position], self.flow_factor)

    def add_budget(self, weights: ArrayLike | Mapping[Any, float], limit: Any) -> Constraint:
        self.require_problem_stage()
        weights, slack = budgets.weights_of(self.expansion.original, weights), budgets.slack_of(limit)
        weights = self.expansion.padded(weights) / self.flow_factor
        self.shared = True
        if (weights < 0).any():
            self._expect_rewards()
            if not self.layout.end_to_end:
                self.give_variables(np.flatnonzero(weights < 0))
        name, modifiable = f"{self.prefix}_budget_{len(self.budgets)}", self.method == "price" or self.rows.for_prices
        budget = budgets.add_budget(self.model, name, weights, slack, self.sizing.typical_flow, modifiable)
        self._enter_in(budget, np.flatnonzero(self.layout.explicit))
        self.budgets.append(budget)
        return budget.handle

    def give_variables(self, arcs: Ints) -> None:
        arcs = arcs[~self.layout.has_variable[arcs]]
        if len(arcs):
            self.require_problem_stage()
            self.cost.close_group()
            self.rows.add(arcs)
            self.sides.enter(arcs[self.layout.explicit[arcs]])
            for budget in self.budgets:
                if budget.row.ptr():
                    self._enter_in(budget, arcs[self.layout.explicit[arcs]])

    def add_cut_sets(self) -> None:
        """Add them to the transformed model, where they are wanted."""
        for number, (designs, coefficients, demand) in enumerate(cut_sets(self.sizing) if self._wants_cut_sets else ()):
            terms = zip(designs.tolist(), coefficients.tolist(), strict=True)
            bought = quicksum(coefficient * self.designs[k] for k, coefficient in terms)
            self.model.addCons(bought >= demand, f"{self.prefix}_cut_set_{number}", initial=False, removable=True)

    def is_relaxed(self) -> bool:
        flows = (self.rows.variables[arc] for arc in np.flatnonzero(self.network.integer).tolist())
        return super().is_relaxed() or any(variable.vtype() == "CONTINUOUS" for variable in flows)

    def require_intact(self) -> None:
        super().require_intact()
        if self.method == "price" and self.cost.is_constrained():
            raise MethodError(
                "A constraint holds getObjective(), which under the method price lacks the cost of the paths. Use "
                'model.setObjlimit, flow.add_budget(network.cost, limit), or method="compact".'
            )
        self.budgets = budgets.remaining(self.model, self.budgets)
        self.relaxed = self.is_relaxed()
        if self.relaxed and self.purchases.switches:
            label = self.network.arc_label(self.sizing.arcs[np.argmax(self.purchases.gated())])
            raise MethodError(
                f"arc {label} is held closed by branching, which relax() takes away. Give it a capacity near its "
                "largest flow, or write the model as stated with gf.export."
            )

    def _enter_in(self, budget: budgets.Budget, explicit: Ints) -> None:
        for arc in explicit[budget.weights[explicit] != 0].tolist():
            self.model.addConsCoeff(budget.row, self.rows.variables[arc], budget.weights[arc])

    def _expect_rewards(self) -> None:
        """Let the sizes allow any feasible flow, since the user can now ask for more than is cheapest."""
        if self._flows_are_free:
            self._flows_are_free = False
            self.tighten(flows_are_free=False)
            self.rows.renew_sizes(self.purchases.update())
