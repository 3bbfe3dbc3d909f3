"""Sheets as planners write them, and the slips that used to give "optimal" without a word."""

import csv
import warnings
import zipfile
from itertools import pairwise

import networkx as nx
import openpyxl
import pandas as pd
import pytest
import xlwt

import pyscipopt_gflow as gf
from tests.io.samples import STORED, describe, folder_of
from tests.io.test_workbook import workbook
from tests.reference import DATA, ROOT, needs_data

ARCS = "name,tail,head,cost,gain,capacity\ncanal,lake,town,1,0.8,30\npipe,lake,town,3,1,\n"
NODES = "node,supply\nlake,100\ntown,-40\n"
SHEETS = DATA.parent / "sheets"


def optimum(path):
    return gf.solve(gf.read(path)).objective


@pytest.mark.parametrize(
    "tables",
    [
        {"arcs": ARCS.replace(",1,0.8", ",$1.00,0.8").replace(",3,", ",$ 3,")},
        {"arcs": ARCS.replace(",1,0.8", ",1 \u20ac,0.8")},
        {"arcs": ARCS.replace("gain", "loss").replace("0.8", "20%").replace("3,1,", "3,,")},
        {"arcs": ARCS.replace("gain", "Efficiency (%)").replace("0.8", "80").replace("3,1,", "3,100,")},
        {"arcs": ARCS.replace("\n", "\n,,,EUR/ML,%,ML\n", 1).replace("0.8", "80").replace("3,1,", "3,100,")},
        {"arcs": ARCS.replace("\n", "\n-,-,-,[EUR],[-],[MW]\n", 1), "nodes": NODES.replace("ly", "ly (MWh)")},
        {"arcs": ARCS + "\nFigures from the last survey\n* rounded,,,,,\n", "nodes": NODES + "Source: a survey\n"},
        {"nodes": "id,name,supply\nlake,Lake Eyre,100\ntown,Marree,-40\n"},
        {"nodes": "id,name,supply\n1,lake,100\n2,town,-40\n"},
    ],
    ids=["dollars", "euros", "loss", "percent", "units", "dashes", "footnotes", "by id", "by name"],
)
def test_what_is_read_in_silence(tmp_path, tables):
    assert optimum(folder_of(tmp_path, **{"arcs": ARCS, "nodes": NODES} | tables)) == pytest.approx(78)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"arcs": ARCS.replace("town,1", "twon,1")}, "line 2: node 'twon' is a dead end.*Did you mean 'town'"),
        ({"arcs": ARCS + "in,lake,twon,0,1,\nout,twon,town,0,1,\n"}, "line 4: node 'twon' has no supply.*'town'"),
        ({"arcs": ARCS + "spur,lake,farm,0,1,\n", "nodes": NODES + "farm,\n"}, "'farm' is a dead end"),
        ({"arcs": ARCS.replace("0.8", "80")}, "line 2: a gain of 80 .* 0.8 or 80%"),
        ({"nodes": NODES.replace("-40", "40")}, "nodes.csv: no node has a demand"),
        ({"farms": "node,demand\ntown,5\n"}, "farms.csv was ignored, though it has a column demand"),
        ({"designs": "design,cost\npump,3\nTotal,3\n"}, "line 3: 'Total' was read as a design"),
        ({"arcs": ARCS.replace("0.8", "80").replace("3,1,", "3,300,")}, "line 2: a gain of 80"),
        ({"arcs": ARCS.replace("gain", "gain (%)").replace("3,1,", "3,100,")}, "line 2: gain is 0.8%"),
        ({"arcs": ARCS.replace("gain", "Loss (MW)")}, r"'Loss \(MW\)' was ignored"),
        ({"arcs": ARCS.replace("gain", "loss").replace("\n", "\n,,,,%/km,\n", 1)}, r"'loss \(%/km\)' was ignored"),
        ({"arcs": ARCS + "#3,lake,town,1\n"}, "line 4: the row was skipped as a comment"),
        ({"arcs": ARCS.replace("capacity", "cap (MW)"), "nodes": NODES.replace("ly", "ly [kW]")}, "'kW', but capacity"),
        ({"arcs": ARCS + "Total,,,4,,30\n"}, "line 4: the row 'Total' was skipped"),
    ],
)
def test_what_is_doubted(tmp_path, tables, message):
    with pytest.warns(gf.GflowWarning, match=message) as caught:
        gf.read(folder_of(tmp_path, **{"arcs": ARCS, "nodes": NODES} | tables))
    assert len(caught) == 1


def test_one_table_settles_the_decimal_mark_of_another(tmp_path):
    tables = {"arcs": "tail\thead\tcost\tgain\na\tb\t1,5\t0,8\n", "nodes": "node\tsupply\na\t9.000\nb\t-4.000\n"}
    with pytest.warns(gf.GflowWarning, match="'9.000', which was read as 9000"):
        assert optimum(folder_of(tmp_path, **tables)) == pytest.approx(7500)


