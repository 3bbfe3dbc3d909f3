from collections.abc import Sequence

from ..model.arrays import Floats, Ints

class Rerouting:
    scans: int
    def __init__(
        self,
        graph: tuple[Ints, Ints, Ints, Ints],
        arcs: tuple[Floats, Floats, Floats, Floats, Floats],
        purchases: tuple[Floats, Floats, Floats, Ints],
        demands: tuple[Ints, Ints, Floats, Floats, Floats],
    ) -> None: ...
    def improve(
        self, paths: Sequence[Ints], other_load: Floats, hint: Floats, heat: float, scans: int
    ) -> list[Ints] | None: ...
