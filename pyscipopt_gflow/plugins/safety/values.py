"""Reads SCIP's variables into an array."""

import numpy as np
from pyscipopt import Variable
from pyscipopt.scip import Solution

from ...model.arrays import Floats


def values_in(solution: Solution | None, variables: list[Variable]) -> Floats:
    """The variables' values in a solution, or in the LP for None."""
    if solution is None:
        return np.array([variable.getLPSol() for variable in variables], dtype=np.float64)
    return np.array([solution[variable] for variable in variables], dtype=np.float64)
