"""Exact reductions of a network to one with fewer kinds of part, and the way back for its results."""
