"""The cells of .xlsx, .ods and .xls workbooks as text, with their errors, percentages and merged ranges.

python-calamine reads all three, but gives an error cell as empty, so a capacity of #DIV/0! would become no limit.
"""

import datetime
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import partial
from typing import Any
from xml.etree import ElementTree

from ..model.errors import InputError
from ..model.optional import require
from ..tables.csvout import number_text
from ..tables.sheet import FAULT, STORED_NUMBER, Row
from ..tables.source import MAX_BYTES

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
Sheets = dict[str, Callable[[], list[Row]]]
"""By title, what reads a sheet's rows."""
Cells = dict[int, dict[int, str]]
"""The cells that hold something, by row and column, both from 1."""

_MOST_CELLS = 50_000_000
_ODF = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}"
_TABLE, _OFFICE, _TEXT = (_ODF % part for part in ("table", "office", "text"))
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def open_sheets(content: bytes, name: str) -> Sheets:
    if content.startswith(OLD_EXCEL):
        book = require("xlrd", "excel").open_workbook(
            file_contents=content, formatting_info=True, logfile=io.StringIO()
        )
        return {sheet.name: partial(_xls_rows, sheet) for sheet in book.sheets()}
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(item.file_size for item in archive.infolist()) > MAX_BYTES:
        raise InputError(f"{name} unpacks to more than 2 GiB. Save its sheets as CSV files.")
    if "content.xml" in archive.namelist():
        tables = ElementTree.fromstring(archive.read("content.xml")).iterfind(f".//{_OFFICE}spreadsheet/{_TABLE}table")
        return {table.attrib[f"{_TABLE}name"]: partial(_ods_rows, table, name) for table in tables}
    archive.getinfo("[Content_Types].xml")
    reader = require("openpyxl.reader.excel", "excel").ExcelReader(io.BytesIO(content), read_only=True, data_only=True)
    reader.read()
    parts = {sheet.name: relation.target for sheet, relation in reader.parser.find_sheets()}
    return {sheet.title: partial(_xlsx_rows, sheet, archive, parts[sheet.title]) for sheet in reader.wb.worksheets}


def _rows(cells: Cells, merged: Iterable[tuple[int, int, int]]) -> list[Row]:
    """A merged range, given by its column and its first and last row, holds its value for each row that has others."""
    for column, first, last in merged:
        if column in cells.get(first, ()):
            for row in range(first + 1, last + 1) if last - first < len(cells) else list(cells):
                if first < row <= last and row in cells:
                    cells[row][column] = cells[first][column]
    columns = range(1, max((max(row) for row in cells.values()), default=0) + 1)
    if len(columns) * len(cells) > _MOST_CELLS:
        raise ValueError(f"a sheet has over {_MOST_CELLS:,} cells")
    return [(number, [row.get(column, "") for column in columns]) for number, row in sorted(cells.items())]


def _text(value: Any, number_format: str = "") -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if not isinstance(value, int | float):
        return str(value).replace("\0", "").replace(FAULT, "")
    if "%" in re.sub(r'"[^"]*"|\\.', "", number_format):
        return f"{Decimal(repr(value)).scaleb(2):f}%{STORED_NUMBER}"
    if re.search(r'" ?% ?"|\\%', number_format):  # the sign is only drawn beside the number
        return f"{Decimal(repr(value)):f}%{STORED_NUMBER}"
    if value % 1 == 0 and abs(value) < 1e16:
        return str(int(value)).zfill(len(number_format) if re.fullmatch("00+", number_format) else 0)  # 7 as 007
    return number_text(value) + STORED_NUMBER


def _fault(row: int, column: int, what: str) -> str:
    letters = ""
    while column:
        column, digit = divmod(column - 1, 26)
        letters = chr(65 + digit) + letters
    return f"{FAULT}cell {letters}{row}: {what}{FAULT}"


def _error(row: int, column: int, code: object) -> str:
    return _fault(row, column, f"it holds the error {code}. Correct its formula.")


