"""The report: one HTML page that needs no other file."""

import base64
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup, escape

from hazfit.answers.errors import InputError
from hazfit.files import Table
from hazfit.reporting import findings
from hazfit.reporting.analysis import Analysis
from hazfit.reporting.drawing import NARROW, WIDE, draw
from hazfit.reporting.group_contrast import contrast_of_groups
from hazfit.reporting.groups import GroupOutcome
from hazfit.reporting.plots import Plot, PlotKind, Scene, make_plot
from hazfit.reporting.tables import TextTable, estimate_tables, ranking_table
from hazfit.reporting.text import printable, shortened
from hazfit.version import __version__

_LONGEST_FILE_NAME = 255
_MOST_STRESSES, _MOST_PRIORS = 4, 6
_NOT_UNDER_TERMS = ("ttt", "pp", "qq")
"""With terms, the residual plot replaces these, since it keeps the conditions separate."""
_CAPTIONS: dict[PlotKind, str] = {
    "probability": "Where a model fits, the points follow its line. A bend or a break in the "
    "points may mean a second cause of failure.",
    "life_stress": "How life changes with this covariate. Beyond the data, a line rests on the "
    "relation alone.",
    "residuals": "Where the model is right, every group follows the line. A group that lies to one "
    "side has another life, and one with another slope has another spread.",
    "posterior": "What was assumed before the data, and what follows from both. Where the two "
    "curves are alike, the answer rests on the prior.",
    "survival": "The fraction still working at each age.",
    "hazard": "The rate at which working units fail. A rise means wear-out, and a fall means early "
    "failures.",
    "density": "How the failures are spread over time.",
    "ttt": "Points above the diagonal mean a rising hazard, and points below it a falling one.",
    "pp": "A check on the middle of the distribution.",
    "qq": "A check on the tails.",
}
_ON_ALL_GROUPS = (
    "A group further to the right lives longer. Where lines cross, which group is better depends "
    "on the age."
)


@dataclass(frozen=True, slots=True)
class _Picture:
    title: str
    caption: str
    address: str
    is_wide: bool


@dataclass(frozen=True, slots=True)
class _Section:
    """All that the page says of one analysis."""

    verdict: str
    is_answer: bool
    census: str
    lives: list[findings.HeadlineLife]
    remarks: list[str]
    doubts: list[str]
    ranking: TextTable | None
    pictures: list[_Picture]
    estimates: list[TextTable]


def render_report(
    parts: Sequence[GroupOutcome],
    *,
    title: str | None = None,
    unit: str | None = None,
    table: Table | None = None,
    file_name: str | None = None,
    progress: Callable[[float], None] = lambda share: None,
) -> str:
    """The page. Each analysis must come from `Question.for_report`."""
    unit = unit or (table.reading.unit if table else None)
    sections: list[tuple[str | None, _Section | None, str]] = []
    for done, part in enumerate(parts, 1):
        if isinstance(part.outcome, InputError):
            sections.append((part.name, None, part.outcome.detail))
        else:
            sections.append((part.name, _section(part.outcome, unit), ""))
        progress(done / len(parts))
    contrast = contrast_of_groups(parts, unit) if len(parts) > 1 else None
    return _template().render(
        contrast=contrast,
        all_groups=contrast and contrast.plot and _picture(contrast.plot, _ON_ALL_GROUPS, True),
        title=title or "Life data analysis",
        sections=sections,
        is_grouped=parts[0].name is not None,
        table=table,
        file_name=file_name and shortened(file_name, _LONGEST_FILE_NAME),
        version=__version__,
    )


def _section(analysis: Analysis, unit: str | None) -> _Section:
    options, remarks = analysis.options, findings.remarks(analysis, unit)
    scene = Scene(
        sample=analysis.sample,
        analysis=analysis,
        unit=unit,
        times=options.times,
        at=[each.covariates for each in analysis.lead.predictions],
    )
    return _Section(
        verdict=findings.verdict(analysis),
        is_answer=findings.is_answer(analysis) and not findings.fits_poorly(analysis),
        census=findings.census(analysis),
        lives=findings.headline_lives(analysis, unit),
        remarks=remarks,
        doubts=findings.doubts(analysis),
        ranking=ranking_table(analysis.comparison) if analysis.comparison else None,
        pictures=list(_pictures(scene, remarks)),
        estimates=estimate_tables(analysis, unit),
    )


def _pictures(scene: Scene, in_the_answer: Sequence[str]) -> Iterator[_Picture]:
    said = set(in_the_answer)
    for kind, name in _wanted(scene):
        try:
            plot = make_plot(kind, scene, parameter=name, covariate=name)
        except InputError:  # Not every kind of data has every plot.
            continue
        new_notes = [note for note in plot.notes if note not in said]
        said.update(new_notes)
        is_wide = kind in ("probability", "life_stress")
        yield _picture(replace(plot, notes=new_notes), _CAPTIONS[kind], is_wide)


def _picture(plot: Plot, caption: str, is_wide: bool) -> _Picture:
    svg = draw(plot, "svg", WIDE if is_wide else NARROW)
    address = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return _Picture(plot.title, caption, address, is_wide)


def _wanted(scene: Scene) -> Iterator[tuple[PlotKind, str | None]]:
    for kind in _CAPTIONS:
        if kind == "life_stress":
            yield from ((kind, name) for name in list(scene.use)[:_MOST_STRESSES])
        elif kind == "posterior":
            yield from ((kind, name) for name in list(scene.lead_model.priors)[:_MOST_PRIORS])
        elif kind not in (_NOT_UNDER_TERMS if scene.use else ("residuals",)):
            yield kind, None


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("hazfit.reporting", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters["prose"] = _prose
    return environment.get_template("report.html")


def _prose(message: str) -> Markup:
    """A message as HTML, with the names between its backticks set as code."""
    return Markup(re.sub(r"`(\w+)`", r"<code>\1</code>", str(escape(printable(message)))))
