"""Warns of networks that are legal, but hardly what was meant: the same for files, frames and graphs."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from string import digits
from typing import NamedTuple

import numpy as np

from ..model.arrays import Flags, distinct
from ..model.columns import EXACT
from ..model.network import Network
from .headers import TOTAL
from .sheet import Sheet
from .source import warn
from .spelling import closest

_MOST_WARNINGS, _MOST_NAMES = 3, 50_000
_SYSTEMATIC = 5
"""More names than this that nearly match listed ones are a scheme of naming, not slips."""
_NUMBERED = 20
"""So many names that differ only in their number were made by a program, whose dead ends are no slips."""


class Origin(NamedTuple):
    """Where a network came from. ``place`` names an arc's or a design's row, given the kind and the position.

    ``listed`` nodes are the first ones, which have a row of their own. ``described`` ones were given a supply, if only
    of 0, or a balance. A ``complete`` network will get no demands or commodities later.
    """

    place: Callable[[str, int], str]
    listed: int
    described: Flags
    complete: bool


def warn_of_implausible(network: Network, origin: Origin, doubted: Sequence[int] = ()) -> None:
    """``doubted`` are the nodes that have had a warning."""
    has_terminals = bool(network.supply.any() or network.commodities)
    if not _asks_for_flow(network):
        if (origin.complete or has_terminals) and network.num_arcs:
            warn(
                f"{origin.place('network', 0)}: no node has a demand, so nothing needs to flow. In the table of nodes, "
                "give each demand as a negative supply, or in a column named demand."
            )
    elif has_terminals:
        _warn_of_nodes(network, origin, doubted)
    gain = distinct(network.gain)
    if gain.max(initial=0) <= 600 and (like_percent := (gain >= 10) & (gain <= 100)).any():  # a heat pump has 300%
        arc = int(np.argmax(like_percent))
        warn(
            f"{origin.place('arc', arc)}: a gain of {gain[arc]:g} multiplies the flow by that much. For an efficiency "
            f"of {gain[arc]:g}%, write {gain[arc] / 100:g} or {gain[arc]:g}%."
        )
    last = len(network.designs) - 1
    used = last > 0 and ((network.design == last).any() or last in network.constraints.design_terms.item)
    if last > 0 and not used and TOTAL.match(name := network.designs[last].name):
        warn(f"{origin.place('design', last)}: {name!r} was read as a design. If it is a total, remove the row.")


def warn_of_mixed_units(flows: Sequence[tuple[Sheet, str]]) -> None:
    """For the columns that count flow. Only units that differ in a prefix are doubted, since MW may go with MWh."""
    first: dict[str, tuple[str, str]] = {}
    for sheet, name in flows:
        if unit := sheet.unit(name):
            other, its_unit = first.setdefault(re.sub("^[kKMGT](?=[A-Za-z])", "", unit).casefold(), (name, unit))
            if its_unit.casefold() != unit.casefold():
                warn(f"{sheet.name}: {name} is in {unit!r}, but {other} in {its_unit!r}. Convert one of them.")
                return


def _asks_for_flow(network: Network) -> bool:
    least, most = network.outflow_range
    forced = (most < 0).any() or (least > 0).any() or distinct(network.lower).any() or (network.capacity < 0).any()
    pays = any(distinct(values).min(initial=0) < 0 for values in (network.cost, network.cost2, network.fixed_cost))
    return bool(forced or pays or network.commodities or network.constraints or distinct(network.lower_if_open).any())


def _warn_of_nodes(network: Network, origin: Origin, doubted: Sequence[int]) -> None:
    names, plain = network.node_names, ~origin.described & (network.balance_codes == EXACT) & (network.supply == 0)
    plain[list(doubted)] = False
    if network.commodities:
        plain[network.trips.origin] = plain[network.trips.destination] = False
    if not plain.any():
        return
    left, entered = np.zeros((2, network.num_nodes), bool)
    both = network.two_way | (network.lower < 0) | (network.gain == 0)
    left[network.tail] = left[network.head[both]] = entered[network.head] = entered[network.tail[both]] = True

    def at(node: int) -> str:
        return origin.place("arc", int(np.argmax((network.tail == node) | (network.head == node))))

    dead = np.flatnonzero(plain & (left != entered)).tolist()
    stems = Counter(name.rstrip(digits) for name in names) if dead else Counter()
    dead = [node for node in dead if stems[names[node].rstrip(digits)] < _NUMBERED]
    for node in dead[:_MOST_WARNINGS]:
        lacks = "no demand, and no arc leaves it" if entered[node] else "no supply, and no arc enters it"
        known = [names[k] for k in np.flatnonzero(origin.described)[:_MOST_NAMES].tolist()]
        more = f", like {len(dead) - _MOST_WARNINGS:,} more" if len(dead) > _MOST_WARNINGS and node == dead[2] else ""
        remedy = closest(names[node], known) or " If that is meant, give it a supply of 0."
        warn(
            f"{at(node)}: node {names[node]!r} is a dead end{more}: it has {lacks}, so its arcs carry nothing.{remedy}"
        )
    plain[: origin.listed] = plain[dead] = False
    if plain.any() and network.num_nodes <= _MOST_NAMES:
        slips = list(_near_misses(names, np.flatnonzero(plain).tolist(), np.flatnonzero(origin.described).tolist()))
        for node, meant in slips[:_MOST_WARNINGS] if len(slips) <= _SYSTEMATIC else ():
            warn(
                f"{at(node)}: node {names[node]!r} has no supply or demand, but {names[meant]!r} has. Spell them "
                "alike, or if they are two nodes, give it a supply of 0."
            )


def _near_misses(names: Sequence[str], suspects: list[int], known: list[int]) -> Iterator[tuple[int, int]]:
    """Pairs of names that differ by one letter that is added, changed, or swapped with the next."""
    by_stump = defaultdict(list)
    for node in known:
        for stump in _stumps(names[node]):
            by_stump[stump].append(node)
    for node in suspects:
        name = names[node]
        near = (other for stump in _stumps(name) for other in by_stump.get(stump, ()))
        meant = next((k for k in near if len(name) != len(names[k]) or _is_slip(name, names[k])), None)
        if meant is not None:
            yield node, meant


def _stumps(name: str) -> list[str]:
    """The name, and the name less one letter of a word of four or more. Numbers and short codes tell nodes apart."""
    words = re.finditer(r"[^\W\d_]{4,}", name[:60])
    return [name, *(name[:at] + name[at + 1 :] for word in words for at in range(*word.span()) if name[at].islower())]


def _is_slip(one: str, other: str) -> bool:
    """For two names of one length. Short words, and a last letter, often differ on purpose."""
    places = [at for at in range(len(one)) if one[at] != other[at]]
    if len(places) == 2:
        return places[1] == places[0] + 1 and sorted(one) == sorted(other)
    return len(places) == 1 and len(one) > 5 and 0 < places[0] < len(one) - 1
