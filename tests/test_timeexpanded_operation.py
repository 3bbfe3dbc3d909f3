"""Seeded systems against a HiGHS model that follows docs/time-expanded.md, and knows no network."""

from collections import defaultdict

import numpy as np
import pytest

import pyscipopt_gflow as gf
from tests.differential.enumerated import INF, Enumerated

STEPS = 5
BUSES = ("gas", "power", "heat", "water")


def each(value):
    return np.broadcast_to(np.asarray(value, float), STEPS)


class Written(Enumerated):
    """Takes the calls that a system takes. ``series`` holds a column and a factor for each name and step."""

    def __init__(self):
        self.columns, self.rows, self.designs, self.series = [], [], {}, {}
        self.fed, self.demand = defaultdict(lambda: defaultdict(float)), defaultdict(lambda: np.zeros(STEPS))

    def add_bus(self, name):
        self.demand[name] += 0

    def add_design(self, name, type, cost, max):
        self.designs[name] = self.column(cost, 0, max, type != "continuous")

    def add_demand(self, name, bus, amount):
        self.demand[bus] += amount

    def flows(self, name, cost=0, capacity=None, design=None, per_unit=1, min_share=0, ramp_up=INF, ramp_down=INF):
        x = [self.column(price, 0, INF) for price in each(cost)]
        capacity = each((0 if design else INF) if capacity is None else capacity)

        def at_most(terms, share, t):
            """``terms <= share * limit[t]``"""
            bought = {self.designs[design]: -share * each(per_unit)[t]} if design else {}
            self.row(terms | bought, -INF, share * capacity[t])

        for t in range(STEPS):
            at_most({x[t]: 1}, 1, t)
            if each(min_share)[t]:
                at_most({x[t]: -1}, -each(min_share)[t], t)
            if t and each(ramp_up)[t] < INF:
                at_most({x[t]: 1, x[t - 1]: -1}, each(ramp_up)[t], t)
            if t and each(ramp_down)[t] < INF:
                at_most({x[t - 1]: 1, x[t]: -1}, each(ramp_down)[t], t - 1)
        self.series[name] = x, each(1)
        return x

    def feed(self, bus, x, factor):
        for t in range(STEPS):
            self.fed[bus, t][x[t]] += each(factor)[t]

    def add_supply(self, name, bus, **shared):
        self.feed(bus, self.flows(name, **shared), 1)

    def add_export(self, name, bus, **shared):
        self.feed(bus, self.flows(name, **shared), -1)

    def add_converter(self, name, tail, head, gain, inputs=None, outputs=None, two_way=False, **shared):
        x = self.flows(name, **shared)
        self.feed(tail, x, -1)
        self.feed(head, x, gain)
        for ports, sign in ((inputs, -1), (outputs, 1)):
            for bus, ratio in (ports or {}).items():
                self.feed(bus, x, sign * each(ratio))
                self.series[f"{name}.{bus}"] = x, each(ratio)
        if two_way:
            back = self.flows(f"{name}.backward")
            self.feed(tail, back, 1 + each(gain))
            self.feed(head, back, -1 - each(gain))
            for part, total in zip(back, x, strict=True):
                self.row({part: 1, total: -1}, -INF, 0)

    def add_storage(self, name, bus, standing_loss, charge_gain, discharge_gain, cyclic, **given):
        charge, discharge = (
            self.flows(
                f"{name}.{way}",
                **{
                    key: given.pop(f"{way}_{key}")
                    for key in ("capacity", "design", "per_unit")
                    if f"{way}_{key}" in given
                },
            )
            for way in ("charge", "discharge")
        )
        level = self.flows(name, **given)
        self.feed(bus, charge, -1)
        self.feed(bus, discharge, discharge_gain)
        for t in range(STEPS):
            before = {level[t - 1]: standing_loss - 1} if t or cyclic else {}
            self.row({level[t]: 1, charge[t]: -each(charge_gain)[t], discharge[t]: 1} | before, 0, 0)

    def add_constraint(self, name, components, designs, max, each_step):
        for steps in [[t] for t in range(STEPS)] if each_step else [range(STEPS)]:
            terms = defaultdict(float, {self.designs[key]: weight for key, weight in designs.items()})
            for component, weight in components.items():
                x, factor = self.series[component]
                for t in steps:
                    terms[x[t]] += each(weight)[t] * factor[t]
            self.row(terms, -INF, each(max)[steps[0]])

    def close(self):
        for bus, demand in self.demand.items():
            for t in range(STEPS):
                self.row(self.fed[bus, t], demand[t], demand[t])
        return self


