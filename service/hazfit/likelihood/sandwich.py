"""The sandwich covariance, which holds for sampling weights and for dependent rows."""

import numpy as np

from hazfit.answers.errors import InputError, unknown_name
from hazfit.data.sample import Sample
from hazfit.likelihood.pointwise import in_blocks, unit_terms
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array, Index
from hazfit.numerics.jet import Tape

_ROWS_AT_ONCE = 20_000


def sandwich_root(
    space: ParameterSpace, point: Array, root: Array, clocked: Sample, cluster: str | None
) -> Array:
    """From the root of the inverse information. A row's `count` is of independent units."""
    scores = np.vstack(
        [_unit_scores(space, point, block) for block in in_blocks(clocked, _ROWS_AT_ONCE)]
    )
    if cluster is None:
        sums = scores * (clocked.weighted / np.sqrt(clocked.count))[:, None]
    else:
        members = clusters_of(clocked, cluster)
        sums = np.column_stack([np.bincount(members, own * clocked.weighted) for own in scores.T])
    if len(sums) <= space.size and (cluster is not None or clocked.n <= space.size):
        raise InputError(
            f"A robust variance needs more independent {'clusters' if cluster else 'units'} than "
            f"the model has parameters, and there are {len(sums)} for {space.size}.",
            "/variance" if cluster is None else "/cluster",
        )
    padded = np.vstack((sums @ root @ root.T, np.zeros((space.size, space.size))))
    return np.asarray(np.linalg.qr(padded, mode="r")).T


def clusters_of(sample: Sample, name: str) -> Index:
    """Each row's cluster, numbered from 0."""
    columns = sample.conditions.columns if sample.conditions else {}
    if sample.conditions is None or not columns:
        raise InputError("`cluster` names a covariate, but the data have none.", "/cluster")
    if name not in columns:
        raise unknown_name("covariate", name, columns, "/cluster")
    places = sample.conditions.column(name).distinct[1]
    return np.unique(places[sample.condition, 0], return_inverse=True)[1]


def _unit_scores(space: ParameterSpace, point: Array, clocked: Sample) -> Array:
    scores = np.zeros((clocked.rows, space.size))
    with Tape(point[None]) as tape:
        for rows, term in unit_terms(
            space.distribution(tape.variables), clocked, space.span.spread
        ):
            scores[rows] += tape.gradient_of(term)[0]
    return scores
