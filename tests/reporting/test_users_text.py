"""Whatever a user calls things, a picture is well-formed XML and a page has no hidden character."""

import base64
import re
import xml.etree.ElementTree as ET
from html import escape

import pytest

import hazfit
from hazfit.reporting.drawing import draw
from hazfit.reporting.plots.records import Plot, PlotAxis, PlotSeries
from hazfit.reporting.text import printable
from tests.reporting.scenes import FAILURES, texts_in

ODD, SPELLED = "a\x01\x0b\uffff<&", "a\\x01\\x0b\\uffff<&"


def test_every_character_is_made_fit_for_xml():
    text = printable("".join(map(chr, range(0x11000))))
    assert ET.fromstring(f"<text>{escape(text)}</text>").text == text


def test_every_text_of_a_plot_is_spelled_out():
    x_axis = PlotAxis(f"x {ODD}", "linear", -1, 1, [f"level {ODD}"])
    y_axis = PlotAxis(f"y {ODD}", "linear", 0, 1)
    series = [PlotSeries.of("points", f"series {ODD}", [0], [0.5], group=ODD)]
    plot = Plot("life_stress", f"title {ODD}", x_axis, y_axis, series, [f"note {ODD}"])
    places = ("x", "y", "level", "series", "title", "note")
    assert {f"{place} {SPELLED}" for place in places} <= set(texts_in(draw(plot, "svg")))


NAMES = [ODD, "b"] * 4


@pytest.mark.parametrize(
    ("columns", "model"),
    [
        (
            {"mode": NAMES},
            {
                "family": "competing",
                "components": [{"family": "exponential", "mode": name} for name in NAMES[:2]],
            },
        ),
        ({"covariates": {ODD: NAMES}}, {"family": "exponential", "terms": [{"covariate": ODD}]}),
    ],
    ids=["modes", "levels"],
)
def test_names_are_spelled_out_in_a_report_and_its_pictures(columns, model):
    data = {"columns": {"time": FAILURES, "failed": [True] * 8, **columns}}
    page = hazfit.report(data, model, title=ODD, unit=ODD)
    assert page.replace("\n", "").isprintable()
    pictures = map(base64.b64decode, re.findall(r'svg\+xml;base64,([^"]+)', page))
    texts = [texts_in(picture) for picture in pictures]
    assert sum(SPELLED in text for text in texts[0]) > 1
