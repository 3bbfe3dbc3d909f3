"""What every form of the flow problem has in a SCIP model: the designs, their cost, and the units."""

import itertools
from collections.abc import Mapping
from copy import copy

import numpy as np
from pyscipopt import SCIP_STAGE, Model, Variable
from pyscipopt.scip import Solution

from ...algorithms.designs.sizing import Sizing
from ...algorithms.reductions.expansion import Expansion, first_expanded
from ...algorithms.rescaling import Rescaling, ordinary_cost, power_of_two
from ...model.arrays import Floats
from ...model.errors import InputError, MethodError, suggest
from ...model.network import Network
from ...model.settings import Settings
from ..safety.objective import NetworkCost
from ..safety.values import values_in
from .handles import Handles

_numbers = itertools.count(1)
_AS_STATED = 1000
"""In a user's compact model, which may be relaxed or written out, sizes up to this many times too large stay."""


class Formulation:
    """``network`` is in the units that SCIP sees. In a user's model, ``units`` leads back to the user's,
    and then ``expansion`` to the network as it was given.

    ``designs`` are the variables of the levels of ``sizing``. ``shared`` says that the rest of the model may have a
    part in the network's solution, so that its own prices prove nothing.
    """

    def __init__(
        self,
        model: Model,
        network: Network,
        given: Mapping[str, Variable] | None,
        settings: Settings | None,
        method: str,
        owns_model: bool,
        in_blocks: bool = False,
    ) -> None:
        if not isinstance(model, Model) or not isinstance(network, Network):
            raise InputError("Give a pyscipopt.Model and then a Network.")
        if not isinstance(settings, Settings | None):
            raise InputError(f"settings is of type {type(settings).__name__}. Give a Settings object.")
        self.model, self.method, self.owns_model = model, method, owns_model
        self.require_problem_stage()
        self._given = dict(given or {})
        self._check_given(network)
        _require_method_takes(network, method)
        self.expansion = Expansion(network if owns_model else copy(network))
        network = self.expansion.network
        unsplit = method == "value-cuts" and not in_blocks
        if unsplit and network.constraints:
            raise MethodError(
                f"ValueMaster does not take side constraints, such as {network.constraints.names[0]!r}. "
                'Call attach with method="value-cuts", which does.'
            )
        self.units = None if owns_model else Rescaling(network, keep_objective=True)
        self.network = network if self.units is None else self.units.network
        self.flow_factor = 1.0 if self.units is None else self.units.flow
        self.settings = settings or Settings()
        self.prefix = f"gflow{next(_numbers)}"
        self.sizing = Sizing(self.network, implied=unsplit and self.settings.linking_rows)
        self.ordinary_cost = ordinary_cost(self.sizing)
        self.tighten(flows_are_free=True)
        self.cost = NetworkCost(model, self.prefix, marked=not owns_model)
        self.handles = Handles(model, self.cost, self.ordinary_cost)
        self.shared = bool(given)
        self.gone = False
        """Whether the model's problem was freed, so that its variables must not be touched."""
        self.designs = self._add_designs()

    def design(self, name: str) -> Variable:
        """The user's variable for a design, or for the binary of the arc with this name."""
        self.shared = True
        network, sizing = self.expansion.original, self.sizing
        position = network.design_names.find(name) if isinstance(name, str) else -1
        if position < 0 and len(sizing.charged):
            if isinstance(name, str) and network.arc_names.find(name) < 0:
                raise InputError(_no_design(name, network))
            place = sizing.position(np.array([network.arc_index(name)]))[0]
            position = sizing.design[place] if place >= 0 else -1
        if position < 0:
            raise InputError(_no_design(name, network))
        if name in self._given:
            return self._given[name]
        return self.handles.handle(f"design {name!r}", self.designs[position], self._level_factor(position))

    def levels(self, solution: Solution | None) -> Floats:
        """The designs' values in a solution, or in the LP for None."""
        return values_in(solution, self.designs)

    def set_if_active(self, solution: Solution, variable: Variable, value: float) -> None:
        """Give a variable a value, unless presolve has removed it: it then takes its value from the others."""
        variable = self.model.getTransformedVar(variable)
        if variable.isActive():
            self.model.setSolVal(solution, variable, value)

    def add_variable(self, name: str, cost: float, least: float, most: float, kind: str = "C") -> Variable:
        return self.cost.add_variable(f"{self.prefix}_{name}", cost, least, most, kind)

    def unit_for(self, cost: float, count: float) -> float:
        """The unit in which a variable that only cuts hold up stands for about this cost, at about this count.

        SCIP's tolerances are absolute. The duals of the cuts add up to the unit, so a small one would drown in them.
        """
        unit = power_of_two(max(cost / count, min(cost**0.5 / 10, 1.0))) if cost else 1.0
        tolerance = min(self.model.getParam("numerics/dualfeastol"), max(1e-7 * unit, 1e-10))
        self.model.setParam("numerics/dualfeastol", tolerance)
        return unit

    def tighten(self, flows_are_free: bool) -> None:
        self.sizing.tighten(flows_are_free, _AS_STATED if self.method == "compact" and not self.owns_model else 1)

    def restore_cost(self) -> None:
        """Put the network's cost back into an objective that the user has replaced."""
        self.gone = self.gone or self.cost.is_gone()
        if self.gone:
            raise InputError(
                "The model's problem was freed or replaced, but a network's plugins stay in it. Use a new Model."
            )
        self.cost.restore()

    def require_intact(self) -> None:
        """Refuse what the user has done to the model that the method cannot follow."""
        self.handles.require_intact()
        if not all(variable.ptr() for variable in self.designs):
            raise InputError("The variable of a design was deleted. Fix it with chgVarUb instead.")
        if self.method != "compact" and self.is_relaxed():
            raise MethodError(
                f"A whole design or flow was made continuous, as by relax(), but the rows of {self.method} rest on it. "
                'Attach with method="compact", or make it continuous in the network.'
            )

    def is_relaxed(self) -> bool:
        return any(self.designs[k].vtype() == "CONTINUOUS" for k in np.flatnonzero(self.sizing.integer).tolist())

    def require_problem_stage(self) -> None:
        if self.model.getStage() != SCIP_STAGE.PROBLEM:
            raise InputError("The model is being solved, or has been. Call model.freeTransform() before changing it.")

    def require_unexpanded(self, subject: str) -> None:
        """Refuse what would show a user's code the arcs that stand for other parts."""
        if part := first_expanded(self.expansion.original):
            raise MethodError(f"{subject} cannot follow {part}. State those as ordinary arcs and side constraints.")

    def _level_factor(self, design: int) -> float:
        return 1.0 if self.units is None or design >= len(self.units.level) else float(self.units.level[design])

    def _add_designs(self) -> list[Variable]:
        sizing, variables = self.sizing, []
        for k, (cost, least, most) in enumerate(zip(sizing.cost, sizing.least, sizing.most, strict=True)):
            given = self._given.get(sizing.name(k)) if k < len(self.network.designs) else None
            if given is not None and self._level_factor(k) == 1:
                variable = given
                # A row, since the user may widen the variable's bounds later.
                self.model.addCons(least <= (variable <= min(most, self.model.infinity())), f"{self.prefix}_range_{k}")
            else:
                kind = "C" if not sizing.integer[k] else "B" if most <= 1 else "I"
                variable = self.add_variable(f"design_{k}", cost if given is None else 0.0, least, most, kind)
                if given is not None:
                    self.handles.tie(variable, given, self._level_factor(k))
            if sizing.integer[k]:
                self.model.markDoNotMultaggrVar(variable)  # or it could not be branched on
            variables.append(variable)
        return variables

    def _check_given(self, network: Network) -> None:
        known = {variable.ptr() for variable in self.model.getVars()} if self._given else ()
        for name, variable in self._given.items():
            design = network.designs[network.design_names.require(name)]
            if not isinstance(variable, Variable) or variable.ptr() not in known:
                raise InputError(f"design {name!r}: give a variable of this model, not an expression or a number.")
            if design.type != "continuous" and variable.vtype() == "CONTINUOUS":
                raise InputError(f"design {name!r} must be whole, but {variable.name!r} is continuous. Use vtype='I'.")


def _require_method_takes(network: Network, method: str) -> None:
    if method == "value-cuts" and network.commodities:
        remedy = "price" if network.has_path_rules else "price or compact"
        raise MethodError(f"value-cuts does not take commodities. Use the method {remedy}.")
    if method == "compact" and network.has_path_rules:
        commodity = next(item for item in network.commodities if item.path_rules)
        raise MethodError(
            f"compact does not take {commodity.path_rules[0]}, as on commodity {commodity.name!r}: it has no paths. "
            "Use the method price."
        )
    for rule in ("integer", "lower_if_open") if method == "value-cuts" else ():
        for arc in np.flatnonzero(getattr(network, rule))[:1]:
            raise MethodError(
                f"value-cuts does not take {rule}, as on arc {network.arc_label(arc)}. Use the method price or compact."
            )


def _no_design(name: object, network: Network) -> str:
    return f"There is no design {name!r}, and no arc of that name has a fixed cost." + suggest(
        str(name), network.design_names
    )
