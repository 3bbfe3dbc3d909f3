"""The answer to a problem with two objectives."""

from copy import copy
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..algorithms.paths.decomposition import paths_of
from ..model.arrays import read_only
from ..model.errors import InputError, NoSolutionError
from ..model.network import Network
from ..model.reports import Check, Diagnosis
from ..model.result import Result
from ..tables.csvout import write_csv
from .records import TYPES, Records

_KINDS = {
    "integer": "integer: non-dominated points of whole flows",
    "continuous": "continuous: the segments between the points belong to the front",
    "epsilon": "epsilon: non-dominated points at steps of cost2",
}


class Front:
    """Non-dominated points in order of rising cost, each with a flow. :func:`pareto` builds it.

    docs/pareto.md lists the attributes.
    """

    def __init__(self, network: Network, kind: str) -> None:
        self.network = copy(network)
        self.kind = kind
        self.status = "optimal"
        self.resolution: float | None = None
        self.solve_seconds = 0.0
        self.statistics: dict[str, Any] = {}
        self.notes: list[str] = []
        self.check: Check | None = None
        self.diagnosis: Diagnosis | None = None
        self.records = Records(self.network, np.int64 if kind == "integer" else np.float64)
        """For the package itself: the searches fill it."""

    @property
    def complete(self) -> bool:
        """Whether it holds all that was asked for. If not, :attr:`status` says why."""
        return self.status == "optimal"

    @property
    def points(self) -> NDArray[Any]:
        """A row ``[cost, cost2]`` for each point: integers if the kind is ``integer``."""
        return read_only(self.records.points)

    @property
    def types(self) -> NDArray[np.str_]:
        """``extreme``, ``supported`` or ``unsupported`` for each point."""
        return read_only(np.array(TYPES)[self.records.types])

    def __len__(self) -> int:
        return len(self.records.points)

    def flow(self, point: int) -> NDArray[Any]:
        """What enters each arc at the point in this position. For the ways of two-way arcs, read :meth:`result`."""
        return self.records.flow(self._position(point))

    def result(self, point: int) -> Result:
        """The point's solution, with its designs and paths, as :func:`check` and :func:`write_result` take it."""
        point = self._position(point)
        result = Result(
            self.network,
            "numerical_error" if self.check is not None and not self.check else "optimal",
            method="pareto",
            objective=float(self.records.points[point, 0]),
            **self.records.solution(point),
        )
        result.decompose = paths_of
        return result

    def to_dict(self) -> dict[str, Any]:
        """The summary that ``gflow pareto --json`` prints."""
        summary = {
            "status": self.status,
            "complete": self.complete,
            "kind": self.kind,
            "resolution": self.resolution,
            "solve_seconds": self.solve_seconds,
            "points": self.records.points.tolist(),
            "types": self.types.tolist(),
            "statistics": self.statistics,
            "notes": self.notes,
        }
        if self.diagnosis is not None:
            summary["diagnosis"] = self.diagnosis.to_dict()
        return summary

    def to_csv(self, path: str | PathLike[str]) -> None:
        """Write the columns ``point``, ``cost``, ``cost2`` and ``type``."""
        cost, cost2 = self.records.points.T
        write_csv(path, {"point": np.arange(len(self)), "cost": cost, "cost2": cost2, "type": self.types.tolist()})

    def __repr__(self) -> str:
        return f"<Front: {self.status}, {self.kind}, {len(self):,} point{'' if len(self) == 1 else 's'}>"

    def __str__(self) -> str:
        unfinished = self.status not in ("optimal", "infeasible", "unbounded")
        rows = [("status", self.status + (" (the front is incomplete)" if unfinished else ""))]
        rows.append(("kind", _KINDS[self.kind] + (f" of {self.resolution:.6g}" if self.resolution else "")))
        if len(self):
            counts = zip(np.bincount(self.records.types, minlength=len(TYPES)), TYPES, strict=True)
            rows.append(("points", f"{len(self):,}: " + ", ".join(f"{n:,} {name}" for n, name in counts if n)))
            for name, values in zip(("cost", "cost2"), self.records.points.T, strict=True):
                rows.append((name, f"{values[0]:.12g} to {values[-1]:.12g}"))
        rows.append(("time", f"{self.solve_seconds:.2f} s"))
        if self.check is not None:
            rows.append(("check", str(self.check)))
        rows += [("note", note) for note in self.notes]
        text = "\n".join(f"{label:<10} {value}" for label, value in rows)
        return text if self.diagnosis is None else f"{text}\n\n{self.diagnosis}"

    def _position(self, point: int) -> int:
        if not len(self):
            raise NoSolutionError(f"The front has no points: the status is {self.status}.")
        if not isinstance(point, int | np.integer) or not -len(self) <= point < len(self):
            raise InputError(f"There is no point {point!r}. Give a position below {len(self)}.")
        return int(point)
