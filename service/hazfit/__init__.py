"""Fit lifetime distributions to censored data. The names here are the whole Python interface."""

from importlib import import_module
from typing import TYPE_CHECKING

from hazfit.analyses.demonstration import demonstration
from hazfit.analyses.entries import families, family, generators
from hazfit.analyses.evaluation import evaluate, sample
from hazfit.analyses.simulate.simulation import simulate
from hazfit.answers.errors import InputError
from hazfit.measures import measures
from hazfit.measures.maximum_entropy import maximum_entropy
from hazfit.measures.pairs.stochastic_order import stochastic_order
from hazfit.python.functions import (
    compare,
    contrast,
    describe,
    fit,
    forecast,
    plan,
    predict,
    replacement,
    stress_strength,
    system,
)
from hazfit.saved.reading import load
from hazfit.version import __version__ as __version__

__all__ = [
    "InputError",
    "compare",
    "contrast",
    "demonstration",
    "describe",
    "evaluate",
    "families",
    "family",
    "fit",
    "forecast",
    "generators",
    "load",
    "maximum_entropy",
    "measures",
    "plan",
    "plot",
    "predict",
    "read",
    "replacement",
    "report",
    "sample",
    "simulate",
    "stochastic_order",
    "stress_strength",
    "system",
]

if TYPE_CHECKING:
    from hazfit.python.pictures import plot, report
    from hazfit.python.reading import read
else:
    # Loaded on first use: the reader and the plots would add a fifth to every import.
    _LATE = {"plot": "pictures", "read": "reading", "report": "pictures"}

    def __getattr__(name):
        if name not in _LATE:
            raise AttributeError(f"module 'hazfit' has no attribute {name!r}")
        return getattr(import_module(f"hazfit.python.{_LATE[name]}"), name)

    def __dir__():
        return [*globals(), *_LATE]
