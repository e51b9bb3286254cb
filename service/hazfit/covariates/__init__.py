"""Covariates: the conditions that units run under, and the terms by which a model uses them."""
