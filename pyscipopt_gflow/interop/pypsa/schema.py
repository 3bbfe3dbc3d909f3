"""PyPSA's attributes, sorted by what the translation does with them."""

import re
from dataclasses import dataclass, field
from math import inf, nan
from typing import Any

KNOWN_VERSION = (1, 4)
"""The release of PyPSA whose attributes are all listed here."""

WEIGHTINGS = ("objective", "stores", "generators")
_FURTHER_PORT = re.compile(r"(bus|efficiency|rate|p|delay|cyclic_delay)([2-9]|[1-9]\d+)")


@dataclass(frozen=True)
class Kind:
    """The attributes of one kind of component.

    ``modelled`` and ``refused`` map to defaults. ``inert`` holds results, and inputs that leave the optimum be.
    """

    title: str
    modelled: dict[str, Any]
    refused: dict[str, Any] = field(default_factory=dict)
    inert: str = ""

    @property
    def attributes(self) -> list[str]:
        return [*self.modelled, *self.refused, *self.inert.split(), *_ALWAYS_INERT]

    def knows(self, attribute: str) -> bool:
        return attribute in self.attributes or attribute.startswith("mu_") or bool(_FURTHER_PORT.fullmatch(attribute))

    def is_input(self, attribute: str) -> bool:
        """Whether it can change the optimum."""
        port = _FURTHER_PORT.fullmatch(attribute) if self.title in ("Link", "Process") else None
        return attribute in self.modelled or attribute in self.refused or bool(port and port[1] != "p")


def base_name(kind: str, attribute: str) -> str:
    """For an attribute of a further port, the one of the first output that it is like."""
    port = _FURTHER_PORT.fullmatch(attribute)
    return attribute if port is None else port[1] + ("1" if kind == "processes" or port[1] == "bus" else "")


_ALWAYS_INERT = ["name", "type", "carrier", "control", "build_year", "p", "q", "q_set"]


def _asset(nominal: str) -> dict[str, Any]:
    return {
        "active": True,
        nominal: 0.0,
        f"{nominal}_extendable": False,
        f"{nominal}_min": 0.0,
        f"{nominal}_max": inf,
        f"{nominal}_mod": 0.0,
        f"{nominal}_set": nan,
        "capital_cost": 0.0,
        "fom_cost": 0.0,
        "overnight_cost": nan,
        "discount_rate": nan,
        "lifetime": inf,
        "carrier": "",
    }


_RAMPS = ["ramp_limit_up", "ramp_limit_down", "ramp_limit_start_up", "ramp_limit_shut_down", "p_init"]
_OPERATION = {"marginal_cost": 0.0, "p_set": nan}
_DISPATCH = {**_asset("p_nom"), **_OPERATION, "p_min_pu": 0.0, "p_max_pu": 1.0, **dict.fromkeys(_RAMPS, nan)}
_BRANCH = {
    **_asset("s_nom"),
    **dict.fromkeys(["bus0", "bus1", "type"], ""),
    **{"x": 0.0, "r": 0.0, "s_max_pu": 1.0, "num_parallel": 1.0, "v_ang_max": inf},
}
_QUADRATIC = {"marginal_cost_quadratic": 0.0}
_NOT_LINEAR = {**_QUADRATIC, "committable": False, "maintainable": False}
_RESULTS = "p_nom_opt capital_cost_piecewise_opt marginal_cost_piecewise_opt"
_IF_COMMITTABLE = (
    "status start_up shut_down start_up_cost shut_down_cost stand_by_cost min_up_time min_down_time up_time_before "
    "down_time_before maintenance maintenance_start maintenance_pu maintenance_events maintenance_duration"
)
_OF_POWER_FLOWS = "g b v_ang_min sub_network p0 q0 p1 q1 x_pu r_pu g_pu b_pu x_pu_eff r_pu_eff s_nom_opt v_nom"

