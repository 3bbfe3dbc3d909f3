"""One table of text cells, from a CSV file or a worksheet, with the line that each row came from."""

import re
from array import array
from collections.abc import Collection, Iterable, Iterator
from functools import cache, cached_property
from itertools import islice
from typing import SupportsIndex

import numpy as np

from ..model.arrays import Flags, Floats
from ..model.errors import InputError, suggest
from .csvout import unescape
from .headers import SHARE, TOTAL, Layout, header_key, unit_of
from .numerals import CURRENCY, marks_that_fit, parse_number
from .source import shorten, warn
from .truths import TRUTH_REMEDY, parse_truth

Row = tuple[int, list[str]]
"""A line number and its cells."""

WORKSHEET = ""
"""Stands for the delimiter of a table that has none."""

STORED_NUMBER = "\x1f"
"""Ends a cell that a workbook stores as a number, whose point is beyond doubt. It is white space to ``strip``."""

FAULT = "\ufffe"
"""Stands around the message of a workbook's cell that holds an error. Only a column that is read raises it."""

_NOTE = re.compile(r"(sources?|notes?|n\.?b\.?|remarks?|quelle) ?:|[*\u2020]+ ?\w", re.IGNORECASE)
_PERCENT = re.compile("%|per ?cent", re.IGNORECASE)
_ROWS_AT_ONCE = 500  # few enough to be freed before the garbage collector looks at them
_BETWEEN = "\0"  # cells are stored joined, since a million separate strings a column would fill the memory
_PLAIN_NUMBERS = re.compile(r"[-+0-9.eEinfINF \0]*")
_MARKED_CELL = re.compile(r"(?<![^\0])[^\0.,]*[.,][^\0]*")


