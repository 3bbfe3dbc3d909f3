"""Each commodity's flow on each arc, as a list of those that are not 0."""

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints, sums


class Shares(NamedTuple):
    """Sorted by commodity and then by arc, with no pair twice. ``backward`` is the part that runs from head to tail."""

    commodity: Ints
    arc: Ints
    flow: Floats
    backward: Floats | None = None

    @classmethod
    def summed(cls, commodity: Ints, arc: Ints, flow: Floats, backward: Floats | None = None) -> "Shares":
        """From entries in any order."""
        keys, place = np.unique(_keys(commodity, arc), return_inverse=True)
        ends = (keys >> 32).astype(np.int32), (keys & 0xFFFFFFFF).astype(np.int32)
        return cls(*ends, sums(place, flow, len(keys)), None if backward is None else sums(place, backward, len(keys)))

    @classmethod
    def of(cls, flow: Floats, backward: Floats | None) -> "Shares":
        """From arrays with a row for each commodity."""
        commodity, arc = np.nonzero(flow if backward is None else (flow != 0) | (backward != 0))
        return cls(commodity, arc, flow[commodity, arc], None if backward is None else backward[commodity, arc])

    def only(self, kept: Ints | slice) -> "Shares":
        backward = None if self.backward is None else self.backward[kept]
        return Shares(self.commodity[kept], self.arc[kept], self.flow[kept], backward)

    def between(self, first: int, stop: int) -> "Shares":
        """Those of the commodities from ``first`` to before ``stop``."""
        return self.only(slice(*np.searchsorted(self.commodity, np.array([first, stop], self.commodity.dtype))))

    def flow_at(self, commodity: Ints, arc: Ints) -> Floats:
        keys, wanted = _keys(self.commodity, self.arc), _keys(commodity, arc)
        place = np.searchsorted(keys, wanted)
        return np.where(np.append(keys, -1)[place] == wanted, np.append(self.flow, 0.0)[place], 0.0)


def _keys(commodity: Ints, arc: Ints) -> Ints:
    return (commodity.astype(np.int64) << 32) + arc
