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
from ..subgraph import likely_arcs
from .core import Core, has_core, terminals

_STREAMS, _RUN = 1009, 4


def start_simplex(network: Network, problem: Problem, penalty: float, control: Control) -> tuple[Simplex, int]:
    """The kernel, and the number of pivots that finding its basis took."""
    terminal = terminals(network)
    usable = network.equal_set < 0 if network.equal_set_names else np.broadcast_to(True, network.num_arcs)
    working: Ints = np.flatnonzero(likely_arcs(network.tail, network.head, network.cost, usable, terminal, 2)).astype(
        np.int32
    )
    pivots = 0
    if has_core(network):
        core = Core(network, working, penalty, problem.states)
        core.grow(control)
        forest, working, pivots = core.forest(), core.working, core.pivots
    else:
        start, order = group(network.tail.take(working), network.num_nodes)
        forest = *starting_forest(problem, start, working.take(order)), np.zeros(network.num_nodes, np.uint8)
    return Simplex(problem, *forest, _mixed(working)), pivots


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
