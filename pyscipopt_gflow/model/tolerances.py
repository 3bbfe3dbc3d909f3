"""How exact a checked answer is, and the sizes that this is relative to."""

import numpy as np

from .arrays import Floats, distinct, median
from .network import Network

FEASIBILITY = 1e-6
OPTIMALITY = 1e-6
INTEGRALITY = 1e-6


def flow_unit(network: Network) -> float:
    """1, or less if the network counts in smaller amounts, so that a tiny demand cannot pass as met."""
    return min(_small(network.demand), _small(network.supply), _small(network.lower), _typical(network.capacity))


def cost_unit(network: Network) -> float:
    return _typical(network.cost)


def _small(values: Floats) -> float:
    values = distinct(values)
    sizes = np.abs(values[values != 0])
    # The floor keeps one stray 1e-15 among ordinary numbers from demanding more digits than a float has.
    return min(1.0, max(sizes.min(), 1e-3 * min(1.0, median(sizes)))) if len(sizes) else 1.0


def _typical(values: Floats) -> float:
    sample = values[:: 1 + len(values) // 4096]
    sizes = np.abs(sample[(sample != 0) & np.isfinite(sample)])
    return min(1.0, median(sizes)) if len(sizes) else 1.0
