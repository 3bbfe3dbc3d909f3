"""Write a seeded random network."""

import argparse
import inspect
from collections.abc import Callable

from .. import generators
from ..io import write
from ..io.formats import WRITERS, choose_format
from ..model.network import Network
from ..tables.atomic import as_path
from .replacing import with_backup

_SIZE = {"nodes": "the number of nodes", "arcs": "the number of arcs"}

# Each kind's generator, its summary, and the help for each of its arguments but the seed.
_KINDS: dict[str, tuple[Callable[..., Network], str, dict[str, str]]] = {
    "netgen": (
        generators.netgen,
        "A NETGEN-like network with losses.",
        {
            "name": "nsupp25, nsupp50 ... nsupp150, or maxcap5, maxcap15 ... maxcap55",
            **_SIZE,
            "cost": "one cost for all arcs",
            "gain": "one gain for all arcs",
            "pure": "whole numbers, no losses and balanced supplies",
            "equal_sets": "tie three tenths of the arcs into this many equal-flow sets",
        },
    ),
    "energy": (
        generators.energy,
        "An energy system over time, with storages.",
        {"shape": "p2h or cesm", "steps": "time steps (default: 8760 for p2h, 18250 for cesm)"},
    ),
    "regions": (
        generators.regions,
        "A power system of several regions, with all capacities to choose.",
        {"count": "the number of regions", "steps": "time steps"},
    ),
    "plant-siting": (
        generators.plant_siting,
        "A network with losses, whose sources have fixed costs.",
        {"plants": "the number of plants", **_SIZE, "nodes": "the number of nodes (default: a fiftieth of the arcs)"},
    ),
    "district-heating": (
        generators.district_heating,
        "A street grid, with a fixed cost for the pipe in each street.",
        {"pipes": "the number of streets"},
    ),
    "multicommodity": (
        generators.multicommodity,
        "A fixed-charge design problem with commodities.",
        {**_SIZE, "commodities": "the number of commodities", "lossy": "gains from 0.9 to 1"},
    ),
    "grid": (
        generators.grid,
        "A grid without losses.",
        {"rows": "rows of cells", "columns": "columns of cells", "extra_arcs": "arcs between random cells"},
    ),
    "biobjective": (
        generators.biobjective,
        "An integer network with two costs.",
        {"name": "N01 to N12, F01 to F12 or G01 to G12"},
    ),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(title="kinds", metavar="KIND", dest="kind", required=True)
    for kind, (generator, summary, helps) in _KINDS.items():
        options = kinds.add_parser(kind, help=summary, description=summary, allow_abbrev=False)
        options.add_argument(
            "target", metavar="TARGET", help="a folder for tables, or a file ending in .xlsx, .min or .efpgn"
        )
        parameters = inspect.signature(generator).parameters
        for name, text in {**helps, "seed": "the same seed gives the same network"}.items():
            _add_option(options, name, parameters[name].default, text)
        options.add_argument("--format", choices=list(WRITERS), help="the format, if TARGET's name does not tell it")


def run(args: argparse.Namespace) -> int:
    target = as_path(args.target)
    format = choose_format(target, args.format)
    generator, _, helps = _KINDS[args.kind]
    network = generator(seed=args.seed, **{name: getattr(args, name) for name in helps})
    with with_backup(target):
        write(network, target, format)
    print(f"{target}: {network.num_nodes:,} nodes, {network.num_arcs:,} arcs")
    return 0


def _add_option(parser: argparse.ArgumentParser, name: str, default: object, text: str) -> None:
    flag = "--class" if name == "name" else "--" + name.replace("_", "-")
    if default is False:
        parser.add_argument(flag, dest=name, action="store_true", help=text)
        return
    parser.add_argument(
        flag,
        dest=name,
        default=default,
        type=str if isinstance(default, str) else _number,
        metavar="NAME" if isinstance(default, str) else "N",
        help=text if default is None else f"{text} (default: {default})",
    )


def _number(text: str) -> float:
    """An int where possible, so that a long seed keeps its digits, and ``1e6`` still works."""
    for convert in (int, float):
        try:
            return convert(text)
        except ValueError:
            pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number")
