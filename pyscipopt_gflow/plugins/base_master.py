"""What every form of the flow problem in a SCIP model shares: designs, the objective, and the best solution."""

import itertools
import math
import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from pyscipopt import SCIP_STAGE, Model, Variable

from ..algorithms.designs.sizing import Sizing
from ..algorithms.rescaling import Rescaling, ordinary_cost
from ..model.arrays import Floats
from ..model.control import Control
from ..model.errors import GflowError, GflowWarning, InputError, MethodError, suggest
from ..model.network import Network
from ..model.result import Result
from ..model.settings import Settings
from .handles import Handles
from .recorder import Recorder
from .safety.model_guard import Member, ModelGuard
from .safety.objective import NetworkCost
from .safety.whole_model import broken_constraint
from .stop_guard import StopGuard
from .values import values_in

_numbers = itertools.count(1)
_AS_STATED = 1000
"""In a user's compact model, which may be relaxed or written out, sizes up to this many times too large stay."""


class OutOfTime(Exception):
    """The time ran out while the model was being built, or within a callback that had no answer yet."""


class BaseMaster:
    """``_alone`` is the clock of a solve in which the model holds this network and nothing else.

    ``_network`` is in the units that SCIP sees, and ``_units`` leads back to the user's.
    """

    def __init__(
        self,
        model: Model,
        network: Network,
        designs: Mapping[str, Variable] | None,
        settings: Settings | None,
        alone: Control | None,
        method: str,
    ) -> None:
        if not isinstance(model, Model) or not isinstance(network, Network):
            raise InputError("Give a pyscipopt.Model and then a Network.")
        if not isinstance(settings, Settings | None):
            raise InputError(f"settings is of type {type(settings).__name__}. Give a Settings object.")
        self._model = model
        self._require_problem_stage()
        self._check_given(network, designs or {})
        self._units = Rescaling(network.replace(), keep_objective=True) if alone is None else None
        self._network = network if self._units is None else self._units.network
        self._settings = settings or Settings()
        self._alone, self._method = alone, method
        self._prefix = f"gflow{next(_numbers)}"
        self._sizing = Sizing(self._network, implied=method == "value-cuts" and self._settings.linking_rows)
        self._tighten(flows_are_free=True)
        self._cost = NetworkCost(model, self._prefix, marked=alone is None)
        self._ordinary_cost = ordinary_cost(self._network)
        self._handles = Handles(model, self._cost, self._ordinary_cost)
        self._given = dict(designs or {})
        self._shared = bool(designs)
        """Whether the rest of the model may hold our variables, so that the network's own prices prove nothing."""
        self._needs: set[str] = set()
        """The plugins without which a solve would be wrong, and that are not included yet."""
        self._gone = False
        self._error: BaseException | None = None
        self._statistics: dict[str, Any] = {}
        self._design_variables = self._add_designs()
        self._recorder = Recorder(self)
        model.includeEventhdlr(self._recorder, f"{self._prefix}_recorder", "keeps the best flow")
        StopGuard(self).include()
        self._guard = ModelGuard.of(model, ours_alone=alone is not None)
        self._guard.add(Member(method, self._restore_cost, self._prepare, self._add_strengthening))

    def design(self, name: str) -> Variable:
        """The variable of a design, or the binary of the arc with this name and a fixed cost."""
        self._shared = True
        network = self._network
        position = network.design_names.find(name) if isinstance(name, str) else -1
        if position < 0 and len(self._sizing.charged):
            if isinstance(name, str) and network.arc_names.find(name) < 0:
                raise InputError(_no_design(name, network))
            place = self._sizing.position(np.array([network.arc_index(name)]))[0]
            position = self._sizing.design[place] if place >= 0 else -1
        if position < 0:
            raise InputError(_no_design(name, network))
        if name in self._given:
            return self._given[name]
        return self._handles.handle(f"design {name!r}", self._design_variables[position], self._level_factor(position))

    def _level_factor(self, design: int) -> float:
        return 1.0 if self._units is None or design >= len(self._units.level) else float(self._units.level[design])

    def _tighten(self, flows_are_free: bool) -> None:
        self._sizing.tighten(flows_are_free, _AS_STATED if self._method == "compact" and self._alone is None else 1)

    def _add_designs(self) -> list[Variable]:
        sizing, variables = self._sizing, []
        for k, (cost, least, most) in enumerate(zip(sizing.cost, sizing.least, sizing.most, strict=True)):
            given = self._given.get(sizing.name(k)) if k < len(self._network.designs) else None
            if given is not None and self._level_factor(k) == 1:
                variable = given
                # A row, since the user may widen the variable's bounds later.
                self._model.addCons(
                    least <= (variable <= min(most, self._model.infinity())), f"{self._prefix}_range_{k}"
                )
            else:
                kind = "C" if not sizing.integer[k] else "B" if most <= 1 else "I"
                variable = self._add_variable(f"design_{k}", cost if given is None else 0.0, least, most, kind)
                if given is not None:
                    self._handles.tie(variable, given, self._level_factor(k))
            if sizing.integer[k]:
                self._model.markDoNotMultaggrVar(variable)  # or it could not be branched on
            variables.append(variable)
        return variables

    def _check_given(self, network: Network, given: Mapping[str, Variable]) -> None:
        known = {variable.ptr() for variable in self._model.getVars()} if given else ()
        for name, variable in given.items():
            design = network.designs[network.design_names.require(name)]
            if not isinstance(variable, Variable) or variable.ptr() not in known:
                raise InputError(f"design {name!r}: give a variable of this model, not an expression or a number.")
            if design.type != "continuous" and variable.vtype() == "CONTINUOUS":
                raise InputError(f"design {name!r} must be whole, but {variable.name!r} is continuous. Use vtype='I'.")

    def _add_variable(self, name: str, cost: float, least: float, most: float, kind: str = "C") -> Variable:
        return self._cost.add_variable(f"{self._prefix}_{name}", cost, least, most, kind)

    def _restore_cost(self) -> None:
        self._gone = self._gone or self._cost.is_gone()
        if self._gone:
            raise InputError(
                "The model's problem was freed or replaced, but a network's plugins stay in it. Use a new Model."
            )
        self._cost.restore()

    def _prepare(self) -> BaseException | None:
        """Runs as each solve begins. Returns the reason to refuse it, if any, which the result will raise."""
        self._error = None
        try:
            self._restore_cost()
            self._require_supported()
        except BaseException as error:
            self._error = error
            if isinstance(error, GflowError):
                with suppress(GflowWarning):  # as which a filter may raise it
                    warnings.warn(f"The solve is refused. {error}", GflowWarning, stacklevel=4)
        return self._error

    def _require_supported(self) -> None:
        if self._needs:
            missing = " and a ".join(sorted(self._needs))
            raise InputError(f"The master needs a {missing}, or its optimum is wrong. Call include() on it.")
        if self._model.isReoptEnabled():
            raise MethodError(
                "Reoptimisation would lose the network's cost and plugins. Leave it off, and call freeTransform() "
                'before each change, under any method; or use the model that gf.export or method="compact" writes.'
            )
        if self._alone is not None:
            return
        self._handles.require_intact()
        if not all(variable.ptr() for variable in self._design_variables):
            raise InputError("The variable of a design was deleted. Fix it with chgVarUb instead.")
        if self._method != "compact" and self._is_relaxed():
            raise MethodError(
                f"A whole design was made continuous, as by relax(), but the rows of {self._method} rest on it. "
                'Attach with method="compact", or give the design the type continuous in the network.'
            )

    def _is_relaxed(self) -> bool:
        whole = np.flatnonzero(self._sizing.integer).tolist()
        return any(self._design_variables[k].vtype() == "CONTINUOUS" for k in whole)

    def _add_strengthening(self) -> None:
        """Add to the transformed model the rows that only tighten its relaxation."""

    def _require_problem_stage(self) -> None:
        if self._model.getStage() != SCIP_STAGE.PROBLEM:
            raise InputError("The model is being solved, or has been. Call model.freeTransform() before changing it.")

    def _interrupt(self) -> None:
        if self._model.getStage() not in (SCIP_STAGE.INITSOLVE, SCIP_STAGE.FREE):
            self._model.interruptSolve()

    def _clock(self) -> Control:
        """The time that is left, for work inside a callback."""
        if self._alone is not None:
            return self._alone.silent()
        limit = float(self._model.getParam("limits/time"))
        return Control(max(limit - self._model.getSolvingTime(), 0.0) if limit < 1e19 else math.inf)

    def _levels(self, solution: Any) -> Floats:
        """The designs' values in a solution, or in the LP for None."""
        return values_in(solution, self._design_variables)

    def _set_if_active(self, solution: Any, variable: Variable, value: float) -> None:
        """A variable that presolve has removed takes its value from the others."""
        variable = self._model.getTransformedVar(variable)
        if variable.isActive():
            self._model.setSolVal(solution, variable, value)

    def _copy_solution(self, solution: Any) -> Any:
        """Plain numbers that outlive the solution, for :meth:`_result_of`."""
        raise NotImplementedError

    def _problem_in(self, solution: Any, copied: Any) -> str | None:
        """What a solution breaks in the model outside the network, if anything."""
        return broken_constraint(self._model, solution)

    def _result_of(self, copied: Any, status: str) -> Result:
        raise NotImplementedError

    def _remarks(self, status: str) -> list[str]:
        return []

    def _own_bound(self) -> float | None:
        """A bound on the network's cost that does not need SCIP's LP to have converged."""
        return None

    def _detail(self) -> str:
        return f"{self._model.getNNodes():,} nodes"


def _no_design(name: object, network: Network) -> str:
    return f"There is no design {name!r}, and no arc of that name has a fixed cost." + suggest(
        str(name), network.design_names
    )