@pytest.mark.parametrize(
    ("arcs", "message"),
    [
        (ARCS.replace("gain", "loss").replace("0.8", "20"), "line 2: loss is 20"),
        (ARCS.replace("gain", "loss (%)"), "may be in percent"),
        (ARCS.replace(",1,0.8", ",$1,0.8").replace(",3,", ",\xa33,"), "line 3: cost has both"),
        (ARCS + "\nspur,,,,,\n", "tail is empty"),
    ],
)
def test_what_is_refused(tmp_path, arcs, message):
    with pytest.raises(gf.InputError, match=message):
        gf.read(folder_of(tmp_path, arcs=arcs, nodes=NODES))


@pytest.mark.parametrize(("value", "shown"), [(0.005, "0.0%"), (0.5, '0.0"%"'), (0.5, r"0.0\%")])
def test_a_percentage_is_read_as_it_is_shown(tmp_path, value, shown):
    book = openpyxl.Workbook()
    for row in (["tail", "head", "lower", "loss"], ["a", "b", 1, value]):
        book.active.append(row)
    book.active.title, book.active["D2"].number_format = "arcs", shown
    book.create_sheet("notes")
    nodes = book.create_sheet("nodes")
    for row in (["name", "supply", "demand"], ["a", 2, None], ["b", None, 1]):
        nodes.append(row)
    book.save(tmp_path / "net.xlsx")
    assert gf.read(tmp_path / "net.xlsx").gain.tolist() == [0.995]


def test_frames_and_graphs_get_the_same_doubts():
    arcs = pd.DataFrame({"tail": ["lake", "lake"], "head": ["town", "twon"]})
    graph = nx.DiGraph(arcs.to_numpy().tolist())
    gf.from_pandas(arcs), gf.from_networkx(graph)  # their demands may yet come
    nx.set_node_attributes(graph, {"lake": 9, "town": -4}, "supply")
    with pytest.warns(gf.GflowWarning, match="'twon' is a dead end"):
        gf.from_networkx(graph)
    with pytest.warns(gf.GflowWarning, match="arcs, row 1: node 'twon' is a dead end"):
        gf.from_pandas(arcs, pd.DataFrame({"node": ["lake", "town"], "supply": [9, -4]}))


def test_names_that_differ_on_purpose_are_not_doubted(tmp_path):
    chain = ["tank1", "tank2", "north_a", "north_b", "pumpA", "pumpB", "mill", "hill", "town"]
    arcs = "tail,head\n" + "".join(f"{one},{other}\n" for one, other in pairwise(chain))
    nodes = "node,supply\ntank1,9\nnorth_a,-1\npumpA,-1\nmill,-1\ntown,-1\n"
    assert optimum(folder_of(tmp_path, arcs=arcs, nodes=nodes)) == 0


@needs_data
@pytest.mark.parametrize(
    "name", ["calvin/statewide.csv", "pypsa/eur-6.nc", "pypsa/ac-dc-meshed", "routing/Anaheim_net.tntp"]
)
def test_sound_data_stays_quiet_as_tables_too(tmp_path, name):
    gf.write(network := gf.read(DATA / name), tmp_path)
    assert gf.read(tmp_path).num_arcs == network.num_arcs


def test_errors_count_only_in_cells_that_are_read(tmp_path):
    def adjust(sheet):
        sheet["E3"].number_format = "0%"
        sheet.merge_cells("B3:B4")
        sheet["A1048576"].number_format = "0.00"

    arcs = [["#REF!"], ["name", "from", "to", "cost", "Efficiency (%)", "capacity", "check"]]
    arcs += [["canal", "lake", "town", 1, 0.8, 30, "#N/A"], ["pipe", None, "town", 3, None, None, "=1+1"]]
    with pytest.warns(gf.GflowWarning, match="'check' is unknown"):
        assert (
            optimum(workbook(tmp_path, adjust, arcs=arcs, nodes=[["node", "supply"], ["lake", 100], ["town", -40]]))
            == 78
        )


def old_excel(path, cost):
    book = xlwt.Workbook()
    arcs, nodes = book.add_sheet("arcs"), book.add_sheet("nodes")
    for sheet, text in ((arcs, ARCS), (nodes, NODES)):
        for row, line in enumerate(text.splitlines()):
            for column, cell in enumerate(line.split(",")):
                if cell and (sheet is nodes or (row, column) not in ((1, 1), (2, 1), (1, 4), (2, 3))):
                    sheet.write(row, column, cell if cell.isalpha() else float(cell))
    arcs.write_merge(1, 2, 1, 1, "lake")
    arcs.write(1, 4, 0.8, xlwt.easyxf(num_format_str="0%"))
    arcs.row(2).set_cell_error(3, 0x07) if cost is None else arcs.write(2, 3, cost)
    book.save(path)
    return path


