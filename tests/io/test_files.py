"""Choosing a format, and writing safely."""

import bz2
import os
import threading

import numpy as np
import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow.tables import source
from pyscipopt_gflow.tables.atomic import atomic_path, replace_files
from pyscipopt_gflow.tables.csvout import write_csv
from tests.io.samples import ARCS, DIMACS, FRAGMENTS, LINKS, sample_network, save
from tests.reference import DATA, needs_data

pytestmark = FRAGMENTS

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs pipes, links and modes")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"hello\n", "no known format"),
        (bytes(range(256)), "not text"),
        (bz2.compress(DIMACS.encode()), "bzip2"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "without a password"),
        (b"PK\x03\x04...", "not a readable workbook"),
    ],
    ids=range(6),
)
def test_foreign_files(tmp_path, content, message):
    with pytest.raises(gf.InputError, match=message):
        gf.read(save(tmp_path / "file", content))


def test_a_missing_file_gets_a_hint(tmp_path):
    save(tmp_path / "water.min", DIMACS)
    with pytest.raises(gf.InputError, match=r"no such file or folder\. Did you mean 'water.min'"):
        gf.read(tmp_path / "watr.min")


def test_a_lone_table_of_arcs_warns_that_it_has_no_demand(tmp_path):
    with pytest.warns(gf.GflowWarning, match="arcs only"):
        assert gf.read(save(tmp_path / "pipes.csv", ARCS)).num_arcs == 2


def test_the_limit_on_a_table(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 50)
    with pytest.raises(gf.InputError, match="more than 2 GiB"):
        gf.read(save(tmp_path / "links.csv", LINKS))


@posix_only
def test_reading_a_pipe(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    writer = threading.Thread(target=save, args=(tmp_path / "pipe", DIMACS), daemon=True)
    writer.start()
    assert gf.read(tmp_path / "pipe").num_arcs == 2
    writer.join()


@needs_data
@pytest.mark.filterwarnings("ignore")
def test_a_pypsa_folder_is_handed_on():
    assert gf.read(DATA / "pypsa" / "ac-dc-meshed").constraints


@pytest.mark.parametrize(
    ("name", "format", "message"),
    [("a.csv", None, "does not tell the format"), ("a", "dimac", "Did you mean 'dimacs'"), ("a.xlsx.gz", None, "gz")],
)
def test_unclear_targets(tmp_path, name, format, message):
    with pytest.raises(gf.InputError, match=message):
        gf.write(sample_network(), tmp_path / name, format)


def test_a_failed_write_changes_nothing(tmp_path):
    def fail(path):
        path.write_text("half")
        raise KeyboardInterrupt

    old = [save(tmp_path / name, "old") for name in "ac"]
    with pytest.raises(KeyboardInterrupt):
        replace_files(tmp_path, {"a": lambda path: path.write_text("new"), "b": fail}, old)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old", "c": "old"}


@posix_only
def test_a_link_and_a_mode_survive(tmp_path):
    save(tmp_path / "real", "old").chmod(0o640)
    (tmp_path / "link").symlink_to("real")
    with atomic_path(tmp_path / "link") as temporary:
        temporary.write_text("new")
    assert ((tmp_path / "real").read_text(), (tmp_path / "real").stat().st_mode & 0o777) == ("new", 0o640)


def test_csv_cells(tmp_path):
    write_csv(tmp_path / "f", {"x": np.array([-0.0, np.nan, 1e22]), "=y": ["=a", 'b,"', "-5"], "z": [None, -1, 0.1]})
    assert (tmp_path / "f").read_text() == 'x,\'=y,z\n0,\'=a,\n,"b,""",-1\n1e+22,-5,0.1\n'
