"""Runs a canceling method in slices, and writes its result."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...kernels import canceling as kernel
from ...model.arrays import Floats
from ...model.control import Control
from ...model.derived import Derived
from ...model.errors import InputError, MethodError
from ...model.network import Network
from ...model.result import Result
from .admission import Checker, checked_start, feasibility_problems, require_pure
from .circulation import Circulation
from .settings import EXPANSIONS, HIDDEN, CancelingSettings
from .trace import Pass, Trace, contraction_level

METHODS = ("mmcc", "cancel-tighten", "contraction")

# Arcs to read between two looks at the clock: some milliseconds.
_SLICE = 2_000_000
# A report reads every arc several times, so it waits until the kernel has read each this often.
_READS_BETWEEN_REPORTS = 500
# Each pass after the first gains as many digits of the costs again.
_MOST_PASSES = 3


def solve_by_canceling(
    network: Network,
    method: str,
    control: Control,
    start: ArrayLike | None,
    settings: CancelingSettings | None,
    checker: Checker,
) -> Result:
    """Improve ``start``, or a feasible flow of its own, until it is optimal or the solve is stopped."""
    if method not in METHODS:
        raise MethodError(f"{method!r} is not a canceling method. Use one of {', '.join(METHODS)}.")
    if settings is not None and not isinstance(settings, CancelingSettings):
        raise InputError(f"The method {method!r} takes CancelingSettings, not {type(settings).__name__}.")
    require_pure(network, method)
    flow = None if start is None else checked_start(network, start, checker)
    # Whole data keep the flow whole. Without the integer rule, the checker can also prove it optimal by its prices.
    run = _Run(Derived(network, integer=False), method, control, flow, settings or CancelingSettings(), checker)
    try:
        status = run.find_flow() or run.improve()
    except KeyboardInterrupt:
        status = "interrupted"
    result = run.result(status)
    result.network = network
    return result


class _Run:
    def __init__(
        self,
        network: Network,
        method: str,
        control: Control,
        start: Floats | None,
        settings: CancelingSettings,
        checker: Checker,
    ) -> None:
        self._network, self._method, self._control, self._settings = network, method, control, settings
        self._checker = checker
        self._circulation = Circulation(network, start)
        self._start = None if start is None else self._circulation.network_flow()
        self._tracing = bool(settings.trace or settings.trace_minimum)
        self._passes: list[Pass] = []
        self._bound = -math.inf
        self._problems: tuple[str, ...] = ()
        self._begin_pass()

    def _begin_pass(self) -> None:
        residual, settings = self._circulation.residual, self._settings
        self._canceler: kernel.Canceler
        if self._method == "cancel-tighten":
            self._canceler = kernel.CancelAndTighten(residual, self._tracing, settings.trace_minimum)
        else:
            choices = HIDDEN["none" if self._method == "mmcc" else settings.hidden], EXPANSIONS[settings.expansion]
            self._canceler = kernel.Contraction(residual, *choices, self._tracing, settings.trace_minimum)
        self._passes.append((self._canceler, self._circulation.costs.scale))

    def find_flow(self) -> str | None:
        """Balance the nodes, which also mends the rounding in a user's flow. Returns a status if that fails."""
        circulation = self._circulation
        search = kernel.Dinic(circulation.residual, circulation.excess)
        while not search.run(_SLICE):
            if self._control.expired():
                return "time_limit"
            self._control.report("looking for a feasible flow")
        flow = circulation.network_flow()
        if not circulation.is_balanced() or feasibility_problems(self._network, flow, self._checker):
            self._start = None
            return "infeasible"
        self._start = flow
        return None

    def improve(self) -> str:
        """Cancel cycles, and return the status. If the true costs refute a rounded optimum, go on with finer ones."""
        while (status := self._cancel()) == "optimal" and not self._circulation.is_exact:
            answer = Result(self._network, status, **self._findings(status))
            self._problems = self._checker(self._network, answer, True).problems
            if not self._problems:
                break
            if len(self._passes) == _MOST_PASSES:
                return "numerical_error"
            self._circulation.refine(self._prices())
            self._begin_pass()
        return status

    def _cancel(self) -> str:
        slices, between_reports = 0, 4 + _READS_BETWEEN_REPORTS * self._network.num_arcs // _SLICE
        while not self._control.expired():
            if slices % between_reports == 0:
                self._report(self._best_bound())
            slices += 1
            state = self._canceler.run(_SLICE)
            if state != kernel.RUNNING:
                return "optimal" if state == kernel.OPTIMAL else "unbounded"
        return "time_limit"

    def _report(self, bound: float | None) -> None:
        self._control.report(f"{self._total('cycles'):,} cycles", self._circulation.objective(), bound)

    def _total(self, counter: str) -> Any:
        return sum(getattr(canceler, counter) for canceler, _ in self._passes)

    def _prices(self) -> Floats:
        return self._circulation.prices(self._canceler.prices())

    def _best_bound(self) -> float | None:
        self._bound = max(self._bound, self._circulation.bound(self._prices()))
        return min(self._bound, self._circulation.objective()) if self._bound > -math.inf else None

    def _findings(self, status: str) -> dict[str, Any]:
        network, circulation = self._network, self._circulation
        if status == "unbounded":
            return {"ray": circulation.ray(self._canceler.last_cycle())}
        flow, objective = circulation.network_flow(), circulation.objective()
        if status != "optimal":
            return {"flow": flow, "objective": objective, "bound": self._best_bound()}
        prices = self._prices()
        reduced = circulation.reduced_costs(prices)[: network.num_arcs]
        capacity_prices = np.where((flow == network.capacity) & (reduced < 0), -reduced, 0.0)
        return {
            "flow": flow,
            "objective": objective,
            "bound": objective,
            "prices": prices[:-1],
            "capacity_prices": capacity_prices,
        }

    def result(self, status: str) -> Result:
        if self._start is None:
            return Result(self._network, status, method=self._method)
        statistics = self._statistics(self._start)
        result = Result(self._network, status, method=self._method, statistics=statistics, **self._findings(status))
        if self._tracing:
            result.trace = Trace(self._network, self._start, self._passes)
        if status == "numerical_error":
            result.notes.append(
                f"The numbers differ too much in size for cycle canceling: {self._problems[0]}. "
                "Replace huge capacities by inf and lower huge costs, or use the method 'simplex'."
            )
        if result.has_solution:
            self._report(result.bound)
        return result

    def _statistics(self, start: Floats) -> dict[str, Any]:
        total, cycles = self._total, self._total("cycles")
        return {
            "start_objective": float((self._network.cost * start).sum()),
            "cycles": cycles,
            "loops": total("loops"),
            "free_cycles": total("free_cycles"),
            "degenerate_cycles": total("degenerate"),
            "phases": total("phase"),
            "oracle_calls": total("oracle_calls"),
            "oracle_rounds": total("oracle_rounds"),
            "mean_length": total("total_length") / max(cycles, 1),
            "mean_visible_length": total("total_visible") / max(cycles, 1),
            "mean_step": total("total_step") / max(cycles, 1),
            "contraction_level": contraction_level(total("total_groups") / cycles, self._network) if cycles else 1.0,
        }
