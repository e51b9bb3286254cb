"""Fit lifetime distributions to censored data. The names here are the whole Python interface."""

from hazfit.distributions.entries import families, family, generators
from hazfit.distributions.evaluation import evaluate, sample
from hazfit.distributions.measures import measures
from hazfit.errors import InputError

__all__ = ["InputError", "evaluate", "families", "family", "generators", "measures", "sample"]
