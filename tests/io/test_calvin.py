import gzip

import pytest

import pyscipopt_gflow as gf
from tests.io.samples import LINKS, describe, sample_network, save
from tests.reference import DATA, needs_data, solve_with_highs

HEADLESS = LINKS.partition("\n")[2]


def test_numbers_move_to_the_tail(tmp_path):
    network = gf.read(save(tmp_path / "links.csv", LINKS))
    arc = network.arc_index("lake -> farm [0]")
    assert (network.cost[arc], network.gain[arc], network.lower[arc], network.capacity[arc]) == (-1.5, 0.5, 2, 4)
    assert network.capacity[3] == 1e12
    assert network.balance.tolist() == ["free", "exact", "exact", "free"]
    assert network.counted_at_head
    assert solve_with_highs(network) == ("optimal", pytest.approx(-3 * 2 - 1 * 3))


@pytest.mark.parametrize(
    "content",
    [
        HEADLESS,
        "A title\n\n" + HEADLESS.replace(",", ";").replace(".", ","),
        HEADLESS.encode("utf-16"),
        gzip.compress(LINKS.encode("utf-8-sig")),
        LINKS.replace("i,j,k", " I, J, K").replace("lower_bound", "Lower Bound").replace("farm,1,", "farm,1.0,"),
        "link," + LINKS.rstrip().replace("\n", "\nx,"),
    ],
    ids=range(6),
)
def test_forms(tmp_path, content):
    assert describe(gf.read(save(tmp_path / "a", content))) == describe(gf.read(save(tmp_path / "b", LINKS)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LINKS.replace("-3,0.5", "-3,0"), "line 3: the amplitude is 0"),
        (HEADLESS.replace("0.5,1,2", "0.5,3,2"), "line 2: lower_bound 3 is above upper_bound 2"),
        (HEADLESS.replace("0,0,1,10", "0,x,1,10"), "line 1: cost is 'x'"),
        (LINKS.replace("farm,1,", "farm,0,"), "line 4: Two arcs"),
        (LINKS.replace("amplitude", "amplitud"), "meant to be 'amplitude'"),
        ("a,b,1,1,1,0,5\n", "no SOURCE or SINK needs the header"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(gf.InputError, match=message):
        gf.read(save(tmp_path / "links.csv", text))


def test_only_the_exact_names_are_free(tmp_path):
    with pytest.warns(gf.GflowWarning, match="line 5: 'Sink' is an ordinary node"):
        network = gf.read(save(tmp_path / "links.csv", LINKS.replace("SINK", "Sink")))
    assert network.balance[3] == "exact"


def test_round_trip(tmp_path):
    gf.write(gf.read(save(tmp_path / "links.csv", LINKS)), tmp_path / "copy.csv.gz", "calvin")
    assert gzip.decompress((tmp_path / "copy.csv.gz").read_bytes()).decode() == LINKS


def test_the_writer_numbers_parallel_links_and_refuses_supplies(tmp_path):
    network = gf.Network.from_arrays([0, 0], [1, 1], balance="free", node_names=["SOURCE", "SINK"])
    gf.write(network, tmp_path / "links.csv", "calvin")
    assert gf.read(tmp_path / "links.csv").arc_names == ["SOURCE -> SINK [0]", "SOURCE -> SINK [1]"]
    with pytest.raises(gf.InputError, match="CALVIN has no supplies"):
        gf.write(sample_network(), tmp_path / "links.csv", "calvin")


@needs_data
def test_public_file():
    assert solve_with_highs(gf.read(DATA / "calvin/whiskeytown.csv")) == ("optimal", pytest.approx(-15918.4801913))
