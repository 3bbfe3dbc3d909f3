"""Chooses a method, runs it, and has the answer checked."""

from .choice import METHODS
from .max_flow import max_flow
from .network_simplex import NetworkSimplex
from .solve import solve

__all__ = ["METHODS", "NetworkSimplex", "max_flow", "solve"]
