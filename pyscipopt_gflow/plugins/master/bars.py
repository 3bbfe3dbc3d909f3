"""The arcs that branching has taken away: from all demands by closing a design, or from one by a bar."""

from dataclasses import replace

import numpy as np
from pyscipopt.scip import Node

from ...algorithms.paths.pricing import Prices
from ...algorithms.paths.single_paths import sizes_and_room
from ...model.arrays import Ints
from .path_formulation import PathFormulation


class Bars:
    """A bar is the key ``position of the sink * arcs + arc``. It holds at its node and below."""

    def __init__(self, formulation: PathFormulation) -> None:
        self._formulation, self._model = formulation, formulation.model
        self._everywhere = _too_narrow(formulation)
        self._at_node: dict[int, Ints] = {}
        self._closes = bool(formulation.sizing.closable.any()) and formulation.layout.source_to_demand
        self._designs = [self._model.getTransformedVar(variable) for variable in formulation.designs]

    def add(self, child: Node, keys: Ints) -> None:
        """Bar these as well at a child of the current node."""
        self._at_node[child.getNumber()] = np.append(self.from_branching(), keys)

    def from_branching(self) -> Ints:
        """The bars at the current node."""
        node = self._model.getCurrentNode() if self._at_node else None
        while node is not None and node.getNumber() not in self._at_node:
            node = node.getParent()
        return np.empty(0, np.intp) if node is None else self._at_node[node.getNumber()]

    def closed_arcs(self) -> Ints:
        """Those whose design is fixed to 0 at the current node. Where paths are cut, their rows do the work."""
        if not self._closes:
            return np.empty(0, np.intp)
        sizing, most = self._formulation.sizing, np.array([variable.getUbLocal() for variable in self._designs])
        return sizing.arcs[sizing.closable & (most < 0.5)[sizing.design]]

    def charged(self, prices: Prices, closed: Ints) -> Prices:
        """The prices, with infinite duals on the ``closed`` arcs and on the bars."""
        if len(closed):
            is_open = np.ones(len(prices.cost), bool)
            is_open[closed] = False
            still_open = is_open[prices.capacity_arc]
            arcs = np.append(prices.capacity_arc[still_open], closed)
            duals = np.append(prices.capacity_dual[still_open], np.full(len(closed), np.inf))
            prices = replace(prices, capacity_arc=arcs, capacity_dual=duals)
        keys = np.append(self._everywhere, self.from_branching())
        if not len(keys):
            return prices
        return prices.with_arrivals(*np.divmod(keys, len(prices.cost)), np.full(len(keys), np.inf))


def _too_narrow(formulation: PathFormulation) -> Ints:
    """Bars on the arcs that cannot carry the whole of an unsplittable demand, even if it loses least from there on."""
    if not formulation.layout.unsplittable.any():
        return np.empty(0, np.intp)
    sizes, room = sizes_and_room(formulation.layout, formulation.sizing)
    return np.flatnonzero((sizes[:, None] > room) & (sizes[:, None] > 0))
