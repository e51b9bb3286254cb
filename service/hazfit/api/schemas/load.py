"""The cost of fitting a model, as the limits count it. One family without terms costs 1."""

from hazfit.api.limits import Limits
from hazfit.api.schemas.data import CELLS_IN_A_ROW
from hazfit.covariates.conditions import Conditions
from hazfit.data.groups import MOST_GROUPS
from hazfit.data.sample import Sample
from hazfit.distributions.model import MOST_COEFFICIENTS, Model

FITS_IN_A_POSTERIOR = 50
"""On a large sample, its fewest draws cost about as much as so many fits."""
_COEFFICIENTS_IN_A_MODEL, _OPERATIONS_IN_A_MODEL = 5, 25
_FIGURES_OF_A_COMPONENT = 3
"""An estimate for the component, its cumulative incidence, and one with the component removed."""


def weight_of(model: Model, conditions: Conditions | None = None) -> int:
    """A model counts once for each component, for every 25 operations of its formulas, and again
    for every five coefficients."""
    coefficients = coefficients_of(model, conditions)
    units = max(len(model.components), 1) + model.structure.operations // _OPERATIONS_IN_A_MODEL
    return units * (1 + coefficients // _COEFFICIENTS_IN_A_MODEL)


def coefficients_of(model: Model, conditions: Conditions | None = None) -> int:
    """About how many coefficients there will be, once the levels have been taken from the data."""
    total = 0
    for effect in model.structure.all_effects:
        widths = dict.fromkeys((term.covariate for term in effect.terms), 1)
        for term in effect.terms:
            column = conditions.columns.get(term.covariate) if conditions else None
            if term.levels:
                widths[term.covariate] = len(term.levels) - 1
            elif column and term.is_plain and (column.texts or term.relation == "categorical"):
                widths[term.covariate] = len(column.distinct[0]) - 1
        total += sum(widths[t.covariate] * widths.get(t.times or "", 1) for t in effect.terms)
    return min(total, MOST_COEFFICIENTS)


def subjects_of(model: Model, settings: int) -> int:
    """How many times a fit gives each quantile, reliability and measure."""
    return max(settings, 1) + _FIGURES_OF_A_COMPONENT * len(model.components)


def groups_in(data: Sample | None, by: str | None) -> int:
    """The core refuses a `by` that names no covariate, or one with too many values."""
    column = data.conditions.columns.get(by) if data and data.conditions and by else None
    return min(len(column.distinct[0]), MOST_GROUPS) if column else 1


def check_width(limits: Limits, cells: int) -> None:
    """`cells` are rows × coefficients."""
    what = f"Too many rows, counting each once for every {CELLS_IN_A_ROW} coefficients"
    limits.check("max_rows", cells // CELLS_IN_A_ROW, what, "Use fewer terms or levels.")
