from collections.abc import Callable

from ..model.arrays import Floats, Ints

class TooManyLabels(Exception): ...

class Labelling:
    labels_made: int
    def __init__(
        self,
        out_start: Ints,
        in_start: Ints,
        in_arc: Ints,
        tail: Ints,
        head: Ints,
        gain: Floats,
        length: Floats,
        scale: Floats,
        generates: bool,
        look_up: Callable[[], None],
    ) -> None: ...
    def best_path(
        self,
        alpha: Floats,
        arrival: Floats,
        start_price: Floats,
        destination: int,
        max_arcs: int,
        max_length: float,
        worth: float,
        slack: float,
        monotone: bool,
    ) -> tuple[float, Ints, bool]: ...
    def potentials(
        self, alpha: Floats, start_price: Floats, slack: float, most_cycles: int
    ) -> tuple[Floats, list[Ints]]: ...
