"""Side constraints that are a network in disguise: bounds on one arc or design, and equations between two arcs."""

import dataclasses
from collections import defaultdict

import numpy as np

from ...kernels.adjacency import components
from ...model.arrays import Floats, Ints, sums
from ...model.constraints import Constraints, Terms
from ...model.derived import Derived
from ...model.names import Names
from ...model.network import Network
from ...model.result import Result
from ..duals import capacity_prices, reduced_costs
from ..equal_sets import EqualSets


class Folding:
    """``network`` has the constraints of the ``original`` as bounds and equal sets, unless there is an ``obstacle``.

    That is the position of the first constraint that is neither. ``is_infeasible`` says that bounds have crossed.
    """

    def __init__(self, original: Network) -> None:
        self.original = self.network = original
        self.obstacle: int | None = None
        self.is_infeasible = False
        rows = original.constraints
        if not rows:
            return
        arcs, designs = rows.arc_terms, rows.design_terms
        sets = len(original.equal_set_names)
        self._group = np.where(original.equal_set >= 0, original.equal_set, sets + np.arange(original.num_arcs))
        """The variable of each arc: its equal set, or one of its own."""
        sized = np.isin(self._group, self._group[(original.design >= 0) | original.switched])
        on_arcs, on_designs = (np.bincount(terms.constraint, minlength=len(rows)) for terms in (arcs, designs))
        idle = (rows.min == -np.inf) & (rows.max == np.inf)
        single = (on_arcs + on_designs == 1) & ~idle
        pair = (on_arcs == 2) & (on_designs == 0) & (rows.min == 0) & (rows.max == 0)
        pair &= sums(arcs.constraint, arcs.coefficient, len(rows)) == 0
        empty = on_arcs + on_designs == 0
        folds = (
            idle
            | empty
            | (single | pair) & (sums(arcs.constraint, sized[arcs.item].astype(np.float64), len(rows)) == 0)
        )
        if not folds.all():
            self.obstacle = int(np.argmin(folds))
            return
        self._pairs = Terms(*(part[pair[arcs.constraint]] for part in arcs))
        self._arcs = _Bounds(rows, arcs, single, original.lower, original.capacity)
        ranges = np.array([(design.min, design.max) for design in original.designs]).reshape(-1, 2)
        self._designs = _Bounds(rows, designs, single, *ranges.T)
        whole = np.array([design.type != "continuous" for design in original.designs], bool)
        least, most = self._designs.least, self._designs.most
        least, most = np.where(whole, np.ceil(least - 1e-9), least), np.where(whole, np.floor(most + 1e-9), most)
        self.is_infeasible = bool(
            (empty & ((rows.min > 0) | (rows.max < 0))).any()
            or (least > most).any()
            or ((self._arcs.least > self._arcs.most) & ~sized).any()
        )
        self.network = self._folded(*(ranges.T if self.is_infeasible else (least, most)))

    def _folded(self, least: Floats, most: Floats) -> Network:
        original, ends = self.original, self._group[self._pairs.item].astype(np.int32)
        self._variable = components(ends[::2].copy(), ends[1::2].copy(), int(self._group.max(initial=0)) + 1)[
            self._group
        ]
        tied = np.isin(self._variable, self._variable[self._pairs.item]) | (original.equal_set >= 0)
        equal_set = np.full(original.num_arcs, -1, np.int32)
        numbers, equal_set[tied] = np.unique(self._variable[tied], return_inverse=True)
        return Derived(
            original,
            names=[Names("equal set", range(len(numbers)))],
            designs=[
                dataclasses.replace(design, min=low + 0.0, max=high)
                for design, low, high in zip(original.designs, least.tolist(), most.tolist(), strict=True)
            ],
            constraints=Constraints(),
            lower=self._arcs.least,
            capacity=self._arcs.most,
            equal_set=equal_set,
        )

    def restore(self, result: Result) -> Result:
        """Turn a result for ``network`` into one for the original, in place."""
        result.network = original = self.original
        if self.network is original or result.prices is None or result.capacity_prices is None:
            return result
        sized, rows = np.flatnonzero(original.design >= 0), original.constraints
        prices = np.zeros(len(rows))
        self._price_arcs(reduced_costs(original, slice(None), result.prices), prices)
        earned = sums(
            original.design[sized], (result.capacity_prices * original.per_unit)[sized], len(original.designs)
        )
        for k, design in enumerate(original.designs):
            if design.type == "continuous":
                self._designs.charge(np.array([k]), np.array([design.cost - earned[k]]), prices)
        charged = Derived(original, cost=original.cost + rows.charges(prices, original.num_arcs, len(earned))[0])
        unsized = np.setdiff1d(self._group, self._group[(original.design >= 0) | original.switched])
        own = capacity_prices(charged, result.flow, result.prices, EqualSets(original))
        result.capacity_prices = np.where(np.isin(self._group, unsized), own, result.capacity_prices)
        result.constraint_prices = prices + 0.0
        return result

    def _price_arcs(self, reduced: Floats, prices: Floats) -> None:
        """Each variable's reduced cost goes to its tightest bound, by way of the equations that made it one."""
        variable, bounds = self._variable, self._arcs
        total = sums(variable, reduced, int(variable.max(initial=0)) + 1)[variable]
        order = np.lexsort((np.where(total > 0, -bounds.least, bounds.most), variable))
        holders = order[np.unique(variable[order], return_index=True)[1]]
        bounds.charge(holders, total[holders], prices)

        left = sums(self._group, reduced, int(self._group.max(initial=0)) + 1)
        row, arc, coefficient = (part.tolist() for part in self._pairs)
        terms = defaultdict(list)
        for term, group in enumerate(self._group[arc].tolist()):
            terms[group].append(term)
        queue = [group for group in self._group[holders].tolist() if group in terms]
        seen, tree = set(queue), []
        for group in queue:
            for term in terms[group]:
                if (other := int(self._group[arc[term ^ 1]])) not in seen:
                    seen.add(other)
                    queue.append(other)
                    tree.append((other, group, term ^ 1))
        for group, parent, term in reversed(tree):
            prices[row[term]] = -left[group] / coefficient[term]
            left[parent] += left[group]


class _Bounds:
    """The bounds of arcs or designs, tightened by the constraints that have a single term."""

    def __init__(self, rows: Constraints, terms: Terms, single: np.ndarray, least: Floats, most: Floats) -> None:
        self._terms = row, item, coefficient = Terms(*(part[single[terms.constraint]] for part in terms))
        sides = np.sort([rows.min[row] / coefficient, rows.max[row] / coefficient], axis=0)
        self.least, self.most = np.array(least), np.array(most)
        np.maximum.at(self.least, item, sides[0])
        np.minimum.at(self.most, item, sides[1])
        self._source = np.full((2, len(least)), -1)
        """For each lower and upper bound, the term that it comes from, or -1."""
        for side, (new, old) in enumerate(((self.least, least), (self.most, most))):
            tightest = np.flatnonzero((sides[side] == new[item]) & (new != old)[item])
            self._source[side, item[tightest]] = tightest
        touching = (self.least > self.most) & np.isclose(self.least, self.most, rtol=1e-12, atol=0)
        self.least[touching] = self.most[touching]

    def charge(self, items: Ints, reduced: Floats, prices: Floats) -> None:
        """Price the constraints that hold these items at a bound against these reduced costs."""
        term = self._source[(reduced < 0).astype(np.intp), items]
        held = term >= 0
        prices[self._terms.constraint[term[held]]] = -reduced[held] / self._terms.coefficient[term[held]]
