"""The planned test, run many times on the planning values and fitted each time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit, logit

from hazfit.analyses.plan.information import Goal, conditions_of
from hazfit.analyses.plan.results import SimulatedPrecision
from hazfit.analyses.plan.values import PlanningValues
from hazfit.answers.errors import InputError
from hazfit.answers.records import finite
from hazfit.covariates.conditions import Conditions, Covariates
from hazfit.data.batches import side_by_side
from hazfit.data.sample import Sample
from hazfit.distributions.composites import NODES
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.steps import AT_ZERO
from hazfit.likelihood.clock import ClockSpan
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array
from hazfit.quantities.linearisation import scaled_values
from hazfit.search.refits import refit
from hazfit.uncertainty.resampling.resampler import with_modes

USUAL_REPLICATES, FEWEST_BY_DEFAULT = 2000, 200
MOST_ROWS = 200_000
"""In one simulated test. Its survivors take one row a level."""
_USUAL_WORK, _MOST_BY_DEFAULT, _MOST_WORK = 4e6, 4e7, 2e8
"""In rows of a location-scale fit, of which a second holds a few million."""
_ROWS_IN_A_BLOCK, _MOST_IN_A_BLOCK = 60_000, 500
_ROWS_FOR_A_FIT = 20
_FEWEST_ESTIMATES = 10


@dataclass(frozen=True)
class SimulatedTest:
    goal: Goal
    values: PlanningValues
    levels: Sequence[Covariates]
    units: Array
    failing: Array

    def run(self, replicates: int | None, seed: int) -> SimulatedPrecision | None:
        """None if no `replicates` were asked for, and the test is too large."""
        work = (self._rows + _ROWS_FOR_A_FIT) * self._cost
        if replicates is None:
            replicates = min(
                max(int(_USUAL_WORK / work) // 100 * 100, FEWEST_BY_DEFAULT), USUAL_REPLICATES
            )
            if work * replicates > _MOST_BY_DEFAULT:
                return None
        if work * replicates > _MOST_WORK or self._rows > MOST_ROWS:
            most = int(_MOST_WORK / work) * (self._rows <= MOST_ROWS)
            detail = f"This test is too large to simulate more than {most:,} times."
            raise InputError(f"{detail} Give fewer `replicates`, or none.", "/replicates")
        step = max(1, min(_MOST_IN_A_BLOCK, int(_ROWS_IN_A_BLOCK / self._rows / self._width)))
        logs = np.concatenate(
            [
                self._log_lives(min(step, replicates - first), np.random.default_rng([seed, first]))
                for first in range(0, replicates, step)
            ]
        )
        found = logs[np.isfinite(logs)]
        error = float(found.std(ddof=1)) if len(found) >= _FEWEST_ESTIMATES else math.nan
        factor, lost = np.exp(self.goal.deviate * error), (replicates - len(found)) / replicates
        return SimulatedPrecision(finite(error), finite(factor), lost, replicates)

    @cached_property
    def _rows(self) -> float:
        if self.goal.inspections is None:
            return float(self.units @ self.failing) + len(self.levels)
        return len(self.levels) * (len(self.goal.inspections) + 2.0)

    @property
    def _width(self) -> float:
        """The memory that a row takes, against that of a plain fit's."""
        structure = self.goal.model.structure
        parts = max(len(structure.components), 1)
        by_mode = structure.has_modes and self.goal.inspections is not None
        return max(self._space.size / 4, 1) * parts * (NODES if by_mode else 1)

    @property
    def _cost(self) -> float:
        """The time that a row takes, against that of the location-scale families' fast path."""
        structure = self.goal.model.structure
        is_plain = structure.paper and all(effect.on == "life" for effect in structure.effects)
        if is_plain:
            return self._width * (1 if self.goal.inspections is None else 8)
        return self._width * 4 * self._space.size

    @cached_property
    def _conditions(self) -> Conditions:
        return conditions_of(self.levels)

    def _at(self, level: int) -> Distribution:
        return self.values.lifetime.under(self._conditions, np.array([level]))

    @cached_property
    def _space(self) -> ParameterSpace:
        """Centred on an idealised test: a few of the failures that each level can have."""
        clocks = []
        for level, failing in enumerate(self.failing):
            lifetime = self._at(level)
            dead = expit(lifetime.ends[0])
            shares = dead + (failing - dead) * np.array([0.02, 0.25, 0.5, 0.75, 0.98])
            clocks.append(np.fmin(lifetime.clock_at(logit(shares)), self._end))
        clock = np.where(np.isfinite(clocks), clocks, self._end)
        counts = np.maximum(self.units * self.failing, 1e-6).repeat(clock.shape[1])
        rows, clock = np.arange(len(clock)).repeat(clock.shape[1]), clock.ravel()
        typical = Sample(clock, clock, counts + 1, np.full(len(rows), -np.inf))
        typical = replace(typical, condition=rows, conditions=self._conditions)
        return ParameterSpace(self.goal.model, ClockSpan.of(typical))

    @cached_property
    def _end(self) -> float:
        return float(self.values.lifetime.clock_of(self.goal.duration))

    def _log_lives(self, size: int, rng: np.random.Generator) -> Array:
        """The estimate from each of `size` tests; NaN where there is none."""
        batch = side_by_side([self._drawn(level, size, rng) for level in range(len(self.levels))])
        if not (batch.count * ~batch.is_right_censored).any():
            return np.full(size, np.nan)
        if self.goal.model.structure.has_modes:
            batch = with_modes(batch, self.values.lifetime, 0.0, rng)
        space = self._space
        start = np.nan_to_num(space.point_of_working(list(self.values.working)), nan=2.0)
        fits = refit(space, batch, "mle", np.clip(start, *space.box)[None])
        lives = scaled_values([self.goal.life], fits.space, fits.points)[:, 0]
        return np.where(fits.regular, np.log(lives) if space.support.is_linear else lives, np.nan)

    def _drawn(self, level: int, size: int, rng: np.random.Generator) -> Sample:
        """One level of each test. Units with the same outcome share a row."""
        lifetime, times = self._at(level), self.goal.inspections
        has_dead = lifetime.structure.has_dead_fraction
        dead = float(expit(lifetime.ends[0]).item())
        checks = lifetime.clock_of([self.goal.duration] if times is None else times)
        failed = np.maximum.accumulate(np.append(dead, expit(lifetime.logit_on(checks))))
        chances = np.diff(failed, prepend=0, append=1)
        count = rng.multinomial(int(self.units[level]), chances, size) * 1.0
        edges = np.concatenate(([-np.inf, AT_ZERO if has_dead else -np.inf], checks, [np.inf]))
        lower, upper = np.tile(edges[:-1], (size, 1)), np.tile(edges[1:], (size, 1))
        if times is None:
            seen = np.arange(count[:, 1].max()) < count[:, 1:2]
            ages = np.full(seen.shape, self._end)
            if seen.any():
                shares = failed[1] - (failed[1] - dead) * rng.random(int(seen.sum()))
                ages[seen] = np.fmin(lifetime.clock_at(logit(shares)), self._end)
            lower, upper, count = (
                np.hstack((cells[:, :1], own, cells[:, 2:]))
                for cells, own in ((lower, ages), (upper, ages), (count, seen))
            )
        own = slice(0 if has_dead else 1, None)
        lower, upper, count = lower[:, own], upper[:, own], count[:, own]
        return Sample(
            lower,
            upper,
            count,
            np.full(count.shape, -np.inf),
            condition=np.full(count.shape, level),
            conditions=self._conditions,
            zero=AT_ZERO if has_dead else np.nan,
        )
