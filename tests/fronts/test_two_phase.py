import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import pyscipopt_gflow as gf
from pyscipopt_gflow.fronts import pure, two_phase
from pyscipopt_gflow.generators.biobjective import biobjective
from tests.fronts.cases import all_flows, costs_of, non_dominated, parallel_arcs, tiny_network, type_of
from tests.fronts.published import ASSIGNMENTS, epsilon_loop, published_front
from tests.reference import DATA, needs_data, solve_with_highs


def pairs(front):
    return list(zip(front.points.tolist(), front.types.tolist(), strict=True))


def test_fronts_equal_enumeration():
    seen = set()
    for seed in range(300):
        network = tiny_network(seed)
        flows = all_flows(network)
        points = non_dominated(costs_of(network, flows))
        expected = [(point, type_of(position, points)) for position, point in enumerate(points)]
        front = gf.pareto(network, threads=1 + seed % 2)
        assert (front.status, pairs(front)) == ("optimal" if points else "infeasible", expected), seed
        feasible = set(map(tuple, flows.tolist()))
        for position, point in enumerate(points):
            assert tuple(front.flow(position).tolist()) in feasible, seed
            assert costs_of(network, front.flow(position)) == point, seed
        only = "supported" if seed % 4 else "extreme"
        subset = [pair for pair in expected if pair[1] in ("extreme", only)]
        assert pairs(gf.pareto(network, only=only, check=False)) == subset, seed
        seen |= {*front.types.tolist(), min(len(front), 2)}
    assert seen == {"extreme", "supported", "unsupported", 0, 1, 2}


@needs_data
@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_published_fronts(name):
    front = gf.pareto(gf.read(DATA / "biobjective" / name))
    assert front.complete
    assert front.check.verified == ("feasibility", "cost", "cost2")
    assert front.points.tolist() == published_front(name)


@needs_data
def test_the_published_end_of_assignment_n30_is_dominated():
    network = gf.read(DATA / "biobjective" / "assignment_n30")
    matrix = np.full((60, 60), np.inf)
    matrix[network.tail, network.head] = 10_000 * network.cost + network.cost2
    matrix = matrix[np.ix_(np.unique(network.tail), np.unique(network.head))]
    assert divmod(matrix[linear_sum_assignment(matrix)].sum(), 10_000) == (12, 227)
    assert published_front("assignment_n30")[0] == [12, 227]  # the data's correction of the published (12, 255)


