"""A front by epsilon-constraints: the least cost under a budget on cost2 that falls step by step."""

import numpy as np

from ..algorithms.reductions.expansion import Expansion
from ..algorithms.rescaling import Rescaling, power_of_two
from ..model.network import Network
from ..model.result import Result
from .limits import Stopped
from .weighted import Search, Solution, measure, weighted

_DEFAULT_STEPS = 20
_TOLERANCE = 1e-7
# SCIP may pass a budget by a millionth. A step must be clearly larger, or the same point would come again.
_FINEST_STEP = 1e-5
# The whole range of cost2 counts for this share of the cost, so that of two equal costs the lower cost2 wins.
_TIE_BREAK = 1e-5


class EpsilonSearch(Search):
    def explore(self) -> None:
        cheapest, cleanest = self._solve(1, 0), self._solve(0, 1)
        self._size = float(cleanest.size[1] or cheapest.size[1] or 1.0)
        last = self._cheapest_at(cleanest)
        size = np.maximum(cheapest.size, last.size)
        # A penalty can make the clean end far dearer than all the rest of the front.
        size[0] = cheapest.size[0] or size[0]
        self.slack = _TOLERANCE * size
        self.keep(last)
        width, height = last.point[0] - cheapest.point[0], cheapest.point[1] - last.point[1]
        if width <= self.slack[0] or height <= self.slack[1]:
            return
        tie_break = _TIE_BREAK * min(width, size[0]) / height
        found, budget = self._solve(1, tie_break), np.inf
        step = self._choose_step(found.point[1] - last.point[1], size[1])
        while found.point[1] > last.point[1] + self.slack[1]:
            self.keep(found)
            budget = min(found.point[1], budget) - step
            if budget <= last.point[1] + self.slack[1]:
                return
            found = self._solve(1, tie_break, budget)

    def _cheapest_at(self, cleanest: Solution) -> Solution:
        """The least cost at the least cost2. Rounding can put that budget out of reach, so it may give a little."""
        for give in (0, 0.01 * _TOLERANCE, _TOLERANCE):
            try:
                return self._solve(1, 0, cleanest.point[1] + give * cleanest.size[1])
            except Stopped as stop:
                if stop.status != "numerical_error":
                    raise
        raise Stopped("numerical_error")

    def _choose_step(self, height: float, size: float) -> float:
        front = self.front
        wanted = front.resolution or height / _DEFAULT_STEPS
        front.resolution = float(max(wanted, _FINEST_STEP * size))
        if front.resolution > wanted:
            front.notes.append(
                f"The resolution was raised to {front.resolution:.3g}, the finest that SCIP tells apart."
            )
        return front.resolution

    def _solve(self, first: float, second: float, budget: float | None = None) -> Solution:
        from ..solving import solve

        self.begin_solve(f"{len(self.points):,} points" + ("" if budget is None else f", cost2 at most {budget:.6g}"))
        network = weighted(self.front.network, first, second)
        if budget is None:
            return measure(self.front.network, solve(network, **self.options()))
        for method in _methods(network):
            result = self._solve_within(network, budget, method)
            # A flow within this budget is known, and so is a least cost.
            if result.status not in ("infeasible", "unbounded", "numerical_error"):
                return measure(self.front.network, result)
        raise Stopped("numerical_error")

    def _solve_within(self, network: Network, budget: float, method: str) -> Result:
        from pyscipopt import Model

        from ..solving.attachment import attach

        expansion = Expansion(network)  # only plain arcs can be rescaled
        units = Rescaling(expansion.network)
        # SCIP's tolerance for the budget is relative only if its side is well above 1.
        factor = power_of_two(1e3 / self._size)
        model = Model()
        model.hideOutput()
        flow = attach(model, units.network, method=method)
        flow.add_budget(expansion.network.cost2 * (factor / units.flow), limit=float(budget) * factor)
        model.setParam("limits/time", min(self.limits.remaining(), model.infinity()))
        result = expansion.restore(units.restore(flow.optimize(check=self.check)))
        if not (network.two_way & (network.cost2 < 0)).any():  # there, opposite flows help to keep the budget
            expansion.straighten(result)
        return result


def _methods(network: Network) -> tuple[str, ...]:
    """The methods to try under a budget, in order."""
    if network.has_path_rules:
        return ("price",)  # the compact model has no paths to limit
    # Paths pay off against a copy of every arc for each commodity. Otherwise SCIP's own cuts do more.
    return ("price", "compact") if network.commodities else ("compact", "price")
