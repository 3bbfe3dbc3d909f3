"""PyPSA, kept quiet and off the network, and seeded small networks for it."""

import logging
import warnings
from contextlib import contextmanager

import numpy as np
import pytest


@contextmanager
def quiet_pypsa():
    """Warnings about PyPSA's own future are not ours to fail on."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pypsa = pytest.importorskip("pypsa")
        pypsa.options.general.allow_network_requests = False
        for name in ("pypsa", "linopy"):
            logging.getLogger(name).setLevel(logging.ERROR)
        yield pypsa


def optimize(network, again=False, **highs_options):
    """PyPSA's own termination condition, with HiGHS on one thread. ``again`` reuses the model of the last call."""
    settings = {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-9, **highs_options}
    with quiet_pypsa():
        if again:
            return network.optimize.solve_model(solver_name="highs", solver_options=settings)[1]
        return network.optimize(solver_name="highs", solver_options=settings, include_objective_constant=True)[1]


def random_system(seed):
    """Every modelled attribute turns up within a few seeds. Shedding and dumping keep most of them feasible."""
    rng = np.random.default_rng(seed)
    steps = int(rng.choice([1, 3, 4, 6], p=[0.1, 0.3, 0.3, 0.3]))

    def value(low, high):
        return rng.uniform(low, high, steps) if steps > 1 and rng.random() < 0.5 else rng.uniform(low, high)

    def some(chance=0.4, **attributes):
        return {key: item for key, item in attributes.items() if rng.random() < chance}

    def size(nominal="p_nom", **if_fixed):
        if rng.random() < 0.45:
            return {nominal: rng.uniform(8, 20), **some(**if_fixed)}
        limits = {nominal: 2.0, f"{nominal}_min": 1.5, f"{nominal}_max": rng.uniform(8, 25), f"{nominal}_mod": 3.0}
        cost = {"capital_cost": rng.uniform(2, 30)}
        if rng.random() < 0.2:
            cost = {"overnight_cost": rng.uniform(1e4, 1e5), "discount_rate": rng.choice([0, 0.07]), "lifetime": 20}
        return {f"{nominal}_extendable": True, **cost, **some(0.3, **limits, fom_cost=1.5)}

    with quiet_pypsa() as pypsa:
        n = pypsa.Network()
        n.set_snapshots(range(steps))
        for column in ("objective", "stores", "generators"):
            n.snapshot_weightings[column] = value(0.5, 3)
        buses = ["north", "south", "heat"]
        n.add("Bus", buses)
        n.add("Carrier", ["gas", "coal", "bio"], co2_emissions=[0.2, 0.35, 0.0])
        n.add(
            "Generator", buses, suffix=" shed", bus=buses, p_nom=1e5, sign=[1, 1e-3, 1], marginal_cost=[300, 0.3, 310]
        )
        n.add("Generator", buses, suffix=" dump", bus=buses, p_nom=100, sign=-1, marginal_cost=rng.uniform(1, 4, 3))
        for bus in buses:
            n.add("Load", bus, bus=bus, p_set=value(-2, 15), **some(0.1, sign=1, active=False))
        for carrier in ("gas", "coal"):
            plant = {"marginal_cost": value(5, 40), "efficiency": value(0.3, 0.6), **size(p_min_pu=0.05)}
            n.add("Generator", carrier, bus=rng.choice(buses), carrier=carrier, **plant)
        totals = some(e_sum_max=rng.uniform(6, 20), e_sum_min=rng.uniform(0, 3))
        n.add("Generator", "bio", bus="heat", carrier="bio", marginal_cost=value(1, 60), **totals, **size())
        n.add("Generator", "wind", bus="north", p_max_pu=value(0, 1), **size(), **some(0.15, active=False))
        n.add("Generator", "market", bus="south", p_nom=3, p_min_pu=value(-1, 0), marginal_cost=value(10, 50))
        for name, bus0, bus1 in [("cable", "north", "south"), ("pump", "south", "heat"), ("wind", "heat", "north")]:
            efficiency = value(1.5, 3) if name == "pump" else value(0.1, 0.3) if name == "wind" else value(0.7, 1)
            link = some(p_min_pu=value(-1, 0), p_max_pu=value(0.4, 1), marginal_cost=value(0, 3))
            n.add("Link", name, bus0=bus0, bus1=bus1, efficiency=efficiency, **link, **size())
        for name, bus in [("tank", "heat"), ("cavern", "south")]:
            store = some(e_cyclic=True, e_initial=4.0, e_max_pu=value(0.6, 1), e_min_pu=value(-0.3, 0))
            store |= some(standing_loss=value(0, 0.1), marginal_cost=value(0, 2), marginal_cost_storage=value(0, 1))
            n.add("Store", name, bus=bus, **store | size("e_nom", e_min_pu=0.1))
        for name, bus in [("battery", "north"), ("south", "south")]:
            unit = some(0.5, cyclic_state_of_charge=True, state_of_charge_initial=3.0, max_hours=rng.uniform(1, 4))
            unit |= some(0.6, efficiency_store=value(0.7, 1), efficiency_dispatch=value(0.7, 1), inflow=value(0, 9))
            unit |= some(standing_loss=value(0, 0.1), marginal_cost=value(0, 2), marginal_cost_storage=value(0, 1))
            unit |= some(spill_cost=value(0, 2), p_min_pu=value(-1, 0), p_max_pu=value(0.5, 1))
            n.add("StorageUnit", name, bus=bus, **unit, **size())
        if rng.random() < 0.7:
            sense = rng.choice(["<=", "<=", "<=", "==", ">="])
            n.add("GlobalConstraint", "co2", sense=sense, constant=rng.uniform(1, 4) * steps)
        if not totals and rng.random() < 0.6:
            limit = {"type": "operational_limit", "carrier_attribute": "bio", "sense": "<="}
            n.add("GlobalConstraint", "harvest", constant=rng.uniform(0, 3) * steps, **limit)
    return n


