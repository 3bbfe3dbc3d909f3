"""Finds the format: by content to read, and by name to write."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from ..model.errors import InputError, suggest
from ..model.network import Network
from ..tables.atomic import PathLike, as_path
from ..tables.delimited import Grid, split_text
from ..tables.headers import LINKS, TABLES
from ..tables.reading import network_from_tables
from ..tables.source import Source, warn
from .benchmarks import opens_with_counts, read_counted
from .calvin import find_links, network_from_links, write_calvin
from .dimacs import opens_as_dimacs, read_dimacs, resembles_dimacs, write_dimacs
from .folder import read_folder, table_name, write_folder
from .sndlib import opens_as_sndlib, read_sndlib
from .spreadsheets import OLD_EXCEL, ZIP
from .tntp import opens_as_tntp, read_tntp
from .workbook import workbook_grids, write_workbook

WRITERS: dict[str, Callable[[Network, Path], None]] = {
    "tables": write_folder,
    "xlsx": write_workbook,
    "dimacs": write_dimacs,
    "efpgn": partial(write_dimacs, with_sets=True),
    "calvin": write_calvin,
}
_OF_THE_FIELD = ((opens_as_sndlib, read_sndlib), (opens_as_tntp, read_tntp), (opens_with_counts, read_counted))
_SUFFIXES = {".xlsx": "xlsx", ".efpgn": "efpgn", **dict.fromkeys([".min", ".dimacs", ".dmx"], "dimacs")}
_FOREIGN = {
    b"BZh9": "packed with bzip2. Unpack it, or use gzip",
    b"\xfd7zXZ": "packed with xz. Unpack it, or use gzip",
    **dict.fromkeys([b"\x89HDF", b"CDF\x01"], "a netCDF file, which cannot come through a pipe. Give its path"),
}


def read_file(path: Path) -> Network:
    """Read one file, in the format that its content shows. A table that is named as one stands for its folder."""
    source = Source(path)
    for start, what in _FOREIGN.items():
        if source.start.startswith(start):
            raise InputError(f"{path} is {what}.")
    if source.start.startswith((ZIP, OLD_EXCEL)):
        grids = workbook_grids(source)
        if len(grids) == 1:
            return _read_lone_table(grids["arcs"])
        return network_from_tables({name: grid.require(TABLES[name]) for name, grid in grids.items()})
    head = source.head()
    if not head.strip() and not table_name(path):
        raise InputError(f"{path} is empty. Save or copy it again.")
    if opens_as_dimacs(head):
        return read_dimacs(source)
    for opens, reader in _OF_THE_FIELD if not table_name(path) else ():
        if opens(head):
            return reader(source)
    top = split_text(path, head.encode())
    if table_name(path) and (table_name(path) != "arcs" or top.header(TABLES["arcs"])):
        return read_folder(path.parent)  # the arcs alone would be another problem, with no demand
    if resembles_dimacs(head) and not (top.header(TABLES["arcs"]) or top.header(LINKS)):
        return read_dimacs(source)
    return _read_lone_table(split_text(path, source.utf8()))


def _read_lone_table(grid: Grid) -> Network:
    arcs = grid.find(TABLES["arcs"])
    if arcs is not None:
        warn(f"{grid.place} holds arcs only, so no node has a supply or a demand. Those go in a table of nodes.")
        return network_from_tables({"arcs": arcs}, complete=False)
    links = find_links(grid)
    if links is not None:
        return network_from_links(links)
    if any(len(LINKS.columns_in(cells)) > 3 for _, top in grid.tops() for _, cells in top):
        raise InputError(f"{grid.place}: {grid.lacks(LINKS)}")
    raise InputError(
        f"{grid.place} is in no known format. It has no DIMACS line 'p min', and as a table "
        + grid.lacks(TABLES["arcs"])
        + f" A CALVIN table that names no SOURCE or SINK needs the header {','.join(LINKS.required)}."
    )


def write(network: Network, path: PathLike, format: str | None = None) -> None:
    """Write a network as ``tables``, ``xlsx``, ``dimacs``, ``efpgn`` or ``calvin``, atomically.

    By default the name decides: ``.xlsx``, ``.min``, ``.efpgn``, or no suffix for a folder of tables. A further
    ``.gz`` compresses a text file. What the format cannot hold raises :class:`InputError`; lost names and
    lengths only warn.
    """
    if not isinstance(network, Network):
        raise InputError(f"write takes a Network and then a path, not a {type(network).__name__}.")
    path = as_path(path)
    WRITERS[choose_format(path, format)](network, path)


def choose_format(path: Path, format: str | None) -> str:
    gzipped = path.suffix.lower() == ".gz"
    suffix = Path(path.stem if gzipped else path.name).suffix.lower()
    if format is None:
        is_folder = path.is_dir() or not (gzipped or suffix[1:].isalpha())  # "run_0.5" names a folder
        format = "tables" if is_folder else _SUFFIXES.get(suffix)
    if format is None:
        raise InputError(
            f"{path}: the name does not tell the format. End it in .min, .efpgn or .xlsx, leave the suffix out "
            f"for a folder of CSV tables, or give the format: {', '.join(WRITERS)}."
        )
    if format not in WRITERS:
        raise InputError(f"The format {format!r} is unknown. Use {', '.join(WRITERS)}." + suggest(str(format), WRITERS))
    if gzipped and format in ("tables", "xlsx"):
        raise InputError(f"{path}: the format {format} is not written gzipped. Leave .gz out.")
    return format
