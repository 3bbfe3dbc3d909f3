"""Find the Pareto front of cost against cost2."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from ..fronts.dispatch import KINDS, MEMORY_LIMIT, SUBSETS, pareto
from ..fronts.front import Front
from ..io.folder import holds_network
from ..io.results import json_text, path_table
from ..model.errors import InputError
from ..model.network import Network
from ..model.optional import require
from ..reading import read
from ..tables.atomic import as_path, atomic_path, replace_files, require_writable
from ..tables.csvout import write_csv
from ..tables.writing import Columns, arc_ends
from .progress import live_progress
from .streams import complain

_OPTIONS = ("only", "resolution", "time_limit", "max_points", "memory_limit", "threads")
_POINTS, _FLOWS, _DESIGNS, _PATHS = "front.csv", "front_flows.csv", "front_designs.csv", "front_paths.csv"
_PICTURES = (".png", ".svg", ".pdf")
_MOST_FLOW_ROWS = 5_000_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("path", metavar="PATH", help="a network whose arcs have a cost2")
    add("--kind", choices=KINDS, default="auto", help="the kind of front (default: auto, by the network's data)")
    add("--only", choices=SUBSETS, help="find only these points, which is quicker for an integer front")
    add("--resolution", type=float, metavar="STEP", help="for the kind epsilon: the step in cost2 (default: 20 steps)")
    add("--time-limit", type=float, metavar="S", help="stop after S seconds of searching")
    add("--max-points", type=int, metavar="N", help="stop at N points")
    add("--memory-limit", type=float, default=MEMORY_LIMIT, metavar="MB", help="stop at MB megabytes (default: 2048)")
    add("--threads", type=int, metavar="N", help="for an integer front (default: one for each core, at most 8)")
    add("--json", action="store_true", help="print one JSON object and nothing else")
    add("--out", metavar="DIR", help="write the points, flows and designs to this folder")
    add("--plot", metavar="FILE", help="draw the front in a .png, .svg or .pdf file")


def run(args: argparse.Namespace) -> int:
    folder = None if args.out is None else _vacant_folder(args.out)
    picture = None if args.plot is None else _picture_path(args.plot)
    try:
        network = read(args.path)
        with live_progress() as progress:
            front = pareto(network, args.kind, progress=progress, **{name: getattr(args, name) for name in _OPTIONS})
    except KeyboardInterrupt:
        front = Front(Network(), "continuous" if args.kind == "auto" else args.kind)
        front.status, folder = "interrupted", None
    try:
        if folder is not None:
            _write(front, folder)
        if picture is not None and len(front):
            _draw(front, picture)
    finally:  # a full disk must not lose the answer
        print(json_text(front.to_dict()) if args.json else front)
    return 0 if len(front) and front.check else 1


def _vacant_folder(path: str) -> Path:
    folder = as_path(path)
    require_writable(folder, is_folder=True)
    if holds_network(folder):
        raise InputError(f"{folder} holds a network. Give the front a folder of its own, such as {folder / 'front'}.")
    return folder


def _picture_path(path: str) -> Path:
    picture = as_path(path)
    if picture.suffix.lower() not in _PICTURES:
        raise InputError(f"{picture}: the picture format is unknown. End the name in {', '.join(_PICTURES)}.")
    require("matplotlib.figure", "plot")
    require_writable(picture)
    return picture


def _draw(front: Front, picture: Path) -> None:
    from ..plot.front import plot_front

    figure = require("matplotlib.figure", "plot").Figure(figsize=(7.5, 4.8), layout="constrained")
    plot_front(front, ax=figure.subplots())
    with atomic_path(picture) as temporary:
        figure.savefig(temporary, dpi=150)


def _write(front: Front, folder: Path) -> None:
    writers: dict[str, Callable[[Path], object]] = {_POINTS: front.to_csv}
    flows = _flow_table(front)
    if flows is None:
        complain(f"warning: {_FLOWS} is left out, as it would pass {_MOST_FLOW_ROWS:,} rows. Use --only or Front.flow.")
    else:
        writers[_FLOWS] = partial(write_csv, columns=flows)
    if front.network.designs:
        rows = [(point, *item) for point in range(len(front)) for item in front.result(point).designs.items()]
        columns = {name: [row[at] for row in rows] for at, name in enumerate(("point", "design", "value"))}
        writers[_DESIGNS] = partial(write_csv, columns=columns)
    if front.network.has_path_rules:
        writers[_PATHS] = partial(write_csv, columns=_path_table(front))
    replace_files(folder, writers, [folder / name for name in (_POINTS, _FLOWS, _DESIGNS, _PATHS)])


def _path_table(front: Front) -> Columns:
    """A row for each point and each of its paths."""
    rows = [(point, path) for point in range(len(front)) for path in front.result(point).paths]
    return {"point": [point for point, _ in rows], **path_table(front.network, [path for _, path in rows])}


def _flow_table(front: Front) -> Columns | None:
    """A row for each point and each arc that it uses, or None if there are too many."""
    parts, rows = [(np.empty(0, np.int64),) * 3], 0
    for first, flows in front.records.batches():
        points, arcs = np.nonzero(flows)
        rows += len(arcs)
        if rows > _MOST_FLOW_ROWS:
            return None
        parts.append((first + points, arcs, flows[points, arcs]))
    points, arcs, values = (np.concatenate(part) for part in zip(*parts, strict=True))
    table = {"point": points, "arc": arcs, **arc_ends(front.network, arcs), "flow": values}
    if front.network.two_way.any():
        used = np.split(arcs, np.searchsorted(points, np.arange(1, len(front))))
        backward = (front.records.solution(point)["backward_flow"][used[point]] for point in range(len(front)))
        table["backward_flow"] = np.concatenate([np.empty(0), *backward])
    return table
