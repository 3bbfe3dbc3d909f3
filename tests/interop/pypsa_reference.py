"""Holds a solve that is written back into a PyPSA network against PyPSA's own."""

import warnings

import numpy as np
import pytest

import pyscipopt_gflow as gf
from tests.interop.pypsa_cases import optimize, quiet_pypsa

TABLES = {
    "buses": "p marginal_price",
    "generators": "p p_nom_opt",
    "loads": "p",
    "links": "p0 p1 p2 p3 p_nom_opt",
    "processes": "p0 p1 p2 p_nom_opt",
    "lines": "p0 p1 s_nom_opt",
    "transformers": "p0 p1 s_nom_opt",
    "stores": "p e e_nom_opt",
    "storage_units": "p p_store p_dispatch state_of_charge spill p_nom_opt",
    "global_constraints": "mu",
}
PRICES = ("marginal_price", "mu")


def outputs(system):
    found = {}
    for kind, attributes in TABLES.items():
        table = system.components[kind]
        for attribute in attributes.split():
            values = table.dynamic[attribute] if attribute in table.dynamic else table.static.get(attribute)
            if values is not None and values.size:
                found[kind, attribute] = values.copy()
    return found


def imbalance(system):
    """What each bus is fed, less what its lines and transformers take away."""
    rest = system.c.buses.dynamic["p"].copy()
    for kind in ("lines", "transformers"):
        table = system.components[kind]
        for end in "01":
            for name, flow in table.dynamic[f"p{end}"].items():
                bus = table.static.loc[name, f"bus{end}"]
                rest[(name[0], bus) if system.has_scenarios else bus] -= flow.fillna(0)
    return rest


def forget_slips(system, tables):
    """Blank the numbers that PyPSA's tables have otherwise than its model: see "Results" in docs/pypsa.md."""
    if not system.has_scenarios:
        tables["buses", "p"] = tables["buses", "p"].mask(imbalance(system).abs() > 1e-7)
    for (kind, port), values in tables.items():
        table = system.components[kind]
        if kind in ("links", "processes") and port[1:].isdigit() and (kind, port) != ("links", "p0"):
            suffix = "" if (kind, port) == ("links", "p1") else port[1:]
            varying = table.dynamic[("efficiency" if kind == "links" else "rate") + suffix].columns
            delayed = table.static.index[table.static.get(f"delay{suffix}", 0) + np.zeros(len(table.static)) > 0]
            values[values.columns.intersection(varying).intersection(delayed)] = np.nan
        elif kind == "loads":
            values[table.static.index[~table.static["active"]]] = np.nan


def solve_ours(system, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Link .* running it backwards", gf.GflowWarning)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)
            return gf.solve_pypsa(system, **options)


def compare(system, accuracy=1e-4, **options):
    """The status, and how many numbers were unique and so compared.

    A number counts as unique where a vertex of PyPSA's optimal face agrees with the face's centre.
    """
    with quiet_pypsa():
        ours = system.copy()
    result, status = solve_ours(ours, **options), optimize(system)
    assert result.status == status.replace("_or_unbounded", ""), f"{result}, for {status}"
    assert result.check
    if status != "optimal":
        return status, 0
    assert ours.objective == pytest.approx(system.objective, rel=1e-6, abs=1e-6)
    assert ours.objective_constant == pytest.approx(system.objective_constant)
    assert imbalance(ours).abs().max(axis=None) <= 1e-6 * (1 + ours.c.buses.dynamic["p"].abs().max(axis=None))
    vertex = outputs(system)
    forget_slips(system, vertex)
    interior = {"solver": "ipm", "run_crossover": "off", "presolve": "off", "ipm_optimality_tolerance": 1e-11}
    if not result.network.is_linear or optimize(system, again=True, **interior) != "optimal":
        return status, 0
    compared, own, central = 0, outputs(ours), outputs(system)
    for key, expected in vertex.items():
        if system.has_scenarios and key in (("global_constraints", "mu"), ("buses", "p")):  # PyPSA leaves those out
            continue
        found, other = (table[key].reindex_like(expected).to_numpy(float) for table in (own, central))
        expected = expected.to_numpy(float)
        if np.isnan(expected).all():
            continue
        unit = accuracy * (1 + np.abs(expected) + 1e-3 * np.nanmedian(np.abs(expected)))
        unique = np.abs(other - expected) <= 0.01 * unit
        wrong = unique & ~(np.abs(found - expected) <= unit)
        assert not wrong.any(), (
            f"{key} at {np.argwhere(wrong)[:3].tolist()}: {found[wrong][:3]}, for {expected[wrong][:3]}"
        )
        compared += int(unique.sum())
    return status, compared
