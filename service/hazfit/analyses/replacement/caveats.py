"""The warnings on a replacement policy."""

import math
from collections.abc import Iterator

import numpy as np

from hazfit.analyses.decision import caveats_of, on_negative_lives
from hazfit.analyses.fit.missing import on_few_failures_for_wald
from hazfit.analyses.fit.reach import oldest_age
from hazfit.analyses.fit.results import Fit
from hazfit.analyses.replacement.bounds import PolicyBounds
from hazfit.analyses.replacement.costs import LEAST_SAVING, CostCurve
from hazfit.analyses.replacement.results import Replacement
from hazfit.analyses.sources import WeightedFits
from hazfit.answers.records import Caveat
from hazfit.distributions.model import Model
from hazfit.saved.format import Extent

_MUCH = 0.25
_WORTH_A_WORD = 0.01
"""The smallest possible missed saving that earns a warning."""


def caveats(
    result: Replacement, curve: CostCurve, found: PolicyBounds, weighted: WeightedFits
) -> Iterator[Caveat]:
    if curve.best_age is None:
        yield Caveat("run_to_failure", f"Run to failure: {_why_not(curve)}")
    yield from caveats_of(weighted)
    yield from on_negative_lives(curve.lifetime)
    for log_rate, age in curve.minima[1:2]:
        yield Caveat(
            "second_minimum",
            f"The cost rate has a second minimum at the age of {age:.4g}, where it is "
            f"{math.expm1(log_rate - curve.best_log_rate):.1%} higher. The bounds on the best age "
            "don't cover that minimum, so look at the cost plot too.",
        )
    best = weighted.best
    if best.extent is None or len(best.model.fixed) == len(best.model.structure.names):
        return
    if weighted.is_weibayes:
        yield Caveat(
            "no_failures",
            "No unit failed, so there are no estimates, only a lower bound on the age and upper "
            "bounds on the cost rates. They hold only if the assumed shape is right, and that "
            "shape alone decides whether planned replacement can pay: go by `policy`.",
        )
        return
    yield from _on_the_evidence(result, curve, found)
    if found.method == "wald" and curve.costs.failure > curve.costs.planned:
        yield from on_few_failures_for_wald(best.extent.n_failures, best.options)
    if result.fit:
        yield from _on_the_parts(result.fit, best.model)
    yield from _on_the_reach(curve, best.extent)


def _on_the_parts(fit: Fit, used: Model) -> Iterator[Caveat]:
    if fit.model != used and fit.status == "boundary":
        yield Caveat(
            "boundary",
            f"The best fit of {fit.model.label} reduces to {used.label}, so the policy and its "
            "bounds come from that simpler model. The data don't rule out that some units last "
            "longer than it predicts.",
        )
    elif fit.model != used:
        yield Caveat(
            "doubtful_component",
            f"The data don't establish that some units never fail: {used.label} fits nearly as "
            "well, so the policy and its bounds are that model's. If some do last for ever, "
            "running to failure is cheapest in the long run.",
        )


def _on_the_reach(curve: CostCurve, extent: Extent) -> Iterator[Caveat]:
    oldest = float(oldest_age(curve.lifetime, extent).item())
    if curve.best_age and curve.best_age > oldest:
        beyond = "The best age"
    elif curve.local_minima and curve.share_of_life_beyond(oldest) > _MUCH:
        beyond = "Much of the mean life, which sets the cost of running to failure,"
    else:
        return
    yield Caveat(
        "extrapolation",
        f"{beyond} lies past {oldest:g}, which is further into life than any unit in the data has "
        "come. It therefore depends on the choice of family. Try another family too, and fit "
        "again as the units age.",
    )


def _why_not(curve: CostCurve) -> str:
    if curve.costs.failure <= curve.costs.planned:
        return (
            "a failure costs no more than a planned replacement. Check that `failure_cost` is the "
            "whole cost of a failure, the new unit included."
        )
    if curve.log_rate_to_failure == -math.inf:
        return (
            "under this model the mean life is infinite, so the long-run cost rate is 0. If every "
            "unit wears out in the end, choose a model with wear-out, such as competing modes."
        )
    for log_rate, age in curve.local_minima[:1]:
        if log_rate > curve.log_rate_to_failure + LEAST_SAVING:
            return f"the cost rate has a minimum at {age:.4g}, but never replacing is cheaper."
    return "the hazard doesn't rise, or too little to pay for a planned replacement at any age."


def _on_the_evidence(
    result: Replacement, curve: CostCurve, found: PolicyBounds
) -> Iterator[Caveat]:
    if curve.costs.failure <= curve.costs.planned or curve.log_rate_to_failure == -math.inf:
        return
    _, least, most = -np.expm1(-found.gain)
    if found.method is None:
        remedy = "Try interval_method `profile`, or a simpler family."
        if (
            result.fit
            and result.fit.interval_method is not None
            and result.fit.model.structure.has_threshold
        ):
            remedy = "The best age depends on the threshold, so see its bounds in the `fit`."
        yield Caveat(
            "wear_out_not_established",
            f"There are no bounds, so the uncertainty of this policy is unknown. {remedy}",
        )
    elif curve.best_age is None:
        if not most < _WORTH_A_WORD:
            gain = f"up to {most:.0%}" if np.isfinite(most) else "money"
            yield Caveat(
                "wear_out_not_established",
                "The data don't establish wear-out, but don't rule it out: a planned replacement "
                f"might save {gain}. Fit again when more units have failed.",
            )
    elif np.isnan(found.age[2]):
        yield Caveat(
            "wear_out_not_established",
            "The data don't establish enough wear-out to pay for planned replacement: at this "
            "confidence, running to failure may be best. Gather more failures, or fix the shape "
            "from experience.",
        )
    elif not least > 0:
        yield Caveat(
            "saving_uncertain",
            "Planned replacement pays at some age, but at the estimated best age it may cost more "
            "than running to failure. Choose a later age within the bounds to reduce that risk.",
        )
