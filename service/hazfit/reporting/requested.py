"""From the arguments of a request to the models that are fitted and drawn."""

from collections.abc import Mapping, Sequence
from typing import Any

from hazfit.answers.errors import InputError
from hazfit.data.sample import Data, Sample
from hazfit.distributions.model import ModelSpec
from hazfit.reporting.analysis import Question
from hazfit.reporting.plots import MOST_CURVES, Curve, Plot, PlotKind, fit_and_plot, given_curve
from hazfit.requests.options import FitOptions

_OF_THE_MODELS = ("model", "models", "terms", "criterion")
_OF_THE_OUTPUT = ("title", "unit", "parameter", "covariate")


def question_of(data: object = None, **arguments: Any) -> Question:
    """What to fit, and with which options, for a fit, a comparison, a report or a plot.

    The same question may be put to several data sets, so `data` is left out of it.
    """
    models = {name: arguments.pop(name) for name in _OF_THE_MODELS if name in arguments}
    if models.get("model") is not None and models.get("models") is not None:
        raise InputError("Give either `model`, to fit, or `models`, to compare.", "/model")
    options = {name: value for name, value in arguments.items() if name not in _OF_THE_OUTPUT}
    return Question(**models, options=options)


def plot_of_models(
    kind: PlotKind,
    *,
    data: Data | None = None,
    model: ModelSpec | None = None,
    parameters: Mapping[str, float] | None = None,
    distributions: Sequence[Mapping[str, Any]] = (),
    **others: Any,
) -> Plot:
    given = _given_curves(model, parameters, distributions)
    question = question_of(model=model if parameters is None else None, **others)
    FitOptions.of(question.options)  # They are checked even where nothing is to be fitted.
    if data is None and (question.names_models or not given):
        raise InputError("Give `data` to fit, or a `model` with its `parameters`.", "/data")
    if len(given) + question.names_models > MOST_CURVES:
        detail = f"A plot shows at most {MOST_CURVES} models. Give fewer."
        raise InputError(detail, "/distributions")
    shown = {name: others.get(name) for name in _OF_THE_OUTPUT}
    return fit_and_plot(kind, None if data is None else Sample.of(data), question, given, **shown)


def _given_curves(
    model: ModelSpec | None,
    parameters: Mapping[str, float] | None,
    distributions: Sequence[Mapping[str, Any]],
) -> list[Curve]:
    curves = []
    if parameters is not None:
        if model is None:
            raise InputError("Name the `model` that `parameters` belong to.", "/model")
        curves.append(given_curve(model, parameters))
    for index, entry in enumerate(distributions):
        place = f"/distributions/{index}"
        keys = entry.keys() - {"covariates"} if isinstance(entry, Mapping) else None
        if keys != {"model", "parameters"}:
            raise InputError("Give `model`, `parameters` and, with terms, `covariates`.", place)
        curves.append(
            given_curve(entry["model"], entry["parameters"], place, entry.get("covariates"))
        )
    return curves
