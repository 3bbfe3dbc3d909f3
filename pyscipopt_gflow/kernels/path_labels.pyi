from typing import Any

from ..model.arrays import Floats, Ints

class Labels:
    def __init__(
        self,
        tail: Ints,
        head: Ints,
        gain: Floats,
        alpha: Floats,
        out_start: Ints,
        in_start: Ints,
        in_arc: Ints,
        scale: Floats,
        blocking: Any,
    ) -> None: ...
    @property
    def costs(self) -> Floats: ...
    @property
    def values(self) -> Floats: ...
    @property
    def arcs_in(self) -> Ints: ...
    @property
    def settled(self) -> Ints: ...
    def forward(self, start_price: Floats) -> None: ...
    def forward_by_rounds(self, start_price: Floats) -> int: ...
    def backward(self, end_price: Floats, prune: bool) -> None: ...
