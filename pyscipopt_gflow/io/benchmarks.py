"""Formats that are nothing but numbers: multicommodity routing, the Canad design sets, OR-Library's warehouses."""

import numpy as np

from ..model.errors import InputError
from ..model.network import Network
from ..tables.source import Source
from .words import MAX_NODES, NUMBER, Words

_CANAD = "MULTIGEN.DAT"


def opens_with_counts(head: str) -> bool:
    lines = [line.split() for line in head[:2000].splitlines() if line.strip()][:3]
    if lines and lines[0][0].startswith(_CANAD):
        return True
    if len(lines) < 3 or len(lines[0]) > 3 or not all(word.isdigit() for word in lines[0]):
        return False
    return bool(NUMBER.fullmatch(lines[1][0])) or lines[1][0] == "capacity"


def read_counted(source: Source) -> Network:
    """The first lines tell them apart: two counts for warehouses, or else three, and seven numbers for a Canad arc."""
    words = Words(source, rf"\A\s*{_CANAD}:?")
    widths = [len(line.split()) for line in source.head()[:2000].splitlines() if line.strip() and _CANAD not in line]
    if widths[:1] == [2]:
        return _warehouses(words)
    nodes = words.count("the number of nodes", MAX_NODES)
    arcs, commodities = words.count("the number of arcs"), words.count("the number of commodities")
    charged, first = widths[:2] == [3, 7] or _CANAD in source.head()[:2000], words.at
    tail, head, (cost, capacity, *rest) = words.table("the arcs", arcs, 7 if charged else 4, nodes)
    with words.locating(first, 7 if charged else 4):
        network = Network.from_arrays(
            tail,
            head,
            cost=cost,
            capacity=np.where(capacity == -1, np.inf, capacity),
            fixed_cost=rest[0] if charged else 0.0,
            node_names=range(1, nodes + 1),
        )
    first = words.at
    origin, destination, (demand,) = words.table("the commodities", commodities, 3, nodes)
    words.require_end("the last commodity")
    with words.locating(first, 3):
        network.add_commodities(origin + 1, destination + 1, demand, names=range(1, commodities + 1))
    return network


def _warehouses(words: Words) -> Network:
    """A customer's costs are for all of its demand, which several warehouses may share."""
    sites, customers = words.count("the number of warehouses"), words.count("the number of customers")
    if words.peek() == "capacity":
        raise words.error("this file leaves the capacities open. Replace the word capacity by a number, everywhere.")
    capacity, fixed = words.numbers("the warehouses", 2 * sites).reshape(sites, 2).T
    first, table = words.at, words.numbers("the customers", customers * (1 + sites)).reshape(customers, 1 + sites)
    words.require_end("the last customer")
    demand = table[:, 0]
    for row in np.flatnonzero(demand < 0)[:1].tolist():
        raise words.error(f"the demand is {demand[row]:g}. Give 0 or more.", first + row * (1 + sites))
    if not sites:
        raise InputError(f"{words.path} has no warehouse. Correct the counts at the top.")
    site, customer = np.arange(1, sites + 1), np.arange(customers) + sites + 1
    unit_cost, served = table[:, 1:] / np.where(demand > 0, demand, np.inf)[:, None], np.zeros(customers * sites)
    with words.locating(2, 2):
        return Network.from_arrays(
            np.append(0 * site, np.tile(site, customers)),
            np.append(site, np.repeat(customer, sites)),
            supply=np.concatenate([[demand.sum()], 0 * site, -demand]),
            cost=np.append(0 * site, unit_cost.ravel()),
            capacity=np.append(capacity, served + np.inf),
            fixed_cost=np.append(fixed, served),
            node_names=["supply", *(f"w{k}" for k in site), *(f"c{k + 1}" for k in range(customers))],
        )
