"""Solve a network and save a picture of the answer."""

import argparse
import re
from typing import Any

from .. import plot
from ..model.errors import InputError, NoSolutionError
from ..model.optional import require
from ..solving import METHODS, solve
from ..tables.atomic import as_path, atomic_path, require_writable
from .arguments import add_network_arguments, not_negative, read_network
from .progress import live_progress

_KINDS = {"network": ("max_arcs",), "dispatch": ("bus", "steps"), "storage": ("storage", "steps"), "progress": ()}
_FORMATS = (".png", ".svg", ".pdf")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser)
    parser.add_argument("--out", metavar="FILE", help="a .png, .svg or .pdf file (default: NAME-KIND.png)")
    parser.add_argument("--kind", choices=_KINDS, default="network", help="what to draw (default: network)")
    parser.add_argument("--bus", help="for dispatch: the bus (default: the one with the largest demand)")
    parser.add_argument("--storage", help="for storage: one storage (default: all)")
    parser.add_argument("--steps", type=_steps, metavar="A:B", help="for dispatch and storage: steps A to B-1 only")
    parser.add_argument(
        "--max-arcs", type=int, metavar="N", help="for network: draw the N largest flows (default: 100)"
    )
    parser.add_argument("--method", choices=METHODS, default="auto", metavar="M", help="as for solve")
    parser.add_argument("--time-limit", type=not_negative, metavar="S", help="stop after S seconds of solving")
    parser.add_argument("--gap", type=not_negative, metavar="G", help="stop at this relative gap")


def run(args: argparse.Namespace) -> int:
    name = as_path(args.path).resolve().name.partition(".")[0]
    out = as_path(f"{name}-{args.kind}.png" if args.out is None else args.out)
    if out.suffix.lower() not in _FORMATS:
        raise InputError(f"{out}: the picture format is unknown. End the name in {', '.join(_FORMATS)}.")
    options = _options(args)
    require("matplotlib", "plot").use("agg")

    require_writable(out)
    network = read_network(args)
    with live_progress() as progress:
        result = solve(network, args.method, time_limit=args.time_limit, gap=args.gap, progress=progress)
    print(result)
    try:
        figure = getattr(plot, f"plot_{args.kind}")(result, **options).figure
    except NoSolutionError:
        return 1
    try:
        with atomic_path(out) as temporary:
            figure.savefig(temporary, dpi=150)
    finally:
        require("matplotlib.pyplot", "plot").close(figure)
    print(f"{'picture':<10} {out}")
    return 0 if result.has_solution and result.status != "unbounded" else 1


def _options(args: argparse.Namespace) -> dict[str, Any]:
    options = {
        key: value for key in ("bus", "storage", "steps", "max_arcs") if (value := getattr(args, key)) is not None
    }
    for key in options:
        if key not in _KINDS[args.kind]:
            kinds = " or ".join(kind for kind, keys in _KINDS.items() if key in keys)
            raise InputError(f"--{key.replace('_', '-')} does not apply to this picture. Add --kind {kinds}.")
    return options


def _steps(text: str) -> slice:
    if not re.fullmatch(r"\d{0,18}:\d{0,18}", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a range of steps such as 0:168")
    return slice(*(int(part) if part else None for part in text.split(":")))