def describe(system, seed):
    rng = np.random.default_rng(seed)
    sized = seed % 3 > 0

    def values(low, high, odd=None):
        series = rng.uniform(low, high, STEPS)
        if odd is not None:
            series[rng.random(STEPS) < 0.2] = odd
        return series if rng.random() < 0.6 else float(series[0])

    def size(prefix=""):
        if sized and rng.random() < 0.6:
            given = {"design": f"d{rng.integers(3)}", "per_unit": values(0.5, 2, 0)}
            given |= {"capacity": values(0, 2)} if rng.random() < 0.5 else {}
        else:
            given = {"capacity": values(3, 12)}
        return {prefix + key: value for key, value in given.items()}

    def operation():
        given = {"min_share": values(0, 0.5, 0), "ramp_up": values(0, 1.1, INF), "ramp_down": values(0, 0.6, 0)}
        return size() | {key: value for key, value in given.items() if rng.random() < 0.45}

    for k in range(3 * sized):
        system.add_design(f"d{k}", "integer" if seed % 6 == 1 else "continuous", cost=rng.uniform(1, 15), max=12)
    for bus in BUSES:
        system.add_bus(bus)
        system.add_demand(f"{bus} demand", bus, values(0, 6))
        system.add_supply(f"{bus} backup", bus, cost=values(20, 60))
        system.add_export(f"{bus} spill", bus, cost=1)
    system.add_supply("well", "gas", cost=values(1, 9), **operation())
    system.add_export("sale", "power", cost=values(-40, 0), **operation())
    system.add_converter(
        "chp", "gas", "power", gain=values(1, 2, 0), outputs={"heat": values(0.3, 1, 0)}, **operation()
    )
    ports = {"inputs": {"water": values(0.1, 0.6, 0), "heat": values(0, 0.2)}, "outputs": {"power": 0.1}}
    system.add_converter("stack", "power", "gas", gain=values(1, 3), cost=0.5, **ports, **operation())
    system.add_converter("line", "heat", "water", gain=values(0.7, 1, 0), cost=0.2, two_way=True, **size())
    losses = {"standing_loss": 0.05, "charge_gain": values(0.8, 1, 0), "discharge_gain": 0.9, "cyclic": seed % 2 == 0}
    sizes = size() | size("charge_") | size("discharge_")
    system.add_storage("battery", "power", min_share=rng.choice([0, 0.1]), **losses, **sizes)
    each_step, weights = seed % 4 == 0, {"well": values(0, 1), "chp.heat": 1.5, "stack.water": 2, "line": 0.3}
    most = values(4, 14) if each_step else rng.uniform(15, 50)
    system.add_constraint("cap", weights, {"d0": 0.5} if sized else {}, max=most, each_step=each_step)
    return system


@pytest.mark.parametrize("seed", range(36))
def test_against_highs(seed):
    system, written = describe(gf.TimeExpanded(STEPS), seed), describe(Written(), seed).close()
    status, value = written.solve()
    result = gf.solve(system.build())
    assert result.status == status and result.check
    if status != "optimal":
        return
    assert result.objective == pytest.approx(value, rel=1e-6)
    solution = {written.designs[name]: level for name, level in result.designs.items()}
    for name, (columns, factor) in written.series.items():
        series = system.series(result, name)
        known = np.array([solution.setdefault(column, x) for column, x in zip(columns, series, strict=True)])
        assert series == pytest.approx(known * factor, abs=1e-6), name
    for terms, least, most in written.rows:
        assert least - 1e-5 <= sum(solution[column] * weight for column, weight in terms.items()) <= most + 1e-5


def plant(**rules):
    system = gf.TimeExpanded(3)
    for bus, demand in (("gas", 0), ("power", [2, 6, 4]), ("heat", 5)):
        system.add_bus(bus)
        system.add_demand(f"{bus} demand", bus, demand)
        system.add_supply(f"{bus} backup", bus, cost=1 if bus == "gas" else 10)
        system.add_export(f"{bus} spill", bus)
    system.add_converter("chp", "gas", "power", gain=0.4, outputs={"heat": 0.5}, capacity=20, **rules)
    return system


@pytest.mark.parametrize(
    ("rules", "fuel"),
    [
        ({}, [10, 15, 10]),
        ({"min_share": [0.6, 0, 0]}, [12, 15, 10]),
        ({"ramp_up": 1, "ramp_down": [0, 1, np.inf]}, [10, 15, 10]),
        ({"ramp_up": 0, "ramp_down": 0}, [15, 15, 15]),
    ],
)
def test_a_network_in_disguise_goes_to_the_simplex(rules, fuel):
    system = plant(**rules)
    result = gf.solve(system.build())
    assert result.method == "simplex"
    assert system.series(result, "chp") == pytest.approx(fuel)
    assert system.series(result, "chp.heat") == pytest.approx(0.5 * np.array(fuel))


def test_prices_count_a_ramp_and_a_cap():
    system = plant(ramp_up=0.1)
    result = gf.solve(system.build())
    assert system.series(result, "chp") == pytest.approx([13, 15, 10])
    assert system.prices(result, "power")[1] == pytest.approx(2 / 0.4)
    assert result.constraint("chp.ramp@1").price == pytest.approx(1)
    system.add_constraint("co2", {"gas backup": 0.2}, max=1)
    assert gf.solve(system.build()).constraint("co2") == pytest.approx((1, (4 + 5 - 1) / 0.2))
    with pytest.raises(gf.InputError, match="Two constraints are named 'co2'"):
        system.add_constraint("co2", {"chp": 1}, max=1)
