"""What a format cannot hold: a writer refuses to lose part of the problem, and warns of lost labels."""

from pathlib import Path

import numpy as np

from ..model.arrays import Flags, distinct
from ..model.errors import InputError
from ..model.network import Network
from ..tables.source import warn
from ..tables.writing import has_node_capacities, has_two_way_arcs


def refuse_extras(network: Network, path: Path, format: str, *, sets_fit: bool = False) -> None:
    extras = {
        "designs": bool(network.designs),
        "fixed costs": distinct(network.fixed_cost).any(),
        "integer arcs": distinct(network.integer).any(),
        "lower_if_open": distinct(network.lower_if_open).any(),
        "two-way arcs": has_two_way_arcs(network),
        "node capacities": has_node_capacities(network),
        "side constraints": bool(network.constraints),
        "commodities": bool(network.commodities),
        "a second cost": distinct(network.cost2).any(),
        "equal sets": not sets_fit and (distinct(network.equal_set) >= 0).any(),
    }
    present = [name for name, found in extras.items() if found]
    if present:
        also = ", or efpgn" if present == ["equal sets"] else ""
        raise InputError(f"{path}: {format} cannot hold {' or '.join(present)}. Write a folder of tables{also}.")


def refuse_nodes(network: Network, path: Path, unfit: Flags, rule: str) -> None:
    if unfit.any():
        node = int(np.argmax(unfit))
        raise InputError(
            f"{path}: {rule}, but node {network.node_names[node]!r} has the supply {network.supply[node]:g} "
            f"and the balance {network.balance[node]}. Write a folder of tables."
        )


def warn_of_lost_lengths(network: Network, path: Path, format: str) -> None:
    """Warn if lengths are left out. They are no part of the problem here, since commodities were refused."""
    if distinct(network.length).any():
        warn(f"{path}: {format} does not keep the lengths of arcs. A folder of tables does.")


def warn_of_lost_names(path: Path, format: str, **lost: bool) -> None:
    kinds = [kind.replace("_", " ") for kind, is_lost in lost.items() if is_lost]
    if kinds:
        warn(f"{path}: {format} does not keep the names of {' or '.join(kinds)}. A folder of tables does.")
