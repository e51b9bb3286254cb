"""A plot's numbers as a picture. Import this late: matplotlib takes a while to load.

Everything is drawn in shares of the axes, so matplotlib never meets a number near 1e308.
"""

import io
import textwrap
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from hazfit.numerics.arrays import Array
from hazfit.reporting.plots.axes import shares
from hazfit.reporting.plots.records import Plot, PlotAxis, PlotSeries
from hazfit.reporting.text import printable, shortened
from hazfit.reporting.ticks import ticks

# Okabe and Ito's colours, which the colour-blind can tell apart. Dashes and markers differ too.
_COLOURS: tuple[str, ...] = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_COLOURS += ("#882255", "#999933", "#332288", "#44AA99", "#AA4499", "#117733")  # Paul Tol's.
_DASHES = ((0, (5, 2)), (0, (1, 1.3)), (0, (6, 1.5, 1, 1.5)), (0, (2.5, 2.5)), (0, (9, 2)))
_HATCHES = ("", "////", "....", "----", "xxxx", "||||")
_MARKERS = "os^Dv<>PX*hp"
_INK, _GREY, _PALE = "#1a1a1a", "#666666", "#d9d9d9"
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.parse_math": False,  # A user's dollar signs are text.
    "svg.fonttype": "none",
    "svg.hashsalt": "hazfit",
    "axes.edgecolor": _GREY,
    "axes.axisbelow": True,
}
# In inches.
WIDE, NARROW = (7.0, 3.7), (4.6, 2.6)
_LINE, _CHARACTER, _INDENT = 0.18, 0.078, 0.15
_DOTS_PER_INCH = 130

_MANY_POINTS = 100
_KEY_LETTERS, _MOST_COLUMNS = 8, 5

_one_at_a_time = threading.Lock()  # matplotlib's settings and font cache are global.


def draw(plot: Plot, format: Literal["svg", "png"], size: tuple[float, float] = WIDE) -> bytes:
    """`size` is the picture's width, and the height of the area within its axes."""
    with own_style():
        picture = io.BytesIO()
        undated = {"Date": None, "Creator": None, "Format": None, "Type": None}
        metadata = undated if format == "svg" else {"Software": None}
        figure_of(plot, *size).savefig(
            picture, format=format, dpi=_DOTS_PER_INCH, metadata=metadata
        )
    return picture.getvalue()


