"""The networks in instances/, against the optima in their README."""

import re

import numpy as np
import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow.algorithms.reductions.orientation import Orientation
from tests.reference import ROOT, solve_with_highs

FOLDER = ROOT / "instances"
LISTED = dict(re.findall(r"^\| `(\S+)` \|.*\| (\S+)[^|]*\|$", (FOLDER / "README.md").read_text(), re.MULTILINE))


@pytest.mark.parametrize("name", sorted(path.name for path in FOLDER.iterdir() if path.name != "README.md"))
def test_the_readme_has_the_answer(name):
    status, objective = solve_with_highs(Orientation(gf.read(FOLDER / name)).network)
    if LISTED[name] == "infeasible":
        assert status == "infeasible"
    else:
        assert objective == pytest.approx(float(LISTED[name]), abs=0.005)


def test_all_gas_passes_gas_import():
    network = gf.read(FOLDER / "district_heat")
    gas, types = network.node_index("gas"), {design.name: design.type for design in network.designs}
    assert types["heat_pump"] == types["boiler"] == "integer"
    assert list(np.flatnonzero(network.head == gas)) == [network.arc_index("gas_import")]
    assert set(network.tail[network.design == list(types).index("boiler")]) == {gas}
