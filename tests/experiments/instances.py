"""The instances that several studies share."""

import csv
import re

import pyscipopt_gflow as gf
from pyscipopt_gflow.generators import netgen
from pyscipopt_gflow.generators.netgen import CLASSES
from tests.experiments.harness import Instance
from tests.reference import DATA

CORNERS = ("nsupp25", "nsupp150", "maxcap5", "maxcap55")
"""The first and the last class of each family."""


def netgen_size(study):
    nodes, arcs = study.pick(tiny=(100, 3000), small=(2000, 100_000), paper=(20_000, 1_000_000))
    return {"nodes": nodes, "arcs": arcs}


def netgen_classes(study, names=CORNERS, **variant):
    return [
        Instance(name, netgen, {"name": name, "seed": seed, **netgen_size(study), **variant})
        for name in study.pick(tiny=names[:1], small=names, paper=names)
        for seed in study.seeds
    ]


def all_netgen_classes(study):
    return netgen_classes(study, study.pick(tiny=CORNERS, small=CORNERS, paper=tuple(CLASSES)))


def public(study, family, tiny):
    """A family of public instances with their known answers. The size tiny takes only the one named."""
    with (DATA / "optima.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["instance"].startswith(f"{family}/")]
    return [
        Instance(row["instance"], gf.read, {"path": DATA / row["instance"]}, _known_answer(row))
        for row in rows
        if study.size != "tiny" or row["instance"] == f"{family}/{tiny}"
    ]


def unsplittable(path):
    """A public instance in which every commodity takes a single path."""
    frames = gf.to_pandas(gf.read(path))
    return gf.from_pandas(**frames | {"commodities": frames["commodities"].assign(unsplittable=True)})


def _known_answer(row):
    if row["status"] == "open":
        least, most = map(float, re.search(r"between (\S+) and (\S+)", row["source"]).groups())
        return {"status": "time_limit", "bound": least - 1, "objective": most + 1}  # both are rounded
    return {"status": row["status"], "objective": float(row["objective"]) if row["objective"] else None}
