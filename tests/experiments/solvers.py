"""The solvers of the experiments. Each takes a network and a time limit, and returns a row.

A peer is timed for its solve alone. This package is timed for all that follows reading, its check included.
"""

import math
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

import pyscipopt_gflow as gf

HAS_LEMON = shutil.which("dimacs-solver") is not None


def gflow(network, time_limit, method="auto", start=None, gap=None, **settings):
    options = {"settings": gf.Settings(**settings)} if settings else {}
    try:
        return result_row(gf.solve(network, method, start=start, gap=gap, time_limit=time_limit, **options))
    except gf.MethodError as error:
        if method != "value-cuts":  # the only method here that may turn a study's network down
            raise
        return {"status": "refused", "seconds": 0.0, "error": str(error)}


def result_row(result):
    row = _row(result.status, result.objective, result.bound, result.solve_seconds)
    counts = {key: value for key, value in result.statistics.items() if np.isscalar(value)}
    return row | {"method": result.method} | {key: value for key, value in counts.items() if key not in row}


def highs(network, time_limit, strong=False, lp="simplex", formulation=None):
    """The dual simplex or another solver for an LP, else the MIP solver, with presolve and on one thread."""
    from tests.reference import load_highs

    linear = all(design.type == "continuous" for design in network.designs) and not network.fixed_cost.any()
    options = {"solver": lp, "simplex_strategy": 1} if linear else {}
    solver = load_highs(network, strong, formulation, time_limit=float(time_limit), **options)
    began = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - began
    info, name = solver.getInfo(), solver.getModelStatus().name
    words = {"kOptimal": "optimal", "kInfeasible": "infeasible", "kUnbounded": "unbounded", "kTimeLimit": "time_limit"}
    status = words.get(name, name)
    feasible = status == "optimal" or (status == "time_limit" and info.primal_solution_status == 2)
    objective = info.objective_function_value if feasible else None
    bound = objective if status == "optimal" else info.mip_dual_bound if status == "time_limit" and not linear else None
    row = _row(status, objective, bound, seconds) | {"lp_iterations": info.simplex_iteration_count}
    return row if linear else row | {"nodes": info.mip_node_count}


def scip(network, time_limit, strong=False):
    """The arc formulation in SCIP with its default settings and none of this package's plugins."""
    import pyscipopt

    from tests.reference import load_highs

    model = pyscipopt.Model()
    model.hideOutput()
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "compact.mps"))
        load_highs(network, strong).writeModel(path)
        model.readProblem(path)
    model.setParam("limits/time", time_limit)
    began = time.perf_counter()
    model.optimize()
    seconds = time.perf_counter() - began
    status = {"timelimit": "time_limit"}.get(model.getStatus(), model.getStatus())
    objective = model.getPrimalbound() if model.getNSols() and status != "unbounded" else None
    bound = None if model.isInfinity(abs(model.getDualbound())) else model.getDualbound()
    return _row(status, objective, bound, seconds) | {
        "lp_iterations": model.getNLPIterations(),
        "nodes": model.getNTotalNodes(),
    }


def lemon(network, time_limit):
    """LEMON's network simplex on 64-bit integers, with the set-up and run times that it reports itself."""
    arcs = np.column_stack([network.tail + 1, network.head + 1, network.lower, network.capacity, network.cost])
    whole = all(np.isfinite(part).all() and (part == np.round(part)).all() for part in (arcs, network.supply))
    if not whole or (network.gain != 1).any() or network.supply.sum() != 0:
        raise ValueError("LEMON needs finite integers, gains of 1 and balanced supplies")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "network.min")
        with path.open("w") as file:
            file.write(f"p min {network.num_nodes} {network.num_arcs}\n")
            file.writelines(f"n {node + 1} {network.supply[node]:.0f}\n" for node in np.flatnonzero(network.supply))
            np.savetxt(file, arcs.astype(np.int64), "a %d %d %d %d %d")
        try:
            command = ["dimacs-solver", "-long", path]
            report = subprocess.run(command, capture_output=True, text=True, check=True, timeout=time_limit).stderr
        except subprocess.TimeoutExpired:
            return {"status": "time_limit", "seconds": time_limit, "peak_mb": None}
    setup, run = (float(re.search(rf"{step} NetworkSimplex.*real: (\S+)s", report)[1]) for step in ("Setup", "Run"))
    cost = re.search(r"Min flow cost: (\S+)", report)
    objective = float(cost[1]) if cost else None
    row = _row("optimal" if cost else "infeasible", objective, objective, setup + run)
    return row | {"setup_seconds": setup, "peak_mb": None}  # this process's peak would say nothing about LEMON's


def _row(status, objective, bound, seconds):
    objective, bound = (value if value is not None and math.isfinite(value) else None for value in (objective, bound))
    gap = None
    if objective is not None and bound is not None:
        gap = max(objective - bound, 0.0) / (max(abs(objective), abs(bound)) or 1.0)
    return {"status": status, "objective": objective, "bound": bound, "gap": gap, "seconds": seconds}
