"""The state of a solve that all plugins share: its clock, its error, its counters and its callbacks."""

import functools
import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any, TypeVar, cast

from pyscipopt import SCIP_RESULT, SCIP_STAGE, Model

from ...model.control import Control
from ...model.errors import NotConverged
from ..extension import Round
from ..safety.model_guard import postpone

Callback = TypeVar("Callback", bound=Callable[..., Any])
Verdict = dict[str, Any]
"""What a callback answers SCIP."""

_BREAKDOWNS = ("SCIP: error in LP solver", "SCIP: method returned an invalid result code")
"""The second is what SCIP says when an LP fails during pricing."""


class OutOfTime(Exception):
    """The time ran out while the model was being built, or within a callback that had no answer yet."""


@dataclass
class Counters:
    """What a solve has done. They become ``Result.statistics``, which docs/plugins.md explains."""

    nodes: int = 0
    lp_iterations: int = 0
    rounds: int = 0
    farkas_rounds: int = 0
    mispricings: int = 0
    pricing_seconds: float = 0.0
    sweeps: int = 0
    labels: int = 0
    columns: int = 0
    used_columns: int = 0
    rows: int = 0
    separated_rows: int = 0
    enforced_rows: int = 0
    linking_rows: int = 0
    knapsack_rows: int = 0
    dicut_rows: int = 0
    path_branchings: int = 0
    start_seconds: float | None = None
    start_objective: float | None = None
    flow_solves: int = 0
    cuts: int = 0
    barrier_iterations: int = 0

    def of(self, method: str) -> dict[str, Any]:
        """Those that the method keeps."""
        counts = {name: count for name, count in asdict(self).items() if count is not None}
        tree, cuts = ("nodes", "lp_iterations", "dicut_rows"), ("flow_solves", "cuts")
        if method == "price":
            return {name: count for name, count in counts.items() if name not in (*cuts, "barrier_iterations")}
        return {name: counts[name] for name in (tree if method == "compact" else tree + cuts)}


class Run:
    """``control`` is the clock of ``gf.solve``, whose model holds nothing else. In a user's model it is None.

    ``primal`` and ``dual`` are the bounds of the whole model. ``error`` is the first exception inside a plugin.
    """

    def __init__(self, model: Model, control: Control | None, detail: Callable[[], str]) -> None:
        self.control = control
        self.error: BaseException | None = None
        self.on_round: list[Callable[[Round], None]] = []
        self._model, self._detail = model, detail
        self.reset()

    def reset(self) -> None:
        self.counters = Counters()
        self.primal: float | None = None
        self.dual: float | None = None
        self.seconds = 0.0

    @property
    def owns_model(self) -> bool:
        return self.control is not None

    def optimize(self) -> None:
        """Let SCIP solve. If it breaks down, that becomes the run's error."""
        try:
            self._model.optimizeNogil() if self.owns_model else self._model.optimize()
        except Exception as failure:  # PySCIPOpt has no narrower type for SCIP's errors
            if not str(failure).startswith("SCIP" if self.owns_model else _BREAKDOWNS):
                raise
            self.error = self.error or NotConverged(f"SCIP stopped with an error: {failure}")

    def interrupt(self) -> None:
        if self._model.getStage() not in (SCIP_STAGE.INITSOLVE, SCIP_STAGE.FREE):
            self._model.interruptSolve()

    def clock(self) -> Control:
        """The time that is left, for work inside a callback."""
        if self.control is not None:
            return self.control.silent()
        limit = float(self._model.getParam("limits/time"))
        return Control(max(limit - self._model.getSolvingTime(), 0.0) if limit < 1e19 else math.inf)

    def pulse(self) -> None:
        """Pass on Ctrl-C, and report progress."""
        if self.control is not None and self.control.interrupted:
            self.interrupt()
        if self._model.getStage() == SCIP_STAGE.SOLVING:
            self.read_bounds()
            if self.control is not None:
                self.control.report(self._detail(), self.primal, self.dual)

    def read_bounds(self) -> None:
        # After an error a plugin gives up nodes, which voids SCIP's bound. The last good one stays.
        if self.error is None:
            dual = self._model.getDualbound()
            self.dual = dual if abs(dual) < self._model.infinity() else None
        self.seconds = self._model.getSolvingTime()
        self.counters.nodes = self._model.getNTotalNodes()


def guarded(result: Any = None) -> Callable[[Callback], Callback]:
    """Carry an exception across SCIP's C code: keep it in the plugin's ``run``, stop, and answer ``result``.

    The answer must claim nothing: a pricer that reports success without a column declares the LP optimal.
    For enforcement that is ``BRANCHED``, with which the node is put off.
    """

    def decorate(callback: Callback) -> Callback:
        @functools.wraps(callback)
        def call(plugin: Any, *args: Any) -> Any:
            run: Run = plugin.run
            if run.error is None:
                try:
                    return callback(plugin, *args)
                except BaseException as error:
                    run.error = error
            run.interrupt()
            if result == SCIP_RESULT.BRANCHED:
                return postpone(plugin.model)
            return {} if result is None else {"result": result}

        return cast(Callback, call)

    return decorate
