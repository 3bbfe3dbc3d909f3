"""Reads a result's paths back, so that the checker can verify the rules on them."""

import re
from pathlib import Path

import numpy as np

from ..model.designs import Commodity
from ..model.errors import InputError
from ..model.network import Network
from ..model.reports import Path as FlowPath
from ..model.rules import LARGEST
from ..tables.delimited import read_table
from ..tables.headers import Layout
from ..tables.references import positions_of
from ..tables.source import located, shorten

_PATHS = Layout(("commodity", "sent", "arcs"), ("kind", "commodity", "nodes", "arcs"), ("sent", "delivered", "cost"))
_POSITION = re.compile(r"[0-9]{1,10}")


def read_paths(network: Network, file: Path) -> list[FlowPath]:
    """The paths of the commodities that have path rules. What each delivers and costs is computed afresh."""
    commodities = network.commodities
    if not file.exists():
        ruled = next(commodity for commodity in commodities if commodity.path_rules)
        raise InputError(
            f"{file} is missing, and without it the {ruled.path_rules[0]} of commodity {ruled.name!r} cannot be "
            "checked. Solve again, or add it with the columns commodity, sent and arcs."
        )
    sheet = read_table(file, _PATHS)
    sheet.texts("commodity", required=True)
    owners = positions_of(sheet, "commodity", [commodity.name.strip() for commodity in commodities])
    texts = sheet.texts("kind"), sheet.texts("arcs"), sheet.texts("nodes")
    rows = zip(owners.tolist(), sheet.numbers("sent", None).tolist(), *texts, strict=True)
    paths = []
    for row, (owner, sent, *cells) in enumerate(rows):
        if commodities[owner].path_rules:
            try:
                paths.append(_path(network, commodities[owner], sent, *cells))
            except InputError as error:
                raise located(error, sheet.place(row)) from None
    return paths


def _path(network: Network, commodity: Commodity, sent: float, kind: str, arcs: str, nodes: str) -> FlowPath:
    if kind.lower() not in ("path", ""):
        raise InputError(f"kind is {shorten(kind)}, but a commodity with path rules has only paths. Solve again.")
    if not 0 <= sent < LARGEST:
        raise InputError(f"sent is {sent:g}. Give a finite number, 0 or more.")
    positions = _positions(network, arcs)
    names = tuple(network.node_names[node] for node in _walk(network, positions, network.node_index(commodity.origin)))
    route = " -> ".join(names).strip()
    if nodes and nodes != route:
        raise InputError(f"nodes is {shorten(nodes)}, but the arcs lead along {shorten(route)}. Correct one of them.")
    *flows, delivered = (sent * np.cumprod(np.append(1.0, network.gain[positions]))).tolist()
    cost = float(network.cost[positions] @ flows)
    return FlowPath("path", names, tuple(positions), tuple(flows), sent, delivered, cost, commodity.name)


def _positions(network: Network, cell: str) -> list[int]:
    words = cell.split()
    if not words or not all(map(_POSITION.fullmatch, words)):
        raise InputError(f"arcs is {shorten(cell)}. Give the arcs' positions, from 0, with spaces between.")
    arcs = [int(word) for word in words]
    if max(arcs) >= network.num_arcs:
        raise InputError(f"there is no arc {max(arcs)}. Is this another network's result?")
    return arcs


def _walk(network: Network, arcs: list[int], origin: int) -> list[int]:
    """The nodes along arcs that must follow each other. A two-way arc is entered at the end that was reached."""
    turned = network.two_way[arcs[0]] and network.head[arcs[0]] == origin
    nodes = [origin if turned else int(network.tail[arcs[0]])]
    for at, arc in enumerate(arcs):
        tail, head = int(network.tail[arc]), int(network.head[arc])
        if nodes[-1] != tail and not (network.two_way[arc] and nodes[-1] == head):
            before, after = network.arc_label(arcs[at - 1]), network.arc_label(arc)
            raise InputError(f"arc {after} does not start where arc {before} ends. List a path's arcs in order.")
        nodes.append(head if nodes[-1] == tail else tail)
    return nodes
