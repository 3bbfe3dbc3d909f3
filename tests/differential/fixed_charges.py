"""Fixed charges and modules on most arcs, with all that a dicut row must allow for."""

import itertools
import warnings

import numpy as np
from pyscipopt import Model

import pyscipopt_gflow as gf
from pyscipopt_gflow.algorithms.designs.dicuts import Dicuts
from pyscipopt_gflow.algorithms.designs.sizing import Sizing
from pyscipopt_gflow.algorithms.reductions.expansion import Expansion
from tests.differential.verdict import TIME_LIMIT, close
from tests.reference import load_highs, solve_with_highs


def charged(seed, nodes, bought):
    """``bought`` arcs have a design of some kind, and a few others a plain capacity. Half the seeds add oddities."""
    random, network = np.random.default_rng(seed), gf.Network()
    lossy, odd = random.random(2) < 0.5
    demand = random.integers(1, 9, nodes) * (random.random(nodes) < 0.7)
    demand[: (sources := random.integers(1, 3))] = 0
    for node in range(nodes):
        supply = np.ceil(demand.sum() / sources) * (1 + 2 * lossy) if node < sources else -demand[node]
        balance = random.choice(["exact", "at_most", "free"]) if odd and random.random() < 0.2 else None
        network.add_node(node, supply, balance)
    for arc in range(bought + random.integers(0, 3)):
        tail, head = (random.integers(0, arc + 1), arc + 1) if arc + 1 < nodes else random.integers(0, nodes, 2)
        kind = random.choice(["fixed", "fixed", "fixed", "integer", "binary", "continuous"]) if arc < bought else None
        numbers = {
            "cost": random.integers(0, 4),
            "capacity": random.choice([9, 20, 60]),
            "two_way": random.random() < 0.4,
        }
        numbers["gain"] = random.choice([0.7, 0.95, 1]) if lossy else 1
        if odd and random.random() < 0.15:
            numbers |= random.choice([{"gain": 2}, {"lower": -3, "two_way": False}, {"lower": 1}, {"cost": -1}])
        if kind == "fixed":
            numbers["fixed_cost"] = random.integers(5, 30)
        elif kind is not None:
            if not network.designs or random.random() < 0.8:
                network.add_design(f"d{arc}", kind, cost=random.integers(5, 30), max=1 if kind == "binary" else 3)
            numbers |= {"design": network.designs[-1].name, "per_unit": random.choice([4, 7, 30])}
            numbers["capacity"] = random.choice([0, 0, 2.5])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", gf.GflowWarning)  # of losses on a backward flow
            network.add_arc(tail, head, f"a{arc}", **numbers)
    return network


def rows_hold(seed):
    """Separates at the relaxation's optima for random costs, and tries each row at every whole point.

    Returns the rows, and how many of the whole points have a flow.
    """
    network, random = Expansion(charged(seed, 4, 4)).network, np.random.default_rng([seed, 1])
    sizing, highs, arcs = Sizing(network), load_highs(network), network.num_arcs
    every, whole = np.arange(arcs + sizing.count, dtype=np.int32), np.flatnonzero(sizing.integer)
    highs.changeColsIntegrality(len(every), every, np.zeros(len(every), np.uint8))

    def least(cost):
        highs.changeColsCost(len(every), every, cost)
        highs.run()
        name = highs.getModelStatus().name
        return {"kOptimal": highs.getInfo().objective_function_value, "kInfeasible": np.inf}.get(name, -np.inf)

    dicuts = Dicuts(sizing, random.random(arcs) < random.choice([0.5, 1, 1]))
    rows, feasible = dicuts.first(), 0
    for _ in range(3):
        if np.isfinite(least(random.random(len(every)))):
            rows += dicuts.violated(*np.split(np.array(highs.getSolution().col_value), [arcs]), 0.01, thorough=True)
    for levels in itertools.product(*(range(int(sizing.most[k]) + 1) for k in whole)):
        highs.changeColsBounds(len(whole), every[arcs + whole], np.array(levels, float), np.array(levels, float))
        if least(np.zeros(len(every))) == 0:
            feasible += 1
            for row in rows:
                assert least(np.bincount(row.items, row.coefficients, len(every))) >= row.least - 1e-7, (row, levels)
    return [row._replace(items=row.items - arcs) for row in rows], feasible


def run(seed):
    """By itself under each method, and attached with a reward on one arc, which voids the bounds of cheapest flows."""
    random = np.random.default_rng([seed, 2])
    network = charged(seed, nodes := random.integers(4, 9), random.integers(2 * nodes, 3 * nodes))
    method, rewarded = random.choice(["auto", "auto", "compact", "price", "value-cuts"]), random.random() < 0.3
    twin = network.replace(cost=network.cost - 9 * rewarded * (np.arange(network.num_arcs) == 0))
    status, value = solve_with_highs(Expansion(twin).network)
    if rewarded:
        model = Model()
        model.hideOutput()
        flow = gf.attach(model, network, method="price" if method == "price" else "compact")
        model.setObjective(-9 * flow.arc(0))
        result = flow.optimize()
        found = result.statistics["model_objective"]
    else:
        result = gf.solve(network, method, time_limit=TIME_LIMIT)
        found = result.objective
    if result.status != "numerical_error":
        assert result.status == status and result.check, f"{result} for {status}"
        assert status != "optimal" or close(found, value), f"{found} for {value}"
    return result.status
