"""Stating side constraints, node capacities and two-way arcs."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pyscipopt_gflow as gf

INF = np.inf


@pytest.fixture
def network():
    network = gf.Network()
    network.add_design("pump", cost=1)
    for tail, head in ("ab", "bc", "ac"):
        network.add_arc(tail, head, tail + head)
    return network


def stated(network):
    rows = network.constraints
    terms = (
        list(zip(*(part.tolist() for part in terms), strict=True)) for terms in (rows.arc_terms, rows.design_terms)
    )
    return list(rows.names), rows.min.tolist(), rows.max.tolist(), *terms


@pytest.mark.parametrize(
    "add",
    [
        lambda network: network.add_constraint("row", {"ac": -2, ("a", "b"): 1}, {"pump": 3}, max=4),
        lambda network: network.add_constraint("row", {0: 0.5, "ab": 0.5, 1: 0, 2: -2}, [3], max=4),
        lambda network: network.add_constraint("row", [1, 0, -2], [3], min=-INF, max=4),
        lambda network: network.add_constraint("row", pd.Series({"ac": -2, "ab": 1}), {"pump": 3}, max=4),
        lambda network: network.add_constraints(["row"], (0, [2, 0, 1, 1], [-2, 1, 5, -5]), (0, 0, 3), max=[4]),
        lambda network: network.add_constraints(["row"], sparse.csr_array([[1, 0, -2]]), sparse.eye(1) * 3, max=4),
    ],
)
def test_every_form_states_the_same_row(network, add):
    add(network)
    assert stated(network) == (["row"], [-INF], [4], [(0, 0, 1), (0, 2, -2)], [(0, 0, 3)])
    assert repr(network) == "<Network: 3 nodes, 3 arcs, 1 design, 1 constraint>"


def test_terms_count_from_the_first_new_constraint(network):
    assert network.add_constraint("first", {"ab": 1}, min=1) == 0
    assert network.add_constraints(2, ([1, 0], [0, 1], 7), min=[None, 2], max=[5, None]) == range(1, 3)
    assert stated(network)[:4] == (["first", "1", "2"], [1, -INF, 2], [INF, 5, INF], [(0, 0, 1), (1, 1, 7), (2, 0, 7)])
    assert network.constraint_index(2) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"name": "taken"}, "Two constraints are named 'taken'"),
        ({"name": ""}, "empty name"),
        ({"arcs": {"abb": 1}}, "constraint 'row'.*Did you mean 'ab'"),
        ({"designs": {"pumpe": 1}}, "Did you mean 'pump'"),
        ({"arcs": ["ab", "bc"]}, "Give each its coefficient"),
        ({"arcs": [1, 2]}, "Give 3 values"),
        ({"arcs": {"ab": "much"}}, "must hold numbers"),
        ({"arcs": {"ab": np.nan}}, "coefficient of arc 0 is nan"),
        ({"designs": {"pump": INF}}, "coefficient of design 0 is inf"),
        ({"min": 2, "max": 1}, "min 2 is above max 1"),
        ({"min": INF}, "min is inf"),
        ({"max": np.nan}, "max is nan"),
    ],
)
def test_a_bad_constraint_changes_nothing(network, arguments, message):
    network.add_constraint("taken", {"ab": 1}, max=1)
    before = stated(network)
    with pytest.raises(gf.InputError, match=message):
        network.add_constraint(**{"name": "row", "arcs": {"bc": 1}} | arguments)
    assert stated(network) == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"names": "row"}, "Give a list"),
        ({"names": -1}, "Give a list"),
        ({"names": ["row", "row"]}, "Two constraints"),
        ({"arcs": [[0], [0], [1]]}, "tuple of the arrays"),
        ({"arcs": ([2], [0], [1])}, "only 2 constraints"),
        ({"arcs": ([0], [3], [1])}, "only 3 arcs"),
        ({"arcs": ([0], [-1], [1])}, "whole number from 0"),
        ({"arcs": ([0], [0.5], [1])}, "whole number from 0"),
        ({"arcs": ([0, 1], [0], [1, 1])}, "Give 2 values"),
        ({"arcs": sparse.eye(2)}, "2 rows and 3 columns"),
        ({"designs": ([0], [1], [1])}, "only 1 designs"),
        ({"max": [1, 2, 3]}, "Give 2 values"),
    ],
)
def test_bad_arrays_change_nothing(network, arguments, message):
    with pytest.raises(gf.InputError, match=message):
        network.add_constraints(**{"names": 2} | arguments)
    assert stated(network) == ([], [], [], [], [])


def test_copies_keep_their_own_constraints(network):
    network.add_constraints(["one", "two"], ([0, 1], [0, 1], 1), max=5)
    before, twin = stated(network), copy.copy(network)
    changed = network.replace(constraint_max={"two": 7}, constraint_min=pd.Series({"two": 2, "one": 1}))
    assert stated(changed)[1:] == ([1, 2], [5, 7], *before[3:])
    network.add_constraint("three", {"ac": 1}, min=0)
    assert stated(twin) == stated(pickle.loads(pickle.dumps(twin))) == before
    assert len(changed.constraints) == 2 and not network.constraints.max.flags.writeable


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"constraint_min": 6}, "constraint 'row': min 6 is above max 5"),
        ({"constraint_max": {"rows": 1}}, "Did you mean 'row'"),
        ({"constraints_max": 1}, "Did you mean 'constraint_max'"),
        ({"node_capacity": {"b": -1}}, "node 'b': the capacity is -1"),
        ({"node_capacity": np.nan}, "the capacity is nan"),
        ({"two_way": 2}, "True or False"),
        ({"two_way": True, "lower": -1}, "two_way and has the negative lower bound"),
    ],
)
def test_bad_changes(network, change, message):
    network.add_constraint("row", {"ab": 1}, max=5)
    with pytest.raises(gf.InputError, match=message):
        network.replace(**change)


def test_node_capacities_and_two_way_arcs_by_name_and_by_array():
    named = gf.Network()
    named.add_arc("a", "b", gain=0, two_way=True)
    named.add_node("b", capacity=3)
    with pytest.raises(gf.InputError, match="node 'c': the capacity is -1"):
        named.add_node("c", capacity=-1)
    for network in (named, gf.Network.from_arrays([0], [1], gain=0, two_way=True, node_capacity=[INF, 3])):
        assert (network.node_capacity.tolist(), network.two_way.tolist(), network.gain[0]) == ([INF, 3], [True], 0)


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_sides_with_labels_go_by_name(network, kind):
    network.add_constraints(["x", "y"], ([0, 1], [0, 1], 1), min=kind({"y": 1}), max=kind({"y": 9, "x": 3}))
    assert stated(network)[1:3] == ([-INF, 1], [3, 9])
    with pytest.raises(gf.InputError, match="'w'"):
        network.add_constraints(["u", "v"], max=kind({"v": 1, "w": 2}))


def test_one_constraint_takes_a_sparse_row(network):
    network.add_constraint("x", sparse.csr_array([[0, 2, 1]]), max=1)
    assert stated(network)[3] == [(0, 1, 2), (0, 2, 1)]


def test_a_node_that_is_asked_for_as_a_constraint_is_pointed_out(network):
    for ask in (lambda: network.constraint_index("a"), lambda: network.replace(constraint_max={"a": 1})):
        with pytest.raises(gf.InputError, match="no constraint named 'a', but a node"):
            ask()
