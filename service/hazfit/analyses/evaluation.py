"""The functions of a given distribution at given points, and random draws from it."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import expit
from scipy.special import logit as logit_of

from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat, Record, counted, finite
from hazfit.covariates.conditions import Covariates
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model, ModelSpec
from hazfit.numerics.arrays import Array, quietly
from hazfit.requests.kinds import Saved
from hazfit.saved.given import given_distribution

_NULL_VALUES = Caveat(
    "value_not_finite",
    "A null value is infinite, undefined (as the log of a zero density is), or beyond the range "
    "of floating point. Ask at points nearer the middle of the distribution.",
)
_DRAWS_AT_ONCE = 16_384


@dataclass(frozen=True, slots=True)
class Point(Record):
    """The distribution's functions at one time."""

    time: float
    """The time."""
    pdf: float | None
    """The density f; for a count, its probability."""
    log_pdf: float | None
    """log f, exact where f itself underflows."""
    cdf: float | None
    """The probability F of failure by this time."""
    survival: float | None
    """The reliability S = 1 − F."""
    hazard: float | None
    """The failure rate f/S."""
    cumulative_hazard: float | None
    """H = −log S."""
    reversed_hazard: float | None
    """f/F."""


@dataclass(frozen=True, slots=True)
class QuantilePoint(Record):
    """The time by which a fraction has failed."""

    p: float
    """The fraction failed."""
    time: float | None
    """The quantile: 0 within the dead-on-arrival fraction, null if `p` is never reached."""


@dataclass(frozen=True, slots=True)
class Evaluation(Record):
    """A distribution's functions at the requested points."""

    model: Model
    """The model, in canonical form."""
    points: list[Point]
    """One entry for each requested time."""
    quantiles: list[QuantilePoint]
    """One entry for each requested fraction."""
    warnings: list[Caveat]
    """Why a value is null, where one is."""


@dataclass(frozen=True, slots=True)
class Draws(Record):
    """Random lifetimes."""

    values: list[float | None]
    """The lifetimes. Null for a unit that never fails, which only `limited` gives."""
    seed: int
    """The seed that gives these values again."""
    warnings: list[Caveat] = field(default_factory=list)
    """Why a value is null, where one is."""


@quietly
def evaluate(
    model: ModelSpec | None = None,
    parameters: Mapping[str, Any] | None = None,
    times: Sequence[float] = (),
    quantiles: Sequence[float] = (),
    covariates: Covariates | None = None,
    *,
    saved: Saved | None = None,
) -> Evaluation:
    """Density, tails and hazards at `times`, and the lives at the fractions `quantiles`."""
    checked, distribution, on_the_model = given_distribution(model, parameters, saved, covariates)
    at, fractions = np.asarray(times, dtype=float), np.asarray(quantiles, dtype=float)
    if not np.isfinite(at).all():
        raise InputError("A time must be a finite number.", f"/times/{np.isfinite(at).argmin()}")
    inside = (fractions > 0) & (fractions < 1)
    if not inside.all():
        raise InputError(
            "A quantile is a fraction between 0 and 1: give 0.1 for the B10 life.",
            f"/quantiles/{inside.argmin()}",
        )
    table = _functions(distribution, at) if len(at) else np.empty((0, 7))
    lives = distribution.quantile(fractions) if len(fractions) else fractions
    never = logit_of(fractions) >= distribution.ends[1]
    is_whole = np.isfinite(table).all() and np.isfinite(lives[~never]).all()
    warnings = [] if is_whole else [_NULL_VALUES]
    if never.any():
        warnings.append(_never_reached(distribution, "A life at that fraction or above is null."))
    return Evaluation(
        checked,
        [Point(t, *map(finite, row)) for t, row in zip(at.tolist(), table.tolist(), strict=True)],
        [QuantilePoint(p, finite(t)) for p, t in zip(fractions.tolist(), lives, strict=True)],
        warnings + on_the_model,
    )


@quietly
def sample(
    model: ModelSpec | None = None,
    parameters: Mapping[str, Any] | None = None,
    size: int = 0,
    seed: int | None = None,
    covariates: Covariates | None = None,
    *,
    saved: Saved | None = None,
) -> Draws:
    """`size` random lifetimes. With no seed, one is chosen and returned."""
    _, distribution, warnings = given_distribution(model, parameters, saved, covariates)
    if size < 1:
        raise InputError("Ask for at least one value.", "/size")
    if seed is not None and seed < 0:
        raise InputError("Give a whole number, 0 or more.", "/seed")
    seed = secrets.randbits(32) if seed is None else seed
    logits = np.random.default_rng(seed).logistic(size=size)
    blocks = np.array_split(logits, -(-size // _DRAWS_AT_ONCE))
    values = distribution.time_of(np.concatenate([distribution.clock_at(b) for b in blocks]))
    dead, never = logits <= distribution.ends[0], logits >= distribution.ends[1]
    others = values[~(dead | never)]
    may_be_zero = distribution.support.is_linear or distribution.support.is_discrete
    if not np.isfinite(others).all() or not (may_be_zero or others.all()):
        raise InputError(
            "Some lifetimes drawn from this distribution are too large or too small for floating "
            "point. Use less extreme parameters.",
            "/parameters",
        )
    if not never.any():
        return Draws(values.tolist(), seed, warnings)
    warning = _never_reached(
        distribution,
        f"The others are null, here {counted(int(never.sum()), 'value')}. To use them as data, "
        "suspend them at the end of your test.",
    )
    return Draws(list(map(finite, values.tolist())), seed, [warning, *warnings])


def _never_reached(distribution: Distribution, consequence: str) -> Caveat:
    share = expit(distribution.ends[1]).item()
    cause = f"Under this model only a fraction {share:.6g} of the units ever fail."
    return Caveat("never_reached", f"{cause} {consequence}")


def _functions(distribution: Distribution, times: Array) -> Array:
    log_pdf = distribution.log_pdf(times)
    log_hazard, log_reversed = distribution.log_hazards(times)
    if not (distribution.support.is_linear or distribution.support.is_discrete):
        at_start = (times >= 0) & (np.log(times) == distribution.start)
        if at_start.any():
            log_pdf[at_start] = log_hazard[at_start] = distribution.log_pdf_at_start()
    columns = (
        np.exp(log_pdf),
        log_pdf,
        distribution.cdf(times),
        distribution.survival(times),
        np.exp(log_hazard),
        distribution.cumulative_hazard(times),
        np.exp(log_reversed),
    )
    return np.column_stack(columns)
