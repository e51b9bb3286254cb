"""Monte Carlo studies of the maximum likelihood estimator.

A study is cut into blocks with seeds of their own, so the result does not depend on where, or in
what order, the blocks are run.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from hazfit.analyses.simulate.censoring import Censoring
from hazfit.data.sample import Sample
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model, ModelSpec
from hazfit.errors import InputError
from hazfit.inference.targets import ParameterTarget, linearised, standard_errors
from hazfit.likelihood.clock import ClockSpan
from hazfit.likelihood.redundancy import redundancy_of
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array, quietly
from hazfit.options import FitOptions
from hazfit.records import Caveat, Record, counted, finite
from hazfit.search.refits import refit
from hazfit.search.starts import designed_starts

_POINTS_IN_A_BLOCK, _MOST_IN_A_BLOCK = 40_000, 250
_LANDMARKS = np.array([-2.0, 2.0])


@dataclass(frozen=True, slots=True)
class EstimatorFigures(Record):
    """How one parameter's estimates fell, over the replicates with a regular maximum."""

    true_value: float
    """The value that the samples were drawn with."""
    mean: float | None
    """The mean estimate."""
    bias: float | None
    """The mean estimate less the true value."""
    std_error: float | None
    """The standard deviation of the estimates."""
    mse: float | None
    """The mean squared error."""
    coverage: float | None
    """The share of Wald intervals that held the true value."""
    note: str | None
    """Why the figures are null, where they are."""


@dataclass(frozen=True, slots=True)
class StatusCounts(Record):
    """What became of the replicates. The counts add up to `replicates`."""

    converged: int
    """A regular maximum."""
    redundant: int
    """A maximum of a model that has redundant parameters."""
    boundary: int
    """The likelihood kept rising towards an edge."""
    not_converged: int
    """The search gave up."""
    failed: int
    """No estimate was possible, as when nothing failed."""


@dataclass(frozen=True, slots=True)
class SizeResult(Record):
    """The study at one sample size."""

    size: int
    """Units in each sample."""
    parameters: dict[str, EstimatorFigures]
    """Figures for each parameter."""
    counts: StatusCounts
    """Replicates by status."""
    censored_fraction: float
    """The share of all units that were censored."""


@dataclass(frozen=True, slots=True)
class Simulation(Record):
    """A Monte Carlo study of the maximum likelihood estimator."""

    model: Model
    """The model, in canonical form."""
    replicates: int
    """Samples of each size."""
    seed: int
    """The seed used."""
    confidence: float
    """The level of the intervals whose coverage is given."""
    results: list[SizeResult]
    """One entry for each sample size."""
    warnings: list[Caveat]
    """Reasons to take care."""


@dataclass(frozen=True, slots=True)
class Block:
    position: int
    """Which of the study's sample sizes it belongs to."""
    size: int
    first: int
    replicates: int


@dataclass(frozen=True, slots=True)
class BlockOutcome:
    estimates: Array
    """Of the regular replicates: (replicates, estimated parameters)."""
    covered: Array
    boundary: int
    failed: int
    censored: float


