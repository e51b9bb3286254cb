"""The tables of a model with terms: what its coefficients mean, its factors and its checks."""

from collections.abc import Iterator

from hazfit.analyses.fit.results import Fit, Prediction
from hazfit.covariates.terms import Term
from hazfit.distributions.support import Support
from hazfit.reporting.analysis import Analysis
from hazfit.reporting.tables.sheet import Sheet, TextTable
from hazfit.reporting.text import number, setting_name

_OF_THE_MODEL = {
    "common_shape": "the spread of {} differs between the conditions",
    "common_effect": "the components respond differently to the conditions",
    "lack_of_fit": "{} at the tested conditions does not follow the terms",
}
_ACTS_ON = {"life": "life", "hazard": "the hazard", "odds": "the odds of failure"}


def notes_on_coefficients(fit: Fit) -> Iterator[str]:
    structure = fit.model.structure
    if not structure.all_effects:
        return
    yield f"The other parameters hold at the reference, {setting_name(structure.reference)}."
    for effect in structure.all_effects:
        for index, term in zip(effect.indices, effect.owners, strict=True):
            if meaning := _meaning(term, structure.support):
                yield f"{structure.names[index]} is {meaning}."
    for on in dict.fromkeys(effect.on for effect in structure.all_effects):
        acted_on = (
            on.replace("life", "the value") if fit.kind != "lifetime" else _ACTS_ON.get(on, on)
        )
        yield f"With a positive coefficient, {acted_on} rises with the term."


def on_terms(analysis: Analysis, sheet: Sheet) -> Iterator[TextTable]:
    fit = analysis.lead
    for own in (fit.predictions or (fit,)) if fit.kind == "lifetime" else ():
        use = setting_name(own.covariates if isinstance(own, Prediction) else analysis.use)
        factors = {setting_name(factor.covariates): factor for factor in own.acceleration}
        if all(factor.is_constant for factor in own.acceleration):
            note = f"The life at {use}, over the life at each tested condition."
        else:
            note = (
                f"The median life at {use}, over that at each tested condition. Other lives have "
                "other ratios under this model, and that of B10 may even be reversed."
            )
        title = "Acceleration factors" + f" for {use}" * (len(fit.predictions) > 1)
        yield sheet.bounded(title, factors, notes=[note])
    rows = [
        [name, number(check.statistic), str(check.df), _p_value(check.p_value)]
        for name, check in fit.checks.items()
    ]
    notes = ["A small p-value for a term says that the term matters."]
    subject = "life" if fit.kind == "lifetime" else "the value"
    notes += [
        f"One for `{name}` says that {text.format(subject)}."
        for name, text in _OF_THE_MODEL.items()
        if name in fit.checks
    ]
    yield TextTable("Likelihood-ratio checks", ["", "Statistic", "df", "p-value"], rows, notes)


def _meaning(term: Term, support: Support) -> str | None:
    if term.on != "life" or support.is_linear or not term.is_plain:
        return None
    if term.relation in ("arrhenius", "eyring"):
        return "the activation energy, in eV"
    return f"the power of {term.covariate} in a power law" if term.relation == "log" else None


def _p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else number(p, 2)
