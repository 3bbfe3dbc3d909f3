"""Writes CSV in which numbers read back exactly and text stays text."""

import re
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

import numpy as np

from ..model.errors import InputError
from .atomic import PathLike, atomic_path

_ROWS_AT_ONCE = 1 << 15
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
_NEEDS_CARE = re.compile(r"""[",;\t\r\n]|\0['\s=+\-@]""")


def write_csv(path: PathLike, columns: Mapping[str, Any]) -> None:
    """Write columns of equal length under their headers, atomically, as UTF-8. None and NaN are empty cells."""
    write_batches(path, [columns])


def write_batches(path: PathLike, batches: Iterable[Mapping[str, Any]]) -> None:
    """The same for a table that comes in parts, all with the same headers."""
    with atomic_path(path) as temporary, open(temporary, "w", encoding="utf-8", newline="") as file:
        try:
            for number, columns in enumerate(batches):
                if len({len(values) for values in columns.values()}) > 1:
                    raise InputError(f"{path}: the columns differ in length. Give each one value a row.")
                if not number:
                    file.write(",".join(_cells(list(columns))) + "\n")
                sources = [values if isinstance(values, np.ndarray) else iter(values) for values in columns.values()]
                for start in range(0, len(next(iter(columns.values()), ())), _ROWS_AT_ONCE):
                    rows = zip(*(_cells(_part(source, start)) for source in sources), strict=True)
                    file.write("\n".join(map(",".join, rows)) + "\n")
        except UnicodeEncodeError:
            raise InputError(f"{path}: a name holds a character that is not valid Unicode. Rename it.") from None


def number_text(value: float) -> str:
    """The shortest text that reads back as ``value``."""
    return repr(value + 0.0).removesuffix(".0") if value == value else ""


def escape(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def unescape(text: str) -> str:
    return text[1:] if text[:1] == "'" and _FORMULA.match(text) else text


def _part(source: Any, start: int) -> list[Any]:
    if isinstance(source, np.ndarray):
        return source[start : start + _ROWS_AT_ONCE].tolist()
    return list(islice(source, _ROWS_AT_ONCE))


def _cells(values: list[Any]) -> Iterable[str]:
    kinds = set(map(type, values))
    if kinds == {float}:
        return map(number_text, values)
    if kinds == {str} and not _NEEDS_CARE.search("\0" + "\0".join(values)):
        return values
    return map(_cell, values)


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float | np.floating):
        return number_text(float(value))
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, int | np.integer):
        return str(int(value))
    text = escape(str(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
