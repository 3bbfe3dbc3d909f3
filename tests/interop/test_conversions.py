import math
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pyscipopt_gflow as gf
from tests.interop.solved import highs_result
from tests.random_networks import awkward_network, commodity_network
from tests.reference import solve_with_highs

NUMBERS = ("cost", "gain", "lower", "capacity", "fixed_cost", "per_unit", "cost2")
backward_losses = pytest.mark.filterwarnings("ignore:.*running it backwards")


def contents(network):
    nodes, designs = network.node_names, [*network.designs, None]
    sets = [*network.equal_set_names, ""]
    arcs = [
        (
            nodes[network.tail[arc]],
            nodes[network.head[arc]],
            network.arc_names[arc],
            *(getattr(network, name)[arc] for name in NUMBERS),
            str(designs[network.design[arc]]),
            sets[network.equal_set[arc]],
        )
        for arc in range(network.num_arcs)
    ]
    return arcs, list(zip(nodes, network.supply, network.balance, strict=True)), network.designs, network.commodities


def oddly_named():
    network = gf.Network()
    network.add_design("=pump", "integer", cost=3, max=4)
    network.add_node("007", supply=9)
    network.add_node("NA", supply=-4)
    network.add_arc("007", " spaced ", "nan", cost=1, gain=0.8, design="=pump", per_unit=3)
    network.add_arc(" spaced ", "NA", "1.0", capacity=8, fixed_cost=2, cost2=5)
    return network


def samples():
    yield from (gf.Network(), oddly_named())
    yield from (awkward_network(seed, designs=True) for seed in range(20))
    yield from (commodity_network(seed, awkward=True) for seed in range(5))


@backward_losses
def test_frames_survive_a_round_trip():
    for network in samples():
        assert contents(gf.from_pandas(**gf.to_pandas(network))) == contents(network)


@backward_losses
def test_graphs_survive_a_round_trip_in_the_order_of_their_edges():
    for network in samples():
        graph = gf.to_networkx(network)
        arcs, *rest = contents(network)
        assert contents(gf.from_networkx(graph)) == ([arcs[key] for *_, key in graph.edges], *rest)
        assert graph.number_of_edges() == network.num_arcs


@backward_losses
def test_matrices_survive_a_round_trip_with_parallel_arcs_and_zero_costs():
    for seed in range(25):
        network = awkward_network(seed, sets=False)
        assert contents(gf.from_scipy(**gf.to_scipy(network))) == contents(network)


def test_frames_as_people_make_them():
    arcs = pd.DataFrame(
        {
            "Source": [1, 2],
            "target": [2.0, 3.0],
            "efficiency": [0.5, None],
            "capacity": pd.array([None, 7], dtype="Int64"),
            "weight": ["2", 3],
        },
        index=pd.Index(["first", "second"], name="name"),
    )
    network = gf.from_pandas(arcs, pd.DataFrame({"supply": [10, -1]}, index=[1, 3]))
    assert list(network.node_names) == ["1", "3", "2"]
    assert list(network.arc_names) == ["first", "second"]
    assert network.capacity.tolist() == [math.inf, 7]
    assert solve_with_highs(network) == ("optimal", 7)
    assert contents(gf.from_pandas(arcs.reset_index().set_index(["Source", "target"]))) == contents(
        gf.from_pandas(arcs)
    )


def test_a_network_does_not_follow_its_frame():
    arcs = pd.DataFrame({"tail": ["a"], "head": ["b"], "cost": [1.0]})
    network = gf.from_pandas(arcs)
    arcs.loc[0, "cost"] = 5
    assert network.cost[0] == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"gain": [1, -1]}, "arcs, row y.*gain is -1"),
        ({"cost": [1, "dear"]}, "arcs, row y: cost is 'dear'"),
        ({"cost": ["1,5", 1]}, "arcs, row x: cost is '1,5'"),
        ({"head": ["b", None]}, "arcs, row y: head is missing"),
        ({"design": [None, "pump"]}, "arcs, row y: there is no design 'pump'"),
    ],
)
def test_a_bad_frame_is_refused_by_row(change, message):
    with pytest.raises(gf.InputError, match=message):
        gf.from_pandas(pd.DataFrame({"tail": ["a", "b"], "head": ["b", "c"], **change}, index=["x", "y"]))


def test_misspelt_and_missing_columns():
    with pytest.warns(gf.GflowWarning, match="Did you mean 'capacity'"):
        gf.from_pandas(pd.DataFrame({"tail": ["a"], "head": ["b"], "capacty": [1]}))
    with pytest.raises(gf.InputError, match="no column 'head'"):
        gf.from_pandas(pd.DataFrame({"tail": ["a"]}))


