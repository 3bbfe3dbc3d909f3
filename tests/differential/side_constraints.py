"""Seeded networks with side constraints, node capacities, two-way arcs and gains of 0, against HiGHS.

The reference is written from docs/model.md: each way of an arc has its own variable, and nothing is reduced.
"""

import dataclasses
import warnings
from collections import defaultdict

import numpy as np
import pyscipopt

import pyscipopt_gflow as gf
from tests.differential.enumerated import INF, Enumerated
from tests.differential.verdict import close

SECONDS = 10


class Stated(Enumerated):
    def __init__(self, network):
        self.network, self.columns, self.rows = network, [], []
        self._load, self._inflow = (defaultdict(lambda: defaultdict(float)) for _ in range(2))
        ends = list(zip(network.tail.tolist(), network.head.tolist(), strict=True))
        self._ways = [(arc, *pair) for arc, pair in enumerate(ends)]
        self._ways += [(arc, head, tail) for arc, (tail, head) in enumerate(ends) if network.two_way[arc]]
        for commodity in network.commodities or [None]:
            (self._add_walks if commodity and commodity.path_rules else self._add_layer)(commodity)
        numbers = zip(network.cost, network.lower, network.integer, strict=True)
        self.flow = [self.column(cost, lower, INF, whole) for cost, lower, whole in numbers]
        self.design = [self.column(d.cost, d.min, d.max, d.type != "continuous") for d in network.designs]
        for arc, total in enumerate(self.flow):
            self.row({**self._load[arc], total: -1.0}, 0, 0)
            self._add_limits(arc, total)
        for node, capacity in enumerate(network.node_capacity):
            self.row(self._inflow[node], -INF, capacity)
        rows, terms = network.constraints, defaultdict(dict)
        for given, columns in ((rows.arc_terms, self.flow), (rows.design_terms, self.design)):
            for row, item, coefficient in zip(*given, strict=True):
                terms[row][columns[item]] = coefficient
        for row in range(len(rows)):
            self.row(terms[row], rows.min[row], rows.max[row])

    def _add_layer(self, commodity):
        network, outflow = self.network, defaultdict(lambda: defaultdict(float))
        for arc, tail, head in self._ways:
            part = self.column(0, -INF if commodity is None and not network.two_way[arc] else 0, INF)
            self._load[arc][part], self._inflow[head][part] = 1.0, network.gain[arc]
            outflow[tail][part] += 1.0
            outflow[head][part] -= network.gain[arc]
        for node, (name, supply) in enumerate(zip(network.node_names, network.supply, strict=True)):
            sides = {"exact": (supply, supply), "at_most": sorted((0, supply)), "free": (-INF, INF)}
            least, most = sides[network.balance[node]]
            if commodity is not None:
                least = -commodity.demand * (name == commodity.destination)
                most = INF if name == commodity.origin else least
            self.row(outflow[node], least, most)

    def _add_walks(self, commodity):
        network, shares = self.network, {}
        origin, destination = network.node_index(commodity.origin), network.node_index(commodity.destination)
        walks = [[(None, None, origin)]]
        for walk in walks:
            if walk[-1][2] != destination:
                seen = {way[2] for way in walk}
                usable = (way for way in self._ways if way[1] == walk[-1][2] and network.gain[way[0]] > 0)
                walks += [[*walk, way] for way in usable if way[2] not in seen]
            elif len(walk) - 1 <= (commodity.max_arcs or INF):
                share, amount = self.column(0, 0, 1, commodity.unsplittable), commodity.demand
                shares[share] = 1.0
                for arc, _, head in reversed(walk[1:]):
                    self._inflow[head][share] = amount
                    amount /= network.gain[arc]
                    self._load[arc][share] = amount
        self.row(shares, 1, 1)

    def verdict(self):
        """HiGHS may not tell an unbounded model from an infeasible one, but without costs it must."""
        status, value = self.solve()
        if status == "optimal":
            return status, value
        for column in self.columns:
            column[0] = 0.0
        return "unbounded" if self.solve()[0] == "optimal" else "infeasible", None


