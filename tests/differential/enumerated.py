"""The reference for rules on paths: a MIP in HiGHS with a variable for every simple path."""

from collections import defaultdict

import highspy
import numpy as np

INF = highspy.kHighsInf


def simple_paths(network, origin, destination):
    leaving = defaultdict(list)
    for arc, tail in enumerate(network.tail.tolist()):
        leaving[tail].append(arc)

    def extend(node, arcs, seen):
        if node == destination:
            yield arcs
            return
        for arc in leaving[node]:
            if (head := int(network.head[arc])) not in seen:
                yield from extend(head, (*arcs, arc), seen | {head})

    return list(extend(origin, (), {origin}))


class Enumerated:
    """``flow[arc]`` and ``arrival[commodity, arc]`` are terms for further rows, as dicts from columns to coefficients.

    With ``allowed``, a test of a path's arcs, every commodity keeps to paths. Else one without rules has arc flows.
    """

    def __init__(self, network, allowed=None):
        self.network, self.columns, self.rows = network, [], []
        self.arrival = defaultdict(dict)
        self._load = [defaultdict(float) for _ in range(network.num_arcs)]
        for commodity in network.commodities:
            if allowed or commodity.unsplittable or commodity.max_arcs or commodity.max_length is not None:
                self._add_paths(commodity, allowed or (lambda arcs: True))
            else:
                self._add_arc_flows(commodity)
        self.flow = [
            self.column(network.cost[a], network.lower[a], INF, network.integer[a]) for a in range(len(self._load))
        ]
        self.design = [self.column(d.cost, d.min, d.max, d.type != "continuous") for d in network.designs]
        for arc, total in enumerate(self.flow):
            self.row({**self._load[arc], total: -1.0}, 0, 0)
            self._add_limits(arc, total)

    def column(self, cost, least, most, whole=False):
        self.columns.append([float(cost), *((np.ceil(least), np.floor(most)) if whole else (least, most)), bool(whole)])
        return len(self.columns) - 1

    def row(self, terms, least, most):
        self.rows.append((dict(terms), least, most))

    def _add_paths(self, commodity, allowed):
        network, shares = self.network, {}
        ends = network.node_index(commodity.origin), network.node_index(commodity.destination)
        for arcs in filter(allowed, simple_paths(network, *ends)):
            too_long = commodity.max_length is not None and network.length[list(arcs)].sum() > commodity.max_length
            if too_long or len(arcs) > (commodity.max_arcs or INF):
                continue
            share, amount = self.column(0, 0, 1, commodity.unsplittable), commodity.demand
            shares[share] = 1.0
            for arc in reversed(arcs):
                amount /= network.gain[arc]
                self._load[arc][share], self.arrival[commodity.name, arc][share] = amount, commodity.demand
        self.row(shares, commodity.demand > 0, commodity.demand > 0)

    def _add_arc_flows(self, commodity):
        network, outflow = self.network, defaultdict(lambda: defaultdict(float))
        for arc in range(network.num_arcs):
            part = self.column(0, 0, INF)
            self._load[arc][part] = 1.0
            outflow[network.tail[arc]][part] += 1.0
            outflow[network.head[arc]][part] -= network.gain[arc]
        for node, name in enumerate(network.node_names):
            side = -commodity.demand * (name == commodity.destination)
            self.row(outflow[node], side, INF if name == commodity.origin else side)

    def _add_limits(self, arc, total):
        network, least = self.network, self.network.lower_if_open[arc]
        if network.design[arc] >= 0:
            switch = self.design[network.design[arc]]
            self.row({total: 1.0, switch: -network.per_unit[arc]}, -INF, network.capacity[arc])
        elif network.fixed_cost[arc] or least:
            switch = self.column(network.fixed_cost[arc], 0, 1, True)
            self.row({total: 1.0, switch: -network.capacity[arc]}, -INF, 0)
        else:
            self.row({total: 1.0}, -INF, network.capacity[arc])
        if least:
            self.row({total: 1.0, switch: -least}, 0, INF)
        for other in (
            np.flatnonzero(network.equal_set[:arc] == network.equal_set[arc]) if network.equal_set[arc] >= 0 else ()
        ):
            self.row({total: 1.0, self.flow[other]: -1.0}, 0, 0)

    def solve(self):
        """The status and the objective: the better of two runs, as HiGHS misses optima with and without presolve."""
        return min(map(self._run, ("off", "on")), key=lambda answer: INF if answer[1] is None else answer[1])

    def _run(self, presolve):
        solver = highspy.Highs()
        options = {"output_flag": False, "mip_rel_gap": 0.0, "mip_feasibility_tolerance": 1e-9, "presolve": presolve}
        options["threads"] = 1  # as everywhere: HiGHS refuses a second number in one process
        for name, value in options.items():
            solver.setOptionValue(name, value)
        for k, (cost, least, most, whole) in enumerate(self.columns):
            solver.addCol(cost, float(least), float(most), 0, [], [])
            if whole:
                solver.changeColIntegrality(k, highspy.HighsVarType.kInteger)
        for terms, least, most in self.rows:
            solver.addRow(float(least), float(most), len(terms), list(terms), list(terms.values()))
        solver.run()
        status = solver.getModelStatus().name[1:].lower()
        return status, solver.getInfo().objective_function_value if status == "optimal" else None
