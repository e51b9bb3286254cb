"""From warranty returns, through a comparison of families, to the spares for the next year."""

import hazfit

# Made up. Each month's shipment, oldest first, and its returns in each month of service since.
SHIPMENTS = [
    (1200, [1, 2, 4, 4, 6, 7, 7, 9]),
    (1350, [0, 3, 3, 6, 6, 8, 9]),
    (1100, [1, 1, 4, 4, 5, 7]),
    (1500, [1, 3, 4, 7, 7]),
    (1400, [2, 2, 4, 6]),
    (1600, [1, 4, 5]),
    (1550, [1, 3]),
    (1700, [2]),
]
FAMILIES = ["weibull", "lognormal", "loglogistic", "exponential"]

rows = []
for shipped, returns in SHIPMENTS:
    rows += [{"lower": age, "upper": age + 1, "count": n} for age, n in enumerate(returns)]
    rows.append({"lower": len(returns), "upper": None, "count": shipped - sum(returns)})
data = {"observations": rows}

comparison = hazfit.compare(data, FAMILIES)
plausible = [fit for fit in comparison.ranking if (fit.weight or 0) > 0.01]
for fit in plausible:
    print(f"{fit.model.label}: weight {fit.weight:.2f}")

forecast = hazfit.forecast(
    data,
    models=[fit.model for fit in plausible],
    horizons=[3, 6, 9, 12],
    age_limit=12,
    future=[{"start": month, "count": 1600} for month in range(12)],
    failure_cost=85,
    confidence=0.9,
)
for entry in forecast.forecasts:
    claims = f"{entry.expected:.0f} claims ({entry.lower} to {entry.upper})"
    print(f"Within {entry.horizon:g} months: {claims}, costing {entry.cost.expected:.0f}")
for warning in forecast.warnings:
    print(warning.message)
