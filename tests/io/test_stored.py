"""Files that released versions wrote must open for ever. Add to tests/io/stored; never regenerate it."""

import numpy as np
import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow.io.answers import read_result
from tests.io.samples import (
    DIMACS,
    EFPGN,
    LINKS,
    STORED,
    constrained_network,
    describe,
    full_network,
    ruled_network,
    ruled_result,
    save,
    solved_network,
)


@pytest.mark.parametrize("name", ["tables", "network.xlsx"])
def test_tables(name):
    assert describe(gf.read(STORED / name)) == describe(full_network())


@pytest.mark.parametrize(
    ("name", "text"), [("gains.min", DIMACS), ("gains.min.gz", DIMACS), ("sets.efpgn", EFPGN), ("links.csv", LINKS)]
)
def test_single_files(tmp_path, name, text):
    assert describe(gf.read(STORED / name)) == describe(gf.read(save(tmp_path / "typed", text)))


@pytest.mark.parametrize("name", ["constraints", "constraints.xlsx"])
def test_constraints(name):
    network = gf.read(STORED / name)
    assert describe(network) == describe(constrained_network())
    result = read_result(network, STORED / "constraints" / "result")
    assert (result.objective, result.backward_flow.tolist()) == (38.5, [0, 4, 0, 0, 0])
    assert gf.check(network, result).verified == ("feasibility", "cost", "optimality")


@pytest.mark.parametrize(("name", "network"), [("tables", full_network), ("rules", ruled_network)])
def test_a_network_without_the_newer_parts_is_written_as_it_was(tmp_path, name, network):
    gf.write(network(), tmp_path)
    assert files_in(tmp_path) == files_in(STORED / name)


def test_and_so_is_its_result(tmp_path):
    result = ruled_result(ruled_network())
    result.node_capacity_prices, result.constraint_prices = np.zeros(3), np.zeros(0)
    gf.write_result(result, tmp_path)
    assert files_in(tmp_path) == files_in(STORED / "rules" / "result")


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_an_optimal_result():
    result = read_result(solved_network(), STORED / "optimal")
    assert (result.status, result.objective, result.flow.tolist()) == ("optimal", 10, [4, 0])
    assert (result.designs, result.prices.tolist()) == ({"pump": 2}, [0, 5])
    assert gf.check(result.network, result).verified == ("feasibility", "cost", "optimality")


@pytest.mark.parametrize(
    ("name", "claim"),
    [
        ("constrained_infeasible", "infeasibility"),
        ("constrained_unbounded", "ray"),
        ("infeasible", "infeasibility"),
        ("unbounded", "ray"),
        ("commodities", "feasibility"),
    ],
)
def test_other_results(name, claim):
    network = gf.read(STORED / name)
    report = gf.check(network, read_result(network, STORED / name / "result"))
    assert report
    assert claim in report.verified


@pytest.mark.parametrize("name", ["rules", "rules.xlsx"])
def test_rules(name):
    network = gf.read(STORED / name)
    assert describe(network) == describe(ruled_network())
    result = read_result(network, STORED / "rules" / "result")
    assert [(path.commodity, path.arcs, path.sent) for path in result.paths] == [
        ("fruit", (0, 1), 4),
        ("glass", (2,), 1),
    ]
    assert gf.check(network, result).verified == ("feasibility", "cost")


@pytest.mark.parametrize(("name", "claim"), [("trips", "optimality"), ("trips_infeasible", "infeasibility")])
def test_results_with_prices_of_commodities_and_of_their_capacities(name, claim):
    network = gf.read(STORED / name)
    assert claim in gf.check(network, read_result(network, STORED / name / "result")).verified
