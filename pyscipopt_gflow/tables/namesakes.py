"""Tells a network's tables ``constraints`` and ``terms`` from other files and sheets by those common names.

The terms decide: without a table that has their header, neither belongs to the network.
"""

from collections.abc import Mapping
from typing import TypeVar

from .delimited import Grid
from .headers import TABLES
from .source import warn

CONSTRAINT_TABLES = ("constraints", "terms")

Key = TypeVar("Key")
Candidates = Mapping[Key, tuple[str, Grid]]
"""For each file or sheet, the table that it is named after, and its first rows."""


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
