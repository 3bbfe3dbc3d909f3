"""Turns a tangent into a row that an LP solver can hold."""

import math

import numpy as np
from pyscipopt import Model, Variable

from ...algorithms.designs.flow_value import Evaluation
from ...model.arrays import Floats

_STEEPEST = 1e7
"""The most that a cut may fall over a design's level, as a multiple of the flow cost."""
_LARGEST = 1e5
"""A row with larger coefficients is scaled down."""


class ValueRows:
    """``value`` counts the flow cost in ``unit``, and is at least ``floor`` in any solution."""

    def __init__(self, model: Model, designs: list[Variable], value: Variable, unit: float, floor: float) -> None:
        self._model, self._designs, self._value, self._unit, self._floor = model, designs, value, unit, floor

    def flattening(self, cut: Evaluation, levels: Floats, value: float) -> float:
        """The weight of a cut in a mix with ``flow cost >= floor``: 1, unless a penalty makes it too steep.

        It is a power of 16, so that a cut has few forms. As the LP's flow cost ``value`` rises, so does the weight.
        """
        fall = float(np.abs(cut.slope * np.maximum(levels, 1.0)).max(initial=0))
        allowed = _STEEPEST * (abs(value - self._floor) + 1e4 * self._unit)
        return 1.0 if not cut.feasible or fall <= allowed else 16.0 ** math.ceil(math.log(allowed / fall, 16))

    def add(self, cut: Evaluation, weight: float, local: bool) -> bool:
        """Add the cut, for this node only if ``local``. Returns whether it leaves the node no solution."""
        model, coefficients = self._model, -weight * cut.slope
        side = weight * cut.intercept + ((1 - weight) * self._floor if weight < 1 else 0.0)
        largest = float(coefficients.max(initial=0))
        if cut.feasible:
            scale = self._unit * float(np.clip(largest / self._unit / _LARGEST, 1.0, 1e8))
        else:
            scale = 1e-3 * (largest or abs(side) or 1.0)
        row = model.createEmptyRowUnspec(f"{self._value.name}_cut", side / scale, None, local=local)
        model.cacheRowExtensions(row)
        for variable, coefficient in zip(self._designs, (coefficients / scale).tolist(), strict=True):
            if coefficient:
                # SCIP would drop a tiny coefficient, which makes the cut too strong. A larger one only weakens it.
                model.addVarToRow(row, variable, max(coefficient, 2e-9))
        if cut.feasible:
            model.addVarToRow(row, self._value, self._unit / scale)
        model.flushRowExtensions(row)
        infeasible = model.addCut(row, forcecut=True)
        if not local:
            model.addPoolCut(row)
        model.releaseRow(row)
        return bool(infeasible)
