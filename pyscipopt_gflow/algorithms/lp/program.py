"""A linear program in arrays, and the one that states a network."""

from dataclasses import dataclass, replace

import numpy as np

from ...model.arrays import Floats, Ints, sums
from ...model.derived import Derived
from ...model.network import Network
from ...model.result import Result
from ..designs.sizing import Sizing
from ..duals import capacity_prices
from ..equal_sets import EqualSets
from ..rescaling import constraint_scales


@dataclass
class Matrix:
    """The entries of a sparse matrix, sorted by column and then by row. None is 0, and no place comes twice."""

    shape: tuple[int, int]
    row: Ints
    column: Ints
    value: Floats

    @classmethod
    def summed(cls, shape: tuple[int, int], row: Ints, column: Ints, value: Floats) -> "Matrix":
        """From entries in any order. Those in one place add up, and vanish if they cancel."""
        height = max(shape[0], 1)
        cells, cell = np.unique(column.astype(np.int64) * height + row, return_inverse=True)
        total = sums(cell, value, len(cells))
        kept = np.abs(total) > 1e-14 * sums(cell, np.abs(value), len(cells))
        column, row = np.divmod(cells[kept], height)
        return cls(shape, row.astype(np.int32), column.astype(np.int32), total[kept])

    def starts(self) -> Ints:
        """Where each column begins, and where the last one ends."""
        return np.searchsorted(self.column, np.arange(self.shape[1] + 1)).astype(np.int32)

    def times(self, values: Floats) -> Floats:
        return sums(self.row, self.value * values[self.column], self.shape[0])

    def transposed_times(self, values: Floats) -> Floats:
        return sums(self.column, self.value * values[self.row], self.shape[1])


@dataclass
class Program:
    """Minimise ``cost @ x`` subject to ``least <= matrix @ x <= most`` and ``lower <= x <= upper``.

    A row's *price* is its negated dual, so a column's reduced cost is ``cost + prices @ matrix``.
    """

    matrix: Matrix
    cost: Floats
    lower: Floats
    upper: Floats
    least: Floats
    most: Floats

    def reduced_costs(self, prices: Floats, noise: float, unit: float = 0.0) -> Floats:
        """One that is below ``noise`` times ``unit`` and the size of its terms is 0."""
        matrix, terms = self.matrix, self.matrix.value * prices[self.matrix.row]
        reduced = self.cost + sums(matrix.column, terms, matrix.shape[1])
        size = unit + np.abs(self.cost) + sums(matrix.column, np.abs(terms), matrix.shape[1])
        return np.where(np.abs(reduced) > noise * size, reduced, 0.0)

    def with_rows(self, row: Ints, column: Ints, value: Floats, least: Floats, most: Floats) -> "Program":
        """A copy with further rows, which the entries count from 0."""
        matrix, (rows, columns) = self.matrix, self.matrix.shape
        entries = np.append(matrix.row, rows + row), np.append(matrix.column, column), np.append(matrix.value, value)
        matrix = Matrix.summed((rows + len(least), columns), *entries) if len(least) else matrix
        return replace(self, matrix=matrix, least=np.append(self.least, least), most=np.append(self.most, most))


class NetworkProgram:
    """The LP of an expanded network without commodities, with all that is whole relaxed.

    Its columns are the ``flows``, of which an equal set has one, and then the levels of ``sizing``. Its rows are the
    balances of the ``nodes`` that are not free, the capacities of the sized arcs, and the side constraints.
    ``variable`` is each arc's column.
    """

    def __init__(self, sizing: Sizing) -> None:
        self.sizing, network = sizing, sizing.network
        rows, sized = network.constraints, sizing.arcs
        self.variable = _variables(network)
        self.flows = int(self.variable.max(initial=-1)) + 1
        least, most = network.outflow_range
        self.nodes = np.flatnonzero((least > -np.inf) | (most < np.inf))
        self.first_size, self.first_side = len(self.nodes), len(self.nodes) + len(sized)
        self._scale = constraint_scales(rows)

        lower, upper = np.full(self.flows, -np.inf), np.full(self.flows, np.inf)
        capacity = np.array(network.capacity)
        capacity[sized] = np.inf  # a bound beside the design's row would take that row's price
        np.maximum.at(lower, self.variable, network.lower)
        np.minimum.at(upper, self.variable, capacity)
        self.program = Program(
            self._matrix(),
            np.append(sums(self.variable, network.cost, self.flows), sizing.cost),
            np.append(lower, sizing.least),
            np.append(upper, sizing.most),
            np.concatenate([least[self.nodes], np.full(len(sized), -np.inf), rows.min * self._scale]),
            np.concatenate([most[self.nodes], sizing.base, rows.max * self._scale]),
        )

    def _matrix(self) -> Matrix:
        sizing, network, variable = self.sizing, self.sizing.network, self.variable
        place = np.full(network.num_nodes, -1)
        place[self.nodes] = np.arange(len(self.nodes))
        sizes, on_arcs, on_designs = (
            self.first_size + np.arange(len(sizing.arcs)),
            network.constraints.arc_terms,
            network.constraints.design_terms,
        )
        parts = [
            (place[network.tail], variable, np.ones(network.num_arcs)),
            (place[network.head], variable, -network.gain),
            (sizes, variable[sizing.arcs], np.ones(len(sizes))),
            (sizes, self.flows + sizing.design, -sizing.per_unit),
        ]
        for terms, columns in ((on_arcs, variable[on_arcs.item]), (on_designs, self.flows + on_designs.item)):
            parts.append(
                (self.first_side + terms.constraint, columns, terms.coefficient * self._scale[terms.constraint])
            )
        row, column, value = map(np.concatenate, zip(*parts, strict=True))
        shape, kept = (self.first_side + len(self._scale), self.flows + sizing.count), row >= 0
        return Matrix.summed(shape, row[kept], column[kept], value[kept])

    def solution(self, status: str, values: Floats, prices: Floats | None = None) -> Result:
        """A result from the columns' values, and with the rows' prices if they are optimal."""
        values = np.clip(values, self.program.lower, self.program.upper) + 0.0
        result = self.sizing.solution(status, values[self.variable], values[self.flows :])
        if prices is not None:
            self.add_prices(result, prices)
        return result

    def add_prices(self, result: Result, prices: Floats) -> None:
        sizing, network = self.sizing, self.sizing.network
        result.prices = sums(self.nodes, prices[: self.first_size], network.num_nodes) + 0.0
        fixed = sizing.fixed_at(np.full(sizing.count, np.inf))
        if network.constraints:
            result.constraint_prices = prices[self.first_side :] * self._scale + 0.0
            charges = network.constraints.charges(result.constraint_prices, network.num_arcs, len(network.designs))[0]
            fixed = Derived(fixed, cost=network.cost + charges)
        sized = np.maximum(prices[self.first_size : self.first_side], 0) + 0.0
        fixed = Derived(fixed, cost=fixed.cost + sums(sizing.arcs, sized, network.num_arcs))
        result.capacity_prices = capacity_prices(fixed, result.flow, result.prices, EqualSets(network))
        result.capacity_prices[sizing.arcs] = sized


def _variables(network: Network) -> Ints:
    if not network.equal_set_names:
        return np.arange(network.num_arcs)
    members = np.flatnonzero(network.equal_set >= 0)
    leader, first = np.arange(network.num_arcs), np.full(len(network.equal_set_names), network.num_arcs)
    np.minimum.at(first, network.equal_set[members], members)
    leader[members] = first[network.equal_set[members]]
    return (np.cumsum(leader == np.arange(network.num_arcs)) - 1)[leader]
