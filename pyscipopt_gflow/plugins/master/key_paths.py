"""A master whose size follows the congestion, not the number of commodities.

What a commodity does at the start is its *key*, and carries whatever its columns do not. A column is the difference
between a path and the key. So a commodity without a column is not in the LP at all, one column is only bounded, and
only a commodity with more has a row. An arc has a row once it is nearly full, which it may pass at a penalty, so that
the LP is never infeasible.

The start splits far more commodities than a vertex needs, since many face the same tie. A few for each full arc get
their heaviest path as the key and the others as columns. The rest keep their mix of paths as the key.

The start's prices are moved into the costs: columns pay them, and so does the room left on an arc. That is the same LP,
but its dual simplex now begins next to the optimum. Thousands of columns then tie, on which the simplex stalls, so a
large master adds a trace of noise to their costs. Bounds and routings are always valued at the true costs.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from pyscipopt import SCIP_STAGE, Constraint, Expr, ExprCons, Model, Variable
from pyscipopt.scip import Term
from scipy import sparse

from ...algorithms.rescaling import power_of_two
from ...algorithms.routing.problem import RoutingProblem
from ...algorithms.routing.routes import Routes, Routing
from ...model.arrays import Flags, Floats, Ints, matches, median, sums
from ..safety.values import values_in

_NEARLY_FULL, _SPLIT_PER_ARC = 0.98, 4
_NOISE = 1e-4
"""In cost units, of which an arc has about ten."""


class Start(NamedTuple):
    """A routing that meets the demands, and a guess at the prices of the capacities."""

    routing: Routing
    prices: Floats


class KeyPathMaster:
    """``routes`` are the columns' paths, and ``arcs`` are those with a row."""

    def __init__(
        self, model: Model, problem: RoutingProblem, start: Start, price: float, penalty: float, noisy: bool
    ) -> None:
        """``price`` is about what a unit pays on an arc."""
        routing, self._guess = (
            start.routing,
            np.where(start.routing.load >= _NEARLY_FULL * problem.capacity, start.prices, 0.0),
        )
        self._model, self._problem, self._penalty = model, problem, penalty
        self._noise, self._random = _NOISE * noisy, np.random.default_rng(0)
        self._flow_unit, self._cost_unit = power_of_two(median(problem.demand) / 10), power_of_two(price / 10)
        order = np.lexsort((-routing.flow, routing.routes.commodity))
        order = order[routing.flow[order] > 0]
        routes, flow = routing.routes.only(order), routing.flow[order]
        heaviest = np.diff(routes.commodity, prepend=-1) != 0
        free = self._to_split(routes, flow, heaviest, routing.load)[routes.commodity]
        keys = np.flatnonzero(heaviest | ~free)
        self._keys, self.routes = routes.only(keys), routes.only(keys[:0])
        self._share = flow[keys] / sums(self._keys.commodity, flow[keys], len(problem.demand))[self._keys.commodity]
        self._key_load = problem.routing(self._keys, self._share * problem.demand[self._keys.commodity]).load
        self._differences = sparse.csr_array((0, len(problem.cost)))
        self._columns: list[Variable] = []
        self._columns_of: dict[int, list[Variable]] = defaultdict(list)
        self._demand_rows: dict[int, Constraint] = {}
        self._rows: list[Constraint] = []
        self.arcs: Ints = np.empty(0, np.intp)
        model.addVar("anchor", obj=1.0)  # SCIP prices only if there is a variable
        self.add_columns(routes.only(np.flatnonzero(free & ~heaviest)))
        self.add_rows(np.maximum(routing.load, self._key_load * _NEARLY_FULL))

    def _to_split(self, routes: Routes, flow: Floats, heaviest: Flags, load: Floats) -> Flags:
        """For each commodity, whether it is among the few that can best change the load of some full arc."""
        others, chosen = np.flatnonzero(~heaviest), np.zeros(len(self._problem.demand), bool)
        rivals = routes.only(np.flatnonzero(heaviest)[routes.commodity[others]])
        full = np.flatnonzero(load >= 0.999 * self._problem.capacity)
        change = (self._matrix(routes.only(others)) - self._matrix(rivals))[:, full].tocoo()
        # By chance too, or the same few would be chosen for every arc.
        merit = np.abs(change.data) * flow[others][change.row] * self._random.random(change.nnz) ** 2
        order = np.lexsort((-merit, change.col))
        rank = np.arange(change.nnz) - np.searchsorted(change.col[order], change.col[order])
        chosen[routes.commodity[others[change.row[order[rank < _SPLIT_PER_ARC]]]]] = True
        return chosen

    def to_beat(self, prices: Floats) -> Floats:
        """For each commodity, the least that a unit costs on its key or a column."""
        problem, keys = self._problem, self._keys
        least = sums(keys.commodity, self._share * problem.costs(keys, prices), len(problem.demand))
        np.minimum.at(least, self.routes.commodity, problem.costs(self.routes, prices))
        return least

    @property
    def demand_rows(self) -> int:
        return len(self._demand_rows)

    def add_columns(self, routes: Routes) -> None:
        model, problem, priced = self._model, self._problem, self._model.getStage() != SCIP_STAGE.PROBLEM
        owner, keys = matches(routes.commodity, self._keys.commodity)
        mix = sparse.csr_array((self._share[keys], (owner, np.arange(len(keys)))), (len(routes.commodity), len(keys)))
        difference = self._matrix(routes) - mix @ self._matrix(self._keys.only(keys))
        difference.data[np.abs(difference.data) < 1e-12] = 0.0
        difference.eliminate_zeros()
        on_rows = difference[:, self.arcs]
        ends, rows, values = on_rows.indptr.tolist(), on_rows.indices.tolist(), on_rows.data.tolist()
        noise = self._noise * self._random.random(len(routes.commodity))
        costs = (difference @ (problem.cost + self._guess) / self._cost_unit + noise).tolist()
        demands = (problem.demand[routes.commodity] / self._flow_unit).tolist()
        for k, commodity in enumerate(routes.commodity.tolist()):
            column = model.addVar(f"path_{len(self._columns)}", ub=demands[k], obj=costs[k], pricedVar=priced)
            for place in range(ends[k], ends[k + 1]):
                model.addConsCoeff(self._rows[rows[place]], column, values[place])
            self._columns.append(column)
            (own := self._columns_of[commodity]).append(column)
            if len(own) == 2:
                self._demand_rows[commodity] = self._add_row(dict.fromkeys(map(Term, own), 1.0), demands[k])
            elif len(own) > 2:
                model.addConsCoeff(self._demand_rows[commodity], column, 1.0)
        self.routes = Routes.joined([self.routes, routes])
        self._differences = sparse.vstack([self._differences, difference], format="csr")

    def add_rows(self, load: Floats) -> int:
        """For the arcs that this load nearly fills, if they have none. Returns how many of those it overloads."""
        model, capacity, priced = self._model, self._problem.capacity, self._model.getStage() != SCIP_STAGE.PROBLEM
        wanted = (load >= _NEARLY_FULL * capacity) & (load > 0) | (self._guess > 0)
        wanted[self.arcs] = False
        arcs = np.flatnonzero(wanted)
        overloaded = int(np.count_nonzero(load[arcs] > capacity[arcs]))
        if priced and not overloaded:
            return 0
        matrix = self._differences[:, arcs].tocsc()
        ends, columns, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
        for k, room in enumerate(((capacity[arcs] - self._key_load[arcs]) / self._flow_unit).tolist()):
            terms = {Term(self._columns[columns[at]]): values[at] for at in range(ends[k], ends[k + 1])}
            guess, number = float(self._guess[arcs[k]]) / self._cost_unit, len(self._rows)
            excess = model.addVar(f"excess_{number}", obj=self._penalty / self._cost_unit - guess, pricedVar=priced)
            terms[Term(excess)] = -1.0
            if guess:
                terms[Term(model.addVar(f"room_{number}", obj=guess))] = 1.0
            self._rows.append(self._add_row(terms, room, room if guess else None))
        self.arcs = np.append(self.arcs, arcs)
        return overloaded

    def _add_row(self, terms: dict[Term, float], most: float, least: float | None = None) -> Constraint:
        return self._model.addCons(ExprCons(Expr(terms), least, most), modifiable=True, separate=False, propagate=False)

    def _matrix(self, routes: Routes) -> sparse.csr_array:
        amounts = self._problem.amounts(routes, np.ones(len(routes.commodity)))
        return sparse.csr_array((amounts, routes.arc, routes.start), (len(routes.commodity), len(self._problem.cost)))

    def transform(self) -> None:
        """Call once SCIP has transformed the model."""
        self._rows = list(map(self._model.getTransformedCons, self._rows))
        self._demand_rows = {key: self._model.getTransformedCons(row) for key, row in self._demand_rows.items()}

    def routing(self) -> Routing:
        """The LP's solution."""
        demand, commodity = self._problem.demand, self.routes.commodity
        flow = values_in(None, self._columns) * self._flow_unit
        flow[flow < 1e-11 * demand[commodity]] = 0.0
        others = sums(commodity, flow, len(demand))
        flow *= (demand / np.maximum(others, demand))[commodity]
        rest = demand - others
        on_keys = self._share * np.where(rest > 1e-11 * demand, rest, 0.0)[self._keys.commodity]
        return self._problem.routing(Routes.joined([self._keys, self.routes]), np.append(on_keys, flow))

    def prices(self) -> Floats:
        """Of the arcs' capacities in the LP."""
        duals = np.array([self._model.getDualsolLinear(row) for row in self._rows], np.float64)
        prices = self._guess - sums(self.arcs, duals * self._cost_unit, len(self._guess))
        return np.where(prices > 1e-10 * self._cost_unit, prices, 0.0)
