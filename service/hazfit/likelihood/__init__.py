"""The likelihood of a model on a sample, with its coordinates, redundancy and nesting."""
