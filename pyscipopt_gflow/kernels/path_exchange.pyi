from typing import Any

from ..model.arrays import Floats, Ints

class PathExchange:
    def __init__(
        self,
        tail: Ints,
        head: Ints,
        cost: Floats,
        price: Floats,
        size: Floats,
        base: Floats,
        capacity: Floats,
        whole: Any,
        supply: Floats,
        nothing: float,
    ) -> None: ...
    def run(self, parent: Ints, own: Floats, order: Ints, effort: int) -> Floats: ...
