"""The independent solver: the arc formulation, written from the definition and handed to HiGHS."""

import os
from pathlib import Path

import highspy
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("GFLOW_DATA") or ROOT.parent / "shared" / "data").resolve()
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public instances are not where GFLOW_DATA points")


def arc_formulation(network, strong=False):
    """The compact model as arrays. ``strong`` adds a linking row for each commodity on each arc that must be bought."""
    return _commodity_formulation(network, strong) if network.commodities else _single_formulation(network)


def _single_formulation(network):
    """Columns are arcs (one for a whole equal set), then designs, then the binaries of fixed charges."""
    m, n = network.num_arcs, network.num_nodes
    alone = network.equal_set < 0
    _, column = np.unique(np.where(alone, np.arange(m), m + network.equal_set), return_inverse=True)
    flows = column.max(initial=-1) + 1
    sized, charged = np.flatnonzero(network.design >= 0), np.flatnonzero(network.fixed_cost)

    lower, upper = np.full(flows, -np.inf), np.full(flows, np.inf)
    np.maximum.at(lower, column, network.lower)
    np.minimum.at(upper, column, np.where(network.design >= 0, np.inf, network.capacity))
    model = _Model(network, np.bincount(column, network.cost, flows), lower, upper)

    supply, balance = network.supply, network.balance
    exact, free = balance == "exact", balance == "free"
    least = np.select([exact, free], [supply, -np.inf], np.minimum(supply, 0))
    nodes = model.add_rows(n, least, np.select([exact, free], [supply, np.inf], np.maximum(supply, 0)))
    model.add_entries(nodes[network.tail], column, 1.0)
    model.add_entries(nodes[network.head], column, -network.gain)
    model.add_purchase_rows(sized, column[sized], network.per_unit[sized], network.capacity[sized])
    model.add_purchase_rows(charged, column[charged], network.capacity[charged], 0.0)
    return model.arrays()


def _commodity_formulation(network, strong):
    """Columns are each commodity's arcs in turn, then designs, then the binaries of fixed charges."""
    if network.supply.any() or (network.balance != "exact").any():
        raise ValueError("with commodities, every node's supply must be zero and exact")
    m, n, count = network.num_arcs, network.num_nodes, len(network.commodities)
    column = np.arange(count * m).reshape(count, m)
    model = _Model(network, np.tile(network.cost, count), np.zeros(count * m), np.full(count * m, np.inf))

    least, most = np.zeros((count, n)), np.zeros((count, n))
    for k, commodity in enumerate(network.commodities):
        most[k, network.node_index(commodity.origin)] = np.inf
        destination = network.node_index(commodity.destination)
        least[k, destination] = most[k, destination] = -commodity.demand
        if (network.gain == 1).all():  # implied, and the form in which solvers recognise a network
            origin = network.node_index(commodity.origin)
            least[k, origin] = most[k, origin] = commodity.demand
    nodes = model.add_rows(count * n, least.ravel(), most.ravel()).reshape(count, n)
    model.add_entries(nodes[:, network.tail], column, 1.0)
    model.add_entries(nodes[:, network.head], column, -network.gain)

    sized, charged = np.flatnonzero(network.design >= 0), np.flatnonzero(network.fixed_cost)
    model.add_purchase_rows(sized, column[:, sized], network.per_unit[sized], network.capacity[sized])
    model.add_purchase_rows(charged, column[:, charged], network.capacity[charged], 0.0)
    floor = np.where(network.lower > 0, network.lower, -np.inf)
    ceiling = np.where(model.purchase < 0, network.capacity, np.inf)
    bounded = np.flatnonzero(np.isfinite(floor) | np.isfinite(ceiling))
    model.add_entries(model.add_rows(len(bounded), floor[bounded], ceiling[bounded]), column[:, bounded], 1.0)

    members = np.flatnonzero(network.equal_set >= 0)
    members = members[np.argsort(network.equal_set[members], kind="stable")]
    pairs = np.flatnonzero(np.diff(network.equal_set[members]) == 0)
    equal = model.add_rows(len(pairs), 0.0, 0.0)
    model.add_entries(equal, column[:, members[pairs]], 1.0)
    model.add_entries(equal, column[:, members[pairs + 1]], -1.0)
    if strong:
        _add_strong_rows(model, network, column, charged)
    return _with_single_paths(model.arrays(), network)


def by_origin(network):
    """The arc model of commodities without designs or rules, with one flow for each origin and not for each of them."""
    ends = ([network.node_index(getattr(c, end)) for c in network.commodities] for end in ("origin", "destination"))
    origins, layer = np.unique(next(ends), return_inverse=True)
    m, n, count = network.num_arcs, network.num_nodes, len(origins)
    model = _Model(network, np.tile(network.cost, count), np.zeros(count * m), np.full(count * m, np.inf))
    least = np.zeros((count, n))
    np.subtract.at(least, (layer, next(ends)), [commodity.demand for commodity in network.commodities])
    most, at_origin = least.copy(), (np.arange(count), origins)
    if (network.gain == 1).all():
        least[at_origin] = most[at_origin] = -least.sum(axis=1)
    else:
        most[at_origin] = np.inf
    nodes, column = model.add_rows(count * n, least.ravel(), most.ravel()).reshape(count, n), np.arange(count * m)
    model.add_entries(nodes[:, network.tail], column.reshape(count, m), 1.0)
    model.add_entries(nodes[:, network.head], column.reshape(count, m), -network.gain)
    bounded = np.flatnonzero(np.isfinite(network.capacity))
    rows = model.add_rows(len(bounded), -np.inf, network.capacity[bounded])
    model.add_entries(rows, column.reshape(count, m)[:, bounded], 1.0)
    return model.arrays()


