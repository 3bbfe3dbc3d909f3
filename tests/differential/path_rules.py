"""Seeded lossy networks with rules on arcs and paths, alone and in a user's model, against enumerated paths."""

import numpy as np
from pyscipopt import SCIP_PARAMEMPHASIS, Model

import pyscipopt_gflow as gf
from pyscipopt_gflow.plugins import LazyRow
from tests.differential.enumerated import INF, Enumerated, simple_paths
from tests.differential.verdict import close

_SECONDS = 5
"""Whole flows under losses can take very many nodes. A solve that is stopped must still bracket the optimum."""


def ruled_network(seed):
    """Small enough to enumerate. In one of three, some arcs pay, must carry flow, or are tied."""
    rng = np.random.default_rng([seed, 11])
    nodes, network = int(rng.integers(4, 8)), gf.Network()
    unit = rng.choice([1.0, 1.0, 1.0, 1e-3, 1e4])
    lossless, awkward, generating, free = (rng.random() < share for share in (0.2, 0.33, 0.1, 0.15))
    level = rng.choice([1.0, 2.0], nodes) if rng.random() < 0.2 else np.ones(nodes)
    charged, whole, least_flows = rng.choice([0, 0.3, 0.8]), rng.choice([0, 0, 0.15]), rng.choice([0, 0, 0.3])
    for node in range(nodes):
        network.add_node(node)
    for name, kind in (("y", "binary"), ("n", "integer"), ("z", "continuous")):
        if rng.random() < 0.3:
            network.add_design(name, kind, cost=float(rng.integers(1, 15)), max=1 if kind == "binary" else 4)
    ring = [(node, (node + 1) % nodes) for node in range(nodes)]
    for tail, head in ring + [tuple(rng.integers(0, nodes, 2)) for _ in range(int(rng.integers(2 * nodes, 3 * nodes)))]:
        gain = 1.0 if lossless or rng.random() < 0.3 else rng.uniform(0.7, 1.25 if generating and not free else 1)
        arc = {"cost": rng.integers(0, 10) / unit, "capacity": rng.integers(3, 25) * unit, "length": rng.integers(0, 6)}
        arc["gain"], arc["integer"] = gain * level[head] / level[tail], bool(unit == 1 and rng.random() < whole)
        if network.designs and rng.random() < 0.3:
            design = network.designs[rng.integers(len(network.designs))]
            arc |= {"design": design.name, "per_unit": arc["capacity"], "capacity": rng.choice([0, 0, 2]) * unit}
            if design.type == "binary" and not arc["capacity"] and rng.random() < least_flows:
                arc["lower_if_open"] = rng.integers(1, 4) * unit
        else:
            arc["fixed_cost"] = rng.integers(1, 25) * (rng.random() < charged)
            arc["lower_if_open"] = rng.integers(1, 4) * unit * (rng.random() < least_flows)
        if awkward and rng.random() < 0.15:
            arc |= [{"cost": -rng.integers(1, 12) / unit}, {"lower": 0.5 * unit}, {"equal_set": "tie"}][rng.integers(3)]
        network.add_arc(tail, head, **arc)
    for name in range(int(rng.integers(1, 6))):
        rules = {"unsplittable": bool(rng.random() < 0.5)}
        rules["max_arcs"] = int(rng.integers(2, 5)) if rng.random() < 0.4 or generating else None
        rules["max_length"] = float(rng.integers(5, 14)) if rng.random() < 0.35 else None
        demand = float(rng.choice([0, 1, 2, 3, 4, 6, 8], p=[0.04, *[0.16] * 6])) * unit
        network.add_commodity(f"k{name}", *rng.choice(nodes, 2, replace=False), demand, **({} if free else rules))
    return network


class Listed:
    """An oracle that tries every simple path that ``allowed`` lets pass."""

    def __init__(self, allowed):
        self._allowed = allowed

    def paths(self, problem):
        paths = (path for node in problem.origins for path in simple_paths(problem.network, node, problem.destination))
        return [path for path in filter(self._allowed, paths) if problem.reduced_cost(path) < 0]


class Stated:
    """A row family that names all its rows each time."""

    def __init__(self, rows):
        self._rows = rows

    def rows(self, routing):
        return self._rows


class NotBoth:
    """A branching rule: no path takes both of two arcs, nor does one commodity on different paths."""

    def __init__(self, commodity, arcs):
        self._commodity, self._arcs = commodity, arcs

    def children(self, routing):
        used = {arc for path in routing.paths if path.commodity == self._commodity for arc in path.arcs}
        return [{self._commodity: [arc]} for arc in self._arcs] if used >= set(self._arcs) else []


