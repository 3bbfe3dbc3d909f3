"""Warns of settings and starts that will have no effect."""

import warnings
from collections.abc import Collection
from typing import Any

from ..model.errors import GflowWarning
from ..model.network import Network
from ..model.settings import Settings, changed_settings

_OF_THE_STARTS = {"explicit_bottlenecks", "greedy_one_path"}
_OF_THE_SMOOTHING = {"stabilization", "smoothing"}
_OF_THE_BLOCKS = {"blocks", "threads"}
_SWITCHED_OFF = {"dicut_rows", "slope_scaling"}
"""To do without these is never ignored."""
_OF_THE_SEARCH = {"kernel", "columns_per_round", "columns_per_arc", "working_set"}


def warn_of_ignored(network: Network, method: str, start: Any, settings: Any, own: Collection[str] = ()) -> None:
    """Only what differs from the default counts, and ``start="none"`` asks for nothing.

    ``own`` names the extensions that the user has brought.
    """
    changed = changed_settings(settings) if isinstance(settings, Settings) else []
    threaded = getattr(settings, "threads", None) == 1 or (method == "price" and network.commodities)
    idle = [name for name in changed if name == "blocks" or (name == "threads" and not threaded)]
    if method != "value-cuts" and (idle := idle + ["executor"] * ("executor" in own)):
        _warn(f"the method {method}", idle, ', or use method="value-cuts"')
    changed = [name for name in changed if name not in _OF_THE_BLOCKS | _SWITCHED_OFF]
    if "stabilization" in own and (idle := [name for name in changed if name in _OF_THE_SMOOTHING]):
        _warn("a stabilization of your own", idle, "")
    if method != "price":
        reason = f"the method {method}"
        ignored = [name for name in changed if (method, name) != ("value-cuts", "linking_rows")]
    elif network.commodities or "oracle" in own:
        reason = "an oracle of your own" if "oracle" in own else "a network with commodities"
        ignored = [name for name in changed if name in _OF_THE_STARTS | _OF_THE_SEARCH]
    else:
        reason, ignored = _without_effect(start, settings, changed)
        start = None
    if isinstance(start, str) and start != "none":
        ignored.insert(0, f"start={start!r}")
    if ignored:
        _warn(reason, ignored, "" if method == "price" or network.commodities else ', or use method="price"')


def _warn(reason: str, names: list[str], or_else: str) -> None:
    listed, them = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]])), "them" if names[1:] else "it"
    message = f"With {reason}, {listed} will be ignored. Leave {them} at the default{or_else}."
    warnings.warn(message, GflowWarning, stacklevel=4)


def _without_effect(start: Any, settings: Settings, changed: list[str]) -> tuple[str, list[str]]:
    """Under ``price``, the settings that others make idle."""
    if "smoothing" in changed and settings.stabilization == "none":
        return 'stabilization="none"', ["smoothing"]
    if changed == ["greedy_one_path"] and not (isinstance(start, str) and start == "greedy"):
        return 'a start other than "greedy"', changed
    return "one_path_per_demand", [n for n in changed if n.startswith("columns_per") and settings.one_path_per_demand]
