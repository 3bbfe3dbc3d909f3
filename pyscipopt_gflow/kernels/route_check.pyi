from ..model.arrays import Floats, Ints

def least_costs(
    start: Ints, head: Ints, cost: Floats, gain: Floats, origin: Ints, destination: Ints, enough: Floats
) -> Floats: ...
