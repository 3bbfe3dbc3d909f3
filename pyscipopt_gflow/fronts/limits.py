"""When the search for a front must stop."""

import math
from collections.abc import Callable

import numpy as np

from ..model.control import Control
from ..model.designs import number
from ..model.errors import InputError
from ..model.reports import Progress

MEGABYTE = 1 << 20


class Stopped(Exception):
    """Ends a search early. The front keeps what was found, and takes ``status``."""

    def __init__(self, status: str) -> None:
        super().__init__(status)
        self.status = status


class Limits(Control):
    """The clock, with limits on points and memory as well."""

    def __init__(
        self,
        time_limit: float | None = None,
        max_points: int | None = None,
        memory_limit: float | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> None:
        if progress is not None and not callable(progress):
            raise InputError(f"progress is {progress!r}. Give a function that takes one report.")
        super().__init__(time_limit, progress)
        self.points = 1 << 60 if max_points is None else min(positive_count(max_points, "The point limit"), 1 << 60)
        self.bytes = math.inf if memory_limit is None else MEGABYTE * positive(memory_limit, "The memory limit")

    def enforce(self, points: int = 0, nbytes: int = 0) -> None:
        """Stop the search at a limit. A front of exactly the permitted size is complete, so it takes one point more."""
        if points > self.points:
            raise Stopped("point_limit")
        if nbytes > self.bytes:
            raise Stopped("memory_limit")
        if self.expired():
            raise Stopped("time_limit")

    def seconds_left(self) -> float | None:
        return None if self.remaining() == math.inf else self.remaining()


def positive(value: object, what: str) -> float:
    amount = number(value, what)
    if not amount > 0:
        raise InputError(f"{what} is {value}. Give a number above 0.")
    return amount


def positive_count(value: object, what: str) -> int:
    if not isinstance(value, int | np.integer) or value < 1:
        raise InputError(f"{what} is {value!r}. Give a whole number, 1 or more.")
    return int(value)
