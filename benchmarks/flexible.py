"""A posterior, a formula, a spline and the general families, beside their peers.

python -m benchmarks.flexible, with the peers of `make bench`. Two rows read ../shared/reference.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial

import autograd.numpy as anp
import numpy as np
import surpyval

import hazfit
from benchmarks.peers import of_measurements
from benchmarks.samples import censored_weibull, two_weibulls
from benchmarks.timing import as_text, medians
from hazfit.data.sample import Sample
from tests.references import dataset

Row = tuple[str, float | None, Callable, Callable | None]
"""The work, its target as a ratio, our runner and the peer's."""


def in_surpyval_terms(data: dict) -> dict:
    rows = Sample.of(data)
    return {"x": rows.lower, "c": rows.is_right_censored.astype(int), "n": rows.count.astype(int)}


def rows() -> Iterator[Row]:
    cage, prior = dataset("bearing_cage"), {"beta": surpyval.prior.around(2.1, between=(1.5, 3))}
    model = {"family": "weibull", "priors": {"shape": {"between": [1.5, 3]}}}
    yield (
        "posterior of `bearing_cage`, with bounds on B10",
        10,
        partial(hazfit.fit, cage, model, quantiles=[0.1]),
        lambda: surpyval.Weibull.fit_bayes(**in_surpyval_terms(cage), priors=prior).quantile_cri(
            0.1
        ),
    )
    mixture = {"family": "mixture", "components": ["weibull"] * 2}
    blend = partial(hazfit.fit, two_weibulls(200).data, mixture, method="bayes")
    yield "posterior of a two-Weibull mixture, 200 rows (target 2 s)", None, blend, None

    devices, positive = dataset("aarset_devices"), ((0, None), (0, None))
    theirs = surpyval.CustomDistribution(
        "Chen",
        lambda x, *p: p[0] * (anp.exp(x ** p[1]) - 1),
        ["rate", "power"],
        positive,
        (0, np.inf),
    )
    chen = {"family": "formula", "cumulative_hazard": "lambda * (exp(t^beta) - 1)"}
    peer = partial(theirs.fit, **in_surpyval_terms(devices))
    yield "Chen's formula on `aarset_devices`", 10, partial(hazfit.fit, devices, chen), peer
    data = censored_weibull(500).data
    ours = partial(hazfit.fit, data, {"family": "spline", "knots": 2})
    peer = partial(surpyval.RoystonParmar.fit, **in_surpyval_terms(data), df=3)
    yield "spline with two knots, 500 rows", 2, ours, peer
    for race in of_measurements():
        yield race.work, race.target, race.ours, race.peers["SciPy"]


def main() -> None:
    warnings.simplefilter("ignore")  # the peers' own overflow warnings
    print("| work | hazfit | peer | ratio | target |\n| --- | --- | --- | --- | --- |")
    for work, target, ours, peer in rows():
        mine, *theirs = medians([ours, *filter(None, [peer])], 7)
        beside = f"{as_text(theirs[0])} | {theirs[0] / mine:.1f}×" if theirs else " | "
        print(f"| {work} | {as_text(mine)} | {beside} | {f'{target:g}×' if target else ''} |")


if __name__ == "__main__":
    main()
