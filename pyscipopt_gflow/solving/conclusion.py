"""From what a method claims to what a user is told: every verdict is backed up, or withdrawn."""

from ..algorithms.paths.decomposition import paths_of
from ..model.control import Control
from ..model.reports import Check, Progress
from ..model.result import Result
from ..verify.checker import check_result
from .advice import advice
from .explanation import explain


def conclude(result: Result, control: Control, check: bool, self_contained: bool = True) -> Result:
    """Explain and check a result. It is ``self_contained`` if nothing outside the network had a part in it."""
    result.self_contained = self_contained
    if result.status in ("infeasible", "unbounded"):
        explain(result, control.silent())
    if check:
        result.check = check_result(result.network, result, optimality=self_contained)
        if not result.check:
            withdraw(result, result.check)
    proved = result.check is not None and "optimality" in result.check.verified
    if result.statistics.pop("ill_scaled", False) and result.status == "optimal" and not proved:
        result.status, result.bound = "numerical_error", None
        result.notes.append("Gains along one path differ too much for SCIP to prove an optimum.")
    return result


def stamp(result: Result, method: str, control: Control) -> Result:
    if control.interrupted and result.status == "time_limit":
        result.status = "interrupted"
    if result.status == "numerical_error":
        result.notes.append(advice(result.network, method))
    result.method, result.solve_seconds = method, control.elapsed()
    result.history = (*control.history, Progress(result.solve_seconds, result.objective, result.bound, result.status))
    result.decompose = paths_of
    return result


def withdraw(result: Result, check: Check) -> None:
    """Take back what a failed check leaves unproved."""
    result.status, result.bound, result.diagnosis, result.ray = "numerical_error", None, None, None
    result.forget_prices()
    if not {"feasibility", "cost"} <= set(check.verified):
        result.flow = result.objective = result.backward_flow = result.shares = None
