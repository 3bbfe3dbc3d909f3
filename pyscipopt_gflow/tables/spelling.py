"""Names stay as typed, so a slip of the pen makes a new node. These warnings point at the likely ones."""

import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from ..model.errors import suggest
from ..model.network import Network
from .headers import TOTAL
from .sheet import Sheet
from .source import warn

_MOST_WARNINGS = 3


def closest(name: str, known: Sequence[str]) -> str:
    """A hint at the name that was meant. A spreadsheet turns 007 into 7, and pandas 7 into 7.0."""
    keys = {_appearance(other).removesuffix(".0").lstrip("0"): other for other in known}
    twin = keys.get(_appearance(name).removesuffix(".0").lstrip("0"))
    return f" Did you mean {twin!r}?" if twin else suggest(name, known)


def plain_form(name: str) -> str:
    """The name as it looks: with accents composed, and with ordinary spaces for no-break ones."""
    return unicodedata.normalize("NFC", name).replace("\xa0", " ")


def by_plain_form(names: Iterable[str]) -> dict[str, str]:
    """Each name under its plain form, unless another has the same."""
    found: dict[str, str] = {}
    for name in names:
        form = plain_form(name)
        found[form] = "" if form in found else name
    return {form: name for form, name in found.items() if name}


def warn_of_misspelt_nodes(network: Network, arcs: Sheet, nodes: Sheet | None) -> list[int]:
    """Warn of likely slips in node names. Two that the table of nodes lists are never doubted against each other.

    Returns the nodes that it has named.
    """
    names, listed = list(network.node_names), len(nodes or ())
    alone = np.ones(network.num_nodes, bool)
    alone[network.tail] = alone[network.head] = False
    if nodes and alone[listed - 1] and TOTAL.match(names[listed - 1]):
        warn(f"{nodes.place(listed - 1)}: {names[listed - 1]!r} was read as a node. If it is a total, remove the row.")
    if listed == len(names):
        return []
    named = []
    suspects = np.flatnonzero(alone)
    matters = (network.supply != 0) | np.isfinite(network.node_capacity)
    for node in suspects[np.argsort(~matters[suspects], kind="stable")][:_MOST_WARNINGS]:
        hint = closest(names[node], names[listed:])
        if nodes and (hint or matters[node]):
            alike = " They look alike, but their accents are stored differently." * (
                plain_form(repr(names[node])) in plain_form(hint)
            )
            warn(f"{nodes.place(node)}: no arc starts or ends at node {names[node]!r}.{hint}{alike}")
            named += [k for k in range(listed, len(names)) if hint and hint.endswith(f" {names[k]!r}?")]

    first: dict[str, int] = {}
    pairs = ((node, first.setdefault(_appearance(name), node)) for node, name in enumerate(names))
    for node, twin in [(a, b) for a, b in pairs if a != b and a >= listed and not alone[b]][:_MOST_WARNINGS]:
        row = np.argmax((network.tail == node) | (network.head == node))
        warn(
            f"{arcs.place(row)}: {names[node]!a} and {names[twin]!a} are two nodes. "
            "Spell them alike, or list both in the table of nodes."
        )
        named += [node, twin]
    return named


def _appearance(name: str) -> str:
    """The name without its letter case, its spaces, or a mark that was meant to comment its row out."""
    return "".join(unicodedata.normalize("NFKC", name).replace("\u200b", "").casefold().split()).lstrip("#")
