"""What people are handed: the terminal's tables, the workbook, and the page."""

import base64
import os
import pty
import re
import shutil
import subprocess
import sys
import tracemalloc

import numpy as np
import openpyxl
import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow import cli
from pyscipopt_gflow.io import results
from pyscipopt_gflow.report.text import details
from tests.reference import ROOT

INSTANCES = ROOT / "instances"
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
EVIL = ["\x1b[31mred", "<script>document.title='x'</script>", "=1+1", "two\nlines"]


@pytest.fixture(scope="module")
def evil():
    network = gf.Network()
    network.add_node("well", supply=100)
    for size, name in enumerate(EVIL, 1):
        network.add_node(name, supply=-size)
        network.add_design(name, "integer", cost=1, max=9)
        network.add_arc("well", name, name, cost=1, gain=0.5, design=name, per_unit=4)
    return gf.solve(network)


def sheet(path, title):
    header, *rows = openpyxl.load_workbook(path)[f"plan {title}"].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_the_terminal_tells_costs_flows_losses_and_bottlenecks():
    network = gf.Network()
    network.add_node("lake", supply=100)
    network.add_node("town", supply=-40)
    network.add_arc("lake", "town", "canal", cost=1, gain=0.8, capacity=30)
    network.add_arc("lake", "town", "pipe", cost=3, capacity=32, fixed_cost=22)
    network.add_arc("lake", "town", "unbuilt", capacity=99, fixed_cost=999)
    result = gf.solve(network)
    lines = [" ".join(line.split()) for line in details(result).splitlines()]
    assert {"flow 78 78%", "fixed costs 22 22%", "canal 30 6 100% 30", "pipe 16 0 50% 70", "Losses, 6 in all"} <= {
        *lines
    }
    assert lines[-2:] == ["limit one more unit saves, as built", "capacity of canal 1.4"]
    assert (result.price_at("town"), result.capacity_price_on("canal")) == pytest.approx((3, 1.4))
    with pytest.raises(gf.NoSolutionError, match="no prices"):
        gf.solve(gf.read(INSTANCES / "parcels")).price_at(gf.read(INSTANCES / "parcels").node_names[0])


@pytest.mark.parametrize("name", ["water", "district_heat", "parcels", "town"])
def test_the_workbook_adds_up(tmp_path, name):
    path = tmp_path / "plan.xlsx"
    assert cli.main(["solve", str(INSTANCES / name), "--out", str(path)]) == 0
    total = {row["item"]: row["value"] for row in sheet(path, "summary")}["total cost"]
    arcs, designs = sheet(path, "arcs"), sheet(path, "designs") if name == "district_heat" else []
    assert sum(row["amount"] for row in sheet(path, "costs")) == pytest.approx(total)
    assert sum(row["cost"] for row in arcs + designs) == pytest.approx(total)
    assert all(row["use"] * row["capacity"] == pytest.approx(row["flow"]) for row in arcs if row["capacity"])


def test_a_workbook_keeps_other_sheets_and_drops_stale_ones_of_ours(tmp_path):
    gf.write(gf.read(INSTANCES / "water"), path := tmp_path / "plan.xlsx")
    gf.write_report(gf.solve(gf.read(path)), path)
    gf.write_report(gf.solve(gf.read(INSTANCES / "drought")), path)
    assert openpyxl.load_workbook(path).sheetnames == [
        "arcs",
        "nodes",
        "plan summary",
        "plan shortfalls",
        "plan causes",
    ]
    assert gf.read(path).num_arcs


def test_names_stay_text(tmp_path, evil):
    infeasible = gf.solve(evil.network.replace(per_unit=0.1))
    for text in (f"{evil}{details(evil)}", str(infeasible)):
        assert "\x1b" not in text and "two\nlines" not in text and "two\\nlines" in text
    gf.write_report(evil, tmp_path / "plan.xlsx")
    cells = [row[0] for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["plan arcs"].iter_rows(min_row=2)]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in ["\\x1b[31mred", *EVIL[1:]]]
    for result in (infeasible, evil):
        gf.write_report(result, tmp_path / "page.html", title=EVIL[1])
        page = (tmp_path / "page.html").read_text()
        assert page.count("<script>") == 1 and "\x1b" not in page and "http" not in page.replace("http-equiv", "")
    assert b"\x1b" not in base64.b64decode(re.search('base64,([^"]+)', page)[1])


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
def test_the_page_shows_its_pictures_and_sorts_in_a_browser(tmp_path):
    result = gf.solve(gf.read(INSTANCES / "district_heat"))
    gf.write_report(result, tmp_path / "page.html")
    (tmp_path / "driver.html").write_text(
        """<iframe src="page.html"></iframe><script>onload = () => {
        const page = frames[0].document;
        const table = [...page.querySelectorAll("table")].find(t => t.rows[0].textContent.includes("tail"));
        const header = [...table.rows[0].cells].find(cell => cell.textContent === "flow");
        const top = () => (header.click(), table.rows[1].cells[header.cellIndex].dataset.value);
        document.title = [top(), top(), [...page.images].filter(image => image.naturalWidth > 100).length].join(" ");
        }</script>"""
    )
    flags = "--headless --no-sandbox --disable-gpu --disable-background-networking --allow-file-access-from-files"
    command = [
        CHROMIUM,
        *flags.split(),
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={tmp_path / 'profile'}",
    ]
    shown = subprocess.run(
        [*command, "--dump-dom", (tmp_path / "driver.html").as_uri()], capture_output=True, timeout=120
    )
    found = re.search(rb"<title>(.*)</title>", shown.stdout)[1].split()
    assert list(map(float, found)) == pytest.approx([result.flow.max(), 0, 3])


