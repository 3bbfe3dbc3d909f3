"""The translated network, which remembers how PyPSA's variables are read off its flows and designs."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...model.arrays import Floats
from ...model.columns import column
from ...model.derived import Derived
from ...model.designs import number
from ...model.errors import InputError, suggest
from ...model.network import Network
from ...model.result import Result
from .readings import Reading, Rows
from .results import Results
from .scenario import Outputs
from .schema import NOMINAL
from .write_back import write_back


class PypsaNetwork(Derived):
    """A :class:`Network` that came from PyPSA. ``outputs`` go by scenario, or stand under None."""

    __slots__ = ("_built_already", "_hours", "_outputs", "_snapshots", "_weights")

    def __init__(
        self,
        network: Network,
        snapshots: list[Any],
        hours: Floats,
        weights: Floats,
        outputs: dict[str | None, Outputs],
        built_already: float,
    ) -> None:
        super().__init__(network)
        self._snapshots, self._hours, self._weights = snapshots, hours, weights
        self._outputs, self._built_already = outputs, built_already

    def add_limit(
        self,
        name: str,
        terms: Mapping[str, Mapping[str, Any]],
        *,
        min: Any = None,
        max: Any = None,
        each_snapshot: bool = False,
    ) -> None:
        """Add a side constraint on components' series and capacities, in PyPSA's names and units.

        ``terms`` is like ``{"generators-p": {"gas": 1}, "links-p_nom": {"cable": -0.5}}``. A series has a coefficient
        for each snapshot, or one for all, and is summed over the snapshots without their weightings. With
        ``each_snapshot`` there is a constraint ``name@SNAPSHOT`` for each instead, whose sides may be series too.
        With scenarios, it holds in each.
        """
        rows, steps = Rows(len(self._snapshots)), np.arange(len(self._snapshots))
        sides = {"min": -np.inf if min is None else min, "max": np.inf if max is None else max}
        try:
            for scenario, outputs in self._outputs.items():
                total, suffix = self._sum(terms, outputs, each_snapshot), "" if scenario is None else f"@{scenario}"
                if each_snapshot:
                    names = [f"{name}@{snapshot}{suffix}" for snapshot in self._snapshots]
                    rows.add_each(names, steps, total, *(self._series(side, key) for key, side in sides.items()))
                else:
                    rows.add_total(f"{name}{suffix}", total, *(number(side, key) for key, side in sides.items()))
        except InputError as error:
            raise InputError(f"limit {name!r}: {error}") from None
        self.add_constraints(**rows.arguments(self.gain))

    def _sum(self, terms: Any, outputs: Outputs, each_snapshot: bool) -> Reading:
        if not isinstance(terms, Mapping) or not all(hasattr(part, "items") for part in terms.values()):
            raise InputError("terms must map tables to components to coefficients, as in {'generators-p': {'gas': 1}}.")
        sizes = {f"{kind}-{NOMINAL[kind]}": own for kind, own in outputs.sizes.items()}
        tables: dict[str, dict[str, Any]] = {**outputs.series, **sizes}
        share = np.ones(len(self._snapshots)) if each_snapshot else 1.0 * (np.arange(len(self._snapshots)) == 0)
        total = Reading()
        for key, coefficients in terms.items():
            if key not in tables:
                raise InputError(
                    f"there is no table {key!r}. Use one of {', '.join(tables)}." + suggest(str(key), tables)
                )
            for name, coefficient in coefficients.items():
                if name not in tables[key]:
                    raise InputError(f"{key} has no active component {name!r}." + suggest(str(name), tables[key]))
                where, item = f"the coefficient of {name!r}", tables[key][name]
                factor = number(coefficient, where) if key in sizes and not each_snapshot else coefficient
                factor = self._series(factor, where)
                total += item.times(share * factor) if key in sizes else item * factor
        return total

    def _series(self, values: Any, what: str) -> Floats:
        """A pandas series is aligned by its index."""
        if hasattr(values, "reindex"):
            values = values.reindex(self._snapshots)
        series = column(values, len(self._snapshots), np.float64, what, copy=True)
        for step in np.flatnonzero(np.isnan(series))[:1]:
            raise InputError(f"{what} has no value for the snapshot {self._snapshots[step]}. Give one for each.")
        return series

    def tables(self, result: Result) -> dict[str, Any]:
        """A result as pandas frames, in PyPSA's units and under the names of its CSV files.

        ``generators`` holds ``p_nom_opt``, ``generators-p`` the dispatch by snapshot, and so on.
        """
        return self.results(result).frames()

    def write_back(self, result: Result, network: Any) -> None:
        """Write a result into the ``pypsa.Network`` that this came from, as its own ``optimize`` would."""
        write_back(network, self.tables(result), self._snapshots, result.objective, self._built_already)

    def results(self, result: Result) -> Results:
        """For the package itself."""
        if not isinstance(result, Result) or result.network.arc_names[: self.num_arcs] != self.arc_names[:]:
            raise InputError("tables takes a result of this network, or of a copy with other numbers.")
        return Results(self, result, self._snapshots, self._hours, self._weights, self._outputs)
