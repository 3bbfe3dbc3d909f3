"""The integer flows of a pure network in order of cost."""

import math
from collections.abc import Iterator
from copy import copy

import numpy as np

from ..algorithms.paths.decomposition import paths_of
from ..kernels.ranking import Event, Ranking
from ..model.arrays import Ints
from ..model.errors import InputError, MethodError, NoSolutionError
from ..model.network import Network
from ..model.result import Result
from ..verify.checker import check as check_result
from .limits import Stopped
from .pure import SLICE, PureProblem, obstacle, overflow


def best_flows(network: Network, *, check: bool = True) -> Iterator[Result]:
    """Every integer flow once, cheapest first, each computed when it is asked for.

    The network must have no gains, and whole numbers throughout. An infeasible one yields nothing. A flow
    takes at most two shortest-path searches for each arc, and as a rule far fewer. The method is that of
    Hamacher, "A note on k best network flows".

    >>> network = Network.from_arrays([0, 0], [1, 1], supply=[2, -2], cost=[1, 3])
    >>> [result.objective for result in best_flows(network)]
    [2.0, 4.0, 6.0]
    """
    if not isinstance(network, Network):
        raise InputError(f"best_flows takes a Network, not {type(network).__name__}. Load a file with read.")
    reason = obstacle(network, ("cost",))
    if reason:
        raise MethodError(
            f"Flows can be ranked only on plain arcs with gains of 1 and whole numbers, but {reason}. "
            "Use solve for the best flow."
        )
    return _results(copy(network), PureProblem(network, ("cost",)), check)


def _results(network: Network, problem: PureProblem, check: bool) -> Iterator[Result]:
    for shifted in _ranked(problem):
        flow, (cost, _) = problem.restore(shifted)
        result = Result(network, "optimal", method="ranking", objective=float(cost * int(problem.unit[0])), flow=flow)
        result.decompose = paths_of
        if check:
            result.check = check_result(network, result)
            if not result.check:
                result.status = "numerical_error"
        yield result


def _ranked(problem: PureProblem) -> Iterator[Ints]:
    try:
        simplex = next(problem.vertices(lambda: None))
    except Stopped as stop:
        if stop.status == "infeasible":
            return
        raise NoSolutionError("No flow is the best: the cost falls without limit. solve names the cycle.") from None
    best = simplex.flows()
    yield best
    reduced, in_tree, movable = simplex.basis()
    # The other arcs determine the flow on the tree, so splitting on them alone misses no flow.
    ranking, arcs = problem.rank(Ranking, best, reduced[0], np.zeros_like(best), movable, in_tree)
    while (event := ranking.advance(SLICE)) != Event.EXHAUSTED:
        if event == Event.FOUND:
            shifted = best.copy()
            shifted[arcs] += ranking.shifts()
            yield shifted
        elif event == Event.FULL:
            ranking.make_room(math.inf)
        elif event == Event.OVERFLOW:
            raise overflow("the ranking met a flow whose cost passes 2^61")
