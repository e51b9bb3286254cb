"""A fitted object answers any quantity, alone or beside others, and does costly work once."""

import pickle
import sys
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize, stats

import hazfit
from hazfit.data.sample import Sample
from hazfit.distributions.model import Model
from hazfit.distributions.support import POSITIVE_TIMES
from hazfit.fitted.fitted import Fitted, Fitter
from hazfit.quantities.combined import difference, ratio
from hazfit.quantities.of_lifetimes import Lives, Reliabilities
from hazfit.quantities.quantity import Subject
from hazfit.reporting.analysis import Question
from hazfit.reporting.groups import GroupOutcome
from hazfit.reporting.report import render_report
from hazfit.requests.options import FitOptions
from hazfit.search.searcher import Searcher
from hazfit.uncertainty.averaging import Averaged
from hazfit.uncertainty.interface import Uncertainty, method_named
from hazfit.uncertainty.resampling.resampler import Resampler

RNG = np.random.default_rng(3)
OLD, NEW = RNG.lognormal(4, 0.5, 15), RNG.lognormal(4.4, 0.8, 20)
STOPPED = {"failures": NEW[NEW < 120].tolist(), "right_censored": [120.0] * int(sum(NEW >= 120))}
Z10 = stats.norm.ppf(0.1)


def fitted(data, model="lognormal", **options):
    return Fitter(Sample.of(data), FitOptions(**options)).fit(Model.of(model))


def b10(source=0):
    return Lives([0.1], POSITIVE_TIMES, Subject(source=source))


def ratio_of_b10s(**options):
    both = Fitted.side_by_side([fitted(NEW), fitted(OLD)], FitOptions(**options))
    quantity = ratio(b10(0), b10(1))
    return both.estimate([quantity]).figures[quantity][0]


def log_b10(logs):
    """The estimate for a complete lognormal sample, and its variance."""
    sigma = logs.std(-1)
    return logs.mean(-1) + Z10 * sigma, sigma**2 / logs.shape[-1] * (1 + Z10**2 / 2)


def log_ratio(new, old):
    (top, top_variance), (bottom, bottom_variance) = log_b10(new), log_b10(old)
    return top - bottom, np.sqrt(top_variance + bottom_variance)


def test_wald_bounds_on_the_ratio_of_two_fits_lives():
    centre, error = log_ratio(np.log(NEW), np.log(OLD))
    expected = np.exp(centre + error * stats.norm.ppf([0.5, 0.025, 0.975]))
    estimate, _, lower, upper = ratio_of_b10s(interval_method="wald")
    assert [estimate, lower, upper] == pytest.approx(expected, rel=1e-8)


def test_profile_bounds_on_the_ratio_of_two_fits_lives():
    def height(logs, life, log_sigma):
        return stats.norm.logpdf(logs, life - Z10 * np.exp(log_sigma), np.exp(log_sigma)).sum()

    def profile(lead):
        def depth(x):
            return -height(np.log(NEW), x[0] + lead, x[1]) - height(np.log(OLD), x[0], x[2])

        return -optimize.minimize(depth, [3.4, -0.3, -0.7], tol=1e-10).fun

    estimate, _, *bounds = ratio_of_b10s(interval_method="profile")
    deviances = [2 * (profile(np.log(estimate)) - profile(np.log(bound))) for bound in bounds]
    assert deviances == pytest.approx([stats.chi2.ppf(0.95, 1)] * 2, abs=1e-4)
    assert bounds[0] < estimate < bounds[1]


def test_bootstrap_bounds_on_the_ratio_of_two_fits_lives():
    rng, logs = np.random.default_rng(0), (np.log(NEW), np.log(OLD))
    centre, error = log_ratio(*logs)
    drawn, errors = log_ratio(*(rng.normal(x.mean(), x.std(), (100_000, len(x))) for x in logs))
    expected = centre - error * np.quantile((drawn - centre) / errors, [0.975, 0.025])
    bounds = ratio_of_b10s(interval_method="bootstrap", replicates=9999)[2:]
    assert np.log(bounds) == pytest.approx(expected, abs=0.1 * error)


