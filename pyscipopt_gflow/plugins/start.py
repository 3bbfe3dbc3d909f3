"""What the start heuristics share. They run once, before the root, and the pricer turns their flow into columns."""

import time
from typing import Any

import numpy as np
from pyscipopt import SCIP_HEURTIMING, SCIP_RESULT, Heur

from ..model.arrays import Floats
from ..model.control import Control
from ..model.network import Network
from .guard import guarded
from .master import Master


class Start(Heur):
    def __init__(self, master: Master) -> None:
        self._master = master
        self._seconds = 0.0
        self._flow: Floats | None = None
        self._prepared = False

    def include(self) -> None:
        """Register with the master's model. Without whole designs, this already finds the flow."""
        if self._master._settings.explicit_bottlenecks and not self._master._sizing.integer.any():
            self._expose_bottlenecks()
        name = f"{self._master._prefix}_{type(self).__name__}"
        self._master._model.includeHeur(
            self, name, "a starting flow", "G", priority=10**7, freq=0, timingmask=SCIP_HEURTIMING.BEFORENODE
        )

    def _expose_bottlenecks(self) -> None:
        """A full arc as a variable has a bound in place of a row, and cuts the paths through it into short columns.

        The LP can then join those in any way without pricing, and its bases stay sparse.
        """
        flow, network = self._prepare(), self._master._network
        if flow is not None and not self._master._clock().expired():
            used = np.flatnonzero(flow > 0)
            full = (flow[used] >= network.capacity[used] * (1 - 1e-9)) & (network.design[used] < 0)
            self._master._make_explicit(used[full])

    def _find(self, network: Network, control: Control) -> Floats | None:
        """A flow in a network without designs. It need not be feasible."""
        raise NotImplementedError

    def _prepare(self) -> Floats | None:
        """Designs are at their largest, and their cost is spread over the arcs that they size."""
        sizing, started = self._master._sizing, time.perf_counter()
        if not self._prepared and not self._master._network.commodities:
            network = sizing.fixed_at(sizing.most, sizing.sloped_cost())
            if not len(sizing.arcs) or (network.lower <= network.capacity).all():
                self._flow = self._find(network, self._master._clock())
            self._seconds = time.perf_counter() - started
        self._prepared = True
        return self._flow

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def heurexec(self, heurtiming: Any, nodeinfeasible: bool) -> dict[str, Any]:
        master, flow = self._master, self._prepare()
        if flow is not None and "start_objective" not in master._statistics:
            levels = master._sizing.cheapest(flow[master._sizing.arcs])
            master._start = flow, levels
            master._statistics["start_seconds"] = self._seconds
            master._statistics["start_objective"] = master._sizing.solution("time_limit", flow, levels).objective
        return {"result": SCIP_RESULT.DIDNOTFIND}
