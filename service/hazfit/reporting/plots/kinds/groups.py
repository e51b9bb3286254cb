"""Several populations on one probability paper, each with its own line and points."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hazfit.analyses.joint import Party
from hazfit.answers.errors import InputError
from hazfit.distributions.catalog.records import Kind
from hazfit.numerics.arrays import Array, quietly
from hazfit.quantities.of_lifetimes import Reliabilities
from hazfit.quantities.quantity import Subject
from hazfit.reporting.findings import Bounded
from hazfit.reporting.plots import marks
from hazfit.reporting.plots.axes import axis_over, grid
from hazfit.reporting.plots.band import Band
from hazfit.reporting.plots.curves import Curve
from hazfit.reporting.plots.kinds.probability import PAPERS, USUAL_PAPERS
from hazfit.reporting.plots.observed import Observed
from hazfit.reporting.plots.records import Plot, PlotAxis, PlotSeries
from hazfit.reporting.plots.scene import Scene
from hazfit.reporting.plots.window import line_times
from hazfit.reporting.text import setting_name, shortened
from hazfit.reporting.vocabulary import kind_of_models, words_for
from hazfit.requests.options import FitOptions

_MOST_BANDS, _COLOURS, _KNOTS, _LONGEST_NAME = 3, 12, 25, 60
_WITHOUT_POINTS, _ALWAYS_SHOWN = np.array([0.01, 0.99]), 0.1


@quietly
def groups_plot(
    parties: Sequence[Party], options: FitOptions, unit: str | None, kind: Kind | None = None
) -> Plot:
    curves = [_curve(party) for party in parties]
    structures = [curve.model.structure for curve in curves]
    if any(structure.support.is_discrete for structure in structures):
        detail = "A `contrast` plot is for continuous models. Draw `counts` for each group."
        raise InputError(detail, "/model")
    kind = kind or kind_of_models(curve.model for curve in curves)
    words = words_for(kind)
    papers = {structure.paper for structure in structures}
    scale, log_name, linear_name = PAPERS[(len(papers) == 1 and papers.pop()) or USUAL_PAPERS[kind]]
    is_log = not any(structure.support.is_linear for structure in structures)
    seen = [_observed(party, curve) for party, curve in zip(parties, curves, strict=True)]
    placed = [own.on_paper(is_log) if own else (np.empty(0), np.empty(0)) for own in seen]
    ages, fractions = zip(*map(_reach, curves, placed), strict=True)
    time = f"{words.time} ({unit})" if unit else words.time
    x_axis = axis_over(time, "log" if is_log else "linear", *ages, options.times, margin=0.08)
    y_axis = axis_over(words.failed, scale, *fractions, [_ALWAYS_SHOWN], margin=0.08)

    series, bounds, notes = [], [], list(_notes(parties, curves, seen))
    for party, curve, (x, y) in zip(parties, curves, placed, strict=True):
        times = line_times(x_axis, curve)
        points, thinning = marks.points(curve.label, x, y, (x_axis, y_axis), group=party.name)
        series += [curve.series(times, curve.distribution.cdf(times)), *points]
        notes += thinning
        if len(parties) <= _MOST_BANDS and not party.weighted.is_known:
            sides, on_the_band = _band(party, options, x_axis)
            bounds += sides
            notes += on_the_band
    if len({own.group for own in bounds}) > 1:
        notes.append("Groups may differ though their bands overlap.")
    title = f"{log_name if is_log else linear_name} probability plot of the groups"
    return Plot("contrast", title, x_axis, y_axis, series + bounds, list(dict.fromkeys(notes)))


def _curve(party: Party) -> Curve:
    model = party.weighted.best.model
    return Curve(
        f"{party.name}: {model.label}", model, party.lifetime, party.covariates, party.name
    )


def _observed(party: Party, curve: Curve) -> Observed | None:
    try:
        return Scene(sample=party.weighted.sample, given=[curve]).observed
    except InputError:  # Its data can't be carried to one condition.
        return None


def _reach(curve: Curve, points: tuple[Array, Array]) -> tuple[Array, Array]:
    """The ages and fractions that a group needs on the axes."""
    if len(points[0]):
        return points
    dead, ever = curve.ends
    return curve.lives(_WITHOUT_POINTS).ravel(), dead + (ever - dead) * _WITHOUT_POINTS


def _band(party: Party, options: FitOptions, axis: PlotAxis) -> tuple[list[PlotSeries], list[str]]:
    ages, fitted = grid(axis, _KNOTS), party.weighted.asked(options).best
    quantity = Reliabilities(ages.tolist(), None, Subject(party.setting))
    found = fitted.estimate([quantity])
    _, _, lower, upper = found.table(quantity)
    whose = Bounded(fitted.model, options.confidence, options.bounds, fitted.interval_method)
    band = Band({"lower": lower, "upper": upper}, whose, found.gaps).where(lambda r: r < 1)
    sides = band.complement().series(lambda y: (ages, y), party.name)
    return [replace(own, group=party.name) for own in sides], list(band.notes())


def _notes(
    parties: Sequence[Party], curves: Sequence[Curve], seen: Sequence[Observed | None]
) -> Iterator[str]:
    for party, curve, observed in zip(parties, curves, seen, strict=True):
        name, sample = shortened(party.name, _LONGEST_NAME), party.weighted.sample
        if observed:
            yield from observed.notes(name)
            yield from observed.notes_on_adjustment(name)
        if sample and not observed:
            yield f"The data of {name} can't be carried to one condition, and are not drawn."
        elif sample and curve.condition:
            use = setting_name(curve.condition)
            yield f"The data are not as recorded: each age is carried to its equivalent at {use}."
        if len(party.weighted.fits) > 1:
            yield "Where several models are averaged, the best one is drawn."
    if any(own and len(own.suspensions) for own in seen):
        yield "Suspensions are not marked. They count all the same."
    if len(parties) > _COLOURS:
        yield f"The colours repeat after {_COLOURS} groups."