@pytest.mark.parametrize(("name", "seed", "divisor"), [("N01", 1, 1), ("G01", 2, 12), ("F02", 3, 25)])
def test_generated_fronts_equal_an_epsilon_loop_on_highs(name, seed, divisor):
    network = biobjective(name, seed=seed)
    network = network.replace(cost=network.cost // divisor, cost2=network.cost2 // divisor)
    assert gf.pareto(network).points.tolist() == epsilon_loop(network)[0]


def test_many_ties_on_an_edge_take_few_flows():
    network = biobjective("N06")
    network = network.replace(cost=network.cost // 51, cost2=network.cost2 // 51)
    front = gf.pareto(network, time_limit=10)
    assert front.points.tolist() == epsilon_loop(network)[0]
    assert front.statistics["flows_ranked"] < 1000


def test_the_largest_class_completes_in_little_memory_and_work():
    network = biobjective("N12")
    front = gf.pareto(network, memory_limit=32)
    assert front.complete
    assert len(front) > 1000
    assert front.points[0, 0] == solve_with_highs(network)[1]
    assert front.points[-1, 1] == solve_with_highs(network.replace(cost=network.cost2))[1]
    assert front.statistics["flows_ranked"] < 30 * len(front)
    assert front.records.nbytes < len(front) * network.num_arcs


def test_threads_and_pauses_change_nothing(monkeypatch):
    network = biobjective("N03")
    alone = gf.pareto(network, threads=1)
    monkeypatch.setattr(pure, "SLICE", 7)
    monkeypatch.setattr(two_phase, "SLICE", 50)
    together = gf.pareto(network, threads=4)
    assert pairs(alone) == pairs(together)
    assert all((alone.flow(point) == together.flow(point)).all() for point in range(len(alone)))


@pytest.mark.parametrize("capacity", [10**9, np.inf])
def test_cycles_of_no_cost_add_no_work(capacity):
    network = gf.Network.from_arrays(
        [0, 0, 0, 1, 2, 2, 1, 3],
        [1, 1, 1, 2, 1, 2, 3, 1],
        supply=[2, -2, 0, 0],
        cost=[1, 8, 10, 0, 0, 0, 5, -5],
        cost2=[10, 7, 1, 0, 0, 0, -3, 3],
        capacity=capacity,
    )
    front = gf.pareto(network, time_limit=10)
    assert front.points.tolist() == [[2, 20], [9, 17], [11, 11], [18, 8], [20, 2]]
    assert front.complete
    assert front.statistics["flows_ranked"] < 10


def test_a_long_edge_gives_every_point_on_it():
    front = gf.pareto(parallel_arcs(100_000, [1, 2], [2, 1]))
    assert (front.points[:, 0] == np.arange(100_000, 200_001)).all()
    assert front.flow(70_000).tolist() == [30_000, 70_000]


def test_large_costs_stay_exact():
    big = 2**28
    front = gf.pareto(parallel_arcs(1, [0, big - 1, big], [big, 2, 1]))
    assert pairs(front) == [([0, big], "extreme"), ([big - 1, 2], "unsupported"), ([big, 1], "extreme")]


@pytest.mark.parametrize(
    "network",
    [
        parallel_arcs(1, [1, 2**40], [2**40, 1]),
        parallel_arcs(1, [1, 2**54], [2, 1]),
        parallel_arcs(2**50, [1, 1000], [2, 1]),
        parallel_arcs(1, [1, 2], [2, 1], capacity=5e18),
        parallel_arcs(2**22, [1, 2**25], [2**25 + 2, 1]),
    ],
)
def test_overflow_is_refused(network):
    with pytest.raises(gf.MethodError, match="overflow"):
        gf.pareto(network)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(
    ("limit", "status"),
    [
        ({"max_points": 5}, "point_limit"),
        ({"max_points": 200}, "point_limit"),
        ({"memory_limit": 0.2}, "memory_limit"),
    ],
)
def test_a_limit_leaves_true_points(limit, status, threads):
    network = biobjective("N06")
    front = gf.pareto(network, threads=threads, **limit)
    assert (front.status, front.complete, bool(front.check)) == (status, False, True)
    assert len(front) == limit.get("max_points", len(front)) > 0
    whole = pairs(gf.pareto(network))
    assert all(pair in whole for pair in pairs(front))
    assert "incomplete" in str(front)


def test_a_front_of_exactly_the_limit_is_complete():
    network = parallel_arcs(4, [1, 2], [2, 1])
    assert [gf.pareto(network, max_points=most).status for most in (4, 5)] == ["point_limit", "optimal"]


def exponential_network():
    """Two triangles, with a million points on each edge."""
    sizes = np.append(2 ** np.arange(20), 2 ** np.arange(20))
    loops = np.zeros(40, int)
    return gf.Network.from_arrays(loops, loops, capacity=1, cost=sizes, cost2=-sizes * np.repeat([1, 2], 20))


def test_the_time_limit_stops_a_huge_front():
    front = gf.pareto(parallel_arcs(10**12, [1, 2], [2, 1]), time_limit=0.05)
    assert front.status == "time_limit"
    assert gf.pareto(biobjective(), time_limit=0).status == "time_limit"


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_returns_what_was_found(threads):
    def interrupt(report):
        if "triangles" in report.detail:
            raise KeyboardInterrupt

    front = gf.pareto(exponential_network(), progress=interrupt, threads=threads, time_limit=20)
    assert (front.status, bool(front.check)) == ("interrupted", True)
    assert len(front) > 3


def test_an_error_in_the_progress_function_reaches_the_caller():
    def fail(report):
        if "triangles" in report.detail:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        gf.pareto(exponential_network(), progress=fail, threads=2, time_limit=20)
