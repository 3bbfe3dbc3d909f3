"""Which method takes a network, and which is likely to be fastest. Only structure counts."""

import numpy as np

from ..algorithms.simplex.engine import suits_simplex
from ..model.arrays import distinct
from ..model.errors import MethodError
from ..model.network import Network

CANCELING = ("mmcc", "cancel-tighten", "contraction")
METHODS = ("auto", "price", "compact", "simplex", "value-cuts", *CANCELING)
STARTS = ("greedy", "simplex", "none")


def choose(network: Network) -> list[str]:
    """The methods that ``auto`` tries, in order. A later one runs only if the one before breaks down."""
    if network.commodities:
        return ["price"] if network.has_path_rules else ["price", "compact"]
    if not suits_simplex(network) or _first_rule(network):
        return ["compact"]
    if not network.has_designs:
        return ["simplex", "compact"]
    designs = len(network.designs) + int(np.count_nonzero(network.switched))
    # The number of cuts grows quickly with the designs, and the compact LP's cost with the arcs.
    if network.num_arcs >= max(designs**2, 500):
        return ["value-cuts", "compact"]
    return ["compact"]


def _first_rule(network: Network) -> str | None:
    """Names an arc that is ``integer`` or has ``lower_if_open``, if there is one."""
    for rule in ("integer", "lower_if_open"):
        if (values := distinct(getattr(network, rule))).any():
            return f"{rule}, as on arc {network.arc_label(int(np.argmax(values != 0)))}"
    return None


def require_flow_only(network: Network) -> None:
    """Refuse a network that the simplex cannot take."""
    if network.commodities:
        remedy = "price" if network.has_path_rules else "price or compact"
        raise MethodError(f"simplex does not take commodities. Use the method {remedy}.")
    if rule := _first_rule(network):
        raise MethodError(f"simplex does not take {rule}. Use the method price or compact.")
    if network.has_designs:
        raise MethodError("simplex does not take designs or fixed costs. Use the method value-cuts, price or compact.")
