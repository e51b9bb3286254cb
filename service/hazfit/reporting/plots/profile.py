"""A parameter's profile likelihood: the best that the other parameters can do at each value."""

import numpy as np
from scipy.special import ndtri

from hazfit.distributions.parameters import POSITIVE, REAL, THRESHOLD
from hazfit.errors import InputError, unknown_name
from hazfit.fitting.estimation import PointEstimate
from hazfit.fitting.options import Bounds
from hazfit.fitting.profile import Profiler
from hazfit.fitting.search import Peak
from hazfit.fitting.targets import ParameterTarget, linearised
from hazfit.numerics.arrays import Array
from hazfit.records import finite
from hazfit.reporting.analysis import Analysis
from hazfit.reporting.plots.axes import axis_over
from hazfit.reporting.plots.records import Plot, PlotSeries
from hazfit.reporting.plots.scene import SIDES, Scene
from hazfit.reporting.text import MISSING, numbers, percent

_BEYOND_THE_BOUNDS = 0.8
"""How far the curve is traced past the bounds, in normal deviates."""
_OPEN_REACH = np.log(30)
_FIRMNESS = 1e3
_SPAN_FOR_LOG = 8
_MOST_PEAKS = 4


def profile_plot(scene: Scene, parameter: str | None) -> Plot:
    """Of the first model. By default, of its first estimated parameter."""
    analysis = _checked(scene.analysis)
    estimate, lead = analysis.lead_estimate, analysis.lead
    target = _target(estimate, parameter)
    assert estimate.outcome is not None
    profiler, peaks = Profiler(estimate.outcome.likelihood, [target]), _peaks(estimate)
    is_two_sided = lead.bounds == "two_sided"
    deviate = abs(float(ndtri((1 + lead.confidence) / 2 if is_two_sided else lead.confidence)))
    depth = max(deviate, 1.0) + _BEYOND_THE_BOUNDS

    aims = _aims(
        estimate, target, profiler.bounds(peaks, (-1, 1), depth)[:, 0], scene.knots(searched=True)
    )
    scaled, log_likelihood = _traced(profiler, peaks, aims)
    x, y, cut = target.natural(scaled), log_likelihood - peaks[0].value, -(deviate**2) / 2
    known = x[np.isfinite(y)]
    if len(known) < 2:
        raise InputError(
            f"The profile of {target.name} can't be traced from this fit, which lies at the edge "
            "of the search or of floating point. Choose another parameter or a simpler family.",
            "/parameter",
        )
    domain = estimate.space.structure.parameters[target.index].domain
    is_log = domain is POSITIVE and known.max() > _SPAN_FOR_LOG * known.min()
    x_axis = axis_over(target.name, "log" if is_log else "linear", known)
    y_axis = axis_over(
        "Log-likelihood, relative to the fit", "linear", y[y > 0], 0, -(depth**2) / 2
    )

    status = "" if lead.is_regular else f" ({lead.status.replace('_', ' ')})"
    level = f"{percent(lead.confidence)}{'' if is_two_sided else ' one-sided'} level"
    series = [
        PlotSeries.of("curve", lead.model.label + status, x, y, lead.model),
        PlotSeries.of("reference", level, [x_axis.minimum, x_axis.maximum], [cut, cut]),
    ]
    notes = [] if lead.is_regular else ["This fit has no regular maximum."]
    if deviate:
        ends = target.natural(profiler.bounds(peaks, (-1, 1), deviate)[:, 0])
        series.append(_bounds(ends, lead.bounds, cut))
    if not np.isfinite(y).all():
        notes.append("The line stops where a parameter reaches the edge of the search.")
    return Plot("profile", f"Profile likelihood of {target.name}", x_axis, y_axis, series, notes)


def _checked(analysis: Analysis | None) -> Analysis:
    if analysis is None:
        raise InputError(
            "A profile plot needs a fit. Give `data` and `model`, and no `parameters`.", "/data"
        )
    if analysis.lead.method != "mle":
        raise InputError("A profile needs maximum likelihood. Leave `method` out.", "/method")
    if analysis.lead.interval_method == "weibayes":
        raise InputError("No unit failed, so the likelihood has no peak to profile.", "/data")
    if analysis.lead.status == "not_converged":
        raise InputError(
            f"The fit of {analysis.lead.model.label} did not converge, so there is no maximum to "
            "profile from. Try search `thorough`, or a simpler family.",
            "/model",
        )
    return analysis


