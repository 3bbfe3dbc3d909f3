"""A network as a master and blocks: solves the blocks at the master's points, and puts their answers together."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...model.arrays import Flags, Floats, Ints
from ...model.errors import MethodError
from ...model.tolerances import cost_unit, flow_unit
from ..designs.sizing import Sizing
from ..lp.bound_rows import with_bound_prices
from ..lp.highs import WarmLP
from ..lp.program import Matrix, NetworkProgram, Program
from ..threads import Threads
from .block import Cut
from .cluster import ClusterWorkers
from .elastic import Tangent
from .splitting import Split
from .workers import Request, ThreadWorkers, Workers


@dataclass
class Round:
    """All blocks at one ``point``. Their ``values`` include the penalties, and their ``costs`` do not."""

    point: Floats
    penalty: float
    values: Floats
    costs: Floats
    met: Flags
    cuts: list[Cut]


class Decomposition:
    """The ``master``'s variables are the crossing flows, the ``levels`` of the designs, and running totals.

    ``floors`` bound the blocks' costs wherever the master goes. ``penalty`` is for missing a row, and may be raised.
    """

    def __init__(self, sizing: Sizing, homes: Ints, threads: Threads, client: Any, pulse: Callable[[], None]) -> None:
        self.stated = stated = NetworkProgram(sizing)
        home = np.full(len(stated.program.cost), -1, np.int32)
        home[stated.variable] = homes
        self.split = Split(stated.program, home)
        self.master, self.threads, self._pulse = self.split.master, threads, pulse
        self.levels = slice(len(self.split.shared) - sizing.count, len(self.split.shared))
        self.blocks = self.split.blocks(flow_unit(sizing.network))
        self._cost_unit = cost_unit(sizing.network)
        bought = self._bought = np.zeros(sizing.count)
        np.maximum.at(bought, sizing.design, sizing.per_unit)
        bought = np.where(sizing.integer, np.minimum(bought, sizing.typical_flow), bought)
        dearest = (np.abs(sizing.cost)[bought > 0] / bought[bought > 0]).max(initial=0)
        self.penalty = 4 * float(np.abs(stated.program.cost[: stated.flows]).max(initial=0) + dearest) or 1.0
        self._find_floors()
        self.workers: Workers = ThreadWorkers(self.blocks, threads)
        if client is not None:
            self.workers = ClusterWorkers(self.blocks, client)

    def _find_floors(self) -> None:
        master, every = self.master, range(len(self.blocks))
        floors = self.threads.watched(lambda k: self.blocks[k].floor(k, master), every, self._pulse)
        self.floors = [floor for floor in floors if floor is not None]
        paying = ((master.cost < 0) & (master.upper == np.inf)).any() or any(cut.slope.any() for cut in self.floors)
        if None in floors or (paying and self.relaxation([], master.lower, master.upper, 1.0) is None):
            network = self.stated.sizing.network
            arcs = np.flatnonzero((network.cost < 0) & ((network.capacity == np.inf) | (network.design >= 0)))
            such = f", such as {network.arc_label(arcs[0])}," if len(arcs) else ""
            raise MethodError(
                "value-cuts needs a least cost for each block, however large the designs are, and found none. Give "
                f"the arcs that pay{such} a capacity and their designs a max, or use the method compact."
            )

    def evaluate(self, point: Floats) -> Round:
        every = range(len(self.blocks))
        found = self._ask(every, point, self.penalty)
        values, costs = (np.array([getattr(tangent, name) for tangent in found]) for name in ("value", "cost"))
        met = np.array([tangent.met for tangent in found], bool)
        return Round(point, self.penalty, values, costs, met, [self._cut(k, found[k], point, True) for k in every])

    def feasibility_cuts(self, point: Floats, blocks: list[int]) -> list[Cut]:
        """For those of these blocks that have no solution at the point."""
        found = zip(blocks, self._ask(blocks, point, np.inf), strict=True)
        return [self._cut(k, tangent, point, False) for k, tangent in found if not tangent.met]

    def _ask(self, blocks: Iterable[int], point: Floats, penalty: float, values: bool = False) -> list[Any]:
        requests = [Request(k, point[self.blocks[k].variables], penalty, values) for k in blocks]
        return self.workers.answer(requests, self._pulse)

    def _cut(self, block: int, tangent: Tangent, point: Floats, on_cost: bool) -> Cut:
        intercept = tangent.value - float(tangent.slope @ point[self.blocks[block].variables])
        return Cut(block, intercept, tangent.slope, tangent.prices, on_cost)

    def height(self, cut: Cut, point: Floats) -> float:
        return cut.intercept + float(cut.slope @ point[self.blocks[cut.block].variables])

    def cuts_from(self, prices: Floats) -> list[Cut]:
        """The cuts that prices of the whole program give."""
        parts = enumerate(zip(self.blocks, self.split.parted_prices(prices), strict=True))
        return list(filter(None, (block.cut_from(k, part, self._cost_unit) for k, (block, part) in parts)))

    def values(self, point: Floats, penalty: float) -> Floats:
        """Of the whole program's columns."""
        return self.split.joined_values(point, self._ask(range(len(self.blocks)), point, penalty, values=True))

    def completed(self, prices: Floats) -> Floats:
        """The whole program's prices, without noise, and with those of the sized arcs' capacities."""
        program, prices = self.stated.program, np.where(np.abs(prices) > 1e-8 * self._cost_unit, prices, 0.0)
        return with_bound_prices(program, np.arange(len(program.cost)) >= self.stated.flows, prices)

    def widened(self, point: Floats, flows: float = 0.0) -> Floats:
        """The point with larger designs, by a fifth and so many typical flows, where the master's rows allow."""
        master, matrix, sizing, point = self.master, self.master.matrix, self.stated.sizing, np.array(point)
        limit = np.where(matrix.value > 0, master.most[matrix.row], master.least[matrix.row])
        held = np.bincount(matrix.column[np.isfinite(limit)], minlength=len(point))[self.levels] > 0
        more = 0.2 * point[self.levels] + flows * sizing.typical_flow / np.where(self._bought > 0, self._bought, np.inf)
        levels = point[self.levels] + np.where(held, 0.0, more)
        point[self.levels] = np.where(sizing.integer, np.where(held, np.floor(levels), np.ceil(levels)), levels)
        return np.minimum(point, master.upper)

    def generous(self, point: Floats) -> Floats:
        """Large designs, and as little crossing flow as may be. Most energy systems can run like that."""
        point, crossing = self.widened(point, flows=10), slice(self.levels.start)
        point[crossing] = np.clip(0.0, self.master.lower[crossing], self.master.upper[crossing])
        return point

    def relaxation(self, cuts: list[Cut], lower: Floats, upper: Floats, unit: float) -> tuple[float, Floats] | None:
        """The master's least cost under these cuts and bounds, and the whole program's prices that prove it.

        ``unit`` is a small cost for a block. The prices are the cuts' own, weighted by the master's duals.
        """
        master, count, cuts = self.master, len(self.blocks), [*self.floors, *cuts]
        (rows, columns), free = master.matrix.shape, np.full(count, np.inf)
        scales = np.array([unit if cut.on_cost else np.abs(cut.slope).max(initial=0) or 1.0 for cut in cuts])
        variables = [np.append(self.blocks[cut.block].variables, columns + cut.block) for cut in cuts]
        values = [np.append(-cut.slope / scale, cut.on_cost) for cut, scale in zip(cuts, scales, strict=True)]
        matrix = Matrix((rows, columns + count), master.matrix.row, master.matrix.column, master.matrix.value)
        wider = replace(master, matrix=matrix, cost=np.append(master.cost, np.full(count, unit)))
        wider = replace(wider, lower=np.append(lower, -free), upper=np.append(upper, free)).with_rows(
            np.repeat(np.arange(len(cuts)), list(map(len, values))),
            np.concatenate([np.empty(0, np.intp), *variables]),
            np.concatenate([np.empty(0), *values]),
            np.array([cut.intercept for cut in cuts]) / scales,
            np.full(len(cuts), np.inf),
        )
        if (solved := self._solve(wider)) is None:
            return None
        prices = [np.zeros(block.program.matrix.shape[0]) for block in self.blocks]
        for cut, weight in zip(cuts, -solved[1][rows:] / scales, strict=True):
            if weight > 0:
                prices[cut.block] += weight * cut.prices
        return float(wider.cost @ solved[0]), self.split.joined_prices(solved[1][:rows], prices)

    def _solve(self, program: Program) -> tuple[Floats, Floats] | None:
        for tolerance in (1e-10, 1e-7):
            lp = WarmLP(program, dual_feasibility_tolerance=tolerance)
            (status,) = self.threads.watched(WarmLP.run, [lp], lambda: None)
            if status != "numerical_error":
                break
        return lp.solution() if status == "optimal" else None
