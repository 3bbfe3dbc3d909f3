import gzip

import numpy as np
import pytest

import pyscipopt_gflow as gf
from tests.io.samples import ARCS, FRAGMENTS, NODES, describe, folder_of, full_network, sample_network, save
from tests.random_networks import awkward_network, commodity_network
from tests.reference import DATA, needs_data, solve_with_highs

pytestmark = FRAGMENTS

FORMS = {
    "clean": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "old Mac": lambda text: text.replace("\n", "\r"),
    "no last newline": str.rstrip,
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "semicolons with points": lambda text: text.replace(",", ";"),
    "tabs with commas": lambda text: text.replace(",", "\t").replace(".", ","),
    "grouped": lambda text: text.replace(",", ";").replace(".", ",").replace("000", ".000"),
    "grouped in quotes": lambda text: text.replace("12000", '"12,000"').replace("15000", '"15,000.0"'),
    "spaces": lambda text: text.replace(",", " , ").replace("\n", "\xa0\n"),
    "spaces round quotes": lambda text: text.replace("Zürich", ' "Zürich" '),
    "empty rows": lambda text: "\n" + text.replace("\n", "\n,,\n\n"),
    "title": lambda text: 'Name\n"Water"; 2024, draft\n\n' + text,
    "sep line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "comments": lambda text: text.replace("\n", "\n# checked\n"),
    "trailing separators": lambda text: text.replace("\n", ",,\n"),
    "row numbers": lambda text: "".join(f"{row or ''},{line}\n" for row, line in enumerate(text.splitlines())),
    "letter case": lambda text: text.replace("tail", "TAIL").replace("supply", "Supply").replace("at_most", "At Most"),
    "aliases": lambda text: text.replace("tail,head", "From,To").replace("gain", "efficiency").replace("node", "id"),
    "units": lambda text: text.replace("tail,head", "source,target").replace("cost", "Cost (EUR/t)"),
    "typography": lambda text: text.replace("-", "\u2212").replace("0.9", "90%").replace("1,\n", "1,Inf\n"),
}


def read_arcs(tmp_path, text):
    return gf.read(folder_of(tmp_path, arcs=text))


@pytest.mark.parametrize("form", FORMS)
def test_tables_as_people_save_them(tmp_path, form):
    folder = folder_of(tmp_path, arcs=FORMS[form](ARCS), nodes=FORMS[form](NODES))
    assert describe(gf.read(folder)) == describe(sample_network())


def test_a_code_page_is_read_with_a_warning(tmp_path):
    with pytest.warns(gf.GflowWarning, match="line 2: not UTF-8.*'Zürich'"):
        network = gf.read(folder_of(tmp_path, arcs=ARCS.encode("cp1252"), nodes=NODES))
    assert describe(network) == describe(sample_network())


def test_file_names_in_any_case_and_the_path_of_one_table(tmp_path):
    save(tmp_path / "Nodes.CSV.gz", gzip.compress(NODES.encode()))
    assert describe(gf.read(save(tmp_path / "ARCS.csv", ARCS))) == describe(sample_network())


def test_defaults(tmp_path):
    arcs = "tail,head,design,capacity\na,b,d,\na,b,,\n"
    network = gf.read(folder_of(tmp_path, arcs=arcs, designs="design,type\nd,Binary\n", nodes="node,demand\nb,2\n"))
    assert network.capacity.tolist() == [0, np.inf]
    assert network.designs == (gf.Design("d", "binary", 0, 0, 1),)
    assert dict(zip(network.node_names, network.supply, strict=True)) == {"b": -2, "a": 0}


