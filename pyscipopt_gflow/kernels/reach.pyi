from ..model.arrays import Floats, Ints

def beyond(
    start: Ints, target: Ints, amount: Floats, stretch: Floats, tail: Ints, head: Ints, bound: Floats, effort: int
) -> None: ...
