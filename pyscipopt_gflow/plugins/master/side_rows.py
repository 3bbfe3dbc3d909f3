"""The network's side constraints as rows of the master."""

from collections.abc import Iterator

import numpy as np
from pyscipopt import Constraint, Expr, ExprCons, Variable
from pyscipopt.scip import Term

from ...algorithms.paths.columns import Columns
from ...algorithms.paths.layout import Layout
from ...algorithms.rescaling import constraint_scales
from ...model.arrays import Floats, Ints, matches, sums
from ...model.control import Control
from .flow_rows import FlowRows
from .formulation import Formulation
from .run import OutOfTime


class SideRows:
    """A term is on its arc's variable where that is all there is of the flow, or must be asked for: see ``Layout``.

    The others are *priced*: their arcs' columns get coefficients, and the dual of the row only ever raises their cost.
    ``open`` are the positions of the rows that have such terms, or whose prices are wanted.
    """

    def __init__(self, formulation: Formulation, layout: Layout, flows: FlowRows, clock: Control | None) -> None:
        self._formulation, self._layout, self._flows = formulation, layout, flows
        constraints = formulation.network.constraints
        self._scale = constraint_scales(constraints)
        row, arc, coefficient = constraints.arc_terms
        self._row, self._arc, self._coefficient = row, arc, coefficient * self._scale[row]
        self._priced = ~(layout.explicit[arc] | layout.forcing[arc])
        modifiable = (np.bincount(row[self._priced], minlength=len(constraints)) > 0) | flows.for_prices
        self.rows: list[Constraint] = []
        infinity = formulation.model.infinity()
        least, most = (np.clip(side * self._scale, -infinity, infinity) for side in (constraints.min, constraints.max))
        for k, terms in enumerate(self._expressions()):
            if clock is not None and k % 4096 == 4095 and clock.expired():
                raise OutOfTime
            name, sides = f"{formulation.prefix}_side_{k}", (float(least[k]), float(most[k]))
            self.rows.append(formulation.model.addCons(ExprCons(terms, *sides), name, modifiable=bool(modifiable[k])))
        self.open = np.flatnonzero(modifiable)

    def _expressions(self) -> Iterator[Expr]:
        formulation, stated = self._formulation, ~self._priced
        row, design, coefficient = formulation.network.constraints.design_terms
        variables: list[Variable] = [self._flows.variables[arc] for arc in self._arc[stated].tolist()]
        variables += [formulation.designs[k] for k in design.tolist()]
        rows = np.append(self._row[stated], row)
        values = np.append(self._coefficient[stated], coefficient * self._scale[row]).tolist()
        order = np.argsort(rows, kind="stable")
        starts, places = np.searchsorted(rows[order], np.arange(len(self._scale) + 1)).tolist(), order.tolist()
        for k in range(len(self._scale)):
            terms: dict[Term, float] = {}  # the arcs of an equal set share a variable
            for place in places[starts[k] : starts[k + 1]]:
                term = Term(variables[place])
                terms[term] = terms.get(term, 0.0) + values[place]
            yield Expr(terms)

    def enter(self, explicit: Ints) -> None:
        """Put the terms of arcs that have become explicit on their variables."""
        for term in np.flatnonzero(self._priced & np.isin(self._arc, explicit)).tolist():
            variable = self._flows.variables[int(self._arc[term])]
            self._formulation.model.addConsCoeff(self.rows[self._row[term]], variable, self._coefficient[term])
            self._priced[term] = False

    def entries(self, columns: Columns) -> Iterator[tuple[int, int, float]]:
        """The rows, columns and coefficients of new columns."""
        priced = np.flatnonzero(self._priced)
        entry, place = matches(columns.base_arc, self._arc[priced]) if len(priced) else (priced, priced)
        term = priced[place]
        cells, cell = np.unique(self._row[term].astype(np.int64) * len(columns) + columns.column[entry], False, True)
        values = sums(cell, self._coefficient[term] * columns.amount[entry], len(cells))
        return zip(*(part.tolist() for part in np.divmod(cells, len(columns))), values.tolist(), strict=True)

    def charges(self, duals: Floats) -> Floats:
        """What the negated duals of the ``open`` rows add to the cost of each arc in pricing."""
        charge = (self._by_row(duals)[self._row] * self._coefficient)[self._priced]
        return sums(self._arc[self._priced], np.maximum(charge, 0), self._layout.arcs)

    def prices(self, duals: Floats) -> Floats:
        """The prices of the constraints, from the negated duals of the ``open`` rows."""
        return self._by_row(duals) * self._scale + 0.0

    def _by_row(self, duals: Floats) -> Floats:
        return sums(self.open, duals, len(self.rows))
