"""The Monte Carlo study of the ALLoGExp paper (Okorie et al., 2017), beside its Table 1."""

import hazfit

TRUTH = {"delta": 0.5, "theta": 4.0, "eta": 6.0}
# For each sample size, the paper's mean estimate and standard error of delta, theta and eta.
PRINTED = {
    550: ((0.511001, 0.139514), (4.027797, 0.332690), (6.299262, 2.060127)),
    950: ((0.507347, 0.108731), (4.011057, 0.257343), (6.186832, 1.612633)),
}

study = hazfit.simulate("allog_exponential", TRUTH, list(PRINTED), replicates=5000, seed=1)

print("| n | parameter | mean | paper's | standard error | paper's | Wald coverage |")
print("| --- " * 7 + "|")
for result in study.results:
    for name, (mean, error) in zip(TRUTH, PRINTED[result.size], strict=True):
        ours = result.parameters[name]
        print(
            f"| {result.size} | {name} = {ours.true_value:g} | {ours.mean:.3f} | {mean:.3f} "
            f"| {ours.std_error:.3f} | {error:.3f} | {ours.coverage:.1%} |"
        )
for result in study.results:
    print(f"\nn = {result.size}: {result.counts}")