@pytest.mark.parametrize("method", ["wald", "profile", "bootstrap"])
def test_a_known_lifetime_beside_a_fit_only_shifts_its_bounds(method):
    options = FitOptions(interval_method=method, replicates=99)
    known = Fitted.known("exponential", {"rate": 0.01}, options)
    own, theirs = (Reliabilities([50], None, Subject(source=j)) for j in (0, 1))
    alone = fitted(NEW, interval_method=method, replicates=99).estimate([own]).figures[own][0]
    both, quantity = Fitted.side_by_side([fitted(NEW), known], options), difference(own, theirs)
    estimate, error, lower, upper = both.estimate([quantity]).figures[quantity][0]
    assert (estimate + np.exp(-0.5), error) == pytest.approx(alone[:2])
    # Only the profile does not depend on the scale on which the interval is made.
    tolerance = 1e-5 if method == "profile" else 0.1
    assert np.add((lower, upper), np.exp(-0.5)) == pytest.approx(alone[2:], abs=tolerance)


def test_an_average_answers_as_a_comparison_does():
    comparison = hazfit.compare(NEW, ["lognormal", "normal", "gamma"], quantiles=[0.1])
    members = [fitted(NEW, fit.model).uncertainty for fit in comparison.ranking]
    average, life = Averaged(members, [fit.weight for fit in comparison.ranking]), b10()
    (figures,) = average.intervals([life], 0.975, (-1, 1)).figures[life]
    assert figures == pytest.approx(comparison.averaged.quantiles[0].figures)


@pytest.fixture
def searches(monkeypatch):
    counts, search = Counter(), Searcher._search

    def counted(self, model):
        counts[model, self.clocked.rows] += model not in self.findings
        return search(self, model)

    monkeypatch.setattr(Searcher, "_search", counted)
    return counts


@pytest.mark.parametrize("method", ["wald", "profile", "bootstrap"])
@pytest.mark.parametrize(
    "model",
    ["weibull", "lognormal_3p", {"family": "mixture", "components": ["weibull", "weibull"]}],
)
def test_a_fit_pickles_with_its_workings(model, method, searches):
    fit, life = fitted(STOPPED, model, interval_method=method, replicates=19), b10()
    before = fit.estimate([life]).figures[life]
    assert pickle.loads(pickle.dumps(fit)).estimate([life]).figures[life] == before
    assert max(searches.values()) == 1


def test_a_report_searches_each_model_once_even_in_another_process(searches):
    analysis = pickle.loads(pickle.dumps(Question().for_report().answer(STOPPED)))
    assert "B10" in render_report([GroupOutcome(None, analysis)])
    assert max(searches.values()) == 1


@pytest.mark.parametrize(
    ("decide", "arguments"),
    [
        (hazfit.forecast, {"horizons": [10, 50]}),
        (hazfit.replacement, {"planned_cost": 1, "failure_cost": 10}),
    ],
)
def test_a_bootstrap_decision_resamples_once(monkeypatch, decide, arguments):
    runs, batches = [], Resampler.batches
    monkeypatch.setattr(Resampler, "batches", lambda *given: runs.append(1) or batches(*given))
    decide(STOPPED, "weibull", interval_method="bootstrap", replicates=99, **arguments)
    assert len(runs) == 1


def test_a_new_interval_method_needs_only_its_own_module(monkeypatch):
    class Chebyshev(Uncertainty):
        name = "chebyshev"

        def bounds(self, asked, level, sides):
            reach = asked.errors / np.sqrt(2 * (1 - level))
            return np.array([asked.values + side * reach for side in sides])

    module = SimpleNamespace(METHOD=Chebyshev, __spec__=None)
    monkeypatch.setitem(sys.modules, "hazfit.uncertainty.methods.chebyshev", module)
    options = FitOptions(confidence=0.75)
    object.__setattr__(options, "interval_method", "chebyshev")  # as if it were in the Literal
    fit, life = Fitter(Sample.of(NEW), options).fit(Model("lognormal")), b10()
    method_named.cache_clear()
    centre, variance = log_b10(np.log(NEW))
    expected = np.exp(centre + np.array([-2, 2]) * np.sqrt(variance))
    assert fit.estimate([life]).figures[life][0][2:] == pytest.approx(expected)
