"""The bound and the incumbent over the time of a solve."""

from typing import Any

import numpy as np

from ..model.errors import NoSolutionError
from ..model.reports import Progress
from ..model.result import Result
from .style import FLOW, FULL, axes, finish, require_result, side_legend


def plot_progress(result: Result, *, ax: Any = None) -> Any:
    """Draw the best solution and the bound against seconds, with the gap shaded. Returns the axes."""
    require_result(result)
    end = max([result.solve_seconds, *(record.seconds for record in result.history)])
    records = [*result.history, Progress(end, result.objective, result.bound, "")]
    table = np.array([(record.seconds, record.objective, record.bound) for record in records], float)
    table[~np.isfinite(table)] = np.nan
    seconds, objective, bound = table.T
    if np.isnan(table[:, 1:]).all():
        raise NoSolutionError(f"The solve ended as {result.status} with neither a solution nor a bound to plot.")

    ax = axes(ax)
    entries = {}
    for name, values, colour in (("best solution", objective, FULL), ("bound", bound, FLOW)):
        changes = np.flatnonzero(np.diff(values, prepend=np.nan) != 0).tolist()
        marks = {"marker": "o", "markersize": 3.5, "markevery": changes if len(changes) <= 60 else [-1]}
        if not np.isnan(values).all():
            (entries[name],) = ax.step(seconds, values, where="post", color=colour, linewidth=1.7, **marks)
    ax.fill_between(seconds, bound, objective, step="post", color=FLOW, alpha=0.1, linewidth=0)
    ax.set_xlim(left=0)
    _zoom(ax, table[:, 1:])
    gap = "" if result.gap is None or result.status == "optimal" else f", gap {result.gap:.2%}"
    finish(
        ax, f"Progress of {result.method or 'the solve'} ({result.status.replace('_', ' ')}{gap})", "seconds", "cost"
    )
    side_legend(ax, entries)
    return ax


def _zoom(ax: Any, values: np.ndarray) -> None:
    """Fit the axis to the later values.

    The first values can be off by orders of magnitude, and would flatten all that follows.
    """
    last = values[~np.isnan(values).all(axis=1)][-1]
    low, high = np.nanmin(last), np.nanmax(last)
    reach = max(abs(low), abs(high))
    near = values[(values >= low - reach) & (values <= high + reach)]
    if np.ptp(near) > 0 and len(near) < np.count_nonzero(~np.isnan(values)):
        ax.set_ylim(near.min() - 0.08 * np.ptp(near), near.max() + 0.08 * np.ptp(near))
