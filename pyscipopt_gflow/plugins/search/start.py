"""What the start heuristics share. They run once, before the root, and offer their flow to the restricted LP."""

import time

import numpy as np
from pyscipopt import SCIP_HEURTIMING, SCIP_RESULT, Heur

from ...model.arrays import Floats
from ...model.control import Control
from ...model.network import Network
from ..master.given_paths import flow_offer
from ..master.path_master import Master
from ..master.run import Verdict, guarded


class Start(Heur):
    """``verdict`` is the status of the flow problem with every design at its largest, if the search has proved one."""

    verdict: str | None = None

    def __init__(self, master: Master) -> None:
        self._formulation, self._lp, self.run = master.formulation, master.lp, master.run
        self._applies = not master.formulation.layout.has_commodities and master.oracle is None
        self._seconds = 0.0
        self._flow: Floats | None = None
        self._searched = self._offered = False

    def include(self) -> None:
        """Register with the master's model. Where bottlenecks become explicit, this already finds the flow."""
        formulation = self._formulation
        if formulation.settings.explicit_bottlenecks and not (
            formulation.sizing.integer.any() or formulation.layout.end_to_end
        ):
            self._expose_bottlenecks()
        name = f"{formulation.prefix}_{type(self).__name__}"
        formulation.model.includeHeur(
            self, name, "a starting flow", "G", priority=10**7, freq=0, timingmask=SCIP_HEURTIMING.BEFORENODE
        )

    def flow(self) -> Floats | None:
        """Find the flow, once. Designs are at their largest, and their cost is spread over the arcs that they size."""
        sizing, started = self._formulation.sizing, time.perf_counter()
        if self._applies and not self._searched:
            network = sizing.fixed_at(sizing.most, sizing.sloped_cost())
            if not len(sizing.arcs) or (network.lower <= network.capacity).all():
                self._flow = self._find(network, self.run.clock())
            self._seconds = time.perf_counter() - started
        self._searched = True
        return self._flow

    def _expose_bottlenecks(self) -> None:
        """Make the arcs that the flow fills explicit.

        Such an arc has a bound in place of a row, and cuts the paths through it into short columns. The LP can then
        join those in any way without pricing, and its bases stay sparse.
        """
        flow, network = self.flow(), self._formulation.network
        if flow is not None and not self.run.clock().expired():
            used = np.flatnonzero(flow > 0)
            full = (flow[used] >= network.capacity[used] * (1 - 1e-9)) & (network.design[used] < 0)
            self._formulation.give_variables(used[full])

    def _find(self, network: Network, control: Control) -> Floats | None:
        """A flow in a network without designs. It need not be feasible."""
        raise NotImplementedError

    def heurinitsol(self) -> None:
        self._offered = False

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def heurexec(self, heurtiming: object, nodeinfeasible: bool) -> Verdict:
        flow, sizing, counters = self.flow(), self._formulation.sizing, self.run.counters
        if flow is not None and not self._offered and self._lp.is_open:
            self._offered = True
            self._lp.offer(flow_offer(self._formulation.layout, flow))
            counters.start_seconds = self._seconds
            counters.start_objective = sizing.solution("time_limit", flow, sizing.cheapest(flow[sizing.arcs])).objective
        return {"result": SCIP_RESULT.DIDNOTFIND}
