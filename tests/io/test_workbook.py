import datetime
import sys
import zipfile

import openpyxl
import pytest

import pyscipopt_gflow as gf
from tests.io.samples import FRAGMENTS, LINKS, describe, full_network, sample_network, save

pytestmark = FRAGMENTS


def workbook(tmp_path, adjust=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if adjust:
        adjust(book.worksheets[0])
    book.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


def test_sheets_as_people_lay_them_out(tmp_path):
    arcs = [
        ["Our pipes"],
        [],
        [None, "From", "To", "Name", "Cost", "Efficiency", "Capacity"],
        [None, "Zürich", "007", "main line", 1250.5, "0,9", "12.000"],
        [None, "007", "NA", None, -2.25],
    ]
    nodes = [["node", "supply", "balance"], ["Zürich", 15000, "Exact"], ["NA", -3.5, "at most"]]
    path = workbook(tmp_path, Arcs=arcs, NODES=nodes, Remarks=[["anything"]])
    assert describe(gf.read(path)) == describe(sample_network())


def test_names_are_what_the_sheet_shows(tmp_path):
    def adjust(sheet):
        sheet["A2"].number_format = "000"
        sheet.merge_cells("C2:C3")

    arcs = [["tail", "head", "cost"], [7, 1.5, 1.125], [datetime.date(2024, 1, 31), 8]]
    network = gf.read(workbook(tmp_path, adjust, arcs=arcs, nodes=[["node"]]))
    assert network.node_names == ["007", "1.5", "2024-01-31", "8"]
    assert network.cost.tolist() == [1.125, 1.125]


def test_a_formula_gives_its_stored_value(tmp_path):
    path = workbook(tmp_path, arcs=[["tail", "head", "cost"], ["a", "b", "=1+2"]], nodes=[["node"]])
    with pytest.raises(gf.InputError, match="cell C2: the formula has no stored value"):
        gf.read(path)
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as new:
        for name in old.namelist():
            content = old.read(name).replace(b"<v></v>", b"<v>3</v>")
            new.writestr(name, content.replace(b"<v />", b"<v>3</v>").replace(b"<v/>", b"<v>3</v>"))
    assert gf.read(tmp_path / "saved.xlsx").cost[0] == 3


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"arcs": [["tail", "head", "cost"], ["a", "b", "#DIV/0!"]]}, "cell C2: it holds the error"),
        ({"arcs": [["tail", "head", "gain"], [], ["a", "b", -1]], "nodes": [["node"]]}, "sheet 'arcs', row 3"),
        ({"one": [], "two": []}, "no sheet named arcs, only one, two"),
    ],
)
def test_refusals(tmp_path, sheets, message):
    with pytest.raises(gf.InputError, match=message):
        gf.read(workbook(tmp_path, **sheets))


def test_a_lone_sheet_may_hold_calvin_links(tmp_path):
    path = workbook(tmp_path, Sheet1=[line.split(",") for line in LINKS.splitlines()])
    assert describe(gf.read(path)) == describe(gf.read(save(tmp_path / "links.csv", LINKS)))


def test_written_names_are_text_and_numbers_are_numbers(tmp_path):
    gf.write(full_network(), tmp_path / "book.xlsx")
    name, supply = openpyxl.load_workbook(tmp_path / "book.xlsx")["nodes"][2][:2]
    assert (name.value, name.data_type, supply.value, supply.data_type) == ("=well", "s", 10, "n")


def test_a_missing_library_gives_the_command(tmp_path, monkeypatch):
    path = workbook(tmp_path, arcs=[["tail", "head"]])
    monkeypatch.setitem(sys.modules, "openpyxl.reader.excel", None)
    with pytest.raises(gf.GflowError, match="pip install"):
        gf.read(path)
