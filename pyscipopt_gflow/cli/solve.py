"""Solve a network."""

import argparse

from ..io import write_result
from ..io.results import json_text, refuse_occupied
from ..model.network import Network
from ..model.result import Result
from ..reading import read
from ..solving import METHODS, solve
from ..tables.atomic import as_path
from .arguments import not_negative
from .progress import live_progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "path", metavar="PATH", help="a folder of tables, a workbook, or a DIMACS, efpgn or CALVIN file"
    )
    parser.add_argument(
        "--method",
        choices=METHODS,
        default="auto",
        metavar="M",
        help=f"{', '.join(METHODS)} (default: auto, the fastest that fits)",
    )
    parser.add_argument("--start", choices=("greedy", "simplex", "none"), help="where the first solution comes from")
    parser.add_argument("--time-limit", type=not_negative, metavar="S", help="stop after S seconds of solving")
    parser.add_argument("--gap", type=not_negative, metavar="G", help="stop at this relative gap: 0.01 is 1%%")
    parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
    parser.add_argument("--out", metavar="DIR", help="write flows, prices, designs and paths to this folder")


def run(args: argparse.Namespace) -> int:
    if args.out is not None:
        refuse_occupied(as_path(args.out))  # now, not after an hour of solving
    try:
        network = read(args.path)
        with live_progress() as progress:
            limits = {"time_limit": args.time_limit, "gap": args.gap}
            result = solve(network, args.method, start=args.start, progress=progress, **limits)
    except KeyboardInterrupt:
        _print(Result(Network(), "interrupted", method=args.method), args.json)
        return 1
    try:
        if args.out is not None:
            write_result(result, args.out)
    finally:  # neither a full disk nor a closed pipe loses both forms of the answer
        _print(result, args.json)
    return 0 if result.has_solution else 1


def _print(result: Result, as_json: bool) -> None:
    print(json_text(result.to_dict()) if as_json else result)
