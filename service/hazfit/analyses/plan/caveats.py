"""The warnings on a test plan."""

import math
from collections.abc import Iterator

from hazfit.analyses.plan.results import LifeTestPlan, PlannedLevel
from hazfit.answers.records import Caveat, rounded, some
from hazfit.covariates.conditions import level_name

_FEW_FAILURES, _OFTEN, _DISAGREES, _BEYOND = 5, 0.01, 1.1, 1.5
_MORE = "Test more units, or give a longer `duration`."


def caveats_on(plan: LifeTestPlan, is_designed: bool) -> Iterator[Caveat]:
    if few := [level for level in plan.levels if level.expected_failures < _FEW_FAILURES]:
        yield Caveat(
            "few_expected_failures",
            f"Fewer than {_FEW_FAILURES} failures are expected: "
            f"{some(list(map(_failures_at, few)))}. The real test may give none, and would then "
            f"say little about life at that level. {_MORE}",
        )
    yield from _on_the_simulation(plan)
    reached = max(level.expected_failures / level.units for level in plan.levels)
    if plan.quantile > _BEYOND * reached:
        yield Caveat(
            "extrapolation",
            f"At most {100 * reached:.2g}% of the units fail at any level, so the "
            f"{plan.quantile:g} quantile will be an extrapolation, and the precision assumes that "
            "the family is right. Give a longer `duration`, or a smaller `quantile`.",
        )
    if is_designed and plan.life <= plan.duration:
        yield Caveat(
            "stress_not_needed",
            "Units reach this life within `duration` even at the use condition. A life test at "
            "that condition may do as well, and assumes no life-stress relation. To plan one, "
            "leave out the model's terms.",
        )
    if plan.spread and plan.spread.upper is None:
        yield Caveat(
            "may_give_no_estimate",
            f"For {plan.spread.no_estimate:.0%} of the plausible planning values, this test can't "
            f"estimate the life. {_MORE}",
        )


def _on_the_simulation(plan: LifeTestPlan) -> Iterator[Caveat]:
    if (simulated := plan.simulated) is None:
        yield Caveat(
            "not_simulated",
            "A test of this size and model is slow to simulate, so the precision is the "
            "large-sample one alone. Give a small number of `replicates` to check it.",
        )
        return
    if simulated.no_estimate >= _OFTEN:
        yield Caveat(
            "may_give_no_estimate",
            f"{simulated.no_estimate:.0%} of the simulated tests gave no regular estimate. The "
            f"simulated precision leaves them out, so it is too optimistic. {_MORE}",
        )
    if simulated.log_std_error:
        ratio = simulated.log_std_error / plan.log_std_error
        chance = math.sqrt(2 / (simulated.replicates * (1 - simulated.no_estimate)))
        if abs(math.log(ratio)) > max(math.log(_DISAGREES), 1.5 * chance):
            yield Caveat(
                "simulation_disagrees",
                f"In simulation the estimate's spread was {abs(ratio - 1):.0%} "
                f"{'larger' if ratio > 1 else 'smaller'} than large-sample theory says, so the "
                f"test is too small for that theory. Go by the worse of the two. {_MORE}",
            )


def _failures_at(level: PlannedLevel) -> str:
    where = " and ".join(f"{name} = {level_name(v)}" for name, v in level.covariates.items())
    return f"{rounded(level.expected_failures)}" + f" at {where}" * bool(where)
