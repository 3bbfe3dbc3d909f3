"""Reads the plain text of benchmark files word by word, and says in which line something is wrong."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.errors import InputError, ItemError
from ..tables.source import Source, located, shorten

NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
MAX_NODES = 50_000_000


class Words:
    """The words of a text, less what ``ignored`` matches. ``at`` is the next one to be read."""

    def __init__(self, source: Source, ignored: str = "(?!)", alone: str = "") -> None:
        """Each character of ``alone`` is a word by itself."""
        self.path, text = source.path, re.sub("\r\n?", "\n", source.utf8().decode())
        text = re.sub(ignored, " ", text, flags=re.MULTILINE).translate({ord(mark): f" {mark} " for mark in alone})
        lines = [line.split() for line in text.split("\n")]
        self.words, self.at = [word for line in lines for word in line], 0
        self._ends = np.cumsum([len(line) for line in lines])

    def place(self, at: int) -> str:
        line = int(np.searchsorted(self._ends, min(at, len(self.words) - 1), side="right"))
        return f"{self.path}, line {line + 1}"

    def error(self, message: str, at: int | None = None) -> InputError:
        return InputError(f"{self.place(self.at if at is None else at)}: {message}")

    def peek(self) -> str:
        return self.words[self.at] if self.at < len(self.words) else ""

    def take(self, what: str, count: int = 1) -> list[str]:
        if self.at + count > len(self.words):
            raise self.error(f"the file ends within {what}. Copy it again, whole.", len(self.words))
        self.at += count
        return self.words[self.at - count : self.at]

    def expect(self, word: str, what: str) -> None:
        if (found := self.take(what)[0]) != word:
            raise self.error(f"{what} has {shorten(found)} where {word!r} belongs. Correct it.", self.at - 1)

    def numbers(self, what: str, count: int = 1) -> Floats:
        words = self.take(what, count)
        for k, word in enumerate(words):
            if not NUMBER.fullmatch(word) or abs(float(word)) >= 1e19:
                raise self.error(f"{what} has {shorten(word)}. Give a number below 1e19.", self.at - count + k)
        return np.array(words, np.float64)

    def count(self, what: str, most: int = 2**31 - 1) -> int:
        value = self.numbers(what)[0]
        if not 0 <= value <= most or value % 1:
            raise self.error(f"{what} is {value:g}. Give a whole number from 0 to {most:,}.", self.at - 1)
        return int(value)

    def table(self, what: str, rows: int, columns: int, nodes: int) -> tuple[Ints, Ints, Floats]:
        """Rows that begin with two nodes, counted from 1. Returns those from 0, and the other columns."""
        first, values = self.at, self.numbers(what, rows * columns).reshape(rows, columns)
        ends = values[:, :2]
        for row, side in np.argwhere((ends < 1) | (ends > nodes) | (ends % 1 != 0))[:1].tolist():
            message = f"there is no node {ends[row, side]:g}. Nodes count from 1 to {nodes:,}."
            raise self.error(message, first + row * columns)
        return ends[:, 0].astype(np.int32) - 1, ends[:, 1].astype(np.int32) - 1, values[:, 2:].T

    def require_end(self, what: str) -> None:
        if self.peek():
            raise self.error(f"{shorten(self.peek())} comes after {what}. Correct the counts at the top.")

    @contextmanager
    def locating(self, first: int, width: int = 0) -> Iterator[None]:
        """Add the line to an error about one of the items that begin at this word, and have so many words each."""
        try:
            yield
        except InputError as error:
            raise located(
                error, self.place(first + (width * error.index if isinstance(error, ItemError) else 0))
            ) from None
