"""What to change after a numerical error: the numbers that lie furthest apart, or else the method."""

import numpy as np

from ..model.arrays import Floats, distinct
from ..model.network import Network

_WIDE = 1e6


def advice(network: Network, method: str) -> str:
    amounts = {"capacity": network.capacity, "lower bound": network.lower, "supply": network.supply}
    if network.designs:
        amounts["per_unit"] = np.where(network.design >= 0, network.per_unit, 0.0)
    groups = (amounts, {"cost": network.cost}, {"gain": network.gain})
    ratio, ends = max((_spread(network, group) for group in groups), key=lambda spread: spread[0])
    other = "price" if method == "compact" else "compact"
    if network.has_path_rules:  # no other method takes it
        return f"The numbers range from {ends}. Bring them closer." if ratio >= _WIDE else "Try fewer or tighter rules."
    if ratio < _WIDE:
        return f"Try the method {other}, or units in which flows, costs and the model's own numbers are nearer to 1."
    return f"The numbers range from {ends}. Bring them closer, write inf for no limit, or try the method {other}."


def _spread(network: Network, columns: dict[str, Floats]) -> tuple[float, str]:
    """The ratio of the largest size to the smallest, and where they are."""
    found = []
    for name, values in columns.items():
        sizes = np.abs(distinct(values))
        places = np.flatnonzero((sizes > 0) & (sizes < np.inf))
        for k in (places[sizes[places].argmin()], places[sizes[places].argmax()]) if len(places) else ():
            where = f"at {network.node_names[k]}" if name == "supply" else f"of {network.arc_label(k)}"
            found.append((float(sizes[k]), f"the {name} {values[k]:.3g} {where}"))
    return (max(found)[0] / min(found)[0], f"{min(found)[1]} to {max(found)[1]}") if found else (1.0, "")
