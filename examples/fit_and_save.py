"""Fits pump lives against load, and saves the fit. `rank_fleet.py` takes it from there."""

import sys

import hazfit

# Made up. For each load in kN: hours to failure, and the ages of the pumps that still ran.
PUMPS = {
    10: ([2900, 4100, 5200, 6300, 7400], [3000, 6000, 8000, 8000, 8000]),
    14: ([1350, 2100, 2650, 3200, 3800, 4500, 5400], [2500, 5000, 6000]),
    20: ([620, 980, 1240, 1500, 1760, 2050, 2400, 2950], [1500, 3000]),
}

rows = []
for load, (failures, running) in PUMPS.items():
    rows += [{"lower": age, "upper": age, "covariates": {"load": load}} for age in failures]
    rows += [{"lower": age, "upper": None, "covariates": {"load": load}} for age in running]

model = {"family": "weibull", "terms": [{"covariate": "load", "relation": "log"}]}
fit = hazfit.fit({"observations": rows}, model, interval_method="auto", at=[{"load": 14}])
path = sys.argv[1] if len(sys.argv) > 1 else "pump-fit.json"
fit.save(path)
print(f"Saved {fit.model.label}, {fit.status}, in {path}")
