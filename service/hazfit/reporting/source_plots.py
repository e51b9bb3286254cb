"""The plots of a contrast and of a system. Each takes its function's arguments."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import expit

from hazfit.analyses.contrast.contrast import contrast_of, contrasted, fitted_apart
from hazfit.analyses.joint import Party
from hazfit.analyses.system import Assembly, SystemReliability, system_of
from hazfit.answers.errors import InputError
from hazfit.data.sample import Data, Sample
from hazfit.distributions.distribution import Distribution
from hazfit.numerics.arrays import Array, quietly
from hazfit.reporting.decision_plots import band_series, in_unit, name_of_bounds
from hazfit.reporting.plots.axes import axis_over, grid
from hazfit.reporting.plots.band import Band
from hazfit.reporting.plots.kinds.groups import groups_plot
from hazfit.reporting.plots.records import Plot, PlotAxis, PlotSeries
from hazfit.reporting.text import number, rough_percent
from hazfit.requests.sources import ContrastArguments, SystemArguments

_EVEN_KNOTS, _BUSY_KNOTS, _LINE_POINTS = 25, 16, 161
_MOST_PARTS, _MOST_WARNINGS = 8, 5
_BULK = np.array([0.002, 0.98])


@quietly
def contrast_plot(
    *,
    title: str | None = None,
    unit: str | None = None,
    groups: Mapping[str, Data] | None = None,
    **arguments: Any,
) -> Plot:
    """`groups` are those of a table, whose rows are all in `data`."""
    request = ContrastArguments.of(arguments)
    options = replace(request.fit_options, measures=())
    if groups and request.data and request.by is None and request.sources is None:
        samples = {name: Sample.of(own) for name, own in groups.items()}
        parties = fitted_apart(Sample.of(request.data), samples, request, options)
    else:
        parties = contrasted(request, options)
    result = contrast_of(parties, options, request.reference, request.pairs == "all")
    plot = groups_plot(parties, options, unit)
    notes = [result.summary, *plot.notes, *_first([w.message for w in result.warnings])]
    return replace(plot, title=title or plot.title, notes=notes)


@quietly
def system_plot(*, title: str | None = None, unit: str | None = None, **arguments: Any) -> Plot:
    for name in ("data", "model"):
        if arguments.pop(name, None) is not None:
            raise InputError(f"A system's `{name}` belongs in its `sources`.", f"/{name}")
    request = SystemArguments.of(arguments)
    assembly, options = Assembly.of(request), replace(request.fit_options, measures=())
    result, lifetime = system_of(assembly, options), assembly.lifetime
    start = [] if lifetime.support.is_linear else [0.0]
    shown = (start, _lives(lifetime, _BULK), options.times)
    x_axis = axis_over(in_unit("Time", unit), "linear", *shown, margin=0.01)
    busy = _lives(lifetime, np.linspace(_BULK[0], _BULK[1], _BUSY_KNOTS))
    times = np.union1d(grid(x_axis, _EVEN_KNOTS), busy[np.isfinite(busy)])
    found, answered = assembly.predicted(replace(options, quantiles=(), times=times.tolist()))
    middle, *sides = np.array([(r.estimate, r.lower, r.upper) for r in found.reliability], float).T
    series = [PlotSeries.of("curve", "The system", times, middle, group="The system")]
    series += _parts(assembly.parties, result.importance, x_axis)
    name = name_of_bounds(options.confidence, options.bounds, "confidence")
    # A bound of exactly 1 at age 0 does not show that this side has real bounds.
    real = [side if (side < 1).any() else side * np.nan for side in sides]
    return Plot(
        "system",
        title or "Reliability of the system",
        x_axis,
        axis_over("Fraction surviving", "linear", [0, 1], margin=0.02),
        series + band_series(name, times, real, None),
        [*_notes_on(result), *Band({}, gaps=answered.gaps).notes()],
    )


def _lives(lifetime: Distribution, shares: Array) -> Array:
    """The ages by which these shares of the failures in service have come."""
    dead, ever = (expit(end).item() for end in lifetime.ends)
    return lifetime.quantile(dead + (ever - dead) * shares).ravel()


def _parts(
    parties: Sequence[Party], importance: Mapping[str, float | None], axis: PlotAxis
) -> Iterator[PlotSeries]:
    times = grid(axis, _LINE_POINTS)
    for party in sorted(parties, key=lambda own: -(importance[own.name] or 0))[:_MOST_PARTS]:
        share, name = importance[party.name], f"One {party.name}"
        label = name if share is None else f"{name} ({rough_percent(share)})"
        yield PlotSeries.of("curve", label, times, party.lifetime.survival(times), group=name)


def _notes_on(result: SystemReliability) -> Iterator[str]:
    time = result.importance_time
    if any(share is not None for share in result.importance.values()):
        by = "" if time is None or math.isinf(time) else f" by {number(time)}"
        yield f"In brackets is each part's share of the system's failures{by}."
    if len(result.importance) > _MOST_PARTS:
        yield f"These are the {_MOST_PARTS} parts of {len(result.importance)} that matter most."
    yield from _first([warning.message for warning in result.warnings])


def _first(warnings: list[str]) -> list[str]:
    """A hundred sources' warnings would bury the picture."""
    rest = len(warnings) - _MOST_WARNINGS
    more = f"The answer itself, without the plot, has these warnings and {rest} more."
    return warnings[:_MOST_WARNINGS] + [more] * (rest > 0)
