import gzip
import math
from decimal import Decimal

import numpy as np
import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow.kernels.dimacs_text import LineParser, format_lines
from pyscipopt_gflow.model.arrays import is_constant
from pyscipopt_gflow.tables import source
from tests.io.samples import DIMACS, EFPGN, describe, full_network, save
from tests.random_networks import awkward_network
from tests.reference import DATA, needs_data, solve_with_highs

FORMS = {
    "clean": lambda text: text,
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "comments and blank lines": lambda text: text.replace("\n", "\n\nc\n  \nc p max 1 2\n"),
    "trailing comments": lambda text: text.replace("\n", " # note\n"),
    "no last newline": str.rstrip,
    "spaces and tabs": lambda text: text.replace(" ", " \t").replace("\n", " \n "),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "upper case": str.upper,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "code page": lambda text: ("c café\n" + text).encode("cp1252"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "supplies last": lambda text: text.replace("n 1 10\n", "") + "n 1 1e1\n",
}


def parse_numbers(texts):
    parser = LineParser(1, len(texts), -1)
    block = "".join(f"a 1 1 0 0 {text}\n" for text in texts).encode()
    assert parser.feed(block) == len(block)
    return parser.attributes()[2].tolist()


def awkward_doubles(count):
    rng = np.random.default_rng(0)
    anything = rng.integers(0, 0x7FF << 52, count).view(np.float64)
    ordinary = rng.uniform(-1, 1, 4 * count) * 10.0 ** rng.integers(-9, 20, 4 * count)
    powers = np.concatenate([2.0 ** np.arange(-70, 70), 10.0 ** np.arange(-25, 25)])
    near = [np.nextafter(powers, 0), powers, np.nextafter(powers, np.inf)]
    return np.concatenate([anything, ordinary, ordinary.round(3), *near, [0, 5e-324, np.inf, -np.inf]])


@pytest.mark.parametrize("form", FORMS)
def test_forms(tmp_path, form):
    network = gf.read(save(tmp_path / "any name", FORMS[form](DIMACS)))
    expected = gf.Network.from_arrays(
        [0, 1], [1, 2], supply=[10, 0, -1], capacity=[15, np.inf], cost=1, gain=0.5, node_names="123"
    )
    assert describe(network) == describe(expected)


def test_no_node_lines_and_constant_columns(tmp_path):
    network = gf.read(save(tmp_path / "f", "p min 2 3\na 1 2 0 5 1\na 2 1 0 5 1\na 2 1 0 5 -3\n"))
    assert not network.supply.any()
    assert network.cost.tolist() == [1, 1, -3]
    assert all(map(is_constant, (network.lower, network.capacity, network.gain, network.equal_set)))


def test_efpgn_has_sets_and_exact_balances(tmp_path):
    network = gf.read(save(tmp_path / "f", EFPGN))
    assert network.equal_set.tolist() == [0, 0, -1]
    assert set(network.balance) == {"exact"}
    assert solve_with_highs(network) == ("optimal", pytest.approx(9))


def test_numbers_are_rounded_as_python_rounds_them():
    values = awkward_doubles(4000).tolist()
    texts = [form % value for value in values for form in ("%r", "%.15g", "%.18e")]
    for value in values[4000:8000]:  # halfway between two doubles, and just beside
        middle = (Decimal(value) + Decimal(math.nextafter(value, 0))) / 2
        texts += [f"{middle:.18e}", f"{middle:f}"]
    texts += [str(2**53 + 1), f"{2**52}.5", "9" * 19, "1e999", "1e-999", "0e99999999999", "0." + "0" * 400 + "1e401"]
    texts += [str(2**64), str(2**64 * 10), "+.5", "5.E-1", "Infinity"]
    assert parse_numbers(texts) == list(map(float, texts))


def test_written_numbers_read_back_exactly_and_stay_short():
    values = awkward_doubles(10000)
    texts = format_lines(b"a", values.reshape(-1, 1)).decode().split()[1::2]
    assert list(map(float, texts)) == values.tolist()
    assert format_lines(b"n", np.array([[3, -0.05, 1200.5, -0.0]])) == b"n 3 -0.05 1200.5 0\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("c\np sp 2 1\na 1 2 5\n", "line 2.*shortest path"),
        ("p min 2 1000000000000\na 1 2 0 1 1\n", "1,000,000,000,000 arcs, and the limit"),
        ("p min 2 999999999\na 1 2 0 1 1\n", "declares 999,999,999 arcs, but the file has 1"),
        ("p min 999999999 1\na 1 2 0 1 1\n", "999,999,999 nodes, and the limit with 1 arcs"),
        ("p min 2\n", "malformed"),
        ("c nothing\n", "only comments"),
        ("a 1 2 0 1 1\n", "line 1.*comes before"),
        (DIMACS.replace("3 2", "3 3"), "declares 3 arcs, but the file has 2"),
        (DIMACS.replace("3 2", "3 1"), "line 6.*one more"),
        (DIMACS + DIMACS, "line 8: line 2 has stated the problem"),
        (DIMACS + "n 3 1\n", "line 7: node 3 has a supply already"),
        (DIMACS + "n 2 inf\n", "line 7: the supply is 'inf'"),
        (DIMACS + "x 1\n", "line 7: 'x 1' is not a node"),
        (DIMACS.replace("a 1 2", "a 0 2"), "line 5: there is no node '0'"),
        (DIMACS.replace("a 1 2", "a 1.5 2"), "line 5: there is no node '1.5'"),
        (DIMACS.replace("0.5", "0,5"), "line 6: '0,5' is not a number"),
        (DIMACS.replace("0.5", "0.5.1"), "line 6: '0.5.1' is not a number"),
        (DIMACS.replace("0.5", "0.5 1"), "line 6.*has 7 numbers"),
        (DIMACS.replace("0.5", "-0.5"), "line 6: .*the gain is -0.5"),
        (DIMACS.replace("0.0", "16"), "line 5: .*above the capacity"),
        (EFPGN.replace("3 1 0", "3 1 2"), "line 6: there is no set '2'"),
        (gzip.compress(DIMACS.encode(), mtime=0)[:-9], "gzip file is damaged"),
        (DIMACS + "c" * (3 << 20), "more than 1 MiB"),
    ],
    ids=lambda value: repr(value[:24]),
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(gf.InputError, match=message):
        gf.read(save(tmp_path / "f", text))


