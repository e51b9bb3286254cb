"""The levels of one stress, and the units at each, that estimate the life best."""

import math
from dataclasses import dataclass

import numpy as np

from hazfit.analyses.plan.information import Goal, variance_of
from hazfit.analyses.plan.refusals import FEWEST_FAILURES
from hazfit.answers.errors import InputError, quoted, unknown_name
from hazfit.covariates.conditions import Covariates
from hazfit.covariates.terms import Term
from hazfit.numerics.arrays import Array
from hazfit.requests.plans import MOST_UNITS, StressRange

MIDDLE_SHARE, LEAST_SHARE = 0.2, 0.05
_NEAREST = 0.98
"""How far the lowest level may go towards the highest. There the slope is all but lost."""
_GRID, _ZOOMS = 25, 5


@dataclass(frozen=True)
class Stress:
    """The range that may be tested. The other covariates stay at their values in use."""

    term: Term
    use: Covariates
    lowest: float
    highest: float

    @classmethod
    def of(cls, given: StressRange, goal: Goal, working: Array) -> "Stress":
        structure, name = goal.model.structure, given.covariate
        if not structure.covariates:
            detail = "The model has no terms, so no stress changes its life. Add a term."
            raise InputError(detail, "/stress")
        if name not in structure.covariates:
            raise unknown_name("covariate", name, structure.covariates, "/stress/covariate")
        terms = [t for effect in structure.all_effects for t in effect.terms if t.covariate == name]
        if any(term.levels for term in terms):
            detail = f"{quoted(name)} is categorical, so it has no range. Give `levels` instead."
            raise InputError(detail, "/stress/covariate")
        slopes = [
            structure.names[index]
            for effect in structure.all_effects
            for index, term in zip(effect.indices, effect.owners, strict=True)
            if name in (term.covariate, term.times)
        ]
        if all(slope in goal.model.fixed for slope in slopes):
            detail = f"The effect of {quoted(name)} is fixed, so there is nothing to design. Give"
            raise InputError(f"{detail} `levels`, with all the units at the highest.", "/stress")
        in_use, highest = float(goal.use[name]), float(given.highest)
        lowest = in_use if given.lowest is None else float(given.lowest)
        for field, value in (("highest", highest), ("lowest", lowest)):
            for term in terms:
                is_bad, why = term.impossible(np.array([value]))
                if is_bad.any() or (term.relation == "reciprocal" and value * in_use < 0):
                    why = why if is_bad.any() else "For a reciprocal, the stress can't change sign."
                    raise InputError(why, f"/stress/{field}")
        stress = cls(terms[0], goal.use, lowest, highest)
        ends = [stress.at(in_use), stress.at(highest)]
        mild, harsh = goal.failing(working[None], ends)[0]
        if in_use == highest or harsh < mild:
            raise InputError(
                f"By the planning values, {quoted(name)} = {highest:g} makes no more units fail "
                f"than {in_use:g}, its value in use. Check both, and the sign of the coefficient.",
                "/stress/highest",
            )
        if not 0 <= (lowest - in_use) / (highest - in_use) < 1:
            detail = (
                "`lowest` must lie between the value in use and `highest`, and differ from the "
                "latter."
            )
            raise InputError(detail, "/stress/lowest")
        return stress

    def at(self, value: float) -> Covariates:
        return {**self.use, self.term.covariate: value}

    def values(self, along: Array) -> Array:
        """From 0 at `lowest` to 1 at `highest`, evenly on the scale of the term's relation."""
        first, last = self.term.x(np.array([self.lowest, self.highest]))
        near, far = np.full(along.shape, self.lowest), np.full(along.shape, self.highest)
        for _ in range(60):
            middle = (near + far) / 2
            is_short = (self.term.x(middle) - first) / (last - first) < along
            near, far = np.where(is_short, middle, near), np.where(is_short, far, middle)
        return near

    def rounded(self, value: float) -> float:
        """To a thousandth or less of its distance from `highest`, and of itself."""
        if math.isclose(value, self.lowest, rel_tol=1e-9):
            return self.lowest
        size = min(abs(self.highest - value), abs(value)) or abs(self.highest - self.lowest)
        ends = sorted((self.lowest, self.highest))
        return min(max(round(value, 3 - math.floor(math.log10(size))), ends[0]), ends[1])


def best_design(
    goal: Goal, working: Array, stress: Stress, has_middle: bool
) -> tuple[list[Covariates], Array]:
    """The levels, mildest first, and their shares of the units.

    The variance may have several minima in the lowest level, so a grid is searched, then refined.
    """
    middle, gradient = MIDDLE_SHARE * has_middle, goal.log_life(working[None])[1][0]
    top = goal.information(working[None], [stress.at(stress.highest)])[0, 0]
    places: Array = np.linspace(0, _NEAREST, 2 * _GRID)
    widest: Array = np.linspace(LEAST_SHARE, 1 - middle - LEAST_SHARE, _GRID)
    shares = widest
    for zoom in range(_ZOOMS):
        values = stress.values(np.append(places, (places + 1) / 2) if has_middle else places)
        each = goal.information(working[None], [stress.at(v) for v in values.tolist()])[0]
        weights = shares[:, None, None]
        variances = np.array(
            [
                variance_of(weights * low + middle * mid + (1 - middle - weights) * top, gradient)
                for low, mid in zip(each[: len(places)], each[-len(places) :], strict=True)
            ]
        )
        row, column = np.unravel_index(variances.argmin(), variances.shape)
        place, share = places[row], shares[column]
        places = _around(places, int(row), 2)
        # The best share moves with the level, so its window closes more slowly.
        shares = _around(shares, int(column), 3) if zoom else widest
    chosen = stress.values(np.array([place, (place + 1) / 2][: 1 + has_middle]))
    levels = [stress.at(value) for value in (*map(stress.rounded, chosen.tolist()), stress.highest)]
    return levels, np.array([share, *[middle] * has_middle, 1 - middle - share])


def _around(grid: Array, best: int, steps: int) -> Array:
    return np.linspace(grid[max(best - steps, 0)], grid[min(best + steps, len(grid) - 1)], _GRID)


def dealt(units: int, shares: Array) -> Array:
    """Whole numbers in these proportions, with at least one at each level."""
    if units < len(shares):
        detail = f"This design has {len(shares)} levels. Give at least as many `units`."
        raise InputError(detail, "/units")
    counts = np.maximum(np.floor(units * shares), 1)
    while excess := int(counts.sum()) - units:
        over = counts - units * shares
        level = np.where(counts > 1, over, -np.inf).argmax() if excess > 0 else over.argmin()
        counts[level] -= np.sign(excess)
    return np.asarray(counts)


def fewest_units(
    goal: Goal, each: Array, gradient: Array, failing: Array, shares: Array, precision: float
) -> Array:
    """The units at each level that reach `precision`. `each` is a unit's information at each."""
    wanted = (np.log(precision) / goal.deviate) ** 2 * (1 + 1e-12)

    def variance(counts: Array) -> float:
        return float(variance_of(np.tensordot(counts, each, 1), gradient))

    least = max(variance(shares) / wanted, FEWEST_FAILURES / float(failing @ shares), len(gradient))
    if not least <= MOST_UNITS:
        detail = (
            "That precision takes over 10^9 units. Give a larger `precision` factor, or give a "
            "longer `duration`."
        )
        raise InputError(detail, "/precision")
    units = max(math.ceil(least), len(shares))
    # Rounding to whole units at each level can cost a little.
    while variance(counts := dealt(units, shares)) > wanted or failing @ counts < FEWEST_FAILURES:
        units += 1 + units // 100_000
    return counts
