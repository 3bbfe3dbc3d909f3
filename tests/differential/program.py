"""The reference: a compact model in HiGHS, written from the definition, with no big M and no code of the package.

Whatever is not linear is a disjunction of sets of linear rows, and is branched on here.
"""

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

import highspy
import numpy as np

INF = math.inf
MOST_BRANCHES = 1000
BIG = 1e5
"""A larger size becomes a disjunction over its design's values."""


class Row(NamedTuple):
    terms: dict
    least: float = -INF
    most: float = INF

    def activity(self, point):
        return sum(coefficient * point[column] for column, coefficient in self.terms.items())

    def holds(self, point, tolerance=1e-7):
        slack = tolerance * max([1.0, *(abs(value * point[column]) for column, value in self.terms.items())])
        return self.least - slack <= self.activity(point) <= self.most + slack


class Answer(NamedTuple):
    status: str
    value: float | None = None
    point: np.ndarray | None = None


class Undecided(Exception):
    """HiGHS gave no verdict."""


class Reference:
    """HiGHS misses a solution of about one in some thousands of these models, so it is asked again if it disagrees."""

    def __init__(self, program, cost=None):
        self.program, self.cost, self.answer = program, cost, program.solve(cost)

    def confirm(self, test, levels):
        """``test`` takes an answer. ``levels`` gives the whole designs of the solution on trial, by column.

        If HiGHS finds a better solution with those fixed than it did without, it has refuted itself.
        """
        try:
            return test(self.answer)
        except AssertionError:
            self.answer = min(self.answer, self.program.solve(self.cost, presolve="on"), key=_rank)
        hinted = self.program.solve(self.cost, rows=[fixed(*pair) for pair in levels().items()])
        if hinted.value is not None and hinted.value + 1e-6 * max(abs(hinted.value), 1) < _rank(self.answer):
            raise Undecided("HiGHS contradicts itself")
        return test(self.answer)


def _rank(answer):
    return {"unbounded": -INF, "infeasible": INF}.get(answer.status, answer.value)


def whole_levels(result, designs):
    """A result's whole designs and fixed charges, by their columns."""
    if not result.has_solution:
        return {}
    network = result.network
    levels = {designs[item.name]: result.designs[item.name] for item in network.designs if item.type != "continuous"}
    charged = np.flatnonzero(network.fixed_cost)
    return levels | {designs[network.arc_names[arc]]: float(arc in result.opened) for arc in charged}


def terms_of(*pairs):
    terms = defaultdict(float)
    for column, coefficient in pairs:
        terms[int(column)] += float(coefficient)
    return {column: coefficient for column, coefficient in terms.items() if coefficient}


def fixed(column, value=0.0):
    return Row({column: 1.0}, value, value)


