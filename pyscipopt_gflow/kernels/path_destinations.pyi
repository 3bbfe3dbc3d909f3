from ..model.arrays import Floats, Ints

class DestinationSearch:
    def __init__(self, out_start: Ints, tail: Ints, head: Ints, gain: Floats, scale: Floats, sources: Ints) -> None: ...
    def best_paths(
        self,
        alpha: Floats,
        start_price: Floats,
        order: Ints,
        origin: Ints,
        destination: Ints,
        worth: Floats,
        arrival_start: Ints,
        arrival_arc: Ints,
        arrival_dual: Floats,
    ) -> tuple[Ints, Floats, tuple[Ints, Ints, Floats]]: ...
