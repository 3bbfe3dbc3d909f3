"""Flow and design problems on networks whose arcs lose or gain flow.

Public are the names in ``__all__``, and those that ``plugins``, ``generators`` and ``plot`` export.
All else is private. docs/api.md lists them.
"""

import importlib
from typing import TYPE_CHECKING, Any

from .model.designs import Commodity, Design
from .model.errors import GflowError, GflowWarning, InputError, MethodError, NoSolutionError
from .model.network import Network
from .model.result import Result
from .verify.checker import check

if TYPE_CHECKING:
    from . import generators, plot, plugins
    from .algorithms.canceling import CancelingSettings
    from .fronts import Front, best_flows, pareto
    from .interop import export, from_networkx, from_pandas, from_pypsa, from_scipy, to_networkx, to_pandas, to_scipy
    from .io import write, write_result
    from .model.settings import Settings
    from .pypsa_solving import solve_pypsa
    from .reading import read
    from .report import write_report
    from .solving import NetworkSimplex, max_flow, solve
    from .solving.attachment import Attachment, attach
    from .sweeps import sweep
    from .timeexpanded import TimeExpanded

__version__ = "0.1.0"

__all__ = [
    "Attachment",
    "CancelingSettings",
    "Commodity",
    "Design",
    "Front",
    "GflowError",
    "GflowWarning",
    "InputError",
    "MethodError",
    "Network",
    "NetworkSimplex",
    "NoSolutionError",
    "Result",
    "Settings",
    "TimeExpanded",
    "attach",
    "best_flows",
    "check",
    "export",
    "from_networkx",
    "from_pandas",
    "from_pypsa",
    "from_scipy",
    "generators",
    "max_flow",
    "pareto",
    "plot",
    "plugins",
    "read",
    "solve",
    "solve_pypsa",
    "sweep",
    "to_networkx",
    "to_pandas",
    "to_scipy",
    "write",
    "write_report",
    "write_result",
]

_SUBPACKAGES = ("generators", "plot", "plugins")
_LAZY = {
    "read": ".reading",
    "write": ".io",
    "write_result": ".io",
    "write_report": ".report",
    "solve": ".solving",
    "max_flow": ".solving",
    "solve_pypsa": ".pypsa_solving",
    "NetworkSimplex": ".solving",
    "attach": ".solving.attachment",
    "Attachment": ".solving.attachment",
    "Settings": ".model.settings",
    "CancelingSettings": ".algorithms.canceling",
    "pareto": ".fronts",
    "best_flows": ".fronts",
    "Front": ".fronts",
    "TimeExpanded": ".timeexpanded",
    "sweep": ".sweeps",
    **dict.fromkeys(
        ["from_pandas", "to_pandas", "from_networkx", "to_networkx", "from_scipy", "to_scipy", "from_pypsa", "export"],
        ".interop",
    ),
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """Import on first use, so that only those who need SCIP or an extra wait for it."""
        if name in _SUBPACKAGES:
            return importlib.import_module(f".{name}", __name__)
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_LAZY[name], __name__), name)
