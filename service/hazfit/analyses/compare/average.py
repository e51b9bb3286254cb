"""What a comparison's weighted models say together: their average, and their saved form."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hazfit.analyses.compare.results import AveragedPrediction, Comparison, ModelAverage, RankedFit
from hazfit.analyses.fit.predictions import quantiles, reliabilities, return_levels
from hazfit.answers.errors import InputError
from hazfit.answers.estimates import Estimate
from hazfit.distributions.parameters import RELIABILITY
from hazfit.fitted.fitted import Fitter
from hazfit.fitted.saving import lasting, saved_model
from hazfit.requests.options import FitOptions
from hazfit.saved.format import FORMAT, SavedFit, remember
from hazfit.uncertainty.averaging import averaged
from hazfit.uncertainty.intervals import SIDES, Figures

LEAST_WEIGHT = 1e-3
"""A model with less weight changes the averaged bounds' confidence by at most this much."""
NEGLIGIBLE_WEIGHT = 1e-9


def average(fits: list[RankedFit], options: FitOptions) -> ModelAverage:
    weights = np.array([fit.weight for fit in fits], dtype=float)
    weights /= weights.sum()
    clocks = [fit.model.structure.support.domain for fit in fits]

    def mixed(by_model: Sequence[Sequence[Estimate]], scales: Any) -> list[Figures]:
        figures = [[estimate.figures for estimate in own] for own in by_model]
        return averaged(figures, scales, weights, options.level, SIDES[options.bounds])

    each = []
    for by_model in zip(*(fit.predictions or (fit,) for fit in fits), strict=True):
        lives = mixed([own.quantiles for own in by_model], clocks)
        chances = mixed([own.reliability for own in by_model], [RELIABILITY] * len(fits))
        times = list(map(float, options.times))
        highs = mixed([own.return_levels for own in by_model], clocks)
        levels = return_levels(highs, options.return_fractions, options.return_periods)
        each.append((quantiles(lives, options.quantiles), reliabilities(chances, times), levels))
    pairs_at = zip(fits[0].predictions, each, strict=False)
    return ModelAverage(
        *each[0], [AveragedPrediction(own.covariates, *pair) for own, pair in pairs_at]
    )


def savable_comparison(result: Comparison, fitter: Fitter) -> Comparison:
    """With its saved form if that was asked for, and otherwise with the means to make it."""
    answer = replace(result, saved=_saved(result, fitter) if fitter.options.save else None)
    remember(answer, partial(_saved, result, fitter))
    return answer


def _saved(comparison: Comparison, fitter: Fitter) -> SavedFit:
    if comparison.recommended is None:
        why = " ".join(caveat.message for caveat in comparison.warnings[:1])
        raise InputError(f"These models can't be averaged, so fit and save one. {why}", "/save")
    kept = [(fit, w) for fit in comparison.ranking if (w := fit.weight or 0) > NEGLIGIBLE_WEIGHT]
    total = sum(weight for _, weight in kept)
    models = [
        saved_model(fitter.fit(fit.model), fit.warnings, weight / total, weight >= LEAST_WEIGHT)
        for fit, weight in kept
    ]
    return SavedFit(FORMAT, models, lasting(comparison.warnings))
