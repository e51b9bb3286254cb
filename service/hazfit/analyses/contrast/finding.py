"""Whether a contrast shows a difference, and the sentence that says so."""

import math
from collections.abc import Mapping, Sequence

from scipy.special import ndtr, ndtri

from hazfit.analyses.contrast.results import PairContrast
from hazfit.answers.estimates import Estimate
from hazfit.answers.records import rounded
from hazfit.diagnostics.checks import Check
from hazfit.requests.options import FitOptions
from hazfit.uncertainty.intervals import Figures

_USUAL_FRACTION = 0.1


def headline_of(fractions: Sequence[float]) -> int:
    """The place of the B10 life, or else of the first."""
    return next((j for j, p in enumerate(fractions) if p == _USUAL_FRACTION), 0)


def p_value_of(ratio: Figures, level: float) -> float | None:
    """Two-sided, from the bound on the side of 1 (Altman and Bland, 2011)."""
    estimate, _, lower, upper = ratio
    if estimate == upper == 0:  # That many are surely dead on arrival.
        return 0.0
    if not estimate or level <= 0.5 or not (bound := (lower if estimate > 1 else upper)):
        return None
    if bound == estimate:
        return float(estimate == 1)
    return float(2 * ndtr(-ndtri(level) * abs(math.log(estimate) / math.log(bound / estimate))))


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """A pair without a p-value still counts among the tests."""
    adjusted: list[float | None] = [None] * len(p_values)
    known, highest = sorted((p, j) for j, p in enumerate(p_values) if p is not None), 0.0
    for rank, (p, j) in enumerate(known):
        adjusted[j] = highest = max(highest, min((len(p_values) - rank) * p, 1.0))
    return adjusted


def summary(
    pairs: Sequence[PairContrast],
    headline: int,
    checks: Mapping[str, Check],
    options: FitOptions,
    of_lives: bool,
) -> str:
    percent, risk = 100 * pairs[0].life_ratios[headline].p, 2 * (1 - options.level)
    life = f"B{percent:g} life" if of_lives else f"{percent:g}% point"
    shown = [
        pair for pair in pairs if pair.adjusted_p_value is not None and pair.adjusted_p_value < risk
    ]
    ratios = [pair.life_ratios[headline] for pair in pairs]
    known = [pair for pair, ratio in zip(pairs, ratios, strict=True) if ratio.estimate is not None]

    def clause(pair: PairContrast) -> str:
        own = pair.life_ratios[headline]
        times = f"{rounded(own.estimate or 0)} times that of {pair.reference}"
        return f"the {life} of {pair.source} is {times}{_in_brackets(own, options)}"

    if all(ratio.estimate is None for ratio in ratios):
        return f"The {life} can't be compared, since it is 0, negative or never reached."
    if all(ratio.lower is None and ratio.upper is None for ratio in ratios):
        return (
            "No confidence bounds are available, but by the estimates "
            f"{_listed([clause(pair) for pair in known])}."
        )
    if shown:
        rest = "; no other difference is shown" * (len(shown) < len(pairs))
        return f"A difference is shown: {_listed([clause(pair) for pair in shown])}{rest}."
    detail = f": {clause(pairs[0])}" if len(pairs) == 1 else f" in the {life} of any pair"
    if len(pairs) > 1 and len({pair.reference for pair in pairs}) == 1:
        detail = f" between the {life} of {pairs[0].reference} and that of any other"
    if options.bounds != "two_sided":
        way = "greater" if options.bounds == "lower" else "smaller"
        return f"No {way} {life} is shown: {_listed(list(map(clause, known)))}."
    overall = checks.get("same_distribution") or checks.get("log_rank")
    if overall and overall.p_value < 1 - options.confidence:
        where = f" in the {life}" * (len(pairs) == 1)
        return (
            f"The groups' distributions differ (p = {overall.p_value:.2g}), but no difference is "
            f"shown{where}{detail}."
        )
    return f"No difference is shown{detail}."


def _in_brackets(ratio: Estimate, options: FitOptions) -> str:
    lower, upper, level = ratio.lower, ratio.upper, f"{100 * options.confidence:g}% confidence"
    if lower is not None and upper is not None:
        return f" ({rounded(lower)} to {rounded(upper)}, at {level})"
    if lower is not None:
        return f" (at least {rounded(lower)}, at {level})"
    return "" if upper is None else f" (at most {rounded(upper)}, at {level})"


def _listed(clauses: Sequence[str]) -> str:
    more = f"; and so on for {len(clauses) - 3} more" if len(clauses) > 3 else ""
    return "; ".join(clauses[:3]) + more
