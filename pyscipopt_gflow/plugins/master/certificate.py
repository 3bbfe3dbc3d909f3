"""Node and capacity prices that prove continuous designs optimal, from the value cuts that bind."""

import numpy as np
from pyscipopt import LP

from ...algorithms.designs.flow_value import Evaluation, FlowValue
from ...model.arrays import Floats, sums


def combined_prices(function: FlowValue, cuts: list[Evaluation], unit: float) -> tuple[Floats, Floats]:
    """Each cut comes from feasible prices of the flow problem. Weighted by the master's duals, they prove it all."""
    sizing = function.sizing
    lp = LP()
    infinity = lp.infinity()
    size = np.maximum(np.abs(sizing.cost), max(np.abs(cut.slope).max(initial=0) for cut in cuts) * 1e-9) / unit
    size[size == 0] = 1.0
    most = np.minimum(sizing.most * size, infinity)
    lp.addCols(
        [[]] * (sizing.count + 1),
        [*(sizing.cost / unit / size), 1.0],
        [*(function.least * size), -infinity],
        [*most, infinity],
    )
    scales = np.array([unit if cut.feasible else np.abs(cut.slope / size).max(initial=0) or 1.0 for cut in cuts])
    for cut, scale in zip(cuts, scales, strict=True):
        entries = [(k, -value) for k, value in enumerate((cut.slope / size / scale).tolist()) if value]
        lp.addRow([*entries, *([(sizing.count, 1.0)] if cut.feasible else [])], cut.intercept / scale, infinity)
    lp.solve()

    prices, duals = np.zeros(sizing.network.num_nodes), np.zeros(sizing.network.num_arcs)
    for cut, weight in zip(cuts, unit * np.array(lp.getDual()) / scales, strict=True):
        if weight > 0 and cut.prices is not None and cut.capacity_duals is not None:
            prices += weight * cut.prices
            duals[sizing.arcs] += weight * cut.capacity_duals
    unpaid = sizing.cost - sums(sizing.design, duals[sizing.arcs] * sizing.per_unit, sizing.count)
    for design in np.flatnonzero((function.least > sizing.least) & (unpaid > 0)).tolist():
        # No cut holds this design up, but a lower bound does. Its arc pays the rest.
        place = function.most_demanding(design)
        duals[sizing.arcs[place]] += unpaid[design] / sizing.per_unit[place]
    return prices, function.with_other_duals(prices, duals)
