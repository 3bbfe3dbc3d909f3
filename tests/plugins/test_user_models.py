"""What a modeller adds to a model with a network in it. Each of these once gave a wrong optimum or status."""

import numpy as np
import pytest
from pyscipopt import SCIP_HEURTIMING, SCIP_PARAMEMPHASIS, SCIP_PARAMSETTING, SCIP_RESULT, Heur, quicksum

import pyscipopt_gflow as gf
from tests.plugins.cases import METHODS, parallel, quiet_model, sized, two_charges
from tests.reference import ROOT

every_method = pytest.mark.parametrize("method", METHODS)
with_arcs = pytest.mark.parametrize("method", ["price", "compact"])


def assert_optimum(model, flow, expected):
    result = flow.optimize()
    assert (result.status, model.getStatus()) == ("optimal", "optimal")
    assert result.check
    assert model.getObjVal() == pytest.approx(expected, rel=1e-6)
    return result


@every_method
@pytest.mark.parametrize("emphasis", [name for name in dir(SCIP_PARAMEMPHASIS) if name.isupper()])
def test_a_row_parallel_to_the_designs_costs(method, emphasis):
    model = quiet_model()
    flow = gf.attach(model, two_charges(), method=method)
    model.addCons(flow.design("a") + flow.design("b") <= 1)
    model.setEmphasis(getattr(SCIP_PARAMEMPHASIS, emphasis))
    assert_optimum(model, flow, 17)


@every_method
def test_an_investment_budget(method):
    model, network = quiet_model(), gf.read(ROOT / "instances/district_heat")
    flow = gf.attach(model, network, method=method)
    model.addCons(quicksum(design.cost * flow.design(design.name) for design in network.designs) <= 3000)
    assert_optimum(model, flow, 9056.688)


@every_method
def test_a_clique_of_designs(method):
    model = quiet_model()
    flow = gf.attach(model, parallel(3, a=(1, 2, 1), b=(3, 5, 7), spot=(10,)), method=method)
    model.addCons(flow.design("a") + flow.design("b") <= 1)
    assert_optimum(model, flow, 13)


@with_arcs
def test_a_least_flow_if_open(method):
    model = quiet_model()
    flow = gf.attach(model, parallel(3, a=(1, 10, 2), spot=(4,)), method=method)
    model.addCons(flow.arc("a") >= 5 * flow.design("a"))
    assert_optimum(model, flow, 12)


@every_method
def test_a_row_that_rounding_up_would_break(method):
    model, designs = quiet_model(), [("A", "integer", 2), ("B", "integer", 6)]
    flow = gf.attach(model, parallel(10, designs, a=sized(3, "A", 2), b=sized(3, "B", 3), spot=(50,)), method=method)
    model.addCons(2 * flow.design("A") + flow.design("B") <= 4)
    assert_optimum(model, flow, 54)


@with_arcs
def test_sos1_over_flows(method):
    model = quiet_model()
    flow = gf.attach(model, parallel(4, a=(5, 6), b=(1, 3), spot=(10,)), method=method)
    model.addConsSOS1([flow.arc("a"), flow.arc("b")])
    assert_optimum(model, flow, 13)


@every_method
def test_two_networks_share_designs(method):
    model, designs = quiet_model(), [("A", "integer", 0), ("B", "integer", 0)]
    shared = {"A": model.addVar(vtype="I", obj=120), "B": model.addVar(vtype="I", obj=30)}
    for demand, first, second in ((19, 6, 2), (20, 1, 9)):
        network = parallel(demand, designs, a=sized(first, "A", 2), b=sized(second, "B", 6), spot=(50,))
        flow = gf.attach(model, network, method=method, designs=shared)
    assert_optimum(model, flow, 338)


@every_method
def test_an_objective_that_scip_could_scale(method):
    model = quiet_model()
    flow = gf.attach(model, parallel(10, [("d", "continuous", 10)], a=sized(1, "d", 1), spot=(5,)), method=method)
    k = model.addVar(vtype="I")
    model.addCons(flow.design("d") <= k)
    model.setObjective(150 * k)
    assert_optimum(model, flow, 50)


def with_export(capacity):
    network = parallel(10, home=(1,))
    network.add_node("abroad", -50, "at_most")
    network.add_arc("s", "abroad", "export", cost=1, capacity=capacity, fixed_cost=20)
    return network


@with_arcs
def test_maximising_a_revenue(method):
    model = quiet_model()
    flow = gf.attach(model, with_export(50), method=method)
    model.setObjective(5 * flow.arc("export"), "maximize")
    assert_optimum(model, flow, 170)


@with_arcs
def test_a_cost_that_the_users_term_cancels(method):
    model = quiet_model()
    flow = gf.attach(model, with_export(50), method=method)
    model.setObjective(flow.arc("export"), "maximize")
    model.addCons(flow.arc("home") <= 10)  # a variable that is made after the costs were cleared
    assert_optimum(model, flow, -10)


@with_arcs
@pytest.mark.parametrize("how", ["row", "budget"])
@pytest.mark.parametrize("balance", ["at_most", "free"])
def test_flow_that_the_network_alone_would_not_send(method, how, balance):
    model = quiet_model()
    flow = gf.attach(model, with_export(np.inf).replace(balance={"abroad": balance, "s": balance}), method=method)
    assert_optimum(model, flow, 10)
    model.freeTransform()
    model.addCons(flow.arc("export") >= 30) if how == "row" else flow.add_budget({"export": -1}, -30)
    assert_optimum(model, flow, 60)


