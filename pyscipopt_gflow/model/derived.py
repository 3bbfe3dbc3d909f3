"""Networks that the package derives from a user's, whose numbers need no second check."""

from collections.abc import Iterable
from copy import copy
from typing import Any

import numpy as np

from .arrays import Floats, Ints
from .commodities import Commodities
from .constraints import Constraints
from .designs import Commodity, Design
from .names import Names
from .network import Network

_NAMES = {"node": "_node_names", "arc": "_arc_names", "equal set": "_set_names"}


class Derived(Network):
    """A copy of a network with some parts exchanged, unchecked.

    An arc column is an array, which is shared, or one value for all. The copy may break the rules of input:
    a capacity may lie below its lower bound, for instance. With longer ``names`` of nodes or arcs, all their columns
    must be given.
    """

    __slots__ = ()

    def __init__(
        self,
        network: Network,
        *,
        supply: Floats | None = None,
        designs: Iterable[Design] | None = None,
        commodities: Iterable[Commodity] | None = None,
        constraints: Constraints | None = None,
        counted_at_head: bool | None = None,
        node_capacity: Floats | float | None = None,
        balance_codes: Ints | None = None,
        names: Iterable[Names] = (),
        **arcs: Any,
    ) -> None:
        for slot in Network.__slots__:
            setattr(self, slot, copy(getattr(network, slot)))
        for listed in names:
            setattr(self, _NAMES[listed.kind], listed)
        for name, values in arcs.items():
            one_for_all = np.ndim(values) == 0
            self._arcs[name] = (
                np.broadcast_to(self._arcs[name].dtype.type(values), self.num_arcs) if one_for_all else values
            )
        if supply is not None:
            self._nodes["supply"] = supply
        if node_capacity is not None:
            self._nodes["node_capacity"] = np.broadcast_to(node_capacity, self.num_nodes)
        if balance_codes is not None:
            self._nodes["balance"] = balance_codes
        if constraints is not None:
            self._constraints = constraints
        if designs is not None:
            self._designs = list(designs)
            self._design_names = Names("design", [design.name for design in self._designs])
        if commodities is not None:
            self._commodities = Commodities(commodities)
        if counted_at_head is not None:
            self._counted_at_head = counted_at_head
