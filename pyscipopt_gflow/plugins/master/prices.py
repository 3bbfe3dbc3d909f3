"""From the duals of the master's rows to the prices of the network's nodes and arcs."""

import numpy as np
from pyscipopt import SCIP_STAGE, Constraint

from ...algorithms.designs.sizing import Sizing
from ...algorithms.duals import capacity_prices
from ...algorithms.equal_sets import EqualSets
from ...algorithms.paths.layout import Layout
from ...model.arrays import Floats, Ints, sums
from ...model.derived import Derived
from ...model.network import Network
from ...model.result import Result
from .path_formulation import PathFormulation
from .restricted_lp import RestrictedLP


def add_prices(result: Result, formulation: PathFormulation, lp: RestrictedLP, levels: Floats) -> None:
    """Give the optimum of an LP its prices, as far as the duals have them."""
    layout, sizing, network = formulation.layout, formulation.sizing, formulation.network
    fixed, node_prices = sizing.fixed_at(levels), lp.node_prices
    if formulation.method == "compact" and formulation.model.getStage() == SCIP_STAGE.SOLVED:
        node_prices = sums(*_negated_duals(formulation, formulation.rows.balances), len(layout.terminal))
        arcs, duals = _negated_duals(formulation, formulation.rows.sizes)
        side = _negated_duals(formulation, dict(enumerate(formulation.sides.rows)))[1]
    elif lp.last_duals is not None:
        side = lp.last_duals.side
        arcs, duals = capacity_duals(formulation, lp)
        # On a coupled arc with room left, the dual is that of a user's row or of an equal set.
        duals[layout.coupled[arcs] & (result.flow[arcs] < fixed.capacity[arcs] * (1 - 1e-7))] = 0.0
        arcs, duals = np.append(arcs, lp.size_duals[0]), np.append(duals, lp.size_duals[1])
    else:
        return
    if network.constraints:
        result.constraint_prices = formulation.sides.prices(side)
        fixed = Derived(fixed, cost=network.cost + _charges(formulation, side))
    if network.commodities:
        known = lp.last_duals.node if node_prices is None and lp.last_duals is not None else node_prices
        if known is not None:
            result.commodity_prices = np.where(network.demand > 0, known[layout.destinations] + 0.0, np.nan)
    if node_prices is None:
        result.capacity_prices = np.zeros(layout.arcs)
    elif network.commodities:
        result.capacity_prices = _shared_capacity_prices(layout, fixed, result.flow, node_prices)
    else:
        result.prices = node_prices + 0.0
        result.capacity_prices = capacity_prices(fixed, result.flow, result.prices, EqualSets(network))
    # Row duals are exact where node prices leave room: under a budget, or for a set that several designs size.
    result.capacity_prices[sizing.arcs] = 0.0
    result.capacity_prices[arcs] = np.maximum(duals, 0)


def capacity_duals(formulation: PathFormulation, lp: RestrictedLP) -> tuple[Ints, Floats]:
    """The arcs that columns run on and that have a row, and what the last round charged on them beyond their cost."""
    assert lp.last_duals is not None
    lazy, cost = lp.last_duals.lazy[0], formulation.network.cost * ~formulation.rows.loose
    if formulation.network.constraints:
        cost = cost + _charges(formulation, lp.last_duals.side) * formulation.layout.forcing
    beyond = lp.last_duals.coupling - cost[lp.coupled]
    return np.append(lp.capacity.keys[: len(lazy)], lp.coupled), np.append(lazy, np.maximum(beyond, 0.0))


def _charges(formulation: PathFormulation, side: Floats) -> Floats:
    network = formulation.network
    return network.constraints.charges(formulation.sides.prices(side), network.num_arcs, len(network.designs))[0]


def _negated_duals(formulation: PathFormulation, rows: dict[int, Constraint]) -> tuple[Ints, Floats]:
    duals = [-formulation.model.getDualsolLinear(row) for row in rows.values()]
    return np.array(list(rows), np.intp), np.array(duals, np.float64)


def _shared_capacity_prices(layout: Layout, fixed: Network, flow: Floats, node_prices: Floats) -> Floats:
    """An explicit arc is worth what the commodity that wants it most would pay."""
    prices = node_prices.reshape(layout.layers, layout.nodes)
    arcs = np.flatnonzero(layout.explicit & (flow >= fixed.capacity * (1 - 1e-7)))
    worth = fixed.gain[arcs] * prices[:, fixed.head[arcs]] - prices[:, fixed.tail[arcs]]
    found = np.zeros(layout.arcs)
    found[arcs] = np.maximum(worth.max(axis=0) - fixed.cost[arcs], 0)
    return found


def bound_from_prices(layout: Layout, sizing: Sizing, node_prices: Floats | None) -> float | None:
    """A bound on the network's cost from the prices of an LP that need not have converged."""
    network = layout.network
    if node_prices is None or network.commodities:
        return sizing.bound()
    # An arc without a limit voids the bound unless the price of its sink is lowered to what it asks.
    arcs = np.flatnonzero((layout.most < 0)[network.head] & (network.capacity == np.inf))
    lowered = node_prices.copy()
    asked = (node_prices[network.tail[arcs]] + network.cost[arcs]) / network.gain[arcs]
    np.minimum.at(lowered, network.head[arcs], asked)
    return sizing.bound(lowered)
