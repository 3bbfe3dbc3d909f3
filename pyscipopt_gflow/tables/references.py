"""Columns whose cells name the rows of another table."""

import numpy as np

from ..model.arrays import Ints
from ..model.errors import InputError
from .sheet import Sheet
from .spelling import by_plain_form, closest, plain_form


def positions_among(cells: list[str], names: list[str]) -> Ints:
    """Each cell's position among the names, or -1 if it is empty."""
    position = {"": -1, **{name: at for at, name in enumerate(names)}}
    return np.fromiter(map(position.__getitem__, cells), np.int32, len(cells))


def positions_of(sheet: Sheet, column: str, names: list[str]) -> Ints:
    """Where the rows of another table that a column refers to are, with -1 for an empty cell."""
    cells = sheet.texts(column)
    if unknown := set(cells).difference(names, [""]):
        alike = by_plain_form(names)
        meant = {cell: alike.get(plain_form(cell), cell) for cell in unknown}
        cells = [meant.get(cell, cell) for cell in cells]
    try:
        return positions_among(cells, names)
    except KeyError as error:
        name = error.args[0]
        raise InputError(
            f"{sheet.place(cells.index(name))}: there is no {column} {name!r}. Add it to the {column} table."
            + closest(name, names)
        ) from None