def mixed_system(seed):
    """A random system with all that takes side constraints or equal sets, and sometimes with scenarios."""
    n, rng = random_system(seed), np.random.default_rng([seed, 1])
    steps, stochastic = len(n.snapshots), rng.random() < 0.25

    def value(low, high):
        return rng.uniform(low, high, steps) if steps > 1 and rng.random() < 0.5 else rng.uniform(low, high)

    def some(chance=0.4, **attributes):
        return {key: item for key, item in attributes.items() if rng.random() < chance}

    def now_and_then(low, high):
        return np.where(rng.random(steps) < 0.4, rng.uniform(low, high, steps), np.nan) if steps > 1 else low

    def size(nominal="p_nom"):
        if rng.random() < 0.5:
            return {nominal: rng.uniform(6, 15)}
        limits = some(0.15, **{f"{nominal}_set": 8.0, f"{nominal}_mod": 4.0})
        return {
            nominal: 5.0,
            f"{nominal}_extendable": True,
            f"{nominal}_max": 30,
            "capital_cost": rng.uniform(1, 9),
            **limits,
        }

    def ramps():
        return some(ramp_limit_up=value(0.1, 0.6), ramp_limit_down=value(0.1, 0.6), p_init=1.0, ramp_limit_start_up=0.1)

    def delay(suffix):
        fits = n.snapshot_weightings.generators.sum() > 2
        return some(0.4 * fits, **{f"delay{suffix}": rng.integers(1, 3), f"cyclic_delay{suffix}": False})

    with quiet_pypsa():
        if steps > 1 and rng.random() < 0.15:
            n.snapshot_weightings.loc[1, "stores"] = 0.0
        n.c.buses.static.loc[["north", "south"], "v_nom"] = 380.0
        added = ["east", "west", "dc1", "dc2", "air"]
        n.add("Bus", added, v_nom=[380, 220, 320, 320, 1], carrier=["AC", "AC", "DC", "DC", "air"])
        n.add("Carrier", ["air", "dac"], co2_emissions=[-0.05, -0.3])
        n.add("Generator", added, suffix=" shed", bus=added, p_nom=100, marginal_cost=rng.uniform(200, 300, 5))
        n.add("Generator", added, suffix=" dump", bus=added, p_nom=100, sign=-1, marginal_cost=rng.uniform(1, 4, 5))
        for bus in ("east", "west", "dc2"):
            n.add("Load", bus, bus=bus, p_set=value(1, 8))
        pairs = [
            ("north", "south"),
            ("south", "east"),
            ("east", "north"),
            ("north", "east"),
            ("dc1", "dc2"),
            ("dc2", "dc1"),
        ]
        for k, (bus0, bus1) in enumerate(pairs):
            line = some(
                0.25, type="Al/St 240/40 4-bundle 380.0", num_parallel=2, s_max_pu=value(0.5, 1), v_ang_max=0.03
            )
            numbers = {"x": rng.uniform(5, 30), "r": rng.uniform(1, 5), "length": rng.uniform(20, 90)}
            n.add(
                "Line", f"line{k}", bus0=bus0, bus1=bus1, **numbers, **line, **size("s_nom"), **some(0.05, active=False)
            )
        for k, bus in enumerate(["east", "south"]):
            shifter = {"phase_shift_min": -0.05, "phase_shift_max": 0.05} if rng.random() < 0.3 else {}
            taps = some(0.3, tap_ratio=1.05, phase_shift=value(-0.02, 0.02), v_ang_max=0.1)
            n.add(
                "Transformer",
                f"step{k}",
                bus0=bus,
                bus1="west",
                x=rng.uniform(1, 3) * 1e-3,
                **taps,
                **shifter,
                **size("s_nom"),
            )

        plant = some(p_min_pu=value(0, 0.4), p_set=now_and_then(2.5, 4)) if rng.random() < 0.5 else ramps()
        n.add("Generator", "nuclear", bus="east", carrier="coal", marginal_cost=value(1, 20), **plant, **size())
        n.add(
            "Generator",
            "capture",
            bus="west",
            carrier="dac",
            marginal_cost=value(30, 90),
            **size(),
            **some(e_sum_max=9),
        )
        n.add("Generator", "slow", bus="west", marginal_cost=value(5, 50), min_up_time=3, **ramps(), **size())
        ports = {"bus2": "heat", "efficiency2": value(0.2, 0.5), "bus3": "air", "efficiency3": value(-0.3, 0.3)}
        link = some(p_min_pu=value(-0.5, 0), marginal_cost=value(0, 3)) | delay("") | delay(2) | ramps()
        n.add("Link", "chp", bus0="north", bus1="dc1", efficiency=value(0.3, 0.5), **ports, **link, **size())
        link = some(0.2, p_min_pu=0.1, p_set=now_and_then(3, 4))
        n.add(
            "Link",
            "hvdc",
            bus0="east",
            bus1="dc1",
            carrier="DC",
            length=50,
            efficiency=value(-0.2, 1),
            **link,
            **size(),
        )
        rates = {"rate0": value(-2, -1), "rate1": value(0.5, 1), "bus2": "air", "rate2": value(-0.4, 0.2)}
        n.add("Process", "works", bus0="south", bus1="heat", **rates, **delay(0), **delay(1), **ramps(), **size())
        store = some(0.3, sign=0.5, e_initial=3.0, e_min_pu=value(0, 0.1), e_set=now_and_then(2, 3), marginal_cost=0.3)
        n.add("Store", "sky", bus="air", **store, **some(0.15, p_set=now_and_then(0, 0.1)), **size("e_nom"))
        unit = some(0.15, sign=0.8, p_store_set=now_and_then(0, 0.3), state_of_charge_set=now_and_then(3, 4))
        n.add("StorageUnit", "pile", bus="east", carrier="coal", state_of_charge_initial=4, **unit, **size())

        # PyPSA cannot give global constraints with scenarios their prices, but it solves with them.
        limits = {
            "volume": ("transmission_volume_expansion_limit", "AC, DC", rng.uniform(1500, 4000)),
            "spending": ("transmission_expansion_cost_limit", "AC", rng.uniform(100, 300)),
            "mining": ("operational_limit", "coal", rng.uniform(8, 20) * steps),
            "second co2": ("primary_energy", "co2_emissions", rng.uniform(3, 7) * steps),
            **({} if stochastic else {"sites": ("tech_capacity_expansion_limit", "coal", rng.uniform(12, 30))}),
        }
        for name, (kind, carrier, most) in some(**limits).items():
            n.add("GlobalConstraint", name, type=kind, carrier_attribute=carrier, sense="<=", constant=most)
        modular = rng.random() < 0.25  # the others have prices
        for table in n.components.values():
            for key in [key for key in table.static if key.endswith("_nom_mod")]:
                table.static[key] *= modular
                table.static.loc[~table.static.active, key.replace("mod", "set")] = np.nan  # PyPSA would crash
        if stochastic:
            n.set_scenarios({"dry": 0.3, "wet": 0.7})
            n.c.generators.static.loc[("dry", "north shed"), "marginal_cost"] = 40.0
            n.c.generators.static.loc[("wet", "wind"), "capital_cost"] = 11.0
            n.c.generators.static.loc[("wet", "market"), "p_nom"] = 5.0
    return n
