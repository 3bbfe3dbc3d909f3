"""The generalized network simplex: its engine, the core that it pivots on, and its first basis."""
