"""A batch is a Sample whose columns are (replicates, rows), padded with rows of count 0."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hazfit.data.sample import ROW_FIELDS, Sample
from hazfit.data.sections import DEFAULTS
from hazfit.numerics.arrays import Index

_PADDING = DEFAULTS | {"lower": 0.0, "upper": 0.0, "count": 0.0, "mode": -1, "condition": 0}


def members(batch: Sample) -> Iterator[Sample]:
    """A batch's samples one by one, without their padding."""
    for row, count in enumerate(batch.count):
        own: dict[str, Any] = {
            name: cells[row][count > 0] for name, cells in _columns(batch).items()
        }
        yield replace(batch, **own)


def stacked(samples: Sequence[Sample]) -> Sample:
    """The inverse of `members`."""
    shape = (len(samples), max(sample.rows for sample in samples))
    columns: dict[str, Any] = {
        name: np.full(shape, _PADDING[name]) for name in _columns(samples[0])
    }
    for row, one in enumerate(samples):
        for name, cells in _columns(one).items():
            columns[name][row, : one.rows] = cells
    return replace(samples[0], **columns, origin=None)


def side_by_side(batches: Sequence[Sample]) -> Sample:
    """Concatenates batches, so that sample i has the rows of sample i of each of them."""
    parts = list(map(_columns, batches))
    columns: dict[str, Any] = {name: np.hstack([part[name] for part in parts]) for name in parts[0]}
    return replace(batches[0], **columns)


def some_of(batch: Sample, samples: Index | slice) -> Sample:
    chosen: dict[str, Any] = {name: cells[samples] for name, cells in _columns(batch).items()}
    return replace(batch, **chosen)


def columns_of(batch: Sample, places: Index) -> Sample:
    """The rows at these places in every sample."""
    chosen: dict[str, Any] = {name: cells[:, places] for name, cells in _columns(batch).items()}
    return replace(batch, **chosen)


def _columns(sample: Sample) -> dict[str, Any]:
    columns = {name: getattr(sample, name) for name in ROW_FIELDS if name != "origin"}
    return {name: cells for name, cells in columns.items() if cells is not None}
