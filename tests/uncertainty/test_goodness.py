import numpy as np
import pytest
from scipy import integrate, stats

import hazfit
from hazfit.diagnostics.kolmogorov import known_parameter_p_value
from tests.references import dataset


def fitted_weibull(fit):
    return stats.weibull_min(fit.estimates["shape"], scale=fit.estimates["scale"])


def textbook(u):
    n, i = len(u), np.arange(1, len(u) + 1)
    gaps = np.maximum(i / n - u, u - (i - 1) / n)
    w = ((u - (2 * i - 1) / (2 * n)) ** 2).sum() + 1 / (12 * n)
    a = -n - ((2 * i - 1) * (np.log(u) + np.log1p(-u[::-1]))).sum() / n
    return gaps.max(), w, a, (gaps / np.sqrt(u * (1 - u))).sum() / np.sqrt(n)


@pytest.mark.parametrize("as_counts", [False, True])
def test_complete_data_give_the_textbook_statistics(as_counts):
    times = np.sort(dataset("repair_times")["failures"])
    rows = [
        {"lower": t, "upper": t, "count": c} for t, c in zip(*np.unique_counts(times), strict=True)
    ]
    fit = hazfit.fit({"observations": rows[::-1]} if as_counts else times, "weibull")
    u, n = fitted_weibull(fit).cdf(times), len(times)
    _, w, a, _ = textbook(stats.norm.cdf(stats.zscore(stats.norm.ppf(u), ddof=1)))
    expected = (*textbook(u), w * (1 + 0.5 / n), a * (1 + 0.75 / n + 2.25 / n**2))
    tests = fit.goodness_of_fit.to_dict()
    assert tests.pop("note") is None
    assert tests.pop("chi_squared") is None  # That test is for counts.
    assert [test["statistic"] for test in tests.values()] == pytest.approx(expected, rel=1e-9)
    assert {test["p_value"] for test in tests.values()} == {None}
    printed = stats.kstest(times, fitted_weibull(fit).cdf).pvalue
    assert tests["kolmogorov_smirnov"]["p_value_known_parameters"] == pytest.approx(printed)


@pytest.mark.parametrize("n", [1, 2, 9, 76, 140, 141, 3000, 10**5])
def test_the_textbook_p_value_is_scipys(n):
    for root in (0.55, 0.8, 0.99, 1.4, 1.99, 2.5):
        statistic = min(root / n**0.5, 0.999)
        expected = stats.kstwo.sf(statistic, n)
        tolerance = {"rel": 1e-6} if n <= 140 else {"abs": 2e-4}
        assert known_parameter_p_value(statistic, n) == pytest.approx(expected, **tolerance)


def test_censored_statistics_are_integrals_against_kaplan_meier():
    failures, suspended = [412.5, 760, 900, 1530, 2210], [300, 900, 2500, 2500]
    fit = hazfit.fit({"failures": failures, "right_censored": suspended}, "weibull")
    law, curve = fitted_weibull(fit), stats.ecdf(stats.CensoredData(failures, right=suspended)).cdf

    def integral(weight):
        def integrand(t):
            return (curve.evaluate(t) - law.cdf(t)) ** 2 * weight(law.cdf(t)) * law.pdf(t)

        return 9 * integrate.quad(integrand, 0, 2500, points=failures)[0]

    grid = np.add.outer([*failures, 2500], [-1e-9, 0]).ravel()
    tests = fit.goodness_of_fit
    assert tests.kolmogorov_smirnov.statistic == pytest.approx(
        abs(curve.evaluate(grid) - law.cdf(grid)).max()
    )
    assert tests.cramer_von_mises.statistic == pytest.approx(integral(lambda u: 1))
    assert tests.anderson_darling.statistic == pytest.approx(integral(lambda u: 1 / (u - u * u)))
    assert (
        tests.liao_shimokawa.statistic is tests.kolmogorov_smirnov.p_value_known_parameters is None
    )


def test_grouped_data_are_compared_at_the_inspections():
    rows = [(0, 4, 2), (4, 9, 9), (9, 15, 3), (15, None, 6)]
    data = {"observations": [{"lower": a, "upper": b, "count": c} for a, b, c in rows]}
    fit = hazfit.fit(data, "weibull", p_values=True, replicates=99)
    gaps = np.array([2, 11, 14]) / 20 - fitted_weibull(fit).cdf([4, 9, 15])
    assert fit.goodness_of_fit.kolmogorov_smirnov.statistic == pytest.approx(abs(gaps).max())
    assert 0.01 <= fit.goodness_of_fit.kolmogorov_smirnov.p_value <= 1
    assert fit.goodness_of_fit.anderson_darling.statistic is None


@pytest.mark.parametrize("censored", [False, True])
def test_p_values_are_uniform_under_the_true_model(censored):
    rng, p_values = np.random.default_rng(1), []
    for seed in range(200):
        life, end = rng.weibull(2, 40), rng.uniform(0, 2.2, 40) + (0 if censored else np.inf)
        data = {"failures": life[life <= end], "right_censored": end[life > end]}
        tests = hazfit.fit(data, "weibull", p_values=True, replicates=99, seed=seed).goodness_of_fit
        p_values.append([tests.kolmogorov_smirnov.p_value, tests.anderson_darling.p_value])
    assert (stats.kstest(p_values, "uniform").pvalue > 0.01).all()


def test_a_wrong_model_is_rejected():
    tests = hazfit.fit(dataset("turbocharger"), "exponential", p_values=True).goodness_of_fit
    assert tests.anderson_darling.p_value == tests.cramer_von_mises.p_value == 0.001


def test_a_large_censored_sample_has_the_same_statistics_as_rows_and_as_counts():
    rng = np.random.default_rng(0)
    life, end = np.ceil(100 * rng.weibull(2, (2, 50_000)))
    rows = {"failures": life[life <= end], "right_censored": end[life > end]}
    counted = [
        {"lower": time, "upper": time if kind == "failures" else None, "count": count}
        for kind, times in rows.items()
        for time, count in zip(*np.unique(times, return_counts=True), strict=True)
    ]
    long, short = (
        hazfit.fit(data, "weibull").goodness_of_fit for data in (rows, {"observations": counted})
    )
    for name in ("kolmogorov_smirnov", "cramer_von_mises", "anderson_darling"):
        expected = getattr(short, name).statistic
        assert getattr(long, name).statistic == pytest.approx(expected, rel=1e-6)
