"""What the conversions and the plots share: they take a network or a result."""

import numpy as np

from ..model.arrays import Floats
from ..model.errors import InputError
from ..model.network import Network
from ..model.result import Result
from ..tables.node_flows import node_flows


def unpack(subject: Network | Result) -> tuple[Network, Result | None]:
    if isinstance(subject, Result):
        subject.flow  # noqa: B018 - raises if there is no solution
        return subject.network, subject
    if not isinstance(subject, Network):
        raise InputError(f"This takes a Network or a Result, not a {type(subject).__name__}.")
    return subject, None


def net_outflow(result: Result) -> Floats:
    sent, received = node_flows(result)
    return sent - received


def bought_capacity(result: Result) -> Floats:
    """Each arc's capacity once its design is built. A fixed charge counts as paid."""
    network = result.network
    levels = np.array([*(result.designs[design.name] for design in network.designs), 0.0])
    return network.capacity + network.per_unit * levels[network.design]
