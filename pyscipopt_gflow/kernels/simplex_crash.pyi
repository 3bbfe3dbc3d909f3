from ..model.arrays import Ints
from .simplex_problem import Problem

def starting_forest(problem: Problem, start: Ints, arcs: Ints) -> tuple[Ints, Ints]: ...
