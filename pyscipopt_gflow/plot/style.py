"""Colours, axes and labels that the plots share."""

from typing import Any

from ..model.errors import InputError
from ..model.names import printable
from ..model.optional import require
from ..model.result import Result

FLOW, FULL, IDLE, INK, LOSS = "#4c8cc0", "#dd6b3d", "#a9b0b8", "#24303c", "#f3c969"
SERIES = ("#4c8cc0", "#f0b840", "#55a887", "#dd6b3d", "#9678b6", "#7cc7dd", "#c9608c", "#8f7a5e", "#a9c45c", "#a9b0b8")


def axes(ax: Any, size: tuple[float, float] = (8.0, 3.8)) -> Any:
    if ax is None:
        _, ax = require("matplotlib.pyplot", "plot").subplots(figsize=size, layout="constrained")
    return ax


def finish(ax: Any, title: str, xlabel: str, ylabel: str) -> None:
    ax.set_title(literal(title), loc="left", fontsize=11, color=INK)
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color="#e6e9ec")
    ax.set_axisbelow(True)


def side_legend(ax: Any, entries: dict[str, Any]) -> None:
    """Put a legend beside the axes.

    Labels are passed outright, since matplotlib hides those that start with an underscore.
    """
    labels = [literal(name) for name in entries]
    ax.legend(list(entries.values()), labels, loc="upper left", bbox_to_anchor=(1.0, 1.0), frameon=False, fontsize=9)


def literal(text: str) -> str:
    """A user's text, safe from being read as mathematics, and without control characters but line breaks."""
    return "\n".join(map(printable, text.split("\n"))).replace("$", r"\$")


def amount(value: float) -> str:
    """Three digits or so, without an exponent in the usual range."""
    for unit, suffix in ((1e9, "G"), (1e6, "M")):
        if unit <= abs(value) < 1e12:
            return f"{value / unit:.3g}{suffix}"
    return f"{value:,.0f}" if 100 <= abs(value) < 1e6 else f"{value:.3g}"


def require_result(result: Any) -> None:
    if not isinstance(result, Result):
        raise InputError(f"This plot takes a Result, not a {type(result).__name__}. Call solve first.")
