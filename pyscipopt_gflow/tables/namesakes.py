"""Tells a network's tables from the other files and sheets beside them.

The names ``constraints`` and ``terms`` are common. There the terms decide: without a table that has their header,
neither belongs to the network.
"""

from collections.abc import Mapping
from typing import TypeVar

from ..model.errors import suggest
from .delimited import Grid
from .headers import TABLES
from .source import warn

CONSTRAINT_TABLES = ("constraints", "terms")

Key = TypeVar("Key")
Candidates = Mapping[Key, tuple[str, Grid]]
"""For each file or sheet, the table that it is named after, and its first rows."""


def warn_of_ignored_table(grid: Grid, name: str, present: set[str]) -> None:
    """Warn of a file or a sheet that is not read, if its name or its header is nearly that of a table."""
    missing = [table for table in TABLES if table not in present]
    if present.isdisjoint(CONSTRAINT_TABLES) and not name.lower().startswith("constr"):
        missing = [table for table in missing if table not in CONSTRAINT_TABLES]  # items and teams are no slips
    if name.lower() not in ("note", "notes") and (hint := suggest(name.lower(), missing)):
        warn(f"{grid.place} was ignored.{hint} A table's file or sheet must have the table's name.")
        return
    for table in () if name.lower().startswith("plan") else ("commodities", "arcs", "nodes"):
        layout = TABLES[table]
        columns = layout.columns_in(found[0][1]) if (found := grid.header(layout)) else set()
        if numbers := sorted(columns & {*layout.numbers}):
            warn(f"{grid.place} was ignored, though it has a column {numbers[0]}. Move that into the table {table}.")
            return


def own_tables(candidates: Candidates[Key]) -> list[Key]:
    fitting = {key: name for key, (name, top) in candidates.items() if top.header(TABLES[name])}
    return list(fitting) if "terms" in fitting.values() else []


def tables_to_read(candidates: Candidates[Key]) -> list[Key]:
    """The network's own, with a warning of each other one. Faulty constraints beside terms are left to the reader."""
    own = own_tables(candidates)
    if own and all(candidates[key][0] == "terms" for key in own):
        own += [key for key, (name, _) in candidates.items() if name == "constraints"]
    for key, (name, top) in candidates.items():
        if key in own:
            continue
        if top.header(TABLES[name]):
            warn(
                f"{top.place} was ignored, since there is no table of terms. For side constraints, add one with the "
                "columns constraint, arc, design and coefficient."
            )
        else:
            columns = ", ".join(TABLES[name].columns)
            warn(f"{top.place} was ignored, since its header is not {columns}. Correct that, or rename the table.")
    return own
