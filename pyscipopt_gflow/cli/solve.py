"""Solve a network."""

import argparse
from pathlib import Path

from ..io import write_result
from ..io.folder import refuse_file_as_folder
from ..io.results import json_text, load_summary, refuse_occupied
from ..model.errors import InputError
from ..model.network import Network
from ..model.result import Result
from ..model.settings import Settings
from ..solving import METHODS, solve
from ..solving.choice import CANCELING
from ..tables.atomic import as_path, replace_files
from .arguments import add_network_arguments, not_negative, read_network
from .progress import live_progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser)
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
    parser.add_argument("--blocks", type=int, metavar="N", help="split the network into about N blocks, for value-cuts")
    parser.add_argument(
        "--threads", type=int, metavar="N", help="for blocks and for many commodities (default: one for each core)"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
    parser.add_argument("--out", metavar="DIR", help="write flows, prices, designs and paths to this folder")


def run(args: argparse.Namespace) -> int:
    settings = Settings(blocks=args.blocks, threads=args.threads)
    if args.out is not None:
        refuse_occupied(as_path(args.out))  # now, not after an hour of solving
    try:
        network = read_network(args)
        if args.out is not None:
            refuse_occupied(as_path(args.out), network)  # its constraints need one more file name
            if hasattr(network, "results"):
                _refuse_foreign_tables(as_path(args.out) / "pypsa")
        with live_progress() as progress:
            limits = {"time_limit": args.time_limit, "gap": args.gap}
            limits["settings"] = None if args.method in CANCELING else settings
            result = solve(network, args.method, start=args.start, progress=progress, **limits)
    except KeyboardInterrupt:
        _print(Result(Network(), "interrupted", method=args.method), args.json)
        return 1
    try:
        if args.out is not None:
            write_result(result, args.out)
            _write_pypsa_tables(network, result, as_path(args.out) / "pypsa")
    finally:  # neither a full disk nor a closed pipe loses both forms of the answer
        _print(result, args.json)
    return 0 if result.has_solution else 1


def _holds_a_model(folder: Path) -> bool:
    """Result tables have no buses.csv, and stand beside a summary."""
    return (folder / "buses.csv").exists() or load_summary(folder.parent) is None


def _refuse_foreign_tables(folder: Path) -> None:
    refuse_file_as_folder(folder)
    if any(folder.glob("*.csv")) and _holds_a_model(folder):
        raise InputError(f"{folder} holds tables that are no earlier result. Write the result to another folder.")


def _write_pypsa_tables(network: Network, result: Result, folder: Path) -> None:
    """Write them for a network that came from PyPSA, and else remove those of an earlier result."""
    if hasattr(network, "results") and result.has_solution:
        network.results(result).write(folder)
    elif (folder / "buses-p.csv").is_file() and not _holds_a_model(folder):
        from ..interop.pypsa.results import tables_in

        replace_files(folder, {}, tables_in(folder))


def _print(result: Result, as_json: bool) -> None:
    print(json_text(result.to_dict()) if as_json else result)
