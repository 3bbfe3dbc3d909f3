"""The settings of the SCIP plugins."""

from dataclasses import dataclass, fields, replace
from numbers import Integral, Real
from typing import Any

from .errors import InputError, suggest

_CHOICES = {
    "stabilization": ("none", "zero", "previous", "best"),
    "kernel": ("dijkstra", "bellman-ford"),
    "mispricing": ("retry", "fade"),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How the plugins work. The defaults are what measures fastest, and no setting changes the optimum.

    Parameters
    ----------
    lazy_rows
        Add a capacity row only once it is violated. Otherwise all are in the first LP.
    linking_rows
        Separate strong linking rows for each commodity or destination.
    explicit_bottlenecks
        Give the arcs that the start fills variables of their own, in a network without whole designs.
    stabilization
        The centre of in-out stabilization: ``none``, ``zero``, the ``previous`` duals, or those of the ``best`` bound.
    smoothing
        The weight of that centre, from 0 to below 1.
    kernel
        The search for cheapest paths: ``dijkstra``, or ``bellman-ford``, the paper's Algorithm 1.
    columns_per_round
        The most columns that one round of pricing adds.
    columns_per_arc
        The most of those that share an arc of typical capacity.
    one_path_per_demand
        Add only the best path to each demand in a round, and ignore costs in Farkas rounds.
    working_set
        Search a few likely arcs, and scan the others only when those yield little.
    early_rows
        At the root, add violated capacity rows in every round, not only once pricing has converged.
    greedy_one_path
        Let the greedy start fill only the one cheapest path after each search.
    mispricing
        When smoothed duals yield no column, ``retry`` with less smoothing, or price at the true duals and let the
        smoothing ``fade`` for the later rounds.
    blocks
        About how many blocks ``value-cuts`` splits the network into. With None it splits only a long one.
    threads
        For the blocks and their start, and for many commodities. With None there is one for each core.
    dicut_rows
        Separate rows on the whole designs of the arcs that enter a set of nodes.
    slope_scaling
        Search for whole designs with the network simplex, under ``compact``.
    """

    lazy_rows: bool = True
    linking_rows: bool = True
    explicit_bottlenecks: bool = True
    stabilization: str = "none"
    smoothing: float = 0.5
    kernel: str = "dijkstra"
    columns_per_round: int = 3000
    columns_per_arc: int = 8
    one_path_per_demand: bool = False
    working_set: bool = True
    early_rows: bool = True
    greedy_one_path: bool = False
    mispricing: str = "retry"
    blocks: int | None = None
    threads: int | None = None
    dicut_rows: bool = True
    slope_scaling: bool = True

    @classmethod
    def paper(cls, **changes: Any) -> "Settings":
        """The method of Alker and Pfetsch, with any ``changes``. Use it with ``start="greedy"``."""
        paper = cls(
            explicit_bottlenecks=False,
            kernel="bellman-ford",
            one_path_per_demand=True,
            working_set=False,
            early_rows=False,
            greedy_one_path=True,
            mispricing="fade",
        )
        return replace(paper, **changes)

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            require_choice(name, getattr(self, name), choices)
        for name in (field.name for field in fields(self) if field.type is bool):
            if getattr(self, name) not in (True, False):
                raise InputError(f"{name} is {getattr(self, name)!r}. Give True or False.")
        for name in ("columns_per_round", "columns_per_arc"):
            value = getattr(self, name)
            if not isinstance(value, Integral) or not 1 <= int(value) <= 10**9:
                raise InputError(f"{name} is {value!r}. Give a whole number from 1 to 1,000,000,000.")
        for name, most in (("blocks", 10_000), ("threads", 1024)):
            value = getattr(self, name)
            if value is not None and (
                isinstance(value, bool) or not isinstance(value, Integral) or not 1 <= int(value) <= most
            ):
                raise InputError(f"{name} is {value!r}. Give a whole number from 1 to {most:,}, or None.")
        if not isinstance(self.smoothing, Real) or not 0 <= self.smoothing < 1:
            raise InputError(f"smoothing is {self.smoothing!r}. Give a number from 0 to below 1.")


def changed_settings(settings: Settings | None) -> list[str]:
    """The names of those that differ from their defaults."""
    return [field.name for field in fields(Settings) if settings and getattr(settings, field.name) != field.default]


def require_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        shown = repr(value) if isinstance(value, str) else f"of type {type(value).__name__}"
        raise InputError(f"The {name} is {shown}. Use one of {', '.join(choices)}." + suggest(str(value), choices))
