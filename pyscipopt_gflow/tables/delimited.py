"""Splits text into rows, and finds the separator and the header among them."""

import csv
import io
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import chain, islice, takewhile, tee
from pathlib import Path

from ..model.errors import InputError, suggest
from .headers import Layout
from .numerals import marks_that_fit
from .sheet import Row, Sheet
from .source import Source, shorten, warn

_TITLE_ROWS = 100
"""How far down a header is looked for."""


class Grid:
    """Rows that are not yet understood, under each separator that they might have."""

    def __init__(self, place: str, readings: Mapping[str, Callable[[], Iterator[Row]]]) -> None:
        self.place = place
        self.readings = readings

    def tops(self) -> Iterator[tuple[str, list[Row]]]:
        """The first rows that hold something, under each separator."""
        for delimiter, rows in self.readings.items():
            top: list[Row] = []
            with suppress(InputError):  # quotes that only make sense under another separator
                top.extend(islice((row for row in rows() if "".join(row[1]).strip()), _TITLE_ROWS))
            yield delimiter, top

    def header(self, layout: Layout) -> tuple[Row, str] | None:
        """The first row that has the layout's required columns, and its separator."""
        found = [(row, delimiter) for delimiter, top in self.tops() for row in top if layout.fits(row[1])]
        # A title such as "Name" may pass for a header, but then it is a single cell above a wider row.
        wide = [item for item in found if len(layout.columns_in(item[0][1])) > 1]
        return min(wide or found, key=lambda item: (item[0][0], -len(item[0][1])), default=None)

    def find(self, layout: Layout) -> Sheet | None:
        found = self.header(layout)
        if found is None:
            return None
        (line, header), delimiter = found
        for above, cells in takewhile(lambda row: row[0] < line, self.readings[delimiter]()):
            if _looks_like_data(dict(zip(map(layout.column_of, header), cells, strict=False)), layout):
                warn(f"{self.place}, line {above}: ignored, since it is above the header. If it is data, move it down.")
                break
        return self.below(*found, layout)

    def below(self, header: Row, delimiter: str, layout: Layout) -> Sheet:
        rows = (row for row in self.readings[delimiter]() if row[0] > header[0])
        return Sheet(self.place, layout, header, rows, delimiter)

    def require(self, layout: Layout) -> Sheet:
        sheet = self.find(layout)
        if sheet is None:
            raise InputError(f"{self.place}: {self.lacks(layout)}")
        return sheet

    def lacks(self, layout: Layout) -> str:
        """Why no header was found."""
        rows = [cells for _, top in self.tops() for _, cells in top]
        either = f", and {' or '.join(layout.one_of)}" if layout.one_of else ""
        wanted = f"Start the table with a header that names {', '.join(layout.required)}{either}."
        if not rows:
            for rows_of in self.readings.values():
                list(islice(rows_of(), _TITLE_ROWS))  # raises, if a quote is what hid the rows
            return f"it is empty. {wanted}"
        likeliest = max(rows, key=lambda cells: (len(layout.columns_in(cells)), len(cells)))
        missing = layout.missing(layout.columns_in(likeliest)) or layout.required[0]
        misspelt = [cell for cell in likeliest[:1000] if suggest(cell[:60].strip().lower(), [missing])]
        hint = f"Is {shorten(misspelt[0])} meant to be {missing!r}?" if misspelt else wanted
        return f"there is no column {missing!r} in {shorten(', '.join(likeliest))}. {hint}"


def _looks_like_data(cells: Mapping[str | None, str], layout: Layout) -> bool:
    filled = all(cells.get(name, "").strip() for name in layout.required)
    return filled and any(marks_that_fit(cells.get(name, "")) for name in layout.numbers)


def read_table(path: Path, layout: Layout) -> Sheet:
    return split_text(path, Source(path).utf8()).require(layout)


def split_text(path: Path, data: bytes) -> Grid:
    delimiters = [delimiter for delimiter in ",;\t|" if delimiter.encode() in data[: 1 << 20]] or [","]
    return Grid(str(path), {mark: partial(_rows, path, data, mark) for mark in delimiters})


def _rows(path: Path, data: bytes, delimiter: str) -> Iterator[Row]:
    text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    # The extra line makes a quote that is left open on the last row run over a line break too.
    lines, copies = tee(chain(text, ["\n"]))
    reader = partial(csv.reader, delimiter=delimiter, skipinitialspace=True)
    rows, first = reader(lines), 1
    try:
        for cells, line in zip(rows, copies, strict=False):
            if rows.line_num > first:  # a name with a line break, or a stray quote that swallows rows
                next(reader([line, *islice(copies, rows.line_num - first)], strict=True))
            yield first, cells
            first = rows.line_num + 1
    except csv.Error:
        raise InputError(
            f"{path}, line {first}: a quote is not closed where its cell ends, or the cell is too long. "
            'Inside quotes, write a quote twice: "6"" pipe".'
        ) from None
