"""A plot as a figure to go on working with. Import this late: matplotlib takes a while to load."""

import io
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from hazfit.reporting.drawing import WIDE, figure_of, own_style
from hazfit.reporting.plots import Plot
from hazfit.reporting.plots.axes import shares, values_at
from hazfit.reporting.plots.records import PlotAxis


def editable_figure(plot: Plot) -> Figure:
    with own_style():
        figure = figure_of(plot, *WIDE)
        _use_real_coordinates(figure.axes[0], plot)
    # A notebook knows how to show a figure only once pyplot has drawn one.
    vars(figure)["_repr_png_"] = partial(_png, figure)
    return figure


def _use_real_coordinates(axes: Axes, plot: Plot) -> None:
    """The plot is drawn in axes coordinates. What the user adds is in data coordinates."""
    for artist in axes.get_children():
        if artist.get_transform() is axes.transData:
            artist.set_transform(axes.transAxes)
    _rescale(axes.xaxis, plot.x_axis, axes.set_xscale, axes.set_xlim)
    _rescale(axes.yaxis, plot.y_axis, axes.set_yscale, axes.set_ylim)


def _rescale(drawn: Axis, axis: PlotAxis, set_scale: Any, set_limits: Any) -> None:
    places, labels = drawn.get_majorticklocs(), [text.get_text() for text in drawn.get_ticklabels()]
    set_limits(axis.minimum, axis.maximum)
    set_scale("function", functions=(partial(shares, axis), partial(values_at, axis)))
    drawn.set_ticks(values_at(axis, places), labels)
    set_limits(axis.minimum, axis.maximum)


def _png(figure: Figure) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format="png")
    return picture.getvalue()
