"""Measure how often compare supports bursts, and how often diagnose rejects a true model.

    python scripts/calibration_study.py [REPLICATES]

Trees have 100 tips. Extinction and missing species are simulated forwards, lineage by
lineage, and so share no formula with the code under test.
"""

import sys
import warnings
from itertools import pairwise

import numpy as np
from likelihood_study import half_tied
from scipy.stats import chi2

import phylofy

TIPS = 100


def birth_death(rng, turnover=0.0, sampling=1.0):
    """Grow until the clade is about to change from its target size, then sample its tips.

    ``splits[k]`` is when neighbours k and k + 1 last shared an ancestor.
    """
    target, splits, now = round(TIPS / sampling), [], 0.0
    while True:
        size = len(splits) + 1
        now += rng.exponential(1 / (size * (1 + turnover)))
        if size == target:
            break
        k = rng.integers(size)
        if rng.random() * (1 + turnover) < 1:
            splits.insert(k, now)
        elif splits:
            beside = [side for side in (k - 1, k) if 0 <= side < len(splits)]
            del splits[max(beside, key=splits.__getitem__)]
    kept = np.sort(rng.choice(target, TIPS, replace=False))
    return phylofy.BranchingTimes([now - min(splits[a:b]) for a, b in pairwise(kept)])


def family(rng, rates="yule", nu=1.0, **params):
    return phylofy.simulate(rates, nu=nu, params={"lambda": 1, **params}, tips=TIPS, rng=rng)


def on_a_grid(rng, step=0.04):
    """About half the waits are ties. Unlike ``half_tied``, the grid is chosen before the tree."""
    return phylofy.BranchingTimes(np.round(birth_death(rng).ages / step) * step)


TRUTHS = {
    "Yule": (family, {}),
    "birth-death, mu/lambda 0.5": (lambda rng: birth_death(rng, 0.5), {}),
    "birth-death, mu/lambda 0.9": (lambda rng: birth_death(rng, 0.9), {}),
    "30% sampled, declared": (lambda rng: birth_death(rng, sampling=0.3), {"sampling": 0.3}),
    "30% sampled, not declared": (lambda rng: birth_death(rng, sampling=0.3), {}),
    "power, x = 0.5": (lambda rng: family(rng, "power", x=0.5), {}),
    "power, x = 1.5": (lambda rng: family(rng, "power", x=1.5), {}),
    "Yule, half tied": (lambda rng: half_tied(family(rng)), {}),
    "fractional, nu = 0.9": (lambda rng: family(rng, nu=0.9), {}),
    "fractional, nu = 0.7": (lambda rng: family(rng, nu=0.7), {}),
    "fractional, nu = 0.7, half tied": (lambda rng: half_tied(family(rng, nu=0.7)), {}),
    "Yule, on a fixed grid": (on_a_grid, {}),
}
DIAGNOSED = (
    "Yule",
    "fractional, nu = 0.9",
    "fractional, nu = 0.7",
    "Yule, on a fixed grid",
    "Yule, half tied",
)


def support(replicates):
    print(f"{'truth':34}{'against Yule alone':>20}{'AIC alone':>11}{'supported':>11}")
    for number, (name, (draw, options)) in enumerate(TRUTHS.items()):
        rng = np.random.default_rng(number)
        # Every fractional tree needs its simulations, so fewer of those are run.
        trees = [draw(rng) for _ in range(replicates // (5 if "fractional" in name else 1))]
        table = phylofy.compare_all(trees, rng=number, jobs=-1, **options)
        ratio = 2 * (table["fractional_yule_loglik"] - table["yule_loglik"])
        shares = ratio > chi2.ppf(0.9, 1), table["aic_lead"] >= 2, table["fractional_supported"]
        naive, by_aic, supported = (share.mean() for share in shares)
        print(f"{name:34}{naive:20.1%}{by_aic:11.1%}{supported:11.1%}  of {len(trees)}", flush=True)


def rejections(replicates):
    print(f"\n{'diagnose rejects':34}{'overall':>9}{'fit':>9}{'dependence':>12}")
    for name in DIAGNOSED:
        rng = np.random.default_rng(100)
        checks = [phylofy.diagnose(TRUTHS[name][0](rng), rng=rng) for _ in range(replicates)]
        ps = [(c.p_value, c.goodness_of_fit["p_value"], c.dependence["p_value"]) for c in checks]
        overall, shape, order = np.mean(np.array(ps) <= 0.05, axis=0)
        print(f"{name:34}{overall:9.1%}{shape:9.1%}{order:12.1%}  of {replicates}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", phylofy.PhylofyWarning)
    count = int(sys.argv[1]) if sys.argv[1:] else 1000
    support(count)
    rejections(count)
