"""Solve a network."""

import argparse
from contextlib import nullcontext
from pathlib import Path

from ..io import write_result
from ..io.folder import refuse_file_as_folder
from ..io.results import json_text, load_summary, refuse_occupied
from ..model.errors import InputError
from ..model.network import Network
from ..model.result import Result
from ..model.settings import Settings
from ..report import is_report, require_report_path, write_report
from ..report.text import details
from ..solving import METHODS, solve
from ..solving.choice import CANCELING
from ..tables.atomic import as_path, replace_files, require_writable
from .arguments import add_network_arguments, not_negative, read_network
from .progress import live_progress
from .replacing import with_backup
from .streams import complain

_LIKE_A_FILE = (".csv", ".docx", ".json", ".ods", ".pdf", ".png", ".svg", ".txt", ".xls")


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
    parser.add_argument(
        "--out",
        action="append",
        default=[],
        metavar="TARGET",
        help="a folder for the result's tables, or a report that ends in .xlsx or .html; may be given more than once",
    )
    parser.add_argument("--no-paths", action="store_true", help="leave paths.csv out of the folder")


def run(args: argparse.Namespace) -> int:
    settings, targets = Settings(blocks=args.blocks, threads=args.threads), list(map(as_path, args.out))
    folders = [target for target in targets if not is_report(target)]
    for target in targets:  # now, not after an hour of solving
        _require_vacant(target, as_path(args.path))
    try:
        network = read_network(args)
        for folder in folders:
            refuse_occupied(folder, network)  # its constraints need one more file name
            if hasattr(network, "results"):
                _refuse_foreign_tables(folder / "pypsa")
        with live_progress() as progress:
            limits = {"time_limit": args.time_limit, "gap": args.gap}
            limits["settings"] = None if args.method in CANCELING else settings
            result = solve(network, args.method, start=args.start, progress=progress, **limits)
    except KeyboardInterrupt:
        _print(Result(Network(), "interrupted", method=args.method), args.json)
        return 1
    try:
        for target in targets:
            is_workbook = target not in folders and target.suffix.lower() == ".xlsx"
            with with_backup(target) if is_workbook else nullcontext(), live_progress(f"writing {target}"):
                if target in folders:
                    write_result(result, target, paths=not args.no_paths)
                    _write_pypsa_tables(network, result, target / "pypsa")
                else:
                    write_report(result, target, title=as_path(args.path).resolve().name)
    finally:  # neither a full disk nor a closed pipe loses both forms of the answer
        _print(result, args.json)
    return 0 if result.has_solution else 1


def _require_vacant(target: Path, source: Path) -> None:
    if not is_report(target):
        refuse_occupied(target)
        require_writable(target, is_folder=True)
        if target.suffix.lower() in _LIKE_A_FILE and not target.exists():
            complain(f"{target} will be a folder of tables. For one file, end the name in .xlsx or .html.")
    elif target.exists() and source.exists() and target.samefile(source):
        raise InputError(f"{target} is the input itself. Give the report another name.")
    else:
        require_report_path(target)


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
    print(json_text(result.to_dict()) if as_json else f"{result}{details(result)}")
