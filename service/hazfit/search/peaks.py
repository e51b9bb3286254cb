"""Runs the optimiser from given starts, and collects the distinct local maxima."""

from dataclasses import dataclass, replace

import numpy as np

from hazfit.likelihood.likelihood import Likelihood
from hazfit.likelihood.nesting import Nested
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.numerics.newton import EndPoints, Pruner, climb
from hazfit.search.components import ComponentFailures

TIE = 1e-6
"""Log-likelihoods this close are taken as equal."""

MOST_STEPS, MOST_FINAL_STEPS = 60, 150
"""A maximum takes a dozen steps. The rest let a run follow a curved ridge to the search limit."""
_FAINT = 1e-3
"""A curvature this small can come from rounding alone on a flat ridge."""


@dataclass(frozen=True, slots=True)
class Peak:
    """The end point of an optimiser run."""

    point: Array
    value: float
    hessian: Array
    settled: bool
    regular: bool
    simpler: Nested | None = None
    """Set if this is not a run's end point but a boundary where the model becomes simpler."""


def pruner(floor: float, thorough: bool, slack: float = 1e-3) -> Pruner:
    """Drops runs that have merged with a better one, or that improve too slowly to matter."""
    patience, every = (40, 10) if thorough else (10, 4)
    earlier: Array | None = None

    def worth_continuing(state: EndPoints, rows: Index, step: int) -> Mask:
        nonlocal earlier
        value = state.value[rows]
        keep = np.ones(len(rows), bool)
        if step >= 2 and (step % every == 0 or len(state.value) <= 64):
            lead = state.value - value[:, None]
            mine, theirs = np.nonzero((lead > 0) & (lead < 0.05))
            near = np.abs(state.point[rows[mine]] - state.point[theirs]).max(1) < 0.1
            keep[mine[near]] = False
        if step % every == 0:
            if earlier is not None and step >= patience:
                bar = max(floor, state.value.max(where=state.regular, initial=-np.inf))
                keep &= value + 10 * (value - earlier[rows]) >= bar - slack
            earlier = state.value.copy()
        return keep

    return worth_continuing


def climbed(
    likelihood: Likelihood,
    starts: Array,
    steps: int,
    prune: Pruner | None = None,
    failures: ComponentFailures | None = None,
) -> list[Peak]:
    """With the data's `failures`, the points at which a component has collapsed are left out."""
    space = likelihood.space
    if not len(starts):
        return []
    if failures and space.structure.components:
        state = climb(likelihood, starts, space.box, steps, _watching(space, failures, prune))
        lost = failures.is_collapsed(space, state.point)
        state.regular[lost], state.value[lost] = False, -np.inf
    else:
        state = climb(likelihood, starts, space.box, steps, prune)
    regular, spikes = np.flatnonzero(state.regular), likelihood.space.is_spike(state.point)
    others = np.flatnonzero(~state.regular & np.isfinite(state.value))
    others = others[np.lexsort((-state.value[others], spikes[others]))[:4]]
    peaks = distinct([peak_of(state, row) for row in (*regular, *others)])
    return [replace(p, regular=False) if _is_on_a_ridge(likelihood, p) else p for p in peaks]


def _watching(space: ParameterSpace, failures: ComponentFailures, prune: Pruner | None) -> Pruner:
    """Drops runs with a collapsing component, whose high ℓ would get all the others pruned."""
    checked: set[int] = set()

    def worth_continuing(state: EndPoints, rows: Index, step: int) -> Mask:
        keep = np.ones(len(rows), bool)
        if step % 4 == 0 and step:
            arrived = np.array(sorted(set(np.flatnonzero(state.regular).tolist()) - checked), int)
            checked.update(arrived.tolist())
            state.regular[arrived] = ~failures.is_collapsed(space, state.point[arrived])
            keep = ~failures.is_collapsed(space, state.point[rows], slack=0.45)
        return keep & prune(state, rows, step) if prune else keep

    return worth_continuing


def _is_on_a_ridge(likelihood: Likelihood, peak: Peak) -> bool:
    """Detects a flat ridge: restarted to one side, the optimiser does not return to the point."""
    if not peak.regular:
        return False
    curvatures, axes = np.linalg.eigh(-peak.hessian)
    if curvatures[0] > _FAINT:
        return False
    aside = peak.point + np.outer((-1, 1), axes[:, 0])
    state = climb(likelihood, aside, likelihood.space.box, MOST_STEPS)
    stayed_away = np.abs((state.point - peak.point) @ axes[:, 0]) > 0.5
    return bool((stayed_away & (np.abs(state.value - peak.value) < 0.05 * curvatures[0])).any())


def finished(likelihood: Likelihood, peaks: list[Peak], failures: ComponentFailures) -> list[Peak]:
    """Continues the unconverged runs whose log-likelihood is above every maximum found."""
    bar = max((peak.value for peak in peaks if peak.regular), default=-np.inf)
    leaders = [peak for peak in peaks if not peak.settled and peak.value > bar + TIE][:2]
    kept = [peak for peak in peaks if peak.settled]
    starts = np.array([peak.point for peak in leaders])
    peaks = distinct(kept + climbed(likelihood, starts, MOST_FINAL_STEPS, None, failures))
    return [p for p in peaks if p.regular or not likelihood.space.is_spike(p.point)] or peaks


def peak_of(state: EndPoints, row: int | np.intp) -> Peak:
    return Peak(
        state.point[row],
        float(state.value[row]),
        state.hessian[row],
        bool(state.settled[row]),
        bool(state.regular[row]),
    )


def are_apart(first: Peak, second: Peak) -> bool:
    """Whether two end points differ in both log-likelihood and position."""
    same_height = abs(first.value - second.value) < (1e-3 if first.settled else 0.05)
    return not (same_height or np.abs(first.point - second.point).max() < 0.3)


def distinct(peaks: list[Peak]) -> list[Peak]:
    """The distinct peaks, highest first. Among ties, a regular or settled one is kept."""
    kept: list[Peak] = []
    for peak in sorted(peaks, key=lambda p: -(p.value + TIE / 4 * (p.regular + p.settled))):
        if not kept or kept[-1].value - peak.value > TIE:
            kept.append(peak)
    return kept
