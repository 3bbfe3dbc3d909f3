"""The choice of kind, bad arguments, the result's own methods, and its check."""

import numpy as np
import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow.fronts.audit import audit
from pyscipopt_gflow.fronts.store import FlowStore
from pyscipopt_gflow.generators.biobjective import biobjective
from tests.fronts.cases import parallel_arcs

SMALL = parallel_arcs(1, [1, 4, 5], [5, 4, 1])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"kind": "integr"}, "Did you mean 'integer'"),
        ({"only": True}, "supported, extreme"),
        ({"threads": 0}, "threads is 0"),
        ({"max_points": 2.5}, "whole number"),
        ({"memory_limit": float("nan")}, "above 0"),
        ({"time_limit": -1}, "time limit"),
        ({"resolution": 0}, "above 0"),
        ({"resolution": np.inf}, "finite"),
        ({"kind": "integer", "resolution": 1}, "Leave out the resolution"),
        ({"progress": True}, "function"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(gf.InputError, match=message):
        gf.pareto(SMALL, **arguments)


def test_a_kind_that_does_not_fit_names_one_that_does():
    with pytest.raises(gf.MethodError, match=r"has the cost2 0\.5\. Use the kind continuous"):
        gf.pareto(parallel_arcs(1, [1, 2], [1, 0.5]), "integer")
    with pytest.raises(gf.MethodError, match="Use the kind epsilon"):
        gf.pareto(SMALL.replace(capacity=1, fixed_cost=1), "continuous")


def test_notes_say_what_a_user_may_not_expect():
    assert "has the cost 1.5" in gf.pareto(parallel_arcs(1, [1.5, 2], [2, 1])).notes[0]
    assert "cost2 is 0" in gf.pareto(SMALL.replace(cost2=0)).notes[0]


@pytest.mark.parametrize("kind", ["integer", "continuous", "epsilon"])
def test_networks_without_a_front(kind):
    front = gf.pareto(parallel_arcs(3, [1, 2], [2, 1], capacity=1), kind)
    assert (front.status, len(front), front.diagnosis.shortfall) == ("infeasible", 0, pytest.approx(1))
    with pytest.raises(gf.NoSolutionError):
        front.flow(0)
    for name, costs in (("cost", {"cost": -1, "cost2": 1}), ("cost2", {"cost": 1, "cost2": -1})):
        front = gf.pareto(gf.Network.from_arrays([0, 1], [1, 0], arc_names=["out", "back"], **costs), kind)
        assert (front.status, len(front)) == ("unbounded", 0)
        assert front.notes[-1].startswith(f"{name} falls without limit along out, back")


def test_an_empty_network_has_one_point():
    assert gf.pareto(gf.Network()).points.tolist() == [[0, 0]]


def test_reading_a_front(tmp_path):
    front = gf.pareto(SMALL)
    assert front.flow(-1).tolist() == [0, 0, 1]
    assert gf.check(SMALL, front.result(1)).verified == ("feasibility", "cost")
    assert [path.arcs for path in front.result(1).paths] == [(1,)]
    assert "3: 2 extreme, 1 unsupported" in str(front)
    with pytest.raises(gf.InputError, match="below 3"):
        front.flow(3)
    front.to_csv(tmp_path / "front.csv")
    lines = ["point,cost,cost2,type", "0,1,5,extreme", "1,4,4,unsupported", "2,5,1,extreme"]
    assert (tmp_path / "front.csv").read_text().splitlines() == lines


def test_the_check_sees_a_wrong_flow_or_cost_in_any_batch():
    front = gf.pareto(biobjective("N06"))
    last = len(front) - 1
    front.records.points[last, 1] -= 1
    assert audit(front).problems[0].startswith(f"point {last}: cost2 is given as")
    front.records.points[last, 1] += 1
    arc = np.flatnonzero((front.flow(0) == 0) & (front.flow(last) > 0))[0]
    front.network = front.network.replace(capacity=np.where(np.arange(200) == arc, 0, front.network.capacity))
    assert "outside 0 to 0" in audit(front).problems[0]


def test_the_store_returns_what_it_was_given():
    random, store = np.random.default_rng(1), FlowStore(30, np.float64)
    flows = np.cumsum(random.random((200, 30)) * (random.random((200, 30)) < 0.1), axis=0)
    assert [store.add(flow) for flow in flows] == list(range(200))
    order = random.permutation(200)
    assert (store.rows(np.column_stack([order, 0 * order])) == flows[order]).all()
