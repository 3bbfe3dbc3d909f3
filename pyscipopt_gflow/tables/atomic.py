"""Files that appear whole or not at all."""

import errno
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ..model.errors import InputError

PathLike = str | os.PathLike[str]


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in str(path):
        raise InputError(f"{path!r} is not a path. Give the name of a file or a folder.")
    return Path(os.path.expanduser(path))


def require_writable(path: Path, is_folder: bool = False) -> None:
    """Find out now, and not after a long solve, whether a file or a folder can be written."""
    target = Path(os.path.realpath(path))
    if target.is_dir() and not is_folder:
        raise InputError(f"{path} is a folder. Give the name of a file.")
    if target.exists() and not target.is_file() and not target.is_dir():
        return  # a pipe or a device
    nearest = next(folder for folder in ([target] * is_folder + [*target.parents]) if folder.exists())
    if not nearest.is_dir():
        raise InputError(f"{nearest} is a file. Give the name of a folder.")
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another place.") from None


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, and move it to ``path`` if the block ends well."""
    given = as_path(path)
    if given.is_dir():
        raise IsADirectoryError(errno.EISDIR, "This is a folder; give the name of a file", str(given))
    if given.exists() and not given.is_file():
        yield given  # a pipe or a device must be written to, not replaced
        return
    target = Path(os.path.realpath(given))
    temporary = target.with_name(f".gflow-{os.urandom(6).hex()}{given.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        if error.errno and (error.filename is None or str(error.filename) == str(temporary)):
            raise OSError(error.errno, error.strerror, str(given)) from None
        raise
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()


def replace_files(folder: Path, writers: Mapping[str, Callable[[Path], object]], old: Iterable[Path]) -> None:
    """Write a set of files in place of the ``old`` ones. Nothing changes until all are written."""
    with ExitStack() as stack:
        for name, writer in writers.items():
            writer(stack.enter_context(atomic_path(folder / name)))
        for path in old:
            if path.name not in writers:
                path.unlink(missing_ok=True)
