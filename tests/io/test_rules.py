"""The rules on arcs and paths in tables, workbooks, poorer formats and saved results."""

import csv

import openpyxl
import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow.io.answers import read_result
from tests.io.samples import FRAGMENTS, STORED, describe, folder_of, full_network, ruled_network, ruled_result, save

pytestmark = FRAGMENTS

LIMITED = "origin,destination,demand,max_length\na,b,1,5\n"


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_round_trip(tmp_path, name):
    gf.write(ruled_network(), tmp_path / name)
    assert describe(gf.read(tmp_path / name)) == describe(ruled_network())


def test_a_network_without_rules_is_written_as_it_always_was(tmp_path):
    gf.write(full_network(), tmp_path)
    written, stored = ({path.name: path.read_bytes() for path in at.iterdir()} for at in (tmp_path, STORED / "tables"))
    assert written == stored


def test_a_workbook_holds_real_truth_values(tmp_path):
    gf.write(ruled_network(), tmp_path / "book.xlsx")
    header, *rows = openpyxl.load_workbook(tmp_path / "book.xlsx")["commodities"].values
    assert header[4:] == ("unsplittable", "max_arcs", "max_length")
    assert repr([row[4:] for row in rows[:2]]) == "[(True, None, 3.5), (False, 1, None)]"


def test_truth_values(tmp_path):
    true, false = ["true", "TRUE", " Yes ", "1", "1,0", "x", "X"], ["false", "False", "no", "0", "0.00", ""]
    arcs = "tail;head;Integer\n" + "".join(f"a;b;{cell}\n" for cell in true + false)
    assert gf.read(folder_of(tmp_path, arcs=arcs)).integer.tolist() == [True] * len(true) + [False] * len(false)


@pytest.mark.parametrize("cell", ["2", "-1", "0.5", "ture", "NA", "-"])
def test_other_truth_values_are_refused(tmp_path, cell):
    with pytest.raises(gf.InputError, match=rf"arcs.csv, line 3: integer is '{cell}'. Write true or false"):
        gf.read(folder_of(tmp_path, arcs=f"tail,head,integer\na,b,1\na,b,{cell}\n"))


def test_an_empty_or_infinite_limit_is_none(tmp_path):
    commodities = "origin,destination,demand,Max Arcs,max_length (h)\na,b,1,,inf\na,b,1,inf,\na,b,1,2.0,0\n"
    network = gf.read(folder_of(tmp_path, arcs="tail,head\na,b\n", commodities=commodities))
    assert [(item.max_arcs, item.max_length) for item in network.commodities] == [(None, None), (None, None), (2, 0)]


@pytest.mark.parametrize(
    ("name", "cell"), [("max_arcs", "0"), ("max_arcs", "2.5"), ("max_length", "-inf"), ("unsplittable", "maybe")]
)
def test_a_bad_path_rule_names_its_line(tmp_path, name, cell):
    commodities = f"origin,destination,demand,{name}\na,b,1,\na,b,1,{cell}\n"
    with pytest.raises(gf.InputError, match=f"commodities.csv, line 3: .*{name} is"):
        gf.read(folder_of(tmp_path, arcs="tail,head\na,b\n", commodities=commodities))


@pytest.mark.parametrize(
    ("header", "cell", "line"),
    [
        *(("length", cell, 2) for cell in ("3 km", "-1", "inf", '"1,250"')),
        ("Length (km),Length (mi)", "8,5", 1),
    ],
)
def test_an_unreadable_length_is_an_error_only_if_it_counts(tmp_path, header, cell, line):
    folder_of(tmp_path, arcs=f"tail,head,cost,{header}\na,b,2,{cell}\n", commodities=LIMITED.replace("5", "inf"))
    with pytest.warns(gf.GflowWarning, match=f"line {line}: .*length.*were ignored"):
        network = gf.read(tmp_path)
    assert (network.cost.tolist(), network.length.tolist()) == ([2], [0])
    with pytest.raises(gf.InputError, match=f"arcs.csv, line {line}: .*length"):
        gf.read(folder_of(tmp_path, commodities=LIMITED))


@pytest.mark.parametrize(("cost", "length", "values"), [("1,250", "3.5", [1.25, 3.5]), ("0,5", "1.250", [0.5, 1250])])
def test_a_length_follows_the_decimal_mark_but_never_sets_it(tmp_path, cost, length, values):
    network = gf.read(folder_of(tmp_path, arcs=f"tail;head;cost;length\na;b;{cost};{length}\n"))
    assert [*network.cost, *network.length] == values


@pytest.mark.parametrize("format", ["dimacs", "efpgn", "calvin"])
def test_poorer_formats_refuse_a_rule_and_warn_of_lengths(tmp_path, format):
    network = gf.Network.from_arrays([0], [1], capacity=5)
    for name in ("integer", "lower_if_open"):
        with pytest.raises(gf.InputError, match=f"cannot hold {name}.*Write a folder"):
            gf.write(network.replace(**{name: 1}), tmp_path / "file", format)
    assert not list(tmp_path.iterdir())
    with pytest.warns(gf.GflowWarning, match="does not keep the lengths"):
        gf.write(network.replace(length=2), tmp_path / "file", format)
    assert gf.read(tmp_path / "file").capacity.tolist() == [5]


@pytest.fixture
def saved(tmp_path):
    gf.write_result(ruled_result(ruled_network()), tmp_path)
    return tmp_path


def test_a_saved_result_has_its_switches_and_ruled_paths(saved):
    assert [row["opened"] for row in csv.DictReader((saved / "flows.csv").read_text().splitlines())] == ["", "1", ""]
    result = read_result(ruled_network(), saved)
    assert (result.opened.tolist(), result.paths) == ([1], ruled_result(ruled_network()).paths[:2])


def test_paths_from_elsewhere_need_three_columns(saved):
    save(saved / "paths.csv", "commodity;arcs;sent\nfruit;0 1;4,0\nglass;2;1\nsand;;1\n")
    assert read_result(ruled_network(), saved).paths == ruled_result(ruled_network()).paths[:2]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",0 1", ",1 0", "arc road does not start where arc rail ends"),
        (",0 1", ",0 3", "there is no arc 3"),
        (",0 1", ",0 -1", "Give the arcs' positions"),
        (",0 1", ",", "Give the arcs' positions"),
        (",0 1", ",2", "the arcs lead along 'port -> town'"),
        ("path,fruit", "cycle,fruit", "only paths"),
        ("fruit,4", "fruit,-4", "sent is -4"),
        ("fruit,4", "fruit,", "sent is empty"),
        ("fruit", "friut", "Did you mean 'fruit'"),
    ],
)
def test_a_damaged_path_names_its_line(saved, old, new, message):
    save(saved / "paths.csv", (saved / "paths.csv").read_text().replace(old, new))
    with pytest.raises(gf.InputError, match=f"paths.csv, line 2: .*{message}"):
        read_result(ruled_network(), saved)


def test_missing_paths_are_named(saved):
    (saved / "paths.csv").unlink()
    with pytest.raises(gf.InputError, match=r"paths.csv is missing.*commodity 'fruit'"):
        read_result(ruled_network(), saved)
