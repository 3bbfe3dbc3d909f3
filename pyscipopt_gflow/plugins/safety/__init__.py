"""What keeps a model right when SCIP does not see all of it, or when the user changes it."""
