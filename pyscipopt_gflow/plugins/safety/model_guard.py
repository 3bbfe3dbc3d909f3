"""One guard for each model. It has the last word before a solve, a copy or a file, whatever the user did before."""

import time
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pyscipopt import SCIP_EVENTTYPE, SCIP_LPSOLSTAT, SCIP_RESULT, SCIP_STAGE, Conshdlr, Eventhdlr, Model

from ...model.errors import MethodError
from .allowlist import WITH_FLOWS, WITH_LAZY_ROWS, beside_a_pricer, plugin_names
from .native import Hooks
from .workarounds import branch_on_ray, lock_indicators, protect_sos2, restate_cardinalities

_NAME = "gflow_guard"
_STEPS = SCIP_EVENTTYPE.PRESOLVEROUND | SCIP_EVENTTYPE.NODEFOCUSED
_guards: "weakref.WeakValueDictionary[int, ModelGuard]" = weakref.WeakValueDictionary()


@dataclass(frozen=True)
class Member:
    """A network in the model.

    ``prepare`` runs as SCIP transforms the model, and returns the reason to refuse, if any. ``strengthen`` follows.
    """

    method: str
    restore_cost: Callable[[], None]
    prepare: Callable[[], BaseException | None]
    strengthen: Callable[[], None]


class ModelGuard(Conshdlr):
    """A constraint handler without constraints, since only such a plugin is called while SCIP transforms a model.

    A model is ``owned`` if ``gf.solve`` made it, so that no user can reach it.
    """

    def __init__(self, model: Model, owned: bool) -> None:
        self._members: list[Member] = []
        self._owned = owned
        self.refusal: BaseException | None = None
        self._required: dict[str, Any] = {}
        self.pricers: list[str] = []
        """Those of the solve under way."""
        model.includeConshdlr(
            self, _NAME, "guards the networks in a model", enfopriority=10**7, chckpriority=10**7, needscons=False
        )
        self._hooks = None if owned else Hooks(model)
        if self._hooks is not None:
            self._hooks.before_copy(_NAME, self._before_copy)
            self._hooks.before_write(lambda: self._hand_over("written to a file"))
            model.includeEventhdlr(_Steps(self._enforce), _NAME, "keeps SCIP's parameters safe")

    @classmethod
    def of(cls, model: Model, owned: bool) -> "ModelGuard":
        guard = _guards.get(id(model))
        if guard is None or guard.model is not model:
            guard = _guards[id(model)] = cls(model, owned)
        return guard

    def add(self, member: Member) -> None:
        self._members.append(member)

    def add_pricer(self, name: str) -> None:
        self.pricers.append(name)
        if self._hooks is not None:
            self._hooks.before_pricer_copy(name, lambda: self._hand_over("copied", "price"))

    def _lazy_method(self) -> str | None:
        return next((member.method for member in self._members if member.method != "compact"), None)

    def _before_copy(self) -> None:
        """SCIP's own plugins know that their copies lack ours. The user's copies are taken for the whole model."""
        model, stages = self.model, (SCIP_STAGE.PRESOLVING, SCIP_STAGE.INITSOLVE, SCIP_STAGE.SOLVING)
        before = model.getSolvingTime()
        if model.getStage() in stages and model.getStatus() != "unknown":
            time.sleep(1e-3)  # a limit has been reached, and only SCIP's clock tells whether it has stopped yet
        if model.getStage() not in stages or (model.getStatus() != "unknown" and model.getSolvingTime() == before):
            self._hand_over("copied")

    def _hand_over(self, how: str, method: str | None = None) -> None:
        if method := method or self._lazy_method():
            also = ", as solveConcurrent and generateIIS do too" if how == "copied" else ""
            raise MethodError(
                f"A model with a network under the method {method} cannot be {how}{also}: most of the network is in "
                'plugins. Attach it with method="compact", or write the network alone with gf.export.'
            )
        if self.model.getStage() == SCIP_STAGE.PROBLEM:
            for member in self._members:
                member.restore_cost()

    def conslock(self, constraint: Any, locktype: Any, nlockspos: int, nlocksneg: int) -> None:
        """Here the variables are transformed, but SCIP has neither scaled the objective nor stored a solution."""
        if self.model.getStage() != SCIP_STAGE.TRANSFORMING:
            return
        if not self._owned:
            self.pricers = plugin_names(self.model, "pricers", "priority")
        self._required = beside_a_pricer() if self.pricers else WITH_LAZY_ROWS if self._lazy_method() else WITH_FLOWS
        self._enforce()
        self.refusal = next(filter(None, [member.prepare() for member in self._members]), None)

    def _enforce(self) -> None:
        model = self.model
        for name, value in self._required.items():
            if model.getParam(name) != value:
                model.setParam(name, value)
        if model.getParam("presolving/maxrounds") == 0:
            # Unpresolved, SCIP 10 takes the slack of a row in whole variables for whole, whatever the row's side is.
            model.setParam("constraints/indicator/propfreq", -1)
        if self.refusal and model.getStage() not in (SCIP_STAGE.TRANSFORMING, SCIP_STAGE.INITSOLVE):
            model.interruptSolve()

    def consinitpre(self, constraints: Any) -> None:
        self._enforce()
        if not self.refusal and self.model.getNRuns() == 1:
            for member in self._members:
                member.strengthen()
            lock_indicators(self.model)
            if not self._owned:
                restate_cardinalities(self.model)
                protect_sos2(self.model)

    def consexitpre(self, constraints: Any) -> None:
        self._enforce()

    def conscheck(self, *_: Any) -> dict[str, Any]:
        refused = self.refusal and self.model.getStage() != SCIP_STAGE.PROBLEM
        return {"result": SCIP_RESULT.INFEASIBLE if refused else SCIP_RESULT.FEASIBLE}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        if not self.refusal and self.model.getLPSolstat() == SCIP_LPSOLSTAT.UNBOUNDEDRAY and branch_on_ray(self.model):
            return {"result": SCIP_RESULT.BRANCHED}
        return self.consenfops()

    def consenfops(self, *_: Any) -> dict[str, Any]:
        return postpone(self.model) if self.refusal else {"result": SCIP_RESULT.FEASIBLE}

    def consenforelax(self, *_: Any) -> dict[str, Any]:
        return self.consenfops()


class _Steps(Eventhdlr):
    """The user can change any parameter while a solve is stopped, so they are looked at again before each step."""

    def __init__(self, enforce: Callable[[], None]) -> None:
        self._enforce = enforce

    def eventinit(self) -> None:
        self.model.catchEvent(_STEPS, self)

    def eventexit(self) -> None:
        self.model.dropEvent(_STEPS, self)

    def eventinitsol(self) -> None:
        self._enforce()

    def eventexec(self, event: Any) -> None:
        self._enforce()


def postpone(model: Model) -> dict[str, Any]:
    """Answer an enforcement call without a verdict: the node gets one child, so SCIP's bound and status stay true."""
    model.createChild(0.0, model.getLocalEstimate())
    return {"result": SCIP_RESULT.BRANCHED}
