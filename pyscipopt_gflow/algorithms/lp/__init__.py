"""Linear programs in arrays, for what is more than a network."""
