"""The restricted LP as a user's code sees it: by name, and in the network's own units."""

from functools import cached_property

import numpy as np
from pyscipopt import Variable
from pyscipopt.scip import Solution

from ...model.arrays import Floats
from ...model.errors import InputError, NoSolutionError, suggest
from ...model.network import Network
from ...model.reports import Path
from ..extension import Duals
from ..safety.values import values_in
from .path_formulation import PathFormulation
from .prices import capacity_duals
from .restricted_lp import RestrictedLP


class RoutingView:
    """The :class:`Routing` of a solution, or of the LP for None. It holds only during the call that it was made for."""

    def __init__(self, formulation: PathFormulation, lp: RestrictedLP, solution: Solution | None) -> None:
        self.network = as_attached(formulation)
        self._pool, self._solution = lp.pool, solution
        values = lp.pool.values(solution)
        self._values = np.where(values > formulation.model.feastol(), values, 0.0) / formulation.flow_factor

    @cached_property
    def flow(self) -> Floats:
        return self._pool.flow(self._values)

    @cached_property
    def paths(self) -> tuple[Path, ...]:
        used = np.flatnonzero(self._values).tolist()
        return tuple(self._pool.path(column, float(self._values[column]), self.network) for column in used)

    def value(self, variable: Variable) -> float:
        if not isinstance(variable, Variable):
            raise InputError(f"value takes a variable of the model, not {variable!r}.")
        return float(values_in(self._solution, [variable])[0])


def as_attached(formulation: PathFormulation) -> Network:
    return formulation.network if formulation.units is None else formulation.units.original


def sink_of(formulation: PathFormulation, demand: object) -> int:
    """The position among the sinks of the demand with this name, or -1 for a commodity of size 0."""
    positions = formulation.layout.sink_positions
    if not isinstance(demand, str) or demand not in positions:
        kind = "commodity" if formulation.layout.has_commodities else "node with a demand"
        raise InputError(f"There is no {kind} named {demand!r}." + suggest(str(demand), positions))
    return positions[demand]


def columns_of(formulation: PathFormulation, lp: RestrictedLP, values: Floats) -> tuple[Path, ...]:
    """All columns, at these values for the first of them and at 0 for the rest."""
    formulation.require_unexpanded("Columns")
    amounts = np.append(np.maximum(values, 0), np.zeros(len(lp.pool)))[: len(lp.pool)] / formulation.flow_factor
    return tuple(lp.pool.path(k, amount, as_attached(formulation)) for k, amount in enumerate(amounts.tolist()))


def duals_of(formulation: PathFormulation, lp: RestrictedLP) -> Duals:
    formulation.require_unexpanded("The duals of a round")
    duals, layout, factor = lp.last_duals, formulation.layout, formulation.flow_factor
    if duals is None:
        raise NoSolutionError(
            "There are no duals, as no feasible LP has been priced yet. Call optimize() first; in a callback, skip "
            "the rounds whose farkas is true."
        )
    nodes = layout.sinks if layout.has_commodities else lp.nodes
    prices = {layout.sink_name(node): factor * float(duals.node[node]) + 0.0 for node in nodes.tolist()}
    capacity = np.zeros(layout.arcs)
    arcs, values = capacity_duals(formulation, lp)
    capacity[arcs] = factor * values
    rows: dict[str, float] = {}
    prices_of_rows = formulation.sides.prices(duals.side).tolist()
    rows.update(zip(formulation.network.constraints.names, prices_of_rows, strict=True))
    for row, dual in zip(lp.stated.stated, duals.lazy[1].tolist(), strict=False):
        if row.name:
            rows[row.name] = rows.get(row.name, 0.0) + dual * row.scale
    return Duals(prices, capacity, rows)
