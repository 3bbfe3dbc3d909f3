"""Names of nodes, arcs, designs or sets, looked up both ways."""

import re
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import Any

from .errors import InputError, suggest

_CONTROL = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


class Names(Sequence[str]):
    """Stored as a list, as a ``range`` of numbers, or as a count of items that all lack a name."""

    def __init__(self, kind: str, stored: list[str] | range | int) -> None:
        self.kind = kind
        self.stored = stored
        self._positions: dict[str, int] | None = None
        self._shared = False

    def __len__(self) -> int:
        return self.stored if isinstance(self.stored, int) else len(self.stored)

    def __getitem__(self, position: Any) -> Any:
        if isinstance(position, slice):
            return [self[at] for at in range(len(self))[position]]
        if isinstance(self.stored, int):
            range(self.stored)[position]  # raises IndexError past the end
            return ""
        return str(self.stored[position])

    def __iter__(self) -> Iterator[str]:
        return repeat("", self.stored) if isinstance(self.stored, int) else map(str, self.stored)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(list(self)) if len(self) <= 20 else f"<{len(self):,} {self.kind} names>"

    def __copy__(self) -> "Names":
        twin = Names(self.kind, self.stored)
        twin._positions = self._positions
        twin._shared = self._shared = True
        return twin

    def find(self, name: str) -> int:
        """The position of a name, or -1."""
        return -1 if isinstance(self.stored, int) else self._lookup().get(name, -1)

    def require(self, name: str) -> int:
        position = self.find(name)
        if position < 0:
            raise InputError(f"There is no {self.kind} named {name!r}." + suggest(name, self))
        return position

    def append(self, name: str) -> int:
        if not name and self.kind != "arc":
            raise InputError(f"A {self.kind} has an empty name. Give it one.")
        if self.find(name) >= 0:
            raise InputError(f"Two {plural(self.kind)} are named {name!r}. Rename one of them.")
        self.extend([name])
        return len(self) - 1

    def extend(self, names: Sequence[str]) -> None:
        """Add names that are known to be new."""
        if self._shared or not isinstance(self.stored, list):
            self.stored, self._positions, self._shared = list(self), None, False
        if self._positions is not None:
            self._positions.update((name, at) for at, name in enumerate(names, len(self.stored)) if name)
        self.stored.extend(names)

    def find_or_append(self, name: str) -> int:
        position = self.find(name)
        return position if position >= 0 else self.append(name)

    def _lookup(self) -> dict[str, int]:
        if self._positions is None:
            self._positions = {name: position for position, name in enumerate(self) if name}
        return self._positions


def printable(text: str) -> str:
    """The text with its control characters spelt out, so that a name cannot steer a terminal or break a picture."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def plural(kind: str) -> str:
    return "commodities" if kind == "commodity" else f"{kind}s"
