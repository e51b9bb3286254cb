"""A parameter's prior beside its posterior, which shows how far the data moved it."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from hazfit.answers.errors import InputError, unknown_name
from hazfit.distributions.parameters import POSITIVE
from hazfit.numerics.arrays import Array
from hazfit.posterior.estimate import PosteriorEstimate
from hazfit.posterior.weighted import weighted_quantiles
from hazfit.reporting.plots.axes import axis_over, grid
from hazfit.reporting.plots.records import Plot, PlotSeries
from hazfit.reporting.plots.scene import Scene
from hazfit.reporting.text import life_name

_BINS, _SHOWN = 120, np.array([-2.9, 2.9])
"""The normal scores between which each distribution is drawn."""
_SPAN_FOR_LOG = 8


def posterior_plot(scene: Scene, parameter: str | None) -> Plot:
    """Of the first model. By default, of the first parameter that was given a prior."""
    estimate = scene.analysis.fitted.point_estimate if scene.analysis else None
    if not isinstance(estimate, PosteriorEstimate):
        detail = "A posterior plot needs `data`, and a model with `priors` or method `bayes`."
        raise InputError(detail, "/method")
    posterior, space = estimate.posterior, estimate.space
    given = {term.name: term for term in posterior.prior.terms if not term.is_default}
    names = list(dict.fromkeys((*given, *(own.name for own in space.parameters))))
    if (name := names[0] if parameter is None else parameter) not in names:
        raise unknown_name("estimated parameter", name, names, "/parameter")
    if term := given.get(name):
        values = replace(posterior.prior, terms=[term]).values_at(posterior.points)[:, 0]
        domain = term.domain
        name = name.removesuffix("life") + life_name(term.life.fractions[0]) if term.life else name
    else:
        index = space.structure.names.index(name)
        values, domain = posterior.draws.working[:, index], space.structure.parameters[index].domain

    weights = posterior.draws.weights
    own_ends = weighted_quantiles(values[:, None], weights, ndtr(_SHOWN))[:, 0]
    ends = domain.to_natural(np.append(own_ends, term.density.at_score(_SHOWN) if term else []))
    is_log = domain is POSITIVE and ends.max() > _SPAN_FOR_LOG * ends.min()
    x_axis = axis_over(name, "log" if is_log else "linear", ends, margin=0)

    def curve(label: str, edges: Array, cdf: Array) -> PlotSeries:
        places = np.log(edges) if is_log else edges
        middles = np.sqrt(edges[1:] * edges[:-1]) if is_log else (edges[1:] + edges[:-1]) / 2
        return PlotSeries.of(
            "curve", label, middles, np.diff(cdf) / np.diff(places), estimate.model
        )

    edges = np.linspace(own_ends[0], own_ends[1], _BINS + 1)
    series = [curve("Posterior", domain.to_natural(edges), _smooth_cdf(values, weights, edges))]
    notes = [] if term else [f"No prior was given for {name}, so only its posterior is drawn."]
    if term:
        edges = grid(x_axis, _BINS + 1)
        series.append(curve("Prior", edges, ndtr(term.density.score(domain.to_working(edges)))))
    heights = [np.array(each.y, dtype=float) for each in series]
    y_axis = axis_over("Density of the log" if is_log else "Density", "linear", [0], *heights)
    return Plot("posterior", f"Prior and posterior of {name}", x_axis, y_axis, series, notes)


def _smooth_cdf(values: Array, weights: Array, edges: Array) -> Array:
    """With a normal kernel that is two bins wide, which hides the noise of the draws."""
    step = edges[1] - edges[0]
    wide = np.concatenate(
        (edges[0] - step * np.arange(8, 0, -1), edges, edges[-1] + step * np.arange(1, 9))
    )
    masses = np.histogram(values, wide, weights=weights)[0]
    return np.asarray(ndtr((edges[:, None] - wide[1:] + step / 2) / (2 * step)) @ masses)
