"""The plots that a report on each kind of data has, in order, and what it says under them."""

from hazfit.distributions.catalog.records import Kind
from hazfit.reporting.plots import PlotKind

_OF_LIVES: dict[PlotKind, str] = {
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
_OF_TERMS_AND_PRIORS: dict[PlotKind, str] = {
    "life_stress": "How the values change with this covariate. Beyond the data, a line rests on "
    "the relation alone.",
    "residuals": "Where the model is right, every group follows the line.",
    "posterior": _OF_LIVES["posterior"],
}
_OF_VALUES: dict[PlotKind, str] = {
    "probability": "Where a model fits, the points follow its line. A bend or a break in the "
    "points may mean a second population.",
    **_OF_TERMS_AND_PRIORS,
    "density": "How the values are spread.",
    "cdf": "The fraction at or below each value.",
    "pp": _OF_LIVES["pp"],
    "qq": _OF_LIVES["qq"],
}
CAPTIONS: dict[Kind, dict[PlotKind, str]] = {
    "lifetime": _OF_LIVES,
    "measurement": _OF_VALUES,
    "proportion": _OF_VALUES,
    "maxima": _OF_VALUES,
    "count": {
        "counts": "Where a model fits, its bars are about as high as those observed.",
        **_OF_TERMS_AND_PRIORS,
        "cdf": _OF_VALUES["cdf"],
    },
}
ON_RETURN_LEVELS = (
    "The level that is exceeded, on average, once in each number of periods. Beyond the last "
    "point, a line rests on the model alone."
)
