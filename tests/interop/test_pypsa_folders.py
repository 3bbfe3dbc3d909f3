"""PyPSA's CSV folders, written here as text. test_pypsa_agreement.py compares with PyPSA itself."""

import csv
import random
import subprocess
import sys
import warnings

import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow.cli import main
from tests.interop.solved import highs_result
from tests.reference import DATA, ROOT, needs_data, solve_with_highs

FILES = {
    "snapshots": ",snapshot,objective,stores,generators\n0,day,2,2,2\n1,night,2,2,2",
    "buses": "name,country\nNA,NA\n007,",
    "carriers": "name,co2_emissions\ngas,0.2",
    "loads": "name,bus\ntown,NA",
    "loads-p_set": ",town\n0,4\n1,6",
    "generators": "name,bus,carrier,p_nom,p_nom_extendable,marginal_cost,capital_cost,efficiency\n"
    "plant,NA,gas,10,False,50,,0.5\nsolar,007,,,True,,7,",
    "generators-p_max_pu": ",solar\n0,0.5\n1,0",
    "links": "name,bus0,bus1,p_nom,efficiency\ncable,007,NA,inf,0.8",
}


def folder(path, **changes):
    path.mkdir(exist_ok=True)
    for name, text in (FILES | {key.replace("__", "-"): text for key, text in changes.items()}).items():
        (path / f"{name}.csv").write_text(text + "\n")
    return path


def test_results_come_back_in_pypsa_s_names_and_units(tmp_path):
    network = gf.read(folder(tmp_path))
    result = highs_result(network)
    assert result.objective == pytest.approx(7 * 10 + 50 * 2 * 6)
    assert result.designs == pytest.approx({"solar": 10})
    assert result.flow_on("plant@night") == pytest.approx(12)
    tables = network.tables(result)
    assert tables["generators"].p_nom_opt.to_dict() == pytest.approx({"plant": 10, "solar": 10})
    assert tables["generators-p"].solar.to_dict() == pytest.approx({"day": 5, "night": 0})
    assert tables["links-p1"].cable.tolist() == pytest.approx([-4, 0])
    assert tables["buses-marginal_price"].NA.tolist() == pytest.approx([7 / 0.5 / 0.8 / 2, 50])
    with pytest.raises(gf.InputError, match="a result of this network"):
        network.tables(gf.Result(gf.Network(), "optimal", flow=[]))


@pytest.mark.parametrize(("limit", "status"), [(4.81, "optimal"), (4.79, "infeasible"), (-1, "infeasible")])
def test_the_co2_limit_counts_fuel_and_hours(tmp_path, limit, status):
    network = gf.from_pypsa(folder(tmp_path, global_constraints=f"name,sense,constant\nco2,<=,{limit}"))
    assert solve_with_highs(network)[0] == status


CO2 = "name,sense,constant\nco2,<=,9"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lines": "name,bus0,bus1,type\nL1,NA,007,Al/St 240/40 4-bundle 380"}, "Line 'L1': the type .* is unknown"),
        ({"transformers": "name,bus0,bus1,v_ang_max\nT1,NA,007,9"}, "Transformer 'T1': s_nom is 0"),
        ({"links": "name,bus0,bus1,committable\nk,NA,007,True"}, "'k': committable.*unit commitment"),
        ({"links": "name,bus0,bus1,delay\nk,NA,007,4"}, "'k': delay is 4"),
        ({"links": "name,bus0,bus1\nk,NA,07"}, "bus1 '07' does not exist.*Did you mean '007'"),
        ({"links": "name,bus0,bus1,p_nom\nk,NA,007,lots"}, "Link 'k': p_nom is 'lots'"),
        ({"generators__p_nom": ",plant\n0,1\n1,2"}, "'plant': p_nom is a series"),
        ({"generators__marginal_cost": ""}, "marginal_cost.csv is empty"),
        ({"loads": "name,bus,active\ntown,NA,\nfarm,NA,True"}, "Load 'town': active is empty"),
        ({"generators__marginal_cost_quadratic": ",plant\n0,1\n1,1"}, "marginal_cost_quadratic"),
        ({"generators__marginal_cost__pw": "name,plant,plant\nattribute,p_pu,cost"}, "'plant': a piecewise"),
        ({"generators__p_max_pu": ",solar\n0,1"}, "1 rows for 2 snapshots"),
        ({"generators__p_max_pu": ",solar\n0,1\n1,"}, "p_max_pu is nan in snapshot 1"),
        ({"generators__p_max_pu": ",sollar\n0,1\n1,1"}, "Did you mean 'solar'"),
        ({"links": ""}, "links.csv is empty"),
        ({"links": "p_nom,name,bus0,bus1\n5,k,NA,007"}, "names from the first column, 'p_nom'"),
        ({"buses": "name;x\nNA;1"}, "not separated by commas"),
        ({"snapshots": ",period,timestep\n0,2030,0"}, "investment periods"),
        ({"scenarios": "scenario,weight\ndry,1"}, "scenarios"),
        ({"global_constraints": "name,carrier_attribute\ng,sulphur"}, "no attribute 'sulphur'"),
    ],
)
def test_refusals_name_the_cause(tmp_path, changes, message):
    with pytest.raises(gf.InputError, match=message):
        gf.from_pypsa(folder(tmp_path, **changes))


