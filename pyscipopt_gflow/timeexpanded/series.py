"""Reads an attribute that has a value in each time step."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Flags, Floats
from ..model.errors import InputError


def as_series(owner: str, what: str, values: ArrayLike, steps: int) -> Floats:
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{owner!r}: {what} must hold numbers: {error}.") from None
    if array.shape not in ((), (steps,)):
        raise InputError(f"{owner!r}: {what} has shape {array.shape}. Give {steps} values, or one for all.")
    return np.broadcast_to(array, steps)


def require(owner: str, what: str, values: Floats, holds: Flags, remedy: str) -> None:
    if not holds.all():
        step = int(np.argmin(holds))
        raise InputError(f"{owner!r}: {what} is {values[step]:g} in step {step}. Give {remedy}.")


def as_mapping(owner: str, what: str, given: Any) -> Mapping[str, Any]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"{owner!r}: {what} is a {type(given).__name__}. Give a dict from names to numbers.")
    return given or {}
