"""Fit lifetime distributions to censored data. The names here are the whole Python interface."""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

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
    from hazfit.python.pictures import plot, report
    from hazfit.python.reading import read
    from hazfit.saved.reading import load
else:
    # Each is loaded on first use, so that the service can start its workers' imports at once.
    _HOMES = dict.fromkeys(__all__, "python.functions") | {
        "InputError": "answers.errors",
        "demonstration": "analyses.demonstration",
        "load": "saved.reading",
        "maximum_entropy": "measures.maximum_entropy",
        "measures": "measures",
        "read": "python.reading",
        "simulate": "analyses.simulate.simulation",
        "stochastic_order": "measures.pairs.stochastic_order",
        **dict.fromkeys(("evaluate", "sample"), "analyses.evaluation"),
        **dict.fromkeys(("families", "family", "generators"), "analyses.entries"),
        **dict.fromkeys(("plot", "report"), "python.pictures"),
    }

    class _Package(ModuleType):
        def __getattr__(self, name):
            if name not in _HOMES:
                raise AttributeError(f"module 'hazfit' has no attribute {name!r}")
            import_module("hazfit.python")  # It gives the results their displays.
            found = getattr(import_module(f"hazfit.{_HOMES[name]}"), name)
            setattr(self, name, found)
            return found

        def __setattr__(self, name, value):
            # Importing the subpackage `measures` must not hide the function of that name.
            if not (name in _HOMES and isinstance(value, ModuleType)):
                super().__setattr__(name, value)

        def __dir__(self):
            return sorted({*super().__dir__(), *_HOMES})

    sys.modules[__name__].__class__ = _Package
