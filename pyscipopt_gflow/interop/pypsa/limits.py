"""Limits on a sum over time, such as CO2, each as a node from which its generators draw."""

import math
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats
from ...model.errors import InputError
from .builder import OUTSIDE, Builder
from .system import Component, System

_BY_HAND = "Remove the limit, and add it after attach with add_budget"
_CYCLIC = {"stores": "e_cyclic", "storage_units": "cyclic_state_of_charge"}


@dataclass(frozen=True)
class Draw:
    """A generator takes ``rate`` from the limit's node for each unit of energy that it makes."""

    limit: str
    node: int
    rate: Floats


def add_limits(system: System, builder: Builder) -> dict[str, Draw]:
    """Add a node for each limit. Returns what each limited generator draws, by its name."""
    draws: dict[str, Draw] = {}
    generators = list(system.active("generators"))

    def add(title: str, name: str, least: float, most: float, rates: list[tuple[Component, Floats]]) -> None:
        if not rates or (least <= 0 and most == math.inf and all(_only_draws(*pair) for pair in rates)):
            return
        node = _add_node(builder, title, name, least, most)
        for generator, rate in rates:
            if generator.name in draws:
                raise InputError(f"{generator} falls under both {draws[generator.name].limit} and {title}. {_BY_HAND}.")
            if not _only_draws(generator, rate):
                raise InputError(f"{generator} can count negatively towards {title}, and a flow cannot. {_BY_HAND}.")
            draws[generator.name] = Draw(title, node, rate)

    for limit in system.active("global_constraints"):
        factors = _carrier_factors(system, limit)
        _refuse_stocks(system, limit, factors)
        counted = [(item, factors[item.text("carrier")]) for item in generators if item.text("carrier") in factors]
        add(str(limit), limit.name, *_range(limit), [(item, factor / _yield(item, limit)) for item, factor in counted])
    for item in generators:
        least, most = item.number("e_sum_min"), item.number("e_sum_max")
        if (least, most) != (-math.inf, math.inf):
            add(f"e_sum_min and e_sum_max of {item}", f"{item.name}.e_sum", least, most, [(item, np.ones(item.steps))])
    return draws


def _only_draws(generator: Component, rate: Floats) -> bool:
    return bool((rate > 0).all() and generator.number("sign") > 0 and (generator.series("p_min_pu") >= 0).all())


def _add_node(builder: Builder, title: str, name: str, least: float, most: float) -> int:
    if least > most:
        raise InputError(f"{title}: the least {least:g} is above the most {most:g}. Correct one of them.")
    if most < 0:
        return builder.node(name, most, "exact")  # no generator can meet it, so the network is infeasible
    if least <= 0 and most < math.inf:
        return builder.node(name, most, "at_most")
    node = builder.node(name, least, "exact")
    if most > least:
        builder.arc(f"{name}.above_minimum", OUTSIDE, node, capacity=most - least)
    return node


def _range(limit: Component) -> tuple[float, float]:
    sense, constant = limit.text("sense"), limit.number("constant")
    if sense not in ("<=", ">=", "==", "="):
        raise InputError(f"{limit}: the sense {sense!r} is unknown. Use <=, >= or ==.")
    return -math.inf if sense == "<=" else constant, math.inf if sense == ">=" else constant


def _carrier_factors(system: System, limit: Component) -> dict[str, float]:
    attribute = limit.text("carrier_attribute")
    if limit.text("type") == "operational_limit":
        return {attribute: 1.0}
    carriers = system.components.get("carriers", [])
    if attribute != "co2_emissions" and not any(attribute in carrier.static for carrier in carriers):
        raise InputError(f"{limit}: the carriers have no attribute {attribute!r}. Correct carrier_attribute.")
    return {carrier.name: factor for carrier in carriers if (factor := carrier.number(attribute, 0.0))}


def _yield(generator: Component, limit: Component) -> Floats:
    if limit.text("type") == "operational_limit":
        return np.ones(generator.steps)
    efficiency = generator.series("efficiency")
    generator.demand(efficiency > 0, "efficiency", f"Under {limit} it must be positive", efficiency)
    return efficiency


def _refuse_stocks(system: System, limit: Component, factors: dict[str, float]) -> None:
    """Refuse storages whose stock a limit would count.

    PyPSA counts what a storage of a limited carrier loses between the first snapshot and the last.
    """
    bus_carriers = {bus.name: bus.text("carrier") for bus in system.active("buses")}
    for item in system.active(*_CYCLIC):
        carrier = item.text("carrier") or (bus_carriers.get(item.text("bus")) if item.kind == "stores" else "")
        if carrier in factors and not item.flag(_CYCLIC[item.kind]):
            raise InputError(f"{item} is not cyclic, so its change in level counts towards {limit}. {_BY_HAND}.")
