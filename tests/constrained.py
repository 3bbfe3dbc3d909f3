"""Two networks that are small enough to solve by hand."""

import pyscipopt_gflow as gf


def heating(arcs=None, designs=None, solar=False, **sides):
    """Ten units from coal at 1 or gas at 4, and with ``solar`` from panels at 0.5, under the constraint ``row``."""
    network = gf.Network()
    network.add_node("fuel", supply=100)
    network.add_node("town", supply=-10)
    network.add_arc("fuel", "town", "coal", cost=1)
    network.add_arc("fuel", "town", "gas", cost=4)
    if solar:
        network.add_design("panels", cost=0.5)
        network.add_arc("fuel", "town", "solar", design="panels")
    network.add_constraint("row", arcs, designs, **sides)
    return network


def grid():
    """The cable runs backwards and fills the hub: the flow is 5, 4 and 2, at a cost of 11."""
    network = gf.Network()
    network.add_node("wind", supply=20)
    network.add_node("hub", capacity=4)
    network.add_node("city", supply=-6)
    network.add_arc("hub", "wind", "cable", cost=1, gain=0.8, two_way=True)
    network.add_arc("hub", "city", "feeder")
    network.add_arc("wind", "city", "detour", cost=3)
    return network
