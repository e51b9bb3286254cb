"""Every fit that the five papers print, beside ours: python -m benchmarks.papers"""

import json
import sys

import hazfit
from benchmarks.samples import REFERENCE, published_data

COARSEST_ROUNDING = 0.025
"""In −ℓ, for a table that gives −2ℓ to one decimal."""


def verdict(printed: float, fit) -> str:
    gain = printed + fit.log_likelihood
    if abs(gain) <= COARSEST_ROUNDING:
        text = "agrees"
    else:
        text = "stopped short" if gain > 0 else "not reachable"
    has_higher_edge = any(warning.code == "higher_at_boundary" for warning in fit.warnings)
    return text + "; an edge is higher" * has_higher_edge


def main() -> None:
    print("| data | family | printed −ℓ | our −ℓ | status | the printed value |")
    print("| --- " * 6 + "|")
    for row in json.loads((REFERENCE / "published_fits.json").read_text()):
        try:
            fit = hazfit.fit(published_data(row["dataset"]), row["family"])
        except FileNotFoundError:
            print(f"Skipped {row['dataset']}: it needs ../shared/reference", file=sys.stderr)
            continue
        figures = (row["published"], f"{-fit.log_likelihood:.3f}", fit.status)
        cells = (row["dataset"], row["family"], *figures, verdict(row["published"], fit))
        print(f"| {' | '.join(map(str, cells))} |")


if __name__ == "__main__":
    main()
