"""Splits arc flows into paths: for people to read, and as columns for the master."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...kernels.adjacency import group
from ...kernels.flow_decomposition import Decomposition
from ...model.arrays import Flags, Floats, Ints
from ...model.network import Network
from ...model.reports import Path
from ...model.result import Result
from .columns import Columns
from .layout import Layout

Pieces = tuple[Ints, Ints, Floats]


_ARCS_AT_ONCE = 1 << 18


def _decompose(
    tail: Ints, head: Ints, gain: Floats, flow: Floats, nodes: int, most: int = 2**62
) -> Iterator[tuple[str, Pieces]]:
    """Paths, in batches of about ``most`` arcs, and then cycles: in compressed form, over these arcs' positions."""
    start, order = group(tail.astype(np.int32), nodes)
    kernel = Decomposition(start, tail[order].astype(np.int32), head[order].astype(np.int32), gain[order], flow[order])
    cycles = kernel.cycles()
    while True:
        paths = kernel.paths(most)
        yield "path", (paths[0], order[paths[1]], paths[2])
        if len(paths[1]) < most:
            break
    yield "cycle", (cycles[0], order[cycles[1]], cycles[2])


def columns_of(layout: Layout, flow: Floats) -> Columns:
    """The paths between terminals that a layered flow takes. Each column's ``size`` is its value."""
    network, nodes = layout.network, len(layout.terminal)
    arcs = np.flatnonzero(flow > 0)
    arcs = arcs[~layout.explicit[arcs % max(layout.arcs, 1)]]
    tail, head = layout.end(network.tail, arcs), layout.end(network.head, arcs)
    if not layout.end_to_end:
        # A path must stop at a terminal, so arcs arrive at a second copy of it, which nothing leaves.
        head = np.where(layout.terminal[head], head + nodes, head)
    gain = network.gain[arcs % max(layout.arcs, 1)]
    _, (start, arc, amount) = next(_decompose(tail, head, gain, flow[arcs], 2 * nodes))
    columns = Columns(layout, start, arcs[arc], amount)
    return columns.select(_admissible(layout, columns))


def pieces_of(layout: Layout, paths: Columns) -> tuple[Columns, Ints]:
    """The columns that paths fall into once they are cut at the terminals, and the path that each came from."""
    origin = np.arange(len(paths))
    if not layout.end_to_end:
        begins = layout.terminal[layout.end(layout.network.tail, paths.arc)]
        begins[paths.start[:-1]] = True
        priced = ~layout.explicit[paths.base_arc]
        start = np.append(np.flatnonzero(begins[priced]), np.count_nonzero(priced))
        origin = paths.column[priced & begins]
        paths = Columns(layout, start, paths.arc[priced], (paths.amount * paths.size[paths.column])[priced])
    chosen = _admissible(layout, paths)
    return paths.select(chosen), origin[chosen]


def _admissible(layout: Layout, paths: Columns) -> Flags:
    """Whether each may be a column, by its ends and its limits."""
    if not layout.end_to_end:
        return layout.terminal[paths.source] & (paths.sink >= 0)
    chosen = (layout.most[paths.source] > 0) & (paths.sink >= 0) & (layout.least[paths.sink] < 0)
    chosen[chosen] = paths.select(chosen).within_limits()
    return chosen


def paths_of(result: Result) -> Iterator[Path]:
    return _stream(result, range(len(result.network.commodities) or 1))


def paths_of_layers(result: Result, layers: Iterable[int]) -> list[Path]:
    """The paths and cycles of some commodities, or of the whole flow in a network without them."""
    return list(_stream(result, layers))


def _stream(result: Result, layers: Iterable[int]) -> Iterator[Path]:
    network, shares = result.network, result.shares
    if shares is None:
        yield from _paths_in(network, np.arange(network.num_arcs), result.flow, result.backward_flow, None)
        return
    for layer in layers:
        yield from _paths_in(network, *shares.between(layer, layer + 1)[1:], network.commodity_names[layer])


def _paths_in(
    network: Network, arcs: Ints, flow: Floats, turned: Floats | None, commodity: str | None
) -> Iterator[Path]:
    """``turned`` is the part of the flow on these arcs that takes them from head to tail."""
    count = len(arcs)
    if turned is not None:
        flow = np.append(flow - turned, turned)
    places = np.flatnonzero(flow != 0)
    arcs, flow = arcs[places % max(count, 1)], flow[places]
    negative, dead = flow < 0, network.gain[arcs] == 0
    backward, gain = negative | (places >= count), np.where(dead, 1.0, network.gain[arcs])
    tail = np.where(backward, network.head[arcs], network.tail[arcs])
    head = np.where(backward, network.tail[arcs], network.head[arcs])
    nodes, ends = np.unique(np.append(tail, head), return_inverse=True)
    tail, head = np.split(ends, 2)
    to_arc_flow = np.where(negative, -1 / gain, 1.0)
    gain = np.where(negative, 1 / gain, gain)
    # The head of an arc with a gain of 0 sees none of its flow, which ends or begins in a spare node.
    spare = np.where(dead & negative, len(nodes), tail), np.where(dead & ~negative, len(nodes) + 1, head)
    pieces = _decompose(*spare, gain, flow / to_arc_flow, len(nodes) + 2, _ARCS_AT_ONCE)
    sent, gain = ~(dead & negative), np.where(dead & ~negative, 0.0, gain)

    names = np.array([network.node_names[node] for node in nodes.tolist()], object)
    for kind, (start, arc, amount) in pieces:
        for first, last in zip(start[:-1].tolist(), start[1:].tolist(), strict=True):
            used = arc[first:last]
            flows = amount[first:last] * to_arc_flow[used]
            yield (
                Path(
                    kind,
                    (names[tail[used[0]]], *names[head[used]].tolist()),
                    tuple(arcs[used].tolist()),
                    tuple(flows.tolist()),
                    sent=float(amount[first] * sent[used[0]]),
                    delivered=float(amount[last - 1] * gain[used[-1]]),
                    cost=float(flows @ network.cost[arcs[used]]),
                    commodity=commodity,
                )
            )