@contextmanager
def own_style() -> Iterator[None]:
    with _one_at_a_time, mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def figure_of(plot: Plot, width: float, inner_height: float) -> Figure:
    """Laid out by counting lines of text, as measuring them would draw everything twice."""
    figure = Figure()
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, 1), ylim=(0, 1))
    _mark(axes.xaxis, plot.x_axis, width - 1)
    widest_tick = _mark(axes.yaxis, plot.y_axis, inner_height)
    legend = _draw_series(axes, plot)

    left, right = 0.45 + _CHARACTER * max(widest_tick, 3), 0.3
    letters = int((width - 2 * _INDENT) / _CHARACTER)
    title = textwrap.wrap(printable(plot.title), int(letters * 0.62), max_lines=5, placeholder="…")
    labels = [textwrap.fill(printable(label), letters - 6) for label in legend]
    columns = _columns(labels, letters)
    legend_lines = -(-len(labels) // columns) + sum(label.count("\n") for label in labels)
    wrapped = (textwrap.wrap(printable(note), int(letters * 1.15)) for note in plot.notes)
    notes = [line for lines in wrapped for line in lines]

    under_legend = 0.08 + 0.85 * _LINE * len(notes)
    bottom = under_legend + _LINE * legend_lines + 0.62
    height = bottom + inner_height + 0.18 + 1.2 * _LINE * len(title)
    figure.set_size_inches(width, height)
    axes.set_position(
        (left / width, bottom / height, 1 - (left + right) / width, inner_height / height)
    )
    axes.set_title("\n".join(title), loc="left", fontsize=11, fontweight="bold", y=1.0)
    handles: list[Any] = list(legend.values())
    figure.legend(
        handles,
        labels,
        ncols=columns,
        loc="upper left",
        bbox_to_anchor=(_INDENT / width, (bottom - 0.55) / height),
        borderaxespad=0,
        borderpad=0,
        columnspacing=1.4,
        handlelength=2.6,
        labelspacing=0.35,
        frameon=False,
    )
    figure.text(_INDENT / width, 0.08 / height, "\n".join(notes), size=8, color=_GREY, va="bottom")
    return figure


def _columns(labels: list[str], letters: int) -> int:
    """As many as fit side by side in the legend. Each has a key that is some letters wide."""
    lengths = np.array([len(label) + _KEY_LETTERS for label in labels], dtype=int)
    widths = {
        count: sum(column.max(initial=0) for column in np.array_split(lengths, count))
        for count in range(2, _MOST_COLUMNS + 1)
    }
    return max((count for count, width in widths.items() if width <= letters * 1.1), default=1)


def _mark(drawn: Axis, axis: PlotAxis, length: float) -> int:
    """Put on the label, the ticks and the grid. Gives the length of the longest tick label."""
    major, minor = ticks(axis)
    drawn.set_ticks(shares(axis, list(major)), list(major.values()))
    drawn.set_label_text(shortened(printable(axis.label), int(length / _CHARACTER * 1.1)))
    drawn.set_tick_params(color=_GREY)
    drawn.grid(color="#e4e4e4", linewidth=0.7)
    if minor:
        lines = drawn.axes.vlines if drawn is drawn.axes.xaxis else drawn.axes.hlines
        lines(shares(axis, minor), 0, 1, color="#f1f1f1", linewidth=0.6, zorder=0)
    return max(map(len, major.values()), default=0)


def _draw_series(axes: Axes, plot: Plot) -> dict[str, tuple[Artist, ...]]:
    """Gives the legend's entries. A group's line and its points share one."""
    legend: dict[str, tuple[Artist, ...]] = {}
    sides: dict[str | None, list[tuple[Array, Array]]] = {}
    looks = _looks(plot.series)
    of_group = {plot.series[i].group: rank for i, rank in looks.items() if plot.series[i].group}
    for index, series in enumerate(plot.series):
        x, y = _placed(plot.x_axis, series.x), _placed(plot.y_axis, series.y)
        beside = legend.get(series.label, ()) if series.group else ()
        if series.role in ("lower", "upper"):
            sides.setdefault(series.group, []).append((x, y))
            drawn = _draw_bound(axes, sides[series.group], _COLOURS[of_group.get(series.group, 0)])
            beside = ()
        elif index in looks:
            drawn = _draw_coloured(axes, series, x, y, looks[index])
        else:
            drawn = _draw_data(axes, series, x, y, plot.kind == "life_stress")
        legend[series.label] = (*beside, drawn)
    return legend


def _looks(series: list[PlotSeries]) -> dict[int, int]:
    """For each series of a model or a group, its colour and dash. Models choose first."""
    of_models = [i for i, s in enumerate(series) if s.model and s.role not in ("lower", "upper")]
    of_groups = [i for i, s in enumerate(series) if s.group and not s.model]
    owners = {i: series[i].group or i for i in of_models + of_groups}
    ranks = list(dict.fromkeys(owners.values()))
    return {i: ranks.index(owner) % len(_COLOURS) for i, owner in owners.items()}


def _placed(axis: PlotAxis, values: list[float | None]) -> Array:
    return shares(axis, np.array(values, dtype=float)).clip(-100, 100)


def _marker_size(x: Array) -> float:
    return 4.5 if len(x) < _MANY_POINTS else 2.6


def _draw_coloured(axes: Axes, series: PlotSeries, x: Array, y: Array, rank: int) -> Artist:
    colour, is_minor = _COLOURS[rank], series.group and rank
    dash = _DASHES[(rank - 1) % len(_DASHES)] if rank else "-"
    style: dict[str, Any] = {"linestyle": dash, "linewidth": 1.7}
    if series.role == "region":
        return axes.fill(x, y, facecolor=(colour, 0.2), edgecolor=colour, linewidth=0.7)[0]
    if series.role == "bars":
        hatch = _HATCHES[rank % len(_HATCHES)]
        return axes.fill(*_outline(x, y), facecolor=colour, edgecolor="white", lw=0, hatch=hatch)[0]
    if series.role == "steps":
        style = {"linewidth": 0.8}
    elif series.role == "points":
        style = {"linestyle": "", "marker": _MARKERS[rank], "markersize": _marker_size(x)}
        style["markerfacecolor"] = "none" if rank else colour
    elif is_minor:
        style["linewidth"] = 1.2
    return axes.plot(x, y, color=colour, zorder=3 + rank / 20, **style)[0]


def _outline(edges: Array, y: Array) -> tuple[Array, Array]:
    floor, heights = np.full(len(y), -1), np.nan_to_num(y, nan=-1)
    across = np.column_stack((edges[:-1], edges[:-1], edges[1:], edges[1:])).ravel()
    return across, np.column_stack((floor, heights, heights, floor)).ravel()


def _draw_bound(axes: Axes, sides: list[tuple[Array, Array]], colour: str) -> Artist:
    """The last of the sides. The second one closes the band, where both exist."""
    (line,) = axes.plot(*sides[-1], color=colour, linewidth=0.8)
    if len(sides) == 1:
        return line
    (x, y), (other_x, other_y) = sides
    shade: dict[str, Any] = {"color": colour, "alpha": 0.13, "linewidth": 0}
    if np.array_equal(x, other_x, equal_nan=True):
        return axes.fill_between(x, y, other_y, **shade)
    return axes.fill_betweenx(y, x, other_x, **shade)


def _draw_data(axes: Axes, series: PlotSeries, x: Array, y: Array, time_is_up: bool) -> Artist:
    match series.role:
        case "suspensions" if time_is_up:
            return axes.plot(x, y, "^", color=_GREY, markerfacecolor="none", zorder=2.6)[0]
        case "bars":
            outline, tops = _outline(x, y)
            return axes.fill(outline, tops, facecolor=_PALE, edgecolor="#a6a6a6", linewidth=0.6)[0]
        case "region":
            return axes.fill(x, y, facecolor=_PALE, edgecolor=_INK, linewidth=0.9, zorder=0.9)[0]
        case "steps":
            return axes.plot(x, y, color=_INK, linewidth=1.1, zorder=2.5)[0]
        case "suspensions":
            return axes.plot(x, y, "|", color=_GREY, markersize=7, clip_on=False, zorder=2.6)[0]
        case "points":
            layer = 4 if len(x) < _MANY_POINTS else 2.9  # A crowd of them would hide the lines.
            return axes.plot(x, y, "o", color=_INK, ms=_marker_size(x), mew=0, zorder=layer)[0]
        case _:
            return axes.plot(x, y, color=_GREY, linewidth=0.9)[0]
