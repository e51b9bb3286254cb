"""The level that is exceeded once in a number of periods, against that number."""

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.numerics.arrays import Array
from hazfit.quantities.of_lifetimes import Lives
from hazfit.reporting.plots import marks, notes
from hazfit.reporting.plots.axes import axis_over, grid
from hazfit.reporting.plots.records import Plot, PlotAxis
from hazfit.reporting.plots.scene import Scene
from hazfit.reporting.text import number

_LINE_POINTS = 161
_FEWEST_EVENTS, _USUAL_REACH, _MOST_EVENTS = 1.01, 200, 1e15
_ROOM = 1.25
_BAND_HEADROOM = 1.0
"""How far the axis follows the band and the rivals, in heights of the data and the first line."""


def return_level_plot(scene: Scene) -> Plot:
    if not scene.curves:
        raise InputError("A `return_level` plot needs a model with estimates.", "/data")
    rate, observed = scene.events_per_period, scene.observed
    levels, below = observed.on_paper(is_log=False) if observed else (np.empty(0), np.empty(0))
    periods = 1 / (rate * (1 - below))
    x_axis = _period_axis(scene, periods)

    def fractions(at: Array) -> Array:
        return 1 - 1 / (rate * at)

    along, knots = grid(x_axis, _LINE_POINTS), grid(x_axis, scene.knots())
    heights = [curve.distribution.quantile(fractions(along)) for curve in scene.curves]
    support = scene.lead_model.structure.support
    band = scene.band(Lives(fractions(knots).tolist(), support, scene.subject))
    y_axis = _level_axis(scene, np.append(levels, heights[0]), [*heights, *band.sides.values()])

    label = "Turnbull estimate" if observed and observed.sample.has_intervals else "Observed"
    series, thinning = marks.points(label, periods, levels, (x_axis, y_axis))
    series += [curve.series(along, y) for curve, y in zip(scene.curves, heights, strict=True)]
    series += band.series(lambda y: (knots, y))
    said = [*notes.on_models(scene), *notes.on_conditions(scene), *thinning]
    said += [*observed.notes(), *observed.notes_on_adjustment()] if observed else []
    said += [f"A period holds {number(rate)} of the values."] * (rate != 1)
    said += [*band.notes_on_order(), *band.notes()]
    return Plot("return_level", scene.titled("Return levels"), x_axis, y_axis, series, said)


def _period_axis(scene: Scene, of_data: Array) -> PlotAxis:
    """It starts just above one event, below which there is no level."""
    rate, known = scene.events_per_period, of_data[np.isfinite(of_data)]
    asked = np.array([*scene.return_periods, *known])
    first = asked.min(initial=_FEWEST_EVENTS / rate)
    last = max(_ROOM * asked.max(initial=0), _USUAL_REACH / min(rate, 1))
    return axis_over("Return period", "log", [first, min(last, _MOST_EVENTS / rate)], margin=0)


def _level_axis(scene: Scene, essential: Array, others: list[Array]) -> PlotAxis:
    label = scene.in_unit("Return level")
    own = axis_over(label, "linear", essential, margin=0)
    room = _BAND_HEADROOM * (own.maximum - own.minimum)
    near = [y[np.isfinite(y)].clip(own.minimum - room, own.maximum + room) for y in others]
    return axis_over(label, "linear", essential, *near)