def random_network(seed):
    rng = np.random.default_rng(seed)

    def chance(share):
        return bool(rng.random() < share)

    nodes, commodities = int(rng.integers(3, 7)), int(rng.integers(1, 4)) * chance(0.3)
    whole, sized, disguised, everyday, pure = chance(0.3), chance(0.5), chance(0.3), chance(0.6), chance(0.2)
    ruled = commodities and chance(0.4)
    network = gf.Network()
    for node in range(nodes):
        supply = 0 if commodities else [30, -4, -7][node] if node < 3 else rng.choice([0, 0, 3, -2])
        balance = (
            None
            if commodities
            else rng.choice([None, "exact", "free"], p=[0.85, 0.1 * (node > 0), 0.05 + 0.1 * (node == 0)])
        )
        network.add_node(node, supply, balance, capacity=rng.uniform(4, 16) if everyday and chance(0.3) else None)
    for k in range(3 * sized):
        kind = rng.choice(["binary", "integer", "continuous"]) if whole else "continuous"
        most = 1 if kind == "binary" else rng.choice([4, 9, 9 if whole else np.inf])
        network.add_design(f"d{k}", kind, cost=rng.uniform(-0.5, 6), min=chance(0.1), max=most)
    limited = network.node_capacity < np.inf
    pairs = [(0, node) for node in range(1, nodes)] + rng.integers(0, nodes, (2 * nodes, 2)).tolist()
    for arc, (tail, head) in enumerate(pairs):
        spare = arc < nodes - 1
        data = {"cost": rng.uniform(10, 30) if spare else rng.choice([rng.uniform(0, 6), 0, -1], p=[0.85, 0.1, 0.05])}
        data["gain"] = (
            1.0 if pure else rng.choice([1.0, rng.uniform(0.6, 1), 1.0 if commodities else 1.2], p=[0.3, 0.65, 0.05])
        )
        data["capacity"] = rng.uniform(15, 30) if spare else rng.uniform(2, 12) if chance(0.8) else np.inf
        if everyday and not spare:
            data |= {"two_way": chance(0.4)} | ({"gain": 0.0} if chance(0.08) else {})
        if sized and not spare and chance(0.3):
            data |= {"design": f"d{rng.integers(3)}", "per_unit": rng.uniform(1, 6), "capacity": rng.choice([0, 1])}
        elif whole and data["capacity"] < np.inf and chance(0.3):
            data |= [{"fixed_cost": rng.uniform(1, 20)}, {"lower_if_open": 1.5}, {"integer": pure}][rng.integers(3)]
        elif chance(0.05):
            backward = not (data.get("two_way") or limited[tail] or limited[head] or commodities) and chance(0.5)
            data["lower"] = -2.0 if backward else 0.5
        elif not spare and chance(0.06):
            data["equal_set"] = "same"
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", gf.GflowWarning)
            network.add_arc(tail, head, f"a{arc}", **data)
    for k in range(commodities):
        rules = [{"unsplittable": True}, {"max_arcs": 2}, {"max_arcs": 3}, {}][rng.integers(4)] if ruled else {}
        network.add_commodity(f"k{k}", 0, 1 + k % (nodes - 1), rng.uniform(1, 5), **rules)
    for k in range(rng.integers(1, 5)):
        network.add_constraint(f"c{k}", **_random_row(rng, network, disguised))
    return network


def _random_row(rng, network, disguised):
    arcs, size = (
        rng.choice(network.num_arcs, rng.integers(2, 7), replace=False).tolist(),
        10.0 ** rng.choice([0, 0, -4, 5]),
    )
    designs = [design.name for design in network.designs if rng.random() < 0.3]
    if disguised and rng.random() < 0.4:
        return {"arcs": {arcs[0]: size, arcs[1]: -size}, "min": 0, "max": 0}
    if disguised:
        arcs, designs = ([], designs[:1]) if designs else (arcs[:1], [])
    signs = rng.choice([1, -1], len(arcs) + len(designs), p=rng.choice([[1, 0], [0.6, 0.4]]))
    values = (size * signs * rng.uniform(0.3, 2, len(signs))).tolist()
    least, most = size * np.sort(rng.uniform(-3, 9, 2)) * np.sign(sum(values))
    least, most = sorted((least, most))
    sides = [{"max": most}, {"max": most}, {"min": least}, {"min": least, "max": most}, {"min": most, "max": most}]
    terms = {
        "arcs": dict(zip(arcs, values, strict=False)),
        "designs": dict(zip(designs, values[len(arcs) :], strict=True)),
    }
    return terms | sides[rng.integers(5)]


