"""The master of a network in blocks: its designs, the flows that cross between blocks, and a cost for each block."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pyscipopt import Model, Variable
from pyscipopt.scip import Solution

from ...model.arrays import Floats, Ints
from ...model.control import Control
from ...model.errors import MethodError
from ...model.network import Network
from ...model.result import Result
from ...model.settings import Settings
from ...model.tolerances import OPTIMALITY
from .base import ArclessMaster
from .block_costs import BlockCosts
from .block_rows import BlockRows
from .block_start import BlockStart
from .formulation import Formulation
from .run import Run


class BlockMaster(ArclessMaster[tuple[Floats, Floats]]):
    """``homes`` are the blocks of the expanded network's arcs. It needs a :class:`BlockCutHandler`.

    The blocks are solved on threads, or by the workers of a Dask ``client``.
    """

    def __init__(
        self,
        model: Model,
        network: Network,
        homes: Ints,
        *,
        designs: Mapping[str, Variable] | None = None,
        settings: Settings | None = None,
        barrier: bool = True,
        client: Any = None,
        control: Control | None = None,
    ) -> None:
        formulation = Formulation(model, network, designs, settings, "value-cuts", control is not None, in_blocks=True)
        self.formulation = formulation
        for place in np.flatnonzero(formulation.sizing.big_sizes())[:1]:
            label = formulation.network.arc_label(formulation.sizing.arcs[place])
            raise MethodError(
                f"value-cuts cannot hold the big M of arc {label} in blocks, or beside side constraints. Give the arc "
                "its true capacity, or use the method compact or price."
            )
        run = Run(model, control, self._detail)
        self.costs = BlockCosts(formulation, run, homes, client)
        self.rows = BlockRows(formulation, self.costs, run)
        self.start = BlockStart(formulation, self.costs, run, barrier)
        super().__init__(formulation, run, {"BlockCutHandler"})

    def unchecked_result(self) -> Result:
        result, counters = super().unchecked_result(), self.run.counters
        result.statistics |= {"rounds": counters.rounds, "barrier_iterations": counters.barrier_iterations}
        result.statistics["blocks"] = len(self.costs.costs)
        return result

    def own_bound(self) -> float | None:
        parts = self.costs.decomposition
        solved = parts.relaxation(self.start.cuts, parts.master.lower, parts.master.upper, self.costs.unit)
        return None if solved is None else solved[0]

    def plan(self, status: str) -> Result | None:
        """The barrier's last solution, if it was nearly feasible. SCIP does not know of it."""
        return None if self.start.plan is None else self.costs.decomposition.stated.solution(status, self.start.plan)

    def _copy_solution(self, solution: Solution) -> tuple[Floats, Floats]:
        return self.costs.point(solution)

    def _result_of(self, copied: tuple[Floats, Floats], status: str) -> Result:
        costs, parts, (point, counted) = self.costs, self.costs.decomposition, copied
        costs.hurried = False
        values = parts.values(point, parts.penalty)
        if not self.formulation.shared:
            values[parts.stated.flows :] = self._trimmed(values)
        result = parts.stated.solution(status, values)
        assert result.objective is not None
        if status == "optimal" and result.objective > costs.total(*copied) + costs.slack(point, counted, OPTIMALITY):
            result.status = "numerical_error"
        elif status == "optimal" and not self.formulation.shared:
            prices = self._prices(point, result.objective - costs.slack(point, counted, 0.5 * OPTIMALITY))
            if prices is not None:
                parts.stated.add_prices(result, parts.completed(prices))
            else:
                result.status = "numerical_error"
        return result

    def _trimmed(self, values: Floats) -> Floats:
        """The levels, of which those that cost nothing are no larger than the flow needs."""
        stated, sizing = self.costs.decomposition.stated, self.formulation.sizing
        idle = sizing.cost == 0
        idle[sizing.network.constraints.design_terms.item] = False
        return np.where(
            idle & ~sizing.integer, sizing.needed(values[stated.variable[sizing.arcs]]), values[stated.flows :]
        )

    def _prices(self, point: Floats, needed: float) -> Floats | None:
        """Prices that prove a cost of ``needed`` with the whole designs as they are: the barrier's, or the cuts'."""
        costs, parts = self.costs, self.costs.decomposition
        proof = self.start.proof_for(point)
        if proof is not None and proof.estimate >= needed:
            return proof.prices
        lower, upper = (np.where(costs.whole, point, bound) for bound in (parts.master.lower, parts.master.upper))
        solved = parts.relaxation(list(self.rows.cuts), lower, upper, costs.unit)
        return solved[1] if solved is not None and solved[0] >= needed else None

    def _detail(self) -> str:
        return self.start.detail or f"{self.formulation.model.getNNodes():,} nodes, {self.run.counters.rounds:,} rounds"
