"""Restates a DIMACS maximum flow problem as a circulation whose least cost is minus the maximum flow."""

import re
from collections.abc import Callable

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.network import Network
from ..tables.source import shorten

_ROLES = {"s": "source", "t": "sink"}
_REFUSED = b"?"


class MaxFlowLines:
    """Turns each line into one of ``p min``, and keeps the source and the sink. ``words`` splits a line."""

    def __init__(self, nodes: int, words: Callable[[str], list[str]]) -> None:
        self._nodes, self._words = nodes, words
        self._ends: dict[str, int] = {}
        self._first_fault: str | None = None

    def restate(self, block: bytes) -> bytes:
        lines = []
        for line in block.splitlines():
            fields = line.split()
            plain_arc = len(fields) == 4 and fields[0] == b"a"
            lines.append(b"a %b %b 0 %b 0" % (*fields[1:],) if plain_arc else self._restate_other(line))
        return b"\n".join([*lines, b""])

    def node_fault(self) -> str:
        """What is wrong with the first node line that was refused."""
        return self._first_fault or ""

    def missing_end(self) -> str | None:
        for letter, role in _ROLES.items():
            if letter not in self._ends:
                return f"the maximum flow problem has no {role}. Add a line 'n NODE {letter}'."
        return None

    def network(self, tail: Ints, head: Ints, capacity: Floats | float) -> Network:
        """The arcs, and a last one from the sink to the source that earns 1 a unit."""
        return Network.from_arrays(
            np.append(tail, np.int32(self._ends["t"])),
            np.append(head, np.int32(self._ends["s"])),
            cost=np.append(np.zeros(len(tail)), -1.0),
            capacity=np.append(np.broadcast_to(capacity, len(tail)), np.inf),
            node_names=range(1, self._nodes + 1),
            copy=False,
        )

    def _restate_other(self, line: bytes) -> bytes:
        if line.lstrip(b" \t")[:1] in b"cC#%":
            return b""
        text = line.decode(errors="replace")
        letter, *fields = self._words(text)
        if letter == "a" and len(fields) == 3:
            return "a {} {} 0 {} 0".format(*fields).encode()
        if letter != "n":
            return _REFUSED
        fault = self._take_end(text, fields)
        self._first_fault = self._first_fault or fault
        return _REFUSED if fault else b""

    def _take_end(self, line: str, fields: list[str]) -> str | None:
        if len(fields) != 2 or fields[1] not in _ROLES or not re.fullmatch("[0-9]{1,30}", fields[0]):
            return f"{shorten(line)} is malformed. Write 'n NODE s' for the source, and 'n NODE t' for the sink."
        node, letter = int(fields[0]) - 1, fields[1]
        if not 0 <= node < self._nodes:
            return f"there is no node {node + 1}. Nodes count from 1 to the {self._nodes:,} of the p line."
        if letter in self._ends:
            return f"there is a {_ROLES[letter]} already. Join several to one new node."
        if node in self._ends.values():
            return f"node {node + 1} is both the source and the sink. Correct one of them."
        self._ends[letter] = node
        return None
