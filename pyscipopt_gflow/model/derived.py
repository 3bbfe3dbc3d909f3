"""Networks that the package derives from a user's, whose numbers need no second check."""

from collections.abc import Iterable
from copy import copy
from typing import Any

import numpy as np

from .arrays import Floats
from .designs import Commodity, Design
from .network import Network


class Derived(Network):
    """A copy of a network with some parts exchanged, unchecked.

    An arc column is an array, which is shared, or one value for all. The copy may break the rules of input:
    a capacity may lie below its lower bound, for instance.
    """

    __slots__ = ()

    def __init__(
        self,
        network: Network,
        *,
        supply: Floats | None = None,
        designs: Iterable[Design] | None = None,
        commodities: Iterable[Commodity] | None = None,
        counted_at_head: bool | None = None,
        **arcs: Any,
    ) -> None:
        for slot in Network.__slots__:
            setattr(self, slot, copy(getattr(network, slot)))
        for name, values in arcs.items():
            one_for_all = np.ndim(values) == 0
            self._arcs[name] = (
                np.broadcast_to(self._arcs[name].dtype.type(values), self.num_arcs) if one_for_all else values
            )
        if supply is not None:
            self._nodes["supply"] = supply
        if designs is not None:
            self._designs = list(designs)
        if commodities is not None:
            self._commodities = {commodity.name: commodity for commodity in commodities}
        if counted_at_head is not None:
            self._counted_at_head = counted_at_head
