"""Writes the compact model in the MPS and LP formats, with every digit of every number."""

import gzip
import math
import os
from collections.abc import Iterator
from pathlib import Path

from ..model.errors import InputError
from ..model.network import Network
from ..tables.atomic import atomic_path
from .compact import Program, Terms, compact_program

_ROW_TYPES = {"=": "E", "<=": "L", ">=": "G"}


def export(network: Network, path: str | os.PathLike[str]) -> None:
    """Write the compact model for another solver. The path ends in ``.mps`` or ``.lp``, with or without ``.gz``.

    The column of the arc at position 7 is ``x7``, followed by the arc's name if it has one.
    """
    if not isinstance(network, Network):
        raise InputError(f"export takes a Network, not a {type(network).__name__}.")
    name = Path(path).name.lower()
    lines = {".mps": _mps, ".lp": _lp}.get(Path(name.removesuffix(".gz")).suffix)
    if lines is None:
        raise InputError(f"{path}: the format is unknown. End the name in .mps or .lp.")
    program = compact_program(network)
    opener = gzip.open if name.endswith(".gz") else open
    with atomic_path(Path(path)) as temporary, opener(temporary, "wt", encoding="ascii") as file:
        file.writelines(line + "\n" for line in lines(program))


def _mps(program: Program) -> Iterator[str]:
    """The lines of a free MPS file. The padding keeps short names from being mistaken for the fixed format."""
    yield from ("NAME gflow FREE", "ROWS", " N  cost")
    entries = [[("cost", column.cost)] for column in program.columns]
    for row in program.rows:
        yield f" {_ROW_TYPES[row.sense]}  {row.name}"
        for position, value in row.terms.items():
            entries[position].append((row.name, value))
    yield "COLUMNS"
    for column, cells in zip(program.columns, entries, strict=True):
        if column.integer:
            yield "    MARKER    'MARKER'                 'INTORG'"
        yield from (f"    {column.name:<8}  {name:<8}  {value!r}" for name, value in cells)
        if column.integer:
            yield "    MARKER    'MARKER'                 'INTEND'"
    yield "RHS"
    yield from (f"    rhs       {row.name:<8}  {row.side!r}" for row in program.rows if row.side)
    yield "BOUNDS"
    for column in program.columns:
        if column.lower:
            yield f" LO bound     {column.name:<8}  {column.lower!r}"
        if column.upper < math.inf:
            yield f" UP bound     {column.name:<8}  {column.upper!r}"
        elif column.integer:  # without it, many readers make the column binary
            yield f" PL bound     {column.name}"
    yield "ENDATA"


def _lp(program: Program) -> Iterator[str]:
    yield from ("Minimize", " cost:")
    yield from _sum(program, {position: column.cost for position, column in enumerate(program.columns)})
    yield "Subject To"
    for row in program.rows:
        yield f" {row.name}:"
        yield from _sum(program, row.terms)
        yield f"   {row.sense} {row.side!r}"
    yield "Bounds"
    for column in program.columns:
        if column.upper < math.inf:
            yield f" {column.lower!r} <= {column.name} <= {column.upper!r}"
        elif column.lower:
            yield f" {column.name} >= {column.lower!r}"
    if integers := [f" {column.name}" for column in program.columns if column.integer]:
        yield from ("Generals", *integers)
    yield "End"


def _sum(program: Program, terms: Terms) -> Iterator[str]:
    """The lines of a sum. Two terms a line stay under the 255 characters that the strictest readers allow."""
    texts = [f"{value:+} {program.columns[position].name}" for position, value in terms.items()]
    return ("   " + " ".join(texts[at : at + 2]) for at in range(0, len(texts), 2))
