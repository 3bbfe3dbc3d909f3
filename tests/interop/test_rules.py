"""The rules on arcs and paths in frames, graphs, matrices and exported models."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import pyscipopt_gflow as gf
from tests.interop.test_export import formats, read_with_highs
from tests.io.samples import describe, ruled_network, ruled_result

LIMITED = {"name": "load", "origin": "a", "destination": "b", "demand": 1, "max_length": 5}


def test_frames_round_trip():
    frames = gf.to_pandas(ruled_result(ruled_network()))
    assert frames["arcs"]["opened"].tolist() == [False, True, False]
    assert describe(gf.from_pandas(**frames)) == describe(ruled_network())
    nullable = {name: frame.convert_dtypes() for name, frame in frames.items()}
    assert describe(gf.from_pandas(**nullable)) == describe(ruled_network())


@pytest.mark.parametrize(
    "cells",
    [[True, False, None], pd.array([True, False, None], "boolean"), [1, 0, np.nan], ["x", " No", ""], [1, 0, 0]],
)
def test_truth_values_in_frames_and_graphs(cells):
    arcs = pd.DataFrame({"source": "a", "target": ["b", "c", "d"], "integer": cells})
    graph = nx.from_pandas_edgelist(arcs, edge_attr=True, create_using=nx.DiGraph)
    assert gf.from_pandas(arcs).integer.tolist() == gf.from_networkx(graph).integer.tolist() == [True, False, False]


def test_other_truth_values_are_refused():
    with pytest.raises(gf.InputError, match=r"arcs, row 0: integer is '2'\. Write true or false"):
        gf.from_pandas(pd.DataFrame({"tail": ["a"], "head": "b", "integer": 2}))
    with pytest.raises(gf.InputError, match=r"arc a -> b: integer is 'whole'\. Write true or false"):
        gf.from_networkx(nx.DiGraph([("a", "b", {"integer": "whole"})]))


def test_graphs_round_trip_even_through_a_file():
    network = ruled_network()
    graph = gf.to_networkx(network)
    assert list(graph.graph["commodities"][2]) == ["name", "origin", "destination", "demand"]
    assert "integer" not in graph.edges["hub", "town", 1]
    for source in (graph, nx.parse_gml(nx.generate_gml(graph))):
        back = gf.from_networkx(source)
        order = [back.arc_index(name) for name in network.arc_names]
        assert back.commodities == network.commodities
        for name in ("integer", "lower_if_open", "length"):
            assert getattr(back, name)[order].tolist() == getattr(network, name).tolist()


@pytest.mark.parametrize("length", ["3 km", -1, np.inf, [2, 3]])
@pytest.mark.filterwarnings("ignore:.*dead end")
def test_an_unreadable_length_is_an_error_only_if_it_counts(length):
    graph = nx.DiGraph([("a", "b", {"length": length}), ("b", "c", {"length": 4})])
    arcs = nx.to_pandas_edgelist(graph)
    for convert, source in ((gf.from_networkx, graph), (gf.from_pandas, arcs)):
        with pytest.warns(gf.GflowWarning, match="length is .*were ignored"):
            assert convert(source).length.tolist() == [0, 0]
    graph.graph["commodities"] = [LIMITED]
    with pytest.raises(gf.InputError, match=r"arc a -> b.*length is"):
        gf.from_networkx(graph)
    with pytest.raises(gf.InputError, match="row 0: length is"):
        gf.from_pandas(arcs, commodities=pd.DataFrame([LIMITED]))


def test_a_near_miss_of_length_is_reported_only_if_it_counts():
    graph = nx.DiGraph([("a", "b", {"length_m": 3})])
    gf.from_networkx(graph)
    graph.graph["commodities"] = [LIMITED]
    with pytest.warns(gf.GflowWarning, match="Did you mean 'length'"):
        gf.from_networkx(graph)


def test_matrices_refuse_a_rule_and_drop_lengths():
    network = gf.Network.from_arrays([0], [1], capacity=5)
    for name in ("integer", "lower_if_open"):
        with pytest.raises(gf.InputError, match=name):
            gf.to_scipy(network.replace(**{name: 1}))
    assert gf.to_scipy(network.replace(length=2)).keys() == gf.to_scipy(network).keys()


def parallel_arcs_with_rules(seed):
    """Returns a network, and its optimum by enumeration. Its numbers are halves, so some optimal flow's are too."""
    random = np.random.default_rng(seed)
    cost, least, demand = random.integers(1, 9, 4), random.integers(1, 7, 4) / 2, random.integers(1, 14) / 2
    network = gf.Network()
    network.add_node("a", demand, "exact")
    network.add_node("b", -demand)
    network.add_design("pipe", "binary", cost=1)
    network.add_arc("a", "b", cost=cost[0], capacity=3.5, integer=True)
    network.add_arc("a", "b", cost=cost[1], capacity=3.5, lower_if_open=least[1])
    network.add_arc("a", "b", cost=cost[2], capacity=3.5, lower_if_open=least[2], fixed_cost=2)
    network.add_arc("a", "b", cost=cost[3], design="pipe", per_unit=3.5, lower_if_open=least[3])
    flows = np.array(list(itertools.product(range(4), *([0, *np.arange(low, 4, 0.5)] for low in least[1:]))))
    costs = flows @ cost + (flows > 0) @ [0, 0, 2, 1]
    return network, costs[flows.sum(axis=1) == demand].min(initial=np.inf)


@formats
def test_export_writes_whole_flows_and_least_loads(tmp_path, suffix):
    for seed in range(30):
        network, optimum = parallel_arcs_with_rules(seed)
        gf.export(network, tmp_path / f"model{suffix}")
        highs = read_with_highs(tmp_path / f"model{suffix}")
        found = highs.getInfo().objective_function_value if highs.getModelStatus().name == "kOptimal" else np.inf
        assert found == pytest.approx(optimum, abs=1e-4), seed


@formats
@pytest.mark.parametrize("lower", [0.25, -0.75])
def test_export_keeps_bounds_without_an_integer_infeasible(tmp_path, suffix, lower):
    network = gf.Network.from_arrays([0], [1], balance="free", lower=lower, capacity=lower + 0.5, integer=True)
    gf.export(network, tmp_path / f"model{suffix}")
    assert read_with_highs(tmp_path / f"model{suffix}").getModelStatus().name == "kInfeasible"


def test_export_refuses_what_no_row_can_say(tmp_path):
    with pytest.raises(gf.MethodError, match=r"'fruit' has the path rule unsplittable.*method price"):
        gf.export(ruled_network(), tmp_path / "model.lp")
    with pytest.raises(gf.MethodError, match="has lower_if_open and no capacity"):
        gf.export(gf.Network.from_arrays([0], [1], lower_if_open=1), tmp_path / "model.lp")
