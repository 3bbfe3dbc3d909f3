"""Chooses the kind of front, runs its search, and checks and explains the outcome."""

import math
import os
from collections.abc import Callable

import numpy as np

from ..model.errors import InputError, MethodError, suggest
from ..model.network import Network
from ..model.reports import Progress
from .audit import audit
from .continuous import ContinuousSearch
from .epsilon import EpsilonSearch
from .front import Front
from .limits import Limits, Stopped, positive, positive_count
from .pure import obstacle
from .records import TYPES
from .two_phase import integer_front
from .weighted import weighted

KINDS = ("auto", "integer", "continuous", "epsilon")
SUBSETS = ("supported", "extreme")
MEMORY_LIMIT = 2048.0

_DEFAULT_THREADS = 8
_MOST_THREADS = 256


def pareto(
    network: Network,
    kind: str = "auto",
    *,
    only: str | None = None,
    resolution: float | None = None,
    time_limit: float | None = None,
    max_points: int | None = None,
    memory_limit: float | None = MEMORY_LIMIT,
    threads: int | None = None,
    check: bool = True,
    progress: Callable[[Progress], None] | None = None,
) -> Front:
    """The Pareto front of ``cost`` against ``cost2``, with a flow for each point.

    ``kind`` is ``integer`` (every non-dominated point of a network without gains), ``continuous`` (the breakpoints
    for divisible flows) or ``epsilon`` (points ``resolution`` apart in cost2, for any network). ``only`` narrows
    it to the ``supported`` or the ``extreme`` points. A front can be exponentially large: at ``time_limit`` seconds,
    ``max_points`` points, ``memory_limit`` megabytes or Ctrl-C it is returned as far as it was found.

    >>> network = Network.from_arrays([0, 0, 0], [1, 1, 1], supply=[1, -1], cost=[1, 4, 5], cost2=[5, 4, 1])
    >>> pareto(network).points.tolist()
    [[1, 5], [4, 4], [5, 1]]
    """
    if not isinstance(network, Network):
        raise InputError(f"pareto takes a Network, not {type(network).__name__}. Load a file with read.")
    if only is not None:
        _require_one_of(only, SUBSETS, "only")
    limits = Limits(time_limit, max_points, memory_limit, progress)
    threads = _thread_count(threads)
    front = _empty_front(network, kind, resolution)
    try:
        with limits.catching_interrupts():
            if front.kind == "integer":
                integer_front(front, limits, only, threads)
            elif front.kind == "continuous":
                ContinuousSearch(front, limits, check).run()
            else:
                EpsilonSearch(front, limits, check).run()
    except Stopped as stop:
        front.status = "interrupted" if limits.interrupted and stop.status == "time_limit" else stop.status
    except KeyboardInterrupt:
        front.status = "interrupted"

    if front.status == "numerical_error":
        front.notes.append("A solve broke down. Units that bring the costs and the flows closer to 1 may help.")
    if front.status in ("infeasible", "unbounded"):
        front.records.select(slice(0))
        _explain(front, limits)
    _trim(front, only, limits.points)
    if check and len(front):
        _check(front)
    front.solve_seconds = limits.elapsed()
    return front


def _require_one_of(value: str, known: tuple[str, ...], name: str) -> None:
    if not isinstance(value, str) or value not in known:
        raise InputError(f"{name} is {value!r}. Use one of {', '.join(known)}." + suggest(str(value), known))


def _thread_count(threads: int | None) -> int:
    if threads is not None:
        return min(positive_count(threads, "The number of threads"), _MOST_THREADS)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _DEFAULT_THREADS)


def _empty_front(network: Network, kind: str, resolution: float | None) -> Front:
    _require_one_of(kind, KINDS, "kind")
    reason = obstacle(network, ("cost", "cost2"))
    discrete = not network.is_linear
    chosen = kind
    if kind == "auto":
        inexact = "epsilon" if discrete else "continuous"
        chosen = "epsilon" if resolution is not None else inexact if reason else "integer"
    if chosen == "integer" and reason:
        raise MethodError(
            f"An integer front needs plain arcs with gains of 1 and whole numbers, but {reason}. "
            f"Use the kind {'epsilon' if discrete else 'continuous, or epsilon with integer arcs'}"
            + ("." if reason.startswith("the network") else ", or units in which the numbers are whole.")
        )
    if chosen == "continuous" and discrete:
        raise MethodError(
            "Integer designs or arcs, fixed costs, lower_if_open and unsplittable commodities leave gaps in the front. "
            "Use the kind epsilon."
        )

    front = Front(network, chosen)
    if resolution is not None:
        if chosen != "epsilon":
            raise InputError(
                f"A front of the kind {chosen} is exact. Leave out the resolution, or use the kind epsilon."
            )
        front.resolution = positive(resolution, "The resolution")
        if front.resolution == math.inf:
            raise InputError("The resolution is inf. Give a finite step in cost2.")
    if kind == "auto" and chosen == "continuous" and (network.gain == 1).all():
        front.notes.append(f"Flows were taken as divisible, since {reason}.")
    if kind == "auto" and chosen == "epsilon" and not reason:
        which = "Flows on arcs that are not integer" if discrete else "Flows"
        front.notes.append(f"{which} were taken as divisible, since a resolution was given.")
    if not network.cost2.any():
        front.notes.append("cost2 is 0 on every arc, so there is nothing to trade. Give the arcs a cost2.")
    return front


def _explain(front: Front, limits: Limits) -> None:
    """Ask the solver of one objective for the diagnosis, or for the cycle that has no limit."""
    from ..solving import solve

    network = front.network
    if front.status == "infeasible":
        front.diagnosis = solve(network, time_limit=limits.seconds_left()).diagnosis
        return
    for name, weights in (("cost", (1, 0)), ("cost2", (0, 1))):
        ray = solve(weighted(network, *weights), time_limit=limits.seconds_left()).ray
        if ray is not None:
            arcs = np.flatnonzero(ray)
            labels = ", ".join(network.arc_label(arc) for arc in arcs[:8]) + (" and more" if len(arcs) > 8 else "")
            front.notes.append(f"{name} falls without limit along {labels}. Give one of these arcs a capacity.")
            return


def _check(front: Front) -> None:
    try:
        front.check = audit(front)
    except KeyboardInterrupt:
        front.status = "interrupted"
        front.notes.append("The check was interrupted, so the points are unchecked.")
    else:
        if not front.check:
            front.status = "numerical_error"


def _trim(front: Front, only: str | None, most: int) -> None:
    """Drop the types that were not asked for, then the points over the limit, extreme ones last."""
    if only is not None:
        front.records.select(front.records.types <= TYPES.index(only))
    if len(front) > most:
        front.records.select(np.sort(np.argsort(front.records.types, kind="stable")[:most]))
        if front.complete:
            front.status = "point_limit"
