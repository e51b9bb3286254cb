"""Whether the data contradict a fitted model: a smooth score test, with no resampling.

The alternative multiplies the hazard by the exponential of 1, log H and three Legendre polynomials
in F. The first two stand for a location and a spread, and are projected out where those were
estimated. A more flexible model only makes the test conservative. So it needs nothing of the model
but the residuals, and serves every model and kind of data.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg.lapack import dposv, dpotrf, dtrtrs
from scipy.special import chdtrc, gammainc

from hazfit.data.batches import members, some_of
from hazfit.data.sample import Sample
from hazfit.numerics.arrays import Array, Index, Mask, greatest, least

LEVEL = 0.01
FEWEST_FAILURES = 10
"""With fewer failures the test has no power, and the chi-squared approximation is poor."""
_NEGLIGIBLE = 0.005
"""The statistic per failure is about the mean squared error of the log hazard. Below this value, a
7% error, a departure matters little, however significant it is in a huge sample."""
_MOST_ROWS = 5_000
"""The most rows of one kind that are tested. They suffice to detect any material departure."""

_CELLS = 24
_MARKS = np.linspace(0, 1, 2 * _CELLS + 1)
"""The cells' edges and middles in turn, as shares of the range of F that the data cover."""
_DIRECTIONS = np.polynomial.legendre.legvander(2 * _MARKS[1::2] - 1, 3).T[[0, 0, 1, 2, 3]]
_EARLY_SHARES = 4.0 ** -np.arange(1, 5)
_STARTS, _ENDS = np.triu_indices(_CELLS + 1, 1)
_IN_STRETCH = np.tri(_CELLS + 1, _CELLS, -1)[_ENDS] - np.tri(_CELLS + 1, _CELLS, -1)[_STARTS]
"""For every run of cells, which cells it holds."""
_LATER_CELLS = np.triu(np.ones((_CELLS, _CELLS)), 1)
_RIDGE = 1 + 1e-10 * np.eye(5)


@dataclass(frozen=True)
class Misfit:
    p_value: float
    start: float
    end: float
    """The stretch in which the data depart most, as cumulative hazards."""
    seen: float
    expected: float
    """The failures there."""


def thinned(sample: Sample) -> Sample:
    """A systematic subsample of each kind of row of a large sample, with the counts scaled up."""
    if sample.rows <= 2 * _MOST_ROWS or sample.count.min() < sample.count.max():
        return sample
    kinds = [np.flatnonzero(kind) for kind in (sample.is_right_censored, ~sample.is_right_censored)]
    rng = np.random.default_rng(0)
    # One from each run of rows, since they may be in order of time, or of condition in turn.
    runs = [
        np.linspace(0, len(rows), min(len(rows), _MOST_ROWS) + 1).astype(np.intp) for rows in kinds
    ]
    chosen = [
        rows[rng.integers(ends[:-1], ends[1:])] for rows, ends in zip(kinds, runs, strict=True)
    ]
    some = sample.take(np.concatenate(chosen))
    return replace(some, count=some.count * np.concatenate([np.diff(ends) for ends in runs]))


