"""The blocks' cuts as rows of SCIP's LP."""

from collections import deque

import numpy as np

from ...algorithms.blocks.block import Cut
from ...model.arrays import Floats
from .block_costs import BlockCosts
from .formulation import Formulation
from .run import Run

_LARGEST, _SMALLEST = 1e5, 2e-9
"""A row with larger coefficients is scaled down, and SCIP would drop a smaller one."""
_MOST_PRICES = 50_000_000


class BlockRows:
    """``cuts`` are the latest, as many as memory for their prices allows. Those prices make up the result's."""

    def __init__(self, formulation: Formulation, costs: BlockCosts, run: Run) -> None:
        self._model, self._costs, self._run = formulation.model, costs, run
        self.name = f"{formulation.prefix}_cut"
        height = max((block.program.matrix.shape[0] for block in costs.decomposition.blocks), default=0)
        self.cuts: deque[Cut] = deque(maxlen=_MOST_PRICES // max(height, 100))

    def add(self, cuts: list[Cut], point: Floats) -> bool:
        """Add cuts that were taken near this point. Returns whether they leave the node no solution."""
        self.cuts.extend(cuts)
        self._run.counters.cuts += len(cuts)
        return any([self._add(cut, point) for cut in cuts])  # noqa: C419

    def _add(self, cut: Cut, point: Floats) -> bool:
        model, costs, parts = self._model, self._costs, self._costs.decomposition
        own, largest = parts.blocks[cut.block].variables, float(np.abs(cut.slope).max(initial=0))
        if cut.on_cost:
            scale = costs.unit * float(np.clip(largest / costs.unit / _LARGEST, 1.0, 1e8))
        else:
            scale = 1e-3 * (largest or abs(cut.intercept) or 1.0)
        exact = -cut.slope / scale
        tiny = np.abs(exact) < _SMALLEST
        rounded, at = np.where(tiny, 0.0, exact), point[own]
        if scale != costs.unit:  # tiny beside the others only. Rounded up, it weakens the cut above its lower bound.
            rounded[tiny & (exact > 0)] = _SMALLEST
            at = np.where(np.isfinite(parts.master.lower[own]), parts.master.lower[own], at)
        side = cut.intercept / scale + float((rounded - exact) @ at)
        row = model.createEmptyRowUnspec(self.name, side, None, local=False)
        model.cacheRowExtensions(row)
        for variable, coefficient in zip(own[rounded != 0].tolist(), rounded[rounded != 0].tolist(), strict=True):
            model.addVarToRow(row, costs.variables[variable], coefficient)
        if cut.on_cost:
            model.addVarToRow(row, costs.costs[cut.block], costs.unit / scale)
        model.flushRowExtensions(row)
        infeasible = model.addCut(row, forcecut=True)
        model.addPoolCut(row)
        model.releaseRow(row)
        return bool(infeasible)
