"""The information that one unit on test is expected to give, for planning the test."""

from collections.abc import Iterator

import numpy as np
from scipy.special import expit

from hazfit.covariates.conditions import Setting
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.lifetime import landmarks
from hazfit.distributions.steps import AT_ZERO
from hazfit.likelihood.coordinates import ModelCoordinates
from hazfit.numerics.arrays import Array
from hazfit.numerics.jet import Operand, Tape, value_of
from hazfit.numerics.quadrature import panels

_LOGITS = np.array([-40, -28, -20, -14, -10, -7, -4.5, -2.5, -1, 0, 1, 2.5, 4.5, 8, 14, 30])


def unit_information(
    space: ModelCoordinates,
    points: Array,
    setting: Setting | None,
    duration: float,
    inspections: Array | None = None,
) -> Array:
    """The mean square of the score over a unit's outcomes, (points, coordinates, coordinates).

    The unit runs under one condition, or under one for each point (rows shaped (points, 1)). It is
    watched until `duration`, or only read out at the `inspections`, of which that is the last.
    """
    with Tape(points) as tape:
        lifetime = space.distribution(tape.variables)
        lifetime = lifetime.under(*setting) if setting else lifetime
        rows = np.zeros((len(points), 1))
        end = lifetime.clock_of([[duration]]) + rows
        outcomes: list[tuple[Operand, Array]] = [(lifetime.log_survival_at(end), rows)]
        if has_dead := lifetime.structure.has_dead_fraction:
            outcomes.append((lifetime.log_cdf_at(rows + AT_ZERO), rows))
        if inspections is None:
            outcomes += _watched(lifetime, end)
        else:
            outcomes += _read_out(lifetime, lifetime.clock_of(inspections[None]) + rows, has_dead)
        total = np.zeros((len(points), space.size, space.size))
        for logs, log_weights in outcomes:
            chances = np.nan_to_num(np.exp(value_of(logs) + log_weights))[..., None]
            scores = np.where(chances > 0, np.nan_to_num(tape.gradient_of(logs)), 0)
            total += (scores * chances).mT @ scores
    return total


def _watched(lifetime: Distribution, end: Array) -> Iterator[tuple[Operand, Array]]:
    """The panels end at quantiles of the failures that the test can see, and of all of them."""
    seen = lifetime.clock_at(lifetime.within_ends(_below(lifetime.logit_on(end))))
    marks = np.hstack((np.broadcast_to(seen, (len(end), seen.shape[1])), end))
    everywhere = landmarks(lifetime, _LOGITS) + 0 * end
    clock, log_weights = panels(np.minimum(np.hstack((marks, everywhere)), end))
    density = lifetime.log_density_at(clock)
    for share in lifetime.log_shares(clock) if lifetime.structure.has_modes else (0.0,):
        yield density + share, log_weights


def _below(logit: Array) -> Array:
    failed = expit(logit) * expit(_LOGITS[:10])
    return np.asarray(np.log(failed) - np.log1p(-failed))


def _read_out(
    lifetime: Distribution, upper: Array, has_dead: bool
) -> Iterator[tuple[Operand, Array]]:
    first = np.full((len(upper), 1), AT_ZERO if has_dead else -np.inf)
    lower, logits = np.hstack((first, upper[:, :-1])), lifetime.logit_at(upper)[0]
    if has_dead:
        cells = [(lower, upper, lifetime.log_between(lifetime.logit_at(lower)[0], logits))]
    else:
        cells = [(first, upper[:, :1], lifetime.log_cdf_at(upper[:, :1]))]
        if upper.shape[1] > 1:
            ends = (lifetime.logit_at(at)[0] for at in (upper[:, :-1], upper[:, 1:]))
            cells.append((upper[:, :-1], upper[:, 1:], lifetime.log_between(*ends)))
    for start, stop, logs in cells:
        for share in lifetime.log_shares(start, stop) if lifetime.structure.has_modes else (0.0,):
            yield logs + share, np.zeros((1, 1))
