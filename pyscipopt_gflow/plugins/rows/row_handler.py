"""The constraint handler of a user's row families."""

from collections.abc import Mapping

import numpy as np
from pyscipopt import SCIP_LPSOLSTAT, SCIP_RESULT, Conshdlr
from pyscipopt.scip import Solution

from ...algorithms.rescaling import power_of_two
from ...model.designs import number
from ...model.errors import InputError
from ..extension import LazyRow
from ..master.budgets import slack_of
from ..master.path_master import Master
from ..master.run import Verdict, guarded
from ..master.stated_rows import StatedRow
from ..master.views import RoutingView, sink_of


class RowHandler(Conshdlr):
    """Rejects every solution that violates a row of the master's families, and adds that row if it is the LP's.

    It locks no variable, since no dual reduction runs beside a pricer.
    """

    def __init__(self, master: Master) -> None:
        self._master, self._formulation, self._lp, self.run = master, master.formulation, master.lp, master.run

    def include(self) -> None:
        """Register with the master's model."""
        self._master.needs.discard("RowHandler")
        name = f"{self._formulation.prefix}_rows"
        self._formulation.model.includeConshdlr(
            self, name, "a user's lazy rows", enfopriority=90, chckpriority=-5_100_000, needscons=False
        )

    @guarded(SCIP_RESULT.INFEASIBLE)
    def conscheck(self, constraints: object, solution: Solution, *_: object) -> Verdict:
        violated = self._lp.stated.violated(self._rows(solution), solution, self.model.feastol())
        return {"result": SCIP_RESULT.INFEASIBLE if violated else SCIP_RESULT.FEASIBLE}

    @guarded(SCIP_RESULT.BRANCHED)
    def consenfolp(self, *_: object) -> Verdict:
        rows = self._rows(None)
        if self.model.getLPSolstat() != SCIP_LPSOLSTAT.UNBOUNDEDRAY:
            rows = self._lp.stated.violated(rows, None, 0.1 * self.model.feastol())
        return {"result": SCIP_RESULT.SEPARATED if self._lp.stated.put_in_lp(rows) else SCIP_RESULT.FEASIBLE}

    def consenfops(self, *_: object) -> Verdict:
        """The capacity handler has rejected it."""
        return {"result": SCIP_RESULT.INFEASIBLE}

    def consenforelax(self, *_: object) -> Verdict:
        return {"result": SCIP_RESULT.SOLVELP}

    def conslock(self, *_: object) -> None:
        pass

    def _rows(self, solution: Solution | None) -> list[StatedRow]:
        routing = RoutingView(self._formulation, self._lp, solution)
        rows: list[LazyRow] = []
        for family in self._master.row_families:
            answer = family.rows(routing)
            rows += [answer] if isinstance(answer, LazyRow) else list(answer or ())
        return [self._stated(row) for row in rows]

    def _stated(self, row: LazyRow) -> StatedRow:
        """In SCIP's units, with weights near 1."""
        formulation, network = self._formulation, self._formulation.network
        if not isinstance(row, LazyRow) or not isinstance(row.flows, Mapping) or not isinstance(row.arrivals, Mapping):
            raise InputError(f"A row family gave {row!r}. Give LazyRow objects, whose flows and arrivals are dicts.")
        terms = [(-1, network.arc_index(arc), weight) for arc, weight in row.flows.items()]
        for key, weight in row.arrivals.items():
            if not isinstance(key, tuple) or len(key) != 2:
                raise InputError(f"The arrivals of a lazy row have the key {key!r}. Give (demand, arc).")
            if (sink := sink_of(formulation, key[0])) >= 0:
                terms.append((sink, network.arc_index(key[1]), weight))
        weights = np.array([number(term[2], "A weight of a lazy row") for term in terms], np.float64)
        if not np.isfinite(weights).all():
            raise InputError(f"The lazy row {row!r} has a weight that is not finite.")
        sinks, arcs = (np.array([term[k] for term in terms], np.intp) for k in (0, 1))
        weights /= formulation.flow_factor
        scale = 1 / power_of_two(float(np.abs(weights).max())) if weights.any() else 1.0
        slack = slack_of(row.limit, "a lazy row").terms
        variables = {term: coefficient for term, coefficient in slack.items() if len(term)}
        limit = -sum(coefficient for term, coefficient in slack.items() if not len(term))
        own = [term[0] for term in variables], scale * np.array(list(variables.values()), np.float64)
        return StatedRow(sinks, arcs, scale * weights, *own, min(scale * limit, 1e20), row.name, scale)
