"""Finds all that keeps a PyPSA network from being translated, and names it in one message."""

import difflib
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from ...model.errors import GflowWarning, InputError
from .schema import KINDS, KNOWN_VERSION, SERIES, base_name
from .system import Component, System

PERIODS = "investment periods: only a single period is modelled"
_TOPICS = {"committable": " (unit commitment)", "maintainable": " (maintenance)"}


def listed(names: Iterable[Any], most: int = 10) -> str:
    texts = [repr(str(name)) for name in names]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def piecewise(kind: str, attribute: str, names: Any) -> str:
    return f"{kind} {listed(dict.fromkeys(names))}: a piecewise {attribute} is not modelled"


def refuse_the_unmodelled(systems: list[System]) -> None:
    offenders: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for system in systems:
        for item in system.active(*system.components):
            for reason in _reasons(item):
                offenders[item.kind, reason][item.name] = None
    lines = [*dict.fromkeys(systems[0].obstacles)]
    lines += [f"{kind} {listed(names)}: {reason}" for (kind, reason), names in offenders.items()]
    if lines:
        raise InputError(
            "This PyPSA network is not a flow problem. Change the following, or solve it with PyPSA:"
            + "".join(f"\n  {line}." for line in lines)
        )


def _reasons(item: Component) -> Iterator[str]:
    if item.kind not in KINDS:
        yield "this kind of component is not modelled"
        return
    for attribute, default in KINDS[item.kind].refused.items():
        if item.differs(attribute, default):
            yield f"{attribute} is set, and is not modelled{_TOPICS.get(attribute, '')}"
    for attribute in item.varying:
        if KINDS[item.kind].is_input(attribute) and base_name(item.kind, attribute) not in SERIES:
            yield f"{attribute} is a series, but PyPSA reads only the single number. Remove the series"


def is_later(version: Any) -> bool:
    """Whether it names a release of PyPSA after the one that the schema describes."""
    return tuple(int(part) for part in re.findall(r"\d{1,9}", str(version))[:2]) > KNOWN_VERSION


def warn_of_strangers(kind: str, components: list[Component], later: bool) -> None:
    """Warn of unknown columns.

    PyPSA ignores a user's own columns too. A slip of the pen, or an attribute of a later PyPSA, looks the same.
    """
    for attribute in sorted({key for item in components for key in (*item.static, *item.varying)}):
        if KINDS[kind].knows(attribute):
            continue
        close = difflib.get_close_matches(attribute.strip().lower(), KINDS[kind].attributes, n=1, cutoff=0.88)
        if close or later:
            hint = f"Did you mean {close[0]!r}?" if close else "If PyPSA defines it, pass the pypsa.Network instead."
            message = f"{kind}: the attribute {attribute!r} is unknown and was ignored. {hint}"
            warnings.warn(message, GflowWarning, stacklevel=4)
