import json
import shutil

import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow.cli import main
from tests.io.samples import ARCS, DIMACS, NODES, STORED, describe, folder_of, ruled_network, sample_network, save


@pytest.fixture
def gflow(capfd, tmp_path, monkeypatch):
    """Runs a command line in a folder that holds series.min, and returns its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    save(tmp_path / "series.min", DIMACS)
    return lambda line: (main(line.split()), *capfd.readouterr())


def test_version_and_help(gflow):
    assert gflow("--version") == (0, f"gflow {gf.__version__}\n", "")
    status, out, _ = gflow("--help")
    assert status == 0
    assert all(name in out for name in ("solve", "pareto", "check", "info", "convert", "generate", "plot"))


def test_solve_prints_a_summary(gflow):
    status, out, err = gflow("solve series.min")
    assert (status, err) == (0, "")
    assert out.split()[:4] == ["status", "optimal", "objective", "6"]


def test_json_is_one_object(gflow):
    status, out, err = gflow("solve series.min --json --method price --start greedy --time-limit 60 --gap 0")
    answer = json.loads(out)
    assert (status, err, answer["status"], answer["method"]) == (0, "", "optimal", "price")
    assert (answer["objective"], answer["bound"]) == pytest.approx((6, 6))
    assert answer.keys() >= {"solve_seconds", "statistics"}


@pytest.mark.parametrize(
    ("text", "verdict"), [(DIMACS.replace("15.", "1"), "infeasible"), ("p min 1 1\na 1 1 0 inf -1", "unbounded")]
)
def test_no_solution_is_status_1_and_its_proof_checks(gflow, tmp_path, text, verdict):
    save(tmp_path / "f", text)
    status, out, _ = gflow("solve f --json --out out")
    answer = json.loads(out)
    assert (status, answer["status"], answer["objective"]) == (1, verdict, None)
    assert ("diagnosis" in answer) == (verdict == "infeasible")
    assert gflow("check f out")[0] == 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("solv series.min", "invalid choice"),
        ("solve serie.min --json", "Did you mean 'series.min'"),
        ("solve series.min --method best", "invalid choice"),
        ("solve series.min --time-limit nan", "0 or more"),
        ("solve series.min --out series.min/out", "is a file"),
        ("check series.min nowhere", "flows.csv"),
        ("convert series.min ./series.min", "the input itself"),
        ("convert series.min series.min/a.min", "series.min"),
        ("convert series.min a.efpgn", "balance"),
    ],
)
def test_bad_input_is_status_2(gflow, line, message):
    status, out, err = gflow(line)
    assert (status, out) == (2, "")
    assert message in err


def test_out_cannot_overwrite_the_input(gflow, tmp_path):
    folder_of(tmp_path / "net", arcs=ARCS, nodes=NODES)
    assert gflow("solve net --out net/../net")[0] == 2
    assert (tmp_path / "net/nodes.csv").read_bytes() == NODES.encode()


def test_a_foreign_table_of_constraints_is_refused_before_the_solve(gflow, tmp_path):
    shutil.copytree(STORED / "constraints", tmp_path / "net")
    save(tmp_path / "out/constraints.csv", "my,notes\n")
    status, out, err = gflow("solve net --out out")
    assert (status, out) == (2, "") and "constraints.csv that is not part of an earlier result" in err
    assert gflow("solve series.min --out out")[0] == 0
    assert (tmp_path / "out/constraints.csv").read_text() == "my,notes\n"


def test_check_finds_a_changed_flow(gflow, tmp_path):
    gflow("solve series.min --out out")
    assert gflow("check series.min out")[:2] == (0, "passed: feasibility, cost, optimality\n")
    save(tmp_path / "out/flows.csv", "tail,head,flow\n1,2,4\n2,3,1\n")
    status, out, _ = gflow("check series.min out --json")
    assert (status, json.loads(out)["passed"]) == (1, False)
    assert "node '2'" in out


def test_check_takes_a_flow_from_elsewhere(gflow, tmp_path):
    save(tmp_path / "mine/flows.csv", "tail,head,flow\n1,2,4\n2,3,2\n")
    assert gflow("check series.min mine")[:2] == (0, "passed: feasibility\n")


def test_a_warning_is_one_plain_line(gflow, tmp_path):
    folder_of(tmp_path / "net", arcs="tail,head,capacty\na,b,1\n", nodes="node,supply\na,1\nb,-1\n")
    status, out, err = gflow("info net --json")
    assert (status, json.loads(out)["capacity"], err.count("\n")) == (0, None, 1)
    assert err.startswith("gflow: warning: ")
    assert err.endswith("Did you mean 'capacity'?\n")


def test_info(gflow):
    facts = json.loads(gflow("info series.min --json")[1])
    assert [facts[key] for key in ("nodes", "supply", "demand", "capacity", "unlimited_arcs")] == [
        3,
        10,
        1,
        [15, 15],
        1,
    ]
    assert ["gain", "0.5"] in map(str.split, gflow("info series.min")[1].splitlines())


def test_info_solve_and_check_know_side_constraints(gflow, tmp_path, capfd):
    folder = str(STORED / "constraints")
    assert main(["info", folder, "--json"]) == 0
    counts = {"constraints": 2, "terms": 5, "two_way_arcs": 1, "node_capacities": 1, "zero_gain_arcs": 1}
    assert json.loads(capfd.readouterr().out).items() >= counts.items()
    assert main(["solve", folder, "--out", "out"]) == main(["check", folder, "out"]) == 0
    assert "passed: feasibility, cost, optimality" in capfd.readouterr().out.splitlines()[-1]


def test_convert(gflow, tmp_path):
    folder_of(tmp_path / "net", arcs=ARCS, nodes=NODES)
    assert gflow("convert net net.xlsx") == gflow("convert net.xlsx copy") == gflow("convert net net.lp") == (0, "", "")
    assert describe(gf.read("copy")) == describe(sample_network())
    assert "1250.5" in (tmp_path / "net.lp").read_text()


def test_info_convert_and_check_know_the_rules(gflow, tmp_path):
    shutil.copytree(STORED / "rules", tmp_path / "net")
    facts = json.loads(gflow("info net --json")[1])
    keys = ("integer_arcs", "lower_if_open_arcs", "length", "unsplittable", "with_max_arcs", "with_max_length")
    assert [facts[key] for key in keys] == [1, 2, [1, 6], 1, 1, 1]
    assert "length" not in gflow("info series.min")[1]
    assert gflow("convert net net.xlsx") == gflow("convert net.xlsx copy") == (0, "", "")
    assert describe(gf.read("copy")) == describe(ruled_network())
    assert gflow("convert net net.lp")[0] == gflow("convert net net.min")[0] == 2
    assert gflow("check copy net/result")[0] == 0
