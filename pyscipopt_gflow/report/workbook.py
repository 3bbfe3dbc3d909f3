"""A result as sheets whose titles begin with ``plan``."""

from pathlib import Path

from ..model.names import printable
from ..model.result import Result
from ..tables.backups import back_up_file
from ..tables.source import warn
from ..tables.xlsxout import MAX_ROWS, UNFIT, write_sheets
from .account import SHARES, Account, diagnosis, height, summary

_TITLES = ("summary", "costs", "bottlenecks", "designs", "totals over time", "arcs", "nodes", "commodities")
_OURS = {f"plan {title}" for title in (*_TITLES, "constraints", "shortfalls", "causes")}
_LONGEST = 32_000


def write_workbook(result: Result, path: Path) -> None:
    rows = summary(result) + [("diagnosis", line) for line in str(result.diagnosis or "").splitlines()]
    tables = {"summary": {"item": [label for label, _ in rows], "value": [value for _, value in rows]}}
    tables |= Account(result).tables() if result.has_solution else diagnosis(result)
    sheets = {}
    for title, table in tables.items():
        if height(table) >= MAX_ROWS:
            warn(f"{path}: the {title} are left out, as a sheet holds {MAX_ROWS - 1:,} rows. A folder would hold them.")
        elif height(table):
            sheets[f"plan {title}"] = {header: list(map(_fit, values)) for header, values in table.items()}
    if path.is_file() and path.stat().st_size:
        back_up_file(path)  # people write notes into a report's own sheets
    write_sheets(path, sheets, lambda title: title.lower() in _OURS, dict.fromkeys(SHARES, "0%"))


def _fit(value: object) -> object:
    return (printable(value) if UNFIT.search(value) else value)[:_LONGEST] if isinstance(value, str) else value