def _xlsx_rows(sheet: Any, archive: zipfile.ZipFile, part: str) -> list[Row]:
    sheet.reset_dimensions()  # some programs store too small a size
    cells: Cells = {}
    for cell in (cell for row in sheet.iter_rows() for cell in row if cell.value not in (None, "")):
        text = _error(cell.row, cell.column, cell.value) if cell.data_type == "e" else None
        cells.setdefault(cell.row, {})[cell.column] = text or _text(cell.value, cell.number_format or "")
    # A streamed sheet shows neither its formulas beside their values, nor its merged cells.
    xml, bounds = archive.read(part).decode(errors="replace"), require("openpyxl.utils", "excel").range_boundaries
    for found in re.finditer(
        r"<(?:\w+:)?c ([^>]*)><(?:\w+:)?f\b(.*?)</(?:\w+:)?c>", re.sub(r">\s+<", "><", xml), re.DOTALL
    ):
        name = re.search(r'\br="(\w+)"', found[1])
        if name and 't="str"' not in found[1] and not re.search(r"<(\w+:)?(v>[^<]|is>)", found[2]):
            column, row, *_ = bounds(name[1])
            remedy = "Open and save the workbook in a spreadsheet program, or store the cell as text."
            cells.setdefault(row, {})[column] = _fault(row, column, f"the formula has no stored value. {remedy}")
    merged = map(bounds, re.findall(r'<(?:\w+:)?mergeCell ref="([\w:]+)"', xml))
    return _rows(cells, [(column, first, last) for column, first, _, last in merged])


def _xls_rows(sheet: Any) -> list[Row]:
    xlrd, book = require("xlrd", "excel"), sheet.book
    cells: Cells = {}
    for row in range(1, sheet.nrows + 1):
        for column, cell in enumerate(sheet.row(row - 1), 1):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                text = _error(row, column, xlrd.error_text_from_code.get(cell.value, "#N/A"))
            elif cell.ctype == xlrd.XL_CELL_DATE:
                text = _text(xlrd.xldate_as_datetime(cell.value, book.datemode))
            else:
                shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
                value = bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
                text = _text(value, "" if shown is None else shown.format_str)
            if text:
                cells.setdefault(row, {})[column] = text
    return _rows(cells, [(column + 1, first + 1, last) for first, last, column, _ in sheet.merged_cells])


def _ods_rows(table: ElementTree.Element, name: str) -> list[Row]:
    """Runs of equal rows and cells are stored once, with a count."""
    cells: Cells = {}
    merged, row, count = [], 1, 0
    for line in table.iter(f"{_TABLE}table-row"):
        column, height = 1, int(line.get(f"{_TABLE}number-rows-repeated", 1))
        for cell in line:
            width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if cell.tag == f"{_TABLE}table-cell" and (text := _ods_text(cell, row, column)):
                if (count := count + width * height) > _MOST_CELLS:
                    raise InputError(f"{name} has a sheet of over {_MOST_CELLS:,} cells. Save it as CSV.")
                for number in range(row, row + height):
                    cells.setdefault(number, {}).update(dict.fromkeys(range(column, column + width), text))
                if (span := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                    merged += [(at, row, row + span - 1) for at in range(column, column + width)]
            column += width
        row += height
    return _rows(cells, merged)


def _ods_text(cell: ElementTree.Element, row: int, column: int) -> str:
    kind, shown = cell.get(f"{_OFFICE}value-type"), "\n".join("".join(_words(p)) for p in cell.iterfind(f"{_TEXT}p"))
    if cell.get(_CALC_TYPE) == "error":
        return _error(row, column, shown)
    if kind in ("float", "currency", "percentage"):
        drawn = '"%"' * shown.endswith("%")
        zeros = "0" * len(shown) if re.fullmatch("0[0-9]+", shown) else ""
        return _text(float(cell.attrib[f"{_OFFICE}value"]), "%" if kind == "percentage" else drawn or zeros)
    if kind == "date":
        return cell.attrib[f"{_OFFICE}date-value"].replace("T", " ").removesuffix(" 00:00:00")
    if kind is None and f"{_TABLE}formula" in cell.attrib and cell.find(f"{_TEXT}p") is None:
        return _fault(row, column, "the formula has no stored value. Open and save it in a spreadsheet program.")
    return _text(cell.get(f"{_OFFICE}boolean-value", "").upper() or shown or cell.get(f"{_OFFICE}string-value", ""))


def _words(element: ElementTree.Element) -> Iterator[str]:
    marks = {
        f"{_TEXT}s": " " * min(int(element.get(f"{_TEXT}c", 1)), 1000),
        f"{_TEXT}tab": "\t",
        f"{_TEXT}line-break": "\n",
    }
    yield marks.get(element.tag, element.text or "")
    for child in element:
        yield from _words(child)
        yield child.tail or ""
