"""The translation against PyPSA itself. tests/experiments/test_pypsa.py runs more seeds."""

import numpy as np
import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow.interop.pypsa.schema import KINDS, KNOWN_VERSION, SERIES
from tests.interop.pypsa_cases import mixed_system, quiet_pypsa
from tests.interop.pypsa_reference import compare

SEED = 2


def test_what_we_write_back_is_what_pypsa_finds():
    status, compared = compare(mixed_system(SEED))
    assert status == "optimal"
    assert compared > 200


def test_a_delayed_input_is_reported_in_the_snapshot_in_which_it_is_taken():
    with quiet_pypsa() as pypsa:
        system = pypsa.Network()
        system.set_snapshots(range(3))
        system.add("Bus", ["ore", "steel"])
        system.add("Generator", "mine", bus="ore", p_nom=99, marginal_cost=1)
        system.add("Load", "yard", bus="steel", p_set=[5, 0, 0])
        system.add("Process", "mill", bus0="ore", bus1="steel", rate0=[-1, -2, -3], rate1=1, delay0=1, p_nom=9)
        gf.solve_pypsa(system)
    assert system.c.processes.dynamic["p0"]["mill"].tolist() == pytest.approx([0, 10, 0])
    assert system.c.generators.dynamic["p"]["mine"].tolist() == pytest.approx([0, 10, 0])


@pytest.mark.filterwarnings("ignore:Link .* running it backwards")
@pytest.mark.parametrize("seed", [1, 8])
def test_files_give_the_optimum_of_the_live_network(tmp_path, seed):
    system, paths = mixed_system(seed), [tmp_path / "model.nc"]
    assert system.has_scenarios == (seed == 8)
    with quiet_pypsa():
        system.export_to_netcdf(paths[0])
        if not system.has_scenarios:
            paths.append(tmp_path / "folder")
            system.export_to_csv_folder(paths[1])
    expected = gf.solve(gf.from_pypsa(system)).objective
    assert [gf.solve(gf.read(path)).objective for path in paths] == pytest.approx([expected] * len(paths))
    paths[0].write_bytes(paths[0].read_bytes()[:3000])
    with pytest.raises(gf.InputError, match="cannot be read as PyPSA's netCDF file"):
        gf.read(paths[0])


def test_one_call_solves_in_place_with_the_user_s_limits():
    with quiet_pypsa() as pypsa:
        system = pypsa.Network()
        system.add("Bus", "power")
        system.add("Load", "town", bus="power", p_set=10)
        system.add("Generator", ["sun", "gas"], bus="power", carrier=["sun", "gas"], p_nom=9, marginal_cost=[1, 5])
        gf.solve_pypsa(system, lambda network: network.add_limit("haze", {"generators-p": {"sun": 1}}, max=6))
        assert system.objective == pytest.approx(26)
        assert system.statistics()["Operational Expenditure"]["Generator"].to_dict() == {"gas": 20, "sun": 6}
        system.c.loads.static.loc["town", "p_set"] = 30
        assert gf.solve_pypsa(system).status == "infeasible"
        assert system.objective == pytest.approx(26)


def test_the_schema_has_pypsa_s_attributes_and_defaults():
    with quiet_pypsa() as pypsa:
        if tuple(map(int, pypsa.__version__.split(".")[:2])) != KNOWN_VERSION:
            pytest.skip("the schema describes another release of PyPSA")
        components = pypsa.Network().components
    for kind, ours in KINDS.items():
        defaults = components[kind].defaults["default"]
        assert [name for name in defaults.index if name not in ours.attributes and not name.startswith("mu_")] == []
        for name, value in (ours.modelled | ours.refused).items():
            if (kind, name) == ("transformers", "carrier"):  # PyPSA reads it only where a user adds the column
                continue
            np.testing.assert_equal(defaults[name], value, err_msg=f"{kind} {name}")
            varies = name in SERIES and not kind.endswith("_types")
            assert components[kind].defaults["varying"][name] == varies, f"{kind} {name}"


def test_a_live_network_is_refused_by_name():
    with quiet_pypsa() as pypsa:
        system = pypsa.Network()
        system.add("Bus", ["a", "b"])
        system.add("Link", "pump", bus0="a", bus1="b", marginal_cost_quadratic=0.1)
        system.add("Generator", "coal", bus="a", committable=True, ramp_limit_up=0.2)
    with pytest.raises(gf.InputError) as caught:
        gf.from_pypsa(system)
    for words in ("'pump': marginal_cost_quadratic", "'coal': committable"):
        assert words in str(caught.value)
    with quiet_pypsa():
        system.remove("Link", "pump")
        system.c.generators.static.loc["coal", ["committable", "p_nom"]] = False, np.nan
    with pytest.raises(gf.InputError, match="Generator 'coal': p_nom is nan"):
        gf.from_pypsa(system)
    with pytest.raises(gf.InputError, match="not a dict"):
        gf.from_pypsa({})
