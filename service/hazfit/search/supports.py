"""Refuses values that a family of counts, proportions or excesses can't have."""

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.data.sample import Sample
from hazfit.distributions.model import Model
from hazfit.requests.options import FitOptions

LARGEST_FITTED_COUNT = 1e6


def check_support(sample: Sample, model: Model, options: FitOptions) -> None:
    structure = model.structure
    resamples = options.p_values or options.interval_method == "bootstrap"
    place = "/p_values" if options.p_values else "/interval_method"
    if structure.support.is_discrete:
        _check_counts(sample, model)
        if resamples and not (
            sample.is_exact.all() and sample.cutoff is None and not sample.is_truncated
        ):
            raise InputError(
                "Censored or truncated counts can't be resampled. Use `auto` bounds, and the "
                "chi-squared test.",
                place,
            )
    elif structure.support.upper == 1:
        _check_proportions(sample, model)
    if structure.has_kink and options.interval_method == "bootstrap":
        raise InputError(
            "A bootstrap needs a curvature, which the Laplace's kink lacks. Use `auto`.", place
        )
    for parameter in (p for p in structure.parameters if p.is_given):
        if parameter.name not in model.fixed:
            example = f'"fixed": {{"{parameter.name}": 10}}'
            raise InputError(
                f"`{parameter.name}` is chosen, and not estimated. Give it, as in {example}.",
                "/model/fixed",
            )
        threshold = model.fixed[parameter.name]
        sample.refuse(
            (sample.upper < threshold) & (not model.components),
            f"This value is below the threshold of {threshold:g}. Give only those above it, and "
            "their number in a period as `events_per_period`.",
        )


def _check_counts(sample: Sample, model: Model) -> None:
    bounds = np.array(
        [
            sample.lower,
            sample.upper,
            sample.entry,
            *([] if sample.cutoff is None else [sample.cutoff]),
        ]
    )
    sample.refuse(
        (np.isfinite(bounds) & (bounds % 1 != 0)).any(0),
        f"This is a fraction, but {model.label} describes counts. Correct it, or choose a "
        "continuous family.",
    )
    sample.refuse(
        (sample.upper < 0) | (np.isfinite(sample.lower) & (sample.lower < -1)),
        f"This is negative, but {model.label} describes counts from 0. Correct it, or choose a "
        "family on the whole line.",
    )
    sample.refuse(
        np.where(np.isfinite(bounds), bounds, 0).max(0) > LARGEST_FITTED_COUNT,
        "Counts above a million are as good as continuous. Fit a family such as gamma or normal.",
    )
    sample.refuse(
        sample.is_right_censored & (sample.lower < 0),
        "Every count is above −1, so this row says nothing. Leave it out.",
    )


def _check_proportions(sample: Sample, model: Model) -> None:
    sample.refuse(
        (sample.lower >= 1)
        | (sample.upper <= 0)
        | (np.isfinite(sample.upper) & (sample.upper > 1)),
        f"{model.label} describes proportions strictly between 0 and 1. Divide percentages by 100. "
        "Give a 0 or a 1 as censored at the least or the greatest value that could be told "
        "from it.",
    )
