"""From a fitted model to its saved form, and back."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hazfit.answers.records import Caveat
from hazfit.fitted.fitted import Fitted
from hazfit.numerics.arrays import Array, quietly
from hazfit.requests.options import FitOptions
from hazfit.saved.format import SavedDraws, SavedFit, SavedMethod, SavedModel, remember
from hazfit.search.estimates import PointEstimate
from hazfit.search.estimators.weibayes import with_log_hazard_plus
from hazfit.uncertainty.choice import (
    has_valid_information,
    method_for_draws,
)
from hazfit.uncertainty.draws import Drawn, ParameterDraws
from hazfit.uncertainty.edges import edge_is_plausible
from hazfit.uncertainty.methods.draws import FromDraws
from hazfit.uncertainty.saved import SavedEstimate

MOST_NUMBERS_DRAWN = 18_000
"""With the refits, this keeps a model of five parameters under 200 kB."""
_MOST_DRAWS, _FEWEST_DRAWS, _MOST_REFITS = 4000, 1000, 999
_DIGITS = 5
_FAR = 1e300
_OF_ONE_ANSWER = frozenset(
    {
        "bootstrap_failures",
        "bound_not_computed",
        "criterion_undefined",
        "extrapolation",
        "models_disagree",
        "never_reached",
        "no_clear_winner",
        "no_criteria",
        "no_standard_errors",
        "open_interval",
        "small_sample_bootstrap",
        "small_sample_wald",
        "value_not_finite",
    }
)
"""The warnings that depend on what was asked, and so are not saved."""
_USUAL_LEVELS = (0.9, 0.95, 0.975, 0.995)
"""A later request may ask for another confidence than the fit did, and so another region."""


def lasting(warnings: Sequence[Caveat]) -> list[Caveat]:
    return [warning for warning in warnings if warning.code not in _OF_ONE_ANSWER]


@quietly
def saved_model(
    fitted: Fitted, warnings: Sequence[Caveat], weight: float = 1.0, with_draws: bool = True
) -> SavedModel:
    estimate, options, extent = fitted.point_estimate, fitted.options, fitted.extent
    assert estimate is not None
    assert extent is not None
    space, point, model = estimate.space, estimate.point, estimate.model
    free = {name: j for j, name in enumerate(model.structure.names) if name not in model.fixed}
    root = estimate.root if has_valid_information(estimate, options) else None
    per_log_hazard = None
    if estimate.is_weibayes:
        changes = np.array([0, 1]) - np.log(-np.log1p(-options.confidence))
        points = with_log_hazard_plus(space, point, changes)
        point, step = points[0], np.diff(space.working_at(points), axis=0)[0]
        per_log_hazard = {name: float(step[j]) for name, j in free.items()}
    near = space.near(point[None])
    centre = near.centres[0].clip(-_FAR, _FAR)
    rows = None if root is None else np.nan_to_num(near.slopes[0] @ root)
    is_drawn = with_draws and space.size and not estimate.is_weibayes
    draws, refits = _draws(fitted, estimate, len(free)) if is_drawn else (None, None)
    method: SavedMethod = "draws"
    if fitted.interval_method in ("wald", "posterior", "weibayes"):
        method = fitted.interval_method
    return SavedModel(
        model=model,
        weight=weight,
        status=estimate.status,
        interval_method=method,
        working={name: float(centre[j]) for name, j in free.items()},
        covariance_root=None if rows is None else {k: rows[j].tolist() for k, j in free.items()},
        per_log_hazard=per_log_hazard,
        draws=_stored(draws, centre, free),
        refits=_stored(refits, centre, free),
        extent=extent,
        warnings=lasting(warnings),
    )


def reopened(saved: SavedFit, options: FitOptions) -> list[Fitted]:
    """One for each of its models."""
    if not hasattr(saved, "memo"):
        remember(saved, [SavedEstimate.of(each) for each in saved.models])
    return [Fitted([_placed(own, options)], options, own.saved.extent) for own in saved.memo]


def _placed(estimate: SavedEstimate, options: FitOptions) -> SavedEstimate:
    """With no failures the point is the bound at this confidence, as it is in a fit to data."""
    if estimate.saved.per_log_hazard is None:
        return estimate
    return replace(estimate, point=np.log(-np.log1p([-options.confidence])))


def _draws(fitted: Fitted, estimate: PointEstimate, columns: int) -> tuple[Drawn, Drawn]:
    """The draws for bounds, and the refits for forecasts."""
    options, refits = fitted.options, None
    for_forecasts = method_for_draws(estimate, options)
    count = min(max(MOST_NUMBERS_DRAWN // (columns + 1) - _MOST_REFITS, _FEWEST_DRAWS), _MOST_DRAWS)
    if for_forecasts == "wald":
        return fitted.uncertainty.predictive_draws(count)[0], None
    if for_forecasts == "bootstrap":
        (refits,) = fitted.uncertainty.predictive_draws(min(options.replicates, _MOST_REFITS))
    (draws,) = FromDraws([estimate], options).in_order(
        count, sorted({*_USUAL_LEVELS, options.level})
    )
    if isinstance(draws, ParameterDraws) and not edge_is_plausible(estimate):
        draws = replace(draws, falls=None)
    return draws, refits


def _stored(drawn: Drawn, centre: Array, free: dict[str, int]) -> SavedDraws | None:
    if not isinstance(drawn, ParameterDraws) or not len(drawn.working):
        return None
    offsets = _rounded(np.nan_to_num(drawn.working - centre).clip(-1e30, 1e30))
    falls = None if drawn.falls is None else drawn.falls.clip(-999, 999).round(2).tolist()
    columns = {name: offsets[:, j].tolist() for name, j in free.items()}
    return SavedDraws(drawn.method, columns, falls, drawn.without_failures, drawn.lost)


def _rounded(offsets: Array) -> Array:
    """Each column to a decimal place that keeps about five digits of its typical value."""
    typical = np.maximum(np.median(np.abs(offsets), 0), 1e-18)
    places = (_DIGITS - 1 - np.floor(np.log10(typical) + 0.5)).astype(int).tolist()
    return np.column_stack([own.round(n) for own, n in zip(offsets.T, places, strict=True)])
