"""Dispatch and storage levels over time."""

from collections import defaultdict
from typing import Any

import numpy as np

from ..model.arrays import Floats
from ..model.errors import InputError, suggest
from ..model.result import Result
from .style import INK, SERIES, axes, finish, literal, require_result, side_legend
from .timeline import Timeline, timeline

_MOST_BARS = 400
_ROLES = ("store", "charge", "dispatch", "discharge", "reverse")


def plot_dispatch(result: Result, bus: str | None = None, *, steps: slice | None = None, ax: Any = None) -> Any:
    """Stack what feeds a bus above zero and what draws on it below, with its demand as a line.

    ``bus`` defaults to the one with the largest demand. ``steps`` picks a part of the horizon; a long one is
    averaged in blocks. Returns the axes.
    """
    time, chosen = _timeline(result, steps)
    network, place = result.network, _bus(result, time, bus)
    net: dict[str, Any] = defaultdict(lambda: np.zeros(len(time.steps)))
    at_tail, at_head = _gained_at_ends(result)
    for ends, flow in ((network.head, at_head), (network.tail, at_tail)):
        arcs = np.flatnonzero(time.place[ends] == place)
        for name, values in _by_series(time, arcs, ends, flow).items():
            net[_owner(name)] += values
    here = time.place == place
    demand = np.bincount(time.step[here], -network.supply[here], len(time.steps))[chosen]
    block = _block(len(chosen))
    starts = np.arange(0, len(chosen), block)
    edges = np.append(starts, len(chosen)) + chosen[0]

    def means(values: Floats) -> Floats:
        return np.add.reduceat(values, starts) / np.diff(edges)

    ax = axes(ax)
    entries, stacks = {}, np.zeros((2, len(starts)))
    for (name, values), colour in zip(_leading(net, chosen).items(), SERIES, strict=False):
        for stack, part in zip(stacks, (np.maximum(values, 0), np.minimum(values, 0)), strict=True):
            top = stack + means(part)
            entries[name] = ax.stairs(top, edges, baseline=stack.copy(), fill=True, color=colour, linewidth=0)
            stack[:] = top
    if demand.any():
        entries["demand "] = ax.stairs(means(demand), edges, baseline=None, color=INK, linewidth=1.1)
    ax.axhline(0, color=INK, linewidth=0.6)
    ax.use_sticky_edges = False
    ax.autoscale_view()
    averaged = f", mean of every {block:,} steps" if block > 1 else ""
    finish(ax, f"Dispatch at {time.places[place]}{averaged}", "", "flow per step")
    _time_axis(ax, time, chosen)
    side_legend(ax, entries)
    return ax


def plot_storage(result: Result, storage: str | None = None, *, steps: slice | None = None, ax: Any = None) -> Any:
    """Draw the level of one storage, or of all, at the end of each step. Returns the axes."""
    time, chosen = _timeline(result, steps)
    if not time.carries.any():
        raise InputError("The network has no storage: no arc leads from a node to the same node in another step.")
    network = result.network
    below_zero = np.array([name.endswith(".reverse") for name in time.series_names])[time.series]
    at_tail, at_head = _gained_at_ends(result)
    ends, flow = np.where(below_zero, network.head, network.tail), -np.where(below_zero, at_head, at_tail)
    levels: dict[str, Any] = defaultdict(float)
    for name, values in _by_series(time, np.flatnonzero(time.carries & (time.step[ends] >= 0)), ends, flow).items():
        levels[_owner(name)] += values
    if storage is not None:
        levels = {storage: _named(levels, storage, "storage")}
    cyclic = {_owner(time.series_names[at]) for at in time.series[time.carries & (time.step[network.head] == 0)]}
    shown = np.append(chosen[0] - 1, chosen)
    ax = axes(ax)
    entries = {}
    for (name, values), colour in zip(_leading(levels, shown).items(), SERIES, strict=False):
        if not chosen[0] and name not in cyclic:
            values[0] = np.nan  # no arc holds the level before the first step
        (entries[name],) = ax.plot(shown + 1, values, color=colour, linewidth=1.6 if len(chosen) < 500 else 0.9)
        ax.fill_between(shown + 1, values, color=colour, alpha=0.15, linewidth=0)
    finish(ax, "Storage levels" if entries else "Storage levels: all empty", "", "level")
    _time_axis(ax, time, chosen)
    side_legend(ax, entries)
    return ax


