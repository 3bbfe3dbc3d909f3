"""How a cell refers to an arc: by its name, or else by its ends, its position or both."""

import re
from functools import cached_property

import numpy as np

from ..model.arrays import Ints
from ..model.errors import InputError
from ..model.network import Network
from .sheet import Sheet
from .source import located, shorten
from .spelling import by_plain_form, closest, plain_form

_POSITION = re.compile(r"#+([0-9]{1,10})")
_LABEL = re.compile(r"(.*) \(#+([0-9]{1,10})\)", re.DOTALL)
_LONGEST_ENDS = 1000
_AMBIGUOUS = -2


def references_to(network: Network, arcs: Ints) -> list[str]:
    """A cell for each of these arcs. One without a name shows its ends too, so that a moved row is noticed."""
    used, places = np.unique(arcs, return_inverse=True)
    names, nodes = network.arc_names, list(network.node_names)
    rows = zip(used.tolist(), network.tail[used].tolist(), network.head[used].tolist(), strict=True)
    cells = [names[arc] or _label(network, arc, f"{nodes[tail]} -> {nodes[head]}") for arc, tail, head in rows]
    return [cells[place] for place in places.tolist()]


def _label(network: Network, arc: int, ends: str) -> str:
    before, after = (f"{ends} (#", f"{arc})") if len(ends) <= _LONGEST_ENDS else ("#", str(arc))
    while network.arc_names.find(before + after) >= 0:  # a name always wins
        before += "#"
    return before + after


def referred_arcs(network: Network, sheet: Sheet) -> Ints:
    """The position of the arc in each row's column ``arc``, or -1 for an empty cell."""
    cells, finder = sheet.texts("arc"), _Finder(network)
    found = dict(zip(network.arc_names, range(network.num_arcs), strict=True)) | {"": -1}
    for row, cell in enumerate(cells):
        if cell not in found:
            try:
                found[cell] = finder.find(cell)
            except InputError as error:
                raise located(error, sheet.place(row)) from None
    return np.fromiter(map(found.__getitem__, cells), np.int32, len(cells))


class _Finder:
    """Finds the arc for a cell that is not exactly a name."""

    def __init__(self, network: Network) -> None:
        self._network, self._nodes = network, list(map(plain_form, network.node_names))
        self._tails, self._heads = network.tail.tolist(), network.head.tolist()

    def find(self, cell: str) -> int:
        cell = plain_form(cell)
        if cell in self._names:
            return self._network.arc_names.find(self._names[cell])
        if match := _POSITION.fullmatch(cell):
            return self._existing(match[1])
        if match := _LABEL.fullmatch(cell):
            arc = self._existing(match[2])
            if self._ends(arc) != match[1]:
                raise InputError(
                    f"arc is {shorten(cell)}, but the arc at position {arc} is {shorten(self._ends(arc))}. "
                    "If rows of the arcs have moved, correct the position, or give the arc a name."
                )
            return arc
        arc = self._by_ends.get(cell, -1)
        if arc == _AMBIGUOUS:
            raise InputError(f"several arcs run along {shorten(cell)}. Name the one that is meant.")
        if arc < 0:
            raise InputError(
                f"there is no arc {shorten(cell)}. Give a name from the table of arcs, 'tail -> head', or a position "
                "from 0 such as #7." + closest(cell, [name for name in self._network.arc_names if name])
            )
        return arc

    def _existing(self, digits: str) -> int:
        if int(digits) >= len(self._tails):
            raise InputError(f"there is no arc #{digits}. Count the {self._network.num_arcs:,} arcs from 0.")
        return int(digits)

    def _ends(self, arc: int) -> str:
        return f"{self._nodes[self._tails[arc]]} -> {self._nodes[self._heads[arc]]}"

    @cached_property
    def _names(self) -> dict[str, str]:
        return by_plain_form(filter(None, self._network.arc_names))

    @cached_property
    def _by_ends(self) -> dict[str, int]:
        arcs: dict[str, int] = {}
        for arc, ends in enumerate(map(self._ends, range(self._network.num_arcs))):
            arcs[ends] = _AMBIGUOUS if ends in arcs else arc
        return arcs
