"""The checker's part for ``unsplittable``, ``max_arcs`` and ``max_length``, which only paths can show."""

from collections import defaultdict

import numpy as np

from ..model.arrays import sums
from ..model.designs import Commodity
from ..model.network import Network
from ..model.reports import Path
from ..model.result import Result
from ..model.tolerances import FEASIBILITY, flow_unit


def path_problems(network: Network, result: Result) -> list[str]:
    """The paths of each commodity with a rule must keep it, and add up to that commodity's flow."""
    shares = result.shares
    assert shares is not None
    if not result.has_paths:
        return ["the result has no paths, without which unsplittable, max_arcs and max_length cannot be verified"]
    paths, problems, unit = defaultdict(list), [], flow_unit(network)
    for path in result.paths:
        paths[path.commodity].append(path)
    for layer, commodity in enumerate(network.commodities):
        if not commodity.path_rules:
            continue
        who, own = f"commodity {commodity.name!r}", paths[commodity.name]
        broken = next(filter(None, (_broken_rule(network, commodity, path) for path in own)), None)
        if broken:
            problems.append(f"{who} has a path that {broken}")
            continue
        total, turned = np.zeros((2, network.num_arcs))
        for path in own:
            arcs = list(path.arcs)
            amounts = path.sent * np.cumprod(np.append(1.0, network.gain[arcs[:-1]]))
            total[arcs] += amounts
            turned[arcs] += amounts * (network.tail[arcs] != _nodes(network, commodity, arcs)[:-1])
        _, used, flow, backward = shares.between(layer, layer + 1)
        flow, backward = (sums(used, 0 * flow if part is None else part, network.num_arcs) for part in (flow, backward))
        error = np.maximum(np.abs(total - flow), np.abs(turned - backward))
        for arc in np.flatnonzero(~(error <= FEASIBILITY * np.maximum(unit, flow)))[:1]:
            problems.append(f"the paths of {who} do not add up to its flow on arc {network.arc_label(arc)}")
        routes = {path.arcs for path in own if path.sent > 0}
        if commodity.unsplittable and len(routes) > 1:
            problems.append(f"{who} is unsplittable, but takes {len(routes)} paths")
    return problems[:3]


def _nodes(network: Network, commodity: Commodity, arcs: list[int]) -> list[int]:
    """Where a path is after each arc, and -1 once an arc does not join up."""
    nodes = [network.node_index(commodity.origin)]
    for arc in arcs:
        tail, head = int(network.tail[arc]), int(network.head[arc])
        nodes.append(head if nodes[-1] == tail else tail if nodes[-1] == head and network.two_way[arc] else -1)
    return nodes


def _broken_rule(network: Network, commodity: Commodity, path: Path) -> str | None:
    arcs = np.array(path.arcs)
    if not len(arcs) or arcs.dtype.kind not in "iu" or arcs.min() < 0 or arcs.max() >= network.num_arcs:
        return "names no arc, or one that does not exist"
    nodes = _nodes(network, commodity, arcs.tolist())
    if nodes[-1] != network.node_index(commodity.destination):
        return "does not lead from its origin to its destination"
    if len(set(nodes)) < len(nodes):
        return "visits a node twice"
    if not path.sent >= 0:
        return f"sends {path.sent:g}"
    if commodity.max_arcs is not None and len(arcs) > commodity.max_arcs:
        return f"has {len(arcs)} arcs, where max_arcs is {commodity.max_arcs}"
    length = float(network.length[arcs].sum())
    if commodity.max_length is not None and length > commodity.max_length * (1 + 1e-9):
        return f"has the length {length:.9g}, where max_length is {commodity.max_length:.9g}"
    return None
