"""The columns of each table, and the other names that people give them."""

import re
import unicodedata
from collections.abc import Container
from dataclasses import dataclass, field
from functools import cached_property

from ..model.columns import ARC_FLAGS, NUMBER_DEFAULTS
from .numerals import marks_that_fit


@dataclass(frozen=True)
class Layout:
    required: tuple[str, ...]
    texts: tuple[str, ...]
    numbers: tuple[str, ...]
    aliases: dict[str, str] = field(default_factory=dict)
    """For a column, its other names with spaces between."""
    truths: tuple[str, ...] = ()
    loose: tuple[str, ...] = ()
    """Numbers under a name that tables also use for notes. What they hold never affects the other columns."""
    one_of: tuple[str, ...] = ()
    """Columns of which a table needs at least one."""

    @property
    def columns(self) -> tuple[str, ...]:
        return self.texts + self.numbers + self.truths + self.loose

    def column_of(self, header: str) -> str | None:
        return self._column_by_key.get(header_key(header))

    @cached_property
    def _column_by_key(self) -> dict[str, str]:
        return {key: name for name in self.columns for key in (header_key(name), *self.aliases.get(name, "").split())}

    def columns_in(self, row: list[str]) -> set[str]:
        """The columns that a row would name as a header. Beside a number only their own names count, since
        ``source,target,5`` is an arc."""
        cells = row[:1000]
        named = {name for name in map(self.column_of, cells) if name}
        if named and any(map(marks_that_fit, cells)):
            return {name for name in named if header_key(name) in map(header_key, cells)}
        return named

    def fits(self, row: list[str]) -> bool:
        return self.missing(self.columns_in(row)) is None

    def missing(self, present: Container[str]) -> str | None:
        """The first column that a table with these lacks."""
        needed = self.required if any(name in present for name in self.one_of) else self.required + self.one_of[:1]
        return next((name for name in needed if name not in present), None)


def header_key(header: str) -> str:
    """The header without case, spaces, underscores, or a unit in brackets."""
    return re.sub(
        r"[\W_]+", "", re.sub(r"(\([^(]*\)|\[[^[]*\])\s*$", "", unicodedata.normalize("NFKC", header[:200]))
    ).casefold()


def unit_of(header: str) -> str:
    """What stands in brackets at its end."""
    found = re.search(r"[(\[]([^(\[]*)[)\]]\s*$", header[:200])
    return found[1].strip() if found else ""


SHARE = re.compile(
    r"|-|1|0 ?(-|to) ?1|(in )?(%|per ?cent)( of .*)?|share|fraction|ratio|p\.?u\.?|per unit", re.IGNORECASE
)
"""The units that a share may have."""

TOTAL = re.compile(r"(grand |sub ?)?(totals?|sum|summe|gesamt)\b", re.IGNORECASE)
"""How a row of totals begins."""

_FROM = "source from fromnode sourcenode src"
_TO = "target to tonode targetnode dest dst"

TABLES = {
    "arcs": Layout(
        ("tail", "head"),
        ("tail", "head", "name", "design", "equal_set"),
        tuple(name for name in NUMBER_DEFAULTS if name != "length"),
        {
            "tail": _FROM + " origin",
            "head": _TO + " destination",
            "name": "arc arcname",
            "cost": "costs unitcost weight",
            "gain": "efficiency multiplier",
            "lower": "lowerbound min minflow",
            "capacity": "cap upper upperbound max maxflow",
            "fixed_cost": "fixedcharge",
            "loss": "losses lossrate lossfactor",
        },
        truths=ARC_FLAGS,
        loose=("length", "loss"),
    ),
    "nodes": Layout(
        ("node",),
        ("node", "balance"),
        ("supply", "demand", "capacity"),
        {
            "node": "name id nodename nodeid",
            "capacity": "nodecapacity",
            "x": "lon lng long longitude easting",
            "y": "lat latitude northing",
        },
        loose=("x", "y"),
    ),
    "designs": Layout(
        ("design",),
        ("design", "type"),
        ("cost", "min", "max"),
        {"design": "name", "cost": "costs unitcost", "min": "minimum lower", "max": "maximum upper"},
    ),
    "commodities": Layout(
        ("origin", "destination", "demand"),
        ("commodity", "origin", "destination"),
        ("demand", "max_arcs", "max_length"),
        {"commodity": "name id", "origin": _FROM, "destination": _TO, "demand": "amount quantity"},
        truths=("unsplittable",),
    ),
    "constraints": Layout(
        ("constraint",),
        ("constraint",),
        ("min", "max"),
        {
            "constraint": "name id constraintname",
            "min": "minimum lower lowerbound",
            "max": "maximum upper upperbound",
        },
        one_of=("max", "min"),
    ),
    "terms": Layout(
        ("constraint", "coefficient"),
        ("constraint", "arc", "design"),
        ("coefficient",),
        {"constraint": "constraintname", "arc": "arcname", "design": "designname", "coefficient": "coef coeff factor"},
        one_of=("arc", "design"),
    ),
}

_LINK_COLUMNS = ("i", "j", "k", "cost", "amplitude", "lower_bound", "upper_bound")
LINKS = Layout(_LINK_COLUMNS, (*_LINK_COLUMNS[:3], "link"), _LINK_COLUMNS[3:])
"""CALVIN's link table. Its exports may carry a column ``link``, which repeats i, j and k."""
