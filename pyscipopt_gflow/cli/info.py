"""Read a network and describe it."""

import argparse
from typing import Any

import numpy as np

from ..io.results import json_text
from ..model.arrays import Floats, distinct
from ..model.columns import FREE
from ..model.network import Network
from .arguments import add_network_arguments, read_network


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")


def run(args: argparse.Namespace) -> int:
    facts = _facts(read_network(args))
    if args.json:
        print(json_text(facts))
        return 0
    for name, value in facts.items():
        if value or name in ("nodes", "arcs"):
            print(f"{name.replace('_', ' '):<20} {_text(value)}")
    return 0


def _facts(network: Network) -> dict[str, Any]:
    supply, free = network.supply, network.balance_codes == FREE
    linked = np.zeros(network.num_nodes, bool)
    linked[network.tail] = linked[network.head] = True
    return {
        "nodes": network.num_nodes,
        "arcs": network.num_arcs,
        "supply": float(supply[(supply > 0) & ~free].sum()),
        "demand": abs(float(supply[(supply < 0) & ~free].sum())),
        "free_nodes": int(free.sum()),
        "nodes_without_arcs": int((~linked).sum()),
        **{name: _range(getattr(network, name)) for name in ("cost", "gain", "lower", "capacity")},
        "length": _range(network.length) if distinct(network.length).any() else None,
        "unlimited_arcs": int(np.isinf(network.capacity).sum()),
        "fixed_cost_arcs": int(np.count_nonzero(network.fixed_cost)),
        "integer_arcs": int(np.count_nonzero(network.integer)),
        "lower_if_open_arcs": int(np.count_nonzero(network.lower_if_open)),
        "two_way_arcs": int(np.count_nonzero(network.two_way)),
        "zero_gain_arcs": int(np.count_nonzero(network.gain == 0)),
        "node_capacities": int(np.isfinite(network.node_capacity).sum()),
        "cost2_arcs": int(np.count_nonzero(network.cost2)),
        "designs": len(network.designs),
        "integer_designs": sum(design.type != "continuous" for design in network.designs),
        "equal_sets": len(network.equal_set_names),
        "commodities": len(network.commodities),
        "unsplittable": sum(commodity.unsplittable for commodity in network.commodities),
        "with_max_arcs": sum(commodity.max_arcs is not None for commodity in network.commodities),
        "with_max_length": sum(commodity.max_length is not None for commodity in network.commodities),
        "constraints": len(network.constraints),
        "terms": len(network.constraints.arc_terms.item) + len(network.constraints.design_terms.item),
    }


def _range(values: Floats) -> list[float] | None:
    """The least and the greatest finite value."""
    values = distinct(values)
    finite = np.isfinite(values)
    return [float(values.min()), float(values.max(where=finite, initial=-np.inf))] if finite.any() else None


def _text(value: float | list[float]) -> str:
    return " to ".join(map(_text, dict.fromkeys(value))) if isinstance(value, list) else f"{value:,.10g}"