class Program:
    """Minimises. Of each list in ``choices``, all rows of one alternative must hold."""

    def __init__(self):
        self.cost, self.lower, self.upper, self.whole = [], [], [], []
        self.rows, self.choices = [], []

    def column(self, cost=0.0, lower=0.0, upper=INF, whole=False):
        self.cost.append(cost)
        self.lower.append(lower)
        self.upper.append(upper)
        self.whole.append(whole)
        return len(self.cost) - 1

    def add_network(self, network, shared=None):
        """Returns the columns of the arcs' flows, and those of the designs and fixed charges by name."""
        designs = dict(shared or {})
        for item in network.designs:
            if item.name not in designs:
                designs[item.name] = self.column(item.cost, item.min, item.max, item.type != "continuous")
            self.rows.append(Row({designs[item.name]: 1.0}, item.min, item.max))
        arcs, leaders = [], {}
        for arc in range(network.num_arcs):
            flow = self.column(network.cost[arc], network.lower[arc])
            arcs.append(flow)
            if network.design[arc] >= 0:
                level = designs[network.designs[network.design[arc]].name]
                self._size(flow, network.capacity[arc], network.per_unit[arc], level)
            elif network.fixed_cost[arc]:
                level = designs[network.arc_names[arc]] = self.column(network.fixed_cost[arc], 0, 1, True)
                self._size(flow, 0.0, network.capacity[arc], level)
            else:
                self.upper[flow] = network.capacity[arc]
            if network.equal_set[arc] >= 0:
                leader = leaders.setdefault(network.equal_set[arc], flow)
                self.rows.append(Row(terms_of((leader, 1), (flow, -1)), 0, 0))
        if network.commodities:
            self._add_commodities(network, arcs)
        else:
            ranges = {"exact": lambda s: (s, s), "at_most": lambda s: sorted((0, s)), "free": lambda s: (-INF, INF)}
            self._balance(network, arcs, [ranges[b](s) for b, s in zip(network.balance, network.supply, strict=True)])
        return arcs, designs

    def _size(self, flow, base, per_unit, level):
        if per_unit < BIG or not self.whole[level]:
            self.rows.append(Row(terms_of((flow, 1), (level, -per_unit)), most=base))
            return
        limits = {k: base + per_unit * k if k else base for k in range(int(self.upper[level]) + 1)}
        self.choices.append([[fixed(level, k), Row({flow: 1.0}, most=limit)] for k, limit in limits.items()])

    def _add_commodities(self, network, totals):
        layers = []
        for commodity in network.commodities:
            layers.append([self.column() for _ in totals])
            sides = [(0, 0)] * network.num_nodes
            sides[network.node_index(commodity.origin)] = 0, INF
            sides[network.node_index(commodity.destination)] = -commodity.demand, -commodity.demand
            self._balance(network, layers[-1], sides)
        for total, *parts in zip(totals, *layers, strict=True):
            self.rows.append(Row({total: -1.0, **dict.fromkeys(parts, 1.0)}, 0, 0))

    def _balance(self, network, flows, sides):
        pairs = defaultdict(list)
        for flow, tail, head, gain in zip(flows, network.tail, network.head, network.gain, strict=True):
            pairs[tail].append((flow, 1))
            pairs[head].append((flow, -gain))
        self.rows += [Row(terms_of(*pairs[node]), *side) for node, side in enumerate(sides)]

    def solve(self, cost=None, presolve="off", rows=()):
        cost = np.array(self.cost if cost is None else cost, float)
        best, waiting = Answer("infeasible"), [(list(rows), self.choices)]
        for count in itertools.count():
            if not waiting:
                return best
            if count > MOST_BRANCHES:
                raise Undecided("too many branches")
            rows, choices = waiting.pop()
            found = self._relaxed(cost, self.rows + rows, presolve)
            beaten = found.value is not None and best.value is not None and found.value >= best.value
            if found.status == "infeasible" or beaten:
                continue
            broken = [
                choice
                for choice in choices
                if found.point is None or not any(all(row.holds(found.point) for row in way) for way in choice)
            ]
            if broken:
                rest = [choice for choice in choices if choice is not broken[0]]
                waiting += [(rows + way, rest) for way in broken[0]]
            elif found.status == "unbounded":
                return found
            else:
                best = found

    def _relaxed(self, cost, rows, presolve):
        """A feasible MIP is unbounded exactly if its LP is, and HiGHS is surer of that."""
        status, point = self._run(cost, rows, False, presolve)
        if status == "kOptimal" and (np.abs(point - np.round(point))[np.array(self.whole, bool)] > 1e-9).any():
            status, point = self._run(cost, rows, True, presolve)
        if status == "kOptimal":
            return Answer("optimal", float(cost @ point), point)
        if status == "kInfeasible" and not any(BIG <= row.most < INF for row in rows):
            return Answer("infeasible")
        if not self._is_feasible(rows, presolve):
            return Answer("infeasible")
        if status not in ("kUnbounded", "kUnboundedOrInfeasible"):
            raise Undecided(status)
        return Answer("unbounded")

    def _is_feasible(self, rows, presolve):
        """Asked without costs and without the huge sides, beside which HiGHS loses solutions."""
        modest = [row._replace(most=INF) if row.most >= BIG else row for row in rows]
        status, point = self._run(np.zeros(len(self.cost)), modest, True, presolve)
        if status != "kInfeasible" and not (status == "kOptimal" and all(row.holds(point, 1e-6) for row in rows)):
            raise Undecided(status)
        return status == "kOptimal"

    def _run(self, cost, rows, whole, presolve):
        highs = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 1e-9, "time_limit": 20.0}
        options |= {"presolve": presolve, "mip_feasibility_tolerance": 1e-8, "mip_heuristic_effort": 0.0}
        options |= {f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens")}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        # One more column, so that no model is empty.
        cost, lower, upper, kinds = (np.append(v, 0.0) for v in (cost, self.lower, self.upper, self.whole))
        rows = list(rows)
        for place, row in enumerate(rows):  # HiGHS copes with a huge bound far better than with a huge side
            if row.most >= BIG and list(row.terms.values()) == [1.0]:
                (column,) = row.terms
                upper[column], rows[place] = min(upper[column], row.most), row._replace(most=INF)
        start = np.cumsum([0, *(len(row.terms) for row in rows)], dtype=np.int32)
        index = np.array([column for row in rows for column in row.terms], np.int32)
        value = np.array([coefficient for row in rows for coefficient in row.terms.values()], float)
        sides = (np.array([row[side] for row in rows], float) for side in (1, 2))
        arrays = cost, lower, upper, *sides, start, index, value
        highs.passModel(len(cost), len(rows), len(value), 2, 1, 0.0, *arrays, (kinds * whole).astype(np.int32))
        highs.run()
        return highs.getModelStatus().name, np.array(highs.getSolution().col_value)[:-1]
