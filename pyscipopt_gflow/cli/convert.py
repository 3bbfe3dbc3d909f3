"""Write a network in another format."""

import argparse

from ..io import write
from ..io.folder import table_name
from ..io.formats import WRITERS, choose_format
from ..model.errors import InputError
from ..tables.atomic import as_path
from .arguments import add_network_arguments, read_network


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser)
    parser.add_argument(
        "target",
        metavar="TARGET",
        help="a folder for tables; a file ending in .xlsx, .min or .efpgn; or .mps or .lp for the compact model",
    )
    parser.add_argument("--format", choices=list(WRITERS), help="the format, if TARGET's name does not tell it")


def run(args: argparse.Namespace) -> int:
    source, target = as_path(args.path), as_path(args.target)
    inputs = [source, source.parent] if table_name(source) else [source]
    if target.exists() and any(path.exists() and target.samefile(path) for path in inputs):
        raise InputError(f"{target} is the input itself. Give another name.")
    if args.format is None and {".mps", ".lp"} & {suffix.lower() for suffix in target.suffixes[-2:]}:
        from ..interop import export

        export(read_network(args), target)
    else:
        format = choose_format(target, args.format)
        write(read_network(args), target, format)
    return 0
