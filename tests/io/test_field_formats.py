"""The formats of routing and design benchmarks, on small files whose optima are worked out by hand."""

import gzip
import json

import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow import cli
from tests.reference import DATA, needs_data

BARE = "3\n3\n1\n1 2 1 4\n2 3 1 -1\n1 3 5 -1\n1 3 6\n"
CANAD = "MULTIGEN.DAT:\n3 3 1\n1 2 1 9 10 1 1\n2 3 1 9 10 1 2\n1 3 5 9 1 1 3\n1 3 6\n"
WAREHOUSES = "2 2\n5 10.\n9 30.\n4\n4. 8.\n3\n3. 3.\n"
ROADS = """<NUMBER OF ZONES> 3
<NUMBER OF NODES> 4
<FIRST THRU NODE> 4
<NUMBER OF LINKS> 4
<END OF METADATA>
~ tail head capacity length time b power speed toll type ;
1 2 100 1 1 0.15 4 0 0 1 ;
2 3 100 1 1 0.15 4 0 0 1 ;
1 4 10 7 3 0.15 4 0 0 1 ;
4 3 10 7 3 0.15 4 0 0 1 ;
"""
TRIPS = (
    "<NUMBER OF ZONES> 3\n<TOTAL OD FLOW> 16\n<END OF METADATA>\nOrigin 1\n1 : 9; 2 : 2.0; 3 : 5;\nOrigin 2\n3 : 0;\n"
)
SNDLIB = """?SNDlib native format; type: network; version: 1.0
# a comment
NODES ( A ( 1.0 2.0 ) B ( 3 4 ) C ( 5 6 ) )
LINKS (
  AB ( A B ) 0.00 0.00 0.00 0.00 ( 10.00 1.00 40.00 3.00 )
  BC ( B C ) 20.00 0.00 0.00 0.00 ( 10.00 1.00 )
  AC ( A C ) 0.00 0.00 0.00 0.00 ( 10.00 7.00 )
)
DEMANDS (
  far ( C A ) 1 35.00 UNLIMITED
  near ( A C ) 1 4.00 1
)
ADMISSIBLE_PATHS ( )
"""


def saved(folder, text, name="network.txt"):
    (folder / name).write_bytes(text.encode())
    return folder / name


def roads(folder, net=ROADS, trips=TRIPS):
    saved(folder, trips, "town_trips.tntp")
    return saved(folder, net, "town_net.tntp")


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("text", "optimum"),
    [(BARE, 4 * 2 + 2 * 5), (CANAD, 1 + 6 * 5), (WAREHOUSES, 30 + 8 + 3), (SNDLIB, 7 + 3 + 1)],
    ids=["bare", "canad", "warehouses", "sndlib"],
)
def test_optima(tmp_path, text, optimum, ending):
    assert gf.solve(gf.read(saved(tmp_path, text.replace("\n", ending)))).objective == pytest.approx(optimum)


def test_no_trip_passes_a_zone_below_the_first_through_node(tmp_path):
    network = gf.read(roads(tmp_path))
    assert [c.name for c in network.commodities] == ["1 -> 2", "1 -> 3"]
    assert gf.solve(network).objective == pytest.approx(2 * 1 + 5 * 6)
    assert gf.solve(gf.read(roads(tmp_path, ROADS.replace("NODE> 4", "NODE> 1")))).objective == pytest.approx(2 + 5 * 2)


def test_either_file_of_the_pair_will_do_and_either_may_be_gzipped(tmp_path):
    (tmp_path / "town_net.tntp.gz").write_bytes(gzip.compress(ROADS.encode()))
    assert gf.read(saved(tmp_path, TRIPS, "town_trips.tntp")).demand.tolist() == [2, 5]


def test_scaled_demand_on_the_command_line(tmp_path, capsys):
    path, out = str(roads(tmp_path)), str(tmp_path / "out")
    assert cli.main(["solve", path, "--scale-demand", "0.5", "--json", "--out", out]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == pytest.approx(16)
    assert [cli.main(["check", path, out, *scale]) for scale in (["--scale-demand", "0.5"], [])] == [0, 1]
    assert cli.main(["solve", path, "--scale-demand", "3"]) == 1
    assert cli.main(["info", str(saved(tmp_path, WAREHOUSES)), "--scale-demand", "2"]) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BARE.replace("2 3 1", "2 4 1"), "line 5: there is no node 4"),
        (BARE.replace("1 3 5", "1 3 five"), "line 6: .*'five'"),
        (BARE.replace("1 3 6\n", "1 3"), "ends within the commodities"),
        (BARE + "1 2 3\n", "line 8: .*after the last commodity"),
        (BARE.replace("1 3 6", "1 3 -6"), "line 7: .*-6"),
        (BARE.replace("3\n3", "3\n2000000000"), "ends within the arcs"),
        (WAREHOUSES.replace("5 10", "capacity 10"), "line 2: .*capacities open"),
        (SNDLIB.replace("( B C )", "( B D )"), "line 6: .*'D'"),
        (SNDLIB[:-40], "ends within"),
        (SNDLIB.replace("type: network", "type: model"), "type network"),
    ],
)
def test_faults(tmp_path, text, message):
    with pytest.raises(gf.InputError, match=message):
        gf.read(saved(tmp_path, text))


@pytest.mark.parametrize(
    ("net", "trips", "message"),
    [
        (ROADS.replace("LINKS> 4", "LINKS> 5"), TRIPS, "ends within the links"),
        (ROADS.replace("<FIRST THRU NODE> 4\n", ""), TRIPS, "FIRST THRU NODE"),
        (ROADS, TRIPS.replace("3 : 5", "2 : 5"), "trips.tntp, line 5: .*comes twice"),
        (ROADS, TRIPS.replace("3 : 5", "4 : 5"), "line 5: the destination is 4"),
    ],
)
def test_faults_in_tntp(tmp_path, net, trips, message):
    with pytest.raises(gf.InputError, match=message):
        gf.read(roads(tmp_path, net, trips))


def test_what_may_be_missing_is_said(tmp_path):
    with pytest.raises(gf.InputError, match="side by side"):
        gf.read(saved(tmp_path, ROADS, "town_net.tntp"))
    with pytest.warns(gf.GflowWarning, match="Is the file whole"):
        gf.read(roads(tmp_path, trips=TRIPS.replace("3 : 5;", "")))
    with pytest.warns(gf.GflowWarning, match="setup costs"):
        gf.read(saved(tmp_path, SNDLIB.replace("0.00 ( 10.00 7", "5.00 ( 10.00 7")))


@needs_data
def test_polska():
    with pytest.warns(gf.GflowWarning, match="left out"):
        network = gf.read(DATA / "routing" / "polska.txt")
    assert (network.num_nodes, len(network.designs), len(network.commodities)) == (12, 36, 66)


def test_tntp_columns_in_another_order_are_refused(tmp_path):
    heading = "<END OF METADATA>\n~ init_node term_node capacity free_flow_time length ;"
    with pytest.raises(gf.InputError, match="TNTP's order"):
        gf.read(roads(tmp_path, net=ROADS.replace("<END OF METADATA>", heading)))
