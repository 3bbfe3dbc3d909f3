"""Arguments that several commands take."""

import argparse

from ..model.errors import InputError
from ..model.network import Network
from ..reading import read
from .progress import live_progress


def add_network_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="PATH", help="the network: a folder of tables, a workbook, or another file")
    parser.add_argument("--scale-demand", type=not_negative, metavar="F", help="multiply each commodity's demand by F")


def read_network(args: argparse.Namespace) -> Network:
    with live_progress("reading"):
        network = read(args.path)
    if args.scale_demand is None:
        return network
    if not network.commodities:
        raise InputError(f"{args.path} has no commodities, whose demands --scale-demand would scale. Leave it out.")
    return network.replace(demand=network.demand * args.scale_demand)


def not_negative(text: str) -> float:
    try:
        if float(text) >= 0:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of 0 or more")
