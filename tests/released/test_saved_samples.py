"""Every release opens the saved fits of format 1. Never rewrite the samples or their answers.

They are fits to the made-up data of `tests/saved/kinds.py`, thinned evenly to 200 draws. `own`
holds the answers of the fit itself. `by_draws` and `forecast` hold those of the release that wrote
the sample, with room for a later one to read the same draws better.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import hazfit

FOLDER = Path(__file__).parent / "saved" / "format-1"
ANSWERS = json.loads(FOLDER.with_name("format-1-answers.json").read_text())


def assert_close(found, recorded, tolerance):
    for name, expected in recorded.items():
        ours = [(e.estimate, e.lower, e.upper) for e in getattr(found, name)]
        np.testing.assert_allclose(np.array(ours, float), np.array(expected, float), rtol=tolerance)


def test_every_sample_has_its_answers():
    assert {path.stem for path in FOLDER.iterdir()} == set(ANSWERS)


@pytest.mark.parametrize("name", ANSWERS)
def test_a_sample_still_predicts(name):
    saved, recorded = hazfit.load(FOLDER / f"{name}.json"), ANSWERS[name]
    if "own" in recorded:
        assert_close(hazfit.predict(saved=saved, **recorded["request"]), recorded["own"], 1e-6)
    if "by_draws" in recorded:
        found = hazfit.predict(saved=saved, interval_method="auto", **recorded["request"])
        assert_close(found, recorded["by_draws"], 0.03)
    (ours,) = hazfit.forecast(saved=saved, **recorded["forecast"]["request"]).forecasts
    counts = [ours.expected, ours.lower, ours.upper], recorded["forecast"]["count"]
    np.testing.assert_allclose(*np.array(counts, float), rtol=0.03, atol=1)
