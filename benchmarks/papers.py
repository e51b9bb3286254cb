"""Every fit that the five papers print, beside ours: python -m benchmarks.papers"""

import json
from functools import cache

import hazfit
from benchmarks.samples import REFERENCE, from_the_papers

TABLE_ROUNDING = 0.006


@cache
def whole_catalog(name: str) -> dict:
    ranking = hazfit.compare(from_the_papers(name).data, "all").ranking
    return {fit.model.family: fit for fit in ranking}


def reason(printed: float, fit) -> str:
    ours = -fit.log_likelihood
    edges = [other for other in fit.other_solutions if other.status == "boundary"]
    if abs(ours - printed) <= TABLE_ROUNDING:
        verdict = "agrees"
    elif ours > printed:
        verdict = "printed value not reached"
    else:
        verdict = "paper stopped short"
    return verdict + "; an edge is higher" * bool(edges and fit.is_regular)


def main() -> None:
    print("| data | family | printed −ℓ | our −ℓ | status | |\n" + "| --- " * 6 + "|")
    for row in json.loads((REFERENCE / "published_fits.json").read_text()):
        fit = whole_catalog(row["dataset"])[row["family"]]
        figures = (row["published"], f"{-fit.log_likelihood:.3f}", fit.status)
        cells = (row["dataset"], row["family"], *figures, reason(row["published"], fit))
        print(f"| {' | '.join(map(str, cells))} |")


if __name__ == "__main__":
    main()
