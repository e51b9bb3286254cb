"""The sandwich covariance, for sampling weights and clusters."""

import json
import math

import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

import hazfit
from hazfit.cli import app


def codes(result):
    return [warning.code for warning in result.warnings]


class TestRobustVariance:
    """An exponential's score for the log of its rate is failed − rate · time."""

    rng = np.random.default_rng(1)
    lot = np.repeat(np.arange(12), 5)
    lives = rng.exponential(100, 60) * rng.lognormal(0, 0.7, 12)[lot]
    time, failed, weight = np.minimum(lives, 200), lives < 200, rng.uniform(5, 50, 60)
    rate = weight @ failed / (weight @ time)
    scores = weight * (failed - rate * time)

    def fit(self, **options):
        columns = {"time": self.time, "failed": self.failed, "weight": self.weight}
        columns["covariates"] = {"lot": self.lot}
        return hazfit.fit({"columns": columns}, "exponential", **options)

    def test_weights_count_as_units_unless_asked_otherwise(self):
        fit = self.fit()
        expected = self.rate / math.sqrt(self.weight @ self.failed)
        assert fit.parameters["rate"].std_error == pytest.approx(expected, rel=1e-6)
        assert "weights_as_counts" in codes(fit)

    @pytest.mark.parametrize("method", ["wald", "auto"])
    def test_it_is_the_sandwich(self, method):
        fit = self.fit(variance="robust", interval_method=method)
        error = np.linalg.norm(self.scores) / (self.weight @ self.failed)
        rate = fit.parameters["rate"]
        expected = self.rate * np.exp(np.array([-1, 1]) * stats.norm.ppf(0.975) * error)
        assert [rate.lower, rate.upper] == pytest.approx(expected, rel=1e-6)
        assert "weights_as_counts" not in codes(fit)

    def test_scores_are_added_within_a_cluster(self):
        fit = self.fit(cluster="lot")
        error = np.linalg.norm(np.bincount(self.lot, self.scores)) / (self.weight @ self.failed)
        assert fit.parameters["rate"].std_error == pytest.approx(self.rate * error, rel=1e-6)
        assert "few_clusters" in codes(fit)
        assert "covariates_ignored" not in codes(fit)

    def test_a_files_column_is_read_for_the_clusters(self, client, tmp_path):
        rows = zip(self.time, np.where(self.failed, "F", "S"), self.lot, strict=True)
        table = "Hours,Status,Lot\n" + "".join(f"{t:.6f},{s},{lot}\n" for t, s, lot in rows)
        (path := tmp_path / "lots.csv").write_text(table)
        rate = self.failed.sum() / self.time.sum()
        sums = np.bincount(self.lot, self.failed - rate * self.time)
        expected = rate * np.linalg.norm(sums) / self.failed.sum()
        for route, more in (("fit", {}), ("forecast", {"horizons": 50})):
            fields = {"model": "exponential", "cluster": "Lot", **more}
            flags = [f"--{name}={value}" for name, value in fields.items()]
            for answer in (
                client.post(f"/v1/files/{route}", data=fields, files={"file": table}).json(),
                json.loads(CliRunner().invoke(app, [route, str(path), *flags, "--json"]).stdout),
                getattr(hazfit, route)(
                    path, **fields | {k: [v] for k, v in more.items()}
                ).to_dict(),
            ):
                found = answer.get("fit", answer)["parameters"]["rate"]["std_error"]
                assert found == pytest.approx(expected, rel=1e-5)

    @pytest.mark.parametrize(
        ("options", "pointer"),
        [
            ({"cluster": "batch"}, "/cluster"),
            ({"variance": "robust", "interval_method": "profile"}, "/variance"),
        ],
    )
    def test_what_has_no_sandwich_is_refused(self, options, pointer):
        with pytest.raises(hazfit.InputError) as refusal:
            self.fit(**options)
        assert refusal.value.pointer == pointer


def test_with_a_robust_variance_the_size_of_the_weights_does_not_change_a_ranking():
    rng = np.random.default_rng(6)
    lives, weights = 100 * rng.weibull(2, 60), rng.uniform(1, 20, 60)
    small, large = (
        hazfit.compare(
            {"columns": {"lower": lives, "upper": lives, "weight": weights * factor}},
            ["weibull", "lognormal"],
            variance="robust",
        ).ranking[1]
        for factor in (1, 50)
    )
    assert small.delta == pytest.approx(large.delta)
