"""The first basis and the first working set of the network simplex."""

import math

import numpy as np

from ...kernels.adjacency import group
from ...kernels.simplex import Simplex
from ...kernels.simplex_crash import starting_forest
from ...kernels.simplex_problem import Problem
from ...model.arrays import Ints
from ...model.control import Control
from ...model.network import Network
from ..steps import time_steps
from ..subgraph import likely_arcs
from .core import Core, has_core, terminals

_STREAMS, _RUN = 1009, 4
_LONG, _WINDOW = 10_000, 2500
"""In arcs."""
_WINDOW_EFFORT = 2000
"""For each arc. A window that needs more is left to the whole."""


def start_simplex(
    network: Network, problem: Problem, penalty: float, control: Control, steps: Ints | None
) -> tuple[Simplex, int]:
    """The kernel, and the number of pivots on another that finding its basis took. ``steps`` are the nodes'."""
    terminal = terminals(network)
    usable = network.equal_set < 0 if network.equal_set_names else np.broadcast_to(True, network.num_arcs)
    working: Ints = np.flatnonzero(likely_arcs(network.tail, network.head, network.cost, usable, terminal, 2)).astype(
        np.int32
    )
    if has_core(network):
        core = Core(network, working, penalty, problem.states)
        core.grow(control)
        return Simplex(problem, *core.forest(), _mixed(core.working)), core.pivots
    if steps is None and network.num_arcs >= _LONG:
        steps = time_steps(network)
    if steps is None or network.num_arcs < _LONG:
        return Simplex(problem, *_cheapest_paths(network, problem, working), _mixed(working)), 0
    ends = steps.take(network.tail.take(working)), steps.take(network.head.take(working))
    last = np.maximum(*ends)
    first = np.where(np.minimum(*ends) < 0, last, np.minimum(*ends))
    kernel = Simplex(problem, *_cheapest_paths(network, problem, working[first == last]), working)
    _solve_windows(kernel, working, first.clip(0), last.clip(0), penalty, control)
    kernel.work_on(_mixed(working))
    return kernel, 0


def _cheapest_paths(network: Network, problem: Problem, arcs: Ints) -> tuple[Ints, Ints, Ints]:
    start, order = group(network.tail.take(arcs), network.num_nodes)
    return *starting_forest(problem, start, arcs.take(order)), np.zeros(network.num_nodes, np.uint8)


def _solve_windows(kernel: Simplex, arcs: Ints, first: Ints, last: Ints, penalty: float, control: Control) -> None:
    """Pivot within one window of steps after another, from a basis in which no arc joins two steps.

    A pivot costs as much as the trees that it touches, and cheapest paths would run along a storage through the whole
    horizon. This way trees stay within a window, and in the cache, until the flow is nearly optimal.
    """
    counts = np.bincount(first, minlength=last.max() + 1)
    window = ((np.cumsum(counts) - counts) // _WINDOW).astype(np.int32)
    inner = np.flatnonzero(window[first] == window[last])
    start, order = group(window[first[inner]], int(window[-1]) + 1)
    kernel.set_tolerances(1.0, 1e-9, 1e-9, 1e-9)
    kernel.restart(1.0, penalty)
    for own in np.split(arcs[inner[order]], start[1:-1]):
        if control.expired():
            return
        control.report(f"{kernel.pivots:,} pivots")
        kernel.work_on(_mixed(own))
        kernel.run(_WINDOW_EFFORT * len(own))


def restart_simplex(
    network: Network, problem: Problem, kernel: Simplex, penalty: float, control: Control
) -> tuple[Simplex, int]:
    """The same from an old basis that is far from optimal, for a network with a core."""
    working = problem.states[: network.num_arcs] != 1
    working[kernel.working_arcs()] = True
    core = Core(network, np.flatnonzero(working).astype(np.int32), penalty, problem.states)
    core.resume(kernel)
    core.grow(control, scan_first=True)
    return Simplex(problem, *core.forest(), _mixed(core.working)), core.pivots


def _mixed(arcs: Ints) -> Ints:
    """Files list like arcs together, and a block of like arcs offers little choice. Short runs spare the cache."""
    streams = min(_STREAMS, math.isqrt(len(arcs)) + 1)
    whole = len(arcs) - len(arcs) % (streams * _RUN)
    return np.append(arcs[:whole].reshape(streams, -1, _RUN).swapaxes(0, 1).ravel(), arcs[whole:])
