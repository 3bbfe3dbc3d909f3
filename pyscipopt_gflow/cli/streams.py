"""Keeps standard output for answers, and standard error for everything else."""

import ctypes
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress

from ..model.names import printable

_STDOUT, _STDERR = 1, 2


def erase_line() -> str:
    """What removes a line of progress from standard error, if that is a terminal."""
    live = sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    return "\r\x1b[K" if live else ""


def complain(message: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"{erase_line()}gflow: {printable(message)}", file=sys.stderr)


@contextmanager
def only_python_output() -> Iterator[None]:
    """Send what C code prints to standard error. SCIP answers Ctrl-C with a printf, even when it is quiet."""
    print(end="", flush=True)
    printed = io.StringIO()
    saved = os.dup(_STDOUT)
    os.dup2(_STDERR, _STDOUT)
    try:
        with redirect_stdout(printed):
            yield
    finally:
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
        os.dup2(saved, _STDOUT)
        os.close(saved)
        print(printed.getvalue(), end="")
