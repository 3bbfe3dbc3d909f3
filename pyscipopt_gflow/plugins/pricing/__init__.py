"""The pricer, its stabilization, and the way to a user's oracle."""
