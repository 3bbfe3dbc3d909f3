"""DIMACS flow files, with or without gains, and their relative efpgn, which adds equal sets."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np

from ..kernels.dimacs_text import LineParser, format_lines
from ..model.arrays import Floats, chunks, distinct
from ..model.columns import AT_MOST, FREE, MAX_COUNT
from ..model.errors import InputError, ItemError
from ..model.names import Names
from ..model.network import Network
from ..tables.source import Source, binary_output, located, shorten
from ..tables.writing import has_arc_names
from .limits import refuse_extras, refuse_nodes, warn_of_lost_lengths, warn_of_lost_names
from .max_flow import MaxFlowLines

_SPARE = 10_000_000  # nodes or sets beyond those that the arcs can name
_LONGEST_LINE = 1 << 20
_SHORTEST_ARC = len("a 1 1 0 0 0")
_SHORTEST_MAX_FLOW_ARC = len("a 1 1 0")
_FIRST_STATEMENT = re.compile(rb"(?:\A|(?<=[\r\n]))[ \t]*([^ \t\r\ncC#%][^\r\n]*)(?:\r\n?|\n)")
_NUMBER = re.compile(r"[+-]?(([0-9]+(\.[0-9]*)?|\.[0-9]+)(e[+-]?[0-9]+)?|inf|infinity)", re.IGNORECASE)
_TYPOGRAPHY = {"\ufeff": "", "\u200b": "", "\xa0": " ", "\u202f": " ", "\u3000": " ", "\u2212": "-"}
_OTHER_PROBLEMS = {"sp": "shortest path", "asn": "assignment", "edge": "graph", "cnf": "SAT"}


@dataclass(frozen=True)
class _Problem:
    """The ``p`` line. ``sets`` is -1 in DIMACS. ``max_flow`` reads the other lines of a ``p max`` file."""

    line: int
    nodes: int
    arcs: int
    sets: int = -1
    max_flow: MaxFlowLines | None = None


def opens_as_dimacs(head: str) -> bool:
    """Whether the first line that is not a comment states a problem."""
    first = _FIRST_STATEMENT.search(_plain(head.encode()) + b"\n")
    return bool(first and re.match(rb"p[ \t]+[a-z]+[ \t]+[-+0-9]", first[1], re.IGNORECASE))


def resembles_dimacs(head: str) -> bool:
    return bool(re.search(r"^[ \t]*(c([ \t]|\r?$)|p[ \t]+\w|[an][ \t]+[0-9])", head, re.MULTILINE | re.IGNORECASE))


def read_dimacs(source: Source) -> Network:
    problem, parser, stopped_at = _parse(source, MAX_COUNT)
    if stopped_at is not None:
        raise InputError(f"{source.path}, line {problem.line + parser.lines + 1}: {_fault(stopped_at, problem)}")
    if parser.arcs < problem.arcs:
        raise InputError(
            f"{source.path}: line {problem.line} declares {problem.arcs:,} arcs, but the file has {parser.arcs:,}. "
            "If it was cut short, copy it again; if not, correct that line."
        )
    lower, capacity, cost, gain, sets = parser.attributes()
    capacity = _without_limit(capacity, lower)
    if problem.max_flow and (fault := problem.max_flow.missing_end()):
        raise InputError(f"{source.path}, line {problem.line}: {fault}")
    try:
        if problem.max_flow:
            return problem.max_flow.network(parser.tail, parser.head, capacity)
        return Network.from_arrays(
            parser.tail,
            parser.head,
            supply=parser.supply,
            balance=None if problem.sets < 0 else "exact",
            cost=cost,
            gain=gain,
            lower=lower,
            capacity=capacity,
            equal_set=sets - 1,
            node_names=range(1, problem.nodes + 1),
            equal_set_names=range(1, problem.sets + 1),
            copy=False,
        )
    except ItemError as error:
        # Line numbers are not kept. A parser with no room for the faulty arc stops on its line.
        line = problem.line + _parse(source, error.index)[1].lines + 1
        raise located(error, f"{source.path}, line {line}") from None


def _without_limit(capacity: Floats | float, lower: Floats | float) -> Floats | float:
    """A capacity of -1 is no limit, as in LEMON, unless the lower bound lets it be a real one."""
    if np.min(capacity, initial=0) > -1:
        return capacity
    unlimited = np.equal(capacity, -1) & np.greater(lower, -1)
    return np.where(unlimited, np.inf, capacity) if unlimited.any() else capacity


def _parse(source: Source, room: int) -> tuple[_Problem, LineParser, str | None]:
    """The problem, the parser, and the line on which that stopped, if any."""
    blocks = _whole_lines(source)
    problem, rest = _read_problem(source, blocks)
    room = min(room, source.most_bytes // (_SHORTEST_MAX_FLOW_ARC if problem.max_flow else _SHORTEST_ARC))
    try:
        parser = LineParser(problem.nodes, min(problem.arcs, room), problem.sets)
    except MemoryError:
        raise InputError(f"{source.path}, line {problem.line}: so large a network does not fit in memory.") from None
    for block in chain([rest], blocks):
        first, text = parser.lines, problem.max_flow.restate(block) if problem.max_flow else block
        if parser.feed(text) < len(text):
            return problem, parser, block.splitlines()[parser.lines - first].decode(errors="replace")
    return problem, parser, None


def _whole_lines(source: Source) -> Iterator[bytes]:
    rest = b""
    for block in source.blocks():
        block = rest + block
        end = 1 + max(block.rfind(b"\n"), block.rfind(b"\r", 0, -1))  # a last CR may be half of a CRLF
        rest = block[end:]
        if len(rest) > _LONGEST_LINE:
            raise InputError(f"{source.path} has a line of more than 1 MiB. Put each node and arc on its own line.")
        yield _plain(block[:end])
    yield _plain(rest.rstrip(b"\x1a")) + b"\n"


def _plain(block: bytes) -> bytes:
    if block.isascii():
        return block
    for typographic, plain in _TYPOGRAPHY.items():
        block = block.replace(typographic.encode(), plain.encode())
    return block


def _read_problem(source: Source, blocks: Iterator[bytes]) -> tuple[_Problem, bytes]:
    line = 0
    for block in blocks:
        found = _FIRST_STATEMENT.search(block)
        line += len(block[: found.end() if found else None].splitlines())
        if found:
            try:
                return _problem(line, found[1].decode(errors="replace")), block[found.end() :]
            except InputError as error:
                raise located(error, f"{source.path}, line {line}") from None
    raise InputError(f"{source.path} has only comments. A DIMACS file needs a line 'p min NODES ARCS'.")


def _words(line: str) -> list[str]:
    return re.findall(r"[^ \t]+", re.split(r"[ \t](?:#|c(?:[ \t]|$))", line.lower().strip(" \t"))[0])


def _problem(line: int, text: str) -> _Problem:
    nodes, arcs, sets = [*_sizes(text), -1][:3]
    return _Problem(line, nodes, arcs, sets, MaxFlowLines(nodes, _words) if _words(text)[1] == "max" else None)


def _sizes(line: str) -> list[int]:
    words = _words(line)
    letter, kind = [*words, ""][:2]
    sizes = words[2:]
    if letter != "p":
        raise InputError(f"{shorten(line)} comes before the line 'p min NODES ARCS'. Start a comment with c.")
    if kind not in ("min", "max", "efpgn"):
        what = f"a DIMACS {_OTHER_PROBLEMS[kind]} file" if kind in _OTHER_PROBLEMS else "an unknown kind of problem"
        raise InputError(f"{shorten('p ' + kind)} is {what}. State it as a minimum-cost flow: 'p min' or 'p efpgn'.")
    form = "p efpgn NODES ARCS SETS" if kind == "efpgn" else f"p {kind} NODES ARCS"
    if len(sizes) != len(form.split()) - 2 or not all(re.fullmatch("[0-9]{1,30}", size) for size in sizes):
        raise InputError(f"{shorten(line)} is malformed. Write '{form}', with whole numbers.")
    counts = [int(size) for size in sizes]
    for name, count in zip(("nodes", "arcs", "sets"), counts, strict=False):
        most = min(MAX_COUNT, 2 * counts[1] + _SPARE)
        if count > most:
            reason = "" if most == MAX_COUNT else f" with {counts[1]:,} arcs"
            raise InputError(f"it declares {count:,} {name}, and the limit{reason} is {most:,}. Correct the count.")
    return counts


def _fault(line: str, problem: _Problem) -> str:
    """Say why the parser did not take this line."""
    letter, *fields = _words(line)
    if letter == "p":
        return f"line {problem.line} has stated the problem already. Keep one network in a file."
    if letter not in ("a", "n"):
        return f"{shorten(line)} is not a node (n), an arc (a) or a comment (c). Correct or remove it."
    if letter == "n" and problem.max_flow:
        return problem.max_flow.node_fault()
    for field in fields:
        if not _NUMBER.fullmatch(field):
            return f"{shorten(field)} is not a number. Write numbers such as 1200, 0.9 or inf, with spaces between."
    if letter == "n":
        form, counts = "n NODE SUPPLY", [2]
    elif problem.max_flow:
        form, counts = "a TAIL HEAD CAPACITY", [3]
    elif problem.sets < 0:
        form, counts = "a TAIL HEAD LOWER CAPACITY COST [GAIN]", [5, 6]
    else:
        form, counts = "a TAIL HEAD LOWER CAPACITY COST GAIN SET", [7]
    if len(fields) not in counts:
        return f"{shorten(line)} has {len(fields)} numbers. Write '{form}'."
    for field in fields[: 1 if letter == "n" else 2]:
        if not (float(field).is_integer() and 1 <= float(field) <= problem.nodes):
            return f"there is no node {shorten(field)}. Nodes count from 1 to the {problem.nodes:,} of the p line."
    if letter == "n" and abs(float(fields[1])) >= 1e19:
        return f"the supply is {shorten(fields[1])}. Give a number below 1e19 in size."
    if letter == "n":
        return f"node {fields[0]} has a supply already. Give each node one line."
    if len(fields) == 7 and not (float(fields[6]).is_integer() and 0 <= float(fields[6]) <= problem.sets):
        return f"there is no set {shorten(fields[6])}. Sets count from 1 to {problem.sets:,}, and 0 is none."
    return f"line {problem.line} declares only {problem.arcs:,} arcs, and this is one more. Correct the count."


def write_dimacs(network: Network, path: Path, *, with_sets: bool = False) -> None:
    format = "efpgn" if with_sets else "DIMACS"
    refuse_extras(network, path, format, sets_fit=with_sets)
    _refuse_balances(network, path, with_sets)
    header = f"p min {network.num_nodes} {network.num_arcs}\n"
    columns = [network.tail, network.head, network.lower, network.capacity, network.cost]
    if with_sets:
        header = f"p efpgn {network.num_nodes} {network.num_arcs} {len(network.equal_set_names)}\n"
        columns += [network.gain, network.equal_set]
    elif (distinct(network.gain) != 1).any():
        columns.append(network.gain)
    counts_from = np.array([1.0, 1, 0, 0, 0, 0, 1])[: len(columns)]
    terminals = np.flatnonzero(network.supply)
    with binary_output(path) as file:
        file.write(header.encode())
        file.write(format_lines(b"n", np.column_stack([terminals + 1, network.supply[terminals]])))
        for part in chunks(network.num_arcs):
            file.write(format_lines(b"a", np.column_stack([values[part] for values in columns]) + counts_from))
    warn_of_lost_lengths(network, path, format)
    warn_of_lost_names(
        path,
        format,
        nodes=not _are_positions(network.node_names),
        arcs=has_arc_names(network),
        equal_sets=not _are_positions(network.equal_set_names),
    )


def _refuse_balances(network: Network, path: Path, all_exact: bool) -> None:
    supply, codes = network.supply, network.balance_codes
    unfit = (codes == FREE) | (codes == AT_MOST) & (supply < 0)
    # Without gains, supplies that equal the demands are used up under either balance.
    if (distinct(network.gain) != 1).any() or math.fsum(supply[supply != 0]) != 0:
        unfit |= (supply > 0) & ((codes == AT_MOST) == all_exact)
    rule = "efpgn makes every balance exact" if all_exact else "DIMACS makes supplies at_most and all else exact"
    refuse_nodes(network, path, unfit, rule)


def _are_positions(names: Names) -> bool:
    counts = range(len(names)), range(1, len(names) + 1)
    return names.stored in counts or any(all(map(str.__eq__, names, map(str, count))) for count in counts)
