"""Solves a linear network as one LP, in HiGHS."""

from ..algorithms.designs.sizing import Sizing
from ..algorithms.lp.highs import WarmLP
from ..algorithms.lp.program import NetworkProgram
from ..algorithms.rescaling import Rescaling
from ..model.control import Control
from ..model.network import Network
from ..model.result import Result


def solve_with_highs(network: Network, control: Control) -> Result:
    """An unchecked result."""
    units = Rescaling(network)
    stated = NetworkProgram(Sizing(units.network))
    if (stated.program.lower > stated.program.upper).any():
        return Result(network, "infeasible")
    lp = WarmLP(stated.program)
    status = "time_limit" if control.expired() else lp.run_watched(control)
    if status == "optimal":
        result = stated.solution(status, *lp.solution())
        result.bound = result.objective
    else:
        result = Result(units.network, status, bound=stated.sizing.bound() if status == "time_limit" else None)
    result.statistics = {"lp_iterations": lp.iterations}
    return units.restore(result)
