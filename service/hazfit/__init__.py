"""Fit lifetime distributions to censored data. The names here are the whole Python interface."""

from hazfit.analyses.compare.comparison import compare
from hazfit.analyses.demonstration import demonstration
from hazfit.analyses.description import describe
from hazfit.analyses.entries import families, family, generators
from hazfit.analyses.evaluation import evaluate, sample
from hazfit.analyses.fit.fit import fit
from hazfit.analyses.forecast.forecast import forecast
from hazfit.analyses.replacement.replacement import replacement
from hazfit.analyses.simulate.simulation import simulate
from hazfit.errors import InputError
from hazfit.measures import measures
from hazfit.measures.maximum_entropy import maximum_entropy
from hazfit.measures.stochastic_order import stochastic_order
from hazfit.measures.stress_strength import stress_strength
from hazfit.version import __version__ as __version__

__all__ = [
    "InputError",
    "compare",
    "demonstration",
    "describe",
    "evaluate",
    "families",
    "family",
    "fit",
    "forecast",
    "generators",
    "maximum_entropy",
    "measures",
    "replacement",
    "sample",
    "simulate",
    "stochastic_order",
    "stress_strength",
]