def in_other_units(network, flow, cost):
    """The same problem, with its objective times ``flow * cost``."""
    rows = network.constraints
    scaled = {name: getattr(network, name) * flow for name in ("supply", "lower", "capacity", "node_capacity")}
    scaled |= {name: getattr(network, name) * flow for name in ("per_unit", "lower_if_open")}
    same = {name: getattr(network, name) for name in ("balance", "gain", "design", "equal_set", "two_way")}
    designs = [dataclasses.replace(design, cost=design.cost * flow * cost) for design in network.designs]
    costs = {"cost": network.cost * cost, "fixed_cost": network.fixed_cost * flow * cost}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gf.GflowWarning)
        other = gf.Network.from_arrays(network.tail, network.head, designs=designs, **scaled, **same, **costs)
    for item in network.commodities:
        other.add_commodity(**dataclasses.asdict(item) | {"demand": item.demand * flow})
    arcs = (*rows.arc_terms[:2], rows.arc_terms.coefficient / flow)
    other.add_constraints(rows.names, arcs, tuple(rows.design_terms), min=rows.min, max=rows.max)
    return other


def by_itself(seed):
    network = random_network(seed)
    status, value = Stated(network).verdict()
    total = 1.0
    if seed % 4 == 0 and not network.integer.any():
        flow, cost = 10.0 ** np.random.default_rng(seed).integers(-3, 7, 2)
        network, total = in_other_units(network, flow, cost), flow * cost
    outcomes = set()
    for method in ("auto", "compact", "price", "simplex", "value-cuts", "lp"):
        try:
            result = gf.solve(network, method, time_limit=SECONDS)
        except gf.MethodError as refusal:
            assert method in ("simplex", "value-cuts", "lp") or (method == "compact" and network.has_path_rules), (
                refusal
            )
            assert "method" in str(refusal), refusal
            continue
        outcomes.add(_judge(result, status, value and value * total, total, method))
    return "numerical_error" if "numerical_error" in outcomes else status


def _judge(result, status, value, total, method):
    network = result.network
    if result.status == "numerical_error":
        return result.status
    assert result.status == status, f"{method}: {result}, for {status} at {value}"
    assert result.check and gf.check(network, result), f"{method}: {result}"
    if status == "optimal":
        assert close(result.objective / total, value / total), f"{method}: {result.objective}, for {value}"
        assert network.commodities or result.constraint_prices is not None, f"{method}: no prices"
        assert network.commodities or not network.is_linear or "optimality" in result.check.verified, method
        on_paths = np.zeros(network.num_arcs)
        for path in result.paths:
            np.add.at(on_paths, list(path.arcs), path.flows)
            for arc, *ends in zip(path.arcs, path.nodes, path.nodes[1:], strict=False):
                assert {network.node_names[end[arc]] for end in (network.tail, network.head)} == set(ends), path
        assert np.allclose(on_paths, result.flow, atol=1e-6 * np.abs(result.flow).max()), f"{method}: its paths"
    elif status == "infeasible":
        assert result.diagnosis.conflicts, f"{method}: {result}"
    else:
        assert "ray" in result.check.verified, f"{method}: {result}"
    return result.status


def in_a_model(seed):
    """Attached, with a reward on one arc and a budget."""
    network, rng = random_network(seed), np.random.default_rng([seed, 1])
    arc, weights = int(rng.integers(network.num_nodes - 1)), rng.uniform(0, 1, network.num_arcs)
    reference = Stated(network)
    reference.columns[reference.flow[arc]][0] -= 9
    reference.row(dict(zip(reference.flow, weights, strict=True)), -INF, 25)
    status, value = reference.verdict()
    for method in ("price",) if network.has_path_rules else ("price", "compact"):
        model = pyscipopt.Model()
        model.hideOutput()
        model.setParam("limits/time", SECONDS)
        flow = gf.attach(model, network, method=method)
        flow.add_budget(weights, 25)
        model.addCons(model.addVar(obj=-9, lb=None) == flow.arc(arc))
        result = flow.optimize()
        if result.status == "numerical_error":
            return result.status
        assert result.status == status and result.check, f"{method}: {result}, for {status}"
        assert status != "optimal" or close(model.getObjVal(), value), f"{method}: {model.getObjVal()}, for {value}"
    return status