@pytest.mark.parametrize("size", range(40, 60))
def test_lines_may_straddle_blocks(tmp_path, monkeypatch, size):
    expected = describe(gf.read(save(tmp_path / "f", DIMACS)))
    monkeypatch.setattr(source, "_BLOCK", size)
    assert describe(gf.read(save(tmp_path / "f", FORMS["crlf"](DIMACS)))) == expected
    with pytest.raises(gf.InputError, match="line 7:"):
        gf.read(save(tmp_path / "f", FORMS["crlf"](DIMACS + "x\n")))


@pytest.mark.filterwarnings("ignore:.*running it backwards")
@pytest.mark.parametrize(("name", "balance"), [("f.min", ""), ("f.min.gz", ""), ("f.efpgn", "exact")])
def test_round_trip(tmp_path, name, balance):
    for seed in range(40):
        network = awkward_network(seed, sets=bool(balance), scaled=seed % 2).replace(balance=balance)
        gf.write(network, tmp_path / name)
        assert describe(gf.read(tmp_path / name), names=False) == describe(network, names=False)


def test_writers_refuse_what_they_would_lose(tmp_path):
    at_most, with_sets = gf.read(save(tmp_path / "a", DIMACS)), gf.read(save(tmp_path / "b", EFPGN))
    for network, name, message in [
        (full_network(), "f.efpgn", "cannot hold designs or fixed costs or commodities or a second cost"),
        (with_sets, "f.min", "cannot hold equal sets"),
        (at_most, "f.efpgn", "node '1' has the supply 10 and the balance at_most"),
        (at_most.replace(balance="exact"), "f.min", "node '1' has the supply 10 and the balance exact"),
        (at_most.replace(balance=["", "free", ""]), "f.min", "node '2'"),
    ]:
        with pytest.raises(gf.InputError, match=message):
            gf.write(network, tmp_path / name)
        assert not (tmp_path / name).exists()


def test_balances_do_not_matter_when_supplies_equal_demands_without_gains(tmp_path):
    with pytest.warns(gf.GflowWarning, match="names of nodes"):
        gf.write(gf.Network.from_arrays([0], [1], supply=[2, -2], node_names="ab"), tmp_path / "f.efpgn")
    assert gf.read(tmp_path / "f.efpgn").supply.tolist() == [2, -2]


@needs_data
@pytest.mark.parametrize(("name", "optimum"), [("netgen_8_08a", 142274536), ("circulation_100_0_10", -352582)])
def test_public_files(name, optimum):
    assert solve_with_highs(gf.read(DATA / "dimacs" / f"{name}.min")) == ("optimal", pytest.approx(optimum))
