"""The published fronts of the assignment problems, and an epsilon-constraint loop on HiGHS."""

import math
import time

import highspy
import numpy as np

from tests.reference import DATA, load_highs

ASSIGNMENTS = [f"assignment_n{size:02}" for size in (5, 10, 20, 30, 50, 100)]


def published_front(name):
    return sorted(np.loadtxt(DATA / "biobjective" / name / "front.csv", delimiter=",", skiprows=1, dtype=int).tolist())


def epsilon_loop(network, time_limit=math.inf):
    """The integer front, the number of solves, and whether the loop ended in time.

    One model is kept, and each solve asks for the least cost at a cost2 below the last. A weakly dominated point is
    dropped when the next has the same cost, which takes fewer solves than a second stage for every point.
    """
    highs = load_highs(network, mip_rel_gap=0.0)
    count, columns = network.num_arcs, np.arange(network.num_arcs, dtype=np.int32)
    highs.changeColsIntegrality(count, columns, np.ones(count, np.uint8))
    highs.addRow(-np.inf, np.inf, count, columns, np.array(network.cost2))
    points, solves, deadline = [], 0, time.perf_counter() + time_limit
    while time.perf_counter() < deadline:
        highs.setOptionValue("time_limit", max(deadline - time.perf_counter(), 0.0))
        highs.run()
        solves += 1
        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:
            return points, solves, True
        if status == highspy.HighsModelStatus.kTimeLimit:
            break
        assert status == highspy.HighsModelStatus.kOptimal, status
        flow = np.round(highs.getSolution().col_value)
        point = [int(network.cost @ flow), int(network.cost2 @ flow)]
        if points and points[-1][0] == point[0]:
            points.pop()
        points.append(point)
        highs.changeRowBounds(highs.getNumRow() - 1, -np.inf, point[1] - 1)
    return points, solves, False
