"""Lazy rows that are stated term by term, as those of a user's family are."""

from dataclasses import dataclass, replace

import numpy as np
from pyscipopt import Variable
from pyscipopt.scip import Solution

from ...algorithms.paths.columns import Columns
from ...algorithms.paths.pricing import Prices
from ...model.arrays import Floats, Ints, matches
from ..safety.values import values_in
from .lazy_rows import Entries, LazyRows
from .path_formulation import PathFormulation
from .pool import Appended, Pool


@dataclass(frozen=True)
class StatedRow:
    """``weights`` on flows and arrivals, plus ``coefficients`` on ``variables``, are at most ``limit``.

    A term counts what enters its arc if its sink is -1, and else what reaches the sink at that position through it.
    It is the user's row times ``scale``.
    """

    sinks: Ints
    arcs: Ints
    weights: Floats
    variables: list[Variable]
    coefficients: Floats
    limit: float
    name: str = ""
    scale: float = 1.0

    def identity(self) -> tuple[object, ...]:
        order = np.lexsort((self.arcs, self.sinks))
        terms = (part[order].tobytes() for part in (self.sinks, self.arcs, self.weights))
        own = sorted(zip((variable.ptr() for variable in self.variables), self.coefficients.tolist(), strict=True))
        return *terms, *own, self.limit


class StatedRows(LazyRows):
    """``stated`` holds the rows that exist, in the order of ``rows``."""

    def __init__(self, formulation: PathFormulation, pool: Pool) -> None:
        super().__init__(formulation, pool, "row")
        self.stated: list[StatedRow] = []
        self._arcs = max(formulation.layout.arcs, 1)
        self._known: dict[tuple[object, ...], int] = {}
        self._terms = Appended(np.intp, np.intp, np.intp, np.float64)

    def violated(self, rows: list[StatedRow], solution: Solution | None, tolerance: float) -> list[StatedRow]:
        """Those that a solution violates, or the LP for None."""
        if not rows:
            return []
        column, row, coefficient = self._pool_entries(*_terms_of(rows, 0))
        terms = coefficient * self._pool.values(solution)[column]
        loads, sizes = (np.bincount(row, part, len(rows)) for part in (terms, np.abs(terms)))
        limits = np.array([row.limit - row.coefficients @ values_in(solution, row.variables) for row in rows])
        return [rows[k] for k in np.flatnonzero(loads - limits > tolerance * np.maximum(sizes, 1.0))]

    def put_in_lp(self, rows: list[StatedRow]) -> int:
        """Returns how many were not there yet."""
        first, places = len(self.stated), set()
        for row in rows:
            place = self._known.setdefault(row.identity(), len(self.stated))
            places.add(place)
            if place == len(self.stated):
                made = self._new_row(place, row.limit, removable=True)
                for variable, coefficient in zip(row.variables, row.coefficients.tolist(), strict=True):
                    self._model.addVarToRow(made, variable, coefficient)
                self.stated.append(row)
        if len(self.stated) > first:
            terms = _terms_of(self.stated[first:], first)
            self._terms.append(*terms)
            self._fill(*self._pool_entries(*terms))
        return self._put_places_in_lp(sorted(places))

    def add_columns(self, columns: Columns, first: int) -> None:
        if self.stated:
            entries = columns.column, columns.base_arc, columns.amount, columns.arrival_keys(), columns.delivered
            column, row, coefficient = self._entries(*entries, *self._terms.arrays())
            self._fill(first + column, row, coefficient)

    def charged(self, prices: Prices, duals: Floats) -> Prices:
        if not duals.any():
            return prices
        row, sink, arc, weight = self._terms.arrays()
        charge = duals[row] * weight
        entering, arriving = (sink < 0) & (charge != 0), (sink >= 0) & (charge != 0)
        if entering.any():
            prices = replace(prices, cost=prices.cost + np.bincount(arc[entering], charge[entering], len(prices.cost)))
        return prices.with_arrivals(sink[arriving], arc[arriving], charge[arriving])

    def _pool_entries(self, *terms: np.ndarray) -> Entries:
        pool, (column, arc, amount) = self._pool, self._pool.entries()
        return self._entries(column, arc % self._arcs, amount, pool.arrival_keys(), pool.delivered, *terms)

    def _entries(
        self, column: Ints, arc: Ints, amount: Floats, arrival: Ints, delivered: Floats, *terms: np.ndarray
    ) -> Entries:
        """Where the entries of some columns meet some terms. SCIP adds up a coefficient that comes twice."""
        row, sink, term_arc, weight = terms
        entering, arriving = np.flatnonzero(sink < 0), np.flatnonzero(sink >= 0)
        flow_entry, flow_term = matches(arc, term_arc[entering])
        arrival_entry, arrival_term = matches(arrival, (sink * self._arcs + term_arc)[arriving])
        term = np.append(entering[flow_term], arriving[arrival_term])
        amounts = np.append(amount[flow_entry], delivered[column[arrival_entry]])
        return column[np.append(flow_entry, arrival_entry)], row[term], weight[term] * amounts


def _terms_of(rows: list[StatedRow], first: int) -> tuple[Ints, Ints, Ints, Floats]:
    """Each term's row, sink, arc and weight."""
    numbers = np.repeat(np.arange(first, first + len(rows)), [len(row.arcs) for row in rows])
    sinks, arcs, weights = (
        np.concatenate([getattr(row, name) for row in rows]) for name in ("sinks", "arcs", "weights")
    )
    return numbers, sinks, arcs, weights
