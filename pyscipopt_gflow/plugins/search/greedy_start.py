"""A quick start: send flow along cheapest paths until the demands are met."""

from ...algorithms.paths.greedy import greedy_flow
from ...model.arrays import Floats
from ...model.control import Control
from ...model.network import Network
from .start import Start


class GreedyStart(Start):
    """Gives the master its first columns and their full arcs' rows, and SCIP an incumbent if the flow is feasible."""

    def _find(self, network: Network, control: Control) -> Floats | None:
        return greedy_flow(network, control, self._formulation.settings)
