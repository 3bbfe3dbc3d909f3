"""Copies of what a command is about to replace."""

import filecmp
import itertools
import shutil
from collections.abc import Sequence
from pathlib import Path

from .atomic import atomic_path


def back_up_file(path: Path) -> Path:
    """Copy ``plan.xlsx`` to ``plan.backup-1.xlsx``, or to the first free number, unless a backup has that content."""
    stem, dot, suffixes = path.name.partition(".")
    for number in itertools.count(1):
        backup = path.with_name(f"{stem}.backup-{number}{dot}{suffixes}")
        if not backup.exists():
            _copy(path, backup)
        if _same(path, backup):
            break
    return backup


def back_up_tables(folder: Path, files: Sequence[Path]) -> Path:
    """The same for some files of a folder, into its subfolder ``backup-1``."""
    for number in itertools.count(1):
        backup = folder / f"backup-{number}"
        for path in () if backup.exists() else files:
            _copy(path, backup / path.name)
        if all(_same(path, backup / path.name) for path in files):
            break
    return backup


def _copy(path: Path, backup: Path) -> None:
    with atomic_path(backup) as temporary:
        shutil.copy2(path, temporary)


def _same(path: Path, backup: Path) -> bool:
    return backup.is_file() and filecmp.cmp(path, backup, shallow=False)
