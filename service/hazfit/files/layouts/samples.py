"""A table with one sample in each column, each of which is a group."""

import numpy as np

from hazfit.files.layouts.bounds import at_times
from hazfit.files.layouts.roles import Roles, clues
from hazfit.files.layouts.rows import UNSTATED, Part, RowReader
from hazfit.files.refusals import OptionError


def cast_samples(roles: Roles) -> None:
    if roles or roles.covariates or roles.options.failure_value or roles.options.suspension_value:
        raise OptionError(
            "With the `layout` samples, every column holds times, and none has another role. Name "
            "no column or status, and mark a suspension as in 900+."
        )
    roles.samples = clues.samples_among(roles.columns)
    if not roles.samples:
        raise OptionError(
            "The `layout` samples needs columns of times, and the file has none. Leave it out."
        )


def read_samples(rows: RowReader) -> list[Part]:
    parts = []
    for column in rows.roles.samples:
        times = rows.times_in(column)
        bounds = at_times(column, times, np.full(rows.size, UNSTATED))
        parts.append(Part(*bounds, 1.0 - np.isnan(times.values)))
    return parts
