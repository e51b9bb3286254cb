"""Requests that no estimate could answer, refused before any work is done."""

import numpy as np

from hazfit.data.sample import Sample
from hazfit.distributions.catalog import FAMILIES
from hazfit.distributions.model import Model
from hazfit.errors import InputError
from hazfit.likelihood.clock import finite_bounds
from hazfit.likelihood.redundancy import redundancy_of
from hazfit.options import FitOptions
from hazfit.records import counted


def check_request(sample: Sample, model: Model, options: FitOptions) -> None:
    """Refuse times and options that this model can't take."""
    structure = model.structure
    if not structure.whole_line:
        sample.require_positive(model.family)
        for index, time in enumerate(options.times):
            if time < 0:
                detail = f"{model.family} describes positive times. Give a time of 0 or more."
                raise InputError(detail, f"/times/{index}")
    if options.start:
        structure.checked(options.start, "/start")
    if "threshold" in model.fixed:
        sample.refuse(
            sample.upper <= model.fixed["threshold"],
            "This unit failed at or before the fixed threshold, which the model rules out. Lower "
            "the threshold, or let it be estimated.",
        )
    if options.method.startswith("rank") and not structure.paper:
        with_paper = ", ".join(name for name, family in FAMILIES.items() if family.paper)
        raise InputError(
            f"Rank regression needs a probability paper, which {model.label} lacks. Use mle or "
            f"mps, or one of: {with_paper}.",
            "/method",
        )
    new = -np.inf if structure.whole_line else 0
    if options.method.startswith("rank") and sample.entry.min() > new:
        raise InputError(
            "No unit was seen from new, so ranks can't say what fraction had failed before the "
            "first entry. Use method `mle`, which allows for entry ages.",
            "/method",
        )
    if options.method != "mle" and options.interval_method == "profile":
        raise InputError(
            "Profile bounds belong to maximum likelihood. Use `bootstrap`, or method `mle`.",
            "/interval_method",
        )


def check_information(clocked: Sample, model: Model) -> None:
    """Refuse data that are silent about some parameter, whatever its value."""
    size = len(redundancy_of(model).estimated)
    if not size:
        return
    if not clocked.n_failures:
        raise InputError(
            "No unit failed, so nothing can be estimated. For a lower bound on life, assume a "
            'Weibull shape (Weibayes): {"family": "weibull", "fixed": {"shape": 2}}, or shape 1 '
            "for a constant failure rate.",
            "/data",
        )
    if clocked.is_exact.any():
        return
    if (clocked.lower == clocked.entry).all():
        raise InputError(
            "Every unit had failed by its first check, so life could be as short as one likes. "
            "Add units that were seen working, or exact failure times.",
            "/data",
        )
    checks = len(np.unique(np.append(finite_bounds(clocked), clocked.entry)))
    if checks - 1 < size:
        raise InputError(
            f"Units were checked at only {counted(checks - 1, 'distinct time')}, which can't "
            f"determine the {size} parameters of {model.label}. Fix a parameter, or choose a "
            "simpler family.",
            "/data",
        )
