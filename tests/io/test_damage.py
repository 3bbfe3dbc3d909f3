"""Seeded damage to a file of each format: the reader gives a network, or an error that names the file."""

import gzip
import io
import random
import shutil
import zipfile

import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow.io.answers import read_result
from tests.io.samples import DIMACS, EFPGN, LINKS, STORED, full_network, ruled_network, save, solved_network

pytestmark = pytest.mark.filterwarnings("ignore::pyscipopt_gflow.GflowWarning")

SCRAPS = [*(bytes([byte]) for byte in b"\0\xff\x0b\x1f\"',;\t\r\n -.e%#0"), b"nan", b"inf", b"1e999", b"1e-320"]
SCRAPS += [b"9" * 30, b"\xef\xbb\xbf", b"\xff\xfe", b"-1", b"", "İ".encode()]


def damage(rng, data):
    for _ in range(rng.randint(1, 3)):
        at, lines = rng.randint(0, len(data)), data.splitlines(keepends=True) or [b""]
        line = rng.randrange(len(lines))
        data = rng.choice(
            [
                data[:at],
                data[:at] + bytes([rng.randrange(256)]) + data[at + 1 :],
                *(data[:at] + rng.choice(SCRAPS) + data[at + rng.randint(0, 3) :] for _ in range(4)),
                b"".join(lines[:line] + lines[line + 1 :]),
                b"".join([*lines[:line], rng.choice(lines), *lines[line:]]),
            ]
        )
    return data


def assert_only_clear_errors(path, damaged, count, read):
    refused = 0
    for seed in range(count):
        save(path, damaged(random.Random(seed)))
        try:
            read()
        except gf.InputError as error:
            assert str(path.parent) in str(error), f"seed {seed}"
            assert len(str(error)) < 700, f"seed {seed}"
            refused += 1
    assert refused


@pytest.mark.parametrize(
    "data",
    [
        *(text.encode() for text in (DIMACS, EFPGN, LINKS, LINKS.partition("\n")[2].replace(",", ";"))),
        DIMACS.encode("utf-16"),
        gzip.compress(LINKS.encode(), mtime=0),
    ],
    ids=["dimacs", "efpgn", "calvin", "headless", "utf-16", "gzip"],
)
def test_single_files(tmp_path, data):
    assert_only_clear_errors(tmp_path / "f", lambda rng: damage(rng, data), 250, lambda: gf.read(tmp_path / "f"))


@pytest.mark.parametrize("table", ["arcs", "nodes", "designs", "commodities"])
def test_tables(tmp_path, table):
    gf.write(full_network(), tmp_path)
    data = (tmp_path / f"{table}.csv").read_bytes()
    assert_only_clear_errors(tmp_path / f"{table}.csv", lambda rng: damage(rng, data), 150, lambda: gf.read(tmp_path))


def test_workbooks(tmp_path):
    data = (STORED / "network.xlsx").read_bytes()

    def damaged(rng):
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed := io.BytesIO(), "w") as new:
            victim = rng.choice([None, *old.namelist()])
            for name in old.namelist():
                new.writestr(name, damage(rng, old.read(name)) if name == victim else old.read(name))
        return packed.getvalue() if victim else damage(rng, data)

    assert_only_clear_errors(tmp_path / "f", damaged, 60, lambda: gf.read(tmp_path / "f"))


@pytest.mark.parametrize("name", ["summary.json", "flows.csv", "nodes.csv", "designs.csv"])
def test_results(tmp_path, name):
    for path in (STORED / "optimal").iterdir():
        save(tmp_path / path.name, path.read_bytes())
    data, network = (tmp_path / name).read_bytes(), solved_network()
    assert_only_clear_errors(tmp_path / name, lambda rng: damage(rng, data), 60, lambda: read_result(network, tmp_path))


@pytest.mark.parametrize("name", ["arcs.csv", "commodities.csv", "result/paths.csv"])
def test_rules(tmp_path, name):
    shutil.copytree(STORED / "rules", tmp_path, dirs_exist_ok=True)
    data = (tmp_path / name).read_bytes()

    def read():
        return read_result(ruled_network(), tmp_path / "result") if "result" in name else gf.read(tmp_path)

    assert_only_clear_errors(tmp_path / name, lambda rng: damage(rng, data), 150, read)
