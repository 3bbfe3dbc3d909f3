"""Starts from the network simplex's optimum, which knows nothing of the model's other rows."""

from ...algorithms.paths.greedy import greedy_flow
from ...algorithms.simplex.engine import SimplexEngine, suits_simplex
from ...model.arrays import Floats
from ...model.control import Control
from ...model.network import Network
from .start import Start


class SimplexStart(Start):
    """Gives the master the optimal paths and binding rows of the flow problem alone, and SCIP an incumbent.

    Budgets and the user's rows then cost only the rounds that they need. With too many equal sets for the
    simplex, the flow is the greedy one.
    """

    def _find(self, network: Network, control: Control) -> Floats | None:
        if not suits_simplex(network):
            return greedy_flow(network, control, self._formulation.settings)
        result = SimplexEngine(network).solve(control)
        self.verdict = result.status
        return result.flow if result.has_solution else None
