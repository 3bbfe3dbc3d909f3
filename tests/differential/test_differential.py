"""A quick share of the differential tests. ``make soak`` runs as many as asked."""

from collections import Counter

import pytest

from tests.differential import blocks, fixed_charges, path_rules, routing, side_constraints, units, user_models

BATCH = 50


@pytest.mark.parametrize("first", range(0, 300, BATCH))
@pytest.mark.parametrize("run", [user_models.run, units.run], ids=["user models", "units"])
def test_against_highs(run, first):
    outcomes = Counter(run(seed) for seed in range(first, first + BATCH))
    assert outcomes["optimal"] > BATCH / 2
    assert outcomes["numerical_error"] + outcomes["no reference"] <= 2


@pytest.mark.parametrize(
    ("run", "first"),
    [(path_rules.by_itself, first) for first in range(200, 500, BATCH)]
    + [(path_rules.in_a_model, first) for first in range(200, 400, BATCH)],
)
def test_against_enumerated_paths(run, first):
    outcomes = Counter(run(seed) for seed in range(first, first + BATCH))
    assert outcomes["optimal"] > BATCH / 2
    assert outcomes["optimal"] + outcomes["infeasible"] >= BATCH - 1


@pytest.mark.parametrize("first", range(0, 200, BATCH))
@pytest.mark.parametrize("run", [side_constraints.by_itself, side_constraints.in_a_model])
def test_side_constraints_against_highs(run, first):
    outcomes = Counter(run(seed) for seed in range(first, first + BATCH))
    assert outcomes["optimal"] > BATCH / 3
    assert outcomes["numerical_error"] <= 1


@pytest.mark.parametrize("first", range(100, 200, BATCH))
@pytest.mark.parametrize("run", [blocks.by_itself, blocks.in_a_model])
def test_blocks_against_highs(run, first):
    outcomes = Counter(run(seed) for seed in range(first, first + BATCH))
    assert outcomes["optimal"] > BATCH / 2
    assert outcomes["numerical_error"] <= 1


@pytest.mark.parametrize("first", range(0, 100, BATCH))
def test_many_commodities_against_highs(first):
    outcomes = Counter(routing.run(seed) for seed in range(first, first + BATCH))
    assert outcomes["optimal"] > BATCH / 3
    assert outcomes["infeasible"] > BATCH / 10
    assert outcomes["optimal"] + outcomes["infeasible"] == BATCH


@pytest.mark.parametrize("first", range(0, 100, BATCH))
def test_fixed_charges_against_highs(first):
    outcomes = Counter(fixed_charges.run(seed) for seed in range(first, first + BATCH))
    assert outcomes["optimal"] > BATCH / 2 and not outcomes["numerical_error"]


@pytest.mark.parametrize(
    ("run", "seed", "outcome"),
    [
        pytest.param(user_models.run, 1970, "optimal", id="an indicator's slack without presolve"),
        pytest.param(user_models.run, 3966, "optimal", id="a big M is no typical flow"),
        pytest.param(user_models.run, 5357, "optimal", id="twoopt"),
        pytest.param(user_models.run, 7205, "optimal", id="SOS1 tightens bounds"),
        pytest.param(user_models.run, 22761, "optimal", id="an indicator's dual reductions"),
        pytest.param(user_models.run, 104209, "infeasible", id="a shortfall beside huge flows"),
        pytest.param(user_models.run, 113792, "numerical_error", id="a dropped unbounded node"),
        pytest.param(user_models.run, 114594, "optimal", id="SOS2 on a ray"),
        pytest.param(user_models.run, 117968, "infeasible", id="SOS2 on a multi-aggregated variable"),
        pytest.param(user_models.run, 118520, "optimal", id="a stored solution and a cardinality constraint"),
        pytest.param(user_models.run, 119744, "unbounded", id="SOS1 on a ray"),
        pytest.param(blocks.by_itself, 1803, "optimal", id="the duals of cuts on a small cost"),
        pytest.param(blocks.by_itself, 100366, "optimal", id="HiGHS cycles on the cuts"),
        pytest.param(blocks.by_itself, 100479, "optimal", id="HiGHS fails on the cuts at a tight tolerance"),
        pytest.param(blocks.in_a_model, 1002, "optimal", id="nearly parallel cuts"),
        pytest.param(units.run, 102456, "optimal", id="the same row for ever"),
    ],
)
def test_what_the_soak_has_found(run, seed, outcome):
    """A change to the generators gives these seeds other models."""
    assert run(seed) == outcome