def test_the_command_line_writes_pypsa_s_tables(tmp_path, capsys):
    assert main(["solve", str(folder(tmp_path / "model")), "--out", str(tmp_path / "out")]) == 0
    assert "optimal" in capsys.readouterr().out
    tables = {path.stem: list(csv.reader(path.read_text().splitlines())) for path in tmp_path.glob("out/pypsa/*.csv")}
    assert tables["generators"][0] == ["name", "p_nom_opt"]
    assert {name: float(size) for name, size in tables["generators"][1:]} == pytest.approx({"plant": 10, "solar": 10})
    assert [(row[0], float(row[1])) for row in tables["links-p1"][1:]] == [("day", pytest.approx(-4)), ("night", 0)]
    assert float(tables["buses-marginal_price"][2][1]) == pytest.approx(50)


def test_limits_go_by_component_and_in_pypsa_s_units(tmp_path):
    network = gf.read(folder(tmp_path))
    network.add_limit("roofs", {"generators-p_nom": {"solar": 1}}, max=5)
    result = gf.solve(network)
    assert result.objective == pytest.approx(7 * 5 + 50 * 2 * (2 + 6))
    assert result.constraint("roofs").price == pytest.approx(50 * 2 * 0.5 * 0.8 - 7)
    network.add_limit("must run", {"generators-p": {"plant": 1}}, min=[3, 0], each_snapshot=True)
    assert network.tables(gf.solve(network))["generators-p"].plant.tolist() == pytest.approx([3, 6])
    with pytest.raises(gf.InputError, match=r"limit 'x': generators-p has no active component 'plan'.*'plant'"):
        network.add_limit("x", {"generators-p": {"plan": 1}}, max=1)


def test_tables_of_a_copy_have_the_copy_s_numbers(tmp_path):
    network = gf.read(folder(tmp_path))
    tables = network.tables(gf.solve(network.replace(gain={"cable@day": 0.5}, supply={"NA@day": -6})))
    assert tables["loads-p"].town.tolist() == pytest.approx([3, 6])
    assert (tables["links-p0"].cable.day, tables["links-p1"].cable.day) == pytest.approx((6, -3))


def test_a_lossy_link_that_may_run_backwards_warns(tmp_path):
    with pytest.warns(gf.GflowWarning, match="Link 'k' .* running it backwards creates flow"):
        gf.read(folder(tmp_path, links="name,bus0,bus1,p_nom,efficiency,p_min_pu\nk,NA,007,5,0.9,-1"))


@pytest.mark.parametrize(
    "changes",
    [
        {"global_constraints": "name,type,sense,constant\nidle,,<=,0\nco2,primary_energy,<=,9"},
        {"snapshots": ",snapshot,objective,stores,generators\n0,day,2,0,2\n1,night,2,2,2"},
        {"links": "name,bus0,bus1,p_nom,efficiency,min_up_time,start_up_cost\ncable,007,NA,inf,0.8,3,90"},
    ],
)
def test_what_pypsa_disregards_leaves_the_optimum(tmp_path, changes):
    assert gf.solve(gf.read(folder(tmp_path, **changes))).objective == pytest.approx(670)


