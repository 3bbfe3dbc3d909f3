"""Lets SCIP 10 stop at any moment, and go on afterwards. Left alone, it fails at two such moments.

It keeps a node whose pricing was cut short by branching on it. If the LP is still infeasible and no integer variable is
left, it ends in an LP error. A binary without cost or rows, added just then, gives it one.

After a time limit within an LP solve, it takes that LP for solved until something in it changes, and can go round for
ever. An empty row is such a change.
"""

from collections.abc import Callable

from pyscipopt import SCIP_EVENTTYPE, SCIP_LPSOLSTAT, Eventhdlr, Model
from pyscipopt.scip import Event

_EVENTS = SCIP_EVENTTYPE.LPSOLVED | SCIP_EVENTTYPE.NODEFOCUSED | SCIP_EVENTTYPE.NODEBRANCHED


class StopGuard(Eventhdlr):
    def __init__(self, has_failed: Callable[[], bool]) -> None:
        self._has_failed = has_failed
        self._timed_out = False

    def include(self, model: Model, name: str) -> None:
        model.includeEventhdlr(self, name, "keeps a stopped solve resumable")

    def eventinitsol(self) -> None:
        self._timed_out = False
        self.model.catchEvent(_EVENTS, self)

    def eventexitsol(self) -> None:
        self.model.dropEvent(_EVENTS, self)

    def eventexec(self, event: Event) -> None:
        model, kind = self.model, event.getType()
        if kind == SCIP_EVENTTYPE.NODEBRANCHED:
            self._timed_out = model.getLPSolstat() == SCIP_LPSOLSTAT.TIMELIMIT
        elif kind == SCIP_EVENTTYPE.NODEFOCUSED and self._timed_out:
            self._timed_out = False
            row = model.createEmptyRowUnspec(self.name, None, 0.0)
            model.addCut(row, forcecut=True)
            model.releaseRow(row)
        elif kind == SCIP_EVENTTYPE.LPSOLVED and model.getLPSolstat() == SCIP_LPSOLSTAT.INFEASIBLE:
            stopped = self._has_failed() or model.getStatus() != "unknown"
            stopped = stopped or model.getSolvingTime() >= model.getParam("limits/time")
            if stopped and not model.inProbing() and not model.getPseudoBranchCands()[1]:
                model.addVar(f"{self.name}_{model.getNNodes()}", vtype="B")
