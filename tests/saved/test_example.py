"""The two programs of the example share nothing but a file."""

import math
import re
import runpy
import sys

import numpy as np
import pytest
from scipy import stats

from tests.processes import ROOT


def test_one_program_saves_and_the_other_ranks(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["example", str(tmp_path / "fit.json")])
    fit = runpy.run_path(str(ROOT / "examples/fit_and_save.py"))["fit"]
    names = runpy.run_path(str(ROOT / "examples/rank_fleet.py"))
    fleet, estimates = names["FLEET"], fit.estimates
    ages, loads = np.array(fleet["age"]), np.array(fleet["covariates"]["load"])
    scales = math.exp(fit.intercept.estimate) * loads ** estimates["life.load"]
    law = stats.weibull_min(estimates["shape"], scale=scales)
    risks = 1 - law.sf(ages + 500) / law.sf(ages)
    assert names["risk"].estimate == pytest.approx(risks)
    ranked = [fleet["id"][j] for j in np.argsort(-risks)]
    assert re.findall(r"P-\d+", capsys.readouterr().out) == ranked