def open_document(path, cost):
    def cells(*texts):
        return "".join(f'<t:table-cell o:value-type="string"><x:p>{text}</x:p></t:table-cell>' for text in texts)

    def number(value, kind="float"):
        return f'<t:table-cell o:value-type="{kind}" o:value="{value}"/>'

    def table(name, *rows):
        blank = '<t:table-cell t:number-columns-repeated="1024"/>'
        rest = f'<t:table-row t:number-rows-repeated="1048000">{blank}</t:table-row>'
        return (
            f'<t:table t:name="{name}">{"".join(f"<t:table-row>{row}</t:table-row>" for row in rows)}{rest}</t:table>'
        )

    lake = '<t:table-cell t:number-rows-spanned="2"><x:p>la<x:span>ke</x:span></x:p></t:table-cell>'
    error = '<t:table-cell o:value-type="string" c:value-type="error"><x:p>#DIV/0!</x:p></t:table-cell>'
    arcs = table(
        "arcs",
        cells("name", "tail", "head", "cost", "gain (%)", "capacity"),
        cells("canal") + lake + cells("town") + number(1, "currency") + number(0.8, "percentage") + number(30),
        cells("pipe") + "<t:covered-table-cell/>" + cells("town") + (error if cost is None else number(cost)),
    )
    nodes = table("nodes", cells("node", "supply"), cells("lake") + number(100), cells("town") + number(-40))
    parts = {"o": "office", "t": "table", "x": "text"}
    spaces = " ".join(f'xmlns:{key}="urn:oasis:names:tc:opendocument:xmlns:{part}:1.0"' for key, part in parts.items())
    spaces += ' xmlns:c="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", f"<o:body {spaces}><o:spreadsheet>{arcs}{nodes}</o:spreadsheet></o:body>")
    return path


@pytest.mark.parametrize("save", [old_excel, open_document])
def test_other_kinds_of_workbook(tmp_path, save):
    assert optimum(save(tmp_path / "book", 3)) == pytest.approx(78)
    with pytest.raises(gf.InputError, match="cell D3: it holds the error #DIV/0!"):
        gf.read(save(tmp_path / "book", None))
    (tmp_path / "book").write_bytes((tmp_path / "book").read_bytes()[:600])
    with pytest.raises(gf.InputError, match="not a readable workbook"):
        gf.read(tmp_path / "book")


def test_writing_keeps_the_other_sheets_of_a_workbook(tmp_path):
    path = workbook(tmp_path, Notes=[["mine", "=1+1"]], Arcs=[["tail", "head"], ["x", "y"]], terms=[["30 days"]])
    before, network = path.read_bytes(), gf.read(ROOT / "instances" / "water")
    gf.write(network, path)
    book = openpyxl.load_workbook(path)
    assert (book.sheetnames, book["Notes"]["B1"].value) == (["Notes", "terms", "arcs", "nodes"], "=1+1")
    assert (tmp_path / "book.backup-1.xlsx").read_bytes() == before
    with pytest.warns(gf.GflowWarning, match="'terms' was ignored"):
        assert describe(gf.read(path)) == describe(network)
    with pytest.raises(gf.InputError, match="sheet 'terms' that is not ours"):
        gf.write(gf.read(STORED / "constraints"), path)


def test_coordinates_go_everywhere_that_can_hold_them(tmp_path):
    nodes = "node,supply,Longitude,Latitude\nlake,100,8.5,47\ntown,-40,,\n"
    network = gf.read(folder_of(tmp_path / "typed", arcs=ARCS, nodes=nodes))
    gf.write(network, tmp_path / "copy.xlsx")
    copies = (
        gf.read(tmp_path / "copy.xlsx"),
        gf.from_pandas(**gf.to_pandas(network)),
        gf.from_networkx(gf.to_networkx(network)),
    )
    assert [dict(copy.positions) for copy in (*copies, gf.read(STORED / "positions"))] == [{"lake": (8.5, 47)}] * 4
    with pytest.warns(gf.GflowWarning, match="coordinates were ignored"):
        assert not gf.read(folder_of(tmp_path / "typed", arcs=ARCS, nodes=nodes.replace("47", "47N"))).positions


def shared_sheets():
    with (SHEETS / "expected.csv").open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("row", shared_sheets() if SHEETS.is_dir() else [], ids=lambda row: row["file"])
def test_the_shared_sheets(row):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = optimum(SHEETS / row["file"])
    right = bool(row["objective"]) and found == pytest.approx(float(row["objective"]), rel=1e-6)
    if row["or_message_naming"]:
        assert caught and (right or any(row["or_message_naming"] in str(item.message) for item in caught))
    else:
        assert right and not caught