def test_a_radial_line_keeps_the_simplex_and_a_mesh_divides_by_reactance(tmp_path):
    grid = {"generators": "name,bus,p_nom\nplant,007,10", "generators__p_max_pu": ",plant\n0,1\n1,1", "links": "name"}
    lines = "name,bus0,bus1,x,s_nom\nshort,007,NA,1,9"
    assert gf.solve(gf.read(folder(tmp_path, lines=lines, **grid))).method == "simplex"
    network = gf.read(folder(tmp_path, lines=lines + "\nlong,NA,007,3,9", **grid))
    assert network.tables(gf.solve(network))["lines-p0"].loc["day"].tolist() == pytest.approx([3, -1])


def test_what_is_inactive_or_at_its_default_is_no_obstacle(tmp_path):
    links = "name,bus0,bus1,bus2,committable,ramp_limit_up,active\nk,NA,007,,False,,True\nchp,NA,007,NA,True,1,False"
    network = gf.from_pypsa(folder(tmp_path, links=links, lines="name,active\nL,False"))
    assert solve_with_highs(network) == ("optimal", pytest.approx(1000))


def test_unknown_columns_warn_if_misspelt_or_from_a_later_pypsa(tmp_path):
    with pytest.warns(gf.GflowWarning, match="Did you mean 'efficiency'"):
        gf.from_pypsa(folder(tmp_path, links="name,bus0,bus1,eficiency\nk,NA,007,0.5"))
    with pytest.warns(gf.GflowWarning, match="'country' is unknown"):
        gf.from_pypsa(folder(tmp_path, network="name,pypsa_version\nx,9.0.0"))


def test_damaged_folders_give_only_clear_errors(tmp_path):
    whole = FILES | {
        "stores": "name,bus,e_nom,e_initial,standing_loss,marginal_cost\ns,NA,4,1,0.1,2",
        "storage_units": "name,bus,p_nom_extendable,p_nom_mod,p_nom_min,max_hours,inflow\nu,NA,True,2,1,3,1",
        "global_constraints": CO2,
    }
    rng, refused = random.Random(1), 0
    folder(tmp_path, **whole)
    for _ in range(200):
        name = rng.choice(list(whole))
        cells = whole[name].replace("\n", ",\n,").split(",")
        cells[rng.randrange(len(cells))] = rng.choice(["", "inf", "-inf", "nan", "-1", "0", "1e308", '"', "\n", "x,y"])
        (tmp_path / f"{name}.csv").write_text(",".join(cells).replace(",\n,", "\n"))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", gf.GflowWarning)
            try:
                gf.from_pypsa(tmp_path)
            except gf.InputError:
                refused += 1
        (tmp_path / f"{name}.csv").write_text(whole[name])
    assert 50 < refused < 200


def test_a_folder_is_read_without_pypsa_or_pandas(tmp_path):
    code = "import sys, pyscipopt_gflow as gf; gf.read(sys.argv[1]); assert not {'pypsa', 'pandas'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code, folder(tmp_path)], cwd=ROOT, check=True, timeout=60)


@needs_data
def test_model_energy_is_a_plain_lossy_network_with_pypsa_s_optimum():
    network = gf.read(DATA / "pypsa" / "model-energy")
    assert not network.lower.any()
    assert network.cost.min() == 0
    assert network.gain.max() == 1
    assert gf.solve(network).objective == pytest.approx(8078135675.45, rel=1e-8)


@needs_data
@pytest.mark.parametrize(
    ("name", "optimum"),
    [("ac-dc-meshed", -3474256.04055), ("carbon-multiport.nc", 2022.16666667), ("gems-30-168-ext.nc", 4831719.33748)],
)
def test_public_models_have_pypsa_s_optimum(name, optimum):
    result = gf.solve(gf.read(DATA / "pypsa" / name))
    assert result.objective == pytest.approx(optimum, rel=1e-8)
    assert "optimality" in result.check.verified
