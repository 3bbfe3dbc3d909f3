"""Copies, files and changes that the plugins cannot follow. Each is right, or refused with the way that works."""

import subprocess
import sys

import pytest
from pyscipopt import Model

import pyscipopt_gflow as gf
from tests.plugins.cases import METHODS, parallel, quiet_model, sized, two_charges
from tests.reference import ROOT

LAZY = ["price", "value-cuts"]
HAND_OVERS = {
    "copy": lambda model, folder: Model(sourceModel=model),
    "original copy": lambda model, folder: Model(sourceModel=model, origcopy=True, enablepricing=False),
    "iis": lambda model, folder: model.generateIIS(),
    **{
        extension: lambda model, folder, name=f"model.{extension}": model.writeProblem(folder / name, verbose=False)
        for extension in ("lp", "mps", "cip")
    },
}


def one_of_two(method):
    """The optimum is 17 + 5. The objective is set last, which clears the network's cost."""
    model = quiet_model()
    flow = gf.attach(model, two_charges(), method=method)
    model.addCons(flow.design("a") + flow.design("b") <= 1, "one")
    model.setObjective(model.addVar(lb=5))
    return model, flow


def optimum_of(model):
    model.hideOutput()
    model.optimize()
    return pytest.approx(model.getObjVal())


@pytest.mark.parametrize("method", LAZY)
@pytest.mark.parametrize("action", HAND_OVERS)
@pytest.mark.parametrize("solved", [False, True])
def test_a_model_with_plugins_is_not_handed_over(method, action, solved, tmp_path):
    model, flow = one_of_two(method)
    if solved:
        if action == "iis":
            model.addCons(flow.design("a") >= 2)
        model.optimize()
    with pytest.raises(gf.MethodError, match=r'method="compact".* gf\.export'):
        HAND_OVERS[action](model, tmp_path)
    if not solved:
        assert optimum_of(model) == 22


@pytest.mark.parametrize("method", METHODS)
def test_a_concurrent_solve(method):
    """In a process of its own, since SCIP's threads outlive a refusal."""
    script = f"""
from tests.plugins.test_refusals import *
model, flow = one_of_two({method!r})
model.addCons(flow.design("a") + 2 * flow.design("b") + model.addVar(vtype="B") <= 2)
try:
    model.solveConcurrent()
    print(flow.result().status, round(model.getObjVal()), round(flow.result().objective))
except gf.MethodError as error:
    print(error)
"""
    ran = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, timeout=60)
    assert ran.returncode == 0, ran.stderr
    assert ("optimal 22 17" if method == "compact" else 'method="compact"') in ran.stdout


@pytest.mark.parametrize("solved", [False, True])
def test_a_copy_of_a_compact_model_is_whole(solved):
    model, _ = one_of_two("compact")
    if solved:
        model.optimize()
    assert optimum_of(Model(sourceModel=model, origcopy=solved)) == 22


@pytest.mark.parametrize("extension", ["lp", "mps", "cip"])
def test_a_file_of_a_compact_model_is_whole(extension, tmp_path):
    model, _ = one_of_two("compact")
    gf.attach(model, parallel(8, a=(1, float("inf"), 30), spot=(9,)), method="compact").arc("a")
    HAND_OVERS[extension](model, tmp_path)
    read = quiet_model()
    read.readProblem(str(tmp_path / f"model.{extension}"))
    assert optimum_of(read) == optimum_of(model) == 22 + 38


def test_an_iis_of_a_compact_model():
    model, flow = one_of_two("compact")
    model.addCons(flow.arc("a") + flow.arc("b") >= 3.5, "most")
    model.addCons(flow.arc("b") >= 1, "some")
    model.setParam("iis/silent", True)
    assert {"one", "most", "some"} <= {row.name for row in model.generateIIS().getSubscip().getConss()}


def assert_refused(model, flow, error, message):
    with pytest.warns(gf.GflowWarning, match=message):
        model.optimize()
    assert (model.getStatus(), model.getNSols()) == ("userinterrupt", 0)
    with pytest.raises(error, match=message):
        flow.result()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("first", [True, False])
def test_reoptimisation(method, first):
    model = quiet_model()
    model.enableReoptimization(first)
    flow = gf.attach(model, two_charges(), method=method)
    model.enableReoptimization()
    assert_refused(model, flow, gf.MethodError, "freeTransform")


@pytest.mark.parametrize("method", LAZY)
def test_relaxing_the_designs_of_plugins(method):
    model, flow = one_of_two(method)
    model.relax()
    assert_refused(model, flow, gf.MethodError, 'method="compact"')


def test_relaxing_a_compact_model():
    model, flow = one_of_two("compact")
    model.relax()
    # A share y of b carries 2y at 1.5 a unit, and the rest goes by a at 4 + 1/7, until the row binds at y = 0.6.
    assert optimum_of(model) == 5 + 1.2 * 1.5 + 2.8 * (4 + 1 / 7)
    with pytest.raises(gf.MethodError, match="getObjVal"):
        flow.result()


@pytest.mark.parametrize("method", METHODS)
def test_a_bound_past_the_designs_max(method):
    model = quiet_model()
    flow = gf.attach(model, parallel(10, [("d", "integer", 1, 2)], a=sized(1, "d", 2), spot=(9,)), method=method)
    model.chgVarUb(flow.design("d"), 5)
    assert_refused(model, flow, gf.InputError, "bounds of design 'd' were widened")
    model.freeTransform()
    model.chgVarUb(flow.design("d"), 2)
    assert flow.optimize().objective == pytest.approx(60)


@pytest.mark.parametrize("method", METHODS)
def test_the_users_variable_stays_within_the_designs_max(method):
    model, network = quiet_model(), parallel(10, [("d", "integer", 1, 2)], a=sized(1, "d", 2), spot=(9,))
    level = model.addVar(vtype="I", ub=2, obj=1)
    gf.attach(model, network, method=method, designs={"d": level})
    model.chgVarUb(level, 5)
    assert optimum_of(model) == 60


@pytest.mark.parametrize("method", ["price", "compact"])
@pytest.mark.parametrize("mistake", ["capacity", "left-hand side"])
def test_other_changes_to_the_networks_part(method, mistake):
    model = quiet_model()
    flow = gf.attach(model, parallel(4, a=(1, 2), spot=(10,)), method=method)
    if mistake == "capacity":
        model.chgVarUb(flow.arc("a"), 3)
    else:
        model.chgLhs(flow.add_budget({"spot": 1}, 4), 3)
    assert_refused(model, flow, gf.InputError, "widened" if mistake == "capacity" else mistake)


def test_a_constraint_on_an_objective_that_lacks_the_paths():
    model = quiet_model()
    flow = gf.attach(model, two_charges())
    model.addCons(model.getObjective() <= 11)
    assert_refused(model, flow, gf.MethodError, "setObjlimit")


@pytest.mark.parametrize("method", METHODS)
def test_a_model_whose_problem_was_replaced(method):
    model, _ = one_of_two(method)
    model.optimize()
    model.freeTransform()
    model.freeProb()
    model.createProbBasic("second")
    assert_refused(model, gf.attach(model, two_charges(), method=method), gf.InputError, "Use a new Model")
