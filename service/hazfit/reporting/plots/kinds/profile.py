"""A parameter's profile likelihood: the maximum over the other parameters at each value."""

import numpy as np
from scipy.special import ndtri

from hazfit.answers.errors import InputError, unknown_name
from hazfit.answers.records import finite
from hazfit.distributions.parameters import POSITIVE
from hazfit.likelihood.space import ParameterSpace
from hazfit.quantities.of_lifetimes import ParameterValue
from hazfit.reporting.analysis import Analysis
from hazfit.reporting.plots.axes import axis_over
from hazfit.reporting.plots.band import SIDES
from hazfit.reporting.plots.records import Plot, PlotSeries
from hazfit.reporting.plots.scene import Scene
from hazfit.reporting.text import numbers, percent
from hazfit.requests.options import Bounds
from hazfit.uncertainty.methods.profile.tracing import Trace, trace

_BEYOND_THE_BOUNDS = 0.8
"""How far the curve is traced past the bounds, in normal deviates."""
_MISSES_THE_FIT, _ROUNDING = 0.5, 0.01
_SPAN_FOR_LOG = 8


def profile_plot(scene: Scene, parameter: str | None) -> Plot:
    """The profile of a parameter of the first model; by default, the first estimated one."""
    analysis = _checked(scene.analysis)
    estimate, lead = analysis.fitted.point_estimate, analysis.lead
    assert estimate is not None
    quantity = _quantity(estimate.space, parameter)
    is_two_sided = lead.bounds == "two_sided"
    deviate = abs(float(ndtri(analysis.options.level)))
    depth = max(deviate, 1.0) + _BEYOND_THE_BOUNDS

    traced = trace(estimate, quantity, deviate, depth, scene.knots(searched=True))
    x, y, cut = traced.values, traced.heights, -(deviate**2) / 2
    known = x[np.isfinite(y)]
    if len(known) < 2 or np.nanmax(y) < -_MISSES_THE_FIT:
        raise InputError(
            f"The profile of {quantity.name} can't be traced from this fit, which lies at the edge "
            "of the search or of floating point. Choose another parameter or a simpler family.",
            "/parameter",
        )
    domain = estimate.space.structure.parameters[quantity.index].domain
    is_log = domain is POSITIVE and known.max() > _SPAN_FOR_LOG * known.min()
    x_axis = axis_over(quantity.name, "log" if is_log else "linear", known)
    y_axis = axis_over(
        "Log-likelihood, relative to the fit", "linear", y[y > 0], 0, -(depth**2) / 2
    )

    status = "" if lead.is_regular else f" ({lead.status.replace('_', ' ')})"
    level = f"{percent(lead.confidence)}{'' if is_two_sided else ' one-sided'} level"
    series = [
        PlotSeries.of("curve", lead.model.label + status, x, y, lead.model),
        PlotSeries.of("reference", level, [x_axis.minimum, x_axis.maximum], [cut, cut]),
        _bounds(traced, quantity, lead.bounds, cut),
    ]
    notes = [] if lead.is_regular else ["This fit has no regular maximum."]
    if lead.is_regular and np.nanmax(y) > _ROUNDING:
        notes.append("The likelihood rises above the fit, which is only the best regular maximum.")
    lower, upper = traced.bounds
    if (((x < lower) | (x > upper)) & (y > cut + _ROUNDING)).any():
        notes.append("The line comes back above the level, so the bounds shown are too narrow.")
    if not np.isfinite(y).all():
        notes.append("The line stops where a parameter reaches the edge of the search.")
    return Plot("profile", f"Profile likelihood of {quantity.name}", x_axis, y_axis, series, notes)


def _checked(analysis: Analysis | None) -> Analysis:
    if analysis is None:
        raise InputError(
            "A profile plot needs a fit. Give `data` and `model`, and no `parameters`.", "/data"
        )
    if analysis.lead.method != "mle":
        detail = "A profile needs maximum likelihood. Leave `method` and any `priors` out."
        raise InputError(detail, "/method")
    if analysis.lead.interval_method == "weibayes":
        raise InputError("No unit failed, so the likelihood has no peak to profile.", "/data")
    if (estimate := analysis.fitted.point_estimate) and estimate.first_failure:
        raise InputError(
            f"The maximum of {analysis.lead.model.label} is at an edge, the first failure. Its "
            "bounds are exact, and come from no profile. Read them from the fit.",
            "/model",
        )
    if analysis.lead.status == "not_converged":
        raise InputError(
            f"The fit of {analysis.lead.model.label} did not converge, so there is no maximum to "
            "profile from. Try search `thorough`, or a simpler family.",
            "/model",
        )
    return analysis


def _quantity(space: ParameterSpace, name: str | None) -> ParameterValue:
    quantities = {t.name: t for t in (ParameterValue(space, index) for index in space.estimated)}
    if not quantities:
        raise InputError("Every parameter is fixed. Free the one to profile.", "/model")
    if name is None:
        return next(iter(quantities.values()))
    if name not in quantities:
        raise unknown_name(
            f"estimated parameter of {space.model.family}", name, quantities, "/parameter"
        )
    return quantities[name]


def _bounds(traced: Trace, quantity: ParameterValue, wanted: Bounds, cut: float) -> PlotSeries:
    ends, words, closed = list(map(finite, traced.bounds.tolist())), [], []
    for side, end, word, is_limitless in zip(
        SIDES, ends, numbers(*ends), traced.is_limitless, strict=True
    ):
        if wanted not in (side, "two_sided"):
            continue
        if end is not None:
            words.append(f"{side} bound {word}")
            closed.append(end)
        elif is_limitless and side == "upper" and quantity.ceiling is not None:
            words.append("upper bound at the first failure")
        else:
            words.append(f"no {side} limit" if is_limitless else f"{side} bound not computed")
    return PlotSeries.of("points", ", ".join(words), closed, [cut] * len(closed))
