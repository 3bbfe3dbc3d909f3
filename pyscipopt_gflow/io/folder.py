"""A folder with a CSV file for each table."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from ..model.errors import InputError
from ..model.network import Network
from ..tables.atomic import replace_files
from ..tables.csvout import write_csv
from ..tables.delimited import Grid, read_table, split_text
from ..tables.headers import TABLES
from ..tables.namesakes import CONSTRAINT_TABLES, own_tables, tables_to_read, warn_of_ignored_table
from ..tables.reading import network_from_tables
from ..tables.source import Source
from ..tables.writing import tables_of

_ENDINGS = ("csv", "tsv", "csv.gz", "tsv.gz")


def table_name(path: Path) -> str | None:
    """Which table a file is, going by its name in any letter case, and for constraints and terms by the headers."""
    name = _named_after(path)
    return None if name in CONSTRAINT_TABLES and path not in own_tables(_namesakes(path.parent)) else name


def _named_after(path: Path) -> str | None:
    stem, _, ending = path.name.lower().partition(".")
    return stem if stem in TABLES and ending in _ENDINGS else None


def _namesakes(folder: Path) -> dict[Path, tuple[str, Grid]]:
    """The files that are named like the constraints or the terms, each with that name and its first rows."""
    names = {path: str(_named_after(path)) for path in sorted(folder.iterdir())} if folder.is_dir() else {}
    return {path: (name, _top(path)) for path, name in names.items() if name in CONSTRAINT_TABLES and path.is_file()}


def _top(path: Path) -> Grid:
    return split_text(path, Source(path).head().replace("\0", "").encode())


def table_files(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.iterdir()) if table_name(path)] if folder.is_dir() else []


def holds_network(folder: Path) -> bool:
    return folder.is_dir() and "arcs" in map(_named_after, folder.iterdir())


def is_pypsa(folder: Path) -> bool:
    return (folder / "buses.csv").is_file() and not holds_network(folder)


def refuse_file_as_folder(folder: Path) -> None:
    nearest = next((path for path in (folder, *folder.parents) if path.exists()), None)
    if nearest is not None and not nearest.is_dir():
        raise InputError(f"{nearest} is a file. Give the name of a folder.")


def read_folder(folder: Path) -> Network:
    files: dict[str, Path] = {}
    plain = [path for path in sorted(folder.iterdir()) if _named_after(path) not in (None, *CONSTRAINT_TABLES)]
    namesakes = _namesakes(folder) if holds_network(folder) else {}
    for path in plain + tables_to_read(namesakes):
        twin = files.setdefault(str(_named_after(path)), path)
        if twin != path:
            raise InputError(f"{folder} has both {twin.name} and {path.name}. Remove one of them.")
    if "arcs" not in files:
        names = [path.name for path in sorted(folder.iterdir()) if not path.name.startswith(".")]
        found = f" It has {', '.join(names[:6])}{', ...' if len(names) > 6 else ''}." if names else ""
        raise InputError(f"{folder} has no arcs.csv. Add one, or give the path of a network's file.{found}")
    for path in sorted(folder.iterdir()):
        is_table = path.suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx", ".gz") and not path.name.startswith(".")
        if is_table and path.is_file() and not _named_after(path):
            with suppress(OSError, InputError):
                present = {*files, *(name for name, _ in namesakes.values())}
                warn_of_ignored_table(_top(path), path.name.partition(".")[0], present)
    return network_from_tables({name: read_table(path, TABLES[name]) for name, path in files.items()})


def write_folder(network: Network, folder: Path) -> None:
    refuse_file_as_folder(folder)
    old = table_files(folder)
    if is_pypsa(folder) or (old and not holds_network(folder)):
        name = old[0].name if old else "buses.csv"
        raise InputError(f"{folder} has a {name} that is not part of a network's tables. Choose another folder.")
    foreign = [path for path in _namesakes(folder) if path not in old] if network.constraints else []
    if foreign:
        raise InputError(
            f"{folder} has a {foreign[0].name} that is not part of a network's tables, and the side constraints need "
            "that name. Rename it, or choose another folder."
        )
    tables = tables_of(network, folder)
    replace_files(folder, {f"{name}.csv": partial(write_csv, columns=table) for name, table in tables.items()}, old)
