"""Starts, primal heuristics and branching."""
