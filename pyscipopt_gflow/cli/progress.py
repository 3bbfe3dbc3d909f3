"""One line of live progress, on a terminal only."""

import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from ..model.names import printable
from ..model.reports import Progress
from .streams import erase_line

_REDRAW_EVERY = 0.2


@contextmanager
def live_progress(phase: str = "solving") -> Iterator[Callable[[Progress], None] | None]:
    """Yield a callback whose last report stands on standard error, or None if that is not a terminal.

    A thread redraws the line, so that its clock runs on while the work has nothing to report.
    """
    if not erase_line():
        yield None
        return
    began, done, last = time.perf_counter(), threading.Event(), [Progress(0.0, None, None, phase)]

    def redraw() -> None:
        while not done.wait(_REDRAW_EVERY):
            _draw(last[0], time.perf_counter() - began)

    thread = threading.Thread(target=redraw, daemon=True)
    _draw(last[0], 0.0)
    thread.start()
    try:
        yield lambda progress: last.__setitem__(0, progress)
    finally:
        done.set()
        thread.join()
        print(erase_line(), end="", file=sys.stderr, flush=True)


def _draw(progress: Progress, seconds: float) -> None:
    values = (("objective", progress.objective), ("bound", progress.bound))
    parts = [f"{seconds:.1f} s", *([] if progress.gap is None else [f"gap {progress.gap:.2%}"])]
    parts += [f"{name} {value:.9g}" for name, value in values if value is not None]
    line = printable("  ".join([*parts, progress.detail]))[: shutil.get_terminal_size().columns - 1]
    with suppress(OSError):
        print(erase_line() + line, end="", file=sys.stderr, flush=True)
