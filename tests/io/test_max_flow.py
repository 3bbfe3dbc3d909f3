"""DIMACS maximum flow files, and the capacity -1."""

import math

import networkx as nx
import pytest

import pyscipopt_gflow as gf
from tests.io.samples import save

TOP = "p max 3 1\nn 1 s\nn 3 t\n"


@pytest.mark.parametrize("ending", ["\n", "\r", " # note\r\n\r\nc a 1 2 3\r\n"])
def test_the_optimum_is_minus_the_maximum_flow(tmp_path, ending):
    for seed in range(5):
        graph = nx.gnm_random_graph(12, 50, seed, directed=True)
        nx.set_edge_attributes(graph, {edge: 1 + at % 7 for at, edge in enumerate(graph.edges)}, "capacity")
        arcs = [f"a {tail + 1} {head + 1} {capacity}" for tail, head, capacity in graph.edges(data="capacity")]
        network = gf.read(save(tmp_path / "flow.max", ending.join(["p max 12 50", "N 12 T", "n 1 s", *arcs])))
        assert gf.solve(network).objective == pytest.approx(-nx.maximum_flow_value(graph, 0, 11))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p max 3 0\nn 1 s\n", "line 1: .*no sink"),
        (TOP + "n 2 s\n", "line 4: there is a source already"),
        ("p max 3 0\nn 1 s\nn 1 t\n", "line 3: .*both the source and the sink"),
        ("p max 3 0\nn 1 5\n", "line 2: .*Write 'n NODE s'"),
        ("p max 3 0\nn 4 s\n", "line 2: there is no node 4"),
        (TOP + "a 1 3 0 5 1\n", "line 4: .*Write 'a TAIL HEAD CAPACITY'"),
        (TOP + "a 1 3 #\n", "line 4: .*has 2 numbers"),
        (TOP + "a 1 4 5\n", "line 4: there is no node '4'"),
        (TOP + "\na 1 3 -2\n", "line 5: .*capacity -2"),
        (TOP, "declares 1 arcs, but the file has 0"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(gf.InputError, match=message):
        gf.read(save(tmp_path / "flow.max", text))


@pytest.mark.parametrize(
    ("text", "capacities"),
    [
        ("p min 2 1\na 1 2 0 -1 1\n", [math.inf]),
        ("p min 2 4\na 1 2 3 -1 1\na 1 2 -4 -1 1\na 1 2 -1 -1 1\na 1 2 0 2 1\n", [math.inf, -1, -1, 2]),
        (TOP + "a 1 3 -1\n", [math.inf, math.inf]),
    ],
)
def test_a_capacity_of_minus_1_is_no_limit_unless_it_can_be_met(tmp_path, text, capacities):
    assert gf.read(save(tmp_path / "flow", text)).capacity.tolist() == capacities
