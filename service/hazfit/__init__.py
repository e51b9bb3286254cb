"""Fit lifetime distributions to censored data. The names here are the whole Python interface."""

from hazfit.data.summary import describe
from hazfit.distributions.entries import families, family, generators
from hazfit.distributions.evaluation import evaluate, sample
from hazfit.distributions.maximum_entropy import maximum_entropy
from hazfit.distributions.measures import measures
from hazfit.distributions.stochastic_order import stochastic_order
from hazfit.distributions.stress_strength import stress_strength
from hazfit.errors import InputError
from hazfit.fitting.comparison import compare
from hazfit.fitting.fit import fit
from hazfit.fitting.simulation import simulate

__all__ = [
    "InputError",
    "compare",
    "describe",
    "evaluate",
    "families",
    "family",
    "fit",
    "generators",
    "maximum_entropy",
    "measures",
    "sample",
    "simulate",
    "stochastic_order",
    "stress_strength",
]
