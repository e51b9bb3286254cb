"""From the arguments of a request to the models that are fitted and drawn."""

from collections.abc import Mapping, Sequence
from typing import Any

from hazfit.answers.errors import InputError
from hazfit.data.sample import Data, Sample
from hazfit.distributions.model import ModelSpec
from hazfit.reporting.analysis import Question
from hazfit.reporting.plots import (
    MOST_CURVES,
    Curve,
    Plot,
    PlotKind,
    fit_and_plot,
    given_curve,
    saved_curve,
)
from hazfit.requests.options import FitOptions
from hazfit.requests.reports import Decisions
from hazfit.saved.given import refuse_beside_saved

_OF_THE_MODELS = ("model", "models", "terms", "criterion")
_OF_THE_OUTPUT = ("title", "unit", "parameter", "covariate")


def question_of(data: object = None, **arguments: Any) -> Question:
    """What to fit, and with which options, for a fit, a comparison, a report or a plot.

    The same question may be put to several data sets, so `data` is left out of it.
    """
    models = {name: arguments.pop(name) for name in _OF_THE_MODELS if name in arguments}
    if models.get("model") is not None and models.get("models") is not None:
        raise InputError("Give either `model`, to fit, or `models`, to compare.", "/model")
    asked = {name: arguments.pop(name, None) for name in Decisions.__dataclass_fields__}
    Decisions.of(asked)  # Checked before anything is fitted.
    decisions = {name: own for name, own in asked.items() if own is not None}
    options = {name: value for name, value in arguments.items() if name not in _OF_THE_OUTPUT}
    return Question(**models, options=options, decisions=decisions)


def refuse_save(options: Mapping[str, Any]) -> None:
    if options.get("save"):
        detail = (
            "A plot or a report has no place for a saved fit. Ask `fit` or `compare` to `save`."
        )
        raise InputError(detail, "/save")


def plot_of_models(
    kind: PlotKind,
    /,
    *,
    data: Data | None = None,
    model: ModelSpec | None = None,
    parameters: Mapping[str, float] | None = None,
    saved: Any = None,
    distributions: Sequence[Mapping[str, Any]] = (),
    **others: Any,
) -> Plot:
    refuse_save(others)
    question = question_of(model=model if parameters is None else None, **others)
    options = FitOptions.of(question.for_plot().options)  # Checked even if nothing is fitted.
    given = _given_curves(model, parameters, saved, distributions, options)
    if data is None and (question.names_models or not given):
        detail = "Give `data` to fit, a `saved` fit, or a `model` with its `parameters`."
        raise InputError(detail, "/data")
    if len(given) + question.names_models > MOST_CURVES:
        detail = f"A plot shows at most {MOST_CURVES} models. Give fewer."
        raise InputError(detail, "/distributions")
    shown = {name: others.get(name) for name in _OF_THE_OUTPUT}
    return fit_and_plot(kind, None if data is None else Sample.of(data), question, given, **shown)


def _given_curves(
    model: ModelSpec | None,
    parameters: Mapping[str, float] | None,
    saved: Any,
    distributions: Sequence[Mapping[str, Any]],
    options: FitOptions,
) -> list[Curve]:
    curves = []
    if saved is not None:
        refuse_beside_saved({"model": model, "parameters": parameters})
        curves.append(saved_curve(saved, options))
    elif parameters is not None:
        if model is None:
            raise InputError("Name the `model` that `parameters` belong to.", "/model")
        curves.append(given_curve(model, parameters))
    for index, entry in enumerate(distributions):
        place = f"/distributions/{index}"
        keys = entry.keys() - {"covariates"} if isinstance(entry, Mapping) else None
        if keys == {"saved"}:
            curves.append(saved_curve(entry["saved"], options, place, entry.get("covariates")))
            continue
        if keys != {"model", "parameters"}:
            detail = "Give `model` and `parameters`, or `saved`; and, with terms, `covariates`."
            raise InputError(detail, place)
        curves.append(
            given_curve(entry["model"], entry["parameters"], place, entry.get("covariates"))
        )
    return curves
