"""PyPSA's attributes, sorted by what the translation does with them."""

from dataclasses import dataclass, field
from math import inf, nan
from typing import Any

KNOWN_VERSION = (1, 4)
"""The release of PyPSA whose attributes are all listed here."""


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


_ALWAYS_INERT = ["name", "type", "carrier", "control", "build_year", "p", "q", "q_set"]


def _asset(nominal: str) -> dict[str, Any]:
    return {
        "active": True,
        nominal: 0.0,
        f"{nominal}_extendable": False,
        f"{nominal}_min": 0.0,
        f"{nominal}_max": inf,
        f"{nominal}_mod": 0.0,
        "capital_cost": 0.0,
        "fom_cost": 0.0,
        "overnight_cost": nan,
        "discount_rate": nan,
        "lifetime": inf,
        "marginal_cost": 0.0,
        "carrier": "",
    }


_SET_POINTS = {"p_set": nan, "marginal_cost_quadratic": 0.0}
_UNIT_COMMITMENT = {
    "committable": False,
    "maintainable": False,
    "maintenance_pu": 1.0,
    "maintenance_events": 1.0,
    "up_time_before": 1.0,
    **dict.fromkeys(["start_up_cost", "shut_down_cost", "stand_by_cost", "maintenance_duration"], 0.0),
    **dict.fromkeys(["min_up_time", "min_down_time", "down_time_before"], 0.0),
    **dict.fromkeys(["ramp_limit_up", "ramp_limit_down", "ramp_limit_start_up", "ramp_limit_shut_down", "p_init"], nan),
}
_RESULTS = "p_nom_opt capital_cost_piecewise_opt marginal_cost_piecewise_opt"
_STATUS = "status start_up shut_down maintenance maintenance_start"

KINDS = {
    "buses": Kind(
        "Bus",
        {"carrier": "AC"},
        inert="v_nom x y unit location v_mag_pu_set v_mag_pu_min v_mag_pu_max generator sub_network v_mag_pu v_ang "
        "marginal_price",
    ),
    "carriers": Kind("Carrier", {"co2_emissions": 0.0}, inert="color nice_name max_growth max_relative_growth"),
    "loads": Kind("Load", {"active": True, "bus": "", "p_set": 0.0, "sign": -1.0}),
    "generators": Kind(
        "Generator",
        {
            **_asset("p_nom"),
            "bus": "",
            "p_min_pu": 0.0,
            "p_max_pu": 1.0,
            "efficiency": 1.0,
            "sign": 1.0,
            "e_sum_min": -inf,
            "e_sum_max": inf,
        },
        {**_SET_POINTS, **_UNIT_COMMITMENT, "p_nom_set": nan},
        f"{_RESULTS} {_STATUS} weight",
    ),
    "links": Kind(
        "Link",
        {**_asset("p_nom"), "bus0": "", "bus1": "", "p_min_pu": 0.0, "p_max_pu": 1.0, "efficiency": 1.0},
        {**_SET_POINTS, **_UNIT_COMMITMENT, "p_nom_set": nan, "delay": 0.0},
        f"{_RESULTS} {_STATUS} p0 p1 length terrain_factor cyclic_delay",
    ),
    "stores": Kind(
        "Store",
        {
            **_asset("e_nom"),
            "bus": "",
            "e_min_pu": 0.0,
            "e_max_pu": 1.0,
            "e_initial": 0.0,
            "e_cyclic": False,
            "standing_loss": 0.0,
            "marginal_cost_storage": 0.0,
        },
        {**_SET_POINTS, "e_nom_set": nan, "e_set": nan, "sign": 1.0},
        f"{_RESULTS} e e_nom_opt e_initial_per_period e_cyclic_per_period",
    ),
    "storage_units": Kind(
        "StorageUnit",
        {
            **_asset("p_nom"),
            "bus": "",
            "p_min_pu": -1.0,
            "p_max_pu": 1.0,
            "cyclic_state_of_charge": False,
            **dict.fromkeys(["max_hours", "efficiency_store", "efficiency_dispatch"], 1.0),
            **dict.fromkeys(["state_of_charge_initial", "standing_loss", "inflow"], 0.0),
            **dict.fromkeys(["spill_cost", "marginal_cost_storage"], 0.0),
        },
        {
            **_SET_POINTS,
            **dict.fromkeys(["p_nom_set", "p_dispatch_set", "p_store_set", "state_of_charge_set"], nan),
            "sign": 1.0,
        },
        f"{_RESULTS} p_dispatch p_store state_of_charge spill state_of_charge_initial_per_period "
        "cyclic_state_of_charge_per_period",
    ),
    "global_constraints": Kind(
        "GlobalConstraint",
        {"type": "primary_energy", "carrier_attribute": "co2_emissions", "sense": "==", "constant": 0.0},
        {"investment_period": nan},
        "bus mu",
    ),
}

ASSETS = ("generators", "links", "stores", "storage_units")

NOT_FLOWS = {
    "lines": "Kirchhoff's voltage law sets their flow. For a transport model, replace them with links",
    "transformers": "Kirchhoff's voltage law sets their flow. For a transport model, replace them with links",
    "shunt_impedances": "they belong to a power flow. Remove them",
    "processes": "they may have many ports. Replace those that have two with links",
}

DESCRIPTIVE = ("line_types", "transformer_types", "shapes", "sub_networks")
