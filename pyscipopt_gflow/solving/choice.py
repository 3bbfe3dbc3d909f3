"""Which method takes a network, and which is likely to be fastest. Only structure counts."""

import numpy as np

from ..algorithms.reductions.folding import Folding
from ..algorithms.simplex.engine import suits_simplex
from ..model.arrays import distinct
from ..model.errors import MethodError
from ..model.network import Network

CANCELING = ("mmcc", "cancel-tighten", "contraction")
METHODS = ("auto", "price", "compact", "simplex", "value-cuts", *CANCELING, "lp")
STARTS = ("greedy", "simplex", "none")
WITHOUT_ROWS = ("simplex", "value-cuts", *CANCELING)
"""The methods that take side constraints only as bounds and equal sets."""

_ARCS_PER_NODE, _ASKING_SHARE = 8, 0.1
"""Beside side constraints, paths pay off from this density on, unless the constraints ask for flow on more arcs."""


def choose(network: Network) -> list[str]:
    """The methods that ``auto`` tries, in order. A later one runs only if the one before breaks down.

    The network has been expanded.
    """
    if network.commodities:
        return ["price"] if network.has_path_rules else ["price", "compact"]
    folding, general = Folding(network), ["lp", "compact"] if network.is_linear else ["compact"]
    if folding.obstacle is not None:
        dense = network.num_arcs >= _ARCS_PER_NODE * network.num_nodes and not network.has_designs and network.is_linear
        few = len(network.constraints.rewarded_arcs()) <= _ASKING_SHARE * network.num_arcs
        return ["price", "compact"] if dense and few else general
    network = folding.network
    if not suits_simplex(network) or _first_rule(network):
        return general
    if not network.has_designs:
        return ["simplex", "compact"]
    designs = len(network.designs) + int(np.count_nonzero(network.switched))
    # The number of cuts grows quickly with the designs, and the compact LP's cost with the arcs.
    if network.num_arcs >= max(designs**2, 500):
        return ["value-cuts", "compact"]
    return general


def _first_rule(network: Network) -> str | None:
    """Names an arc that is ``integer`` or has ``lower_if_open``, if there is one."""
    for rule in ("integer", "lower_if_open"):
        if (values := distinct(getattr(network, rule))).any():
            return f"{rule}, as on arc {network.arc_label(int(np.argmax(values != 0)))}"
    return None


def folded_for(network: Network, method: str) -> Folding:
    """Refuses side constraints that are neither bounds nor equal sets."""
    folding = Folding(network)
    if folding.obstacle is not None:
        raise MethodError(
            f"{method} does not take side constraints such as {network.constraints.names[folding.obstacle]!r}, only "
            "bounds and equations of two flows on arcs without designs. Use the method "
            f"{'price' if network.has_path_rules else 'compact or price'}."
        )
    return folding


def require_lp(network: Network) -> None:
    """Refuse a network that is not one LP in arcs."""
    if network.commodities:
        remedy = "price" if network.has_path_rules else "price or compact"
        raise MethodError(f"lp does not take commodities. Use the method {remedy}.")
    if not network.is_linear:
        what = _first_rule(network) or "whole designs or fixed costs"
        raise MethodError(f"lp does not take {what}. Use the method compact or price.")


def require_flow_only(network: Network) -> None:
    """Refuse a network that the simplex cannot take."""
    if network.commodities:
        remedy = "price" if network.has_path_rules else "price or compact"
        raise MethodError(f"simplex does not take commodities. Use the method {remedy}.")
    if rule := _first_rule(network):
        raise MethodError(f"simplex does not take {rule}. Use the method price or compact.")
    if network.has_designs:
        raise MethodError("simplex does not take designs or fixed costs. Use the method value-cuts, price or compact.")