def test_a_front_that_rewards_an_arc_without_a_capacity():
    front = gf.pareto(with_export(np.inf).replace(cost2={"export": -1}), resolution=10)
    assert front.points == pytest.approx(np.array([[10, 0], *([30 + k, -k] for k in range(10, 60, 10))]), abs=1e-3)


@with_arcs
@pytest.mark.parametrize("feasible", [True, False])
def test_an_unbounded_network_with_a_fixed_cost(method, feasible):
    network = parallel(3, a=(1, 5, 2))
    network.add_arc("t", "t", cost=-1)
    model = quiet_model()
    flow = gf.attach(model, network, method=method)
    if not feasible:
        x, y = model.addVar(vtype="I", ub=50), model.addVar(vtype="I", ub=50)
        model.addCons(7 * x + 11 * y + 13 * flow.design("a") == 72)
    assert flow.optimize().status == ("unbounded" if feasible else "infeasible")


@every_method
def test_a_cardinality_constraint_over_whole_variables(method):
    """SCIP's own handler gets this wrong."""
    model = quiet_model()
    flow = gf.attach(model, two_charges(), method=method)
    own, twice = model.addVar(vtype="B", obj=-3), model.addVar(vtype="I", ub=2)
    model.addCons(twice == 2 * flow.design("a"))
    model.addConsCardinality([twice, flow.design("a"), flow.design("b"), own], 3)
    assert_optimum(model, flow, 12)


@with_arcs
@pytest.mark.parametrize("unit", [1, 1e-5, 1e8])
def test_a_budget_can_be_changed_and_deleted(method, unit):
    model = quiet_model()
    flow = gf.attach(model, parallel(400, a=(1,), spot=(10,)), method=method)
    budget = flow.add_budget({"a": 2 * unit}, 200 * unit)
    assert_optimum(model, flow, 3100)
    model.freeTransform()
    model.chgRhs(budget, 400 * unit)
    assert_optimum(model, flow, 2200)
    model.freeTransform()
    model.delCons(budget)
    assert_optimum(model, flow, 400)


@with_arcs
@pytest.mark.parametrize("flows", [1, 1e-3])
def test_the_objective_as_read_before_an_arc_had_a_variable(method, flows):
    model = quiet_model()
    flow = gf.attach(model, parallel(10 * flows, gas=(4,), oil=(5,)), method=method)
    model.setObjective(model.getObjective() + 2 * flow.arc("gas"))
    assert_optimum(model, flow, 50 * flows)
    model.freeTransform()
    model.setObjective(0.5 * flow.arc("gas"))
    assert_optimum(model, flow, 45 * flows)


def test_a_multiple_of_the_networks_cost_warns():
    model = quiet_model()
    flow = gf.attach(model, two_charges())
    model.setObjective(0.5 * model.getObjective())
    with pytest.warns(gf.GflowWarning, match="counts once"):
        assert_optimum(model, flow, 12)


def test_a_budget_without_a_limit():
    model = quiet_model()
    flow = gf.attach(model, two_charges())
    flow.add_budget(1.0, np.inf)
    assert_optimum(model, flow, 12)


def test_only_what_is_known_to_be_safe_runs_beside_a_pricer():
    model, network = quiet_model(), gf.generators.multicommodity(nodes=10, arcs=50, commodities=20, seed=1)
    flow = gf.attach(model, network)
    model.includeHeur(Heur(), "theirs", "", "T", freq=7, maxdepth=0, freqofs=3)
    model.setParam("limits/nodes", 1)
    flow.optimize()
    model.setHeuristics(SCIP_PARAMSETTING.AGGRESSIVE)
    model.setParams({"limits/nodes": 2, "heuristics/theirs/freq": 7})
    assert model.getParam("heuristics/clique/freq") >= 0
    flow.optimize()
    frequencies = {name: model.getParam(f"heuristics/{name}/freq") for name in ("clique", "rens", "rounding", "theirs")}
    assert frequencies == {"clique": -1, "rens": -1, "rounding": 1, "theirs": 7}


class Cheat(Heur):
    """Stores a solution without having it checked."""

    def __init__(self, values):
        self.values = values

    def heurexec(self, heurtiming, nodeinfeasible):
        solution = self.model.createSol(self, initlp=True)
        for variable, value in self.values:
            self.model.setSolVal(solution, variable, value)
        self.model.addSol(solution)
        return {"result": SCIP_RESULT.FOUNDSOL}


@every_method
@pytest.mark.parametrize("kind", ["row", "modifiable row", "sos1"])
def test_the_check_covers_the_users_constraints(method, kind):
    model = quiet_model()
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setParam("misc/allowstrongdualreds", False)
    flow = gf.attach(model, parallel(4, spot=(10,)), method=method)
    x, y = (model.addVar(vtype="I", ub=3, obj=-1) for _ in range(2))
    model.addCons(2 * x + 2 * y <= (13 if kind == "sos1" else 7), "theirs", modifiable=kind == "modifiable row")
    if kind == "sos1":
        model.addConsSOS1([x, y])
    model.includeHeur(Cheat([(x, 3), (y, 3)]), "cheat", "", "C", timingmask=SCIP_HEURTIMING.DURINGLPLOOP)
    result = flow.optimize()
    assert (result.status, result.has_solution) == ("numerical_error", False)
    assert ("breaks a constraint" if kind == "sos1" else "'theirs'") in str(result.check)
