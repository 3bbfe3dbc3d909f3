"""Starts the blocks from the barrier's solution of the whole LP.

Its prices give each block the cut that binds at the optimum, and its point is that optimum. Rounds of block solves
would need hundreds of cuts to learn the same.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from ...algorithms.blocks.block import Cut
from ...algorithms.blocks.decomposition import Round
from ...algorithms.lp.program import Program
from ...algorithms.memory import total_memory
from ...model.arrays import Floats
from .block_costs import BlockCosts
from .formulation import Formulation
from .run import Run

if TYPE_CHECKING:
    from ...algorithms.barrier.method import Barrier

_BYTES_PER_ENTRY, _BYTES_PER_COLUMN, _MEMORY_SHARE = 20, 700, 0.7
_ENTRIES_PER_COLUMN, _MOST_DESIGNS = 500, 5000
"""Beyond these the factor is too dense to pay."""
_DENSE_COLUMN = 100
_FEASIBLE = 1e-7
_REMEMBERED = 10


@dataclass
class Outcome:
    """``found`` is the round at the barrier's last point, and ``prices`` prove that no cost is below ``estimate``."""

    status: str
    cuts: list[Cut] = field(default_factory=list)
    found: Round | None = None
    prices: Floats | None = None
    estimate: float = -np.inf


