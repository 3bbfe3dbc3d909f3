"""A workbook with a sheet for each table."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from ..model.errors import GflowError, InputError
from ..model.network import Network
from ..tables.delimited import Grid
from ..tables.headers import TABLES
from ..tables.namesakes import CONSTRAINT_TABLES, own_tables, tables_to_read, warn_of_ignored_table
from ..tables.sheet import WORKSHEET
from ..tables.source import Source, shorten
from ..tables.writing import tables_of
from ..tables.xlsxout import MAX_ROWS, UNFIT, write_sheets
from .spreadsheets import open_sheets


def workbook_grids(source: Source) -> dict[str, Grid]:
    """The sheets that are named as tables. A workbook's only sheet is its arcs, whatever its name."""
    sheets = _load(source)
    names = {title: _table_name(title) if len(sheets) > 1 else "arcs" for title in sheets}
    if "arcs" not in names.values():
        raise InputError(f"{source.path} has no sheet named arcs, only {', '.join(sheets)}. Rename one of them.")
    namesakes = {title: (name, sheets[title]) for title, name in names.items() if name in CONSTRAINT_TABLES}
    own, grids = tables_to_read(namesakes), {}
    for title, name in names.items():
        if name not in TABLES:
            warn_of_ignored_table(sheets[title], title, set(names.values()))
        elif title not in namesakes or title in own:
            if name in grids:
                raise InputError(f"{sheets[title].place}: another sheet holds the {name} already. Rename one of them.")
            grids[name] = sheets[title]
    return grids


def _table_name(title: str) -> str:
    return title.strip().lower().removesuffix(".csv")


def _load(source: Source) -> dict[str, Grid]:
    with _reading(source.path):
        rows = {title: read() for title, read in open_sheets(source.content(), str(source.path)).items()}
    return {title: Grid(f"{source.path}, sheet {title!r}", {WORKSHEET: partial(iter, rows[title])}) for title in rows}


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it leaves out
            yield
    except (GflowError, MemoryError):
        raise
    except Exception as error:  # a damaged archive surfaces as almost any kind of exception
        raise InputError(
            f"{path} is not a readable workbook ({error}). Save it again as .xlsx, without a password."
        ) from None


def write_workbook(network: Network, path: Path) -> None:
    rows = network.constraints
    counts = network.num_nodes, network.num_arcs, len(network.designs), len(network.commodities), len(rows)
    if max(*counts, len(rows.arc_terms.item) + len(rows.design_terms.item)) >= MAX_ROWS:
        raise InputError(f"{path}: a sheet holds at most {MAX_ROWS - 1:,} rows. Write a folder of tables.")
    tables = tables_of(network, path)
    for text in (value for table in tables.values() for column in table.values() for value in column):
        if isinstance(text, str) and UNFIT.search(text):
            raise InputError(f"{path}: a workbook cannot hold the name {shorten(text)}. Write a folder of tables.")
    write_sheets(path, tables, _network_sheets(path).__contains__)


def _network_sheets(path: Path) -> set[str]:
    """The titles of the sheets that hold the tables of the network there, if there is one."""
    sheets: dict[str, Grid] = {}
    with suppress(InputError):
        sheets = _load(Source(path)) if path.is_file() else {}
    named = {title: (name, grid) for title, grid in sheets.items() if (name := _table_name(title)) in TABLES}
    namesakes = {title: item for title, item in named.items() if item[0] in CONSTRAINT_TABLES}
    plain = {title for title, (name, grid) in named.items() if title not in namesakes and grid.header(TABLES[name])}
    return plain | set(own_tables(namesakes))