def _target(estimate: PointEstimate, name: str | None) -> ParameterTarget:
    space = estimate.space
    targets = {t.name: t for t in (ParameterTarget(space, index) for index in space.estimated)}
    if not targets:
        raise InputError("Every parameter is fixed. Free the one to profile.", "/model")
    if name is None:
        return next(iter(targets.values()))
    if name not in targets:
        raise unknown_name(
            f"estimated parameter of {space.model.family}", name, targets, "/parameter"
        )
    return targets[name]


def _peaks(estimate: PointEstimate) -> list[Peak]:
    """The fit, then other places where the likelihood is high, but for a threshold's spike."""
    outcome = estimate.outcome
    assert outcome is not None
    rivals = [p for p in outcome.peaks if p.regular or not estimate.space.has_threshold]
    return [outcome.best, *(peak for peak in rivals if peak is not outcome.best)][:_MOST_PEAKS]


def _aims(estimate: PointEstimate, target: ParameterTarget, ends: Array, count: int) -> Array:
    """Even steps between the ends, on the working scale. An open side gets a modest reach."""
    space = estimate.space
    centre = linearised([target], space, estimate.point[None])[0][0, 0]
    parameter = space.structure.parameters[target.index]
    if parameter.domain is THRESHOLD:
        low, high = np.where(np.isnan(ends), (0, np.exp(space.frame.first_failure)), np.exp(ends))
        # The likelihood changes fastest just below the first failure.
        gaps = np.append(np.linspace(0, 1, count)[1:-1], np.logspace(-5, -2, 7))
        return np.union1d(np.log(high - (high - low) * gaps), centre)
    is_location = space.whole_line and parameter.domain is REAL
    reach = _OPEN_REACH * (space.frame.spread if is_location else 1)
    low, high = np.where(np.isfinite(ends), ends, centre + np.array([-reach, reach]))
    return np.union1d(np.linspace(low, high, count), centre)


def _traced(profiler: Profiler, peaks: list[Peak], aims: Array) -> tuple[Array, Array]:
    """The profile near each aim: the best of walks that go outwards from every peak."""
    if len(aims) < 2:
        return aims, aims * np.nan
    points = np.array([peak.point for peak in peaks])
    origins = linearised(profiler.targets, profiler.likelihood.space, points)[0][:, 0]
    points, directions = np.repeat(points, 2, axis=0), np.tile([-1, 1], len(peaks))
    places = np.repeat(np.searchsorted(aims, origins), 2) - (directions < 0)
    spacings = np.gradient(aims)
    reached, best = aims.copy(), np.full(len(aims), np.nan)
    while (walking := (places >= 0) & (places < len(aims))).any():
        points, directions, places = points[walking], directions[walking], places[walking]
        columns, stiffness = np.zeros(len(points), np.intp), _FIRMNESS / spacings[places] ** 2
        points, quantities, values, hemmed = profiler.pulled(
            points, columns, aims[places], stiffness
        )
        arrived = np.abs(quantities - aims[places]) < spacings[places] / 2
        for row in np.flatnonzero(arrived & ~hemmed):
            if not best[places[row]] >= values[row]:
                reached[places[row]], best[places[row]] = quantities[row], values[row]
        places = places + directions
    return reached, best


def _bounds(ends: Array, wanted: Bounds, cut: float) -> PlotSeries:
    sides = {
        side: finite(end)
        for side, end in zip(SIDES, ends.tolist(), strict=True)
        if wanted in (side, "two_sided")
    }
    words = (word.replace(MISSING, "none") for word in numbers(*sides.values()))
    label = ", ".join(f"{side} bound {word}" for side, word in zip(sides, words, strict=True))
    closed = [end for end in sides.values() if end is not None]
    return PlotSeries.of("points", label, closed, [cut] * len(closed))