def _with_single_paths(data, network):
    """An unsplittable commodity's columns become binaries that count its whole demand."""
    if any(set(commodity.path_rules) - {"unsplittable"} for commodity in network.commodities):
        raise ValueError("limits on paths need tests/differential/enumerated.py")
    whole = np.flatnonzero(np.repeat([commodity.unsplittable for commodity in network.commodities], network.num_arcs))
    if len(whole) and ((network.gain != 1).any() or (network.cost < 0).any() or (network.lower > 0).any()):
        raise ValueError("binaries on arcs state a single path only without gains, and if no cycle is of use")
    size = np.ones(len(data["cost"]))
    size[whole] = np.repeat([commodity.demand for commodity in network.commodities], network.num_arcs)[whole]
    data["cost"] *= size
    data["value"] *= np.repeat(size, np.diff(data["start"]))
    data["integer"][whole], data["upper"][whole] = True, 1.0
    return data


def _add_strong_rows(model, network, column, charged):
    """flow <= min(demand, capacity) * open. Some optimum has no cycles, so no commodity exceeds its demand."""
    if (network.gain != 1).any() or (network.cost < 0).any() or (network.lower > 0).any() or network.equal_set_names:
        raise ValueError("strong linking rows need gains of 1, and no negative costs, lower bounds or equal sets")
    whole = np.array([design.type != "continuous" for design in network.designs] + [False])
    modular = np.flatnonzero(whole[network.design] & (network.capacity == 0))
    for commodity, flows in zip(network.commodities, column, strict=True):
        for arcs, size in ((charged, network.capacity), (modular, network.per_unit)):
            model.add_purchase_rows(arcs, flows[arcs], np.minimum(size[arcs], commodity.demand), 0.0)


class _Model:
    """The given flow columns, then one for each design and each fixed charge. Rows are added in blocks."""

    def __init__(self, network, cost, lower, upper):
        designs, charged, flows = network.designs, np.flatnonzero(network.fixed_cost), len(cost)
        self.purchase = np.where(network.design >= 0, flows + network.design.astype(np.int64), -1)
        self.purchase[charged] = flows + len(designs) + np.arange(len(charged))
        whole = [False] * flows + [d.type != "continuous" for d in designs] + [True] * len(charged)
        self.columns = {
            "cost": np.concatenate([cost, [d.cost for d in designs], network.fixed_cost[charged]]),
            "lower": np.concatenate([lower, [d.min for d in designs], np.zeros(len(charged))]),
            "upper": np.concatenate([upper, [d.max for d in designs], np.ones(len(charged))]),
            "integer": np.array(whole, dtype=bool),
        }
        self.height, self.sides, self.entries = 0, [], []

    def add_rows(self, count, least, most):
        self.sides.append((np.broadcast_to(least, count), np.broadcast_to(most, count)))
        self.height += count
        return np.arange(self.height - count, self.height)

    def add_entries(self, rows, columns, values):
        self.entries.append([part.ravel() for part in np.broadcast_arrays(rows, columns, values)])

    def add_purchase_rows(self, arcs, flows, size, free):
        """flows <= free + size * what is bought, for each of the arcs."""
        rows = self.add_rows(len(arcs), -np.inf, free)
        self.add_entries(rows, flows, 1.0)
        self.add_entries(rows, self.purchase[arcs], -size)

    def arrays(self):
        rows, columns, values = (np.concatenate(part) for part in zip(*self.entries, strict=True))
        least, most = (np.concatenate(part) for part in zip(*self.sides, strict=True))
        height, width = max(self.height, 1), len(self.columns["cost"])
        cells, cell = np.unique(columns.astype(np.int64) * height + rows, return_inverse=True)
        return {
            **self.columns,
            "row_lower": least,
            "row_upper": most,
            "start": np.searchsorted(cells // height, np.arange(width + 1)).astype(np.int32),
            "index": (cells % height).astype(np.int32),
            "value": np.bincount(cell, values, len(cells)).astype(float),
        }


def load_highs(network, strong=False, formulation=None, **options):
    data = arc_formulation(network, strong) if formulation is None else formulation(network)
    highspy.Highs.resetGlobalScheduler(True)  # or it refuses to run after a solve with another number of threads
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-9, **options}.items():
        highs.setOptionValue(name, value)
    sizes = len(data["cost"]), len(data["row_lower"]), len(data["value"])
    arrays = [data[key] for key in ("cost", "lower", "upper", "row_lower", "row_upper", "start", "index", "value")]
    highs.passModel(*sizes, 1, 1, 0.0, *arrays, data["integer"].astype(np.int32))
    return highs


def solve_with_highs(network, **options):
    """The status, in this package's words, and the objective."""
    highs = load_highs(network, **options)
    highs.run()
    status = highs.getModelStatus()
    assert status != highspy.HighsModelStatus.kNotset, "HiGHS did not run"
    if status == highspy.HighsModelStatus.kOptimal:
        return "optimal", highs.getInfo().objective_function_value
    if status == highspy.HighsModelStatus.kModelEmpty:
        rows = highs.getLp()
        fits = all(least <= 0 <= most for least, most in zip(rows.row_lower_, rows.row_upper_, strict=True))
        return ("optimal", 0.0) if fits else ("infeasible", None)
    if status == highspy.HighsModelStatus.kTimeLimit:
        return "time_limit", None
    # HiGHS does not always tell infeasible from unbounded. Without costs only the first is possible.
    width = highs.getNumCol()
    highs.changeColsCost(width, np.arange(width, dtype=np.int32), np.zeros(width))
    highs.clearSolver()
    highs.run()
    return ("unbounded" if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else "infeasible"), None
