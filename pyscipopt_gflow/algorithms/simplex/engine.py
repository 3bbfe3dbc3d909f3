"""Drives the network simplex kernel through its phases."""

import math

import numpy as np

from ...kernels.simplex import Simplex
from ...kernels.simplex_problem import Problem
from ...model.arrays import Floats, Ints, chunks, distinct
from ...model.control import Control
from ...model.errors import MethodError
from ...model.network import Network
from ...model.result import Result
from ...model.tolerances import cost_unit, flow_unit
from ..duals import best_bound, capacity_prices
from ..equal_sets import EqualSets
from .core import has_core
from .crash import restart_simplex, start_simplex

MAX_SETS = 2000
"""Basic sets form a dense system, which is factored anew when it changes."""

_EXACT_LIMIT = 2.0**51
_PRIMAL_TOLERANCES = (1e-9, 1e-7)
_DUAL_TOLERANCES = (1e-10, 1e-9, 1e-8)
_PATIENCE = 200
"""Restarts without progress before the dual tolerance is loosened."""

_TRIAL = 100
"""Work for each node, which is about what one round on the core costs."""
_PENALTY = 10
"""Times the largest cost. A small penalty takes fewer pivots, and later phases make up for one that is too small."""


def suits_simplex(network: Network) -> bool:
    """Whether the dense system of basic sets stays small enough for the simplex to be the quick way."""
    return min(len(network.equal_set_names), network.num_nodes) <= 200 and len(network.equal_set_names) <= MAX_SETS


