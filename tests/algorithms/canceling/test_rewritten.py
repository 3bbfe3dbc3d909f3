"""Node capacities, two-way arcs, gains of 0 and constraints reach the methods as plain arcs and bounds."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import pyscipopt_gflow as gf
from tests.differential.side_constraints import Stated


def rewritten(seed):
    rng = np.random.default_rng(seed)
    network = gf.Network.from_arrays(
        *rng.integers(0, 6, (2, 24)),
        supply=[30, -4, -5, 0, 0, 0],
        cost=rng.integers(-2, 9, 24),
        capacity=rng.integers(1, 9, 24),
        gain=rng.random(24) > 0.1,
        two_way=rng.random(24) < 0.4 * (seed % 2),
        node_capacity=np.inf if seed % 2 else rng.integers(5, 12, 6),
    )
    network.add_constraint("cap", {3: 2}, max=2)
    return network


@pytest.mark.parametrize("seed", range(12))
def test_against_highs(seed):
    network = rewritten(seed)
    method = ("mmcc", "cancel-tighten", "contraction")[seed % 3]
    result = gf.solve(network, method, settings=gf.CancelingSettings(trace=True))
    assert (result.status, result.objective) == pytest.approx(Stated(network).verdict()) and result.check
    if result.has_solution:
        assert result.statistics["start_objective"] - sum(c.saving for c in result.trace) == result.objective
        gf.plot.plot_canceling(result, ax=Figure().subplots())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"gain": {5: 0.5}, "two_way": True}, "arc #5 has the gain 0.5. Use the method 'auto'"),
        ({"integer": True, "node_capacity": 7.5}, "an arc or a node is bounded by 7.5. Use the method 'compact'"),
    ],
)
def test_refusals_name_no_added_part(change, message):
    with pytest.raises(gf.MethodError, match=message):
        gf.solve(rewritten(0).replace(**change), "mmcc")
