"""Adds the side constraints that the tables ``constraints`` and ``terms`` hold to a network."""

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.columns import name_list
from ..model.errors import InputError, ItemError
from ..model.network import Network
from ..model.rules import LARGEST
from .arc_references import referred_arcs
from .references import positions_of
from .sheet import Sheet
from .source import located, warn


def add_constraints(network: Network, constraints: Sheet | None, terms: Sheet | None) -> None:
    if terms and constraints is None:
        raise InputError(
            f"{terms.place(0)}: there are terms, but no table of constraints. "
            "Add one with the columns constraint, min and max."
        )
    if constraints and terms is None:
        raise InputError(
            f"{constraints.place(0)}: there are constraints, but no table of terms. "
            "Add one with the columns constraint, arc, design and coefficient."
        )
    if constraints is None or terms is None:
        return
    try:
        names = name_list(constraints.texts("constraint", required=True), len(constraints), "constraint")
        rows, arcs, designs, coefficients = _terms(network, terms, names)
        on_arcs, on_designs = ((rows[at >= 0], at[at >= 0], coefficients[at >= 0]) for at in (arcs, designs))
        least, most = constraints.numbers("min", -np.inf), constraints.numbers("max", np.inf)
        network.add_constraints(names, on_arcs, on_designs, min=least, max=most)
    except ItemError as error:
        raise located(error, constraints.place(error.index)) from None
    _warn_of_repeats(terms, rows, np.where(arcs >= 0, arcs, network.num_arcs + designs))
    empty = np.flatnonzero(np.bincount(rows, minlength=len(names)) == 0)
    for row in empty[:1]:
        warn(
            f"{constraints.place(row)}: constraint {names[row]!r} has no terms{_like(len(empty))}, so its sum is 0. "
            "Add its terms, or remove the row."
        )


def _terms(network: Network, terms: Sheet, names: list[str]) -> tuple[Ints, Ints, Ints, Floats]:
    """Each row's constraint, its arc or -1, its design or -1, and its coefficient."""
    rows = positions_of(terms, "constraint", names)
    arcs, designs = referred_arcs(network, terms), positions_of(terms, "design", list(network.design_names))
    coefficients = terms.numbers("coefficient", None)
    faults = (
        (rows < 0, "constraint is empty. Fill it in, or remove the row."),
        ((arcs < 0) & (designs < 0), "the term names no arc and no design. Fill one in, or remove the row."),
        ((arcs >= 0) & (designs >= 0), "the term names both an arc and a design. Give each its own row."),
        (np.abs(coefficients) >= LARGEST, "the coefficient is too large. Give a number below 1e19 in size."),
    )
    for broken, message in faults:
        if broken.any():
            raise InputError(f"{terms.place(int(np.argmax(broken)))}: {message}")
    return rows, arcs, designs, coefficients


def _warn_of_repeats(terms: Sheet, rows: Ints, items: Ints) -> None:
    repeated = np.ones(len(rows), bool)
    repeated[np.unique((rows.astype(np.int64) << 32) + items, return_index=True)[1]] = False
    if repeated.any():
        warn(
            f"{terms.place(int(np.argmax(repeated)))}: the constraint has a term for this arc or design already"
            f"{_like(int(repeated.sum()))}. The coefficients were added up; remove the row if it is a copy."
        )


def _like(count: int) -> str:
    return f", like {count - 1:,} more" if count > 1 else ""
