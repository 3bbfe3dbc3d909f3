"""A result for people: a few tables on the terminal, a workbook, or a page with pictures."""

from pathlib import Path

from ..model.errors import InputError
from ..model.optional import require
from ..model.result import Result
from ..tables.atomic import PathLike, as_path, require_writable

_NEEDS = {".xlsx": ("openpyxl", "excel"), ".html": ("matplotlib", "plot"), ".htm": ("matplotlib", "plot")}


def write_report(result: Result, path: PathLike, *, title: str | None = None) -> None:
    """Write a result as an ``.xlsx`` workbook, or as one ``.html`` page that needs no other file.

    A workbook that exists keeps its other sheets. ``title`` heads the page, and defaults to the file's name.
    """
    if not isinstance(result, Result):
        raise InputError(f"write_report takes a Result and then a path, not a {type(result).__name__}.")
    require_report_path(path := as_path(path))
    if path.suffix.lower() == ".xlsx":
        from .workbook import write_workbook

        write_workbook(result, path)
    else:
        from .page import write_page

        write_page(result, path, path.stem if title is None else str(title))


def is_report(path: Path) -> bool:
    return path.suffix.lower() in _NEEDS and not path.is_dir()


def require_report_path(path: Path) -> None:
    if path.suffix.lower() not in _NEEDS:
        raise InputError(f"{path}: a report's name ends in .xlsx or .html. For a folder of tables, use write_result.")
    require(*_NEEDS[path.suffix.lower()])
    require_writable(path)
