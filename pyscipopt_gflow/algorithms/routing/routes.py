"""Paths of commodities, packed into arrays."""

from typing import NamedTuple

import numpy as np

from ...kernels.flow_shifting import chosen_arcs
from ...model.arrays import Floats, Ints


class Routes(NamedTuple):
    """Path ``p`` serves ``commodity[p]`` along ``arc[start[p]:start[p + 1]]``, which lists its last arc first."""

    commodity: Ints
    start: Ints
    arc: Ints

    @classmethod
    def joined(cls, parts: "list[Routes]") -> "Routes":
        lengths = np.concatenate([[0], *(np.diff(part.start) for part in parts)])
        commodity, arc = (np.concatenate([np.empty(0, np.int32), *(part[k] for part in parts)]) for k in (0, 2))
        return cls(commodity, np.cumsum(lengths, dtype=np.int64), arc)

    def only(self, chosen: Ints) -> "Routes":
        chosen = chosen.astype(np.int64, copy=False)
        start = np.append(0, np.cumsum(self.start[chosen + 1] - self.start[chosen]))
        return Routes(self.commodity[chosen], start, chosen_arcs(self.start, self.arc, chosen, start[-1]))


class Routing(NamedTuple):
    """What each path delivers, and the ``load`` that this puts on each arc."""

    routes: Routes
    flow: Floats
    load: Floats

    def mixed(self, other: "Routing", share: float) -> "Routing":
        """With this share of the other."""
        flow = np.append((1 - share) * self.flow, share * other.flow)
        return Routing(Routes.joined([self.routes, other.routes]), flow, (1 - share) * self.load + share * other.load)
