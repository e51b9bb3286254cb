"""Requests that contradict themselves, and models and tests that no plan can be made for."""

import numpy as np

from hazfit.analyses.plan.information import SINGULAR, Goal, conditions_of, spectrum, variance_of
from hazfit.analyses.plan.values import PlanningValues
from hazfit.answers.errors import InputError
from hazfit.answers.records import some
from hazfit.covariates.conditions import Covariates
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from hazfit.distributions.parameters import THRESHOLD
from hazfit.likelihood.redundancy import redundancy_of
from hazfit.numerics.arrays import Array
from hazfit.requests.plans import PlanArguments

MOST_PARAMETERS = 30
FEWEST_FAILURES = 1.0
FEWEST_DRAWS = 2 * MOST_PARAMETERS
"""The sensitivity takes no more evaluations than these do."""
_UNITS_IN_A_DESIGN, _MOST_CELLS = 300 + 3 * FEWEST_DRAWS, 1e8
_NEAR_THE_START = np.array([-14.0, -12.0])
_REGULAR_POWER = 2.001


def check_request(request: PlanArguments) -> None:
    if request.levels is not None:
        for name in ("units", "precision", "stress"):
            if getattr(request, name) is not None:
                detail = (
                    f"`levels` describe the whole test, so `{name}` can't be used. Leave one of "
                    "them out."
                )
                raise InputError(detail, f"/{name}")
    elif (request.units is None) == (request.precision is None):
        detail = "Give one of: `units`, the wanted `precision`, or the `levels` of a test."
        raise InputError(detail, "/units" if request.units is None else "/precision")
    if request.design is not None and request.stress is None:
        raise InputError("A `design` needs the `stress` whose levels it chooses.", "/stress")
    times = [] if request.inspections is None else list(request.inspections)
    for index, time in enumerate(times):
        if time > request.duration or (index and time <= times[index - 1]):
            detail = "Give the inspections in rising order, each once, and none after `duration`."
            raise InputError(detail, f"/inspections/{index}")


def check_support(model: Model) -> None:
    for family in model.structure.families:
        if family.support.is_discrete or np.isfinite(family.support.upper):
            raise InputError(
                f"A plan is for lifetimes, and {family.name} describes counts or values with an "
                "upper limit. Choose a family of times, such as weibull. For a pass/fail test, "
                "use `demonstration`.",
                "/model",
            )
        if family.has_kink or family.kind == "maxima":
            flaw = (
                "density has a corner" if family.has_kink else "range can end at an unknown value"
            )
            raise InputError(
                f"Large-sample standard errors may not be valid for {family.name}, whose {flaw}. "
                "Plan with a smooth family, such as logistic, gumbel_max or weibull.",
                "/model",
            )


def check_work(goal: Goal, request: PlanArguments) -> None:
    units = _UNITS_IN_A_DESIGN if request.stress else len(request.levels or [0]) * FEWEST_DRAWS
    if goal.cells * units > _MOST_CELLS:
        raise InputError(
            "This plan would take too long to compute. Give fewer levels, inspections or "
            "components.",
            "/model" if goal.inspections is None else "/inspections",
        )


def check_model(values: PlanningValues) -> None:
    model, names = values.model, values.model.structure.names
    check_support(model)
    redundancy = redundancy_of(model)
    if held := [names[index] for index in redundancy.held]:
        detail = (
            f"No test can estimate {some(held)} separately from the other parameters of "
            f"{model.label}."
        )
        raise InputError(f"{detail} Put that in `fixed`, which loses nothing.", "/model")
    if not 0 < len(redundancy.estimated) <= MOST_PARAMETERS:
        detail = f"A plan estimates 1 to {MOST_PARAMETERS} parameters, and this model leaves"
        raise InputError(f"{detail} {len(redundancy.estimated)} free. Change `fixed`.", "/model")
    if ends := [names[i] for i in redundancy.estimated if not np.isfinite(values.working[i])]:
        detail = f"The planning value of {some(ends)} is at the end of its range, where it has no"
        raise InputError(
            f"{detail} standard error. Fix it, or use a value inside the range.", "/parameters"
        )
    if model.structure.has_modes and any(part.mode is None for part in model.components):
        detail = "Give every component a `mode` if the test will identify the modes, or else none."
        raise InputError(detail, "/model/components")


