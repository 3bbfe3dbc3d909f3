"""What the plugins work on: the formulation, the restricted LP and the run. See docs/architecture.md."""