def by_itself(seed):
    """The outcome of a seed under ``gf.solve``. A wrong answer raises."""
    network, rng = ruled_network(seed), np.random.default_rng([seed, 12])
    method = "price" if network.has_path_rules or rng.random() < 0.6 else "compact"
    choices = [{}, {}, {"stabilization": "best"}, {"lazy_rows": False}, {"linking_rows": False}]
    settings = gf.Settings(**choices[rng.integers(len(choices))]) if method == "price" else None
    result = gf.solve(network, method, settings=settings, time_limit=_SECONDS)
    return _judge(result, Enumerated(network).solve(), result.objective, result.bound)


def in_a_model(seed):
    """The same with rewards, rows and extensions of the user's. The objective is the whole model's."""
    network, rng = ruled_network(seed), np.random.default_rng([seed, 13])
    model, extensions, allowed = Model(), {}, None
    model.hideOutput()
    model.setParam("limits/time", _SECONDS)
    if rng.random() < 0.15:
        model.setEmphasis(rng.choice([SCIP_PARAMEMPHASIS.OPTIMALITY, SCIP_PARAMEMPHASIS.FEASIBILITY]))
    unit, name = max(c.demand for c in network.commodities) / 4 or 1.0, network.commodities[0].name

    def some_arcs(count):
        return rng.choice(network.num_arcs, count, replace=False).tolist()

    if rng.random() < 0.25:
        parity = int(rng.integers(3))
        allowed = lambda arcs: sum(arcs) % 3 != parity  # noqa: E731
        extensions["oracle"] = Listed(allowed)
    if rng.random() < 0.25:
        pair, allowed = some_arcs(2), allowed or (lambda arcs: True)
        extensions["branching"] = NotBoth(name, pair)
    twin = Enumerated(network, allowed)
    if "branching" in extensions:
        which, demand = twin.column(0, 0, 1, True), network.commodities[0].demand
        twin.row(twin.arrival[name, pair[0]] | {which: -demand}, -INF, 0)
        twin.row(twin.arrival[name, pair[1]] | {which: demand}, -INF, demand)
    spare, twin_spare, rows = model.addVar(obj=3, vtype="I", ub=5), twin.column(3, 0, 5, True), []
    for _ in range(rng.choice([0, 0, 1, 3])):
        flows = {arc: rng.choice([1, 2, -1]) / unit for arc in some_arcs(3)}
        on_paths = allowed or network.commodities[0].path_rules
        arrivals = {(name, arc): rng.choice([1, -1]) / unit for arc in some_arcs(2 if on_paths else 0)}
        terms, limit = {twin.flow[arc]: weight for arc, weight in flows.items()} | {twin_spare: -1}, rng.integers(-1, 5)
        for key, weight in arrivals.items():
            terms |= {share: terms.get(share, 0) + weight * amount for share, amount in twin.arrival[key].items()}
        twin.row(terms, -INF, limit)
        rows.append(LazyRow(float(limit) + spare, flows, arrivals))
    flow = gf.attach(model, network, rows=[Stated(rows)] if rows else (), **extensions)

    objective = 3 * spare
    for arc in some_arcs(rng.choice([0, 1, 3])):
        if rng.random() < 0.5:
            model.addCons(flow.arc(arc) * (1 / unit) + spare >= 2)
            twin.row({twin.flow[arc]: 1 / unit, twin_spare: 1}, 2, INF)
        else:
            reward, earned = rng.integers(1, 15) / unit, model.addVar()
            model.addCons(earned <= reward * flow.arc(arc))
            objective -= earned
            twin.columns[twin.flow[arc]][0] -= reward
    if rng.random() < 0.3:
        weights = rng.choice([0, 0, 1, 2, -1], network.num_arcs) / unit
        flow.add_budget(weights, 4 + spare)
        twin.row(dict(zip(twin.flow, weights, strict=True)) | {twin_spare: -1}, -INF, 4)
    sign = rng.choice([1, -1])
    model.setObjective(int(sign) * objective, "minimize" if sign > 0 else "maximize")
    result = flow.optimize()
    bounds = (result.statistics[name] for name in ("model_objective", "model_bound"))
    return _judge(result, twin.solve(), *(None if value is None else sign * value for value in bounds))


def _judge(result, expected, primal, dual):
    status, value = expected
    if status not in ("optimal", "infeasible"):
        return "no reference"
    if result.status == "numerical_error":
        return result.status
    assert result.check, result.check
    assert result.status in (status, "time_limit"), f"{result.status} at {primal}, for {expected}"
    assert status == "optimal" or not result.has_solution, "a solution of an infeasible model"
    if status == "optimal":
        assert primal is None or primal > value or close(primal, value), f"the objective {primal} is below {value}"
        assert dual is None or dual < value or close(dual, value), f"the bound {dual} is above {value}"
        assert result.status != "optimal" or close(primal, value), f"optimal at {primal}, for {value}"
    return result.status