class SimplexEngine:
    """Holds a basis for one graph, and solves from it whatever costs and bounds it is given.

    It reads a network as a flow problem only: designs, fixed costs and commodities are the caller's concern.
    With ``exact``, a pure network of whole numbers is solved without tolerances, or refused. ``steps`` are the nodes'
    time steps, where their names do not tell.
    """

    def __init__(self, network: Network, exact: bool = False, steps: Ints | None = None) -> None:
        if len(network.equal_set_names) > MAX_SETS:
            raise MethodError(
                f"simplex takes at most {MAX_SETS:,} equal sets, and this network has "
                f"{len(network.equal_set_names):,}. Use the method compact or price."
            )
        self.sets = EqualSets(network)
        self.network, self._steps = network, steps
        self._kernel: Simplex | None = None
        self._columns = self.sets.columns()
        self._may_be_exact = exact and not self.sets.count and bool((distinct(network.gain) == 1).all())
        self._forget_basis()

    def load(self, network: Network) -> None:
        """Take the costs, bounds and supplies of a network with the same graph. The basis stays."""
        self.network = network
        self._problem.set_costs(network.cost, self.sets.totals(network)[0])
        self._outflow = network.outflow_range
        self.reload_bounds()
        data = (network.supply, network.cost, network.lower, network.capacity)
        self._exact = self._may_be_exact and all(map(_is_whole, data))
        self._flow_unit, self._cost_unit = flow_unit(network), cost_unit(network)
        cost = distinct(network.cost)
        self._largest_cost = max(cost.max(initial=0), -cost.min(initial=0)) or 1.0
        self._has_core = has_core(network)
        self._penalty = _PENALTY * self._largest_cost

    def reload_bounds(self) -> None:
        """The quick way for a caller who owns the arrays of the arcs' bounds, and has changed them in place."""
        network = self.network
        _, lower, upper = self.sets.totals(network)
        self._empty_set = bool((lower > upper).any())
        zero_lower = not distinct(network.lower).any()
        self._problem.set_bounds(network.lower, network.capacity, zero_lower, *self._outflow, lower, upper)

    def solve(self, control: Control) -> Result:
        """An unchecked result."""
        before = self._counters()
        status = self.run(control)
        result = self.result(status)
        result.statistics = {name: max(count - before[name], 0) for name, count in self._counters().items()}
        result.statistics["basic_sets"] = self._kernel.basic_sets if self._kernel else 0
        return result

    @property
    def kernel(self) -> Simplex:
        assert self._kernel is not None
        return self._kernel

    def run(self, control: Control, at_random: bool = False) -> str:
        """Pivot to a status. After a breakdown it tries once more, from the start and with ties broken at random."""
        if self._kernel is None:
            started = start_simplex(self.network, self._problem, self._penalty, control, self._steps)
            self._kernel, self._start_pivots = started
        elif not self._empty_set and self._has_core:
            self._shrink_if_far(control)
        if at_random:
            self.kernel.stall_limit = -1
        status = "infeasible" if self._empty_set else self._run_phases(control)
        if status == "numerical_error":
            self._forget_basis()
            return status if at_random else self.run(control, at_random=True)
        return status

    def _shrink_if_far(self, control: Control) -> None:
        """A few pivots mend a small change. A large one is mended faster on the core."""
        kernel = self.kernel
        self._set_tolerances(0, 0, costless=False)
        if not kernel.restart(1.0, self._penalty):
            return
        effort, before = _TRIAL * self.network.num_nodes, kernel.effort_so_far
        kernel.run(effort)
        if kernel.effort_so_far >= before + effort:
            self._kernel, pivots = restart_simplex(self.network, self._problem, kernel, self._penalty, control)
            self._start_pivots += kernel.pivots + pivots

    def _forget_basis(self) -> None:
        network = self.network
        self._problem = Problem(network.num_nodes, network.tail, network.head, network.gain, *self._columns)
        self._kernel = None
        self._start_pivots = 0
        self.load(network)

    def _run_phases(self, control: Control) -> str:
        """Penalties only steer. Optimal and unbounded are declared with none left, infeasible with no costs."""
        kernel = self.kernel
        phases = [(1.0, self._penalty), (1.0, 32 * self._penalty), (1.0, 32768 * self._penalty), (0.0, 1.0)]
        phase = primal = dual = idle = 0
        best = math.inf
        effort = min(500 * self.network.num_nodes + 4 * self.network.num_arcs + 100_000, 200_000_000)
        while True:
            self._set_tolerances(primal, dual, costless=phase == 3)
            improvable = kernel.restart(*phases[phase])
            feasible = not kernel.violated
            if not math.isfinite(kernel.objective):
                return "numerical_error"
            if phase and feasible:
                phase, best = 0, math.inf
                continue
            if feasible and not improvable:
                self._refuse_overflow()
                return "optimal"
            if control.expired():
                return "time_limit"
            control.report(f"{kernel.pivots + self._start_pivots:,} pivots", kernel.objective if feasible else None)

            best, idle = (kernel.objective, 0) if kernel.objective < best else (best, idle + 1)
            if idle > _PATIENCE:
                dual, idle = dual + 1, 0
                if dual == len(_DUAL_TOLERANCES):
                    return "numerical_error"
            pivots = kernel.pivots
            # Only a ray that is found on freshly computed flows and prices counts.
            ray = improvable and kernel.run(effort) and pivots == kernel.pivots
            if ray and feasible:
                return "unbounded"
            if improvable and not ray:
                continue
            if phase < 3:
                phase, best = phase + 1, math.inf
            elif ray:
                return "numerical_error"
            elif primal == 0 and not self._exact:
                primal = 1
            else:
                self._refuse_overflow()
                return "infeasible"

    def _set_tolerances(self, primal: int, dual: int, costless: bool) -> None:
        if self._exact:
            self.kernel.set_tolerances(1.0, 0.0, 0.25, 0.5 / _EXACT_LIMIT)
        else:
            relative = _DUAL_TOLERANCES[dual]
            absolute = relative * (1e-3 if costless else self._cost_unit)
            self.kernel.set_tolerances(self._flow_unit, _PRIMAL_TOLERANCES[primal], absolute, relative)

    def _refuse_overflow(self) -> None:
        if not self._exact:
            return
        largest = max(self.kernel.largest, np.abs(self.kernel.prices()).max(initial=0) + self._largest_cost)
        if largest >= _EXACT_LIMIT:
            raise MethodError(
                f"The flows or prices of this whole-number network reach {largest:.3g}, and simplex is exact only "
                "below 2^51. Count in larger units, or use the method auto, which then rounds."
            )

    def _counters(self) -> dict[str, int]:
        names = ("pivots", "degenerate_pivots", "set_pivots", "nodes_visited", "arcs_priced", "scans")
        counters = {name: getattr(self._kernel, name, 0) for name in names}
        return counters | {"pivots": counters["pivots"] + self._start_pivots}

    def result(self, status: str) -> Result:
        """What the last run ended with."""
        network = self.network
        result = Result(network, status, method="simplex")
        if status == "unbounded":
            result.ray = np.maximum(self._on_arcs(self.kernel.ray()), 0.0)
        elif status in ("optimal", "time_limit"):
            prices = self.kernel.prices() + 0.0
            if not self.kernel.violated:
                result.flow = self.flow()
                used = np.flatnonzero(result.flow != 0)
                result.objective = math.fsum(network.cost[used] * result.flow[used]) + 0.0
            if status == "optimal":
                result.bound, result.prices = result.objective, prices
                result.capacity_prices = capacity_prices(network, result.flow, prices, self.sets)
            else:
                result.bound = best_bound(network, prices)
        return result

    def flow(self) -> Floats:
        return self._on_arcs(self.kernel.values())

    def _on_arcs(self, values: Floats) -> Floats:
        arcs = self.network.num_arcs
        values[self.sets.members] = values[arcs + self.network.num_nodes + self.sets.numbers]
        return values[:arcs]


def _is_whole(values: Floats) -> bool:
    values = distinct(values)
    return all((np.floor(values[part]) == values[part]).all() for part in chunks(len(values)))
