"""Monte Carlo studies of an estimator.

A study is cut into blocks with seeds of their own, so the result does not depend on where, or in
what order, the blocks are run.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hazfit.analyses.simulate.censoring import CensoringPlan
from hazfit.analyses.simulate.estimators import StudiedMethod, check_study, true_lives
from hazfit.analyses.simulate.results import (
    EstimatorFigures,
    LifeFigures,
    Simulation,
    SizeResult,
    StatusCounts,
)
from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat, counted, fields_of, finite
from hazfit.covariates.conditions import Conditions, Covariates
from hazfit.data.sample import Sample
from hazfit.distributions.distribution import Distribution, with_values
from hazfit.distributions.model import Model, ModelSpec
from hazfit.distributions.settings import check_covariates, refuse_counts
from hazfit.fitted.batch import fit_each
from hazfit.likelihood.clock import ClockSpan, as_observed
from hazfit.likelihood.redundancy import redundancy_of
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array, quietly
from hazfit.quantities.of_lifetimes import Lives, ParameterValue
from hazfit.requests.kinds import Saved
from hazfit.requests.options import FitOptions
from hazfit.saved.given import given_by
from hazfit.search.components import in_order
from hazfit.search.starts.one_family import designed_starts
from hazfit.uncertainty.resampling.resampler import with_modes

_POINTS_IN_A_BLOCK, _MOST_IN_A_BLOCK = 40_000, 250
_LANDMARKS = np.array([-2.0, 2.0])


@dataclass(frozen=True, slots=True)
class ReplicateBlock:
    position: int
    """Which of the study's sample sizes it belongs to."""
    size: int
    first: int
    replicates: int


