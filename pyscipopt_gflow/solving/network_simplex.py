"""The network simplex as an object that remembers its basis."""

from collections.abc import Callable
from copy import copy

from numpy.typing import ArrayLike

from ..algorithms.reductions.expansion import Expansion
from ..algorithms.simplex.engine import SimplexEngine
from ..model.control import Control
from ..model.errors import InputError
from ..model.network import Network
from ..model.reports import Progress
from ..model.result import Result
from .choice import folded_for, require_flow_only
from .conclusion import conclude, stamp


class NetworkSimplex:
    """Solves a network without designs or commodities, and solves it again warm after :meth:`update`.

    One object serves one thread at a time. Its kernel releases the GIL, so several can run side by side.

    >>> solver = NetworkSimplex(Network.from_arrays([0, 0], [1, 1], supply=[9, -3], cost=[1, 5], capacity=2))
    >>> solver.solve().objective
    7.0
    >>> solver.update(capacity=[3, 3])
    >>> solver.solve().objective
    3.0
    """

    def __init__(self, network: Network) -> None:
        if not isinstance(network, Network):
            raise InputError(f"NetworkSimplex takes a Network, not {type(network).__name__}.")
        require_flow_only(network)
        self._engine = SimplexEngine(self._reduce(copy(network)), exact=True)

    def _reduce(self, network: Network) -> Network:
        self._expansion = Expansion(network)
        self._folding = folded_for(self._expansion.network, "simplex")
        return self._folding.network

    @property
    def network(self) -> Network:
        """The network with all updates so far."""
        return copy(self._expansion.original)

    def update(
        self,
        *,
        cost: ArrayLike | None = None,
        lower: ArrayLike | None = None,
        capacity: ArrayLike | None = None,
        supply: ArrayLike | None = None,
    ) -> None:
        """Replace whole arrays, as :meth:`Network.replace` does. Bad numbers are refused and change nothing."""
        given = {"cost": cost, "lower": lower, "capacity": capacity, "supply": supply}
        changed = self._expansion.original.replace(**{k: v for k, v in given.items() if v is not None})
        network = self._reduce(changed)
        if not self._folding.is_infeasible:
            self._engine.load(network)

    def solve(
        self,
        time_limit: float | None = None,
        *,
        check: bool = True,
        progress: Callable[[Progress], None] | None = None,
    ) -> Result:
        """Go on from the last basis, also after a time limit. The arguments are those of :func:`solve`."""
        control = Control(time_limit, progress)
        with control.catching_interrupts():
            crossed = self._folding.is_infeasible
            result = Result(self._folding.network, "infeasible") if crossed else self._engine.solve(control)
            result = self._expansion.restore(self._folding.restore(result))
            self._expansion.straighten(result)
            result = conclude(result, control, check)
        return stamp(result, "simplex", control)
