"""Benders decomposition of a long network into blocks."""
