"""Many commodities on shared capacities, in any units, against the arc model with a flow for each origin."""

import numpy as np

import pyscipopt_gflow as gf
from tests.differential.verdict import TIME_LIMIT
from tests.reference import by_origin, solve_with_highs


def congested(seed):
    """A two-way ring with chords. Costs tie often, and some are 0; some capacities are 0, and some infinite."""
    random = np.random.default_rng(seed)
    nodes, count = int(random.integers(5, 25)), int(random.integers(25, 120))
    ring, chords = np.arange(nodes), random.integers(0, nodes, (2, random.integers(0, 4 * nodes)))
    tail, head = np.hstack([[ring, np.roll(ring, 1)], [np.roll(ring, 1), ring], chords])
    arcs, kind = len(tail), random.integers(0, 3, 3)
    demand = [np.ones(count), random.uniform(1, 9, count), 10 ** random.uniform(-2, 2, count)][kind[0]]
    capacity = demand.sum() * nodes / arcs * random.uniform(0.5, 3) * 5 / nodes**0.7 * random.uniform(0.2, 1, arcs)
    network = gf.Network.from_arrays(
        tail,
        head,
        cost=[np.ones(arcs), random.integers(0, 4, arcs), random.uniform(1, 100, arcs)][kind[1]],
        gain=[1.0, random.uniform(0.8, 1, arcs), random.choice([0.5, 1, 1, 1], arcs)][kind[2]],
        capacity=capacity * random.choice([0, 1, np.inf], arcs, p=[0.02, 0.88, 0.1]),
    )
    origins = random.integers(0, random.integers(2, nodes + 1), count)
    network.add_commodities(origins, (origins + random.integers(1, nodes, count)) % nodes, demand)
    return network


def run(seed):
    network, random = congested(seed), np.random.default_rng([seed, 1])
    status, value = solve_with_highs(network, formulation=by_origin)
    flows, costs = 10.0 ** random.choice([-3, 0, 0, 5], 2)
    network = network.replace(
        demand=flows * network.demand, capacity=flows * network.capacity, cost=costs * network.cost
    )
    limit = TIME_LIMIT if random.random() < 0.5 else None
    result = gf.solve(network, "price", start=random.choice([None, None, "none"]), time_limit=limit)
    if result.status == "numerical_error":
        return result.status
    assert result.status == status, f"{result.status} for {status}"
    assert ("optimality" if status == "optimal" else "infeasibility") in result.check.verified, result.check
    if status == "optimal":
        assert abs(result.objective / flows / costs - value) <= 1e-6 * value + 1e-9, f"{result.objective} for {value}"
    return status
