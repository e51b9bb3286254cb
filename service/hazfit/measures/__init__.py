"""Moments, entropies, shapes and the like, for every model from one implementation."""

from hazfit.distributions.measures.answers import Measures, measures
from hazfit.distributions.measures.definitions import MEASURES, Argument, Measure
from hazfit.distributions.measures.requests import Request, parse_measures
from hazfit.distributions.measures.shapes import TurningPoint

__all__ = [
    "MEASURES",
    "Argument",
    "Measure",
    "Measures",
    "Request",
    "TurningPoint",
    "measures",
    "parse_measures",
]
