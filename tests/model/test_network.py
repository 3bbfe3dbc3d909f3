"""Building networks, and the errors on the way."""

import pickle

import numpy as np
import pytest

import pyscipopt_gflow as gf


def test_arrays_and_names_build_the_same_network():
    named = gf.Network()
    named.add_design("y", "binary", cost=2)
    named.add_arc("a", "b", "first", gain=0.5, equal_set="pair")
    named.add_arc("b", "c", design="y", per_unit=3, equal_set="pair")
    named.add_node("a", 4)
    assert named.supply.tolist() == [4, 0, 0]
    named.add_node("c", balance="free")
    arrays = gf.Network.from_arrays(
        [0, 1],
        [1, 2],
        supply=[4, 0, 0],
        balance=[None, "", "free"],
        gain=[0.5, 1],
        design=[-1, 0],
        per_unit=[1, 3],
        equal_set=0,
        designs=[gf.Design("y", "binary", 2)],
        node_names="abc",
        arc_names=["first", None],
        equal_set_names=["pair"],
    )
    for name in ("tail", "head", "supply", "balance", "gain", "capacity", "design", "per_unit", "equal_set"):
        assert getattr(named, name).tolist() == getattr(arrays, name).tolist()
    assert (named.node_names, named.arc_names, named.designs) == (arrays.node_names, arrays.arc_names, arrays.designs)
    assert named.capacity.tolist() == [np.inf, 0]
    assert named.balance.tolist() == ["at_most", "exact", "free"]
    assert [named.arc_index(arc) for arc in ("first", 1, ("b", "c"))] == [0, 1, 1]


def test_nothing_changes_a_network_behind_its_back():
    cost = np.array([1.0])
    network = gf.Network.from_arrays([0], [1], cost=cost, supply=[2, -1])
    cost[0] = 9
    result = gf.solve(network)
    network.add_arc("0", "new", "extra")
    cheaper = network.replace(cost=0)
    assert (network.cost.tolist(), cheaper.cost.tolist()) == ([1, 0], [0, 0])
    assert (result.network.num_arcs, list(result.network.node_names)) == (1, ["0", "1"])
    with pytest.raises(ValueError, match="read-only"):
        network.cost[0] = 5


def test_networks_and_results_can_be_pickled():
    result = pickle.loads(pickle.dumps(gf.solve(gf.Network.from_arrays([0], [1], cost=2, supply=[2, -1]))))
    assert (result.paths[0].cost, gf.solve(result.network).objective) == (2, 2)


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ({"gain": -1}, "0 or more"),
        ({"gain": np.nan}, "gain is nan"),
        ({"cost": np.inf}, "cost is inf"),
        ({"lower": -np.inf}, "opposite arc"),
        ({"lower": 3, "capacity": 2}, "above the capacity 2"),
        ({"capacity": 1e30}, "inf for no limit"),
        ({"capacity": np.nan}, "capacity is nan"),
        ({"per_unit": -1}, "0 or more"),
    ],
)
def test_bad_numbers_name_the_arc(attributes, message):
    network = gf.Network()
    with pytest.raises(gf.InputError, match=f"arc a -> b: .*{message}"):
        network.add_arc("a", "b", **attributes)
    assert (network.num_nodes, network.num_arcs) == (0, 0)
    with pytest.raises(gf.InputError, match=f"arc pipe: .*{message}"):
        gf.Network.from_arrays([0], [1], arc_names=["pipe"], **attributes)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"head": [1.5]}, "whole number"),
        ({"head": [-1]}, "whole number"),
        ({"head": [2**32 + 1]}, "whole number"),
        ({"head": ["b"]}, "call add_arc"),
        ({"head": [1, 1]}, "Give 1 values"),
        ({"head": [5], "supply": [1, -1]}, "only 2 nodes"),
        ({"cost": ["dear"]}, "must hold numbers"),
        ({"supply": [np.inf, 0]}, "balance free"),
        ({"balance": "fre"}, "Did you mean 'free'"),
        ({"node_names": ["a", "a"]}, "Two nodes are named 'a'"),
        ({"design": 0}, "only 0 designs"),
        ({"design": 0, "designs": [gf.Design("y")], "fixed_cost": 1}, "two arcs in series"),
    ],
)
def test_bad_arrays(arguments, message):
    with pytest.raises(gf.InputError, match=message):
        gf.Network.from_arrays(**{"tail": [0], "head": [1]} | arguments)


@pytest.mark.parametrize(
    "arguments", [{"type": "bool"}, {"min": -1}, {"min": 3, "max": 2}, {"type": "binary", "max": 2}]
)
def test_bad_designs(arguments):
    with pytest.raises(gf.InputError, match="design 'y'"):
        gf.Design("y", **arguments)


def test_a_misspelt_attribute_is_never_silent():
    with pytest.warns(gf.GflowWarning, match="Did you mean 'capacity'"):
        gf.Network().add_arc("a", "b", capacty=3)
    with pytest.warns(gf.GflowWarning, match="Did you mean 'capacity'"):
        gf.Network.from_arrays([0], [1], capacty=3)
    with pytest.raises(AttributeError):
        gf.Network().capacty = 3


def test_replace_takes_a_few_values_by_name():
    network = gf.Network()
    network.add_node("lake", 5)
    network.add_arc("lake", "town", "canal", capacity=3)
    network.add_arc("lake", "town", "pipe", capacity=4)
    changed = network.replace(capacity={"pipe": 9}, supply={"town": -2})
    assert (changed.capacity.tolist(), changed.supply.tolist()) == ([3, 9], [5, -2])
    assert network.capacity.tolist() == [3, 4]
    with pytest.raises(gf.InputError, match="Did you mean 'canal'"):
        network.replace(cost={"cannal": 1})
