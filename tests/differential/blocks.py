"""Value cuts on blocks against HiGHS: seeded systems over time, and networks that have no time in them."""

import warnings

import numpy as np
import pyscipopt

import pyscipopt_gflow as gf
from tests.differential.enumerated import INF
from tests.differential.side_constraints import Stated, in_other_units, random_network
from tests.differential.verdict import close

SECONDS = 20


def random_system(seed):
    """Cyclic and seasonal storages, mostly without load shedding, with budgets, ramps and modules."""
    rng = np.random.default_rng(seed)

    def chance(share):
        return bool(rng.random() < share)

    steps, regions, modules, rows = int(rng.integers(6, 25)), int(rng.integers(1, 4)), chance(0.35), chance(0.5)
    system, season, fuels = gf.TimeExpanded(steps), np.cos(np.arange(steps) * 2 * np.pi / steps), {}

    def sized(name, cost, share=0.8, fixed=8.0):
        if not chance(share):
            return {"capacity": fixed * rng.uniform(0.5, 1.5)}
        whole, cost = modules and chance(0.4), cost * steps * rng.uniform(0.5, 1.5) * (not chance(0.04))
        size = rng.uniform(2, 5) if whole else 1.0
        most = rng.choice([np.inf, np.inf, np.ceil(4 * fixed / size)]) if cost or not whole else 9
        system.add_design(name, "integer" if whole else "continuous", cost=cost * size, min=chance(0.1), max=most)
        return {"design": name, "per_unit": size, "capacity": rng.choice([0, 0, 1])}

    for k in range(regions):
        bus = f"power{k}"
        system.add_bus(bus)
        system.add_demand(f"town{k}", bus, rng.uniform(3, 6, steps) + 2 * season)
        sun = sized(f"sun{k}", 2)
        profile = np.maximum(rng.uniform(-0.3, 1, steps) - 0.3 * season, 0)
        key = "per_unit" if "design" in sun else "capacity"
        system.add_supply(f"sun{k}", bus, **sun | {key: sun[key] * profile})
        if chance(0.8):
            limits = {"ramp_up": 0.3, "ramp_down": 0.4} if rows and chance(0.3) else {}
            limits |= {"min_share": 0.1} if rows and chance(0.3) else {}
            system.add_supply(f"gas{k}", bus, cost=rng.uniform(5, 20), **sized(f"gas{k}", 1), **limits)
            fuels[f"gas{k}"] = rng.uniform(0.3, 0.6)
        if chance(0.15):
            system.add_supply(f"shed{k}", bus, cost=rng.choice([100, 1e4]))
        if chance(0.15):
            system.add_export(f"sale{k}", bus, cost=-rng.uniform(0, 4, steps), capacity=3)
        for name, cost, loss, gain in ((f"battery{k}", 1, 0.02, 0.95), (f"cavern{k}", 0.02, 0, 0.6))[: rng.integers(3)]:
            start = {"cyclic": True} if chance(0.7) else {"initial": rng.uniform(0, 2)}
            power = {f"charge_{key}": value for key, value in sized(f"{name}.power", 0.3, 0.5, 4).items()}
            gains = {"standing_loss": loss, "charge_gain": gain, "discharge_gain": gain}
            system.add_storage(name, bus, **sized(name, cost, fixed=12), **gains, **start, **power)
        if k:
            ends, both = (f"power{rng.integers(k)}", bus), chance(0.6)
            system.add_converter(f"line{k}", *ends, gain=0.95, two_way=both, **sized(f"line{k}", 0.3, fixed=3))
    if chance(0.25):
        system.add_bus("heat")
        system.add_demand("homes", "heat", 1 + season)
        system.add_supply("boiler", "heat", cost=30)
        system.add_bus("wood")
        system.add_supply("forest", "wood", cost=4)
        system.add_converter("chp", "wood", "power0", gain=0.3, outputs={"heat": 0.5}, **sized("chp", 0.5))
    if rows and fuels and chance(0.7):
        budget = rng.choice([0, rng.uniform(0.1, 1.5)], p=[0.1, 0.9]) * steps * regions
        system.add_constraint("carbon", fuels, max=budget, min=budget if chance(0.15) else None)
    network = system.build()
    if rows and len(network.designs) > 1 and chance(0.4):
        one, other = (network.designs[k].name for k in rng.choice(len(network.designs), 2, replace=False))
        network.add_constraint("ratio", designs={one: 1, other: -2}, max=0, min=0 if chance(0.5) else None)
    return network


def _case(seed):
    rng = np.random.default_rng([seed, 2])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gf.GflowWarning)
        network = random_network(seed) if seed % 3 == 2 else random_system(seed)
    settings = gf.Settings(blocks=int(rng.integers(2, 7)), threads=int(rng.integers(1, 3)))
    return rng, network, {"settings": settings, "start": "none" if rng.random() < 0.35 else None}


def _refused(refusal, network):
    rules = network.commodities or network.integer.any() or network.lower_if_open.any()
    assert rules or "needs a least" in str(refusal), refusal
    return "refused"


def by_itself(seed):
    """A third are in other units, and have lost their names, so that their blocks come from the graph."""
    rng, network, options = _case(seed)
    (status, value), total = Stated(network).verdict(), 1.0
    if rng.random() < 0.35 and not network.integer.any():
        flow, cost = 10.0 ** rng.integers(-3, 6, 2)
        network, total = in_other_units(network, flow, cost), flow * cost
    try:
        result = gf.solve(network, "value-cuts", time_limit=SECONDS, **options)
    except gf.MethodError as refusal:
        return _refused(refusal, network)
    if result.status == "numerical_error":
        return result.status
    assert result.status == status and result.check, f"{result}, for {status} at {value}"
    if status == "optimal":
        assert close(result.objective / total, value), f"{result.objective / total}, for {value}"
        assert not network.is_linear or "optimality" in result.check.verified, result
    return status


def in_a_model(seed):
    """With the user's rows on the designs: among themselves, and through a binary of the user's."""
    rng, network, options = _case(seed)
    reference, model = Stated(network), pyscipopt.Model()
    model.hideOutput()
    model.setParam("limits/time", SECONDS)
    try:
        flow = gf.attach(model, network, method="value-cuts", **options)
    except gf.MethodError as refusal:
        return _refused(refusal, network)
    designs = [flow.design(design.name) for design in network.designs]
    if designs:
        weights, most = rng.uniform(0, 1, len(designs)), rng.uniform(5, 40)
        model.addCons(pyscipopt.quicksum(w * design for w, design in zip(weights, designs, strict=True)) <= most)
        reference.row(dict(zip(reference.design, weights, strict=True)), -INF, most)
    if designs and rng.random() < 0.5:
        k, cost = int(rng.integers(len(designs))), rng.uniform(1, 30)
        model.addCons(designs[k] <= 1 + 50 * model.addVar(vtype="B", obj=cost))
        reference.row({reference.design[k]: 1.0, reference.column(cost, 0, 1, True): -50.0}, -INF, 1)
    (status, value), result = reference.verdict(), flow.optimize()
    if result.status == "numerical_error":
        return result.status
    assert result.status == status and result.check, f"{result}, for {status} at {value}"
    assert status != "optimal" or close(model.getObjVal(), value), f"{model.getObjVal()}, for {value}"
    return status
