"""Which method takes a network, and which is likely to be fastest. Only structure counts."""

import numpy as np

from ..algorithms.blocks.partition import partition
from ..algorithms.designs.sizing import Sizing
from ..algorithms.memory import total_memory
from ..algorithms.reductions.folding import Folding
from ..algorithms.routing.problem import is_routing
from ..algorithms.simplex.engine import suits_simplex
from ..model.arrays import Ints, distinct
from ..model.errors import MethodError
from ..model.network import Network
from ..model.settings import Settings
from .options import Options

CANCELING = ("mmcc", "cancel-tighten", "contraction")
METHODS = ("auto", "price", "compact", "simplex", "value-cuts", *CANCELING, "lp")
STARTS = ("greedy", "simplex", "none")
WITHOUT_ROWS = ("simplex", "value-cuts", *CANCELING)
"""The methods that take side constraints only as bounds and equal sets."""

_ARCS_PER_NODE, _ASKING_SHARE = 8, 0.1
"""Beside side constraints, paths pay off from this density on, unless the constraints ask for flow on more arcs."""
_FEW_DESIGNS = {True: 4, False: 12}
"""With no more, by whether all are continuous, cuts from the whole network are faster than blocks."""
_MOST_DESIGNS, _MOST_WHOLE_DESIGNS = 5000, 200
_MANY_COMMODITIES = 20
_BYTES = {"compact": 2500, "lp": 600}
"""For each row and column."""


def choose(network: Network, options: Options = Options()) -> list[str]:  # noqa: B008
    """The methods that ``auto`` tries, in order. A later one runs only if the one before breaks down.

    The network has been expanded.
    """
    methods = _by_speed(network, options)
    fitting = [method for method in methods if _bytes(network, method) <= total_memory()]
    if not fitting and not network.commodities and not _first_rule(network):
        return ["value-cuts"]
    if not fitting:
        raise MethodError(
            f"The method {methods[0]} would need about {_bytes(network, methods[0]) / 1e9:.0f} GB, and there are only "
            f'{total_memory() / 1e9:.1f}. Make the network smaller, or try method="price".'
        )
    return fitting


def _by_speed(network: Network, options: Options) -> list[str]:
    if network.commodities:
        return ["price"] if network.has_path_rules else ["price", "compact"]
    folding, general = Folding(network), ["lp", "compact"] if network.is_linear else ["compact"]
    if _first_rule(network):
        return general
    if options.executor is not None or (getattr(options.settings, "blocks", None) or 1) > 1:
        return ["value-cuts", *general]
    if folding.obstacle is not None:
        dense = network.num_arcs >= _ARCS_PER_NODE * network.num_nodes and not network.has_designs and network.is_linear
        if dense and len(network.constraints.rewarded_arcs()) <= _ASKING_SHARE * network.num_arcs:
            return ["price", "compact"]
    elif suits_simplex(network := folding.network):
        if not network.has_designs:
            return ["simplex", "compact"]
        # The number of cuts grows quickly with the designs, and the compact LP's cost with the arcs.
        if network.num_arcs >= max(_count_designs(network) ** 2, 500):
            return ["value-cuts", *general]
    return ["value-cuts", *general] if _suits_blocks(network) and partition(network, None).any() else general


def _bytes(network: Network, method: str) -> float:
    """A low estimate of the peak memory of the methods that hold the whole network as rows and columns."""
    sized = np.count_nonzero(network.design >= 0) if network.designs else 0
    flows = (network.num_arcs + network.num_nodes) * max(len(network.commodities), 1)
    return _BYTES.get(method, 0) * float(flows + sized + len(network.constraints))


def _count_designs(network: Network) -> int:
    return len(network.designs) + int(np.count_nonzero(network.switched)) if network.has_designs else 0


def _suits_blocks(network: Network) -> bool:
    """The barrier is as fast with many designs as with few, but a tree over blocks is not."""
    if network.is_linear:
        return _count_designs(network) <= _MOST_DESIGNS
    sizing = Sizing(network)
    return not len(sizing.charged) and sizing.integer.sum() <= _MOST_WHOLE_DESIGNS and not sizing.big_sizes().any()


def suits_routing(network: Network) -> bool:
    """Whether ``price`` works on key paths, by origin. Few commodities do as well in the general master."""
    return len(network.commodities) >= _MANY_COMMODITIES and is_routing(network)


def blocks_for(network: Network, settings: Settings | None, on_cluster: bool) -> Ints | None:
    """Each arc's block under ``value-cuts``, or None if the network simplex is to take the network whole."""
    count = None if settings is None else settings.blocks
    if network.commodities or _first_rule(network):
        return None
    if network.constraints or (count or 1) > 1 or on_cluster:
        return partition(network, count)
    few = suits_simplex(network) and _count_designs(network) <= _FEW_DESIGNS[network.is_linear]
    if count == 1 or few or not _suits_blocks(network):
        return None
    homes = partition(network, None)
    return homes if homes.any() else None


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