class Sheet:
    _mark: str | None = None
    """The decimal mark, where another table has settled it."""

    def __init__(self, place: str, layout: Layout, header: Row, rows: Iterable[Row], delimiter: str) -> None:
        self._place, self._layout, self._delimiter = place, layout, delimiter
        self._lines = array("q")
        self._header = [cell.strip() for cell in header[1]]
        self._stated_header = list(self._header)  # without the units from the row below
        self._short_lines: list[int] = []
        self._header_line = header[0]
        columns: list[list[str]] = [[] for _ in self._header]
        regular = self._regular(rows)
        while batch := list(islice(regular, _ROWS_AT_ONCE)):
            for parts, cells in zip(columns, zip(*batch, strict=True), strict=True):
                parts.append(_BETWEEN.join(cells))
        self._columns = self._name_columns([_BETWEEN.join(parts) for parts in columns], self._at_line(header[0]))
        if self._short_lines:
            others = f", like {len(self._short_lines) - 1:,} more" if len(self._short_lines) > 1 else ""
            warn(
                f"{self._at_line(self._short_lines[0])}: the row is shorter than the header{others}. "
                "Its last columns take their defaults; check that the file is whole."
            )

    def __len__(self) -> int:
        return len(self._lines)

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def place(self, row: SupportsIndex) -> str:
        return self._at_line(self._lines[row])

    def texts(self, name: str, *, required: bool = False) -> list[str]:
        if name not in self or not self:
            return [""] * len(self)
        joined = self._columns[name]
        cells = list(map(str.strip, joined.split(_BETWEEN)))
        if required and "" in cells:
            raise InputError(f"{self.place(cells.index(''))}: {name} is empty. Fill it in, or remove the row.")
        return list(map(unescape, cells)) if "'" in joined and self._delimiter != WORKSHEET else cells

    def numbers(self, name: str, default: Floats | float | None) -> Floats:
        """A column as numbers. An empty cell takes the default, and is an error if there is none."""
        if name in self._faults:
            raise InputError(self._faults[name])
        values = self._parse(name) if name in self and self else np.broadcast_to(np.nan, len(self))
        values = self._from_percent(name, values) if name in self._percent else values
        empty = np.isnan(values)
        if default is None:
            if empty.any():
                raise InputError(f"{self.place(int(np.argmax(empty)))}: {name} is empty. Give a number.")
            return values
        return np.broadcast_to(default, len(self)) if empty.all() else np.where(empty, default, values)

    def truths(self, name: str) -> Flags:
        """A column as truth values. An empty cell is false."""
        if name not in self:
            return np.broadcast_to(False, len(self))
        cells = self.texts(name)
        values = {cell: parse_truth(cell) for cell in dict.fromkeys(cells)}
        for cell, value in values.items():
            if value is None:
                raise InputError(f"{self.place(cells.index(cell))}: {name} is {shorten(cell)}. {TRUTH_REMEDY}")
        return np.array([values[cell] for cell in cells], dtype=np.bool_)

    def unit(self, name: str) -> str:
        """As the header or the row below it gives it, or else empty."""
        return self._units.get(name, "")

    def has_two_names(self, name: str) -> bool:
        return name in self._rivals

    def choose_names(self, name: str, wanted: Collection[str]) -> None:
        """Of the columns ``id`` and ``name``, take the one that another table refers to."""
        first, hits = self._columns[name], sum(cell in wanted for cell in self.texts(name))
        self._columns[name] = self._rivals[name]
        if sum(cell in wanted for cell in self.texts(name)) <= hits:
            self._columns[name] = first

    def has_decimal_commas(self) -> bool:
        return any("," in self._columns.get(name, "") for name in self._layout.numbers) and self._marks()[0] == ","

    def take_decimal_commas(self, other: "Sheet") -> None:
        """Follow another table, unless a number of this one settles the mark."""
        settled, doubtful = self._marks()
        if not settled and "." in doubtful:
            place, name, cell = doubtful["."]
            self._mark = ","
            warn(
                f"{place}: {name} is {cell!r}, which was read as {cell.replace('.', '')}, since {other.name} has "
                "decimal commas. Use one decimal mark in all tables."
            )

    @property
    def name(self) -> str:
        return self._place

    def _from_percent(self, name: str, values: Floats) -> Floats:
        """Bare numbers under a header that says percent. They are if they are too large for a share."""
        if not (values > {"gain": 10, "loss": 1}.get(name, np.inf)).any():
            raise InputError(self._percent[name])
        for row in np.flatnonzero((values > 0) & (values <= 1) & (name == "gain"))[:1]:
            warn(f"{self.place(row)}: gain is {values[row]:g}%, as its header says. Is it a share?")
        return values / 100

    def _at_line(self, line: int) -> str:
        return f"{self._place}, {'row' if self._delimiter == WORKSHEET else 'line'} {line}"

    def _regular(self, rows: Iterable[Row]) -> Iterator[list[str]]:
        """The rows that hold data, each as wide as the header."""
        width, keep_line = len(self._header), self._lines.append
        for line, cells in rows:
            if (
                len(cells) != width
                or not self._lines
                or not cells[0].strip()
                or cells[0] == self._stated_header[0]
                or (width > 1 and not cells[1])
            ):
                cells = self._mend(line, cells)
            if cells:
                keep_line(line)
                yield cells

    def _mend(self, line: int, cells: list[str]) -> list[str]:
        width = len(self._header)
        stripped = [cell.strip() for cell in cells]
        if not any(stripped):
            return []
        if len(cells) < width and stripped[0].startswith("#") and self._delimiter != WORKSHEET:
            if re.match(r"#\d+$", stripped[0]) and len(cells) > 1:
                warn(f"{self._at_line(line)}: the row was skipped as a comment. If it is data, give it all its cells.")
            return []
        if stripped == self._stated_header and self._has_number_header:
            return []  # files that were joined repeat their header
        if self._is_note(line, stripped) or self._is_units(stripped) or self._is_total(line, stripped):
            return []
        if any(stripped[width:]):
            raise InputError(
                f"{self._at_line(line)}: the row has {len(cells)} cells, and the header {width}. "
                "Give each column a header, and put quotes around a name or number that holds the separator."
            )
        if any(self._header[len(cells) :]) and self._delimiter != WORKSHEET:
            self._short_lines.append(line)
        return cells[:width] + [""] * (width - len(cells))

    def _is_note(self, line: int, cells: list[str]) -> bool:
        """A sentence by itself, below an empty row or marked as a note."""
        (text, *others), gap = filter(None, cells), line > (self._lines[-1] if self._lines else self._header_line) + 1
        if others or sum(map(bool, self._header)) < 2:
            return False
        marked = _NOTE.match(text) and self._layout.required != ("constraint",)  # which needs no more than a name
        return bool(marked) or (gap and not marks_that_fit(text) and (": " in text or text.count(" ") > 1))

    def _is_units(self, cells: list[str]) -> bool:
        """A row right below the header, with no names and no numbers. Its cells join the header."""
        layout = self._layout
        keys, numbers = (
            self._cells_under(layout.required, cells),
            self._cells_under(layout.numbers + layout.loose, cells),
        )
        unnamed = all(cell.strip("[]()").lower() in ("", "-", "unit", "units") for cell in keys)
        if self._lines or not unnamed or not any(numbers) or any(map(marks_that_fit, numbers)):
            return False
        for at, unit in enumerate(cells[: len(self._header)]):
            if self._header[at] and unit and not self._header[at].endswith((")", "]")):
                self._header[at] += f" ({re.sub(r'[][()]', '', unit)[:40]})"
        return True

    def _is_total(self, line: int, cells: list[str]) -> bool:
        """A row that says so, and lacks a cell that it would need as data."""
        if all(self._cells_under(self._layout.required, cells)) or not TOTAL.match(next(filter(None, cells))):
            return False
        warn(f"{self._at_line(line)}: the row {shorten(next(filter(None, cells)))} was skipped, as a row of totals.")
        return True

    def _cells_under(self, names: tuple[str, ...], cells: list[str]) -> list[str]:
        padded = cells + [""] * len(self._header)
        return [cell for name, cell in zip(self._names, padded, strict=False) if name in names]

    @cached_property
    def _names(self) -> list[str | None]:
        return list(map(self._layout.column_of, self._header))

    @cached_property
    def _has_number_header(self) -> bool:
        return any(self._layout.column_of(header) in self._layout.numbers for header in self._header)

    def _name_columns(self, columns: list[str], place: str) -> dict[str, str]:
        layout = self._layout
        spelt_out = {header_key(header) for header in self._header}
        headers: dict[str, str] = {}
        named = {}
        self._faults: dict[str, str] = {}
        self._percent: dict[str, str] = {}
        self._rivals: dict[str, str] = {}
        self._units: dict[str, str] = {}
        for position, (header, cells) in enumerate(zip(self._header, columns, strict=True)):
            name = layout.column_of(header)
            if name and header_key(name) != header_key(header) and header_key(name) in spelt_out:
                warn(f"{place}: the column {shorten(header)} was ignored, since there is a column {name!r}.")
            elif name in ("node", "commodity") and {header_key(header), header_key(headers.get(name, ""))} == {
                "id",
                "name",
            }:
                self._rivals[name] = cells
            elif name == "loss" and not SHARE.fullmatch(unit_of(header)):
                warn(
                    f"{place}: the column {shorten(header)} was ignored. Give each loss as a share, such as 0.02 or 2%."
                )
            elif name in headers:
                self._refuse(
                    name, f"{place}: the columns {headers[name]!r} and {header!r} are both {name}. Remove one."
                )
            elif name:
                headers[name], named[name], self._units[name] = header, cells, unit_of(header)
                if FAULT in cells and self._delimiter == WORKSHEET:
                    self._refuse(name, f"{self._place}, {cells.split(FAULT)[1]}")
                if name in (*layout.numbers, "loss") and _PERCENT.search(header) and "%" not in cells:
                    self._percent[name] = (
                        f"{place}: {shorten(header)} may be in percent, or not. If it is, put % into each cell. "
                        f"If not, name the column {name}."
                    )
            elif position == 0 and header in ("", "Unnamed: 0"):
                continue  # the row numbers that pandas and R save
            elif header:
                hint = suggest(header[:60].lower(), layout.columns) or f" Known are {', '.join(layout.columns)}."
                warn(f"{place}: the column {shorten(header)} is unknown and was ignored.{hint}")
            elif cells.replace(_BETWEEN, "").strip():
                warn(f"{place}: column {position + 1} has no header and was ignored.")
        return named

    def _refuse(self, name: str, message: str) -> None:
        """Raise an error about a column now, or for a loose one when its numbers are asked for."""
        if name not in self._layout.loose:
            raise InputError(message)
        self._faults[name] = message

    def _parse(self, name: str) -> Floats:
        """A column as numbers, with NaN for an empty cell."""
        joined = self._columns[name]
        mark = self._mark_of((*self._layout.numbers, name)) if name in self._layout.loose else self._decimal_mark
        if mark == "." or "." not in joined:
            plain = joined.replace(mark, ".")
            if _PLAIN_NUMBERS.fullmatch(plain):
                try:
                    return np.array([cell or "nan" for cell in plain.split(_BETWEEN)], dtype=np.float64)
                except ValueError:
                    pass  # the slow way finds the cell
        cells = joined.split(_BETWEEN)
        if len(signs := sorted(set(re.findall(CURRENCY, joined)))) > 1:
            row = max(joined.count(_BETWEEN, 0, joined.index(sign)) for sign in signs)
            raise InputError(f"{self.place(row)}: {name} has both {' and '.join(signs)}. Give it in one currency.")
        values = {}
        for cell in dict.fromkeys(cells):
            values[cell] = parse_number(cell, "." if cell.endswith(STORED_NUMBER) else mark) if cell.strip() else np.nan
            if values[cell] is None:
                raise InputError(f"{self.place(cells.index(cell))}: {name} is {shorten(cell)}{_remedy(cell, mark)}")
        return np.array([values[cell] for cell in cells], dtype=np.float64)

    @cached_property
    def _decimal_mark(self) -> str:
        return self._mark_of(self._layout.numbers)

    def _mark_of(self, names: tuple[str, ...]) -> str:
        """The decimal mark of these columns."""
        if not self._mark and self._delimiter != ";" and not any("," in self._columns.get(name, "") for name in names):
            return "."
        settled, doubtful = self._marks(names)
        if settled or self._mark:
            return settled or self._mark or "."
        if self._delimiter == ";" and "." not in doubtful:
            return ","  # decimal commas are the reason for semicolons
        for mark, (place, name, cell) in doubtful.items():
            raise InputError(
                f"{place}: {name} is {cell!r}, where {mark!r} may mark thousands or decimals. Write "
                f"{cell.replace(mark, '')} or {cell}0."
            )
        return "."

    def _marks(self, names: tuple[str, ...] | None = None) -> tuple[str, dict[str, tuple[str, str, str]]]:
        """The mark of the first cell that is a number under one only. Or else a cell in doubt, for each mark."""
        doubtful: dict[str, tuple[str, str, str]] = {}
        fitting = cache(marks_that_fit)
        for name in names or self._layout.numbers:
            joined = self._columns.get(name, "")
            for match in _MARKED_CELL.finditer(joined if "," in joined or "." in joined else ""):
                cell = match[0]
                marks = "" if cell.endswith(STORED_NUMBER) else fitting(cell)
                if len(marks) == 1:
                    return marks, {}
                if marks and (mark := "," if "," in cell else ".") not in doubtful:
                    doubtful[mark] = self.place(joined.count(_BETWEEN, 0, match.start())), name, cell.strip()
        return "", doubtful


def _remedy(cell: str, mark: str) -> str:
    if marks_that_fit(cell):
        return f", but other numbers in the table have the decimal mark {mark!r}. Use one mark throughout."
    return ", which is not a number. Give a number without a unit, or inf, or leave the cell empty for the default."
