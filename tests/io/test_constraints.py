"""Side constraints, node capacities, two-way arcs and gains of 0 in files."""

import numpy as np
import openpyxl
import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow.io.answers import read_result
from tests.differential.side_constraints import random_network
from tests.io.samples import FRAGMENTS, STORED, constrained_network, describe, folder_of, sample_network, save

pytestmark = FRAGMENTS

backward_losses = pytest.mark.filterwarnings("ignore:.*running it backwards")
TABLES = {
    "arcs": "tail,head,name\na,b,pipe\nb,c,\nc,d,\nc,d,\n",
    "designs": "design\npump\n",
    "constraints": "constraint,min,max\nco2,,5\n",
}
TERMS = "constraint,arc,design,coefficient\n"


@backward_losses
def test_networks_survive_a_round_trip(tmp_path):
    for seed in range(40):
        network, path = random_network(seed), tmp_path / ("tables" if seed % 8 else "book.xlsx")
        gf.write(network, path)
        assert describe(gf.read(path)) == describe(network)


def test_an_arc_without_a_name_is_not_taken_for_one_that_is_named_like_it(tmp_path):
    names = ["", "#0", "0 -> 1 (#0)", "0 -> 1 (##0)", "0 -> 1"]
    network = gf.Network.from_arrays([0] * 5, [1] * 5, arc_names=names)
    network.add_arc("x" * 2000, 1)
    network.add_constraint("all", [1, 2, 3, 4, 5, 6], max=1)
    gf.write(network, tmp_path)
    assert describe(gf.read(tmp_path / "terms.csv")) == describe(network)


@pytest.mark.parametrize("cell", ["#1", "b -> c", "b -> c (#1)"])
def test_the_ways_to_name_an_arc(tmp_path, cell):
    network = gf.read(folder_of(tmp_path, **TABLES, terms=f"Arc;Constraint;Coef\n{cell};co2;0,5\n"))
    assert [part.tolist() for part in network.constraints.arc_terms] == [[0], [1], [0.5]]
    assert (network.constraints.min[0], network.constraints.max[0]) == (-np.inf, 5)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"terms": TERMS + "co2,pipe,,1\nco2,pip,,1\n"}, "terms.csv, line 3: there is no arc 'pip'.*mean 'pipe'"),
        ({"terms": TERMS + "CO2,pipe,,1\n"}, "line 2: there is no constraint 'CO2'.*mean 'co2'"),
        ({"terms": TERMS + "co2,,pumps,1\n"}, "line 2: there is no design 'pumps'"),
        ({"terms": TERMS + "co2,pipe,pump,1\n"}, "line 2: .*both an arc and a design"),
        ({"terms": TERMS + "co2,,,1\n"}, "line 2: .*no arc and no design"),
        ({"terms": TERMS + ",pipe,,1\n"}, "line 2: constraint is empty"),
        ({"terms": TERMS + "co2,pipe,,\n"}, "line 2: coefficient is empty"),
        ({"terms": TERMS + "co2,pipe,,inf\n"}, "line 2: the coefficient is too large"),
        ({"terms": TERMS + "co2,#4,,1\n"}, "line 2: there is no arc #4"),
        ({"terms": TERMS + "co2,c -> d,,1\n"}, "line 2: several arcs"),
        ({"terms": TERMS + "co2,b -> c (#2),,1\n"}, "line 2: .*position 2 is 'c -> d'"),
        ({"constraints": "constraint,min,max\nco2,6,5\n"}, "constraints.csv, line 2: .*min 6 is above max 5"),
        ({"constraints": "constraint,max\nco2,6\nco2,5\n"}, "constraints.csv, line 3: Two constraints"),
        ({"constraints": "constraint,sense,rhs\nco2,<,5\n"}, "constraints.csv: there is no column 'max'"),
        ({"nodes": "node,capacity\na,\nb,-1\n"}, "nodes.csv, line 3: .*capacity is -1"),
        ({"arcs": "tail,head,two_way\na,b,both\n"}, "arcs.csv, line 2: two_way is 'both'"),
    ],
)
def test_faults_name_their_place(tmp_path, tables, message):
    with pytest.raises(gf.InputError, match=message):
        gf.read(folder_of(tmp_path, **TABLES | {"terms": TERMS + "co2,pipe,,1\n"} | tables))


def test_a_reference_may_be_encoded_otherwise_than_the_name(tmp_path):
    tables = {"arcs": "tail,head,name\na,b,K\xf6ln\nb,c,\n", "constraints": "constraint,max\nS\xfcd,1\n"}
    terms = TERMS + "Su\u0308d,Ko\u0308ln,,1\nS\xfcd,b\xa0->\xa0c,,2\n"
    assert gf.read(folder_of(tmp_path, **tables, terms=terms)).constraints.arc_terms.item.tolist() == [0, 1]


def test_terms_need_constraints(tmp_path):
    with pytest.raises(gf.InputError, match=r"terms\.csv, line 2: .*no table of constraints"):
        gf.read(folder_of(tmp_path, arcs=TABLES["arcs"], terms=TERMS + "co2,pipe,,1\n"))


