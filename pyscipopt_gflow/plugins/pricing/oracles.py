"""Chooses the oracle for each search, and puts questions to a user's own."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...algorithms.paths.columns import Columns
from ...algorithms.paths.demand_oracle import DemandOracle
from ...algorithms.paths.pricing import TOLERANCE, Filter, Found, Prices
from ...algorithms.paths.terminal_oracle import TerminalOracle
from ...model.arrays import Ints, distinct, read_only
from ...model.errors import InputError
from ...model.settings import Settings
from ..extension import PricingOracle, PricingProblem
from ..master.given_paths import checked_path
from ..master.path_formulation import PathFormulation
from ..master.views import as_attached


class ShippedOracles:
    """Asks the terminal oracle, which finds many columns in a large graph, unless the demand oracle is needed."""

    def __init__(self, formulation: PathFormulation) -> None:
        self._formulation, layout = formulation, formulation.layout
        self._cuts_paths = not layout.end_to_end
        self._could_cut = layout.has_dead_ends and not layout.generates

    def search(self, prices: Prices, unit: float, keep: Filter) -> Found:
        by_terminal = self._cuts_paths or (
            self._could_cut and not len(prices.arrival_arc) and distinct(prices.cost).min(initial=0) >= 0
        )
        return (self._terminal if by_terminal else self._demand).search(prices, unit, keep)

    @cached_property
    def _terminal(self) -> TerminalOracle:
        formulation, sizing = self._formulation, self._formulation.sizing
        capacity = sizing.fixed_at(np.minimum(sizing.most, 1.0)).capacity
        settings = formulation.settings
        if formulation.layout.has_commodities:  # its settings are for a single flow
            settings = Settings(one_path_per_demand=settings.one_path_per_demand)
        return TerminalOracle(formulation.layout, capacity, settings)

    @cached_property
    def _demand(self) -> DemandOracle:
        return DemandOracle(self._formulation.layout)


class UsersOracle:
    """Asks for paths to each demand in turn, and checks them. They need not be the best, so they give no bound."""

    def __init__(self, formulation: PathFormulation, oracle: PricingOracle) -> None:
        self._formulation, self._layout, self._oracle = formulation, formulation.layout, oracle
        self._network = as_attached(formulation)

    def search(self, prices: Prices, unit: float, keep: Filter) -> Found:
        layout, factor, paths = self._layout, self._formulation.flow_factor, []
        entry_cost, arrivals = read_only(factor * prices.entry_cost()), np.array(prices.node[layout.sinks])
        sources = np.flatnonzero(layout.most > 0).tolist()
        for position, sink in enumerate(layout.sinks.tolist()):
            layer, own = sink // layout.nodes, prices.arrival_sink == position
            arrival_cost = np.zeros(layout.arcs)
            np.add.at(arrival_cost, prices.arrival_arc[own], factor * prices.arrival_dual[own])
            starts = [int(layout.origins[layer])] if layout.has_commodities else sources
            origins = {node % layout.nodes: factor * float(prices.node[node]) for node in starts if node != sink}
            price, limits = float(prices.node[sink]), (float(limit[position]) for limit in layout.limits)
            name, destination = layout.sink_name(sink), sink % layout.nodes
            problem = PricingProblem(
                self._network, name, origins, destination, factor * price, entry_cost, arrival_cost, *limits
            )
            for arcs in self._paths(problem):
                reduced = problem.reduced_cost(arcs.tolist()) / factor
                arrivals[position] = min(arrivals[position], price + reduced)
                if reduced < -TOLERANCE * (unit + abs(price)):
                    paths.append(arcs + layer * layout.arcs)
        return Found(keep(Columns.of_paths(layout, paths)), False, lambda: arrivals)

    def _paths(self, problem: PricingProblem) -> list[Ints]:
        answer = self._oracle.paths(problem)
        if answer is None:
            raise InputError(f"The oracle returned None for {problem.demand!r}. Return a list of paths, or yield them.")
        return [self._checked(problem, arcs) for arcs in answer]

    def _checked(self, problem: PricingProblem, given: Sequence[int]) -> Ints:
        network, who = self._network, f"The oracle's path {given!r} for {problem.demand!r}"
        arcs = checked_path(network, given, who)
        if network.tail[arcs[0]] not in problem.origins or network.head[arcs[-1]] != problem.destination:
            raise InputError(f"{who} does not run from one of problem.origins to problem.destination.")
        if problem.reduced_cost(arcs.tolist()) == np.inf:
            raise InputError(
                f"{who} uses a barred arc or breaks a limit. Give only paths whose problem.reduced_cost() is finite."
            )
        return arcs