KINDS = {
    "buses": Kind(
        "Bus",
        {"carrier": "AC", "v_nom": 1.0},
        inert="x y unit location v_mag_pu_set v_mag_pu_min v_mag_pu_max generator sub_network v_mag_pu v_ang "
        "marginal_price",
    ),
    "carriers": Kind("Carrier", {"co2_emissions": 0.0}, inert="color nice_name max_growth max_relative_growth"),
    "loads": Kind("Load", {"active": True, "bus": "", "p_set": 0.0, "sign": -1.0}),
    "generators": Kind(
        "Generator",
        {**_DISPATCH, "bus": "", "efficiency": 1.0, "sign": 1.0, "e_sum_min": -inf, "e_sum_max": inf},
        _NOT_LINEAR,
        f"{_RESULTS} {_IF_COMMITTABLE} weight",
    ),
    "links": Kind(
        "Link",
        {**_DISPATCH, "bus0": "", "bus1": "", "efficiency": 1.0, "delay": 0.0, "cyclic_delay": True, "length": 0.0},
        _NOT_LINEAR,
        f"{_RESULTS} {_IF_COMMITTABLE} p0 p1 terrain_factor",
    ),
    "processes": Kind(
        "Process",
        {
            **_DISPATCH,
            **{"bus0": "", "rate0": -1.0, "delay0": 0.0, "cyclic_delay0": True},
            **{"bus1": "", "rate1": 1.0, "delay1": 0.0, "cyclic_delay1": True},
        },
        _NOT_LINEAR,
        f"{_RESULTS} {_IF_COMMITTABLE} p0 p1 length terrain_factor",
    ),
    "stores": Kind(
        "Store",
        {
            **_asset("e_nom"),
            **_OPERATION,
            **{"bus": "", "e_max_pu": 1.0, "e_cyclic": False, "e_set": nan, "sign": 1.0},
            **dict.fromkeys(["e_min_pu", "e_initial", "standing_loss", "marginal_cost_storage"], 0.0),
        },
        _QUADRATIC,
        f"{_RESULTS} e e_nom_opt e_initial_per_period e_cyclic_per_period",
    ),
    "storage_units": Kind(
        "StorageUnit",
        {
            **_asset("p_nom"),
            **_OPERATION,
            **{"bus": "", "p_min_pu": -1.0, "cyclic_state_of_charge": False},
            **dict.fromkeys(["p_max_pu", "max_hours", "efficiency_store", "efficiency_dispatch", "sign"], 1.0),
            **dict.fromkeys(["state_of_charge_initial", "standing_loss", "inflow"], 0.0),
            **dict.fromkeys(["spill_cost", "marginal_cost_storage"], 0.0),
            **dict.fromkeys(["p_dispatch_set", "p_store_set", "state_of_charge_set"], nan),
        },
        _QUADRATIC,
        f"{_RESULTS} p_dispatch p_store state_of_charge spill state_of_charge_initial_per_period "
        "cyclic_state_of_charge_per_period",
    ),
    "lines": Kind("Line", {**_BRANCH, "length": 0.0}, inert=f"{_RESULTS} {_OF_POWER_FLOWS} terrain_factor loss"),
    "transformers": Kind(
        "Transformer",
        {
            **_BRANCH,
            **dict.fromkeys(["tap_position", "phase_shift", "phase_shift_min", "phase_shift_max"], 0.0),
            "tap_ratio": 1.0,
        },
        inert=f"{_RESULTS} {_OF_POWER_FLOWS} model tap_side phase_shift_opt loss",
    ),
    "line_types": Kind(
        "LineType",
        {"r_per_length": 0.0, "x_per_length": 0.0},
        inert="f_nom c_per_length i_nom mounting cross_section references",
    ),
    "transformer_types": Kind(
        "TransformerType",
        dict.fromkeys(["s_nom", "vsc", "vscr", "phase_shift", "tap_neutral", "tap_step"], 0.0),
        inert="f_nom v_nom_0 v_nom_1 pfe i0 tap_side tap_min tap_max references",
    ),
    "global_constraints": Kind(
        "GlobalConstraint",
        {"type": "primary_energy", "carrier_attribute": "co2_emissions", "sense": "==", "constant": 0.0, "bus": ""},
        {"investment_period": nan},
        "mu",
    ),
}

NOMINAL = {
    **dict.fromkeys(["generators", "links", "processes", "storage_units"], "p_nom"),
    **dict.fromkeys(["lines", "transformers"], "s_nom"),
    "stores": "e_nom",
}
"""The kinds that have a capacity, and its name."""

SERIES = {
    *("p_set", "e_set", "p_dispatch_set", "p_store_set", "state_of_charge_set", "ramp_limit_up", "ramp_limit_down"),
    *("p_min_pu", "p_max_pu", "e_min_pu", "e_max_pu", "s_max_pu", "inflow", "standing_loss", "phase_shift"),
    *("efficiency", "efficiency_store", "efficiency_dispatch", "rate0", "rate1"),
    *("marginal_cost", "marginal_cost_quadratic", "marginal_cost_storage", "spill_cost"),
}
"""The inputs that may vary with the snapshot."""

DESCRIPTIVE = ("shapes", "sub_networks", "shunt_impedances")
"""The kinds that PyPSA's optimisation does not read."""
