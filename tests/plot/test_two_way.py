"""Pictures of two-way arcs, node capacities and gains of 0."""

import pytest
from matplotlib.figure import Figure

import pyscipopt_gflow as gf
from pyscipopt_gflow.plot.sketch import sketch
from tests.differential.side_constraints import random_network


def strokes(network, result):
    shown = sketch(network, result, 100, split_free=False)
    return {(shown.spots[s.tail].name, shown.spots[s.head].name, s.name): (s.sent, s.delivered) for s in shown.strokes}


def test_a_two_way_arc_is_drawn_the_way_that_it_runs():
    network = gf.Network()
    network.add_node("town", supply=-4, capacity=5)
    network.add_node("well", supply=20)
    network.add_arc("town", "well", "line", cost=1, gain=0.5, two_way=True)
    network.add_arc("town", "well", "flare", cost=-9, gain=0)
    result = gf.solve(network)
    assert strokes(network, result) == {("well", "town", "line"): (10, 5), ("town", "well", "flare"): (1, 0)}
    assert len(strokes(network, None)) == 3
    assert [spot.full for spot in sketch(network, result, 100, True).spots.values()] == [True, False]
    ax = gf.plot.plot_network(result, ax=Figure().subplots())
    assert "at capacity" in [text.get_text() for text in ax.get_legend().get_texts()]


def test_both_ways_over_time():
    system = gf.TimeExpanded(2)
    for bus, cost in (("north", [1, 9]), ("south", [9, 1])):
        system.add_bus(bus)
        system.add_supply(f"{bus} plant", bus, cost=cost)
        system.add_demand(f"{bus} town", bus, 2 if bus == "north" else 3)
    system.add_converter("line", "north", "south", gain=0.5, two_way=True)
    result = gf.solve(system.build())
    drawn = strokes(result.network, result)
    assert (drawn["north", "south", "line"], drawn["south", "north", "line"]) == ((6, 3), (4, 2))
    for bus, demand in (("north", 2), ("south", 3)):
        stacks = [patch.get_data() for patch in gf.plot.plot_dispatch(result, bus, ax=Figure().subplots()).patches]
        assert sum(stack.values - stack.baseline for stack in stacks[:-1]) == pytest.approx([demand] * 2)


@pytest.mark.parametrize("seed", range(4))
def test_random_networks_are_drawn(seed):
    result = gf.solve(random_network(seed))
    ax = gf.plot.plot_network(result if result.has_solution else result.network, ax=Figure().subplots())
    assert set(result.network.node_names) <= {text.get_text() for text in ax.texts}
    assert not result.has_solution or gf.plot.plot_progress(result, ax=Figure().subplots()).lines
