"""Write a network in another format."""

import argparse
from functools import partial

from ..io import write
from ..io.folder import table_name
from ..io.formats import WRITERS, choose_format
from ..model.errors import InputError
from ..tables.atomic import as_path
from .arguments import add_network_arguments, read_network
from .replacing import with_backup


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

        writer = partial(export, path=target)
    else:
        writer = partial(write, path=target, format=choose_format(target, args.format))
    network = read_network(args)
    with with_backup(target):
        writer(network)
    return 0
