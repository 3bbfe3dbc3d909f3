"""What every master does: it guards its model, and turns SCIP's answer into a result."""

import warnings
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import Any, Generic, NoReturn

from pyscipopt import Variable
from pyscipopt.scip import Solution

from ...model.errors import GflowError, GflowWarning, InputError, MethodError, NoSolutionError, NotConverged
from ...model.result import Result
from ..safety.model_guard import Member, ModelGuard
from ..safety.stop_guard import StopGuard
from ..safety.whole_model import broken_constraint
from .formulation import Formulation
from .recorder import Copy, Recorder
from .run import OutOfTime, Run


class BaseMaster(ABC, Generic[Copy]):
    """``needs`` names the plugins without which a solve would be wrong. Each strikes itself off when included."""

    def __init__(self, formulation: Formulation, run: Run, needs: set[str]) -> None:
        model, prefix = formulation.model, formulation.prefix
        self._formulation, self.run, self.needs = formulation, run, needs
        self.recorder = Recorder(run, self._copy_solution, self._problem_in)
        model.includeEventhdlr(self.recorder, f"{prefix}_recorder", "keeps the best flow")
        StopGuard(lambda: run.error is not None).include(model, f"{prefix}_stop")
        self.guard = ModelGuard.of(model, run.owns_model)
        self.guard.add(Member(formulation.method, formulation.restore_cost, self._prepare, self._add_strengthening))

    def design(self, name: str) -> Variable:
        """The variable of a design, or the binary of the arc with this name and a fixed cost."""
        return self._formulation.design(name)

    def unchecked_result(self) -> Result:
        """The best solution, in the user's units. Raises what a plugin raised, unless a status can say it."""
        formulation, recorder, error = self._formulation, self.recorder, self.guard.refusal or self.run.error
        if error is not None and not isinstance(error, OutOfTime | NotConverged | KeyboardInterrupt):
            raise error
        recorder.update()
        status = "infeasible" if recorder.status == "undecided" else recorder.status  # the diagnosis tells them apart
        if error is not None:
            status = {OutOfTime: "time_limit", KeyboardInterrupt: "interrupted"}.get(type(error), "numerical_error")
        if status is None:
            raise NoSolutionError("The model has not been solved. Call optimize() first.")
        if recorder.best is None or status in ("infeasible", "unbounded"):
            result = Result(formulation.network, status)
        else:
            result = self._result_of(recorder.best, status)
        result.notes += error.args if isinstance(error, NotConverged) else ()
        result.notes += self._remarks(status)
        result.statistics |= self.run.counters.of(formulation.method)
        return formulation.expansion.restore(result if formulation.units is None else formulation.units.restore(result))

    @abstractmethod
    def own_bound(self) -> float | None:
        """A bound on the network's cost that does not need SCIP's LP to have converged."""

    @abstractmethod
    def _copy_solution(self, solution: Solution) -> Copy:
        """The numbers of a solution, which outlive it."""

    @abstractmethod
    def _result_of(self, copied: Copy, status: str) -> Result: ...

    def _problem_in(self, solution: Solution, copied: Copy) -> str | None:
        """What a solution breaks in the model outside the network, if anything."""
        return broken_constraint(self._formulation.model, solution)

    def _remarks(self, status: str) -> list[str]:
        return []

    def _add_strengthening(self) -> None:
        """Add to the transformed model the rows that only tighten its relaxation."""

    def _prepare(self) -> BaseException | None:
        """Runs as each solve begins. Returns the reason to refuse it, if any, which the result will raise."""
        self.run.error = None
        try:
            self._formulation.restore_cost()
            self._require_supported()
        except BaseException as error:
            self.run.error = error
            if isinstance(error, GflowError):
                with suppress(GflowWarning):  # as which a filter may raise it
                    warnings.warn(f"The solve is refused. {error}", GflowWarning, stacklevel=4)
        return self.run.error

    def _require_supported(self) -> None:
        if self.needs:
            missing = " and a ".join(sorted(self.needs))
            raise InputError(f"The master needs a {missing}, or its optimum is wrong. Call include() on it.")
        if self._formulation.model.isReoptEnabled():
            raise MethodError(
                "Reoptimisation would lose the network's cost and plugins. Leave it off, and call freeTransform() "
                'before each change, under any method; or use the model that gf.export or method="compact" writes.'
            )
        if not self.run.owns_model:
            self._formulation.require_intact()


class ArclessMaster(BaseMaster[Copy]):
    """A master of the value cuts, whose flows stay outside the model."""

    def arc(self, arc: Any) -> NoReturn:
        raise MethodError("With value-cuts the model holds no arcs. Attach with the method price or compact.")

    def add_budget(self, weights: Any, limit: Any) -> NoReturn:
        raise MethodError(
            "With value-cuts the model holds no flows to budget. Give the network a side constraint, or attach with "
            "the method price or compact."
        )
