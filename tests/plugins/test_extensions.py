"""The extension points, and the mistakes that can be made with them. tests/differential combines them at random."""

from types import SimpleNamespace as Extension

import numpy as np
import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow import plugins
from pyscipopt_gflow.plugins import LazyRow, Path
from tests.differential.networks import some_network
from tests.differential.path_rules import Listed, Stated
from tests.plugins.cases import quiet_model
from tests.random_networks import awkward_network
from tests.reference import solve_with_highs


def diamond(unit=1.0, commodity=True):
    """Ten units go by a (cost 2, room for 6), by b (cost 4), or straight (cost 7)."""
    network = gf.Network()
    network.add_node("s", 0 if commodity else 100 * unit)
    network.add_node("t", 0 if commodity else -10 * unit)
    for name, cost, capacity in (("sa", 1, 6), ("at", 1, 99), ("sb", 2, 99), ("bt", 2, 99), ("st", 7, 99)):
        network.add_arc(*name, name, cost=cost / unit, capacity=capacity * unit)
    if commodity:
        network.add_commodity("t", "s", "t", 10 * unit)
    return network


@pytest.mark.parametrize("commodity", [True, False])
@pytest.mark.parametrize("unit", [1, 1e-5, 1e8])
class TestInTheUsersUnits:
    def test_an_oracle(self, unit, commodity):
        flow = gf.attach(quiet_model(), diamond(unit, commodity), oracle=Listed(lambda arcs: 2 not in arcs))
        result = flow.optimize()
        assert result.objective == pytest.approx(6 * 2 + 4 * 7)
        assert {path.nodes: path.delivered / unit for path in result.paths} == pytest.approx(
            {tuple("sat"): 6, tuple("st"): 4}
        )
        assert flow.duals().prices["t"] * unit == pytest.approx(7)
        assert flow.duals().capacity_prices * unit == pytest.approx([5, 0, 0, 0, 0])

    def test_the_dual_of_a_row_reaches_the_oracle(self, unit, commodity):
        seen = []

        def paths(problem):
            seen.append((problem.entry_cost[3] * unit, problem.arrival_cost[1] * unit))
            return Listed(bool).paths(problem)

        rows = [LazyRow(3 * unit, {"bt": 1}, name="b"), LazyRow(5, arrivals={("t", "at"): 1 / unit}, name="a")]
        flow = gf.attach(quiet_model(), diamond(unit, commodity), rows=Stated(rows), oracle=Extension(paths=paths))
        assert flow.optimize().objective == pytest.approx(5 * 2 + 3 * 4 + 2 * 7)
        assert seen[-1] == pytest.approx((2 + 3, 5))
        assert flow.duals().rows == pytest.approx({"b": 3 / unit, "a": 5})

    def test_columns_start_the_next_solve(self, unit, commodity):
        network, settings = diamond(unit, commodity), None if commodity else gf.Settings(explicit_bottlenecks=False)
        model = quiet_model()
        first = gf.attach(model, network, start="none", settings=settings)
        assert first.optimize().statistics["farkas_rounds"] > 0
        model.freeTransform()
        assert sum(path.delivered for path in first.columns()) == pytest.approx(10 * unit)
        result = gf.solve(network)
        for start in (first.columns(), result.paths, result.commodity_flow if commodity else result.flow):
            for again in (
                gf.attach(quiet_model(), network, start=start).optimize(),
                gf.solve(network, "price", start=start),
            ):
                assert (again.objective, again.statistics["farkas_rounds"]) == (pytest.approx(28), 0)


def test_a_start_is_the_first_incumbent_even_where_paths_are_cut():
    model, network = quiet_model(), diamond(commodity=False)
    flow = gf.attach(model, network, start=[Path.along(network, [2, 3], 10)])
    flow.arc("bt")
    assert flow.optimize().objective == pytest.approx(28)
    assert 40 in [round(model.getSolObjVal(solution), 6) for solution in model.getSols()]


def test_a_start_that_breaks_a_rule_is_left_out():
    network = diamond(commodity=False).replace(supply=0)
    network.add_commodity("k", "s", "t", 5, max_arcs=1)
    assert gf.solve(network, "price", start=[Path.along(network, [0, 1], 5, "k")]).objective == pytest.approx(35)


