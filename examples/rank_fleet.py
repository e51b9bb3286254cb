"""Ranks a fleet by risk, from the file that `fit_and_save.py` wrote. It never sees the data."""

import sys

import hazfit

# Made up. Each pump's hours so far, and its load in kN.
FLEET = {
    "id": ["P-01", "P-02", "P-03", "P-04", "P-05"],
    "age": [5200, 900, 3100, 1700, 300],
    "covariates": {"load": [10, 20, 14, 18, 12]},
}

saved = hazfit.load(sys.argv[1] if len(sys.argv) > 1 else "pump-fit.json")
answer = hazfit.predict(saved=saved, units=FLEET, horizons=[500], confidence=0.9)
units = answer.units
(risk,), left = units.failure_probability, units.median_remaining

for j in sorted(range(len(units.id)), key=lambda j: -risk.estimate[j]):
    chance = f"{risk.estimate[j]:.1%} ({risk.lower[j]:.1%} to {risk.upper[j]:.1%})"
    print(f"{units.id[j]}: {chance} within 500 hours; median life left {left.estimate[j]:.0f}")
for warning in answer.warnings:
    print(warning.message)