@dataclass(frozen=True)
class Study:
    model: Model
    parameters: dict[str, float]
    sample_sizes: tuple[int, ...]
    replicates: int
    seed: int
    confidence: float
    censoring: Censoring

    @classmethod
    @quietly
    def of(
        cls,
        model: ModelSpec,
        parameters: Mapping[str, Any],
        sample_sizes: Sequence[int],
        replicates: int,
        seed: int = 0,
        confidence: float = 0.95,
        censoring: Mapping[str, Any] | None = None,
    ) -> "Study":
        model = Model.of(model)
        truth = Distribution.of(model, parameters)
        FitOptions(confidence=confidence, seed=seed)
        if not len(sample_sizes):
            raise InputError("Give at least one sample size.", "/sample_sizes")
        for index, size in enumerate(sample_sizes):
            if size < 2:
                raise InputError("A sample needs at least 2 units.", f"/sample_sizes/{index}")
        if replicates < 2:
            raise InputError("Give at least 2 replicates; 1,000 is usual.", "/replicates")
        early, late = truth.clock_at(_LANDMARKS)
        if not 0 < late - early < np.inf:
            raise InputError("This distribution is too extreme to draw from.", "/parameters")
        values = model.structure.checked(parameters, "/parameters") | model.fixed
        plan = Censoring.of(censoring, truth)
        return cls(model, values, tuple(sample_sizes), replicates, seed, confidence, plan)

    def blocks(self) -> list[Block]:
        blocks = []
        for position, size in enumerate(self.sample_sizes):
            step = max(1, min(_MOST_IN_A_BLOCK, _POINTS_IN_A_BLOCK // size))
            for first in range(0, self.replicates, step):
                blocks.append(Block(position, size, first, min(step, self.replicates - first)))
        return blocks

    @quietly
    def run(self, block: Block) -> BlockOutcome:
        truth = Distribution.of(self.model, self.parameters)
        rng = np.random.default_rng([self.seed, block.size, block.first])
        batch = self.censoring.draw(truth, block.size, block.replicates, rng)
        space = self._space(truth, block.size)
        refits = refit(space, batch, "mle", self._starts(space, truth))
        targets = [ParameterTarget(space, index) for index in space.estimated]
        values, gradients = linearised(targets, refits.space, refits.points)
        reach = ndtri((1 + self.confidence) / 2) * standard_errors(gradients, refits.roots)
        covered = np.abs(values - np.array(truth.working)[list(space.estimated)]) <= reach
        for column, parameter in enumerate(space.parameters):
            values[:, column] = parameter.domain.to_natural(values[:, column])
        return BlockOutcome(
            values[refits.regular],
            covered[refits.regular],
            sum(map(refits.is_at_a_boundary, range(block.replicates))),
            int((~refits.usable).sum()),
            _censored_units(batch),
        )

    @quietly
    def summarise(self, outcomes: Sequence[BlockOutcome]) -> Simulation:
        """The whole study, from the outcomes of `blocks()` in their order."""
        by_size: list[list[BlockOutcome]] = [[] for _ in self.sample_sizes]
        for block, outcome in zip(self.blocks(), outcomes, strict=True):
            by_size[block.position].append(outcome)
        results = list(map(self._at_size, self.sample_sizes, by_size))
        lost = sum(self.replicates - r.counts.converged - r.counts.redundant for r in results)
        warning = Caveat(
            "irregular_replicates",
            f"{counted(lost, 'replicate')} had no regular maximum (see `counts`). The figures "
            "describe the others, and so flatter the estimator. Larger samples have fewer.",
        )
        return Simulation(
            self.model, self.replicates, self.seed, self.confidence, results, [warning] * (lost > 0)
        )

    def _space(self, truth: Distribution, size: int) -> ParameterSpace:
        logits = np.array([-np.log(size), *_LANDMARKS, np.log(size)])
        first, early, late, last = truth.clock_at(logits).tolist()
        return ParameterSpace(
            self.model, ClockSpan((early + late) / 2, (late - early) / 2.4, first, last)
        )

    def _starts(self, space: ParameterSpace, truth: Distribution) -> Array:
        if not space.size:
            return np.empty((1, 0))
        marks = (truth.clock_at(_LANDMARKS), _LANDMARKS)
        one_peak = space.structure.paper
        designed = designed_starts(space, marks, 1 if one_peak else 2 * space.size - 1, 2.0)
        # With redundant parameters the true values are no point of the space that is searched.
        if one_peak or space.redundancy.held:
            return designed
        return np.vstack((np.clip(space.point_of(self.parameters), -8, 8), designed))

    def _at_size(self, size: int, outcomes: list[BlockOutcome]) -> SizeResult:
        estimates = np.vstack([outcome.estimates for outcome in outcomes])
        covered = np.vstack([outcome.covered for outcome in outcomes])
        redundancy = redundancy_of(self.model)
        figures = {}
        for index, name in enumerate(self.model.structure.names):
            true, note = self.parameters[name], None
            if name in self.model.fixed:
                note = "Fixed, not estimated."
            elif index in redundancy.held or index in redundancy.stand_ins:
                note = "Not identifiable: no data can tell it from another parameter."
            elif len(estimates) < 2:
                note = "Fewer than two replicates had a regular maximum."
            if note:
                figures[name] = EstimatorFigures(true, None, None, None, None, None, note)
            else:
                column = redundancy.estimated.index(index)
                figures[name] = _figures(true, estimates[:, column], covered[:, column])
        regular = len(estimates)
        boundary = sum(outcome.boundary for outcome in outcomes)
        failed = sum(outcome.failed for outcome in outcomes)
        maxima = (0, regular) if redundancy.held else (regular, 0)
        counts = StatusCounts(
            *maxima, boundary, self.replicates - regular - boundary - failed, failed
        )
        censored = sum(outcome.censored for outcome in outcomes) / (size * self.replicates)
        return SizeResult(size, figures, counts, censored)


def simulate(
    model: ModelSpec,
    parameters: Mapping[str, Any],
    sample_sizes: Sequence[int],
    replicates: int,
    seed: int = 0,
    confidence: float = 0.95,
    censoring: Mapping[str, Any] | None = None,
) -> Simulation:
    """Draw `replicates` samples of each size, fit the model to each, and sum up the estimates."""
    study = Study.of(model, parameters, sample_sizes, replicates, seed, confidence, censoring)
    return study.summarise([study.run(block) for block in study.blocks()])


def _censored_units(batch: Sample) -> float:
    return float((batch.count * batch.is_right_censored).sum())


def _figures(true: float, estimates: Array, covered: Array) -> EstimatorFigures:
    mean = estimates.mean()
    numbers = (mean, mean - true, estimates.std(ddof=1), ((estimates - true) ** 2).mean())
    a, b, c, d = map(finite, numbers)
    note = "Too large for floating point." if None in (a, b, c, d) else None
    return EstimatorFigures(true, a, b, c, d, float(covered.mean()), note)