def misfit(residuals: Sample, estimated: tuple[bool, bool]) -> Misfit | None:
    """None unless the data contradict the model. `estimated`: its location, and its spread."""
    weight, failed = residuals.weighted, ~residuals.is_right_censored
    if residuals.weight is not None:  # they may be sampling weights, which add no information
        weight = weight * min(1.0, weight.sum() / (weight @ residuals.weight))
    failures = float(weight.dot(failed))
    lower, entry = np.minimum(residuals.lower, 1e6), residuals.entry
    upper = np.minimum(residuals.upper, 1e6) if residuals.has_intervals else lower
    first = least(entry)
    last = greatest(lower if upper is lower else np.where(failed, upper, lower))
    if failures < FEWEST_FAILURES or not last > first:
        return None
    marks = first - np.log1p(_MARKS * math.expm1(first - last))
    edges = marks[::2]
    edges[-1] = last
    directions = _DIRECTIONS.copy()
    directions[1] = np.log(marks[1::2] / min(last, 1))
    if estimated == (False, True):
        directions[[0, 1]] = directions[[1, 0]]

    cells = edges[1:-1].searchsorted(lower)
    expected = _exposure(edges, lower, weight, cells)
    if greatest(entry) > 0:
        expected = np.maximum(expected - _exposure(edges, np.minimum(entry, lower), weight), 0)
    seen: Array = np.asarray(np.bincount(cells, weight * residuals.is_exact, _CELLS), float)
    variance: Array = (directions * expected).dot(directions.T)
    if residuals.has_intervals:
        rows = replace(residuals, lower=lower, upper=np.where(failed, upper, np.inf), count=weight)
        seen, variance = _with_intervals(rows, edges, directions, seen, variance)

    if failures > 10 * _CELLS and (early := _early_excess(residuals, weight, edges[:2])):
        return early

    skipped = sum(estimated)
    root, singular = dpotrf(variance * _RIDGE, lower=True)  # NumPy's costs five times as much
    if singular:
        return None
    scores = dtrtrs(root, directions.dot(seen - expected), lower=True)[0]
    parts = scores[skipped:]
    usable = (root.diagonal() ** 2 > 1e-8 * variance.diagonal())[skipped:]
    statistic, freedom = float(parts.dot(parts * usable)), int(np.count_nonzero(usable))
    if not (freedom and statistic > _NEGLIGIBLE * failures and chdtrc(freedom, statistic) < LEVEL):
        return None
    # One failure where few are expected inflates a score, but not a likelihood ratio.
    if not residuals.has_intervals:
        of_the_estimates = float(scores[:skipped] @ scores[:skipped])
        statistic = min(statistic, 2 * _gain(directions, seen, expected) - of_the_estimates)
    p_value = float(chdtrc(freedom, max(statistic, 0)))
    return Misfit(p_value, *_worst_stretch(edges, seen, expected)) if p_value < LEVEL else None


def misfits(residuals: Sample, has_free_spread: bool, wanted: Mask) -> Mask:
    """Which `wanted` members of a batch contradict their fits. Its rows are exact or suspended.

    The score statistic is found for all at once. Only those that come near its level are tested.
    """
    lower, weight = np.minimum(residuals.lower, 1e6) * (residuals.count > 0), residuals.count
    count, last = len(lower), lower.max(1, keepdims=True)
    marks = -np.log1p(_MARKS * np.expm1(-last))
    edges = np.hstack((marks[:, :-1:2], last))
    directions = np.tile(_DIRECTIONS, (count, 1, 1))
    directions[:, 1] = np.log(marks[:, 1::2] / np.minimum(last, 1))
    shares = np.nan_to_num(np.expm1(-lower) / np.expm1(-last))  # NaN where a fit has broken down
    cells = np.minimum(_CELLS * shares, _CELLS - 1).astype(np.intp)
    places = (cells + _CELLS * np.arange(count)[:, None]).ravel()
    units, seen, within = (
        np.bincount(places, (weight * each).ravel(), count * _CELLS).reshape(count, _CELLS)
        for each in (1, residuals.is_exact, lower - np.take_along_axis(edges, cells, 1))
    )
    expected, failures = within + units @ _LATER_CELLS.T * np.diff(edges), seen.sum(1)
    variance = (directions * expected[:, None]) @ directions.mT * _RIDGE
    scores, estimated = np.vecdot(directions, (seen - expected)[:, None]), (True, has_free_spread)
    # Eliminating each direction in turn leaves the others' scores independent of it.
    statistic = np.zeros(count)
    for j in range(len(_DIRECTIONS)):
        statistic += (j >= sum(estimated)) * scores[:, j] ** 2 / variance[:, j, j]
        lean = variance[:, j] / variance[:, j, j, None]
        scores, variance = (
            scores - lean * scores[:, j, None],
            variance - lean[..., None] * variance[:, None, j],
        )
    # One degree of freedom is the fewest that the test can have.
    doubtful = ~(chdtrc(1, statistic) > LEVEL) | (failures > 10 * _CELLS)
    rows = np.flatnonzero(wanted & doubtful & (failures >= FEWEST_FAILURES))
    found = np.zeros(count, bool)
    found[rows] = [bool(misfit(own, estimated)) for own in members(some_of(residuals, rows))]
    return found


