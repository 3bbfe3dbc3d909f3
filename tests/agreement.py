"""The assertion that most tests end in."""

import numpy as np
import pytest

from tests.reference import solve_with_highs


def assert_agrees(network, result, expected=None):
    """The status and objective are those of HiGHS, and the checker has verified what there is to verify."""
    status, objective = expected or solve_with_highs(network)
    assert result.status == status, result
    assert result.check, result.check
    if status == "optimal":
        assert result.objective == pytest.approx(objective, rel=1e-6, abs=1e-6)
        assert result.bound == pytest.approx(objective, rel=1e-6, abs=1e-6)
        assert {"feasibility", "cost"} <= set(result.check.verified)
        if not network.has_designs and not network.commodities:
            assert "optimality" in result.check.verified
    elif status == "infeasible":
        assert result.diagnosis.shortfall > 0
        assert network.commodities or "infeasibility" in result.check.verified
    else:
        assert "ray" in result.check.verified


def assert_paths_add_up(result):
    network, total = result.network, np.zeros(result.network.num_arcs)
    for path in result.paths:
        np.add.at(total, list(path.arcs), path.flows)
        assert (path.nodes[0] == path.nodes[-1]) == (path.kind == "cycle")
        for k, (arc, flow) in enumerate(zip(path.arcs, path.flows, strict=True)):
            ends = network.node_names[network.tail[arc]], network.node_names[network.head[arc]]
            assert path.nodes[k : k + 2] == (ends if flow > 0 else ends[::-1])
    np.testing.assert_allclose(total, result.flow, atol=1e-6)
