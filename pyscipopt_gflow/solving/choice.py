"""Which method takes a network, and which is likely to be fastest. Only structure counts."""

import numpy as np

from ..algorithms.simplex.engine import suits_simplex
from ..model.errors import MethodError
from ..model.network import Network

CANCELING = ("mmcc", "cancel-tighten", "contraction")
METHODS = ("auto", "price", "compact", "simplex", "value-cuts", *CANCELING)
STARTS = ("greedy", "simplex", "none")


def choose(network: Network) -> list[str]:
    """The methods that ``auto`` tries, in order. A later one runs only if the one before breaks down."""
    if network.commodities:
        return ["price", "compact"]
    if not suits_simplex(network):
        return ["compact"]
    if not network.has_designs:
        return ["simplex", "compact"]
    designs = len(network.designs) + int(np.count_nonzero(network.fixed_cost))
    # The number of cuts grows quickly with the designs, and the compact LP's cost with the arcs.
    if network.num_arcs >= max(designs**2, 500):
        return ["value-cuts", "compact"]
    return ["compact"]


def require_flow_only(network: Network) -> None:
    if network.commodities:
        raise MethodError("simplex does not take commodities. Use the method price or compact.")
    if network.has_designs:
        raise MethodError("simplex does not take designs or fixed costs. Use the method value-cuts, price or compact.")
