"""A batch is a Sample whose columns are (replicates, rows), padded with rows of count 0."""

from collections.abc import Iterator

import numpy as np

from hazfit.data.sample import Sample


def members(batch: Sample) -> Iterator[Sample]:
    """A batch's samples one by one, without their padding."""
    for columns in zip(batch.lower, batch.upper, batch.count, batch.entry, strict=True):
        yield Sample(*(column[columns[2] > 0] for column in columns))


def stacked(samples: list[Sample]) -> Sample:
    """The inverse of `members`."""
    columns = np.zeros((4, len(samples), max(sample.rows for sample in samples)))
    columns[3] = -np.inf
    for row, one in enumerate(samples):
        columns[:, row, : one.rows] = one.lower, one.upper, one.count, one.entry
    return Sample(*columns)