@dataclass(frozen=True, slots=True)
class BlockOutcome:
    estimates: Array
    """Of the regular replicates: (replicates, estimated parameters and then lives)."""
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
    censoring: CensoringPlan
    conditions: Conditions | None = None
    method: StudiedMethod = "mle"
    quantiles: tuple[float, ...] = ()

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
        covariates: Sequence[Covariates] = (),
        method: StudiedMethod = "mle",
        quantiles: Sequence[float] = (),
    ) -> "Study":
        model, values = with_values(model, parameters)
        if model.priors:
            raise InputError(
                "A simulation can't study a Bayesian fit. Leave `priors` out.", "/model/priors"
            )
        conditions = _conditions(model, covariates)
        truth = _truth(model, values, conditions)
        FitOptions(confidence=confidence, seed=seed, quantiles=quantiles)
        check_study(model, method, quantiles)
        fractions = tuple(map(float, quantiles))
        if not np.isfinite(true_lives(Distribution.of(model, values), fractions)).all():
            detail = "One of these lives is 0, or is never reached. Leave it out."
            raise InputError(detail, "/quantiles")
        if not len(sample_sizes):
            raise InputError("Give at least one sample size.", "/sample_sizes")
        for index, size in enumerate(sample_sizes):
            if size < 2:
                raise InputError("A sample needs at least 2 units.", f"/sample_sizes/{index}")
        if replicates < 2:
            raise InputError("Give at least 2 replicates; 1,000 is usual.", "/replicates")
        early, late = _landmarks(Distribution.of(model, values), _LANDMARKS)
        if not 0 < late - early < np.inf:
            raise InputError(
                "This distribution is too wide or too narrow to sample. Check the parameters.",
                "/parameters",
            )
        plan = CensoringPlan.of(censoring, truth)
        if censoring and censoring.get("time") is None:
            refuse_counts(model.structure, "Censoring by a `fraction`", "/censoring")
        if model.structure.has_kink:
            raise InputError(
                "A simulation needs standard errors, and the Laplace's likelihood is not smooth "
                "enough to give them. Choose another family, such as logistic.",
                "/model",
            )
        for parameter in (p for p in model.structure.parameters if p.is_given):
            model = replace(model, fixed=model.fixed | {parameter.name: values[parameter.name]})
        sizes = tuple(sample_sizes)
        study = cls(model, values, sizes, replicates, seed, confidence, plan, conditions)
        study = replace(study, method=method, quantiles=fractions)
        space = study._space(truth, min(sizes))
        if model.components and space.size and not space.redundancy.held:
            # Fits sort components of the same family, so the true values must be sorted too.
            point = space.point_of(values)
            if ((ordered := in_order(space, point[None])[0]) != point).any():
                return replace(study, parameters=space.natural(ordered))
        return study

    def blocks(self) -> list[ReplicateBlock]:
        blocks = []
        for position, size in enumerate(self.sample_sizes):
            step = max(1, min(_MOST_IN_A_BLOCK, _POINTS_IN_A_BLOCK // size))
            for first in range(0, self.replicates, step):
                blocks.append(
                    ReplicateBlock(position, size, first, min(step, self.replicates - first))
                )
        return blocks

    @quietly
    def run(self, block: ReplicateBlock) -> BlockOutcome:
        truth = _truth(self.model, self.parameters, self.conditions)
        rng = np.random.default_rng([self.seed, block.size, block.first])
        batch = as_observed(
            self.censoring.draw(truth, block.size, block.replicates, rng), truth.support
        )
        space = self._space(truth, block.size)
        if truth.structure.has_modes:
            batch = with_modes(batch, truth, 0.0, rng)
        reported = [*space.estimated, *space.redundancy.derived]
        quantities = [ParameterValue(space, index) for index in reported]
        level = (1 + self.confidence) / 2
        lives = [Lives(self.quantiles, truth.support)] if self.quantiles else []
        starts = self._starts(space, truth)
        found = fit_each(space, batch, starts, [*quantities, *lives], level, self.method)
        true = np.append(np.array(truth.working)[reported], self._true_lives())
        values = found.estimates
        # A threshold of 0 has no log, and is within any interval that reaches down to 0.
        reaches = (found.lower <= true) | (np.isinf(true) & (np.exp(found.lower) == 0))
        for column, quantity in enumerate(quantities):
            values[:, column] = quantity.domain.to_natural(values[:, column])
        values[:, len(reported) :] = truth.support.domain.to_natural(values[:, len(reported) :])
        covered = reaches & (true <= found.upper)
        return BlockOutcome(values, covered, found.boundary, found.failed, _censored_units(batch))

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
            "leave them out, and so make the estimator look better than it is. This happens less "
            "with larger samples.",
        )
        settings = self.model, self.replicates, self.seed, self.confidence
        return Simulation(*settings, results, [warning] * (lost > 0), self.method)

    def _true_lives(self) -> Array:
        return true_lives(Distribution.of(self.model, self.parameters), self.quantiles)

    def _space(self, truth: Distribution, size: int) -> ParameterSpace:
        if self.conditions is None and not truth.components:
            logits = np.array([-np.log(size), *_LANDMARKS, np.log(size)])
            first, early, late, last = _landmarks(truth, logits).tolist()
            span = ClockSpan((early + late) / 2, (late - early) / 2.4, first, last)
            return ParameterSpace(self.model, span)
        # Build an idealised sample: three quantiles under each condition that gets units.
        rows = np.arange(min(size, self.conditions.size) if self.conditions else 1).repeat(3)
        clock = _landmarks(truth.under(self.conditions, rows), np.resize([-2.0, 0, 2], len(rows)))
        typical = Sample(clock, clock, np.ones(len(rows)), np.full(len(rows), -np.inf))
        typical = replace(typical, condition=rows, conditions=self.conditions)
        return ParameterSpace(self.model, ClockSpan.of(typical))

    def _starts(self, space: ParameterSpace, truth: Distribution) -> Array:
        if not space.size:
            return np.empty((1, 0))
        true_point = space.point_of(self.parameters)
        if space.whitenings or truth.components or truth.structure.is_partial:
            return np.clip(np.nan_to_num(true_point, nan=2.0), *space.box)[None]
        marks = (truth.clock_at(_LANDMARKS), _LANDMARKS)
        one_peak = space.structure.paper
        designed = designed_starts(space, marks, 1 if one_peak else 2 * space.size - 1, 2.0)
        # With redundant parameters, the true values are not a point of the search space.
        if one_peak or space.redundancy.held:
            return designed
        return np.vstack((np.clip(true_point, -8, 8), designed))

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
                note = "Not identifiable: it has the same effect as another parameter."
            if note:
                figures[name] = EstimatorFigures(true, None, None, None, None, None, note)
            else:
                column = (*redundancy.estimated, *redundancy.derived).index(index)
                figures[name] = _figures(
                    true, estimates[:, column], covered[:, column], self.method
                )
        truths = self.model.structure.support.domain.to_natural(self._true_lives()).tolist()
        lives = [
            LifeFigures(
                **fields_of(_figures(true, estimates[:, j], covered[:, j], self.method)), p=p
            )
            for j, (p, true) in enumerate(zip(self.quantiles, truths, strict=True), -len(truths))
        ]
        regular = len(estimates)
        boundary = sum(outcome.boundary for outcome in outcomes)
        failed = sum(outcome.failed for outcome in outcomes)
        maxima = (0, regular) if redundancy.held else (regular, 0)
        counts = StatusCounts(
            *maxima, boundary, self.replicates - regular - boundary - failed, failed
        )
        censored = sum(outcome.censored for outcome in outcomes) / (size * self.replicates)
        return SizeResult(size, figures, counts, censored, lives)


def simulate(
    model: ModelSpec | None = None,
    parameters: Mapping[str, Any] | None = None,
    sample_sizes: Sequence[int] = (),
    replicates: int = 0,
    seed: int = 0,
    confidence: float = 0.95,
    censoring: Mapping[str, Any] | None = None,
    covariates: Sequence[Covariates] = (),
    *,
    saved: Saved | None = None,
    method: StudiedMethod = "mle",
    quantiles: Sequence[float] = (),
) -> Simulation:
    """Draw `replicates` samples of each size, fit the model to each, and sum up the estimates.

    For a model with terms, the units are dealt in turn among the settings in `covariates`.
    `method` is the estimator, and `quantiles` the fractions failed whose lives are studied too.
    """
    model, parameters, _ = given_by(model, parameters, saved)
    design = sample_sizes, replicates, seed, confidence, censoring, covariates
    study = Study.of(model, parameters, *design, method, quantiles)
    return study.summarise([study.run(block) for block in study.blocks()])


def _conditions(model: Model, covariates: Sequence[Covariates]) -> Conditions | None:
    if not isinstance(covariates, list | tuple) or (model.has_terms and not covariates):
        example = '[{"temperature": 60}, {"temperature": 80}]'
        raise InputError(f"Give the conditions of the test, such as {example}.", "/covariates")
    if not covariates:
        return None
    conditions = Conditions.of(covariates, "/covariates/{row}")
    check_covariates(model.structure, conditions)
    return conditions if model.has_terms else None


def _truth(
    model: Model, values: Mapping[str, float], conditions: Conditions | None
) -> Distribution:
    return Distribution.of(model, values).under(
        conditions, np.arange(conditions.size if conditions else 0)
    )


def _landmarks(truth: Distribution, logits: Array) -> Array:
    """The clock-scale quantiles at these logits, among the units that fail after time 0."""
    return truth.clock_at(truth.within_ends(logits))


def _censored_units(batch: Sample) -> float:
    return float((batch.count * batch.is_right_censored).sum())


def _figures(true: float, estimates: Array, covered: Array, method: str) -> EstimatorFigures:
    if len(estimates) < 2:
        few = "Fewer than two replicates had a regular maximum."
        return EstimatorFigures(true, None, None, None, None, None, few)
    mean = estimates.mean()
    numbers = (mean, mean - true, estimates.std(ddof=1), ((estimates - true) ** 2).mean())
    a, b, c, d = map(finite, numbers)
    note = "Too large for floating point." if None in (a, b, c, d) else None
    if method.startswith("rank"):
        note = note or "Rank regression has no Wald intervals, so there is no coverage."
        return EstimatorFigures(true, a, b, c, d, None, note)
    return EstimatorFigures(true, a, b, c, d, float(covered.mean()), note)
