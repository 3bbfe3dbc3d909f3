"""Puts a result where PyPSA's own ``optimize`` leaves it."""

from typing import Any

from ...model.errors import InputError
from .schema import NOMINAL


def write_back(
    network: Any, frames: dict[str, Any], snapshots: list[Any], objective: float | None, built_already: float
) -> None:
    """Components that are not in the frames are inactive, and get 0. Nothing changes unless all of it fits."""
    if not hasattr(network, "components") or not hasattr(network, "snapshot_weightings"):
        raise InputError(f"write_back takes a result and then a pypsa.Network, not a {type(network).__name__}.")
    if list(map(str, network.snapshots)) != list(map(str, snapshots)):
        raise InputError("The pypsa.Network has other snapshots. Give the one that was translated.")
    for key, frame in frames.items():
        kind, _, attribute = key.partition("-")
        for name in (frame.columns if attribute else frame.index).difference(network.components[kind].static.index)[:1]:
            raise InputError(f"The pypsa.Network has no {name!r} among its {kind}. Give the one that was translated.")

    network.calculate_dependent_values()
    _forget_results(network)
    for key, frame in frames.items():
        kind, _, attribute = key.partition("-")
        table = network.components[kind]
        if attribute:
            table.dynamic[attribute] = frame.set_axis(network.snapshots).reindex(
                columns=table.static.index, fill_value=0.0
            )
        else:
            table.static.loc[frame.index, frame.columns[0]] = frame.iloc[:, 0]
    vars(network).update(_objective=objective, _objective_constant=built_already)  # PyPSA has no setter for these


def _forget_results(network: Any) -> None:
    """Those of an earlier solve must not pass for this one's."""
    for table in network.components.values():
        outputs = table.defaults.index[table.defaults["status"].str.startswith("Output")]
        for attribute in outputs.intersection(list(table.dynamic)):
            table.dynamic[attribute] = table.dynamic[attribute].iloc[:, :0]
        if nominal := NOMINAL.get(table.list_name):
            static = table.static
            static[f"{nominal}_opt"] = static[nominal].where(~static[f"{nominal}_extendable"], 0.0)
    network.components["global_constraints"].static["mu"] = 0.0
