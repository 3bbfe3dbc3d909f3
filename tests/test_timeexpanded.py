import numpy as np
import pytest

import pyscipopt_gflow as gf
from tests.reference import load_highs, solve_with_highs


def solved(system):
    """The optimum from HiGHS, as a result."""
    network = system.build()
    highs = load_highs(network)
    highs.run()
    assert highs.modelStatusToString(highs.getModelStatus()) == "Optimal"
    solution = highs.getSolution()
    return gf.Result(
        network,
        "optimal",
        objective=highs.getInfo().objective_function_value,
        flow=solution.col_value[: network.num_arcs],
        prices=-np.array(solution.row_dual[: network.num_nodes]),
    )


def town(demand, **grid):
    system = gf.TimeExpanded(len(demand))
    system.add_bus("power")
    system.add_supply("grid", "power", **grid)
    system.add_demand("town", "power", demand)
    return system


def test_every_loss_of_a_storage_counts():
    system = town([0, 0, 9], cost=[1, 100, 100])
    system.add_storage("battery", "power", charge_gain=0.8, standing_loss=0.5, discharge_gain=0.9)
    result = solved(system)
    assert result.objective == pytest.approx(50)
    assert system.series(result, "battery.charge") == pytest.approx([50, 0, 0])
    assert system.series(result, "battery") == pytest.approx([40, 20, 0])
    assert system.series(result, "battery.discharge") == pytest.approx([0, 0, 10])
    assert system.series(result, "battery.discharge", at_head=True) == pytest.approx(system.series(result, "town"))
    assert system.prices(result, "power")[2] == pytest.approx(50 / 9)
    assert gf.check(result.network, result).problems == ()


@pytest.mark.parametrize(
    ("storage", "cost"),
    [
        ({}, 40),
        ({"cyclic": True}, 4),
        ({"cyclic": True, "standing_loss": 0.5}, 8),
        ({"cyclic": True, "capacity": 3}, 13),
        ({"cyclic": True, "charge_capacity": 1}, 31),
        ({"cyclic": True, "discharge_capacity": 2}, 22),
        ({"cyclic": True, "cost": 2}, 12),
        ({"initial": 3}, 10),
        ({"initial": 9}, 0),
        ({"initial": 4, "lower": [0, 5]}, 5),
    ],
)
def test_how_a_storage_starts_and_ends(storage, cost):
    system = town([4, 0], cost=[10, 1])
    system.add_storage("battery", "power", **storage)
    assert solved(system).objective == pytest.approx(cost)


def test_a_design_sizes_every_step_of_a_converter():
    system = town([0, 0], cost=10)
    system.add_bus("heat")
    system.add_design("pump", "integer", cost=100)
    system.add_converter("pump", "power", "heat", gain=[2, 4], design="pump", per_unit=2)
    system.add_demand("homes", "heat", [10, 8])
    result = solved(system)
    assert result.objective == pytest.approx(3 * 100 + 7 * 10)
    assert system.series(result, "pump") == pytest.approx([5, 2])


def test_a_limited_supply_may_be_curtailed_or_sold():
    system = town([2, 2, 2], cost=10)
    system.add_supply("wind", "power", capacity=[0, 3, 9])
    system.add_export("sale", "power", cost=-1, capacity=4)
    result = solved(system)
    assert system.series(result, "wind") == pytest.approx([0, 3, 6])
    assert system.series(result, "sale") == pytest.approx([0, 1, 4])


def test_demands_add_up_and_a_negative_one_must_be_taken():
    system = town([2, 2])
    system.add_demand("roofs", "power", [-1, -3])
    assert solve_with_highs(system.build())[0] == "infeasible"
    system.add_export("spill", "power", cost=1)
    assert solved(system).objective == pytest.approx(1)


def test_names():
    system = town([1, 1], capacity=5)
    network = system.build()
    assert list(network.node_names) == ["power@0", "power@1", "grid@0", "grid@1"]
    system.add_export("spill", "power")
    assert list(system.build().arc_names) == ["grid@0", "grid@1", "spill@0", "spill@1"]
    assert system.build().node_names[-1] == "outside"
    assert network.num_arcs == 2


def test_an_empty_system_and_a_single_step():
    assert gf.TimeExpanded(4).build().num_nodes == 0
    system = town([3], cost=2)
    system.add_storage("battery", "power", cyclic=True)
    assert solved(system).objective == pytest.approx(6)


