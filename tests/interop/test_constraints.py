"""Side constraints, node capacities, two-way arcs and gains of 0 in other libraries, and habits from those."""

import copy
import math
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pyscipopt_gflow as gf
from tests.differential.side_constraints import Stated, random_network
from tests.interop.test_export import read_with_highs
from tests.io.samples import constrained_network, describe, sample_network

pytestmark = pytest.mark.filterwarnings("ignore:.*running it backwards")


def test_exported_files_have_the_optimum_of_the_reference(tmp_path):
    optimal = 0
    for seed in range(120):
        network, path = random_network(seed), tmp_path / ("model.mps" if seed % 2 else "model.lp")
        if not network.has_path_rules:
            gf.export(network, path)
            highs, (status, objective) = read_with_highs(path), Stated(network).verdict()
            assert (highs.getModelStatus().name == "kOptimal") == (status == "optimal"), seed
            if status == "optimal":
                assert highs.getInfo().objective_function_value == pytest.approx(objective, 1e-6, 1e-5), seed
                optimal += 1
    assert optimal > 40


def test_frames_and_graphs_survive_a_round_trip():
    for seed in range(25):
        network = random_network(seed)
        assert describe(gf.from_pandas(**gf.to_pandas(network))) == describe(network)
        graph = gf.to_networkx(network, flat=bool(seed % 2))
        frames = gf.to_pandas(network)
        frames["arcs"] = frames["arcs"].iloc[[key for *_, key in graph.edges]]
        assert describe(gf.from_networkx(graph)) == describe(gf.from_pandas(**frames))


def test_a_result_as_frames_graph_and_matrices():
    result = gf.solve(constrained_network())
    frames, graph = gf.to_pandas(result), gf.to_networkx(result)
    assert describe(gf.from_pandas(**frames)) == describe(result.network)
    assert frames["arcs"].backward_flow.tolist() == pytest.approx([0, 4, 0, 0, 0])
    assert frames["nodes"].outflow.tolist() == pytest.approx([8, 0, -6])
    assert frames["nodes"].capacity_price.tolist() == pytest.approx([0, 2.5, 0])
    assert frames["constraints"].activity.tolist() == pytest.approx([1.5, 0])
    assert graph.edges["town", "hub", 1]["backward_flow"] == pytest.approx(4)
    assert graph.graph["constraint_prices"]["-budget"] == frames["constraints"].price[0] > 0
    assert gf.to_scipy(result)["backward_flow"].sum() == pytest.approx(4)
    assert list(gf.to_pandas(sample_network())) == ["arcs", "nodes", "designs", "commodities"]


def test_frames_of_constraints_and_terms_go_together():
    arcs = pd.DataFrame({"tail": ["a"], "head": ["b"]})
    constraints = pd.DataFrame({"max": [3]}, index=["co2"])
    terms = pd.DataFrame({"constraint": ["co2"], "arc": ["a -> b"], "coefficient": [2]})
    assert gf.from_pandas(arcs, constraints=constraints, terms=terms).constraints.names == ["co2"]
    with pytest.raises(gf.InputError, match="no table of terms"):
        gf.from_pandas(arcs, constraints=constraints)
    with pytest.raises(gf.InputError, match="no table of constraints"):
        gf.from_pandas(arcs, terms=terms)


def test_matrices_hold_all_but_constraints():
    network = gf.Network.from_arrays([0, 1], [1, 2], gain=[0, 1], two_way=[False, True], node_capacity=[1, 2, math.inf])
    assert describe(gf.from_scipy(**gf.to_scipy(network))) == describe(network)
    network.add_constraint("c", {0: 1}, max=1)
    with pytest.raises(gf.InputError, match="cannot hold side constraints"):
        gf.to_scipy(network)


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
def test_undirected_edges_are_two_way(kind):
    graph = kind(constraints=[{"name": "toll", "arcs": {("c", "a"): 1}, "max": 1}])
    graph.add_nodes_from([("a", {"demand": 5}), ("b", {"capacity": 4}), ("c", {"supply": 9})])
    graph.add_weighted_edges_from([("a", "b", 1), ("b", "c", 1), ("a", "c", 7)])
    network = gf.from_networkx(graph)
    assert network.two_way.all() and network.constraints.arc_terms.item.tolist() == [1]
    assert gf.solve(network).objective == pytest.approx(15)
    assert gf.solve(gf.from_networkx(graph, node_capacity=None)).objective == pytest.approx(10)


