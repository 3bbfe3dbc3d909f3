"""The SCIP plugins, and the points at which to extend them. :func:`pyscipopt_gflow.attach` includes them.

docs/plugins.md shows how to do that by hand, and docs/extending.md how to bring your own.
"""

from ..model.reports import Path
from .extension import (
    BranchingRule,
    Duals,
    LazyRow,
    PricingOracle,
    PricingProblem,
    Round,
    Routing,
    RowFamily,
    Stabilization,
)
from .master.path_master import Master
from .master.value_master import ValueMaster
from .pricing.pricer import PathPricer
from .pricing.stabilization import InOutStabilization
from .rows.capacity_handler import CapacityHandler
from .rows.capacity_separator import CapacitySeparator
from .rows.dicut_separator import DicutSeparator
from .rows.knapsack_separator import KnapsackSeparator
from .rows.linking_separator import LinkingSeparator
from .rows.row_handler import RowHandler
from .rows.value_cuts import ValueCutHandler
from .search.design_dive import DesignDive
from .search.greedy_start import GreedyStart
from .search.path_branching import PathBranching
from .search.simplex_start import SimplexStart
from .search.single_path_search import SinglePathSearch
from .search.slope_scaling import SlopeScaling

__all__ = [
    "BranchingRule",
    "CapacityHandler",
    "CapacitySeparator",
    "DesignDive",
    "DicutSeparator",
    "Duals",
    "GreedyStart",
    "InOutStabilization",
    "KnapsackSeparator",
    "LazyRow",
    "LinkingSeparator",
    "Master",
    "Path",
    "PathBranching",
    "PathPricer",
    "PricingOracle",
    "PricingProblem",
    "Round",
    "Routing",
    "RowFamily",
    "RowHandler",
    "SimplexStart",
    "SinglePathSearch",
    "SlopeScaling",
    "Stabilization",
    "ValueCutHandler",
    "ValueMaster",
]
