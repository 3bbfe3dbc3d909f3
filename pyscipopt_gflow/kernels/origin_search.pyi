from ..model.arrays import Floats, Ints

class OriginSearch:
    settled: int
    def __init__(self, start: Ints, tail: Ints, head: Ints, stretch: Floats) -> None: ...
    def run(
        self, cost: Floats, origin: Ints, destination: Ints, to_beat: Floats
    ) -> tuple[Floats, Ints, Ints, Ints]: ...