def test_likely_slips_warn(tmp_path):
    with pytest.warns(gf.GflowWarning, match="line 3: .*added up"):
        network = gf.read(folder_of(tmp_path, **TABLES, terms=TERMS + "co2,pipe,,1\nco2,#0,,2\nco2,,pump,1\n"))
    assert network.constraints.arc_terms.coefficient.tolist() == [3]
    with pytest.warns(gf.GflowWarning, match="line 2: constraint 'co2' has no terms"):
        gf.read(folder_of(tmp_path, terms=TERMS))
    with pytest.warns(gf.GflowWarning, match="no arc starts or ends at node 'depot'"):
        gf.read(folder_of(tmp_path / "other", arcs=TABLES["arcs"], nodes="node,capacity\ndepot,4\n"))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("constraints.csv", b"name,note\nbudget,ask Ann\n"),
        ("constraints.csv", b"constraint,min,max\nmine,1,2\n"),
        ("terms.csv", b'term,meaning\n"gain,\xff\x00'),
        ("terms.csv", b""),
    ],
)
def test_an_unrelated_file_is_ignored_and_kept(tmp_path, name, content):
    save(tmp_path / name, content)
    for _ in range(2):
        gf.write(sample_network(), tmp_path)
    with pytest.warns(gf.GflowWarning, match=f"{name} was ignored"):
        assert describe(gf.read(tmp_path)) == describe(sample_network())
    with pytest.raises(gf.InputError, match=f"has a {name} that is not part"):
        gf.write(constrained_network(), tmp_path)
    assert (tmp_path / name).read_bytes() == content


def test_an_unrelated_sheet_is_ignored(tmp_path):
    book = openpyxl.load_workbook(STORED / "rules.xlsx")
    book.create_sheet("Terms").append(["payment", "=1+1", "#DIV/0!"])
    book.save(tmp_path / "book.xlsx")
    with pytest.warns(gf.GflowWarning, match="'Terms' was ignored"):
        assert not gf.read(tmp_path / "book.xlsx").constraints


def test_a_rewrite_removes_the_old_constraints(tmp_path):
    save(tmp_path / "items.csv", "not like terms")
    gf.write(constrained_network(), tmp_path)
    gf.write(sample_network(), tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["arcs.csv", "items.csv", "nodes.csv"]
    gf.read(tmp_path)


@backward_losses
def test_files_prove_what_memory_proves(tmp_path):
    claims = set()
    for seed in range(50):
        result = gf.solve(random_network(seed), time_limit=10)
        gf.write_result(result, tmp_path)
        report = gf.check(result.network, read_result(result.network, tmp_path))
        assert report == gf.check(result.network, result), seed
        claims.update(report.verified)
    assert claims >= {"optimality", "infeasibility"}


@pytest.mark.parametrize(
    ("name", "part"), [("constrained_unbounded", "ray_designs"), ("constrained_infeasible", "certificate_constraints")]
)
def test_a_proof_needs_its_extra_part(tmp_path, name, part):
    network = gf.read(STORED / name)
    gf.write_result(gf.solve(network), tmp_path)
    assert gf.check(network, read_result(network, tmp_path))
    (tmp_path / f"{part}.csv").unlink()
    assert not gf.check(network, read_result(network, tmp_path))


def test_a_path_against_two_way_arcs(tmp_path):
    network = gf.Network.from_arrays([1, 2], [0, 1], gain=0.5, cost=1, two_way=True)
    network.add_commodity("piano", 0, 2, 1, unsplittable=True)
    result = gf.solve(network)
    gf.write_result(result, tmp_path)
    again = read_result(network, tmp_path)
    assert gf.check(network, again)
    assert [(path.nodes, path.flows, path.cost) for path in again.paths] == [(("0", "1", "2"), (4, 2), 6)]
    assert (tmp_path / "nodes.csv").read_text().splitlines()[1:] == ["0,0,4,0,", "1,0,2,2,", "2,0,0,1,"]


def test_a_result_replaces_only_its_own_constraints(tmp_path):
    plain, constrained = gf.solve(sample_network()), gf.solve(constrained_network())
    gf.write_result(constrained, tmp_path)
    assert (
        (tmp_path / "constraints.csv").read_text().startswith("constraint,activity,min,max,price\n'-budget,1.5,,1.5,")
    )
    gf.write_result(plain, tmp_path)
    assert not (tmp_path / "constraints.csv").exists()
    save(tmp_path / "constraints.csv", "notes")
    gf.write_result(plain, tmp_path)
    with pytest.raises(gf.InputError, match=r"constraints\.csv that is not part"):
        gf.write_result(constrained, tmp_path)
    assert (tmp_path / "constraints.csv").read_text() == "notes"


@pytest.mark.parametrize("format", ["dimacs", "efpgn", "calvin"])
def test_other_formats_refuse_what_they_cannot_hold(tmp_path, format):
    plain = gf.Network.from_arrays([0], [1])
    constrained = plain.replace()
    constrained.add_constraint("c", {0: 1}, max=1)
    lost = {
        "two-way arcs": plain.replace(two_way=True),
        "node capacities": plain.replace(node_capacity=1),
        "side constraints": constrained,
    }
    if format == "calvin":
        lost["the gain 0"] = plain.replace(gain=0)
    else:
        gf.write(plain.replace(gain=0), tmp_path / "file", format)
        assert gf.read(tmp_path / "file").gain.tolist() == [0]
    for what, network in lost.items():
        with pytest.raises(gf.InputError, match=f"cannot hold {what}"):
            gf.write(network, tmp_path / "file", format)
