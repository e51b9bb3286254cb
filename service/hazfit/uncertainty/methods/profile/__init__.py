"""Likelihood-ratio bounds on any reported quantity."""
