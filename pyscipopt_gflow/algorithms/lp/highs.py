"""HiGHS's simplex, for the LPs that a network simplex cannot take."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.control import Control
from .program import Program

_STATUSES = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnboundedOrInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kTimeLimit": "time_limit",
    "kInterrupt": "time_limit",
}
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "solver": "simplex",
    "small_matrix_value": 1e-12,
    "large_matrix_value": 1e30,
    "infinite_bound": 1e30,
    "infinite_cost": 1e30,
    "simplex_dual_edge_weight_strategy": 1,  # Devex needs no set-up after a change
}
_MOST_PIVOTS = 20
"""In one run, for each row and column. HiGHS can cycle on badly scaled rows, which is then a numerical error."""


class WarmLP:
    """A program that is solved again from its last basis. HiGHS releases the interpreter while it runs."""

    def __init__(self, program: Program, **options: Any) -> None:
        import highspy

        self._highs: Any = highspy.Highs()
        matrix = program.matrix
        limit = {"simplex_iteration_limit": min(_MOST_PIVOTS * sum(matrix.shape) + 10_000, 2**31 - 1)}
        for name, value in (_OPTIONS | limit | options).items():
            self._highs.setOptionValue(name, value)
        self._empty = None if matrix.shape[1] else bool(((program.least <= 0) & (program.most >= 0)).all())
        self._rows = matrix.shape[0]
        numbers = program.cost, program.lower, program.upper, program.least, program.most
        entries: Any = matrix.starts(), matrix.row, matrix.value, np.zeros(matrix.shape[1], np.int32)
        self._highs.passModel(*matrix.shape[::-1], len(matrix.row), 1, 1, 0.0, *numbers, *entries)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns, lower, upper)

    def set_costs(self, cost: Floats) -> None:
        self._highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    def run(self) -> str:
        """The status. ``infeasible`` may also stand for unbounded."""
        if self._empty is not None:
            return "optimal" if self._empty else "infeasible"
        self._highs.run()
        return _STATUSES.get(self._highs.getModelStatus().name, "numerical_error")

    def run_watched(self, control: Control) -> str:
        """The same, with progress, a time limit and Ctrl-C."""
        self._highs.setOptionValue("time_limit", control.remaining())
        self._highs.HandleUserInterrupt = True
        return watched(self.run, control, lambda: "the LP", self._highs.cancelSolve)

    @property
    def iterations(self) -> int:
        return max(int(self._highs.getInfo().simplex_iteration_count), 0)

    def solution(self) -> tuple[Floats, Floats]:
        """The columns' values and the rows' prices."""
        if self._empty is not None:
            return np.empty(0), np.zeros(self._rows)
        solution = self._highs.getSolution()
        return np.array(solution.col_value), -np.array(solution.row_dual)


def watched(work: Callable[[], str], control: Control, detail: Callable[[], str], cancel: Callable[[], None]) -> str:
    """Work on a thread of its own. HiGHS fixes its number of threads once for each, so the user's stays free to."""
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(work)
        try:
            while wait([running], 0.1).not_done and not control.expired():
                control.report(detail())
        finally:
            if not running.done():
                cancel()
        return running.result()
