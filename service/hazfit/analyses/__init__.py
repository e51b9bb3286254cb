"""Likelihood, search, diagnosis, intervals, tests, comparison and simulation."""
