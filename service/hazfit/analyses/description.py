"""What the data say before any model is fitted."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hazfit.answers.errors import InputError, quoted
from hazfit.answers.records import Caveat, Record, counted, finite
from hazfit.data.product_limit import KaplanMeier, kaplan_meier, without_new_units
from hazfit.data.sample import Data, Sample
from hazfit.data.sample_statistics import Summary, summarise
from hazfit.data.time_on_test import (
    HazardShape,
    TimeOnTest,
    hangs_on_rounding,
    hazard_shape,
    time_on_test,
)
from hazfit.data.turnbull import Turnbull, turnbull
from hazfit.numerics.arrays import Array

_LONGEST_CURVE = 10_000


@dataclass(frozen=True, slots=True)
class KaplanMeierStep(Record):
    """The Kaplan–Meier estimate at a time when a unit failed or was censored."""

    time: float
    """The time."""
    at_risk: int
    """Units under observation just before it."""
    failures: int
    """Units that failed at it."""
    censored: int
    """Units censored at it."""
    survival: float
    """The estimated fraction that survives it."""
    std_error: float | None
    """Greenwood's standard error. Null where the survival is 0."""
    lower: float | None
    """The lower pointwise log-log bound. Null where the survival is 0 or 1."""
    upper: float | None
    """The upper pointwise log-log bound. Null where the survival is 0 or 1."""


@dataclass(frozen=True, slots=True)
class TurnbullInterval(Record):
    """An interval with probability mass. The data don't locate the mass within it."""

    lower: float | None
    """Its start, excluded unless it equals `upper`. Null where it has none."""
    upper: float | None
    """Its end, included. Null where it has none."""
    mass: float
    """The estimated fraction that fails within it."""
    survival: float
    """The estimated fraction that survives it."""


@dataclass(frozen=True, slots=True)
class TimeOnTestPoint(Record):
    """A point of the scaled TTT curve, which follows the diagonal under a constant hazard."""

    time: float
    """A failure time."""
    fraction: float
    """The share of the failures that had happened by then: the horizontal axis."""
    scaled_ttt: float
    """The total time on test by then, as a share of that at the last failure."""


@dataclass(frozen=True, slots=True)
class Description(Record):
    """A data set, described without a model."""

    summary: Summary
    """Counts and sample statistics."""
    confidence: float
    """The level of the Kaplan–Meier bounds."""
    kaplan_meier: tuple[KaplanMeierStep, ...] | None
    """The survival curve. Null for data with intervals or cutoffs, which get `turnbull`."""
    turnbull: tuple[TurnbullInterval, ...] | None
    """The survival curve of left- or interval-censored or right-truncated data. Otherwise null."""
    ttt: tuple[TimeOnTestPoint, ...] | None
    """The scaled total time on test. Null, with a warning, where it is not defined."""
    hazard_shape: HazardShape
    """The shape of hazard that the TTT curve gives evidence for."""
    warnings: tuple[Caveat, ...]
    """Warnings, including the reason for each null value."""


def describe(data: Data, confidence: float = 0.95) -> Description:
    """Counts, statistics, the nonparametric survival curve and the shape of the hazard."""
    if not 0 < confidence < 1:
        raise InputError("`confidence` must be between 0 and 1, such as 0.95.", "/confidence")
    sample = Sample.of(data)
    started = without_new_units(sample)
    estimate = turnbull(started)
    curve = None if sample.has_intervals or sample.cutoff is not None else kaplan_meier(sample)
    ttt = time_on_test(sample)
    summary, missing = summarise(sample, estimate)
    return Description(
        summary=summary,
        confidence=confidence,
        kaplan_meier=_steps(curve, sample, confidence) if curve else None,
        turnbull=None if curve else _intervals(estimate),
        ttt=_points(ttt) if ttt else None,
        hazard_shape=hazard_shape(ttt) if ttt else "unclear",
        warnings=(
            *missing,
            *_of_truncation(started, estimate),
            *_of_curves(estimate, curve, ttt),
            *_of_pooling(sample),
        ),
    )


def _steps(curve: KaplanMeier, sample: Sample, confidence: float) -> tuple[KaplanMeierStep, ...]:
    units = curve if sample.weight is None else kaplan_meier(replace(sample, weight=None))
    columns = curve.time, units.at_risk, units.failures, units.censored, curve.survival
    return tuple(
        KaplanMeierStep(time, int(at_risk), int(failed), int(left), survival, *map(finite, spread))
        for time, at_risk, failed, left, survival, *spread in _rows(
            *columns, curve.std_error, *curve.bounds(confidence)
        )
    )


def _intervals(estimate: Turnbull) -> tuple[TurnbullInterval, ...]:
    rows = _rows(estimate.lower, estimate.upper, estimate.mass, estimate.survival)
    return tuple(TurnbullInterval(finite(low), finite(high), *rest) for low, high, *rest in rows)


