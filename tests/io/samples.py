"""Small networks and files that the tests of all formats share."""

from pathlib import Path

import numpy as np
import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow.model import reports

STORED = Path(__file__).parent / "stored"
NUMBERS = ("cost", "gain", "lower", "capacity", "fixed_cost", "per_unit", "cost2", "lower_if_open", "length")

ARCS = """\
tail,head,name,cost,gain,capacity
Zürich,007,main line,1250.5,0.9,12000
007,NA,,-2.25,1,
"""
NODES = """\
node,supply,balance
Zürich,15000,exact
NA,-3.5,at_most
"""
LINKS = """\
i,j,k,cost,amplitude,lower_bound,upper_bound
SOURCE,lake,0,0,1,10,10
lake,farm,0,-3,0.5,1,2
lake,farm,1,-1,0.5,0,8
farm,SINK,0,0,1,0,1000000000000
"""
DIMACS = """\
c two arcs in series
p min 3 2
n 1 10
n 3 -1
a 1 2 0.0 15. 1 .5
a 2 3 0 inf 1 0.5
"""
EFPGN = """\
p efpgn 3 3 1
n 1 4
n 3 -3
a 1 2 0 9 1 0.5 1
a 1 3 0 9 2 1 1
a 2 3 0 9 3 1 0
"""


def save(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


FRAGMENTS = pytest.mark.filterwarnings("ignore:.*(no node has a demand|is a dead end|multiplies the flow)")
"""For tests of reading, whose networks are too small or too random to make sense."""


def folder_of(path, **tables):
    for name, content in tables.items():
        save(path / f"{name}.csv", content)
    return path


def sample_network():
    """What ARCS and NODES say."""
    network = gf.Network()
    network.add_node("Zürich", 15000, "exact")
    network.add_node("NA", -3.5, "at_most")
    network.add_arc("Zürich", "007", "main line", cost=1250.5, gain=0.9, capacity=12000)
    network.add_arc("007", "NA", cost=-2.25)
    return network


def full_network():
    """Every column of every table, with awkward names. The stored files hold it, so it must not change."""
    network = gf.Network()
    network.add_node("=well", 10, "exact")
    network.add_node("007", -1 / 3)
    network.add_node("NA", balance="free")
    network.add_node('Köln, "Süd"')
    network.add_design("+pump", "integer", cost=7.5, min=1, max=4)
    network.add_design("pond")
    network.add_arc("=well", "007", "@pipe", cost=0.1 + 0.2, gain=0.9, lower=0.25, design="+pump", per_unit=2.5)
    network.add_arc("=well", "NA", cost=-2, capacity=1e12, fixed_cost=3, equal_set="1e3")
    network.add_arc("NA", "007", "'=x", cost2=1e-7, equal_set="1e3")
    network.add_commodity("-a", "=well", "007", 0.5)
    return network


def describe(network, names=True):
    """Everything about a network, as plain values that compare exactly."""
    facts = {name: getattr(network, name).tolist() for name in ("tail", "head", "design", "integer", *NUMBERS)}
    facts["outflow"] = [limit.tolist() for limit in network.outflow_range]
    facts["sets"] = {tuple(np.flatnonzero(network.equal_set == k)) for k in set(network.equal_set) - {-1}}
    rows = network.constraints
    facts |= {"two_way": network.two_way.tolist(), "node_capacity": network.node_capacity.tolist()}
    facts["rows"] = (
        list(rows.names),
        [part.tolist() for part in (rows.min, rows.max, *rows.arc_terms, *rows.design_terms)],
    )
    if names:
        facts["names"] = list(network.node_names), list(network.arc_names), network.balance.tolist()
        facts["set names"] = [network.equal_set_names[k] for k in network.equal_set if k >= 0]
    return facts | {"supply": network.supply.tolist(), "designs": network.designs, "commodities": network.commodities}


def solved_network():
    """Its optimum buys 2 pumps to send 4, of which 2 arrive, for 4 + 6."""
    network = gf.Network()
    network.add_node("=well", 10)
    network.add_node("town", -2)
    network.add_design("pump", cost=3)
    network.add_arc("=well", "town", "pipe", cost=1, gain=0.5, design="pump", per_unit=2)
    network.add_arc("=well", "town", cost=9)
    return network


def ruled_network():
    """Every rule on arcs and paths. The stored files hold it, so it must not change."""
    network = gf.Network()
    network.add_design("quay", "binary", cost=4)
    network.add_arc("port", "hub", "road", cost=1, gain=0.5, integer=True, length=2.5)
    network.add_arc("hub", "town", "rail", cost=2, capacity=9, lower_if_open=1.5, length=1)
    network.add_arc("port", "town", "ship", cost=7, design="quay", per_unit=8, lower_if_open=0.5, length=6)
    network.add_commodity("fruit", "port", "town", 2, unsplittable=True, max_length=3.5)
    network.add_commodity("glass", "port", "town", 1, max_arcs=1)
    network.add_commodity("sand", "port", "hub", 0.5)
    return network


def constrained_network():
    """Side constraints, a node capacity, a two-way arc and a gain of 0. The stored files hold it: do not change it."""
    network = gf.Network()
    network.add_node("=well", 20)
    network.add_node("hub", capacity=4)
    network.add_node("town", -6)
    network.add_design("pump", cost=0.5)
    network.add_arc("=well", "hub", cost=1)
    network.add_arc("town", "hub", "link", cost=1, gain=0.5, two_way=True)
    network.add_arc("=well", "town", "#0", cost=6, design="pump", per_unit=2)
    network.add_arc("=well", "town", "lorry", cost=9)
    network.add_arc("=well", "town", "flare", gain=0)
    network.add_constraint("-budget", {"#0": 0.25}, {"pump": 1}, max=1.5)
    network.add_constraint("Köln, mix", {0: -0.5, "lorry": 1, "flare": 1}, min=-1.5, max=1250.5)
    return network


def ruled_result(network):
    """A solution of ``ruled_network``, built without a solver."""
    routes = {"fruit": ([0, 1], 4.0), "glass": ([2], 1.0), "sand": ([0], 1.0)}
    return gf.Result(
        network,
        "time_limit",
        objective=20,
        flow=[5, 2, 1],
        designs={"quay": 1},
        opened=[1],
        commodity_flow=[[4, 2, 0], [0, 0, 1], [1, 0, 0]],
        paths=[reports.Path.along(network, arcs, sent, name) for name, (arcs, sent) in routes.items()],
    )