def test_a_series_is_copied():
    cost = np.ones(2)
    system = town([1, 1], cost=cost)
    cost[:] = 9
    assert solved(system).objective == pytest.approx(2)


def test_a_result_of_another_network_is_refused():
    system = town([1, 1])
    result = solved(system)
    system.add_export("spill", "power")
    for name, message in (("spill", "no series for 'spill'"), ("gird", "Did you mean 'grid'")):
        with pytest.raises(gf.InputError, match=message):
            system.series(result, name)
    with pytest.raises(gf.InputError, match="no series"):
        system.series(solved(town([1, 1, 1])), "grid")
    with pytest.raises(gf.NoSolutionError):
        system.prices(gf.Result(result.network, "infeasible"), "power")


@pytest.mark.parametrize(
    ("method", "arguments", "keywords", "message"),
    [
        ("add_bus", ["grid"], {}, "Two buses or components"),
        ("add_bus", [""], {}, "Give it a name"),
        ("add_demand", ["x", "powre", 1], {}, "Did you mean 'power'"),
        ("add_demand", ["x", "power", [1, 2, 3]], {}, "Give 2 values"),
        ("add_demand", ["x", "power", [1, np.nan]], {}, "nan in step 1"),
        ("add_demand", ["x", "power", "much"], {}, "must hold numbers"),
        ("add_supply", ["x", "power"], {"design": "y"}, "Call add_design"),
        ("add_supply", ["x", "power"], {"per_unit": 3}, "no design"),
        ("add_supply", ["x", "power"], {"capacity": [1, -1]}, "x@1: the lower bound"),
        ("add_converter", ["x", "power", "power"], {"gain": [1, -1]}, "x@1: the gain is -1"),
        ("add_converter", ["x", "power", "power"], {"outputs": {"powre": 1}}, "Did you mean 'power'"),
        ("add_converter", ["x", "power", "power"], {"outputs": ["power"]}, "Give a dict"),
        ("add_converter", ["x", "power", "power"], {"inputs": {"power": [1, -1]}}, "ratio is -1 in step 1"),
        ("add_converter", ["x", "power", "power"], {"inputs": {"power": 1}, "outputs": {"power": 1}}, "both an input"),
        ("add_converter", ["x", "power", "power"], {"inputs": {"power": 1}, "lower": -1}, "cannot run backwards"),
        ("add_converter", ["x", "power", "power"], {"two_way": True, "ramp_up": 0}, "one converter each way"),
        ("add_supply", ["x", "power"], {"ramp_up": 0.5}, "which is infinite"),
        ("add_supply", ["x", "power"], {"capacity": 1, "ramp_down": np.nan}, "ramp_down is nan"),
        ("add_export", ["x", "power"], {"capacity": 1, "min_share": 2}, "from 0 to 1"),
        ("add_storage", ["x", "power"], {"charge_design": "y"}, "Call add_design"),
        ("add_constraint", ["x", {"gird": 1}], {"max": 1}, "Did you mean 'grid'"),
        ("add_constraint", ["x", {"town": 1}], {"max": 1}, "fixed demand"),
        ("add_constraint", ["x", {"grid": 1}], {"max": [1, 2]}, "max"),
        ("add_constraint", ["x", {"grid": 1}], {"min": [0, 2], "max": 1, "each_step": True}, "'x@1': min 2 is above"),
        ("add_storage", ["x", "power"], {"standing_loss": 1}, "below 1"),
        ("add_storage", ["x", "power"], {"charge_gain": -1}, r"x\.charge@0"),
        ("add_storage", ["x", "power"], {"cyclic": True, "initial": 1}, "cyclic"),
        ("add_storage", ["x", "power"], {"capacity": 1, "initial": 2}, "above the capacity"),
    ],
)
def test_a_bad_call_is_explained_and_changes_nothing(method, arguments, keywords, message):
    system = town([1, 1])
    with pytest.raises(gf.InputError, match=message):
        getattr(system, method)(*arguments, **keywords)
    assert repr(system.build()) == repr(town([1, 1]).build())


def test_limits():
    for steps in (0, 2.5, 10**9):
        with pytest.raises(gf.InputError, match="steps is"):
            gf.TimeExpanded(steps)
    system = gf.TimeExpanded(15_000_000)
    system.add_bus("a")
    with pytest.raises(gf.InputError, match="fewer steps"):
        system.add_bus("b")
