"""Seeded generators of feasible networks. docs/generators.md describes them."""

from .biobjective import biobjective
from .district_heating import district_heating
from .energy import energy
from .grid import grid
from .multicommodity import multicommodity
from .netgen import netgen
from .plant_siting import plant_siting
from .regions import regions

__all__ = ["biobjective", "district_heating", "energy", "grid", "multicommodity", "netgen", "plant_siting", "regions"]