@pytest.mark.parametrize(
    ("key", "meant"), [("demand", "lower"), ("lower_bound", "lower"), ("cap", "capacity"), ("max_flow", "capacity")]
)
def test_an_edge_attribute_by_another_name_warns(key, meant):
    with pytest.warns(gf.GflowWarning, match=f"{key!r} is unknown.*{meant!r}"):
        gf.from_networkx(nx.DiGraph([("a", "b", {key: 4})]))


def test_notes_under_the_newer_names_only_warn():
    graph = nx.DiGraph([("a", "b", {"terms": "net 30"})])
    graph.nodes["a"]["capacity"] = "large"
    with pytest.warns(gf.GflowWarning, match="node 'a': capacity is 'large' and was ignored"):
        gf.from_networkx(graph)
    with pytest.warns(gf.GflowWarning, match="constraints.* was ignored"):
        gf.from_networkx(nx.DiGraph(constraints="none so far"))


def test_a_column_of_another_frames_answers_warns():
    arcs = pd.DataFrame({"tail": ["a"], "head": ["b"]})
    with pytest.warns(gf.GflowWarning, match="arcs: the column 'price'"):
        gf.from_pandas(arcs.assign(price=3))
    with pytest.warns(gf.GflowWarning, match="nodes: the column 'value'"):
        gf.from_pandas(arcs, pd.DataFrame({"node": ["a"], "value": [3]}))


def test_a_series_is_aligned_by_its_labels():
    network = gf.Network.from_arrays([0, 1], [1, 2], node_names=list("abc"), arc_names=["x", "y"])
    assert network.replace(supply=pd.Series({"c": -1, "a": 2, "b": 0})).supply.tolist() == [2, 0, -1]
    assert network.replace(cost=pd.Series({"y": 5})).cost.tolist() == [0, 5]
    assert network.replace(cost=pd.Series({("b", "c"): 5, ("a", "b"): 4})).cost.tolist() == [4, 5]
    for index in (None, [7, 3, 5], ["p", "q", "r"], ["a", "b", "see"]):
        assert network.replace(supply=pd.Series([1, 2, 3], index)).supply.tolist() == [1, 2, 3]
    with pytest.raises(gf.InputError, match="label 'see'"):
        network.replace(supply=pd.Series([1, 2, 3], ["see", "b", "a"]))


def test_padding_zeros_warn():
    padded = sparse.kron(sparse.eye(2), sparse.csr_array(np.array([[0, 1], [2, 0]])))
    padded = padded.tobsr((2, 2))
    for matrix in (padded, padded.tocsr()):
        with pytest.warns(gf.GflowWarning, match="4 stored zeros.*eliminate_zeros"):
            gf.from_scipy(matrix)


def test_a_result_can_be_written_as_graphml(tmp_path):
    graph = gf.to_networkx(gf.solve(gf.Network.from_arrays([0], [1], supply=[2, -1])))
    nx.write_graphml(graph, tmp_path / "plain.graphml")
    for same in (graph, copy.deepcopy(graph), pickle.loads(pickle.dumps(graph))):
        assert same.graph["design_values"] == {}
    result = gf.solve(constrained_network())
    nx.write_graphml(gf.to_networkx(result, flat=True), tmp_path / "full.graphml")
    assert gf.solve(gf.from_networkx(nx.read_graphml(tmp_path / "full.graphml"))).objective == pytest.approx(38.5)
