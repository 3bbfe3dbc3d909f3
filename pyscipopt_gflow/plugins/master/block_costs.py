"""The variables of the blocks' master in SCIP, and the rounds of block solves at its points."""

from typing import Any

import numpy as np
from pyscipopt import Expr, ExprCons, Variable, quicksum
from pyscipopt.scip import Solution, Term

from ...algorithms.blocks.block import Cut
from ...algorithms.blocks.decomposition import Decomposition, Round
from ...algorithms.designs.flow_bounds import forced_amounts
from ...algorithms.threads import Threads
from ...model.arrays import Floats, Ints, median
from ..safety.values import values_in
from .formulation import Formulation
from .run import OutOfTime, Run

_SIZE = 1e5
"""About the value of a block's variable. SCIP's LP loses digits on larger numbers."""
_REMEMBERED = 3


class BlockCosts:
    """``variables`` are those of the ``decomposition``'s master, and ``costs`` count each block's cost in ``unit``.

    ``whole`` flags the variables that must be.
    """

    def __init__(self, formulation: Formulation, run: Run, homes: Ints, client: Any) -> None:
        self._formulation, self._run = formulation, run
        self.hurried = True
        """Whether the time limit stops a round."""
        sizing, threads = formulation.sizing, Threads(formulation.settings.threads)
        parts = self.decomposition = Decomposition(sizing, homes, threads, client, self.pulse)
        self.pulse()
        master, levels = parts.master, parts.levels
        self.whole = np.zeros(len(master.cost), bool)
        self.whole[levels] = sizing.integer
        prices = np.abs(sizing.sloped_cost())
        price = median(prices[prices > 0]) if prices.any() else formulation.ordinary_cost
        size = max(float(forced_amounts(sizing.network).sum()), sizing.typical_flow) * price
        size = max(size, sum(abs(floor.intercept) for floor in parts.floors) / 1e3) / max(len(parts.blocks), 1)
        self.unit = formulation.unit_for(size, _SIZE)
        self.variables: list[Variable] = [
            formulation.designs[k - levels.start]
            if levels.start <= k < levels.stop
            else formulation.add_variable(f"shared_{k}", master.cost[k], master.lower[k], master.upper[k])
            for k in range(len(master.cost))
        ]
        self.costs = list(map(self._add_cost, parts.floors))
        self._add_rows()
        self.reset()

    def _add_cost(self, floor: Cut) -> Variable:
        formulation, least = self._formulation, floor.intercept / self.unit
        cost = formulation.add_variable(
            f"block_{floor.block}", self.unit, -np.inf if floor.slope.any() else least, np.inf
        )
        if floor.slope.any():
            own = zip(self.decomposition.blocks[floor.block].variables, floor.slope / self.unit, strict=True)
            earned = quicksum(float(slope) * self.variables[k] for k, slope in own if slope)
            formulation.model.addCons(cost - earned >= least, f"{formulation.prefix}_floor_{floor.block}")
        return cost

    def _add_rows(self) -> None:
        master, model = self.decomposition.master, self._formulation.model
        terms: list[dict[Term, float]] = [{} for _ in master.least]
        for row, column, value in zip(master.matrix.row, master.matrix.column, master.matrix.value, strict=True):
            term = Term(self.variables[column])
            terms[row][term] = terms[row].get(term, 0.0) + float(value)
        least, most = (np.clip(side, -model.infinity(), model.infinity()) for side in (master.least, master.most))
        for k, row in enumerate(terms):
            model.addCons(ExprCons(Expr(row), float(least[k]), float(most[k])), f"{self._formulation.prefix}_row_{k}")

    def reset(self) -> None:
        self._known: dict[bytes, Round] = {}
        self.hurried = True

    def pulse(self) -> None:
        """A round that is cut short loses its node, and a user may want to resume after a time limit."""
        self._run.pulse()
        if self.hurried and self._run.owns_model and self._run.clock().expired():
            raise OutOfTime

    def point(self, solution: Solution | None) -> tuple[Floats, Floats]:
        """The master's variables and the blocks' costs in a solution, or in the LP for None."""
        return self.snapped(values_in(solution, self.variables)), values_in(solution, self.costs) * self.unit

    def snapped(self, point: Floats) -> Floats:
        """Within the bounds, and whole where it is but for SCIP's tolerance."""
        master, whole = self.decomposition.master, np.round(point)
        near = self.whole & (np.abs(point - whole) <= 10 * self._formulation.model.feastol())
        return (
            np.clip(np.where(near, whole, point), np.maximum(master.lower, -1e15), np.minimum(master.upper, 1e15)) + 0.0
        )

    def evaluate(self, point: Floats) -> Round:
        """Solve the blocks at this point, unless that has just been done."""
        key, parts = point.tobytes(), self.decomposition
        found = self._known.pop(key, None)
        if found is None or found.penalty != parts.penalty:
            self.pulse()
            found = parts.evaluate(point)
            self._run.counters.rounds += 1
            self._run.counters.flow_solves += len(parts.blocks)
        self._known = dict([*self._known.items(), (key, found)][-_REMEMBERED:])
        return found

    def total(self, point: Floats, costs: Floats) -> float:
        return float(self.decomposition.master.cost @ point + costs.sum())

    def slack(self, point: Floats, costs: Floats, share: float) -> float:
        """This share of the network's cost, and what rounding and SCIP's tolerance leave uncertain."""
        size = float(np.abs(self.decomposition.master.cost) @ np.abs(point) + np.abs(costs).sum())
        return share * (abs(self.total(point, costs)) + 1e-3 * size) + 1e-9 * self.unit

    def offer(self, found: Round) -> bool:
        """Give SCIP the point of a round if that is a solution. Other variables keep their values in the LP."""
        model, point = self._formulation.model, found.point
        if not found.met.all() or (point[self.whole] % 1).any():
            return False
        solution = model.createSol()
        for variable in model.getVars(transformed=True):
            model.setSolVal(solution, variable, variable.getLPSol())
        values = np.append(point, found.costs / self.unit).tolist()
        for variable, value in zip((*self.variables, *self.costs), values, strict=True):
            self._formulation.set_if_active(solution, variable, value)
        return bool(model.trySol(solution, printreason=False))
