"""Turns costs into the integers that the kernel adds exactly."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.arrays import Flags, Floats

_LARGEST_PATH_COST = 2**58
_MOST_DECIMALS = 9
_BITS_WHEN_ROUNDED = 50
UNCAPPED_MARKUP = 2e-12


class IntegerCosts(NamedTuple):
    """Costs as integers: ``values`` are the costs times ``scale``, rounded unless ``exact``."""

    values: NDArray[np.int64]
    scale: float
    exact: bool


def integer_costs(cost: Floats, uncapped: Flags, nodes: int) -> IntegerCosts:
    """Scale costs to integers.

    Integers and short decimals stay exact. Other costs keep as many bits as a path has room for.
    """
    largest = float(np.abs(cost).max(initial=0))
    limit = _LARGEST_PATH_COST // max(nodes, 1)
    for decimals in range(_MOST_DECIMALS + 1):
        scale = 10.0**decimals
        if largest * scale > limit:
            break
        values = np.rint(cost * scale)
        if (values / scale == cost).all():
            return IntegerCosts(values.astype(np.int64), scale, exact=True)

    bits = min(limit.bit_length() - 2, _BITS_WHEN_ROUNDED)
    scale = 2.0 ** min(bits - math.frexp(largest)[1], 1000)
    scaled = cost * scale
    # Rounding down could make a cycle without a limit and without a cost look unbounded.
    values = np.where(uncapped, np.ceil(scaled + UNCAPPED_MARKUP * np.abs(scaled)), np.rint(scaled))
    return IntegerCosts(values.astype(np.int64), scale, exact=False)
