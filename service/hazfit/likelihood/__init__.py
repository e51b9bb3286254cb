"""A model meeting a sample: the likelihood, its coordinates, redundancy and nesting."""
