"""Many commodities on shared capacities: their paths, their pricing by origin, and a start near the optimum."""
