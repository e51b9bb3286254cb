"""Moments, entropies, shapes and the like, for every model from one implementation."""

from hazfit.measures.answers import Measures, measures
from hazfit.measures.definitions import MEASURES, Argument, Measure
from hazfit.measures.requests import Request, parse_measures
from hazfit.measures.shapes import TurningPoint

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
