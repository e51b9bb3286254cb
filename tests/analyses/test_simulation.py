import math

import pytest
from scipy import stats

import hazfit
from hazfit.analyses.simulate.simulation import Study

WEIBULL = ("weibull", {"shape": 2, "scale": 5})


def test_the_exponential_estimator_has_its_known_moments():
    (result,) = hazfit.simulate("exponential", {"rate": 2}, [10], 20_000).results
    figures, exact = result.parameters["rate"], stats.invgamma(10, scale=20)
    reach = math.exp(1.959964 / math.sqrt(10))
    assert figures.bias == pytest.approx(exact.mean() - 2, abs=0.02)
    assert figures.std_error == pytest.approx(exact.std(), rel=0.03)
    assert figures.mse == pytest.approx(exact.var() + (exact.mean() - 2) ** 2, rel=0.06)
    assert figures.coverage == pytest.approx(exact.cdf(2 * reach) - exact.cdf(2 / reach), abs=0.006)
    assert result.counts.converged == 20_000


@pytest.mark.parametrize(
    ("censoring", "share"),
    [
        ({"time": 5}, math.exp(-1)),
        *(({"fraction": 0.3, "scheme": scheme}, 0.3) for scheme in ("time", "failures", "random")),
    ],
)
def test_each_plan_censors_its_share(censoring, share):
    (result,) = hazfit.simulate(*WEIBULL, [200], 200, censoring=censoring).results
    assert result.censored_fraction == pytest.approx(share, abs=0.01)
    assert result.parameters["shape"].mean == pytest.approx(2, rel=0.03)


def test_every_replicate_is_accounted_for():
    study = hazfit.simulate(
        "lomax", {"shape": 20, "scale": 1}, [6], 300, censoring={"fraction": 0.7}
    )
    counts = study.results[0].counts
    assert sum(counts.to_dict().values()) == 300
    assert counts.boundary > 50
    assert counts.failed == pytest.approx(300 * 0.7**6, abs=20)
    assert [warning.code for warning in study.warnings] == ["irregular_replicates"]


def test_unidentifiable_parameters_get_no_figures():
    (result,) = hazfit.simulate("tl_etex", {"alpha": 1, "gamma": 2, "b": 3}, [400], 50).results
    assert result.parameters["alpha"].mean is result.parameters["gamma"].mean is None
    assert result.parameters["b"].mean == pytest.approx(3, rel=0.05)
    assert result.counts.redundant == 50


def test_the_order_in_which_blocks_run_does_not_matter():
    study = Study.of(*WEIBULL, [20, 30], 600, seed=7)
    backwards = [study.run(block) for block in reversed(study.blocks())]
    assert study.summarise(backwards[::-1]) == hazfit.simulate(*WEIBULL, [20, 30], 600, seed=7)
