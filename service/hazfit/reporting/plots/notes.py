"""What a reader must know of a plot's models, of its data and of its band."""

from collections.abc import Iterator, Sequence

from hazfit.answers.records import some
from hazfit.reporting.analysis import Analysis
from hazfit.reporting.findings import FINDING, fits_poorly
from hazfit.reporting.plots.scene import Scene
from hazfit.reporting.text import setting_name

_STATUS_NOTES = {
    "boundary": "has no regular maximum: its line is the best point found, not an estimate.",
    "not_converged": "did not converge: don't rely on its line.",
}


def on_models(scene: Scene) -> Iterator[str]:
    if (analysis := scene.analysis) is None:
        return
    drawn = {curve.model for curve in scene.fitted}
    for fit in scene.fits:
        if fit.interval_method == "weibayes":
            yield f"No unit failed, so {fit.model.label} has a bound but no estimate."
        elif fit.model not in drawn:
            yield f"{fit.model.label} is not drawn: its parameters are beyond floating point."
        elif fit.status in _STATUS_NOTES:
            yield f"{fit.model.label} {_STATUS_NOTES[fit.status]}"
    yield from on_the_verdict(analysis)
    unlike = [fit.model.label for fit in analysis.fits if not scene.is_like_the_lead(fit)]
    if unlike:
        yield f"Not drawn, as their covariates are not the first model's: {some(unlike)}."
    if len(scene.fits) < (alike := len(analysis.fits) - len(unlike)):
        yield f"These are the best {len(scene.fits)} of {alike} fits."
    if analysis.comparison and (failed := analysis.comparison.failed):
        yield f"Could not be fitted: {some([each.model.label for each in failed])}."


def on_the_verdict(analysis: Analysis) -> Iterator[str]:
    if analysis.recommends_nothing:
        yield "No model can be recommended for these data, so none has a band."
    elif fits_poorly(analysis):
        yield f"The data contradict {analysis.lead.model.label}: don't rely on it."
    warnings = analysis.comparison.warnings if analysis.comparison else ()
    yield from (warning.message for warning in warnings if warning.code == FINDING)


def on_conditions(scene: Scene, by_each: bool = False) -> Iterator[str]:
    """Notes on conditions. `by_each`: whether each model converts the data for itself."""
    if scene.is_carried:
        whom = "each model" if by_each else scene.lead_model.label
        yield (
            f"The data are not as recorded: {whom} carries each {scene.words.age} to its "
            f"equivalent at {setting_name(scene.use)}."
        )
    if len(scene.at) > 1 and scene.use and not scene.is_split:
        yield "Only the first condition of `at` is drawn."
    yield from on_the_use_condition(scene)
    yield from on_pooling(scene)


def on_the_use_condition(scene: Scene) -> Iterator[str]:
    if scene.use and not scene.has_use_condition:
        yield f"No use condition was given: {setting_name(scene.use)} is the model's reference."


def on_pooling(scene: Scene, shown: Sequence[str] = ()) -> Iterator[str]:
    conditions = scene.sample and scene.sample.conditions
    names = conditions.columns if conditions else ()
    if pooled := [name for name in names if name not in (*scene.use, *shown)]:
        yield f"Units that differ in {some(pooled)} are pooled here, as there is no term for that."
