"""A quick share of the differential tests. ``make soak`` runs as many as asked."""

from collections import Counter

import pytest

from tests.differential import units, user_models

BATCH = 50


@pytest.mark.parametrize("first", range(0, 300, BATCH))
@pytest.mark.parametrize("run", [user_models.run, units.run], ids=["user models", "units"])
def test_against_highs(run, first):
    outcomes = Counter(run(seed) for seed in range(first, first + BATCH))
    assert outcomes["optimal"] > BATCH / 2
    assert outcomes["numerical_error"] + outcomes["no reference"] <= 2
