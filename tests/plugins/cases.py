"""Small networks for the tests of the plugins: an ample source, and parallel arcs to one demand."""

from pyscipopt import Model

import pyscipopt_gflow as gf

METHODS = ["price", "compact", "value-cuts"]


def quiet_model():
    model = Model()
    model.hideOutput()
    model.setParam("limits/time", 30)
    return model


def parallel(demand, designs=(), **arcs):
    """An arc is ``(cost, capacity, fixed cost)``, as far as given, or a dict of attributes."""
    network = gf.Network()
    network.add_node("s", 100 * demand)
    network.add_node("t", -demand)
    for name, kind, cost, *most in designs:
        network.add_design(name, kind, cost=cost, **dict(zip(["max"], most, strict=False)))
    for name, arc in arcs.items():
        attributes = arc if isinstance(arc, dict) else dict(zip(("cost", "capacity", "fixed_cost"), arc, strict=False))
        network.add_arc("s", "t", name, **attributes)
    return network


def sized(cost, design, per_unit):
    return {"cost": cost, "design": design, "per_unit": per_unit}


def two_charges():
    """The optimum is 12 with both arcs open, and 17 with one."""
    return parallel(4, a=(4, 7, 1), b=(1, 2, 1), spot=(10,))
