"""The barrier and its Cholesky factors, against dense algebra and HiGHS's simplex."""

import warnings

import numpy as np
import pytest
from scipy import sparse

import pyscipopt_gflow as gf
from pyscipopt_gflow.algorithms.barrier import cholesky
from pyscipopt_gflow.algorithms.barrier.method import Barrier
from pyscipopt_gflow.algorithms.designs.sizing import Sizing
from pyscipopt_gflow.algorithms.lp.program import NetworkProgram
from pyscipopt_gflow.algorithms.reductions.expansion import Expansion
from pyscipopt_gflow.algorithms.threads import Threads
from tests.differential.blocks import random_system


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("seed", range(12))
def test_the_factor_solves_a_quasidefinite_system(monkeypatch, seed, threads):
    monkeypatch.setattr(cholesky, "_WORTH_THREADS", 0)
    rng = np.random.default_rng(seed)
    positive, negative = int(rng.integers(1, 300)), int(rng.choice([0, 1, 40]))
    size = positive + negative
    dense = np.tril(rng.normal(size=(size, size)) * (rng.random((size, size)) < rng.choice([0.004, 0.02, 0.3])), -1)
    dense[positive:, positive:] = 0
    dense += dense.T
    dense += np.diag((1 + np.abs(dense).sum(axis=0)) * np.where(np.arange(size) < positive, 1, -1))
    lower = sparse.coo_array(np.tril(dense))
    factor = cholesky.Cholesky(size, positive, lower.row, lower.col, 10**6, Threads(threads))
    values, right = np.zeros(lower.nnz), rng.normal(size=size)
    values[factor.place] = lower.data
    factor.factor(values)
    assert dense @ factor.solve(right) == pytest.approx(right, abs=1e-10)


def test_a_factor_that_is_too_dense_is_refused():
    row, column = np.tril_indices(50)
    with pytest.raises(cholesky.TooDense):
        cholesky.Cholesky(50, 50, row, column, 1000, Threads(1))


def solved(network):
    sizing = Sizing(Expansion(network).network)
    stated = NetworkProgram(sizing)
    designs = np.arange(len(stated.program.cost)) >= stated.flows
    barrier = Barrier(stated.program, designs, sizing.typical_flow, 10**7, Threads(1))
    while barrier.status == "running":
        barrier.step()
    return stated.program, barrier


def test_the_barrier_reaches_the_optimum_exactly_or_sees_that_there_is_none():
    exact, diverged = 0, 0
    for seed in range(60):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", gf.GflowWarning)
            network = random_system(seed)
        if not network.is_linear:
            continue
        (program, barrier), expected = solved(network), gf.solve(network, "lp")
        if expected.status == "infeasible":
            assert barrier.status != "optimal"
            diverged += barrier.status == "diverged"
            continue
        barrier.polish()
        assert (program.cost @ barrier.values(), barrier.estimate) == pytest.approx([expected.objective] * 2, rel=1e-7)
        activity = program.matrix.times(barrier.values())
        exact += np.maximum(activity - program.most, program.least - activity).max() < 1e-12 * activity.max()
    assert exact >= 30 and diverged >= 3


def test_the_factor_grows_with_the_horizon_and_no_faster():
    short, long = (solved(gf.generators.regions(count=2, steps=steps))[1].system.cholesky for steps in (100, 800))
    assert long.entries < 10 * short.entries
