import numpy as np
import pytest

from pyscipopt_gflow import generators


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("netgen", {"nodes": 100, "arcs": 900, "equal_sets": 3}),
        ("energy", {"steps": 30}),
        ("regions", {"count": 2, "steps": 30}),
        ("plant_siting", {"plants": 5, "arcs": 300}),
        ("multicommodity", {}),
        ("district_heating", {"pipes": 50}),
    ],
)
def test_the_seed_alone_decides(name, size):
    def numbers(seed):
        network = getattr(generators, name)(seed=seed, **size)
        columns = ("tail", "head", "cost", "gain", "capacity", "fixed_cost", "supply")
        return np.concatenate([getattr(network, column) for column in columns])

    assert np.array_equal(numbers(7), numbers(7))
    assert not np.array_equal(numbers(7), numbers(8))