class BlockStart:
    """``detail`` says how far it is. If time runs out, ``plan`` may hold feasible columns and ``cuts`` give a bound."""

    def __init__(self, formulation: Formulation, costs: BlockCosts, run: Run, enabled: bool) -> None:
        self._formulation, self._costs, self._run, self._wanted = formulation, costs, run, enabled
        self.reset()

    def reset(self) -> None:
        self.enabled, self.detail = self._wanted, ""
        self.plan: Floats | None = None
        self.cuts: list[Cut] = []
        self._proofs: dict[bytes, Outcome] = {}

    def proof_for(self, point: Floats) -> Outcome | None:
        """The outcome with the whole designs fixed as in this point, if there was one."""
        return self._proofs.get(point[self._costs.whole].tobytes())

    def solve(self, fixed: Floats | None = None) -> Outcome:
        """The LP at the root, or with the whole designs as in the point ``fixed``. SCIP gets the solution."""
        from ...algorithms.barrier.cholesky import TooDense
        from ...algorithms.barrier.method import Barrier

        parts, program = self._costs.decomposition, self._program(fixed)
        columns = len(program.cost)
        dense = np.bincount(program.matrix.column, minlength=columns) > _DENSE_COLUMN
        dense[parts.stated.flows :] = True
        room = (_MEMORY_SHARE * total_memory() - _BYTES_PER_COLUMN * columns) / _BYTES_PER_ENTRY
        most = int(min(room, _ENTRIES_PER_COLUMN * columns + 1e6))
        try:
            if most <= 0 or np.count_nonzero(dense) > _MOST_DESIGNS:
                raise TooDense
            self.detail = "ordering the barrier's rows"
            self._costs.pulse()
            with _one_blas_thread():
                flow = self._formulation.sizing.typical_flow
                outcome = self._follow(Barrier(program, dense, flow, most, parts.threads), is_root=fixed is None)
        except TooDense:
            self.enabled, outcome = False, Outcome("too dense")
        self.detail = ""
        if fixed is not None or not self._costs.whole.any():
            key = b"" if fixed is None else fixed[self._costs.whole].tobytes()
            self._proofs = dict([*self._proofs.items()][-_REMEMBERED:]) | {key: replace(outcome, found=None)}
        return outcome

    def _follow(self, barrier: "Barrier", is_root: bool) -> Outcome:
        costs, run, model = self._costs, self._run, self._formulation.model
        relaxed, clock = is_root and bool(costs.whole.any()), run.clock()
        goal = 1e-6 if relaxed else float(model.getParam("limits/gap")) / 2 * run.owns_model
        cutoff = run.primal if run.owns_model and run.primal is not None and not is_root else np.inf
        halfway = clock.remaining() / 2
        while barrier.status == "running":
            if clock.expired():
                return self._cut_short(barrier, is_root)
            barrier.step()
            run.counters.barrier_iterations += 1
            self.detail = f"barrier iteration {barrier.iterations}, its gap {barrier.gap:.1e}"
            feasible, proving = barrier.primal_error <= _FEASIBLE, barrier.dual_error <= _FEASIBLE / 10
            if proving and is_root and run.owns_model and barrier.gap > 1e-5 and (root := model.getCurrentNode()):
                model.updateNodeLowerbound(root, min(barrier.estimate, model.getCutoffbound()))
            run.pulse()
            if clock.remaining() < halfway and not feasible and not model.getNSols():
                halfway = -np.inf
                self._find_any_plan(self._point(barrier))
            if proving and barrier.estimate > cutoff + 1e-6 * abs(cutoff):
                return Outcome("stopped", self._cuts(barrier))
            if feasible and proving and barrier.gap <= goal:
                outcome, goal = self._conclude(barrier, "stopped", is_root), 0.0
                if relaxed or (outcome.found is not None and outcome.found.met.all()):
                    return outcome
        if barrier.gap > 0.1:
            return Outcome(barrier.status)
        if barrier.gap < 1e-6:
            barrier.polish()
        return self._conclude(barrier, barrier.status, is_root)

    def _conclude(self, barrier: "Barrier", status: str, is_root: bool) -> Outcome:
        costs, parts, prices = self._costs, self._costs.decomposition, self._prices(barrier)
        own = parts.cuts_from(prices)
        self._keep(barrier, own, is_root)
        self.detail = "the blocks' flows"
        parts.penalty = max(parts.penalty, 2 * float(np.abs(prices).max(initial=0)))
        found = costs.evaluate(self._point(barrier))
        costs.offer(found)
        estimate = barrier.estimate if barrier.dual_error <= _FEASIBLE else -np.inf
        return Outcome(status, own, found, prices, estimate)

    def _cut_short(self, barrier: "Barrier", is_root: bool) -> Outcome:
        cuts = self._cuts(barrier)
        self._keep(barrier, cuts, is_root)
        self._costs.pulse()
        return Outcome("stopped", cuts)

    def _keep(self, barrier: "Barrier", cuts: list[Cut], is_root: bool) -> None:
        if is_root:
            self.cuts = cuts
        if barrier.primal_error <= 10 * _FEASIBLE and not (is_root and self._costs.whole.any()):
            self.plan = barrier.values()

    def _find_any_plan(self, point: Floats) -> None:
        costs, parts = self._costs, self._costs.decomposition
        for widened in (parts.widened(point), parts.generous(point)):
            if costs.offer(costs.evaluate(costs.snapped(widened))):
                return

    def _prices(self, barrier: "Barrier") -> Floats:
        return barrier.prices()[: len(self._costs.decomposition.stated.program.least)]

    def _cuts(self, barrier: "Barrier") -> list[Cut]:
        return self._costs.decomposition.cuts_from(self._prices(barrier))

    def _point(self, barrier: "Barrier") -> Floats:
        return self._costs.snapped(self._costs.decomposition.split.point_of(barrier.values()))

    def _program(self, fixed: Floats | None) -> Program:
        """The network's LP, with the designs' bounds and costs in SCIP, and the user's rows that hold only designs."""
        formulation, parts = self._formulation, self._costs.decomposition
        model, program, first = formulation.model, parts.stated.program, parts.stated.flows
        cost, lower, upper, column_of = np.array(program.cost), np.array(program.lower), np.array(program.upper), {}
        for k, design in enumerate(formulation.designs if not formulation.owns_model else (), first):
            variable = model.getTransformedVar(design)
            lower[k] = max(lower[k], variable.getLbGlobal())
            upper[k] = upper[k] if model.isInfinity(variable.getUbGlobal()) else variable.getUbGlobal()
            if variable.isActive():
                cost[k], column_of[variable.getIndex()] = variable.getObj(), k
        if fixed is not None:
            whole = np.flatnonzero(formulation.sizing.integer)
            lower[first + whole] = upper[first + whole] = fixed[parts.levels][whole]
        entries: list[tuple[float, ...]] = []
        sides: list[tuple[float, float]] = []
        for row in model.getLPRowsData() if column_of else ():
            columns = [] if row.name.startswith(formulation.prefix) else row.getCols()
            places = [column_of.get(column.getVar().getIndex(), -1) for column in columns]
            if places and min(places) >= 0 and not row.isLocal():
                entries += [(len(sides), *entry) for entry in zip(places, row.getVals(), strict=True)]
                sides.append((row.getLhs() - row.getConstant(), row.getRhs() - row.getConstant()))
        rows, places, values = np.reshape(entries, (-1, 3)).T
        limits = np.array(sides, np.float64).reshape(-1, 2)
        least, most = np.where(np.abs(limits) < 1e19, limits, np.copysign(np.inf, limits)).T
        program = replace(program, cost=cost, lower=lower, upper=np.maximum(upper, lower))
        return program.with_rows(rows.astype(np.intp), places.astype(np.intp), values, least, most)


@contextmanager
def _one_blas_thread() -> Iterator[None]:
    """Its own threads would only get in the way of ours, on matrices this small."""
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1, "blas"):
        yield