def _points(ttt: TimeOnTest) -> tuple[TimeOnTestPoint, ...]:
    return tuple(TimeOnTestPoint(*row) for row in _rows(ttt.time, ttt.fraction, ttt.scaled))


def _rows(*columns: Array) -> Iterator[tuple[float, ...]]:
    """The rows of a curve, evenly thinned if it is long."""
    length = len(columns[0])
    kept = np.linspace(0, length - 1, min(length, _LONGEST_CURVE)).round().astype(np.intp)
    return zip(*(column[kept].tolist() for column in columns), strict=True)


def _of_truncation(sample: Sample, estimate: Turnbull) -> Iterator[Caveat]:
    if not estimate.converged:
        yield Caveat(
            "turnbull_not_converged",
            "Turnbull's estimate did not converge within the limit on iterations. Treat the curve "
            "as approximate.",
        )
    if sample.entry.min() > 0:
        yield Caveat(
            "conditional_on_entry",
            f"No unit was observed before age {sample.entry.min():g}, so the survival curve and "
            "the median describe units that reach that age.",
        )
    if sample.entry.max() >= estimate.upper[-1]:
        yield Caveat(
            "risk_set_emptied",
            f"Every unit under observation had failed by {estimate.upper[-1]:g}, so the curve "
            "falls to 0 there and takes no account of units that entered later. Fit a model, or "
            "describe only the units that outlived that age.",
        )
    if gap := _first_unobserved_ages(sample):
        yield Caveat(
            "unobserved_ages",
            f"No unit was under observation from age {gap[0]:g} to {gap[1]:g}. The curve assumes "
            "that none would have failed then, so it may be too high afterwards. Fit a model.",
        )
    if sample.cutoff is not None and sample.cutoff.max() < np.inf:
        yield Caveat(
            "conditional_on_cutoff",
            f"Only units that failed by age {sample.cutoff.max():g} could be in the data, so the "
            "survival curve and the median describe such units. The data don't say what share "
            "of all units they are.",
        )
    if sample.cutoff is not None and sample.cutoff.min() <= estimate.lower[0] > sample.upper.min():
        yield Caveat(
            "risk_set_emptied",
            f"Among the units whose cutoff is {estimate.upper[0]:g} or later, none failed before "
            "that age, so the curve starts there and takes no account of the units with earlier "
            "cutoffs. Fit a model.",
        )


def _of_pooling(sample: Sample) -> Iterator[Caveat]:
    conditions = sample.conditions
    columns = conditions.columns.items() if conditions else ()
    if varying := [name for name, column in columns if len(column.distinct[0]) > 1]:
        yield Caveat(
            "covariates_ignored",
            f"The units ran under different values of {', '.join(map(quoted, varying[:5]))}, and "
            "are pooled here, which can make a hazard seem to fall. Describe each condition on "
            "its own, or fit a model with `terms`.",
        )
    if len(sample.modes) > 1:
        yield Caveat(
            "modes_ignored",
            f"Failures of {counted(len(sample.modes), 'mode')} are pooled here, so the curve is "
            "that of a failure of any kind. To tell them apart, fit a `competing` model.",
        )
    if sample.weight is not None:
        yield Caveat(
            "weighted_rows",
            "The curves, their bounds and the statistics count each unit `weight` times; the "
            "counts are of units. The hazard's shape is not tested on weighted data.",
        )


def _of_curves(
    estimate: Turnbull, curve: KaplanMeier | None, ttt: TimeOnTest | None
) -> Iterator[Caveat]:
    if curve and (curve.survival[0] == 1 or curve.survival[-1] == 0):
        yield Caveat(
            "no_bounds_at_ends",
            "Greenwood's formula gives no bounds where the estimated survival is 0 or 1.",
        )
    if ttt is None:
        yield Caveat(
            "no_ttt",
            "The TTT curve and the hazard shape need exact or right-censored times, none "
            "negative, with a failure after time 0 and no `cutoff`. Compare fitted models instead.",
        )
    elif hangs_on_rounding(ttt):
        yield Caveat(
            "tied_times",
            "Many failure times are tied and unevenly spaced, and the hazard's shape depends on "
            "how they were rounded, so it is `unclear`. Give each as the interval that it stands "
            "for, and compare fitted models.",
        )
    if len(curve.time if curve else estimate.mass) > _LONGEST_CURVE:
        yield Caveat(
            "curve_thinned",
            f"Long curves are listed at {_LONGEST_CURVE:,} evenly spaced steps. Each value is "
            "computed from all the data, but the listed counts and masses don't add up to the "
            "whole.",
        )


def _first_unobserved_ages(sample: Sample) -> tuple[float, float] | None:
    """The first range of ages in which no unit was under observation."""
    order = np.argsort(sample.entry)
    exits = sample.exits
    left, entered = np.maximum.accumulate(exits[order])[:-1], sample.entry[order][1:]
    gaps = np.flatnonzero(entered > left)
    return (float(left[gaps[0]]), float(entered[gaps[0]])) if len(gaps) else None
