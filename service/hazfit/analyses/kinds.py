"""What kind of numbers the data are. It picks a comparison's candidates, and a report's words."""

from collections.abc import Sequence

import numpy as np

from hazfit.answers.records import Caveat
from hazfit.data.sample import Sample
from hazfit.distributions.catalog.records import Kind
from hazfit.distributions.model import Model
from hazfit.likelihood.clock import finite_bounds
from hazfit.requests.options import FitOptions
from hazfit.search.supports import LARGEST_FITTED_COUNT


def kind_of(sample: Sample, options: FitOptions, models: Sequence[Model] = ()) -> Kind:
    """The one asked for; or else that of the models named; or else, for `values`, the data's."""
    if options.kind is not None:
        return options.kind
    kinds = {family.kind for model in models for family in model.structure.families}
    if len(kinds) == 1 and kinds != {"lifetime"}:
        return kinds.pop()
    if len(options.return_periods):
        return "maxima"
    if not sample.has_values:
        return "lifetime" if kinds <= {"lifetime"} else "measurement"
    if models:
        return "measurement"
    numbers = finite_bounds(sample)
    if numbers.min() >= 0 and numbers.max() <= LARGEST_FITTED_COUNT and not (numbers % 1).any():
        return "count"
    exact = sample.lower[sample.is_exact]
    is_inside = numbers.min() >= 0 and numbers.max() <= 1 and not np.isin(exact, (0, 1)).any()
    return "proportion" if is_inside else "measurement"


def on_the_kind(kind: Kind) -> list[Caveat]:
    """For a kind that was inferred from the numbers alone."""
    reasons = {"count": "whole numbers from 0", "proportion": "all between 0 and 1"}
    if kind not in reasons:
        return []
    message = (
        f"The values are {reasons[kind]}, so they were taken as {kind}s. If they are measurements "
        "that only happen to be so, set `kind` to `measurement`."
    )
    return [Caveat("kind_inferred", message)]
