"""Keeps a copy of what a command replaces."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..io.folder import holds_network, table_files
from ..tables.backups import back_up_file, back_up_tables
from .streams import complain


@contextmanager
def with_backup(target: Path) -> Iterator[None]:
    """The block writes a network to the target. If it fails, nothing was replaced, and no new backup stays."""
    is_folder = holds_network(target)
    if not is_folder and not (target.is_file() and target.stat().st_size):
        yield
        return
    before = set((target if is_folder else target.parent).iterdir())
    backup = back_up_tables(target, table_files(target)) if is_folder else back_up_file(target)
    try:
        yield
    except Exception:
        if backup not in before:
            shutil.rmtree(backup) if is_folder else backup.unlink()
        raise
    complain(f"what {target} held before is kept in {backup}")
