"""CALVIN link tables. They count flow, cost and bounds at the head of a link; a network counts at the tail."""

import re
import shutil
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from ..model.columns import FREE
from ..model.derived import Derived
from ..model.errors import InputError, ItemError
from ..model.network import Network
from ..tables.csvout import write_csv
from ..tables.delimited import Grid
from ..tables.headers import LINKS
from ..tables.numerals import marks_that_fit
from ..tables.reading import number_ends
from ..tables.sheet import Sheet
from ..tables.source import binary_output, located, warn
from ..tables.writing import arc_ends, has_arc_names, refuse_unfit_names
from .limits import refuse_extras, refuse_nodes, warn_of_lost_lengths, warn_of_lost_names

_FREE_NODES = ("SOURCE", "SINK")


def find_links(grid: Grid) -> Sheet | None:
    sheet = grid.find(LINKS)
    return _find_headless(grid) if sheet is None else sheet


def _find_headless(grid: Grid) -> Sheet | None:
    for delimiter, top in grid.tops():
        below_title = (row for row in top if sum(bool(cell.strip()) for cell in row[1]) > 1)
        line, cells = next((row for row in below_title if not row[1][0].startswith("#")), (0, []))
        if len(cells) >= 7 and sum(bool(marks_that_fit(cell)) for cell in cells[2:7]) >= 3:
            sheet = grid.below((line - 1, list(LINKS.required)), delimiter, LINKS)
            # Seven columns without a header could be anything. These two names are CALVIN's mark.
            if not {*sheet.texts("i"), *sheet.texts("j")}.isdisjoint(_FREE_NODES):
                return sheet
    return None


def network_from_links(links: Sheet) -> Network:
    names, tail, head = number_ends(links, "i", "j")
    gain = links.numbers("amplitude", 1.0)
    lower, upper = links.numbers("lower_bound", 0.0), links.numbers("upper_bound", np.inf)
    for row in np.flatnonzero(~((gain > 0) & (gain < np.inf)))[:1]:
        raise InputError(f"{links.place(row)}: the amplitude is {gain[row]:g}. Give a positive, finite number.")
    for row in np.flatnonzero(lower > upper)[:1]:
        raise InputError(
            f"{links.place(row)}: lower_bound {lower[row]:.12g} is above upper_bound {upper[row]:.12g}. Correct one."
        )
    with np.errstate(over="ignore"):
        cost, lower, upper = links.numbers("cost", 0.0) * gain, lower / gain, upper / gain
    pieces = zip(tail.tolist(), head.tolist(), links.texts("k", required=True), strict=True)
    try:
        network = Network.from_arrays(
            tail,
            head,
            balance=["free" if name in _FREE_NODES else "exact" for name in names],
            cost=cost,
            gain=gain,
            lower=lower,
            capacity=upper,
            node_names=names,
            arc_names=[f"{names[i]} -> {names[j]} [{k.removesuffix('.0')}]" for i, j, k in pieces],
            copy=False,
        )
    except ItemError as error:
        raise located(error, links.place(error.index)) from None
    for node, name in enumerate(names):
        if name.upper() in _FREE_NODES and name not in _FREE_NODES:
            row = int(np.argmax((tail == node) | (head == node)))
            warn(f"{links.place(row)}: {name!r} is an ordinary node. Write {name.upper()} if it is meant to be free.")
    return Derived(network, counted_at_head=True)


def write_calvin(network: Network, path: Path) -> None:
    refuse_extras(network, path, "CALVIN")
    refuse_unfit_names(network, path)
    for arc in np.flatnonzero(network.gain == 0)[:1]:
        raise InputError(
            f"{path}: CALVIN counts flow at the head, so it cannot hold the gain 0 of arc {network.arc_label(arc)}. "
            "Write a folder of tables."
        )
    named_free = np.array([name in _FREE_NODES for name in network.node_names], dtype=bool)
    unfit = (named_free != (network.balance_codes == FREE)) | (network.supply != 0) & ~named_free
    refuse_nodes(network, path, unfit, "CALVIN has no supplies, and its free nodes are SOURCE and SINK")
    tails, heads = arc_ends(network).values()
    pieces = _pieces_in_names(network, tails, heads)
    gain = network.gain
    numbers = network.cost / gain, gain, network.lower * gain, network.capacity * gain
    columns = dict(zip(LINKS.required, (tails, heads, pieces or _count_pieces(tails, heads), *numbers), strict=True))
    with tempfile.TemporaryDirectory() as scratch, binary_output(path) as file:
        write_csv(Path(scratch, path.name), columns)
        with open(Path(scratch, path.name), "rb") as plain:
            shutil.copyfileobj(plain, file)
    warn_of_lost_lengths(network, path, "CALVIN")
    unlinked = network.num_nodes > len({*tails, *heads})
    warn_of_lost_names(path, "CALVIN", arcs=not pieces and has_arc_names(network), nodes_without_arcs=unlinked)


def _pieces_in_names(network: Network, tails: np.ndarray, heads: np.ndarray) -> list[str]:
    """Each link's k, if all arcs are named as the reader names them."""
    pieces = []
    for name, tail, head in zip(network.arc_names, tails, heads, strict=True):
        match = re.fullmatch(r"(.*) \[(\w+)\]", name, re.DOTALL)
        if not match or match[1] != f"{tail} -> {head}":
            return []
        pieces.append(match[2])
    return pieces


def _count_pieces(tails: np.ndarray, heads: np.ndarray) -> list[int]:
    seen: Counter[tuple[str, str]] = Counter()
    pieces = []
    for ends in zip(tails, heads, strict=True):
        pieces.append(seen[ends])
        seen[ends] += 1
    return pieces
