"""Telecom design problems in SNDlib's native format."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ..model.network import Network
from ..model.positions import as_point
from ..tables.source import Source, shorten, warn
from .words import Words


def opens_as_sndlib(head: str) -> bool:
    return head.lstrip().startswith("?SNDlib native format")


def read_sndlib(source: Source) -> Network:
    """Links are two-way, with whole modules of each size. Demands may split, over any paths within their hop limits."""
    words, network, seen = Words(source, r"\A\s*\?.*$|#.*$", "()"), Network(), set()
    left_out: dict[str, None] = {}
    if "type: network" not in source.head().lstrip().splitlines()[0]:
        raise words.error("this SNDlib file holds a model or a solution. Give one of the type network.")
    positions: dict[str, Any] = {}
    readers: dict[str, Callable[[Words, Network], list[str]]] = {
        "NODES": partial(_node, positions),
        "LINKS": _link,
        "DEMANDS": _demand,
    }
    while words.peek():
        section = words.take("a section")[0]
        if section not in (*readers, "META", "ADMISSIBLE_PATHS") or section in seen:
            raise words.error(
                f"{shorten(section)} is no section of SNDlib's, or comes twice. Correct it.", words.at - 1
            )
        seen.add(section)
        words.expect("(", section)
        while words.peek() != ")":
            if section in readers:
                left_out |= dict.fromkeys(readers[section](words, network))
            else:
                _skip(words, section)
                left_out |= dict.fromkeys(["admissible paths"] * (section != "META"))
        words.take(section)
    for section in sorted(readers.keys() - seen)[:1]:
        raise words.error(f"the section {section} is missing. Copy the file again, whole.")
    if left_out:
        warn(f"{source.path}: its {' and '.join(left_out)} are left out, as in SNDlib's basic model.")
    return network.replace(positions=positions)


def _skip(words: Words, section: str) -> None:
    depth = int(words.take(section)[0] == "(")
    while depth:
        depth += {"(": 1, ")": -1}.get(words.take(section)[0], 0)


def _node(positions: dict[str, Any], words: Words, network: Network) -> list[str]:
    name = words.take("NODES")[0]
    with words.locating(words.at - 1):
        network.add_node(name)
    if words.peek() == "(":
        if point := as_point(words.words[words.at + 1 : words.at + 3]):
            positions[name] = point
        _skip(words, "NODES")
    return []


def _ends(words: Words, network: Network, what: str) -> list[str]:
    words.expect("(", what)
    ends = words.take(what, 2)
    words.expect(")", what)
    with words.locating(words.at - 1):
        return [network.node_names[network.node_index(end)] for end in ends]


def _link(words: Words, network: Network) -> list[str]:
    """An arc for what is installed, and one beside it for each size of module. Returns what it leaves out."""
    first, name = words.at, words.take("LINKS")[0]
    one, other = _ends(words, network, "a link")
    installed, its_cost, cost, setup = words.numbers("a link", 4).tolist()
    words.expect("(", "a link")
    modules: dict[float, float] = {}
    while words.peek() != ")":
        size, price = words.numbers("a link's modules", 2).tolist()
        modules[size] = min(price, modules.get(size, price))
    words.take("a link")
    with words.locating(first):
        if installed or not modules:
            network.add_arc(one, other, name, cost=cost, capacity=installed, two_way=True)
        for size, price in modules.items():
            module = f"{name}.{size:g}"
            network.add_design(module, "integer", cost=price)
            network.add_arc(one, other, module, cost=cost, design=module, per_unit=size, two_way=True)
    return ["setup costs"] * bool(setup) + ["costs of installed capacity"] * bool(its_cost)


def _demand(words: Words, network: Network) -> list[str]:
    first, name = words.at, words.take("DEMANDS")[0]
    origin, destination = _ends(words, network, "a demand")
    unit, size = words.numbers("a demand", 2).tolist()
    if words.peek() == "UNLIMITED":
        hops = None
        words.take("a demand")
    else:
        hops = words.count("a demand's hop limit")
    with words.locating(first):
        if size and origin != destination:
            network.add_commodity(name, origin, destination, unit * size, max_arcs=hops)
    return []
