"""Watanabe's widely applicable information criterion, on the scale of the deviance."""

import numpy as np

from hazfit.distributions.distribution import Distribution
from hazfit.distributions.structure import Structure
from hazfit.likelihood.pointwise import in_blocks, unit_terms
from hazfit.numerics.jet import value_of
from hazfit.posterior.weighted import WeightedDraws
from hazfit.search.searcher import Searcher

_MOST_CELLS, _CELLS_AT_ONCE, _FEWEST_DRAWS, _MOST_DRAWS = 4_000_000, 50_000, 256, 2048


def waic(searcher: Searcher, structure: Structure, draws: WeightedDraws) -> float:
    clocked = searcher.clocked
    count = min(max(_MOST_CELLS // clocked.rows, _FEWEST_DRAWS), _MOST_DRAWS)
    # The first points of a Sobol sequence are spread more evenly than a resample would be.
    if draws.effective > 0.4 * len(draws.weights):
        working = draws.working[:count]
        weights = draws.weights[:count] / draws.weights[:count].sum()
    else:
        working, weights = draws.working[draws.thinned(count)], np.full(count, 1 / count)
    lifetime = Distribution(structure, list(working.T[:, :, None]))
    total = searcher.data.constant[0]
    for block in in_blocks(clocked, _CELLS_AT_ONCE // count):
        logs = np.zeros((len(weights), block.rows))
        for rows, term in unit_terms(lifetime, block, searcher.span.spread):
            logs[:, rows] += value_of(term)
        top = logs.max(0)
        predicted = top + np.log(weights @ np.exp(logs - top))
        total += block.weighted @ (predicted - weights @ (logs - weights @ logs) ** 2)
    return float(-2 * total)
