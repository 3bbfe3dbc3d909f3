"""Branching that pricing can follow: a child bars some arcs to one demand.

An unsplittable demand on two paths is split where they part, after Barnhart, Hane and Vance. The arcs out of that
node fall into two sets, one with each path, and each child bars one set.
"""

from collections.abc import Iterable, Mapping

import numpy as np
from pyscipopt import SCIP_PROPTIMING, SCIP_RESULT, Conshdlr
from pyscipopt.scip import Solution

from ...model.arrays import Floats, Ints, sums
from ...model.errors import InputError
from ..extension import Bars
from ..master.path_master import Master
from ..master.run import Verdict, guarded
from ..master.views import RoutingView, sink_of


class PathBranching(Conshdlr):
    """Enforces unsplittable commodities and the master's branching rules.

    Single paths come after the designs and before whole flows, which they largely decide. The rules come last.
    """

    def __init__(self, master: Master) -> None:
        self._master, self._formulation, self._lp, self.run = master, master.formulation, master.lp, master.run
        self._layout = master.formulation.layout
        self._followed = -1, 0

    def include(self) -> None:
        """Register with the master's model."""
        self._master.needs.discard("PathBranching")
        self._formulation.model.includeConshdlr(
            self,
            f"{self._formulation.prefix}_paths",
            "rules on paths",
            enfopriority=50,
            chckpriority=-5_200_000,
            propfreq=1,
            proptiming=SCIP_PROPTIMING.BEFORELP,
            needscons=False,
        )

    @guarded()
    def consinitsol(self, constraints: object) -> None:
        variables = (
            self._formulation.rows.variables[arc] for arc in np.flatnonzero(self._layout.network.integer).tolist()
        )
        self._whole_flows = {self.model.getTransformedVar(variable).ptr() for variable in variables}
        self._followed = -1, 0

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def consprop(self, *_: object) -> Verdict:
        """Columns from other parts of the tree may use arcs that are barred here."""
        if not self._lp.is_open or self.model.inProbing() or self.model.getDepth() < 1:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        state = self.model.getCurrentNode().getNumber(), len(self._lp.pool)
        fixed = state != self._followed and self._fix_barred_columns()
        self._followed = state
        return {"result": SCIP_RESULT.REDUCEDDOM if fixed else SCIP_RESULT.DIDNOTFIND}

    @guarded(SCIP_RESULT.INFEASIBLE)
    def conscheck(self, constraints: object, solution: Solution, *_: object) -> Verdict:
        split = len(self._split_demands(self._used(solution))) or self._users_children(solution)
        return {"result": SCIP_RESULT.INFEASIBLE if split else SCIP_RESULT.FEASIBLE}

    @guarded(SCIP_RESULT.BRANCHED)
    def consenfolp(self, *_: object) -> Verdict:
        fractional = self.model.getLPBranchCands()[0]
        if not all(variable.ptr() in self._whole_flows for variable in fractional):
            return {"result": SCIP_RESULT.FEASIBLE}  # SCIP branches on these first
        values = self._used(None)
        split = self._split_demands(values)
        children = self._parting(values, split) if len(split) else [] if fractional else self._users_children(None)
        if not children:
            return {"result": SCIP_RESULT.FEASIBLE}
        if self._fix_barred_columns():
            return {"result": SCIP_RESULT.REDUCEDDOM}
        used = self._lp.pool.arrival_keys()[values[self._lp.pool.entries()[0]] > 0]
        if not all(np.isin(keys, used).any() for keys in children):
            raise InputError("A child of a branching rule bars no arc that the routing uses, so it would never end.")
        for rank, keys in enumerate(children):
            self._lp.bars.add(self.model.createChild(-rank, self.model.getLocalEstimate()), keys)
        self.run.counters.path_branchings += 1
        return {"result": SCIP_RESULT.BRANCHED}

    def consenfops(self, *_: object) -> Verdict:
        """The capacity handler has rejected it."""
        return {"result": SCIP_RESULT.INFEASIBLE}

    def consenforelax(self, *_: object) -> Verdict:
        return {"result": SCIP_RESULT.SOLVELP}

    def conslock(self, *_: object) -> None:
        """Columns are locked as they are made."""

    def _fix_barred_columns(self) -> bool:
        pool, bars = self._lp.pool, self._lp.bars.from_branching()
        if not len(bars):
            return False
        barred = np.unique(pool.entries()[0][np.isin(pool.arrival_keys(), bars)]).tolist()
        variables = [variable for variable in map(pool.variables.__getitem__, barred) if variable.getUbLocal() > 0]
        for variable in variables:
            self.model.chgVarUb(variable, 0.0)
        return bool(variables)

    def _used(self, solution: Solution | None) -> Floats:
        """What each column delivers, but for crumbs within SCIP's tolerance."""
        pool, tolerance = self._lp.pool, self.model.feastol()
        values = pool.values(solution)
        delivered, demand = values * pool.delivered, np.append(self._layout.demand, 0.0)[pool.sink]
        return np.where((values > tolerance) & (delivered > 1e-3 * tolerance * demand), delivered, 0.0)

    def _split_demands(self, delivered: Floats) -> Ints:
        counts = np.bincount(self._lp.pool.sink[delivered > 0], minlength=len(self._layout.sinks))
        return np.flatnonzero((counts > 1) & self._layout.unsplittable)

    def _parting(self, delivered: Floats, split: Ints) -> list[Ints]:
        """For the demand that has most off its main path. The first child keeps that path."""
        pool, layout, used = self._lp.pool, self._layout, np.flatnonzero(delivered)
        largest = np.zeros(len(layout.sinks))
        np.maximum.at(largest, pool.sink[used], delivered[used])
        sink = split[np.argmax((layout.demand - largest)[split])]
        own = used[pool.sink[used] == sink]
        own = own[np.argsort(-delivered[own])]
        paths = [pool.arcs_of(column) for column in own.tolist()]
        main, other = next((one, two) for one, two in zip(paths[0], paths[1], strict=False) if one != two)
        carried = sums(np.concatenate(paths), np.repeat(delivered[own], list(map(len, paths))), layout.arcs)
        leaving = np.flatnonzero(layout.network.tail == layout.network.tail[main])
        sides, loads = ([main], [other]), [carried[main], carried[other]]
        for arc in leaving[np.argsort(-carried[leaving], kind="stable")].tolist():
            if arc not in (main, other):
                side = int(loads[1] < loads[0] if carried[arc] else len(sides[1]) < len(sides[0]))
                sides[side].append(arc)
                loads[side] += carried[arc]
        return [sink * layout.arcs + np.array(arcs, np.intp) for arcs in reversed(sides)]

    def _users_children(self, solution: Solution | None) -> list[Ints]:
        for rule in self._master.branching_rules:
            children = rule.children(RoutingView(self._formulation, self._lp, solution)) or ()
            if not isinstance(children, Iterable):
                raise InputError(f"A branching rule returned {children!r}. Return a list of children, or an empty one.")
            if keys := [self._keys(child) for child in children]:
                return keys
        return []

    def _keys(self, child: Bars) -> Ints:
        if not isinstance(child, Mapping) or any(
            isinstance(arcs, str) or not isinstance(arcs, Iterable) for arcs in child.values()
        ):
            raise InputError(f"A branching rule gave the child {child!r}. Give a dict from demands to lists of arcs.")
        layout, sinks = self._layout, {demand: sink_of(self._formulation, demand) for demand in child}
        pairs = [(sinks[demand], layout.network.arc_index(arc)) for demand, arcs in child.items() for arc in arcs]
        return np.array([sink * layout.arcs + arc for sink, arc in pairs if sink >= 0], np.intp)