@pytest.mark.parametrize("title", ["plan costs", "Plan Summary"])
def test_notes_in_a_sheet_of_ours_are_backed_up(tmp_path, capsys, title):
    book = openpyxl.Workbook()
    book.active.title, book.active["P2"] = title, "my note"
    book.save(tmp_path / "plan.xlsx")
    assert cli.main(["solve", str(INSTANCES / "water"), "--out", str(tmp_path / "plan.xlsx")]) == 0
    assert "plan.backup-1.xlsx" in capsys.readouterr().err
    assert openpyxl.load_workbook(tmp_path / "plan.backup-1.xlsx")[title]["P2"].value == "my note"
    assert sheet(tmp_path / "plan.xlsx", "costs")


def test_a_binding_constraint_is_a_bottleneck_and_a_backward_flow_has_a_use():
    network = gf.Network()
    network.add_node("fuel", supply=100)
    network.add_node("town", supply=-10)
    network.add_arc("fuel", "town", "coal", cost=1)
    network.add_arc("fuel", "town", "gas", cost=4)
    network.add_arc("town", "fuel", "line", cost=-3.5, lower=-2, capacity=50)
    network.add_constraint("co2", {"coal": 2, "gas": 0.5}, max=10)
    lines = [" ".join(line.split()) for line in details(gf.solve(network)).splitlines()]
    assert lines[-2:] == ["limit one more unit saves up to", "max of co2 2"]
    network = network.replace(cost=[1, 4, 0])
    assert "line -2 100% 0" in [" ".join(line.split()) for line in details(gf.solve(network)).splitlines()]


def test_a_folder_that_is_named_like_a_file_is_announced(tmp_path, capsys):
    assert cli.main(["solve", str(INSTANCES / "water"), "--out", str(tmp_path / "plan.pdf")]) == 0
    assert "will be a folder" in capsys.readouterr().err


def test_a_page_that_is_not_ours_is_backed_up(tmp_path, evil):
    (tmp_path / "index.html").write_text("mine")
    for _ in range(2):
        gf.write_report(evil, tmp_path / "index.html")
    assert [path.read_text() for path in tmp_path.glob("*backup*")] == ["mine"]


@pytest.mark.parametrize("target", ["file/plan.xlsx", "file/out", "/proc/plan.html", "/proc/out"])
def test_a_target_is_tried_before_the_solve(tmp_path, monkeypatch, capsys, target):
    (tmp_path / "file").touch()
    monkeypatch.setattr("pyscipopt_gflow.cli.solve.solve", lambda *_, **__: pytest.fail("it solved"))
    assert cli.main(["solve", str(INSTANCES / "water"), "--out", str(tmp_path / target)]) == 2
    assert re.search("is a file|cannot be written", capsys.readouterr().err)


@pytest.mark.parametrize(("target", "backup"), [("net", "net/backup-1"), ("net.xlsx", "net.backup-1.xlsx")])
def test_convert_and_generate_leave_a_backup(tmp_path, capsys, target, backup):
    assert cli.main(["convert", str(INSTANCES / "water"), str(tmp_path / target)]) == 0
    assert cli.main(["generate", "district-heating", str(tmp_path / target), "--pipes", "20"]) == 0
    assert backup in capsys.readouterr().err
    assert gf.read(tmp_path / backup).node_names == gf.read(INSTANCES / "water").node_names
    assert gf.read(tmp_path / target).num_arcs == 20


def reservoir(steps):
    """All water comes in the first step, so the paths have half the square of the steps in arcs."""
    supply = np.append(steps, -np.ones(steps))
    return gf.solve(gf.Network.from_arrays(np.arange(steps), np.arange(steps) + 1, supply=supply))


def test_paths_are_streamed_and_a_large_file_is_announced(tmp_path, monkeypatch):
    monkeypatch.setattr(results, "_LARGE", 1_000_000)
    result = reservoir(1000)
    tracemalloc.start()
    with pytest.warns(gf.GflowWarning, match="--no-paths"):
        gf.write_result(result, tmp_path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6 and not result.has_paths  # all at once, they take over 40 MB
    rows = (tmp_path / "paths.csv").read_text().splitlines()[1:]
    assert sorted(len(row.rpartition(",")[2].split()) for row in rows) == list(range(1, 1001))
    assert cli.main(["solve", str(INSTANCES / "water"), "--out", str(tmp_path), "--no-paths"]) == 0
    assert not (tmp_path / "paths.csv").exists()


def test_progress_moves_while_the_solver_is_silent():
    program = (
        "import time; from pyscipopt_gflow.cli.progress import *\n"
        "with live_progress() as report: report(Progress(0, 10, 9, 'root')); time.sleep(1.5)"
    )
    ours, theirs = pty.openpty()
    subprocess.run([sys.executable, "-c", program], stderr=theirs, env=os.environ | {"TERM": "xterm"}, check=True)
    os.close(theirs)
    clocks = re.findall(r"([\d.]+) s  gap 10.00%", os.read(ours, 10_000).decode())
    os.close(ours)
    assert len(set(clocks)) > 1


def test_the_bound_is_reported_within_the_root():
    result = gf.solve(gf.generators.district_heating(pipes=100))
    assert len({step.bound for step in result.history if step.detail == "1 nodes"}) > 4
