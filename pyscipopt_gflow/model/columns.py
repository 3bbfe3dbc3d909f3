"""Turns what users pass into the read-only columns of a network."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Flags, Floats, Ints, distinct, is_constant, read_only
from .errors import GflowWarning, InputError, ItemError, suggest
from .names import Names, plural

MAX_COUNT = 1_000_000_000
"""The most nodes, and the most arcs, in one network: kernels number both together with 32 bits."""

BALANCES = ("exact", "at_most", "free")
EXACT, AT_MOST, FREE = range(3)

NUMBER_DEFAULTS = {
    "cost": 0.0,
    "gain": 1.0,
    "lower": 0.0,
    "capacity": np.inf,
    "fixed_cost": 0.0,
    "per_unit": 1.0,
    "cost2": 0.0,
    "lower_if_open": 0.0,
    "length": 0.0,
}
ARC_FLAGS = ("integer", "two_way")
ARC_TYPES = {
    **dict.fromkeys(("tail", "head", "design", "equal_set"), np.int32),
    **dict.fromkeys(ARC_FLAGS, np.bool_),
    **dict.fromkeys(NUMBER_DEFAULTS, np.float64),
}
NODE_COLUMNS = ("supply", "balance", "node_capacity")


def column(values: ArrayLike, size: int, dtype: type, name: str, copy: bool) -> NDArray[Any]:
    """A read-only array of ``size`` entries. A single value is stored once, whatever the size."""
    try:
        array: NDArray[Any] = np.asarray(values, dtype=dtype)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold numbers: {error}.") from None
    if array.ndim == 0:
        return np.broadcast_to(array.copy(), size)
    if array.shape != (size,):
        raise InputError(f"{name} has shape {array.shape}. Give {size} values, or a single one for all.")
    if is_constant(array):
        return np.broadcast_to(array[0], size)
    return read_only(array.copy() if copy else np.ascontiguousarray(array))


def flags(values: ArrayLike, size: int, name: str, copy: bool) -> Flags:
    """A column of truth values. Anything but true, false, 1 and 0 is refused."""
    array = np.asarray(values)
    if array.size and (array.dtype.kind not in "biuf" or not ((array == 0) | (array == 1)).all()):
        raise InputError(f"{name} must hold True or False.")
    return column(array, size, np.bool_, name, copy)


def positions(values: ArrayLike, size: int, name: str, copy: bool, least: int = 0) -> Ints:
    """A column of 32-bit positions. Anything that would be narrowed or rounded is refused."""
    array = np.asarray(values)
    if array.size and array.dtype.kind not in "iuf":
        raise InputError(f"{name} must hold whole numbers that count from 0. To use names, call add_arc.")
    flat = array.ravel() if array.ndim != 1 else array[:1] if is_constant(array) else array
    whole = flat.dtype.kind != "f" or bool((flat == np.floor(flat)).all())
    if flat.size and not (whole and flat.min() >= least and flat.max() < MAX_COUNT):
        at = int(np.argmax((flat != np.floor(flat)) | (flat < least) | (flat >= MAX_COUNT)))
        raise InputError(f"{name}[{at}] is {flat[at]}. Give a whole number from {least} to {MAX_COUNT - 1:,}.")
    return column(array, size, np.int32, name, copy)


def balance_codes(balance: ArrayLike | None, supply: Floats) -> Ints:
    """Positions in ``BALANCES``. An empty entry takes the default for its node's supply."""
    codes = np.where(supply > 0, AT_MOST, EXACT).astype(np.int8)
    if balance is None:
        return read_only(codes)
    words = column(balance, len(supply), str, "balance", copy=False)
    known = (words == "") | (words == "None")
    for code, word in enumerate(BALANCES):
        chosen = words == word
        codes[chosen] = code
        known |= chosen
    if not known.all():
        node = int(np.argmin(known))
        raise ItemError(unknown_balance(f"node {node}", str(words[node])), "node", node)
    return read_only(codes)


def unknown_balance(where: str, word: str) -> str:
    return f"{where}: the balance {word!r} is unknown. Use exact, at_most or free." + suggest(word, BALANCES)


def name_list(names: Sequence[Any] | NDArray[Any], size: int, kind: str) -> list[str]:
    """Names as text, each used once. Only arcs may go without one."""
    texts = ["" if name is None else str(name) for name in names]
    if len(texts) != size:
        raise InputError(f"There are {len(texts)} {kind} names for {size} {plural(kind)}. Give one name each.")
    unnamed = texts.count("")
    if unnamed and kind != "arc":
        at = texts.index("")
        raise ItemError(f"{kind} {at} has an empty name. Give it one.", kind, at)
    if len(set(texts)) - bool(unnamed) < size - unnamed:
        seen: set[str] = set()
        for at, text in enumerate(texts):
            if text and text in seen:
                raise ItemError(f"Two {plural(kind)} are named {text!r}. Rename one of them.", kind, at)
            seen.add(text)
    return texts


def names_or_positions(names: Sequence[Any] | None, count: int, kind: str) -> Names:
    if names is None:
        return Names(kind, range(count))
    return Names(kind, names if isinstance(names, range) else name_list(names, count, kind))


def check_references(columns: dict[str, tuple[Ints, int, str]]) -> None:
    """Each column of the arcs comes with the count and the kind of the items that it refers to."""
    for name, (values, count, what) in columns.items():
        if distinct(values).max(initial=-1) >= count:
            arc = int(np.argmax(values >= count))
            message = f"arc {arc}: {name} is {values[arc]}, but there are only {count} {what}. Count from 0."
            raise ItemError(message, "arc", arc)


def warn_of_unknown(unknown: dict[str, Any], known: list[str]) -> None:
    for name in unknown:
        message = f"The attribute {name!r} is unknown and was ignored." + suggest(name, known)
        warnings.warn(message, GflowWarning, stacklevel=3)
