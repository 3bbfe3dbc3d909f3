"""The ``gflow`` command. Each subcommand is a module with ``add_arguments`` and ``run``."""

import argparse
import importlib
import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import nullcontext, suppress

from .. import __version__
from ..model.errors import GflowError, GflowWarning
from .streams import complain, only_python_output

_COMMANDS = ("solve", "pareto", "check", "info", "convert", "generate", "plot")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Returns 0 with a solution, 1 without one, and 2 for bad input or usage."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name must not fail on a narrow terminal
    try:
        status = _run(list(sys.argv[1:] if argv is None else argv))
        print(end="", flush=True)
        return status
    except BrokenPipeError:
        with suppress(OSError):  # or Python reports the pipe when it flushes at exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        complain("interrupted")
        return 1
    except GflowError as error:
        complain(f"error: {error}")
    except OSError as error:
        complain(f"error: {error.filename}: {error.strerror}." if error.filename else f"error: {error}")
    except MemoryError:
        complain("error: out of memory. Use a smaller network or a larger machine.")
    return 2


def _run(argv: list[str]) -> int:
    parser = _parser(argv[:1] if argv and argv[0] in _COMMANDS else () if argv == ["--version"] else _COMMANDS)
    try:
        args = parser.parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    with warnings.catch_warnings(), only_python_output() if getattr(args, "json", False) else nullcontext():
        warnings.simplefilter("default", GflowWarning)
        warnings.showwarning = lambda message, *_, **__: complain("warning: " + " ".join(str(message).split()))
        return args.run_command(args)


def _parser(commands: Sequence[str]) -> argparse.ArgumentParser:
    """Build the parser for these commands. Importing no others keeps start-up short."""
    parser = argparse.ArgumentParser(
        prog="gflow",
        description="Solve flow and design problems on networks whose arcs lose or gain flow.",
        epilog="Exit status: 0 with a solution, 1 without one, 2 for bad input or usage.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"gflow {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in commands:
        module = importlib.import_module(f".{name}", __name__)
        summary = (module.__doc__ or "").partition("\n")[0]
        subparser = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        module.add_arguments(subparser)
        subparser.set_defaults(run_command=module.run)
    return parser
