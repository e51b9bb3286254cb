"""The plots of a forecast and of a replacement policy. Each takes its function's arguments."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hazfit.analyses.forecast.forecast import forecast
from hazfit.analyses.forecast.results import Forecast
from hazfit.analyses.replacement.replacement import Policy, best_policy
from hazfit.answers.errors import InputError
from hazfit.distributions.model import Model
from hazfit.numerics.arrays import Array, quietly
from hazfit.reporting.decision_tables import on_near_best
from hazfit.reporting.plots.axes import axis_over
from hazfit.reporting.plots.records import Plot, PlotSeries, SeriesRole
from hazfit.reporting.requested import refuse_save
from hazfit.reporting.text import number, percent
from hazfit.requests.arguments import MOST_HORIZONS, ForecastArguments
from hazfit.requests.options import Bounds

PLOTTED_HORIZONS = 20
_CURVE_POINTS, _BAND_POINTS = 160, 24
_SIDES: tuple[SeriesRole, SeriesRole] = ("lower", "upper")


@quietly
def forecast_plot(
    *, horizons: Sequence[float], title: str | None = None, unit: str | None = None, **request: Any
) -> Plot:
    refuse_save(request)
    asked = list(ForecastArguments(horizons=horizons).horizons)
    if not max(asked):
        raise InputError("There is nothing to draw. Give a horizon above 0.", "/horizons")
    times = np.linspace(0, 1, PLOTTED_HORIZONS + 1) * max(asked)
    times = np.union1d(times, asked[: MOST_HORIZONS - len(times)])
    result = forecast(horizons=times.tolist(), **request)
    plot = plot_of_forecast(result, request.get("by"), unit, request.get("parameters") is None)
    return replace(plot, title=title or plot.title)


@quietly
def plot_of_forecast(result: Forecast, by: str | None, unit: str | None, is_fitted: bool) -> Plot:
    """The horizons must be in rising order."""
    times, expected, lower, upper, plain_lower, plain_upper = _counts_from_now(result)
    lead, series = result.models[0].model if result.models else None, []
    if result.groups:
        series += _by_group(result, str(by), times)
    elif lead and np.isfinite(expected).any():
        name = lead.label if len(result.models) == 1 else f"{len(result.models)} models averaged"
        series.append(PlotSeries.of("curve", f"Expected: {name}", times, expected, lead))
    name = name_of_bounds(result.confidence, result.bounds, "prediction")
    series += band_series(name, times, (lower, upper), lead)
    if is_fitted and np.isfinite([plain_lower, plain_upper]).any():
        both = np.concatenate((plain_lower, [np.nan], plain_upper))
        there_and_back = np.concatenate((times, [np.nan], times))
        series.append(
            PlotSeries.of("reference", "If the estimates were true", there_and_back, both)
        )
    return Plot(
        "forecast",
        "Failures to come",
        axis_over(in_unit("Time from now", unit), "linear", times, margin=0.01),
        axis_over("Failures from now", "linear", [0, 1], expected, upper, plain_upper),
        series,
        _notes_on(result),
    )


def _counts_from_now(result: Forecast) -> Array:
    """The horizons, and each figure by then. All start from 0, if they are known."""
    rows = np.array(
        [
            (f.horizon, f.expected, f.lower, f.upper, f.plug_in.lower, f.plug_in.upper)
            for f in result.forecasts
        ],
        dtype=float,
    )
    return (np.vstack((0 * rows[:1], rows)) if rows[0, 0] else rows).T


def _by_group(result: Forecast, by: str, times: Array) -> list[PlotSeries]:
    """The total comes first, so that it has the colour of its band."""
    named = {f"{by} = {name}": own for name, own in result.groups.items()}
    each = {"Expected in all": result, **named}
    counts = {k: _counts_from_now(own)[1] for k, own in each.items()}
    known = {name: own for name, own in counts.items() if np.isfinite(own).any()}
    return [PlotSeries.of("curve", name, times, own, group=name) for name, own in known.items()]


def _notes_on(result: Forecast) -> list[str]:
    last = result.forecasts[-1]
    notes = [result.note]
    if last.cost and last.cost.expected is not None:
        notes.append(f"The expected cost until the end is {number(last.cost.expected)}.")
    return notes + [caveat.message for caveat in result.warnings]


@quietly
def replacement_plot(*, title: str | None = None, unit: str | None = None, **request: Any) -> Plot:
    refuse_save(request)
    return plot_of_policy(best_policy(**request), title, unit)


@quietly
def plot_of_policy(policy: Policy, title: str | None, unit: str | None) -> Plot:
    result, curve = policy.result, policy.curve
    ages = np.linspace(0, 1, _CURVE_POINTS + 1)[1:] * _reach(policy)
    ages = np.union1d(ages, [age for _, age in curve.minima if age < ages[-1]])
    rates, to_failure = np.exp(curve.log_rate(ages)), float(np.exp(curve.log_rate_to_failure))
    if policy.is_weibayes:
        name = name_of_bounds(result.confidence, "upper", "confidence")
        series = [PlotSeries.of("upper", name, ages, rates, policy.model)]
        return _cost_plot(policy, series, rates, title, unit)

    series = [PlotSeries.of("curve", policy.model.label, ages, rates, policy.model)]
    if policy.bounder:
        knots = np.linspace(0.1, 1, _BAND_POINTS) ** 2 * ages[-1]
        sides = policy.bounder.band(knots)
        # The band's distance from the curve changes more slowly than either does.
        band = [rates * np.exp(np.interp(ages, knots, side, np.nan)) for side in sides]
        unwanted = {"upper": 0, "lower": 1}.get(result.bounds)
        band = [side * np.nan if index == unwanted else side for index, side in enumerate(band)]
        name = name_of_bounds(result.confidence, result.bounds, "confidence")
        series += band_series(name, ages, band, policy.model)
    series.append(PlotSeries.of("reference", "Run to failure", [0, ages[-1]], [to_failure] * 2))
    if curve.best_age is not None:
        name = f"Best age: {number(curve.best_age)}"
        series.append(
            PlotSeries.of("points", name, [curve.best_age], [result.cost_rate.estimate or 0])
        )
    return _cost_plot(policy, series, rates, title, unit)


def _reach(policy: Policy) -> float:
    """An age by which the curve has shown its minima, and is near its end."""
    curve = policy.curve
    failed, first, last = (curve.lifetime.cdf(t).ravel() for t in (curve.ages, [0.0], [math.inf]))
    late = curve.ages[
        min(np.searchsorted(failed, first + 0.95 * (last - first))[0], len(failed) - 1)
    ]
    if curve.best_age is None:
        return float(late)
    return float(min(np.clip(late, 1.5 * curve.best_age, 5 * curve.best_age), 1e308))


def _cost_plot(
    policy: Policy, series: list[PlotSeries], rates: Array, title: str | None, unit: str | None
) -> Plot:
    result, ages = policy.result, np.array(series[0].x, dtype=float)
    # The rate is infinite at age 0, so the axis is cut a little above the part that matters.
    top = max(2 * rates.min(), 1.4 * rates[-1], 1.2 * np.exp(policy.curve.log_rate_to_failure))
    notes = [*on_near_best(result), *(caveat.message for caveat in result.warnings)]
    return Plot(
        "replacement",
        title or "Cost of replacing at each age",
        axis_over(in_unit("Replacement age", unit), "linear", [0], ages, margin=0.01),
        axis_over(f"Cost rate (1/{unit})" if unit else "Cost rate", "linear", [0, top]),
        series,
        notes,
    )


def band_series(
    name: str, x: Array, sides: Sequence[Array], model: Model | None
) -> list[PlotSeries]:
    pairs = zip(_SIDES, sides, strict=True)
    return [PlotSeries.of(role, name, x, y, model) for role, y in pairs if np.isfinite(y).any()]


def name_of_bounds(confidence: float, bounds: Bounds, kind: str) -> str:
    side = f"{kind} bounds" if bounds == "two_sided" else f"{bounds} {kind} bound"
    return f"{percent(confidence)} {side}"


def in_unit(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name
