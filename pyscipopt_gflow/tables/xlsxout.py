"""Writes tables as sheets of an .xlsx workbook, in which text stays text and other people's sheets stay."""

import math
import re
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..model.errors import InputError
from ..model.optional import require
from .atomic import atomic_path
from .backups import back_up_file
from .csvout import number_text
from .writing import Columns

MAX_ROWS = 1_048_576
UNFIT = re.compile(r"[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_x[0-9A-Fa-f]{4}_|x005F_")
"""What a cell cannot hold, or would not give back."""


def write_sheets(
    path: Path, tables: Mapping[str, Columns], is_ours: Callable[[str], bool], formats: Mapping[str, str] | None = None
) -> None:
    """Of a workbook that exists, only the sheets that are ours go. ``formats`` are Excel's, by header."""
    openpyxl, others = require("openpyxl", "excel"), _without_ours(path, is_ours)
    with atomic_path(path) as temporary, open(temporary, "wb") as file:
        book = others or openpyxl.Workbook(write_only=True)
        for title, table in tables.items():
            if title.lower() in map(str.lower, book.sheetnames):
                raise InputError(f"{path} has a sheet {title!r} that is not ours to replace. Rename it.")
            sheet = book.create_sheet(title)
            sheet.freeze_panes = "A2"
            for number, (header, values) in enumerate(table.items(), 1):
                longest = max((len(value) for value in values[:200] if isinstance(value, str)), default=12)
                sheet.column_dimensions[openpyxl.utils.get_column_letter(number)].width = min(
                    max(longest, len(header)) + 2, 60
                )
            sheet.append(list(table))
            shown = [(formats or {}).get(header) for header in table]
            for row in zip(*table.values(), strict=True):
                sheet.append(
                    [_fill(openpyxl.cell.WriteOnlyCell(sheet), *item) for item in zip(row, shown, strict=True)]
                )
        book.save(file)


def _without_ours(path: Path, is_ours: Callable[[str], bool]) -> Any:
    """The workbook there less our sheets, or None if nothing is left. Its charts do not survive, hence a backup."""
    if not path.is_file() or not path.stat().st_size:
        return None
    load = require("openpyxl", "excel").load_workbook
    try:
        with warnings.catch_warnings(), open(path, "rb") as file:
            warnings.simplefilter("ignore")
            if all(map(is_ours, load(file, read_only=True).sheetnames)):
                return None
            book = load(file, rich_text=True)
    except (OSError, MemoryError):
        raise
    except Exception:  # no workbook, or a damaged one
        book = None
    back_up_file(path)
    for title in filter(is_ours, book.sheetnames if book else ()):
        del book[title]
    return book


def _fill(cell: Any, value: str | float | None, shown: str | None) -> Any:
    """Put a value in a cell and set its type: openpyxl would take ``=a`` for a formula, and keep only 16 digits."""
    if value is None or value == "" or value != value:
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    cell.value = str(value) if isinstance(value, str) else number_text(float(value))
    cell.data_type = "s" if isinstance(value, str) or math.isinf(value) else "n"
    if isinstance(value, str) and value[0] in "=+-@":
        cell.quotePrefix = True  # it stays text when someone edits the cell, too
    if shown:
        cell.number_format = shown
    return cell
