from typing import Any

from ..model.arrays import Floats, Ints

class NodeSet:
    def __init__(
        self, tail: Ints, head: Ints, gain: Floats, need: Floats, offset: float, least_demand: float
    ) -> None: ...
    def load(self, flow: Floats, level: Floats, size: Floats, existing: Floats, whole: Any) -> None: ...
