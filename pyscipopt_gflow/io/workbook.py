"""An .xlsx workbook with a sheet for each table."""

import datetime
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ..model.errors import GflowError, InputError
from ..model.network import Network
from ..model.optional import require
from ..tables.atomic import atomic_path
from ..tables.csvout import number_text
from ..tables.delimited import Grid
from ..tables.headers import TABLES
from ..tables.namesakes import CONSTRAINT_TABLES, own_tables, tables_to_read
from ..tables.sheet import STORED_NUMBER, WORKSHEET, Row
from ..tables.source import MAX_BYTES, Source, shorten, warn
from ..tables.writing import tables_of
from .folder import misspelt_table

_MAX_ROWS = 1_048_576
_UNFIT = re.compile(r"[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_x[0-9A-Fa-f]{4}_|x005F_")


def workbook_grids(source: Source) -> dict[str, Grid]:
    """The sheets that are named as tables. A workbook's only sheet is its arcs, whatever its name."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it leaves out
            titles, sheets, namesakes = _load(source)
    except (GflowError, MemoryError):
        raise
    except Exception as error:  # a damaged archive surfaces as almost any kind of exception
        raise InputError(f"{source.path} is not a readable .xlsx workbook ({error}). Save it again as one.") from None
    if "arcs" not in sheets:
        raise InputError(f"{source.path} has no sheet named arcs, only {', '.join(titles)}. Rename one of them.")
    for title in tables_to_read(namesakes):
        name, top = namesakes[title]
        if name not in sheets:
            top.require(TABLES[name])  # raises: there are terms, and these constraints have a faulty header
    for title in titles:
        hint = misspelt_table(title, {*sheets, *(name for name, _ in namesakes.values())})
        if hint and len(titles) > 1:
            warn(f"{source.path}: the sheet {title!r} was ignored.{hint}")
    return {name: Grid(place, {WORKSHEET: partial(iter, rows)}) for name, (place, rows) in sheets.items()}


def _load(source: Source) -> tuple[list[str], dict[str, tuple[str, list[Row]]], dict[str, tuple[str, Grid]]]:
    """All titles, the place and the rows of each table, and the sheets that are named like constraints or terms."""
    content = source.content()
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        archive.getinfo("[Content_Types].xml")
        if sum(item.file_size for item in archive.infolist()) > MAX_BYTES:
            raise InputError(f"{source.path} unpacks to more than 2 GiB. Save its sheets as CSV files.")
        parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
        tags = {tag for part in parts for tag in re.findall(rb"<(?:\w+:)?(f|mergeCell)[ >/]", part)}
    # Streaming is quicker, but does not see merged cells.
    load = partial(require("openpyxl", "excel").load_workbook, read_only=b"mergeCell" not in tags)
    book = load(io.BytesIO(content), data_only=True)
    formulas = load(io.BytesIO(content)) if b"f" in tags else None
    sheets: dict[str, tuple[str, list[Row]]] = {}
    named = [
        (sheet.title.strip().lower().removesuffix(".csv") if len(book.worksheets) > 1 else "arcs", sheet)
        for sheet in book.worksheets
    ]
    places = {title: f"{source.path}, sheet {title!r}" for title in book.sheetnames}
    namesakes = {
        sheet.title: (name, _top(places[sheet.title], sheet)) for name, sheet in named if name in CONSTRAINT_TABLES
    }
    foreign = namesakes.keys() - own_tables(namesakes)
    for name, sheet in named:
        if sheet.title in foreign:
            continue
        place = places[sheet.title]
        if name in sheets:
            raise InputError(f"{place}: another sheet holds the {name} already. Rename one of them.")
        if name in TABLES:
            if formulas is not None:
                _refuse_uncomputed(place, sheet, formulas[sheet.title])
            sheets[name] = place, _rows(place, sheet)
    return book.sheetnames, sheets, namesakes


def _top(place: str, sheet: Any) -> Grid:
    """Enough of a sheet to find its header, whatever errors its cells hold."""
    rows = ([str(cell.value or "") for cell in cells] for cells in _cells(sheet))
    top = list(islice(((number, cells) for number, cells in enumerate(rows, 1) if any(cells)), 100))
    return Grid(place, {WORKSHEET: partial(iter, top)})


def _cells(sheet: Any) -> Iterator[Any]:
    if sheet.parent.read_only:
        sheet.reset_dimensions()  # some programs store too small a size
    return sheet.iter_rows()


def _refuse_uncomputed(place: str, values: Any, formulas: Any) -> None:
    for computed, written in zip(_cells(values), _cells(formulas), strict=True):
        for value, formula in zip(computed, written, strict=True):
            if formula.data_type == "f" and value.value is None and value.data_type == "n":
                raise InputError(
                    f"{place}, cell {formula.coordinate}: the formula has no stored value. "
                    "Open and save the workbook in a spreadsheet program, or store the cell as text."
                )


def _rows(place: str, sheet: Any) -> list[Row]:
    rows = [(number, [_text(place, cell) for cell in cells]) for number, cells in enumerate(_cells(sheet), 1)]
    for merged in () if sheet.parent.read_only else sheet.merged_cells.ranges:
        for _, cells in rows[merged.min_row : merged.max_row]:  # the value holds for each row that it spans
            cells[merged.min_col - 1] = rows[merged.min_row - 1][1][merged.min_col - 1]
    width = max((len(cells) for _, cells in rows), default=0)
    return [(number, cells + [""] * (width - len(cells))) for number, cells in rows if any(cells)]


def _text(place: str, cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        raise InputError(f"{place}, cell {cell.coordinate}: it holds the error {value}. Correct its formula.")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # 7, shown as 007
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return number_text(value) + STORED_NUMBER if isinstance(value, float) else str(value).replace("\0", "")


def write_workbook(network: Network, path: Path) -> None:
    openpyxl = require("openpyxl", "excel")
    rows = network.constraints
    counts = network.num_nodes, network.num_arcs, len(network.designs), len(network.commodities), len(rows)
    if max(*counts, len(rows.arc_terms.item) + len(rows.design_terms.item)) >= _MAX_ROWS:
        raise InputError(f"{path}: a sheet holds at most {_MAX_ROWS - 1:,} rows. Write a folder of tables.")
    tables = tables_of(network, path)
    for text in (value for table in tables.values() for column in table.values() for value in column):
        if isinstance(text, str) and _UNFIT.search(text):
            raise InputError(f"{path}: a workbook cannot hold the name {shorten(text)}. Write a folder of tables.")
    with atomic_path(path) as temporary, open(temporary, "wb") as file:
        book = openpyxl.Workbook(write_only=True)
        for name, table in tables.items():
            sheet = book.create_sheet(name)
            sheet.freeze_panes = "A2"
            sheet.append(list(table))
            for row in zip(*table.values(), strict=True):
                sheet.append([_fill(openpyxl.cell.WriteOnlyCell(sheet), value) for value in row])
        book.save(file)


def _fill(cell: Any, value: str | float | None) -> Any:
    """Put a value in a cell and set its type: openpyxl would take ``=a`` for a formula, and keep only 16 digits."""
    if value is None or value == "" or value != value:
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    cell.value = str(value) if isinstance(value, str) else number_text(float(value))
    cell.data_type = "s" if isinstance(value, str) or math.isinf(value) else "n"
    if isinstance(value, str) and value[0] in "=+-@":
        cell.quotePrefix = True  # it stays text when someone edits the cell, too
    return cell
