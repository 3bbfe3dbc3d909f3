"""Files that released versions wrote must open for ever. Add to tests/io/stored; never regenerate it."""

import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow.io.answers import read_result
from tests.io.samples import DIMACS, EFPGN, LINKS, STORED, describe, full_network, ruled_network, save, solved_network


@pytest.mark.parametrize("name", ["tables", "network.xlsx"])
def test_tables(name):
    assert describe(gf.read(STORED / name)) == describe(full_network())


@pytest.mark.parametrize(
    ("name", "text"), [("gains.min", DIMACS), ("gains.min.gz", DIMACS), ("sets.efpgn", EFPGN), ("links.csv", LINKS)]
)
def test_single_files(tmp_path, name, text):
    assert describe(gf.read(STORED / name)) == describe(gf.read(save(tmp_path / "typed", text)))


def test_an_optimal_result():
    result = read_result(solved_network(), STORED / "optimal")
    assert (result.status, result.objective, result.flow.tolist()) == ("optimal", 10, [4, 0])
    assert (result.designs, result.prices.tolist()) == ({"pump": 2}, [0, 5])
    assert gf.check(result.network, result).verified == ("feasibility", "cost", "optimality")


@pytest.mark.parametrize(
    ("name", "claim"), [("infeasible", "infeasibility"), ("unbounded", "ray"), ("commodities", "feasibility")]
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
