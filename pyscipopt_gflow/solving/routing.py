"""Routes many commodities: a start by multipliers, and then column generation in SCIP on key paths."""

from collections.abc import Iterator

import numpy as np
from pyscipopt import Model

from ..algorithms.paths.layout import require_commodity_form
from ..algorithms.routing.multipliers import Multipliers
from ..algorithms.routing.problem import RoutingProblem
from ..algorithms.threads import Threads
from ..model.arrays import Floats
from ..model.control import Control
from ..model.derived import Derived
from ..model.errors import NotConverged
from ..model.network import Network
from ..model.result import Result
from ..plugins.master.key_paths import KeyPathMaster, Start
from ..plugins.master.run import Counters, OutOfTime, Run
from ..plugins.pricing.origin_pricer import OriginPricer
from .options import Options
from .scip_parameters import set_routing_parameters

_ACCURACY, _ACCEPTED = 1e-9, 3e-7
"""The gap at which pricing stops, and that which passes for optimal if no path is left to add."""
_START_ROUNDS, _START_ACCURACY = 40, 1e-6
_MANY_SPLIT, _NOISY_ACCURACY = 1000, 1e-7
"""With so many second paths in the start, the master's costs get noise, and pricing stops at this gap."""
_MARGIN, _MARGIN_ROUNDS = 0.02, 40
"""Under a limit, the start first looks for a routing that leaves this share of each capacity free."""
_PENALTY, _RESTARTS = 20, 8


def solve_routing(network: Network, control: Control, options: Options) -> Result:
    """An unchecked result."""
    router = Router(network, control, getattr(options.settings, "threads", None))
    status = router.solve(options.gap, with_start=options.start != "none")
    result = Result(network, status) if status == "infeasible" else router.problem.result(status)
    result.statistics = router.counters.of("price") | router.sizes | {"searches": router.problem.searches}
    return result


def least_shortfall(network: Network, control: Control) -> tuple[Floats, Floats] | str:
    """What each commodity lacks if the most is delivered, and the capacities' prices. Otherwise a status."""
    router = Router(Derived(network, cost=0.0), control, None, unmet=1.0)
    status, problem, routing = router.solve(0.0), router.problem, router.problem.solution()
    if status != "optimal" or routing is None:
        return status
    return problem.shortfalls(routing), problem.by_arc(problem.prices)


class Router:
    def __init__(self, network: Network, control: Control, threads: int | None, unmet: float = np.inf) -> None:
        require_commodity_form(network)
        self._control, self.counters = control, Counters()
        self.sizes = {"start_rounds": 0, "demand_rows": 0}
        self.problem = RoutingProblem(network, Threads(threads), self._pulse, unmet)

    def _pulse(self) -> None:
        problem, rounds = self.problem, self.sizes["start_rounds"] + self.counters.rounds
        bounds = (value if np.isfinite(value) else None for value in (problem.objective, problem.bound))
        self._control.report(f"round {rounds:,}, {self.counters.columns:,} columns", *bounds)
        if self._control.expired():
            raise OutOfTime

    def solve(self, gap: float, with_start: bool = True) -> str:
        try:
            status = self._solve(max(gap, _ACCURACY), with_start)
        except OutOfTime:
            status = "time_limit"
        return status or ("optimal" if self.problem.is_within(_ACCEPTED) else "gap_limit")

    def _solve(self, gap: float, with_start: bool) -> str | None:
        """None once the gap is reached."""
        problem, began = self.problem, self._control.elapsed()
        cheapest = problem.price(np.zeros(len(problem.cost)), np.full(len(problem.demand), np.inf))[0]
        if len(cheapest.commodity) < len(problem.demand):
            return "infeasible"
        problem.offer(problem.routing(cheapest, problem.demand[cheapest.commodity]))
        if problem.is_within(gap):
            return None
        start = Multipliers(problem, cheapest)
        if with_start and self._run_start(start, gap):
            return "infeasible"
        self.counters.start_seconds = self._control.elapsed() - began
        last = Start(start.routing, start.prices)
        penalty = _PENALTY * max(float(start.prices.max()), start.arc_cost)
        for _ in range(_RESTARTS):
            if problem.is_within(gap):
                return None
            if (found := self._run_master(last, start.arc_cost, min(penalty, 2 * problem.unmet), gap)) is None:
                return "numerical_error"
            last, penalty = found, _PENALTY * penalty
            if problem.is_within(max(gap, _ACCEPTED)):
                return None
            if problem.best is None and problem.unmet == np.inf and problem.proves_infeasible(last.prices):
                return "infeasible"
        return "numerical_error"

    def _run_start(self, start: Multipliers, gap: float) -> bool:
        """Returns whether it has proved that there is no routing."""
        problem, limited = self.problem, gap > _ACCURACY or self._control.remaining() < np.inf
        for margin in self._margins(limited):
            before = start.prices
            start.round(margin)
            self.sizes["start_rounds"] += 1
            estimate = float(problem.cost @ start.routing.load)
            if problem.is_within(gap) or abs(estimate - problem.bound) <= _START_ACCURACY * estimate:
                break
            # Where nothing fits, the multipliers rise without end, along a ray that proves it.
            suspect = problem.bound > 1.01 * estimate and problem.best is None and problem.unmet == np.inf
            if suspect and problem.proves_infeasible(np.maximum(start.prices - before, 0)):
                return True
        return False

    def _margins(self, limited: bool) -> Iterator[float]:
        """For each round of the start, the share of each capacity that it tries to leave free."""
        for _ in range(_MARGIN_ROUNDS if limited else 0):
            if self.problem.best is None:
                yield _MARGIN
        yield from [0.0] * _START_ROUNDS

    def _run_master(self, start: Start, price: float, penalty: float, gap: float) -> Start | None:
        """The last LP's routing and prices, or None if SCIP broke down."""
        model = Model()
        model.hideOutput()
        try:
            noisy = int(np.count_nonzero(start.routing.flow)) > len(self.problem.demand) + _MANY_SPLIT
            master = KeyPathMaster(model, self.problem, start, price, penalty, noisy)
            run = Run(model, self._control, lambda: "")
            run.counters = self.counters
            pricer = OriginPricer(master, self.problem, run, max(gap, _NOISY_ACCURACY * noisy))
            model.includePricer(pricer, "origins", "cheapest paths from each origin")
            set_routing_parameters(model)
            model.setParam("limits/time", min(self._control.remaining(), 1e20))
            run.optimize()
            self.counters.nodes, self.counters.rows = 1, len(master.arcs)
            self.counters.columns = len(master.routes.commodity)
            self.counters.lp_iterations += model.getNLPIterations() if model.getNNodes() else 0
            self.sizes["demand_rows"], timed_out = master.demand_rows, model.getStatus() == "timelimit"
        finally:
            model.free()
        if run.error is not None and not isinstance(run.error, NotConverged):
            raise run.error
        if timed_out:
            raise OutOfTime
        return None if run.error else pricer.last
