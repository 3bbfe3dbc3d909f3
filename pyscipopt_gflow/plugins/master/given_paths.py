"""Flows and paths that come from outside, as offers to the restricted LP."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ...algorithms.paths.columns import Columns
from ...algorithms.paths.decomposition import columns_of, pieces_of
from ...algorithms.paths.layout import Layout
from ...model.arrays import Floats, Ints
from ...model.errors import InputError, suggest
from ...model.network import Network
from ...model.reports import Path
from .restricted_lp import Offer


def flow_offer(layout: Layout, flow: Floats) -> Offer:
    """The paths of a flow by layered arc."""
    columns = columns_of(layout, flow)
    return Offer(columns, columns.size, None if layout.end_to_end else flow)


def start_offer(layout: Layout, start: Any, factor: float, any_path: bool) -> Callable[[], Offer]:
    """Check a user's start now, and make its offer once the layout is final. Flows count ``factor`` times."""
    items = list(start) if isinstance(start, Iterable) and not isinstance(start, np.ndarray) else start
    if isinstance(items, list) and all(isinstance(item, Path) for item in items):
        paths = [path for path in items if path.kind == "path"]
        walks = [_layered(layout, path) for path in paths]
        sent = factor * np.array([path.sent for path in paths], np.float64)
        if not np.isfinite(sent).all():
            raise InputError("A path of the start sends no finite amount. Give 0 to offer it as a column only.")
        return lambda: _path_offer(layout, walks, np.maximum(sent, 0))
    if not any_path:
        raise InputError("A flow might split into paths that your oracle does not allow. Give paths as the start.")
    flow = factor * _checked_flow(layout, items)
    return lambda: flow_offer(layout, flow)


def checked_path(network: Network, given: Any, who: str, may_return: bool = False) -> Ints:
    """The positions of arcs, which must join up and visit no node twice."""
    arcs = np.array(list(given) if isinstance(given, Iterable) else [])
    if arcs.ndim != 1 or arcs.dtype.kind not in "iu" or not ((arcs >= 0) & (arcs < network.num_arcs)).all():
        raise InputError(f"{who} must be a sequence of positions of arcs, from 0 to {network.num_arcs - 1}.")
    nodes = [network.tail[arcs[0]], *network.head[arcs]][may_return:]
    if (network.head[arcs[:-1]] != network.tail[arcs[1:]]).any() or len(set(nodes)) < len(nodes):
        raise InputError(f"{who} is no simple path. Each arc must start where the last ended, and no node come twice.")
    return arcs.astype(np.intp)


def _layered(layout: Layout, path: Path) -> Ints:
    who, names = f"The start's path {' -> '.join(path.nodes)}", layout.commodity_names
    if layout.has_commodities and path.commodity not in layout.sink_positions:
        raise InputError(f"{who} has the unknown commodity {path.commodity!r}." + suggest(str(path.commodity), names))
    network, layer = layout.network, layout.layer_of.get(path.commodity or "", 0)
    # Where paths are cut, a column may leave a terminal and return to it.
    return checked_path(network, path.arcs, who, may_return=not layout.end_to_end) + layer * layout.arcs


def _path_offer(layout: Layout, walks: list[Ints], sent: Floats) -> Offer:
    paths = Columns.of_paths(layout, walks)
    flow = np.zeros(0 if layout.end_to_end else layout.layers * layout.arcs)
    amounts = paths.amount * (paths.size * sent)[paths.column]
    if not layout.end_to_end:
        np.add.at(flow, paths.arc, amounts)
    columns, origin = pieces_of(layout, paths)
    return Offer(columns, columns.size * sent[origin], flow if flow.any() else None)


def _checked_flow(layout: Layout, given: Any) -> Floats:
    shape = (layout.layers, layout.arcs) if layout.has_commodities else (layout.arcs,)
    try:
        flow = np.array(given, np.float64)
    except (TypeError, ValueError):
        flow = np.array(np.nan)
    if flow.shape != shape or not np.isfinite(flow).all():
        each = "commodity and arc" if layout.has_commodities else "arc"
        raise InputError(
            f"The start must be simplex, greedy, none, a list of paths, or a finite flow for each {each}, "
            f"of the shape {shape}."
        )
    return flow.ravel()