def test_a_semicolon_makes_the_comma_decimal(tmp_path):
    assert read_arcs(tmp_path, "tail;head;gain\na;b;1,125\n").gain[0] == 1.125


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"arcs": "tail;head;cost\na;b;3\na;b;1.250\n"}, r"line 3: cost is '1.250'.*Write 1250 or 1.2500"),
        ({"arcs": 'tail,head,cost\na,b,"1,250"\n'}, "line 2.*thousands or decimals"),
        ({"arcs": "tail;head;cost\na;b;0,5\na;b;0.5\n"}, "line 3.*one mark"),
        ({"arcs": "tail,head,cost\na,b,0,5\n"}, "line 2: the row has 4 cells"),
        ({"arcs": 'tail,head,cost\n\n"a\nb",c,1\na,b,nan\n'}, "line 5: cost is 'nan'"),
        ({"arcs": 'tail,head\na,"b\nc,d\n'}, "line 2: a quote is not closed"),
        ({"arcs": "tail,head\na,\n"}, "line 2: head is empty"),
        ({"arcs": "tail,haed\na,b\n"}, "Is 'haed' meant to be 'head'"),
        ({"arcs": "u,v,cost\nsource,target,5\na,b,1\n"}, "arcs.csv: there is no column"),
        ({"arcs": "tail,head,cost,Cost\na,b,1,2\n"}, "both cost"),
        ({"arcs": "tail,head,efficiency (%)\na,b,0.9\n"}, "percent"),
        ({"arcs": "t\n\ntail,head,gain\na,b,1\n\na,b,-1\n"}, "arcs.csv, line 6: .*the gain is -1"),
        ({"arcs": "tail,head,name\na,b,x\nb,c,x\n"}, "line 3: Two arcs"),
        ({"arcs": "tail,head,design\na,b,PUMP\n", "designs": "design\npump\n"}, "line 2.*Did you mean 'pump'"),
        ({"arcs": "tail,head\nü,ö\n".encode() + b"\xff,b\n"}, "line 3.*mixes UTF-8"),
        ({"arcs": ""}, "arcs.csv: it is empty"),
        ({"nodes": NODES}, "has no arcs.csv"),
        ({"arcs": ARCS, "nodes": NODES + "NA,1,\n"}, "nodes.csv, line 4: Two nodes"),
        ({"arcs": ARCS, "nodes": "node,supply\nNA,inf\n"}, "nodes.csv, line 2.*balance free"),
        ({"arcs": ARCS, "nodes": "node,supply,demand\nNA,0,-1\n"}, "line 2: the demand is -1"),
        ({"arcs": ARCS, "nodes": "node,balance\nNA,fre\n"}, "line 2.*Did you mean 'free'"),
        ({"arcs": ARCS, "designs": "design,min\nd,0\ne,-1\n"}, "designs.csv, line 3"),
        ({"arcs": ARCS, "designs": "design\nd\nd\n"}, "designs.csv, line 3: Two designs"),
        ({"arcs": ARCS, "commodities": "origin,destination,demand\nNA,x,1\n"}, "line 2: There is no node named 'x'"),
    ],
)
def test_faults_name_their_place(tmp_path, tables, message):
    with pytest.raises(gf.InputError, match=message):
        gf.read(folder_of(tmp_path, **tables))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"arcs": "tail,head,capacty\na,b,1\n"}, "'capacty' is unknown.*Did you mean 'capacity'"),
        ({"arcs": "tail,head,cost,weight\na,b,1,2\n"}, "'weight' was ignored"),
        ({"arcs": "tail,head,\na,b,1\n"}, "column 3 has no header"),
        ({"arcs": "tail,head,cost\na,b\n"}, "line 2: the row is shorter"),
        ({"arcs": "a,b,1\ntail,head,cost\nb,c,2\n"}, "line 1: ignored, since it is above the header"),
        ({"arcs": "tail,head\na,Mill\nmill,b\n"}, "line 3: 'mill' and 'Mill' are two nodes"),
        ({"arcs": "tail,head\na,b\n#a,c\n"}, "line 3: '#a' and 'a' are two nodes"),
        ({"arcs": ARCS, "nodes": "node,supply\n7,1\n"}, "no arc starts or ends at node '7'. Did you mean '007'"),
        ({"arcs": ARCS, "nodes": NODES + "007,0,\nTotal,14996.5,\n"}, "line 5: 'Total' was read as a node"),
        ({"arcs": ARCS, "node": NODES}, "node.csv was ignored. Did you mean 'nodes'"),
    ],
)
def test_likely_slips_warn(tmp_path, tables, message):
    with pytest.warns(gf.GflowWarning, match=message):
        gf.read(folder_of(tmp_path, **tables))


def test_many_rows_keep_their_lines(tmp_path):
    rows = "tail,head,cost\n" + "".join(f"n{k},n{k + 1},{k}\n" for k in range(1700))
    assert read_arcs(tmp_path, rows).cost.tolist() == list(range(1700))
    with pytest.raises(gf.InputError, match="line 1702"):
        read_arcs(tmp_path, rows + "a,b,c\n")


@pytest.mark.filterwarnings("ignore:.*running it backwards")
@pytest.mark.parametrize(("name", "count"), [("tables", 40), ("book.xlsx", 5)])
def test_round_trip(tmp_path, name, count):
    networks = [awkward_network(seed, designs=seed % 2, scaled=not seed % 2) for seed in range(count)]
    for network in [full_network(), commodity_network(1), *networks, gf.Network()]:
        gf.write(network, tmp_path / name)
        assert describe(gf.read(tmp_path / name)) == describe(network)


@pytest.mark.parametrize("target", ["tables", "book.xlsx"])
def test_names_read_back_as_typed(tmp_path, target):
    names = ["=1+1", "'=1", "''-", "'a", "-5", "+1", "@x", "007", "7", "1.50", "NA", "nan", "TRUE", "#N/A", "# c"]
    names += ["tail", "head", "a,b", "a;b", "a|b", "a\tb", "a\nb", 'a" ,b', '"', "東京", "1,5"]
    ends = np.arange(len(names))
    network = gf.Network.from_arrays(ends, np.roll(ends, -1), node_names=names, arc_names=names)
    gf.write(network, tmp_path / target)
    assert describe(gf.read(tmp_path / target)) == describe(network)


def test_a_formula_is_written_as_text(tmp_path):
    gf.write(full_network(), tmp_path)
    assert (tmp_path / "nodes.csv").read_text(encoding="utf-8").splitlines()[1].startswith("'=well,")


def test_a_name_that_would_change_is_refused(tmp_path):
    with pytest.raises(gf.InputError, match="'a ' would not read back"):
        gf.write(gf.Network.from_arrays([0], [1], node_names=["a", "a "]), tmp_path)


def test_writing_replaces_a_network_and_nothing_else(tmp_path):
    gf.write(full_network(), tmp_path)
    (tmp_path / "nodes.csv").rename(tmp_path / "nodes.tsv")
    save(tmp_path / "notes.md", "mine")
    gf.write(sample_network(), tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["arcs.csv", "nodes.csv", "notes.md"]


def test_writing_keeps_tables_that_belong_to_no_network(tmp_path):
    with pytest.raises(gf.InputError, match="Choose another folder"):
        gf.write(sample_network(), folder_of(tmp_path, designs="my sketches"))
    assert (tmp_path / "designs.csv").read_text() == "my sketches"


@needs_data
@pytest.mark.parametrize(("name", "optimum"), [("fixed_charge/sp50x100", 50968), ("multicommodity/r01.1", 74079)])
def test_public_tables(name, optimum):
    assert solve_with_highs(gf.read(DATA / name)) == ("optimal", pytest.approx(optimum))