def _gained_at_ends(result: Result) -> tuple[Floats, Floats]:
    """What each arc brings to its tail and to its head, less what it takes there."""
    backward, gain = 0.0 if result.backward_flow is None else result.backward_flow, result.network.gain
    forward = result.flow - backward
    return gain * backward - forward, gain * forward - backward


def _block(steps: int) -> int:
    """About 125 blocks for a long horizon, of a length that fits a day of hourly steps."""
    least = 1 if steps <= _MOST_BARS else -(-steps // 125)
    return next((size for size in (1, 4, 6, 8, 12) if size >= least), -(-least // 24) * 24)


def _timeline(result: Result, steps: slice | None) -> tuple[Timeline, np.ndarray]:
    require_result(result)
    result.flow  # noqa: B018 - raises if there is no solution
    time = timeline(result.network)
    if time is None:
        raise InputError("The network has no time steps. Name its nodes like 'heat@0' and 'heat@1', or plot its flow.")
    valid = steps is None or (isinstance(steps, slice) and steps.step in (None, 1))
    chosen = np.arange(len(time.steps))[steps or slice(None)] if valid else np.empty(0)
    if not len(chosen):
        raise InputError(f"steps is {steps!r}. Give a slice(first, end) within the {len(time.steps):,} steps.")
    return time, chosen


def _bus(result: Result, time: Timeline, bus: str | None) -> int:
    timed = {time.places[place]: place for place in np.unique(time.place[time.step >= 0]).tolist()}
    if bus is None:
        network = result.network
        demand = np.bincount(time.place, np.maximum(-network.supply, 0))
        if not demand.any():  # as in CALVIN, where deliveries earn
            demand = np.bincount(time.place[network.head], np.maximum(-network.cost * result.flow, 0), len(demand))
        return max(timed.values(), key=demand.__getitem__)
    return _named(timed, bus, "bus")


def _named(known: dict[str, Any], name: str, kind: str) -> Any:
    if name not in known:
        hint = suggest(str(name), known) or f" Try {next(iter(known))!r}."
        raise InputError(f"There is no {kind} named {name!r}.{hint}")
    return known[name]


def _by_series(time: Timeline, arcs: np.ndarray, ends: np.ndarray, flow: Floats) -> dict[str, Floats]:
    """The flow of these arcs, by series and by the step of their given end."""
    series, row = np.unique(time.series[arcs], return_inverse=True)
    table = np.zeros((len(series), len(time.steps)))
    np.add.at(table, (row, time.step[ends[arcs]]), flow[arcs])
    return {time.series_names[at]: values for at, values in zip(series, table, strict=True)}


def _owner(series: str) -> str:
    """The component that a series belongs to: ``battery`` for ``battery.charge`` and ``battery.discharge``."""
    owner, _, role = series.rpartition(".")
    return owner if owner and role in _ROLES else series


def _leading(series: dict[str, Floats], chosen: np.ndarray) -> dict[str, Floats]:
    """Those in use, largest first over the whole horizon, with all that exceed the colours summed into one."""
    sizes = {name: np.abs(values).sum() for name, values in series.items()}
    noise = 1e-9 * max(sizes.values(), default=0.0)
    names = sorted((name for name in sizes if sizes[name] > noise), key=lambda name: -sizes[name])
    rest = names[len(SERIES) - 1 :] if len(names) > len(SERIES) else []
    shown = {name: series[name][chosen] for name in names[: len(names) - len(rest)]}
    return shown | ({f"{len(rest):,} others": np.sum([series[name][chosen] for name in rest], axis=0)} if rest else {})


def _time_axis(ax: Any, time: Timeline, chosen: np.ndarray) -> None:
    ax.set_xlim(chosen[0], chosen[-1] + 1)
    ax.yaxis.set_major_formatter(lambda value, _: f"{value + 0.0:,.10g}" if abs(value) > 1e-9 else "0")
    if time.steps == [str(step) for step in range(len(time.steps))]:
        ax.xaxis.get_major_locator().set_params(integer=True)
        ax.set_xlabel("step")
        return
    ticks = chosen[:: -(-len(chosen) // 6)]
    labels = [literal(time.steps[step]).replace(" ", "\n", 1) for step in ticks]
    ax.set_xticks(ticks, labels, fontsize=8)
