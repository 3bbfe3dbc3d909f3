"""Solves a ``pypsa.Network`` in place. It stands above ``interop`` and ``solving``, as it needs both."""

from collections.abc import Callable
from typing import Any

from .interop.pypsa import PypsaNetwork, from_pypsa
from .model.errors import InputError
from .model.result import Result
from .solving import solve


def solve_pypsa(network: Any, extra: Callable[[PypsaNetwork], object] | None = None, **options: Any) -> Result:
    """Solve a ``pypsa.Network``, and write capacities, dispatch, flows, prices and the objective into it.

    ``extra`` is called with the translated network before the solve, to add constraints. The options are those of
    :func:`solve`. Without a solution the PyPSA network stays as it is, and the result says why.
    """
    if not hasattr(network, "components"):
        raise InputError(f"solve_pypsa takes a pypsa.Network, not a {type(network).__name__}. For a file, call read.")
    if extra is not None and not callable(extra):
        raise InputError(f"extra is {extra!r}. Give a function that takes the translated network.")
    translated = from_pypsa(network)
    if extra is not None:
        extra(translated)
    result = solve(translated, **options)
    if result.has_solution:
        translated.write_back(result, network)
    return result
