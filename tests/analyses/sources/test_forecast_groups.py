"""Forecasts by group, and their total. The data are made up."""

import numpy as np
import pytest
from scipy import stats

import hazfit
from tests.saved.kinds import ON_VENDOR, VENDORS, lives

AT_RISK = [{"age": 400, "count": 500, "covariates": {"vendor": name}} for name in "AB"]
ASKED = {"by": "vendor", "at_risk": AT_RISK, "horizons": [200], "replicates": 399}


def test_groups_are_fitted_apart_and_their_doubts_partly_cancel():
    found = hazfit.forecast(VENDORS, "weibull", **ASKED)
    for name, scale in (("A", 1000), ("B", 1600)):
        shape, _, scale = stats.weibull_min.fit(lives(12, 2, scale), floc=0)
        law = stats.weibull_min(shape, scale=scale)
        expected = 500 * (1 - law.sf(600) / law.sf(400))
        assert found.groups[name].forecasts[0].expected == pytest.approx(expected, rel=1e-3)
    (total,), each = found.forecasts, [own.forecasts[0] for own in found.groups.values()]
    assert total.expected == pytest.approx(sum(own.expected for own in each))
    widths = [own.upper - own.lower for own in each]
    assert total.upper - total.lower == pytest.approx(np.hypot(*widths), rel=0.1)
    laws = (stats.binom.pmf(np.arange(501), 500, own.expected / 500) for own in each)
    exact = np.searchsorted(np.convolve(*laws).cumsum(), [0.025, 0.975])
    assert [total.plug_in.lower, total.plug_in.upper] == exact.tolist()


def test_a_saved_fit_with_a_term_for_the_groups():
    saved = hazfit.fit(VENDORS, ON_VENDOR, replicates=399)
    found = hazfit.forecast(saved=saved, **ASKED)
    assert found.forecasts == hazfit.forecast(saved=saved, **ASKED | {"by": None}).forecasts
    alone = hazfit.forecast(saved=saved, **ASKED | {"by": None, "at_risk": AT_RISK[1:]})
    assert found.groups["B"].forecasts == alone.forecasts


def test_a_group_without_data_is_refused():
    at_risk = [{"age": 1, "covariates": {"vendor": "C"}}]
    with pytest.raises(hazfit.InputError, match="C") as refusal:
        hazfit.forecast(VENDORS, "weibull", **ASKED | {"at_risk": at_risk})
    assert refusal.value.pointer.startswith("/at_risk/0")
