"""Estimates of the distribution that assume no family."""

from hazfit.data.positions import PlottingPositions, plotting_positions
from hazfit.data.product_limit import KaplanMeier, kaplan_meier
from hazfit.data.turnbull import Turnbull, turnbull

__all__ = [
    "KaplanMeier",
    "PlottingPositions",
    "Turnbull",
    "kaplan_meier",
    "plotting_positions",
    "turnbull",
]
