"""What the handlers of Benders cuts have in common."""

from pyscipopt import SCIP_LPSOLSTAT, SCIP_RESULT, Conshdlr, Constraint

from ..master.formulation import Formulation
from ..master.run import Verdict


class CostHandler(Conshdlr):
    """Has one constraint, which only an LP can enforce."""

    def register(self, formulation: Formulation) -> None:
        model, name = formulation.model, f"{formulation.prefix}_value"
        model.includeConshdlr(
            self, name, "value cuts", enfopriority=-100, chckpriority=-5_000_000, sepafreq=0, sepapriority=1000
        )
        # With a constraint of its own, presolvers and symmetry detection know that they do not see everything.
        model.addPyCons(model.createCons(self, name, propagate=False))
        model.setParam("separating/maxstallroundsroot", -1)

    def constrans(self, source: Constraint) -> Verdict:
        """PySCIPOpt's default shares one object between both problems and frees it twice, which crashes a re-solve."""
        return {"targetcons": self.model.createCons(self, source.name, propagate=False)}

    def consenfops(self, *_: object) -> Verdict:
        """An LP that timed out would be asked for in vain. With a continuous variable left, SCIP branches instead."""
        branch = self.model.getLPSolstat() == SCIP_LPSOLSTAT.TIMELIMIT and self.model.getNContVars()
        return {"result": SCIP_RESULT.INFEASIBLE if branch else SCIP_RESULT.SOLVELP}

    def consenforelax(self, *_: object) -> Verdict:
        return {"result": SCIP_RESULT.SOLVELP}
