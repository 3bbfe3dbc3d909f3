"""Verify a saved result against its network."""

import argparse
from dataclasses import replace

from ..io.answers import read_result
from ..io.results import json_text
from ..tables.atomic import as_path
from ..verify.checker import check
from .arguments import add_network_arguments, read_network


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser)
    parser.add_argument("folder", metavar="DIR", help="the folder that solve --out wrote, or one with a flows.csv")
    parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")


def run(args: argparse.Namespace) -> int:
    network = read_network(args)
    result = read_result(network, as_path(args.folder))
    report = check(network, result)
    if result.objective is None:  # no cost was claimed, so none was confirmed
        report = replace(report, verified=tuple(claim for claim in report.verified if claim != "cost"))
    passed = bool(report) and bool(report.verified)
    print(
        json_text({"passed": passed, "verified": report.verified, "problems": report.problems}) if args.json else report
    )
    return 0 if passed else 1
