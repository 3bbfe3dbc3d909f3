"""What the package raises and warns."""

import difflib
from collections.abc import Iterable


class GflowError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(GflowError, ValueError):
    """A network, file or setting is wrong. The message names the place and the remedy."""


class MethodError(GflowError, ValueError):
    """The chosen method cannot take this network."""


class NoSolutionError(GflowError, RuntimeError):
    """A result was asked for something that it does not hold."""


class GflowWarning(UserWarning):
    """The input is legal, but probably not what was meant."""


def suggest(word: str, known: Iterable[str]) -> str:
    """`` Did you mean 'x'?`` for the closest of the first 100,000 known words, or nothing."""
    candidates = [name for name, _ in zip(known, range(100_000), strict=False)]
    close = difflib.get_close_matches(word, candidates, n=1)
    return f" Did you mean {close[0]!r}?" if close else ""


class ItemError(InputError):
    """An error about one arc or node, with its position, so that a reader can add the file and line."""

    def __init__(self, message: str, kind: str = "", index: int = -1) -> None:
        super().__init__(message)
        self.kind = kind
        self.index = index


class NotConverged(ArithmeticError):
    """A method could neither go on nor prove that it was done. A result reports it as ``numerical_error``."""
