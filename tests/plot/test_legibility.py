"""Time steps however they are named, coordinates, and labels that never overlap."""

from itertools import combinations

import pytest
from matplotlib.figure import Figure

import pyscipopt_gflow as gf
from pyscipopt_gflow.plot.network import network_size
from pyscipopt_gflow.plot.timeline import timeline
from tests.reference import DATA, ROOT, needs_data


def drawn(result):
    ax = gf.plot.plot_network(result, ax=Figure(network_size(result, 100), layout="constrained").subplots())
    ax.figure.draw_without_rendering()
    return {text: text.get_window_extent() for text in ax.texts if text.get_text()}


@pytest.mark.parametrize(
    "form",
    [
        "{0}@{1}",
        "{0}{1}",
        "{0}_t{1}",
        "{0}[{1}]",
        "('{0}', {1})",
        "t{1}_{0}",
        "{0}.2030-01-{1:02}",
        "2030-01-{1:02} {0}",
    ],
)
def test_steps_however_they_are_named(form):
    network = gf.Network()
    for step in range(1, 13):
        network.add_arc("river", form.format("lake", step))
        network.add_arc(form.format("lake", step), form.format("town", step))
        network.add_arc(form.format("lake", step), form.format("lake", step % 12 + 1))
    time = timeline(network)
    assert (time.places, len(time.steps), time.carries.sum()) == (["river", "lake", "town"], 12, 12)
    assert (time.step[network.head[0::3]] == range(12)).all()


def test_other_numbers_are_no_steps():
    assert timeline(gf.generators.district_heating(pipes=200).replace(positions={})) is None
    network = gf.Network()
    for plant, shop in ((plant, shop) for plant in range(15) for shop in range(15)):
        network.add_arc(f"plant{plant}", f"shop{shop}")
    assert timeline(network) is None


def test_coordinates_are_used():
    result = gf.solve(gf.read(ROOT / "instances" / "town"))
    at = {text.get_text(): text.xy for text in drawn(result)}
    assert all(at[name] == point for name, point in result.network.positions.items())


@needs_data
@pytest.mark.parametrize(
    ("name", "wanted", "unwanted"),
    [
        ("calvin/statewide.csv", "SR_SHA", "INITIAL"),
        ("energy/month_modules", "wind", "el0"),
        ("pypsa/eur-20-nl.nc", "PT0 0", "outside"),
        ("routing/SiouxFalls_net.tntp", "24", ""),
    ],
)
def test_real_networks_are_legible(name, wanted, unwanted):
    network = gf.read(DATA / name)
    boxes = drawn(gf.solve(network.replace(demand=network.demand / 2)))
    captions = {text.get_text() for text in boxes}
    assert wanted in captions and unwanted not in captions
    assert not [(a.get_text(), b.get_text()) for a, b in combinations(boxes, 2) if boxes[a].overlaps(boxes[b])]
