"""Chooses the oracle for each search, and puts questions to a user's own."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...algorithms.paths.columns import Columns
from ...algorithms.paths.demand_oracle import DemandOracle
from ...algorithms.paths.pricing import TOLERANCE, Filter, Found, Prices
from ...algorithms.paths.terminal_oracle import TerminalOracle
from ...model.arrays import Floats, Ints, distinct, read_only
from ...model.errors import InputError
from ...model.settings import Settings
from ..extension import PricingOracle, PricingProblem
from ..master.given_paths import checked_path
from ..master.path_formulation import PathFormulation
from ..master.views import as_attached


class ShippedOracles:
    """Asks the terminal oracle, which finds many columns in a large graph, unless the demand oracle is needed."""

    def __init__(self, formulation: PathFormulation, look_up: Callable[[], None]) -> None:
        self._look_up = look_up
        self._formulation, layout = formulation, formulation.layout
        self._cuts_paths = not layout.end_to_end
        self._could_cut = layout.has_dead_ends and not layout.extended  # its walks need not be simple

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
        return DemandOracle(self._formulation.layout, self._look_up)


class UsersOracle:
    """Asks for paths to each demand in turn, and checks them. They need not be the best, so they give no bound."""

    def __init__(self, formulation: PathFormulation, oracle: PricingOracle) -> None:
        self._formulation, self._layout, self._oracle = formulation, formulation.layout, oracle
        self._network = as_attached(formulation)

    def search(self, prices: Prices, unit: float, keep: Filter) -> Found:
        """An oracle may stop at its first path. If that is known already, it is asked for a cheaper one."""
        layout, factor = self._layout, self._formulation.flow_factor
        entry_cost, arrivals = read_only(factor * prices.entry_cost()), np.array(prices.node[layout.sinks])
        waiting, columns = list(range(len(layout.sinks))), Columns.none(layout)
        while waiting and not len(columns):
            paths, asked, waiting = [], waiting, []
            for position in asked:
                worth = arrivals[position] - TOLERANCE * (unit + abs(arrivals[position]))
                found = self._improving(
                    replace(self._problem(position, prices, entry_cost), price=float(factor * worth))
                )
                if found:
                    arrivals[position] = worth + min(reduced for _, reduced in found) / factor
                    paths += [arcs + layout.sinks[position] // layout.nodes * layout.arcs for arcs, _ in found]
                    waiting.append(position)
            columns = keep(Columns.of_paths(layout, paths))
        return Found(columns, False, lambda: arrivals)

    def _problem(self, position: int, prices: Prices, entry_cost: Floats) -> PricingProblem:
        layout, factor = self._layout, self._formulation.flow_factor
        sink, own, arrival_cost = int(layout.sinks[position]), prices.arrival_sink == position, np.zeros(layout.arcs)
        np.add.at(arrival_cost, prices.arrival_arc[own], factor * prices.arrival_dual[own])
        starts = layout.origins[[sink // layout.nodes]] if layout.has_commodities else np.flatnonzero(layout.most > 0)
        origins = {node % layout.nodes: factor * float(prices.node[node]) for node in starts.tolist() if node != sink}
        ends = layout.sink_name(sink), origins, sink % layout.nodes, factor * float(prices.node[sink])
        limits = (float(limit[position]) for limit in layout.limits)
        return PricingProblem(self._network, *ends, entry_cost, arrival_cost, *limits)

    def _improving(self, problem: PricingProblem) -> list[tuple[Ints, float]]:
        """The oracle's paths that have a negative reduced cost, each with that cost."""
        answer = self._oracle.paths(problem)
        if not isinstance(answer, Iterable):
            raise InputError(
                f"The oracle returned {answer!r} for {problem.demand!r}. Return a list of paths, or yield them."
            )
        priced = [
            (arcs, problem.reduced_cost(arcs.tolist())) for arcs in (self._checked(problem, arcs) for arcs in answer)
        ]
        return [(arcs, reduced) for arcs, reduced in priced if reduced < 0]

    def _checked(self, problem: PricingProblem, given: Sequence[int]) -> Ints:
        network, who = self._network, f"The oracle's path {given!r} for {problem.demand!r}"
        arcs = checked_path(network, given, who)
        if problem.reduced_cost(arcs.tolist()) == np.inf:
            raise InputError(
                f"{who} uses a barred arc or breaks a limit. Give only paths whose problem.reduced_cost() is finite."
            )
        return arcs