def _early_excess(residuals: Sample, weight: Array, first_cell: Array) -> Misfit | None:
    """Tests for excess very early failures. In a large sample they are diluted in the first cell,
    yet they determine the quantiles that matter most."""
    edges = first_cell[0] + np.diff(first_cell) * _EARLY_SHARES
    unit = float(weight[~residuals.is_right_censored].min())  # of a thinned sample's rows
    seen = np.array([weight @ (residuals.upper <= edge) for edge in edges])
    due = np.array([weight @ np.maximum(edge - residuals.entry, 0) for edge in edges])
    chances = np.where(seen > 3 * due, gammainc(seen / unit, due / unit), 1)
    worst = chances.argmin()
    if chances[worst] > LEVEL / 100:
        return None
    return Misfit(
        float(chances[worst]),
        float(first_cell[0]),
        float(edges[worst]),
        float(seen[worst]),
        float(due[worst]),
    )


def _exposure(edges: Array, until: Array, weight: Array, cells: Index | None = None) -> Array:
    """The cumulative hazard that units accrue in each cell before reaching these residuals."""
    cells = np.searchsorted(edges[1:-1], until) if cells is None else cells
    beyond = _LATER_CELLS.dot(np.bincount(cells, weight, _CELLS))
    within = np.bincount(cells, weight * np.maximum(until - edges[cells], 0), _CELLS)
    return np.asarray(within + beyond * (edges[1:] - edges[:-1]))


def _with_intervals(
    rows: Sample, edges: Array, directions: Array, seen: Array, watched: Array
) -> tuple[Array, Array]:
    """Adds inspection data, treating each interval between inspections as a Bernoulli trial."""
    running = np.cumsum(np.hstack((np.zeros((5, 1)), directions * np.diff(edges))), 1)

    def trials(start: Array, end: Array, count: Array) -> Array:
        moved = np.array([np.interp(end, edges, f) - np.interp(start, edges, f) for f in running])
        return np.asarray((moved * (count * _odds_of_passing(start, end))) @ moved.T)

    inside = ~(rows.is_exact | rows.is_right_censored)
    start, end, count = rows.lower[inside], rows.upper[inside], rows.count[inside]
    shares = count * _odds_of_passing(start, end)
    seen = seen + _exposure(edges, end, shares) - _exposure(edges, start, shares)
    if rows.is_exact.any():
        passed = watched
    elif (start == rows.entry[inside]).all():  # one look at each unit
        passed = trials(rows.entry, rows.lower, rows.count)
    else:
        looks = np.unique(np.concatenate((rows.entry, rows.lower, end)))
        came, left = (
            np.bincount(np.searchsorted(looks, at), rows.count, len(looks))
            for at in (rows.entry, rows.lower)
        )
        passed = trials(looks[:-1], looks[1:], np.cumsum(came - left)[:-1].clip(0))
    return seen, passed + trials(start, end, count)


def _odds_of_passing(start: Array, end: Array) -> Array:
    odds: Array = 1 / np.expm1(np.maximum(end - start, 1e-9 * end + 1e-100))
    return odds


def _gain(directions: Array, seen: Array, expected: Array) -> float:
    """What the best multiplier of the hazard adds to the log-likelihood of the cells."""
    logs, gain, length = np.zeros(len(seen)), 0.0, 1.0
    for _ in range(25):
        fitted = expected * np.exp(logs)
        curvature = (directions * fitted).dot(directions.T)
        move = dposv(curvature * _RIDGE, directions.dot(seen - fitted))[1].dot(directions)
        trial = logs + move * (length / max(1.0, greatest(np.abs(move)) / 3))
        value = float(seen.dot(trial) - expected.dot(np.expm1(trial)))
        if abs(value - gain) < 0.01 + 0.01 * gain:
            break
        logs, gain, length = (trial, value, 1.0) if value > gain else (logs, gain, length / 3)
    return gain


def _worst_stretch(edges: Array, seen: Array, expected: Array) -> tuple[float, float, float, float]:
    """Of all runs of cells, that whose count of failures is furthest from the model's."""
    actual, due = _IN_STRETCH.dot(np.maximum(seen, 0)), _IN_STRETCH.dot(expected)
    worst = np.abs(np.sqrt(actual + 0.5) - np.sqrt(due + 0.5)).argmax()
    first, last = edges[_STARTS[worst]], edges[_ENDS[worst]]
    return float(first), float(last), float(actual[worst]), float(due[worst])
