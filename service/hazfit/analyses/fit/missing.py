"""The warnings on bounds and lives that are null or too narrow, for any answer that has them."""

from collections.abc import Iterator, Sequence

from hazfit.analyses.fit.reach import Predicted
from hazfit.answers.records import Caveat, counted, some
from hazfit.distributions.model import Model
from hazfit.requests.options import FitOptions
from hazfit.uncertainty.intervals import Gaps

FAILURES_PER_PARAMETER, FAILURES_FOR_WALD = 5, 50
NO_BOUNDS = Caveat(
    "no_standard_errors",
    "The bounds are missing because a fit has no regular maximum or no valid standard errors. Ask "
    "for interval_method `auto`.",
)


def on_few_failures(failures: int, size: int, model: Model, of_lives: bool) -> Iterator[Caveat]:
    unknown = size - len(model.priors)
    if failures < FAILURES_PER_PARAMETER * unknown:
        yield Caveat(
            "few_failures",
            f"The data hold only {counted(failures, 'failure' if of_lives else 'value')} for "
            f"{counted(unknown, 'parameter')}{' without a prior' * bool(model.priors)}, and "
            f"at least {FAILURES_PER_PARAMETER} for each parameter are advisable. Fix a parameter "
            "from experience, choose a simpler family, or gather more data.",
        )


def on_few_failures_for_wald(
    failures: int, options: FitOptions, of_lives: bool = True
) -> Iterator[Caveat]:
    if failures < FAILURES_FOR_WALD:
        better = "`auto`" if options.method == "mle" else "`bootstrap`"
        remedy = "" if options.is_robust else f" Ask for interval_method {better}."
        yield Caveat(
            "small_sample_wald",
            f"With {counted(failures, 'failure' if of_lives else 'value')}, Wald intervals are too "
            f"narrow{', and tend to overstate early life' * of_lives}.{remedy}",
        )


def on_the_gaps(gaps: Gaps, method: str | None) -> Iterator[Caveat]:
    if gaps.unbounded or gaps.uncomputed:
        endless = (
            f"At this confidence the data set no limit on one side of {some(gaps.unbounded)}, "
            "so that bound is missing. A simpler family, or a fixed parameter, may close it."
        )
        lost = "Some bounds are missing as they were not found (see `bound_not_computed`)."
        reasons = [endless] * bool(gaps.unbounded) + [lost] * bool(gaps.uncomputed)
        yield Caveat("open_interval", " ".join(reasons))
    if gaps.uncomputed:
        remedy = (
            "`profile`, or more `replicates`"
            if method == "bootstrap"
            else "another `interval_method`"
        )
        yield Caveat(
            "bound_not_computed",
            f"A bound could not be computed for {some(gaps.uncomputed)}. It is missing, though the "
            f"data may well set a limit there. Try {remedy}.",
        )


def unreached(predictions: Sequence[Predicted]) -> list[str]:
    lives = (life for own in predictions for life in (*own.quantiles, *own.remaining_lives))
    return [f"the {life.p:g} quantile" for life in lives if life.estimate is None]


def can_last_for_ever(model: Model) -> bool:
    return any("limited" in part.generators for part in (model, *model.components))


def never_reached(names: Sequence[str]) -> Caveat:
    return Caveat(
        "never_reached",
        f"The fraction of units that can ever fail is too small to reach {some(names)}, so that "
        "life is missing. Ask for a smaller fraction, or for the reliability at given `times`.",
    )
