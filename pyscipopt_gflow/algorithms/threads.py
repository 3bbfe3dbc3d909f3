"""Runs kernels that release the interpreter side by side."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Threads:
    """``count`` threads, or one for each core. They start on first use, and end with this object."""

    def __init__(self, count: int | None = None) -> None:
        self.count = count or available_cores()
        self._pool = ThreadPoolExecutor(self.count, "gflow")

    def map(self, work: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
        return list((map if min(self.count, len(items)) <= 1 else self._pool.map)(work, items))

    def watched(self, work: Callable[[Item], Answer], items: Sequence[Item], pulse: Callable[[], None]) -> list[Answer]:
        """The same, never on the caller's thread, which calls ``pulse`` meanwhile. If that raises, no more items start.

        HiGHS fixes its own number of threads once for each thread that runs it, so the user's must stay free of it.
        """
        waiting, answers, stopped = iter(list(enumerate(items))), {}, False

        def drain() -> None:
            for place, item in waiting:
                if not stopped:
                    answers[place] = work(item)

        running = [self._pool.submit(drain) for _ in range(min(self.count, len(items)))]
        try:
            while wait(running, 0.1).not_done:
                pulse()
        finally:
            stopped = True
            wait(running)
        for future in running:
            future.result()
        return [answers[place] for place in range(len(items))]
