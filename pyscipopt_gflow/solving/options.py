"""What a method is told besides the network and the clock."""

from typing import Any, NamedTuple


class Options(NamedTuple):
    """The arguments of ``solve`` of these names."""

    start: Any = None
    gap: float = 0.0
    settings: Any = None
    executor: Any = None
