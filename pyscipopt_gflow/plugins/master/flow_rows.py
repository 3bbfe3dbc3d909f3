"""The rows and variables of a flow that are in the model from the start: balances, and the arcs with variables."""

import numpy as np
from pyscipopt import Constraint, Expr, ExprCons, Variable

from ...algorithms.equal_sets import EqualSets
from ...algorithms.paths.layout import Layout
from ...model.arrays import Ints
from ...model.control import Control
from ..safety.purchases import Purchases
from .formulation import Formulation
from .run import OutOfTime

_UNAGGREGATED_COST = 1e6
"""Times an ordinary cost. Presolve would spread a larger one over the other costs, and leave them no digits."""


class FlowRows:
    """``balances`` goes by layered node, ``parts`` by layered arc, and the others by arc.

    ``variables`` hold an arc's whole flow, and ``parts`` each commodity's on an explicit arc. ``couplings`` are the
    rows of coupled arcs, and ``sizes`` the capacity rows of sized arcs with variables.

    A coupled arc is ``loose`` if only a rule gave it a variable. Its cost is then on the columns, and its row says
    only that their flow is at most the variable. The reverse comes lazily, since its dual would reward flow, and
    rewards on many arcs make pricing hard.
    """

    def __init__(self, formulation: Formulation, layout: Layout, purchases: Purchases, clock: Control | None) -> None:
        self._formulation, self._model, self._layout, self._purchases = (
            formulation,
            formulation.model,
            layout,
            purchases,
        )
        network = formulation.network
        # Presolve and cuts need rows that are not modifiable, but the prices of an LP need rows that it leaves alone.
        # Without a pricer, presolve drops a modifiable row that is empty, however violated. A user's model has it on.
        self.for_prices = network.is_linear and (formulation.method == "price" or formulation.owns_model)
        self.modifiable = layout.touched_by_columns() | self.for_prices
        self.balances: dict[int, Constraint] = {}
        self.couplings: dict[int, Constraint] = {}
        self.sizes: dict[int, Constraint] = {}
        self.variables: dict[int, Variable] = {}
        self.parts: dict[int, Variable] = {}
        self.loose = layout.coupled & ~layout.forcing
        self._set_variables: dict[int, Variable] = {}
        self._clock = clock
        self._add_balances(
            layout.sinks if network.commodities and layout.end_to_end else np.flatnonzero(layout.terminal)
        )
        self._add_variables(np.flatnonzero(layout.has_variable))
        self._clock = None  # from here on there may be a start, which a time limit must not lose

    def add(self, arcs: Ints) -> None:
        """Give variables to arcs that have none."""
        layout, network = self._layout, self._formulation.network
        layout.give_variables(arcs)
        if not layout.end_to_end:
            ends = [layout.end(end, layout.layered(arcs)) for end in (network.tail, network.head)]
            self._add_balances(np.concatenate(ends))
        self._add_variables(arcs)

    def tie(self, arc: int) -> None:
        """Give a loose arc its cost and an equation, so that the user's model can treat it as any other."""
        self.loose[arc] = False
        self._model.chgLhs(self.couplings[arc], 0.0)
        self._formulation.cost.charge(self.variables[arc], float(self._formulation.network.cost[arc]))

    def renew_sizes(self, places: Ints) -> None:
        """State the capacity rows of these sized arcs afresh."""
        for place, arc in zip(places.tolist(), self._formulation.sizing.arcs[places].tolist(), strict=True):
            if arc in self.sizes:
                self._model.delCons(self.sizes[arc])
                self._add_size(arc, place)

    def _add_balances(self, nodes: Ints) -> None:
        layout, infinity = self._layout, self._model.infinity()
        least, most = (np.clip(side, -infinity, infinity).tolist() for side in layout.row_sides(nodes))
        for count, (node, lhs, rhs) in enumerate(zip(nodes.tolist(), least, most, strict=True)):
            self._check_clock(count)
            if node not in self.balances and (lhs > -infinity or rhs < infinity):
                modifiable = bool(self.modifiable[node % layout.nodes])
                self.balances[node] = self._add_row(f"node_{node}", Expr(), lhs, rhs, modifiable)

    def _add_row(self, name: str, terms: Expr, least: float | None, most: float, modifiable: bool) -> Constraint:
        name = f"{self._formulation.prefix}_{name}"
        return self._model.addCons(ExprCons(terms, least, most), name, modifiable=modifiable)

    def _check_clock(self, count: int) -> None:
        if self._clock is not None and count % 4096 == 4095:
            self._clock.report("building the model")
            if self._clock.expired():
                raise OutOfTime

    def _add_variables(self, arcs: Ints) -> None:
        formulation, model = self._formulation, self._model
        network, place = formulation.network, formulation.sizing.position(arcs)
        capacity = np.array(network.capacity[arcs])
        # The design's row is a sized arc's limit. In an LP a bound beside it would take that row's dual.
        capacity[place >= 0] = np.inf
        cost, whole, sets = np.array(network.cost[arcs]), np.array(network.integer[arcs]), network.equal_set[arcs]
        cost[self.loose[arcs]] = 0.0
        if (tied := sets >= 0).any():
            cost[tied] = EqualSets(network).totals(network)[0][sets[tied]]
            whole[tied] = np.isin(sets[tied], sets[whole])
        least = np.where(whole, np.ceil(network.lower[arcs]), network.lower[arcs])
        columns = arcs, place, least, np.where(whole, np.floor(capacity), capacity), cost, whole, sets
        for count, row in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
            arc, sized, lower, upper, unit_cost, is_whole, number = row
            self._check_clock(count)
            variable = self._set_variables.get(number)
            if variable is None:
                variable = formulation.add_variable(f"arc_{arc}", unit_cost, lower, np.inf, "I" if is_whole else "C")
                if is_whole:  # designs first: they move the bound more
                    model.chgVarBranchPriority(variable, -1)
                if unit_cost > _UNAGGREGATED_COST * formulation.ordinary_cost:
                    model.markDoNotAggrVar(variable)
                    model.markDoNotMultaggrVar(variable)
            if number >= 0:
                self._set_variables[number] = variable
            self._restrict(variable, lower, upper)
            self.variables[arc] = variable
            if self._layout.end_to_end:
                self.couplings[arc] = self._add_row(
                    f"flow_{arc}", -1.0 * variable, None if self.loose[arc] else 0.0, 0.0, True
                )
            else:
                self._add_to_balances(arc, variable)
            if sized >= 0:
                self._add_size(arc, sized)
                self._add_lower_if_open(arc, sized)

    def _add_size(self, arc: int, place: int) -> None:
        terms, base = self.variables[arc] - self._purchases.term(place), self._formulation.sizing.base[place]
        self.sizes[arc] = self._add_row(f"capacity_{arc}", terms, None, base, self.for_prices)

    def _add_lower_if_open(self, arc: int, place: int) -> None:
        formulation = self._formulation
        if least := float(formulation.network.lower_if_open[arc]):
            binary = formulation.designs[formulation.sizing.design[place]]
            self._add_row(f"least_{arc}", least * binary - self.variables[arc], None, 0.0, modifiable=False)

    def _restrict(self, variable: Variable, least: float, most: float) -> None:
        """Tighten a variable's bounds. If they would cross, add an infeasible row, as SCIP rejects crossed bounds."""
        old_least, old_most = variable.getLbOriginal(), variable.getUbOriginal()
        if max(least, old_least) > min(most, old_most):
            self._model.addCons(ExprCons(Expr(), 1.0, 1.0))
            return
        if least > old_least:
            self._model.chgVarLb(variable, least)
        if most < old_most:
            self._model.chgVarUb(variable, most)

    def _add_to_balances(self, arc: int, total: Variable) -> None:
        layout, model, network, parts = self._layout, self._model, self._formulation.network, [total]
        if layout.has_commodities:
            self._check_clock(4095)
            parts = [model.addVar(f"{self._formulation.prefix}_arc_{arc}_{layer}") for layer in range(layout.layers)]
            row = self._add_row(f"total_{arc}", -1.0 * total, 0.0, 0.0, self.for_prices)
            for layer, part in enumerate(parts):
                self.parts[layer * layout.arcs + arc] = part
                model.addConsCoeff(row, part, 1.0)
        tail, head, gain = int(network.tail[arc]), int(network.head[arc]), float(network.gain[arc])
        ends = [(tail, 1.0 - gain)] if tail == head else [(tail, 1.0), (head, -gain)]
        for layer, part in enumerate(parts):
            for node, coefficient in ends:
                balance = self.balances.get(layer * layout.nodes + node)
                if balance is not None:
                    model.addConsCoeff(balance, part, coefficient)
