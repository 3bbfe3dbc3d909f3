"""Chooses the plugins that a master of paths needs, and includes them."""

from typing import Any

from ..algorithms.designs.dicuts import is_fixed_charge
from ..model.settings import require_choice
from ..plugins import (
    CapacityHandler,
    CapacitySeparator,
    DesignDive,
    DicutSeparator,
    GreedyStart,
    KnapsackSeparator,
    LinkingSeparator,
    Master,
    PathBranching,
    PathPricer,
    RowHandler,
    SimplexStart,
    SinglePathSearch,
    SlopeScaling,
)
from ..plugins.extension import Stabilization
from ..plugins.search.start import Start
from .choice import STARTS


def include_plugins(master: Master, start: Any, stabilization: Stabilization | None = None) -> Start | None:
    """Returns the start heuristic, if there is one. ``start`` is its name, a flow, or paths."""
    formulation, settings = master.formulation, master.formulation.settings
    if settings.dicut_rows and is_fixed_charge(formulation.sizing):
        DicutSeparator(master).include()
    if formulation.method == "compact":
        if settings.slope_scaling and is_fixed_charge(formulation.sizing):
            SlopeScaling(master).include()
        return None
    PathPricer(master, stabilization).include()
    CapacityHandler(master).include()
    if master.row_families:
        RowHandler(master).include()
    if "PathBranching" in master.needs:
        PathBranching(master).include()
    if settings.lazy_rows:
        CapacitySeparator(master).include()
    if formulation.sizing.integer.any() and settings.linking_rows:
        LinkingSeparator(master).include()
    if formulation.layout.unsplittable.any():
        KnapsackSeparator(master).include()
        SinglePathSearch(master).include()
    if formulation.sizing.integer.any() and not formulation.layout.unsplittable.all():
        DesignDive(master).include()
    if not isinstance(start, str | None):
        master.add_start(start)
        return None
    require_choice("start", "simplex" if start is None else start, STARTS)
    heuristic = None if start == "none" else GreedyStart(master) if start == "greedy" else SimplexStart(master)
    if heuristic is not None:
        heuristic.include()
    return heuristic
