"""Road networks and their trips in the TNTP format of Transportation Networks for Research."""

import re
from pathlib import Path

import numpy as np

from ..model.errors import InputError
from ..model.network import Network
from ..model.positions import as_point
from ..tables.source import Source, shorten, warn
from .words import MAX_NODES, Words

_IGNORED = r"^[ \t]*<.*$|~.*$"
_PAIR = re.compile(r"_(net|trips)(?=\.[^_]*$)", re.IGNORECASE)


def opens_as_tntp(head: str) -> bool:
    return bool(re.search(r"^[ \t]*<NUMBER OF ZONES>", head[:2000], re.MULTILINE))


def read_tntp(source: Source) -> Network:
    """From either file of the pair ``NAME_net.tntp`` and ``NAME_trips.tntp``. The free-flow time is the cost."""
    is_net = "<NUMBER OF LINKS>" in source.head()
    other = Source(_partner(source.path, "trips" if is_net else "net"))
    roads, trips = (source, other) if is_net else (other, source)
    nodes, links, zones, through = (
        _tag(roads, name) for name in ("NUMBER OF NODES", "NUMBER OF LINKS", "NUMBER OF ZONES", "FIRST THRU NODE")
    )
    closed, words = min(max(through - 1, 0), nodes), Words(roads, _IGNORED, ";")
    columns = words.words.index(";") if ";" in words.words else 0
    if links and columns < 5:
        raise words.error("a link needs its tail, head, capacity, length and free-flow time, and then a semicolon.")
    _require_usual_order(roads)
    tables = []
    for _ in range(min(links, len(words.words) + 1)):
        tail, head, numbers = words.table("the links", 1, 5, nodes)
        tables.append([*tail, *head, *numbers.ravel()])
        words.take("the links", columns - 5)
        words.expect(";", "a link")
    words.require_end("the last link")
    starts, stops, capacity, length, time = np.reshape(tables, (-1, 5)).T
    # No route may pass a zone below the first through node, so trips end at a second node for it, which no link leaves.
    names = [*map(str, range(1, nodes + 1)), *(f"{zone}.end" for zone in range(1, closed + 1))]
    stops = np.where(stops < closed, stops + nodes, stops)
    with words.locating(0, columns + 1):
        network = Network.from_arrays(starts, stops, cost=time, capacity=capacity, length=length, node_names=names)
    origins, destinations, demands = _trips(trips, min(zones, nodes))
    ends = [str(zone) if zone > closed else f"{zone}.end" for zone in destinations]
    labels = [f"{origin} -> {destination}" for origin, destination in zip(origins, destinations, strict=True)]
    network.add_commodities(origins, ends, demands, names=labels)
    return network.replace(positions=_positions(roads.path, closed))


def _require_usual_order(roads: Source) -> None:
    """The columns go by position, and the line that names them is only a comment."""
    for line in re.findall(r"^[ \t]*~.*", roads.head().lower(), re.MULTILINE):
        places = [line.find(word) for word in ("init", "term", "capacity", "length", "free")]
        if min(places) >= 0 and places != sorted(places):
            raise InputError(
                f"{roads.path}: put the columns in TNTP's order: init, term, capacity, length, free flow time."
            )


def _positions(path: Path, closed: int) -> dict[str, tuple[float, float]]:
    """From ``NAME_node.tntp``, if that stands beside the others: a node, x and y in each line."""
    try:
        lines = Source(_partner(path, "node")).utf8().decode().splitlines()
    except InputError:
        return {}
    rows = (line.replace(";", " ").split() for line in lines)
    points = {row[0]: point for row in rows if (point := as_point(row[1:3]))}
    return points | {f"{zone}.end": points[str(zone)] for zone in range(1, closed + 1) if str(zone) in points}


def _partner(path: Path, kind: str) -> Path:
    name = _PAIR.sub(f"_{kind}", path.name)
    for candidate in dict.fromkeys([name, name.removesuffix(".gz"), f"{name}.gz"]) if name != path.name else ():
        if path.with_name(candidate).is_file():
            return path.with_name(candidate)
    raise InputError(f"{path} is half of a TNTP network. Put NAME_net.tntp and NAME_trips.tntp side by side.")


def _tag(source: Source, name: str) -> int:
    found = re.search(rf"^[ \t]*<{name}>[ \t]*([0-9]+)\.?0*[ \t]*\r?$", source.head().replace("\r", "\n"), re.MULTILINE)
    if found is None or len(found[1]) > 9 or int(found[1]) > MAX_NODES:
        raise InputError(f"{source.path} needs a line <{name}>, with a whole number up to {MAX_NODES:,}.")
    return int(found[1])


def _trips(source: Source, zones: int) -> tuple[list[int], list[int], list[float]]:
    words, total = Words(source, _IGNORED, ":;"), 0.0
    trips: dict[tuple[int, int], float] = {}

    def zone(what: str) -> int:
        if not 1 <= (number := words.count(what)) <= zones:
            raise words.error(f"{what} is {number}. Zones count from 1 to {zones:,}.", words.at - 1)
        return number

    while words.peek():
        words.expect("Origin", "the list of trips")
        origin = zone("the origin")
        while words.peek() not in ("", "Origin"):
            destination = zone("the destination")
            words.expect(":", "a trip")
            size = float(words.numbers("a trip")[0])
            words.expect(";", "a trip")
            if size < 0 or (origin, destination) in trips:
                fault = f"has the size {size:g}" if size < 0 else "comes twice"
                raise words.error(f"the trip from {origin} to {destination} {fault}. Correct it.", words.at - 1)
            trips[origin, destination], total = size, total + size
    stated = re.search(r"<TOTAL OD FLOW>\s*([0-9.]+(?:[eE][-+]?[0-9]+)?)", source.head())
    if stated and stated[1].count(".") < 2 and stated[1] != "." and abs(total - float(stated[1])) > 1e-4 * total + 0.5:
        warn(f"{source.path}: the trips add up to {total:.10g}, not to its {shorten(stated[0])}. Is the file whole?")
    kept = [(*pair, size) for pair, size in trips.items() if size and pair[0] != pair[1]]
    return [trip[0] for trip in kept], [trip[1] for trip in kept], [trip[2] for trip in kept]