def check_life(goal: Goal, values: PlanningValues) -> None:
    log_life, gradient = goal.log_life(values.working[None])
    if not (0 < np.exp(log_life[0]) < np.inf and np.isfinite(gradient).all()):
        raise InputError(
            f"By the planning values, the {goal.quantile:g} quantile in use is not above 0, or is "
            "never reached. Choose another `quantile`, or check the values.",
            "/quantile",
        )


def check_thresholds(goal: Goal, values: PlanningValues, levels: list[Covariates]) -> None:
    """Where F starts as a power of 2 or less at an unknown age, the information is infinite."""
    structure = goal.model.structure
    if goal.inspections is not None or not structure.has_threshold:
        return
    free = set(redundancy_of(goal.model).estimated)
    whole = values.lifetime.under(conditions_of(levels), np.arange(len(levels))[:, None])
    for index, parameter in enumerate(structure.parameters):
        movers = (e for e in structure.all_effects if index in e.scope)
        slopes = {i for e in movers if e.on == "life" or len(e.scope) == 1 for i in e.indices}
        is_moved = np.isfinite(values.working[index]) and free & {index, *slopes}
        if parameter.domain is not THRESHOLD or not is_moved:
            continue
        owners = [j for j, part in enumerate(structure.components) if index in part.indices]
        if not _starts_gently(whole.component(owners[0]) if owners else whole):
            raise InputError(
                f"Failures start too abruptly at `{parameter.name}` (as with a shape of 2 or "
                f"less) for {goal.model.label} to have large-sample standard errors. Plan with a "
                "family that has no threshold, or give `inspections`.",
                "/model",
            )


def _starts_gently(lifetime: Distribution) -> bool:
    first, last = (1 / (1 + np.exp(-end)) for end in lifetime.ends)
    times = np.atleast_2d(lifetime.quantile(first + (last - first) * np.exp(_NEAR_THE_START)))
    log_ages = np.log(times - np.exp(lifetime.start))
    return bool((np.diff(_NEAR_THE_START) / np.diff(log_ages) > _REGULAR_POWER).all())


def check_failures(expected: float) -> None:
    if not expected >= FEWEST_FAILURES * (1 - 1e-9):
        raise InputError(
            f"This test expects {expected:.2g} failures, so it can estimate nothing. Give a longer "
            "`duration`, more units or a higher stress. To show a reliability with no failures, "
            "use `demonstration`.",
            "/duration",
        )


def check_estimable(goal: Goal, information: Array, gradient: Array, place: str) -> None:
    """`information` is the whole test's, and `place` the field that sets its levels."""
    if np.isfinite(goal.factor(variance_of(information, gradient))):
        return
    structure, estimated = goal.model.structure, redundancy_of(goal.model).estimated
    _, values, vectors = spectrum(information)
    weakest = np.abs(vectors[:, values <= max(values[0], SINGULAR)]).max(1) > 0.05
    lost = [index for index, is_lost in zip(estimated, weakest, strict=True) if is_lost]
    remedies = []
    if slopes := [index for index in lost if index in structure.coefficients]:
        lost = slopes
        remedies.append(
            "Failures are needed at two values or more of each covariate, and at three for a "
            "squared term: "
            + (
                "a designed test varies only one covariate, and `optimum` has only two levels, so "
                "give `levels`."
                if place == "/stress"
                else "give such `levels`, or a `stress` to design them."
            )
        )
    if goal.inspections is not None:
        remedies.append("Give more `inspections`, at ages when units are failing.")
    raise InputError(
        f"This test can't estimate {some([structure.names[index] for index in lost])}. "
        + " ".join(remedies or ["Give a longer `duration`, so that more units fail."])
        + " Or put what is known in the model's `fixed`.",
        "/inspections" if goal.inspections is not None and not slopes else place,
    )