def test_rows_on_any_network_agree_with_a_budget():
    """Free nodes, exact supplies and cycles that pay, all on paths from end to end."""
    compared = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        network = awkward_network(seed, size=8, designs=seed % 3 == 0) if seed % 2 else some_network(rng, True)
        free = gf.solve(network)
        if free.status != "optimal":
            continue
        weights = rng.integers(-1, 4, network.num_arcs).astype(float)
        limit = float(weights @ free.flow) - 0.4
        try:
            lazy = gf.attach(quiet_model(), network, rows=Stated([LazyRow(limit, dict(enumerate(weights)))]))
        except gf.MethodError as refusal:
            assert "negative lower bound" in str(refusal) or "generates flow" in str(refusal)
            continue
        stated = gf.attach(quiet_model(), network, method="compact")
        stated.add_budget(weights, limit)
        found, expected = lazy.optimize(), stated.optimize()
        assert (found.status, found.objective) == (expected.status, pytest.approx(expected.objective, abs=1e-5)), seed
        compared += 1
    assert compared > 30


@pytest.mark.parametrize(("gain", "cost"), [(1.0, 2 * 3 + 5), (0.5, 5 + 3 + 1.5 + 2.25)])
def test_a_reward_is_met_by_a_cycle_that_serves_no_demand(gain, cost):
    network = gf.Network()
    network.add_arc("s", "t", fixed_cost=5, capacity=9)
    network.add_arc("u", "v", "out", cost=1, gain=gain)
    network.add_arc("v", "u", cost=1)
    if gain < 1:
        network.add_arc("s", "u", cost=1.5)
    network.add_commodity("k", "s", "t", 1)
    model = quiet_model()
    flow = gf.attach(model, network)
    model.addCons(flow.arc("out") >= 3)
    assert flow.optimize().objective == pytest.approx(cost)
    assert [path.kind for path in flow.columns() if path.flows[0] > 0].count("cycle") == 1


def test_any_stabilization_keeps_the_optimum():
    network, rng, seen = (
        gf.generators.multicommodity(nodes=7, arcs=26, commodities=8, seed=1),
        np.random.default_rng(0),
        [],
    )
    noise = Extension(
        reset=lambda: seen.append("reset"),
        points=lambda duals: [duals * rng.normal(1, 2, len(duals)), 0 * duals],
        observe=lambda point, bound, found: seen.append(found),
    )
    result = gf.attach(quiet_model(), network, stabilization=noise).optimize()
    assert result.objective == pytest.approx(solve_with_highs(network)[1])
    assert {"reset", True, False} == set(seen)
    assert result.statistics["mispricings"] > 0


@pytest.mark.parametrize("sign", [1, -1])
def test_rounds_bracket_the_optimum_of_the_whole_model(sign):
    model, rounds, read = quiet_model(), [], []
    flow = gf.attach(model, diamond(), start=[Path.along(diamond(), [4], 10, "t")])
    model.setObjective(100, "minimize" if sign > 0 else "maximize")
    flow.on_round(rounds.append)
    flow.on_round(lambda item: read.append((len(flow.columns()), flow.duals().prices["t"])))
    flow.optimize()
    assert (rounds[0].objective, rounds[0].bound) == pytest.approx((100 + sign * 70, 100 + sign * 20))
    assert (rounds[-1].objective, rounds[-1].bound) == pytest.approx((100 + sign * 28,) * 2)
    assert [count for count, _ in read] == [item.columns for item in rounds]
    assert (read[0][1], read[-1][1]) == pytest.approx((7, 4))


