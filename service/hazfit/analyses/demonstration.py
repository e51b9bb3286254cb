"""The size of a test that shows a reliability, pass/fail, or with a known Weibull shape."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, betaincc, betainccinv, betaincinv

from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat, Record, counted
from hazfit.data.sample import LARGEST_COUNT
from hazfit.numerics.arrays import quietly
from hazfit.requests.arguments import DemonstrationArguments

_MOST_ALLOWED_FAILURES = 1_000_000
_LIKELY = 0.9
_ROUNDING = 1 + 1e-11
"""A tolerance, so that the test time computed for n units gives back n units and not n + 1."""
_FAR_FROM_THE_MISSION = 10


@dataclass(frozen=True, slots=True)
class Demonstration(Record):
    """A test plan. It is passed if no more than `allowed_failures` units fail."""

    units: int
    """How many units to test. One that fails is not replaced."""
    test_time: float
    """How long to run each. In a pass/fail test it is 1: each unit has one trial."""
    allowed_failures: int
    """The most failures with which the test is passed."""
    achieved_confidence: float
    """The confidence in `reliability` after a pass. Rounding the units up can raise it."""
    pass_probability: float | None
    """The chance of passing for a product whose reliability is `true_reliability`, if given."""
    reliability_to_pass: float
    """The true reliability at the mission time with which a product passes nine times in ten."""
    warnings: list[Caveat]
    """Warnings about the plan, each with a remedy."""


@quietly
def demonstration(
    *,
    reliability: float,
    mission_time: float | None = None,
    confidence: float,
    shape: float | None = None,
    allowed_failures: int = 0,
    units: int | None = None,
    test_time: float | None = None,
    true_reliability: float | None = None,
) -> Demonstration:
    """Plan a test that shows `reliability` at `mission_time`, as POST /v1/demonstration does.

    Give `test_time` to get the units, or `units` to get the time. For a pass/fail test give
    neither, and no `mission_time` or `shape`. Bad input raises InputError.
    """
    DemonstrationArguments(**locals())  # The declaration checks each argument's type and range.
    log_claim = _log_hazard(reliability)
    if is_pass_fail := mission_time is None and shape is None:
        _refuse_beside_pass_fail(units=units, test_time=test_time)
        # A trial is one whole mission, so the shape drops out.
        mission_time = test_time = shape = 1.0
    elif mission_time is None or shape is None:
        detail = "Give both `mission_time` and `shape`, or for a pass/fail test neither."
        raise InputError(detail, "/shape" if shape is None else "/mission_time")
    log_mission = math.log(mission_time)
    risk, shape = 1 - float(confidence), float(shape)
    allowed = _whole(allowed_failures, "allowed_failures", 0, _MOST_ALLOWED_FAILURES)
    if (units is None) == (test_time is None):
        detail = "Give either `units`, to find the test time, or `test_time`, to find the units."
        raise InputError(detail, "/units")

    if units is None:
        assert test_time is not None
        test_time = float(test_time)
        log_severity = shape * (math.log(test_time) - log_mission)
        units = _fewest_units(allowed, log_claim + log_severity, risk, is_pass_fail)
        achieved = 1 - _chance_to_pass(units, allowed, log_claim + log_severity)
    else:
        units = _whole(units, "units", 1, LARGEST_COUNT)
        if units <= allowed:
            detail = (
                "This test would pass even if every unit failed. Give more `units` than failures."
            )
            raise InputError(detail, "/allowed_failures")
        log_severity = _log_hazard_passed_with(risk, units, allowed) - log_claim
        test_time, achieved = float(np.exp(log_mission + log_severity / shape)), float(confidence)
        if not 0 < test_time < math.inf:
            detail = "The test time is beyond the range of floating point. Check `shape`."
            raise InputError(detail, "/shape")

    chance = None
    if true_reliability is not None:
        log_truth = _log_hazard(true_reliability)
        chance = _chance_to_pass(units, allowed, log_truth + log_severity)
    log_needed = _log_hazard_passed_with(_LIKELY, units, allowed) - log_severity
    needed = float(np.exp(-np.exp(log_needed)))
    plan = Demonstration(units, test_time, allowed, achieved, chance, needed, [])
    plan.warnings.extend(_caveats(plan, reliability, true_reliability, log_severity))
    return plan


def _refuse_beside_pass_fail(**given: float | None) -> None:
    for name in (name for name, value in given.items() if value is not None):
        raise InputError(
            "With no `mission_time` or `shape` the test is pass/fail, and the answer is the "
            f"number of units. Leave `{name}` out, or give those two.",
            f"/{name}",
        )


def _log_hazard(reliability: float) -> float:
    return math.log(-math.log(reliability))


def _chance_to_pass(units: int, allowed: int, log_hazard: float) -> float:
    """The binomial lower tail, computed from the smaller of F and S for accuracy."""
    hazard = np.exp(log_hazard)
    if hazard < 1:
        return float(betaincc(allowed + 1, units - allowed, -np.expm1(-hazard)))
    return float(betainc(units - allowed, allowed + 1, np.exp(-hazard)))


def _log_hazard_passed_with(chance: float, units: int, allowed: int) -> float:
    """The inverse of `_chance_to_pass`."""
    failed = betainccinv(allowed + 1, units - allowed, chance)
    if failed < 0.5:
        return float(np.log(-np.log1p(-failed)))
    return float(np.log(-np.log(betaincinv(units - allowed, allowed + 1, chance))))


def _fewest_units(allowed: int, log_hazard: float, risk: float, is_pass_fail: bool) -> int:
    def suffice(units: int) -> bool:
        return _chance_to_pass(units, allowed, log_hazard) <= risk * _ROUNDING

    if is_pass_fail and not suffice(LARGEST_COUNT):
        raise InputError(
            "That would take over 10^15 units. Claim a lower reliability.", "/reliability"
        )
    if not suffice(LARGEST_COUNT):
        detail = "So short a test would take over 10^15 units. Give a longer `test_time`."
        raise InputError(detail, "/test_time")
    return bisect_left(range(LARGEST_COUNT), True, lo=allowed + 1, key=suffice)


def _caveats(
    plan: Demonstration, claim: float, truth: float | None, log_severity: float
) -> Iterator[Caveat]:
    if truth is not None and plan.pass_probability is not None and plan.pass_probability < 0.5:
        remedy = (
            f"Allow more than {counted(plan.allowed_failures, 'failure')}, which takes a larger "
            "test."
            if truth > claim
            else "The product is no better than the claim, so claim a lower reliability."
        )
        yield Caveat(
            "likely_to_fail",
            f"A product with a reliability of {truth:.10g} passes this test only "
            f"{plan.pass_probability:.0%} of the time. {remedy}",
        )
    if abs(log_severity) > math.log(_FAR_FROM_THE_MISSION):
        safe = "lowest" if log_severity > 0 else "highest"
        yield Caveat(
            "rests_on_shape",
            "The test time is far from the mission time, so the result depends heavily on "
            "`shape`: the cumulative hazards at the two times differ over "
            f"{_FAR_FROM_THE_MISSION}-fold. Plan with the {safe} shape that is plausible.",
        )


def _whole(value: int, name: str, least: int, most: int) -> int:
    if not least <= value <= most:
        raise InputError(f"`{name}` must be a whole number from {least} to {most:,}.", f"/{name}")
    return int(value)