def test_a_result_as_frames_graph_and_matrices():
    result = highs_result(oddly_named())
    frames = gf.to_pandas(result)
    assert frames["arcs"].flow.tolist() == pytest.approx([5, 4])
    assert frames["arcs"].opened.tolist() == [False, True]
    assert frames["nodes"].outflow.tolist() == pytest.approx([5, -4, 0])
    assert frames["designs"].value.tolist() == pytest.approx([2])
    assert contents(gf.from_pandas(**frames)) == contents(result.network)
    graph = gf.to_networkx(result)
    assert graph.edges["007", " spaced ", 0]["flow_at_head"] == pytest.approx(4)
    assert graph.graph["objective"] == pytest.approx(13)
    assert gf.from_networkx(graph).num_arcs == 2
    matrices = gf.to_scipy(result)
    assert matrices["flow"].toarray()[0, 2] == pytest.approx(5)
    assert matrices["capacity"].data.tolist() == pytest.approx([6, 8])


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_the_optimum_is_the_one_that_networkx_finds(kind):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        graph = kind()
        demands = rng.integers(-4, 5, 6)
        graph.add_nodes_from((node, {"demand": int(d)}) for node, d in enumerate([*demands, -demands.sum()]))
        nx.add_cycle(graph, range(7), weight=20)
        for tail, head in rng.integers(0, 7, (15, 2)).tolist():
            if tail != head and head != (tail + 1) % 7:
                graph.add_edge(tail, head, weight=int(rng.integers(-3, 9)), capacity=int(rng.integers(1, 5)))
        network, expected = gf.from_networkx(graph), nx.min_cost_flow_cost(graph)
        assert solve_with_highs(network) == ("optimal", pytest.approx(expected))
        assert nx.min_cost_flow_cost(gf.to_networkx(network)) == expected


def test_a_negative_demand_must_all_be_sent_but_a_supply_need_not():
    graph = nx.DiGraph([("a", "b")])
    graph.nodes["a"]["demand"], graph.nodes["b"]["demand"] = -5, 3
    assert solve_with_highs(gf.from_networkx(graph))[0] == "infeasible"
    graph.nodes["a"]["supply"] = -graph.nodes["a"].pop("demand")
    assert solve_with_highs(gf.from_networkx(graph))[0] == "optimal"


def test_graph_attributes_by_other_names():
    graph = nx.DiGraph([("a", "b", {"km": 4, "efficiency": 0.9, "colour": "red"})])
    network = gf.from_networkx(graph, weight="km", gain="efficiency")
    assert (network.cost[0], network.gain[0]) == (4, 0.9)
    with pytest.warns(gf.GflowWarning, match="Did you mean 'capacity'"):
        gf.from_networkx(nx.DiGraph([("a", "b", {"capacty": 4})]))
    with pytest.warns(gf.GflowWarning, match="share a name"):
        assert gf.from_networkx(nx.Graph([("a", "b", {"name": "street"})]).to_directed()).arc_names == ["", ""]


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (nx.Graph([(1, 2, {"two_way": False})]), "Use a DiGraph"),
        (nx.DiGraph([(1, "1")]), "Two nodes are named '1'"),
        (nx.DiGraph([(1, 2, {"weight": 1, "cost": 2})]), "both a weight and a cost"),
        (nx.DiGraph([(1, 2, {"weight": "dear"})]), "1 -> 2: cost is 'dear'"),
        (nx.DiGraph(designs=["pump"]), "list of dicts"),
        ([], "not a list"),
    ],
)
def test_bad_graphs(graph, message):
    with pytest.raises(gf.InputError, match=message):
        gf.from_networkx(graph)


def test_an_arc_that_costs_nothing_is_found_by_its_capacity():
    cost = sparse.csr_array([[0, 2, 0], [0, 0, 0], [0, 0, 0]])
    capacity = sparse.csc_matrix([[0, 5, 0], [0, 0, 6], [0, 0, 0]])
    network = gf.from_scipy(cost, capacity=capacity, gain=0.5, supply=[9, 0, -1])
    assert (network.cost.tolist(), network.capacity.tolist()) == ([2, 0], [5, 6])
    assert solve_with_highs(network) == ("optimal", 8)
    with pytest.raises(gf.InputError, match=r"capacity has no entry \(1, 2\)"):
        gf.from_scipy(capacity, capacity=cost)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cost": np.eye(2)}, "dense"),
        ({"cost": sparse.csr_array((2, 3))}, "shape"),
        ({"cost": 1}, "needs a scipy.sparse matrix"),
        ({"cost": sparse.eye(2), "node_names": ["a"]}, "1 node names for 2 rows"),
        ({"cost": sparse.coo_array(([1, 2], ([0, 0], [1, 1])), (2, 2)), "lower": sparse.eye(2)}, "repeats"),
    ],
)
def test_bad_matrices(arguments, message):
    with pytest.raises(gf.InputError, match=message):
        gf.from_scipy(**arguments)


def test_nothing_is_dropped_or_made_up():
    with pytest.raises(gf.InputError, match="cannot hold designs"):
        gf.to_scipy(oddly_named())
    with pytest.raises(gf.NoSolutionError):
        gf.to_pandas(gf.Result(oddly_named(), "infeasible"))


def test_a_missing_library_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(ImportError, match="pip install networkx"):
        gf.to_networkx(gf.Network())
