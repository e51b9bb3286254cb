"""Covariances from the rows' own scores: the sandwich, and that at a kink."""

import numpy as np

from hazfit.answers.errors import InputError, unknown_name
from hazfit.data.sample import Sample
from hazfit.likelihood.likelihood import Likelihood
from hazfit.likelihood.pointwise import in_blocks, unit_terms
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array, Index
from hazfit.numerics.jet import Tape
from hazfit.numerics.newton import covariance_root

_ROWS_AT_ONCE = 20_000
_STEP = 1e-3


def sandwich_root(
    space: ParameterSpace, point: Array, root: Array, clocked: Sample, cluster: str | None
) -> Array:
    """From the root of the inverse information. A row's `count` is of independent units."""
    scores = _scores(space, point, clocked)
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


def root_at_a_kink(likelihood: Likelihood, point: Array, clocked: Sample) -> Array:
    """A location at a kink has no curvature, so its information is the variance of its score.

    That of the other parameters is differenced, since they are smooth.
    """
    space, steps = likelihood.space, _STEP * np.eye(len(point))
    on_life = {
        i
        for e in space.structure.all_effects
        for i in e.indices
        if e.on == "life" or space.structure.parameters[e.scope[0]].time
    }
    moves = np.array(
        [
            bool(p.time) or i in on_life
            for i, p in zip(space.estimated, space.parameters, strict=True)
        ]
    )
    corners = [
        (a * steps[:, None] + b * steps).reshape(-1, len(point)) for a in (1, -1) for b in (1, -1)
    ]
    bends = np.array([1, -1, -1, 1]) @ likelihood.values(point + np.vstack(corners)).reshape(4, -1)
    # Just off the kink, the value that sits on it has a whole score too.
    scores = _scores(space, point + 0.1 * _STEP * moves, clocked)
    squares = (scores.T * clocked.weighted) @ scores
    hessian = np.where(np.outer(~moves, ~moves), bends.reshape(steps.shape) / (2 * _STEP) ** 2, 0)
    return covariance_root(hessian - np.outer(moves, moves) * squares)


def _scores(space: ParameterSpace, point: Array, clocked: Sample) -> Array:
    blocks = in_blocks(clocked, _ROWS_AT_ONCE)
    return np.vstack([_unit_scores(space, point, block) for block in blocks])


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