@pytest.mark.parametrize(
    ("extension", "message"),
    [
        ({"oracle": Listed}, "Give an instance"),
        ({"oracle": Extension(paths=lambda problem: None)}, "returned None"),
        ({"oracle": Extension(paths=lambda problem: [0, 1])}, "a sequence of positions"),
        ({"oracle": Extension(paths=lambda problem: [["sa", "at"]])}, "a sequence of positions"),
        ({"oracle": Extension(paths=lambda problem: [[0, 3]])}, "no simple path"),
        ({"oracle": Extension(paths=lambda problem: [[0]])}, "to problem.destination"),
        ({"oracle": Listed(bool), "start": np.zeros((1, 5))}, "Give paths as the start"),
        ({"rows": [lambda routing: []]}, r"a method rows\(\)"),
        ({"rows": Stated([(1, {})])}, "Give LazyRow objects"),
        ({"rows": Stated([LazyRow(1, {"sx": 1})])}, "no arc named 'sx'"),
        ({"rows": Stated([LazyRow(1, {"sa": np.nan})])}, "not finite"),
        ({"rows": Stated([LazyRow("x", {"sa": 1})])}, "limit of a lazy row"),
        ({"rows": Stated([LazyRow(1, arrivals={"sa": 1})])}, r"Give \(demand, arc\)"),
        ({"rows": Stated([LazyRow(1, arrivals={("k", "sa"): 1})])}, "no commodity named 'k'"),
        ({"branching": Extension(children=lambda routing: [{"t": ["st"]}])}, "would never end"),
        ({"branching": Extension(children=lambda routing: [{"t": "sa"}])}, "lists of arcs"),
        ({"stabilization": Extension(points=print)}, r"a method reset\(\)"),
        ({"stabilization": Extension(reset=list, points=lambda duals: [[1.0]], observe=print)}, "like the duals"),
        ({"start": [1.0, 2.0]}, r"of the shape \(1, 5\)"),
        ({"start": [Path.along(diamond(), [4], 1, "k")]}, "unknown commodity 'k'"),
        ({"rows": Stated([]), "method": "compact"}, "Use the method price"),
    ],
)
def test_mistakes_are_named(extension, message):
    with pytest.raises(gf.GflowError, match=message):
        gf.attach(quiet_model(), diamond(), **extension).optimize()


def test_an_oracle_that_ignores_branching_is_caught():
    network = diamond(commodity=False).replace(supply=0)
    network.add_commodity("k", "s", "t", 10, unsplittable=True)
    with pytest.raises(gf.InputError, match="barred arc"):
        gf.attach(quiet_model(), network, oracle=Extension(paths=lambda problem: [[0, 1]])).optimize()


@pytest.mark.parametrize("hook", ["oracle", "rows", "branching", "on_round"])
def test_an_exception_keeps_its_type(hook, capfd):
    def fail(_):
        raise LookupError("mine")

    model, extension = quiet_model(), Extension(paths=fail, rows=fail, children=fail)
    flow = gf.attach(model, diamond(), **({} if hook == "on_round" else {hook: extension}))
    flow.on_round(fail if hook == "on_round" else bool)
    with pytest.raises(LookupError, match="mine"):
        flow.optimize()
    assert model.getStatus() != "optimal"
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(("extension", "needed"), [("rows", "RowHandler"), ("branching", "PathBranching")])
def test_a_master_by_hand_names_the_handler_that_it_lacks(extension, needed):
    master = plugins.Master(quiet_model(), diamond(), **{extension: Extension(rows=list, children=list)})
    plugins.PathPricer(master).include()
    plugins.CapacityHandler(master).include()
    with pytest.raises(gf.InputError, match=f"needs a {needed}"):
        gf.Attachment(master).optimize()


def test_there_are_no_duals_before_a_solve_or_without_paths():
    with pytest.raises(gf.NoSolutionError, match="optimize"):
        gf.attach(quiet_model(), diamond()).duals()
    with pytest.raises(gf.MethodError, match="method price"):
        gf.attach(quiet_model(), diamond(), method="compact").columns()


def test_an_oracle_may_stop_at_its_first_improving_path():
    """A column in the LP can have a reduced cost just below 0, and must not hide the paths behind it."""
    for seed in range(6):
        network = gf.generators.multicommodity(nodes=6, arcs=20, commodities=6, lossy=True, seed=seed)
        first = Extension(paths=lambda problem: Listed(bool).paths(problem)[:1])
        result = gf.attach(quiet_model(), network, oracle=first).optimize()
        assert result.objective == pytest.approx(solve_with_highs(network)[1])


def test_settings_that_a_stabilization_replaces_warn():
    own, settings = plugins.InOutStabilization(), gf.Settings(stabilization="zero")
    with pytest.warns(gf.GflowWarning, match="of your own, stabilization will be ignored"):
        gf.attach(quiet_model(), diamond(), stabilization=own, settings=settings)
