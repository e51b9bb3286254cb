"""Likelihood-ratio bounds on any quantity."""

from hazfit.uncertainty.methods.profile.bounds import Profile

METHOD = Profile
