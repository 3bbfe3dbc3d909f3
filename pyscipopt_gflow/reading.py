"""Reads a network from any path. It stands above ``io`` and ``interop``, since PyPSA's files need the latter."""

from pathlib import Path

from .io.folder import is_pypsa, read_folder
from .io.formats import read_file
from .model.errors import InputError, suggest
from .model.network import Network
from .tables.atomic import PathLike, as_path
from .tables.source import is_netcdf


def read(path: PathLike) -> Network:
    """Read a folder of tables, PyPSA's folder or .nc file, a workbook, or any other file of docs/formats.md.

    The format is found by content, and any file may be gzipped. A file that is missing, unreadable or
    wrong raises :class:`InputError`, which names the line.
    """
    path = as_path(path)
    try:
        if is_pypsa(path) or is_netcdf(path):
            from .interop import from_pypsa

            return from_pypsa(path)
        return read_folder(path) if path.is_dir() else read_file(path)
    except FileNotFoundError as error:
        missing = Path(error.filename or path)
        hint = suggest(missing.name, (item.name for item in missing.parent.glob("*") if item != missing))
        raise InputError(f"{missing}: there is no such file or folder.{hint}") from error
    except OSError as error:
        raise InputError(f"{error.filename or path} cannot be read: {error.strerror or error}.") from error
