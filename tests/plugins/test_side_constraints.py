"""Side constraints, node capacities and two-way arcs of a network in the user's model."""

import json

import pytest
from pyscipopt import Model

import pyscipopt_gflow as gf
from pyscipopt_gflow.cli import main
from tests.constrained import grid, heating

CO2 = {"coal": 1, "gas": 0.25}
both_methods = pytest.mark.parametrize("method", ["price", "compact"])


@pytest.fixture
def model():
    model = Model()
    model.hideOutput()
    return model


@both_methods
def test_the_constraints_come_with_the_network(model, method):
    network = heating(CO2, max=7)
    flow = gf.attach(model, network, method=method)
    network.add_constraint("too late", {"gas": 1}, min=9)
    result = flow.optimize()
    assert (model.getObjVal(), result.constraint("row").activity) == pytest.approx((22, 7))
    assert result.constraint("row").price == (pytest.approx(4) if method == "price" else None)
    assert result.check and len(result.network.constraints) == 1


@both_methods
def test_a_constraint_holds_beside_a_budget(model, method):
    flow = gf.attach(model, heating(CO2, max=7), method=method)
    permits = model.addVar(obj=1)
    flow.add_budget({"coal": 1}, limit=2 + permits)
    assert flow.optimize().flow == pytest.approx([6, 4])
    assert (model.getVal(permits), model.getObjVal()) == pytest.approx((4, 26))


@both_methods
def test_a_constraint_counts_a_variable_that_stands_for_a_design(model, method):
    panels = model.addVar(obj=0.5)
    network = heating({"gas": -1}, {"panels": 2}, max=6, solar=True)
    result = gf.attach(model, network, designs={"panels": panels}, method=method).optimize()
    assert (model.getVal(panels), model.getObjVal(), result.constraint("row").activity) == pytest.approx((3, 8.5, 6))


@both_methods
def test_the_variable_of_a_two_way_arc_is_its_total(model, method):
    flow = gf.attach(model, grid(), method=method)
    model.addCons(flow.arc("cable") <= 2.5)
    result = flow.optimize()
    assert result.flow == pytest.approx([2.5, 2, 4]) and result.backward_flow == pytest.approx([2.5, 0, 0])


@both_methods
def test_the_diagnosis_tells_whose_constraint_is_at_fault(model, method):
    flow = gf.attach(model, heating(CO2, max=2), method=method)
    assert flow.optimize().diagnosis.conflicts[0].shortfalls[0].name == "row"
    other = Model()
    other.hideOutput()
    flow = gf.attach(other, heating(CO2, max=7), method=method)
    other.addCons(flow.arc("coal") >= 8)
    assert "feasible by itself" in str(flow.optimize().diagnosis)


def test_refusals(model):
    with pytest.raises(gf.MethodError, match=r"side constraints, such as 'row'.*Call attach"):
        gf.plugins.ValueMaster(model, heating(CO2, max=7))
    flow = gf.attach(model, grid())
    for view in (flow.columns, flow.duals):
        with pytest.raises(gf.MethodError, match="two-way arcs, such as cable"):
            view()


@pytest.mark.parametrize("outside", [False, True])
def test_a_saved_result_says_whether_outside_rows_shaped_it(model, tmp_path, capsys, outside):
    network = heating(CO2, max=7)
    flow = gf.attach(model, network)
    if outside:
        flow.add_budget({"coal": 1}, limit=2)
    gf.write(network, tmp_path / "net")
    gf.write_result(flow.optimize(), tmp_path / "out")
    summary, command = tmp_path / "out/summary.json", ["check", str(tmp_path / "net"), str(tmp_path / "out")]
    claims = json.loads(summary.read_text())
    assert claims.pop("self_contained", None) is (False if outside else None)
    assert main(command) == 0 and ("optimality" in capsys.readouterr().out) != outside
    summary.write_text(json.dumps(claims))
    assert main(command) == (1 if outside else 0)
    summary.write_text(json.dumps(claims | {"self_contained": "no"}))
    assert main(command) == 2
